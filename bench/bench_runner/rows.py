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
            drivers = self.drivers[:1] if row.family == "limit" else self.drivers
            samples: dict[Driver, list[Sample]] = {driver: [] for driver in drivers}
            # The drivers take turns, so that a slow spell of the machine falls on all of them.
            for _ in range(max(self.runs, COLD_PROCESSES if row.workload.family == "cold" else 1)):
                for driver in list(samples):
                    if sample := self._measure(row, driver, outputs[driver.name], is_first=not samples[driver]):
                        samples[driver].append(sample)
                    else:
                        del samples[driver]
            for driver, taken in samples.items():
                row.milliseconds[driver.name] = statistics.median(sample.milliseconds for sample in taken)
                if self.pictures and taken[-1].width:
                    picture = outputs[driver.name].read_bytes()
                    write_png(self.pictures / f"{row.name}-{driver.name}.png", picture, taken[-1].width)
            self._compare(row, outputs)

    def _measure(self, row: Row, driver: Driver, output: Path, is_first: bool) -> Sample | None:
        """None if the driver lacks a feature, or fails."""
        environment = driver.environment() | _cache_settings(row.caches, output.with_suffix(".cache"))
        try:
            if row.caches is Caches.PRIMED and is_first:
                self.program.run(row.workload, self.scale, output, environment)
            return self.program.run(row.workload, self.scale, output, environment)
        except Failure as failure:
            row.failed.add(driver.name)
            row.faults.append(f"{driver.name} failed: {failure}")
            return None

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
    folder.mkdir(mode=0o700, exist_ok=True)
    return {"WEIR_CACHE_DIR": str(folder), "MESA_SHADER_CACHE_DIR": str(folder), "MESA_SHADER_CACHE_DISABLE": "false"}
