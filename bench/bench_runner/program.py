"""Calls weir_bench, a fresh process each time."""

import signal
import subprocess
from dataclasses import dataclass
from pathlib import Path

TIMEOUT_SECONDS = 600
_DISAGREES = 1
_UNSUPPORTED = 3


class Failure(Exception):
    pass


@dataclass(frozen=True)
class Workload:
    name: str
    family: str
    description: str


@dataclass(frozen=True)
class Sample:
    milliseconds: float
    width: int  # 0 unless the output is a picture


class Program:
    def __init__(self, path: Path) -> None:
        self._path = path

    def workloads(self) -> list[Workload]:
        return [Workload(*line.split(maxsplit=2)) for line in self._call(["list"]).stdout.splitlines()]

    def device(self, environment: dict[str, str]) -> str:
        return self._call(["device"], environment).stdout.strip().removesuffix(";")

    def run(self, workload: Workload, scale: float, output: Path, environment: dict[str, str]) -> Sample | None:
        """None if the driver lacks a feature that the workload needs."""
        run = self._call(["run", workload.name, str(scale), str(output)], environment, allowed=_UNSUPPORTED)
        if run.returncode == _UNSUPPORTED:
            return None
        milliseconds, width = run.stdout.split()[-2:]
        return Sample(float(milliseconds), int(width))

    def compare(self, workload: Workload, first: Path, second: Path) -> tuple[bool, str]:
        """Whether two outputs agree, and how closely."""
        run = self._call(["compare", workload.name, str(first), str(second)], allowed=_DISAGREES)
        return run.returncode == 0, run.stdout.strip()

    def _call(self, arguments: list[str], environment: dict[str, str] | None = None,
              allowed: int = 0) -> "subprocess.CompletedProcess[str]":
        try:
            run = subprocess.run([str(self._path), *arguments], env=environment, capture_output=True, text=True,
                                 errors="replace", timeout=TIMEOUT_SECONDS)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise Failure(error) from error
        if run.returncode not in (0, allowed):
            cause = signal.strsignal(-run.returncode) if run.returncode < 0 else f"exit status {run.returncode}"
            raise Failure(f"{cause}\n{run.stderr}".strip())
        return run
