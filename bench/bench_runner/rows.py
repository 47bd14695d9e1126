"""Measures a workload on every driver, and compares their outputs."""

import statistics
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bench_runner.contestant import Contestant
from bench_runner.png import write_png
from bench_runner.process import Failure
from bench_runner.results import Outcome, Results, Row
from bench_runner.workload import Sample, Trial, Workload

FORCED_TIERS = ("quick", "optimized")


@dataclass(frozen=True)
class Bench:
    drivers: Sequence[Contestant]  # the first is the one under test
    results: Results
    pictures: Path | None = None
    runs: int = 1
    timeout: float | None = None

    def add_row(self, workload: Workload) -> Row:
        row = Row(workload.name, workload.group)
        with tempfile.TemporaryDirectory(prefix="weir-bench-") as folder:
            trials = [self._trial(workload, driver, Path(folder, f"{index}.out"))
                      for index, driver in enumerate(self._drivers_for(workload))]
            row.outcomes = {name: Outcome.NOT_RUN for name in self._too_slow_for(workload)}
            samples: dict[Trial, list[Sample]] = {trial: [] for trial in trials}
            # The drivers take turns, so that a slow spell of the machine falls on all of them.
            for _ in range(max(self.runs, workload.processes)):
                for trial, taken in samples.items():
                    if trial.driver.name not in row.outcomes:
                        self._measure(workload, trial, taken, row)
            finished = [trial for trial in trials if trial.driver.name not in row.outcomes]
            for trial in finished:
                self._record(trial, samples[trial], row)
            for other in finished[1:]:
                agrees, detail = workload.compare(finished[0].output, other.output)
                verdicts, verb = (row.agreements, "agrees") if agrees else (row.faults, "disagrees")
                verdicts.append(f"{finished[0].driver.name} {verb} with {other.driver.name}: {detail}")
        self.results.rows.append(row)
        return row

    def _drivers_for(self, workload: Workload) -> Sequence[Contestant]:
        subject = self.drivers[0]
        if workload.group == "limit":  # It involves no driver.
            return [subject]
        if workload.group == "tiers":
            return [*(driver for driver in self.drivers if driver.name not in self.results.peers),
                    *(replace(subject.setting(WEIR_TIER=tier), name=f"{subject.name} {tier}") for tier in FORCED_TIERS)]
        return self.drivers

    def _too_slow_for(self, workload: Workload) -> list[str]:
        return [name for row in self.results.rows if row.name == workload.after
                for name, outcome in row.outcomes.items() if outcome in (Outcome.TIMED_OUT, Outcome.NOT_RUN)]

    def _trial(self, workload: Workload, driver: Contestant, output: Path) -> Trial:
        if workload.cached:
            cache = output.with_suffix(".cache")
            cache.mkdir(mode=0o700)
            driver = driver.setting(WEIR_CACHE_DIR=str(cache), MESA_SHADER_CACHE_DIR=str(cache),
                                    MESA_SHADER_CACHE_DISABLE="false")
        else:
            driver = driver.setting(WEIR_CACHE_DIR="off", MESA_SHADER_CACHE_DISABLE="true")
        scale = self.results.scale
        return Trial(driver, scale, output, self.timeout or workload.timeout * max(1, scale))

    def _measure(self, workload: Workload, trial: Trial, taken: list[Sample], row: Row) -> None:
        name = trial.driver.name
        try:
            if workload.cached and not taken:
                workload.measure(trial)
            taken.append(workload.measure(trial))
        except Failure as failure:
            row.outcomes[name] = failure.outcome
            if failure.outcome is not Outcome.UNSUPPORTED:
                is_other = name in self.results.peers or name in self.results.baselines
                (row.notes if is_other else row.faults).append(f"{name} {failure.outcome}: {failure}")

    def _record(self, trial: Trial, taken: list[Sample], row: Row) -> None:
        name = trial.driver.name
        row.milliseconds[name] = statistics.median(sample.milliseconds for sample in taken)
        if peaks := [sample.megabytes for sample in taken if sample.megabytes is not None]:
            row.megabytes[name] = statistics.median(peaks)
        if self.pictures and taken[-1].width:
            write_png(self.pictures / f"{row.name}-{name}.png", trial.output.read_bytes(), taken[-1].width)
