"""Follows one deqp-vk process and turns what it prints into results."""

import contextlib
import os
import re
import select
import signal
import subprocess
import threading
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from cts_runner.results import CRASH, PACKAGE, STATUSES, TIMEOUT, Result

# Between cases the CTS builds case trees, which takes minutes in an unoptimised build.
BETWEEN_CASES_SECONDS = 900.0
KEPT_LINES = 12
_POLL_SECONDS = 0.2
_CASE_START = re.compile(rf"Test case '{PACKAGE}\.(.+)'\.\.$")
_CASE_END = re.compile(rf"  ({'|'.join(STATUSES)}) \((.*?)\)?$")


class Session:
    def __init__(self, process: "subprocess.Popen[bytes]", timeout: float, stop: threading.Event) -> None:
        self._process = process
        self._timeout = timeout
        self._stop = stop
        self._case: str | None = None
        self._since = time.monotonic()
        self._output: deque[str] = deque(maxlen=KEPT_LINES)
        self._hung = False

    @property
    def output(self) -> str:
        """The last lines that belong to no result."""
        return "\n".join(self._output)

    @property
    def ended_cleanly(self) -> bool:
        return self._process.returncode == 0

    def results(self) -> Iterator[Result]:
        """A case comes a second time if the process dies or hangs after it, as in a driver's clean-up."""
        last = None
        try:
            for line in self._lines():
                if result := self._read(line):
                    last = result
                    yield result
        finally:
            self._end_process()
        if self._stop.is_set():
            return
        status = TIMEOUT if self._hung else CRASH
        if self._case:
            yield self._finish(self._case, status, self._cause())
        elif last and not last.failed and self._process.returncode < 0:
            yield replace(last, status=status, message=f"{self._cause()} after the case", output=self.output)

    def _read(self, line: str) -> Result | None:
        if start := _CASE_START.match(line):
            self._enter(start[1])
        elif self._case and (end := _CASE_END.search(line)):
            return self._finish(self._case, end[1], end[2])
        elif line.strip():
            self._output.append(line)
        return None

    def _enter(self, case: str | None) -> None:
        self._case = case
        self._since = time.monotonic()
        self._output.clear()

    def _finish(self, case: str, status: str, message: str) -> Result:
        result = Result(case, status, message, round(time.monotonic() - self._since, 3))
        if result.failed:
            result = replace(result, output=self.output)
        self._enter(None)
        return result

    def _cause(self) -> str:
        if self._hung:
            return "no result in time"
        code = self._process.returncode
        return signal.strsignal(-code) or f"signal {-code}" if code < 0 else f"exit status {code}"

    def _may_go_on(self) -> bool:
        limit = self._timeout if self._case else max(self._timeout, BETWEEN_CASES_SECONDS)
        self._hung = time.monotonic() - self._since > limit
        return not self._hung and not self._stop.is_set()

    def _lines(self) -> Iterator[str]:
        assert self._process.stdout
        pipe = self._process.stdout.fileno()
        unfinished = b""
        while self._may_go_on():
            if not select.select([pipe], [], [], _POLL_SECONDS)[0]:
                continue
            data = os.read(pipe, 1 << 16)
            if not data:
                break
            *lines, unfinished = (unfinished + data).split(b"\n")
            yield from (line.decode(errors="replace") for line in lines)
        yield unfinished.decode(errors="replace")
        while self._may_go_on() and self._process.poll() is None:
            time.sleep(0.01)

    def _end_process(self) -> None:
        with self._process:
            if self._process.poll() is None:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(self._process.pid, signal.SIGKILL)
