"""What a run measured, and the JSON file that keeps it."""

import enum
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from bench_runner.groups import GROUPS


class Outcome(enum.StrEnum):
    """Why a driver has no time in a row."""
    UNSUPPORTED = "unsupported"
    FAILED = "failed"
    TIMED_OUT = "timed out"
    NOT_RUN = "not run"


@dataclass
class Row:
    """One workload on every driver. The dictionaries go by a driver's name."""
    name: str
    family: str  # its group
    milliseconds: dict[str, float] = field(default_factory=dict)
    megabytes: dict[str, float] = field(default_factory=dict)
    outcomes: dict[str, str] = field(default_factory=dict)
    agreements: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # these fail the run
    notes: list[str] = field(default_factory=list)


@dataclass
class Results:
    devices: dict[str, str]  # each driver's description; the first is the one under test
    baselines: list[str] = field(default_factory=list)  # the drivers that are other builds of it, and no peers
    scale: float = 1.0
    machine: str = ""
    rows: list[Row] = field(default_factory=list)

    @property
    def subject(self) -> str:
        return next(iter(self.devices))

    @property
    def peers(self) -> list[str]:
        return [name for name in self.devices if name != self.subject and name not in self.baselines]

    def speedup(self, row: Row, others: Iterable[str]) -> float | None:
        """How many times as fast as the fastest of `others` the driver under test is."""
        times = [row.milliseconds[name] for name in others if name in row.milliseconds]
        own = row.milliseconds.get(self.subject)
        return min(times) / own if times and own else None

    def ratio(self, row: Row) -> float | None:
        """None if a peer that might have been the faster broke down. Failing to compile a hard shader is a result."""
        broken = any(row.outcomes.get(peer) in (Outcome.FAILED, Outcome.NOT_RUN) for peer in self.peers)
        return None if broken and GROUPS[row.family].has_mean else self.speedup(row, self.peers)

    def replace_rows(self, later: "Results") -> None:
        """Takes in the rows of another run of the same drivers."""
        if (list(later.devices.items()), later.scale) != (list(self.devices.items()), self.scale):
            raise ValueError("results of different drivers or scales cannot be joined")
        self.rows = list({row.name: row for row in self.rows + later.rows}.values())

    def save(self, path: Path) -> None:
        rows = [asdict(row) | {"ratio": self.ratio(row)} for row in self.rows]
        path.write_text(json.dumps(asdict(self) | {"rows": rows}, indent=2) + "\n")


def read_results(path: Path) -> Results:
    """Ratios are worked out anew, and fields that an earlier release did not write take their defaults."""
    try:
        data = json.loads(path.read_text())
        rows = [Row(**{key: value for key, value in row.items() if not key.startswith("ratio")})
                for row in data["rows"]]
        if not data["devices"] or any(row.family not in GROUPS for row in rows):
            raise ValueError("it names no driver, or an unknown group")
        return Results(**data | {"rows": rows})
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise ValueError(f"{path} does not hold the benchmark's results: {error}") from error
