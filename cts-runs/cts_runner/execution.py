"""Runs cases on several processes, and goes on after a crash or a hang."""

import itertools
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path

from cts_runner import selection, shader_cache
from cts_runner.deqp import Deqp
from cts_runner.results import MISSING, PACKAGE, Result, RunnerError
from cts_runner.session import Session


@dataclass(frozen=True)
class Settings:
    jobs: int
    timeout: float
    deqp_arguments: Sequence[str] = ()
    logs: Path | None = None


class Execution:
    def __init__(self, deqp: Deqp, settings: Settings, report: Callable[[Result], None]) -> None:
        """`report` is called for each result, by one thread at a time."""
        self._deqp = deqp
        self._settings = settings
        self._report = report
        self._lock = threading.Lock()
        self._stop = threading.Event()
        self._chunks: deque[list[str]] = deque()
        self._process_numbers = itertools.count(1)

    def run(self, cases: Sequence[str]) -> None:
        self._chunks.extend(selection.chunks(cases, self._settings.jobs))
        with ThreadPoolExecutor(self._settings.jobs) as pool:
            workers = [pool.submit(self._work) for _ in range(min(self._settings.jobs, len(self._chunks)))]
            try:
                wait(workers, return_when=FIRST_EXCEPTION)
            finally:
                self._stop.set()
        for worker in workers:
            worker.result()

    def _next_chunk(self) -> list[str]:
        with self._lock:
            return self._chunks.popleft() if self._chunks and not self._stop.is_set() else []

    def _work(self) -> None:
        with tempfile.TemporaryDirectory(prefix="worker-", dir=self._deqp.cache) as name:
            folder = Path(name)
            with shader_cache.borrowed(self._deqp.cache / "shaders.bin", folder / "shaders.bin"):
                while cases := self._next_chunk():
                    while cases and not self._stop.is_set():
                        cases = self._run_process(cases, folder)

    def _run_process(self, cases: list[str], folder: Path) -> list[str]:
        """Returns the cases that the process did not reach."""
        (folder / "cases").write_text("".join(f"{PACKAGE}.{case}\n" for case in cases))
        log = self._settings.logs / f"{next(self._process_numbers)}.qpa" if self._settings.logs else None
        process = self._deqp.start([f"--deqp-caselist-file={folder}/cases",
                                    f"--deqp-shadercache-filename={folder}/shaders.bin",
                                    "--deqp-shadercache-truncate=disable", *self._settings.deqp_arguments], log)
        session = Session(process, self._settings.timeout, self._stop)
        finished = set()
        for result in session.results():
            finished.add(result.case)
            self._publish(result)
        remaining = [case for case in cases if case not in finished]
        if len(remaining) < len(cases) or self._stop.is_set():
            return remaining
        if not session.ended_cleanly:
            raise RunnerError(f"deqp-vk ended with status {process.returncode} before its first case, {cases[0]}:\n"
                              + session.output)
        for case in remaining:
            self._publish(Result(case, MISSING, "deqp-vk does not know this case"))
        return []

    def _publish(self, result: Result) -> None:
        with self._lock:
            self._report(result)
