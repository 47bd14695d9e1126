"""Runs a command, and says how it went wrong."""

import signal
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from bench_runner.results import Outcome

_QUOTED_LINES = 5


class Failure(Exception):
    def __init__(self, detail: object, outcome: Outcome = Outcome.FAILED) -> None:
        super().__init__(detail)
        self.outcome = outcome


def timed_out(seconds: float) -> Failure:
    return Failure(f"no result in {seconds:g} s", Outcome.TIMED_OUT)


def ended_badly(status: int, errors: str) -> Failure:
    cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
    return Failure("; ".join([str(cause), *errors.strip().splitlines()[-_QUOTED_LINES:]]))


def call(command: Sequence[str | Path], environment: Mapping[str, str] | None = None, timeout: float = 600,
         allowed: int = 0) -> "subprocess.CompletedProcess[str]":
    """Raises Failure unless the command ends in time, with status 0 or `allowed`."""
    try:
        run = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                             errors="replace", timeout=timeout)
    except subprocess.TimeoutExpired as error:
        raise timed_out(timeout) from error
    except OSError as error:
        raise Failure(error) from error
    if run.returncode not in (0, allowed):
        raise ended_badly(run.returncode, run.stderr)
    return run
