"""A row of the table: one workload, measured on every driver."""

import enum
import statistics
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from bench_runner.png import write_png
from bench_runner.program import Failure, Program, Sample, Workload
from tools.host import Driver

# A cold workload gives one time a process, so its median is over processes.
COLD_PROCESSES = 3


class Caches(enum.Enum):
    OFF = enum.auto()
    PRIMED = enum.auto()


@dataclass
class Row:
    workload: Workload
    caches: Caches = Caches.OFF
    milliseconds: dict[str, float] = field(default_factory=dict)  # by driver, for those that ran it
    failed: set[str] = field(default_factory=set)
    faults: list[str] = field(default_factory=list)
    agreements: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.workload.name + ("-cached" if self.caches is Caches.PRIMED else "")

    @property
    def family(self) -> str:
        return "cached" if self.caches is Caches.PRIMED else self.workload.family


def all_rows(workloads: Sequence[Workload]) -> list[Row]:
    return [*map(Row, workloads), *(Row(cold, Caches.PRIMED) for cold in workloads if cold.family == "cold")]


@dataclass(frozen=True)
class Bench:
    program: Program
    drivers: Sequence[Driver]  # the first is the one under test
    scale: float
    pictures: Path | None = None
    runs: int = 1

    def fill(self, row: Row) -> None:
        with tempfile.TemporaryDirectory(prefix="weir-bench-") as folder:
            outputs = {driver.name: Path(folder, f"{index}.out") for index, driver in enumerate(self.drivers)}
            # The limit involves no driver.
            for driver in self.drivers[:1] if row.family == "limit" else self.drivers:
                try:
                    self._measure(row, driver, outputs[driver.name])
                except Failure as failure:
                    row.failed.add(driver.name)
                    row.faults.append(f"{driver.name} failed: {failure}")
            self._compare(row, outputs)

    def _measure(self, row: Row, driver: Driver, output: Path) -> None:
        environment = driver.environment() | _cache_settings(row.caches, output.with_suffix(".cache"))
        if row.caches is Caches.PRIMED:
            self.program.run(row.workload, self.scale, output, environment)
        samples: list[Sample] = []
        for _ in range(max(self.runs, COLD_PROCESSES if row.workload.family == "cold" else 1)):
            sample = self.program.run(row.workload, self.scale, output, environment)
            if not sample:
                return
            samples.append(sample)
        row.milliseconds[driver.name] = statistics.median(sample.milliseconds for sample in samples)
        if self.pictures and samples[-1].width:
            write_png(self.pictures / f"{row.name}-{driver.name}.png", output.read_bytes(), samples[-1].width)

    def _compare(self, row: Row, outputs: dict[str, Path]) -> None:
        names = list(row.milliseconds)
        for other in names[1:]:
            agrees, detail = self.program.compare(row.workload, outputs[names[0]], outputs[other])
            if agrees:
                row.agreements.append(f"{names[0]} agrees with {other}: {detail}")
            else:
                row.faults.append(f"{names[0]} disagrees with {other}: {detail}")


def _cache_settings(caches: Caches, folder: Path) -> dict[str, str]:
    if caches is Caches.OFF:
        return {"WEIR_CACHE_DIR": "off", "MESA_SHADER_CACHE_DISABLE": "true"}
    folder.mkdir(mode=0o700)
    return {"WEIR_CACHE_DIR": str(folder), "MESA_SHADER_CACHE_DIR": str(folder), "MESA_SHADER_CACHE_DISABLE": "false"}
