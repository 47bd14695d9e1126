"""What every kind of workload offers the runner."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from bench_runner.contestant import Contestant


@dataclass(frozen=True)
class Trial:
    """One process of a workload."""
    driver: Contestant
    scale: float
    output: Path  # in a folder that lasts as long as the row
    timeout: float


@dataclass(frozen=True)
class Sample:
    milliseconds: float
    width: int = 0  # 0 unless the output is a picture
    megabytes: float | None = None


@dataclass(frozen=True)
class Workload:
    name: str
    group: str
    description: str
    measure: Callable[[Trial], Sample]  # or raises Failure
    compare: Callable[[Path, Path], tuple[bool, str]]  # whether two outputs agree, and how closely
    timeout: float = 120
    processes: int = 1  # the fewest to take the median of
    cached: bool = False  # an untimed process first fills the disk caches
    after: str | None = None  # a smaller workload: a driver that timed out on that is spared this one
