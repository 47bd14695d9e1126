"""The checked-in list of cases that are known to fail."""

import fnmatch
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from cts_runner.results import FAILURES, PACKAGE, Result, RunnerError


@dataclass(frozen=True)
class ExpectedFailure:
    pattern: str
    status: str
    cause: str


def read_expected_failures(path: Path) -> list[ExpectedFailure]:
    expected = []
    for number, line in enumerate(path.read_text().splitlines(), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        fields = line.split(maxsplit=2)
        if len(fields) != 3 or fields[1] not in FAILURES:
            raise RunnerError(f"{path}:{number}: expected CASE STATUS CAUSE, with STATUS one of {', '.join(FAILURES)}")
        expected.append(ExpectedFailure(fields[0].removeprefix(PACKAGE + "."), fields[1], fields[2]))
    return expected


def expectation_of(case: str, expected: Sequence[ExpectedFailure]) -> ExpectedFailure | None:
    return next((entry for entry in expected if fnmatch.fnmatchcase(case, entry.pattern)), None)


def surprises(results: Iterable[Result], expected: Sequence[ExpectedFailure]) -> dict[str, str]:
    """Describes each case that fails without being listed, or is listed and ends otherwise."""
    found = {}
    for result in results:
        entry = expectation_of(result.case, expected)
        if entry and entry.status != result.status:
            found[result.case] = f"{result.status}, but listed as {entry.status}"
        elif not entry and result.failed:
            found[result.case] = f"{result.status} ({result.message})"
    return found
