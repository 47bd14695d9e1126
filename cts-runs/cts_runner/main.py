"""One run, from the command line to the exit status."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cts_runner import report, selection, summary
from cts_runner.deqp import Deqp
from cts_runner.execution import Execution, Settings
from cts_runner.expectations import read_expected_failures, surprises
from cts_runner.junit import write_junit
from cts_runner.options import parse_options
from cts_runner.results import Result, RunnerError, read_results, results_within
from tools.host import Driver, find_driver

CHANGED = 1
BAD_SETUP = 2
INTERRUPTED = 130


class Run:
    def __init__(self, options: argparse.Namespace) -> None:
        self._options = options
        self._groups = selection.parse_groups(options.groups)
        driver = _choose_driver(options)
        self._deqp = Deqp(options.deqp, options.build / "cts", driver.environment())
        self._results_file: Path = options.results or options.build / "cts" / f"{driver.name}.jsonl"
        self._group_sizes: dict[str, int] = {}
        # What is checked in describes Weir, so a peer is simply expected not to fail.
        self._expected = [] if options.peer else read_expected_failures(options.records / "expected-failures.txt")
        summary_files = [] if options.peer else sorted((options.records / "summaries").glob("*.txt"))
        self._stored = {path.stem: summary.read_summary(path) for path in summary_files}

    def perform(self) -> int:
        cases = self._choose_cases()
        if not cases:
            print("No case to run.")
            return 0
        results = self._execute(cases)
        print(report.describe_run(self._groups, results), end="\n\n")

        if self._options.update:
            for group in self._groups:
                self._stored[group] = self._summarise(group, results)
                self._stored[group].write(self._options.records / "summaries")
        unexpected = surprises(results, self._expected)
        for stored in self._stored.values():
            unexpected |= summary.new_skips(stored, results)
        if self._options.junit:
            write_junit(self._options.junit, self._groups, results, unexpected)
        changes = [f"{case}: {description}" for case, description in unexpected.items()] + self._changed_counts(results)
        print(report.describe_changes(changes), f"Results: {self._results_file}", sep="\n")
        return CHANGED if changes else 0

    def _choose_cases(self) -> list[str]:
        options = self._options
        if options.failed:
            failures = [result for result in read_results(self._results_file) if result.failed]
            self._groups = self._groups or selection.parse_groups([selection.top_group(r.case) for r in failures])
            listings = [[result.case for result in results_within(failures, group)] for group in self._groups]
        else:
            with ThreadPoolExecutor(options.jobs) as pool:
                listings = list(pool.map(self._deqp.cases, self._groups))
        chosen = []
        for group, cases in zip(self._groups, listings):
            self._group_sizes[group] = len(cases)
            if options.sample:
                cases = selection.sample_subgroups(cases, group, options.depth or 0, options.sample, options.seed)
            if options.shard:
                cases = selection.part(cases, options.shard[0] - 1, options.shard[1])
            chosen += cases
        return chosen

    def _execute(self, cases: list[str]) -> list[Result]:
        options = self._options
        if options.logs:
            options.logs.mkdir(parents=True, exist_ok=True)
        settings = Settings(options.jobs, options.timeout,
                            [f"--deqp-base-seed={options.deqp_base_seed}", *options.deqp_arg],
                            options.logs and options.logs.resolve())
        progress = report.Progress(len(cases))
        results: dict[str, Result] = {}
        # Until the run is complete, the last run's results stay for --failed to read.
        partial = self._results_file.with_name(self._results_file.name + ".partial")
        partial.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("w", buffering=1) as file:
            def record(result: Result) -> None:
                results[result.case] = result
                file.write(result.to_line())
                progress.add(result)

            Execution(self._deqp, settings, record).run(cases)
        progress.finish()
        ordered = [results[case] for case in cases]
        self._results_file.write_text("".join(result.to_line() for result in ordered))
        partial.unlink(missing_ok=True)
        return ordered

    def _summarise(self, group: str, results: list[Result]) -> summary.Summary:
        options = self._options
        command = ["./dev", "cts", group]
        if options.sample and options.sample < self._group_sizes[group]:
            command += ["--sample", str(options.sample), "--seed", str(options.seed)]
            command += ["--depth", str(options.depth)] if options.depth else []
        if options.deqp_base_seed:
            command += ["--deqp-base-seed", str(options.deqp_base_seed)]
        command += [f"--deqp-arg={argument}" for argument in options.deqp_arg]
        return summary.Summary(group, options.cts_version or self._deqp.version(), shlex.join(command),
                               self._group_sizes[group], summary.count_by_subgroup(results, group))

    def _changed_counts(self, results: list[Result]) -> list[str]:
        if self._options.shard or self._options.failed:
            return []
        return [change for group in self._groups if group in self._stored
                for change in summary.changed_counts(self._stored[group], self._summarise(group, results))]


def _choose_driver(options: argparse.Namespace) -> Driver:
    try:
        return find_driver(options.peer or f"weir={options.build / 'weir_icd.json'}")
    except ValueError as error:
        raise RunnerError(error) from error


def main(arguments: Sequence[str]) -> int:
    options = parse_options(arguments)
    try:
        return Run(options).perform()
    except (RunnerError, OSError) as error:
        print(f"./dev cts: {error}", file=sys.stderr)
        return BAD_SETUP
    except KeyboardInterrupt:
        return INTERRUPTED
