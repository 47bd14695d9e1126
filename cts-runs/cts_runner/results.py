"""The outcome of a case, and the file that holds those of a run."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

PACKAGE = "dEQP-VK"

PASS = "Pass"
NOT_SUPPORTED = "NotSupported"
CRASH = "Crash"
TIMEOUT = "Timeout"
MISSING = "Missing"
# The CTS counts these as passes.
WARNINGS = ("QualityWarning", "CompatibilityWarning", "CapabilityWarning", "Waiver")
FAILURES = ("Fail", CRASH, TIMEOUT, "ResourceError", "InternalError", "DeviceLost", "Pending", MISSING,
            "EnforceDefaultContext", "EnforceDefaultInstance")
STATUSES = (PASS, *WARNINGS, NOT_SUPPORTED, *FAILURES)


class RunnerError(Exception):
    """A fault of the set-up rather than of a case."""


@dataclass(frozen=True)
class Result:
    case: str  # without the package's name
    status: str
    message: str = ""
    seconds: float = 0.0
    output: str = ""  # the last lines that the CTS or the driver printed during a failure

    @property
    def failed(self) -> bool:
        return self.status in FAILURES

    def to_line(self) -> str:
        return json.dumps(asdict(self)) + "\n"


def read_results(path: Path) -> list[Result]:
    """A case's later line replaces its earlier one."""
    try:
        results = [Result(**json.loads(line)) for line in path.read_text().splitlines()]
    except (OSError, ValueError, TypeError) as error:
        raise RunnerError(f"cannot read the results in {path}: {error}") from error
    return list({result.case: result for result in results}.values())


def is_within(case: str, group: str) -> bool:
    return case == group or case.startswith(group + ".")


def results_within(results: Iterable[Result], group: str) -> list[Result]:
    return [result for result in results if is_within(result.case, group)]
