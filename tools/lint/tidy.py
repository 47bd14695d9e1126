"""Runs clang-tidy quickly.

Nearly all of clang-tidy's time goes into walking system headers. So sources with the same flags are checked as one
translation unit, and a source that passed is not checked again until it, a header of ours or the checks change.
"""

import re
import subprocess
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tools.host import usable_cores
from tools.lint.units import Unit

CLANG_TIDY = "clang-tidy-19"
BATCH_SIZE = 40
# clang-tidy has no mode that only parses; this check costs next to nothing.
_PARSE_ONLY = "--checks=-*,misc-header-include-cycle"
_ERROR = re.compile(r"^(/[^:\n]+):\d+:\d+: (?:fatal )?error: .*\[([^\]\n]+)\]$", re.MULTILINE)


class Tidy:
    def __init__(self, config: Path, cache: Path) -> None:
        self._config = config
        self._cache = cache
        self._salt = config.read_bytes() + subprocess.check_output([CLANG_TIDY, "--version"])
        cache.mkdir(parents=True, exist_ok=True)

    def check(self, units: list[Unit]) -> list[str]:
        """The reports of the units that have faults."""
        stamps = {unit: self._cache / unit.fingerprint(self._salt) for unit in units}
        stale = [unit for unit in units if not stamps[unit].exists()]
        reports = []
        with ThreadPoolExecutor(usable_cores()) as pool:
            for outcomes in pool.map(self._check_together, batches(stale)):
                for passed, report in outcomes:
                    for unit in passed:
                        stamps[unit].touch()
                    reports += [report] if report else []
        return reports

    def _check_together(self, units: list[Unit]) -> list[tuple[list[Unit], str]]:
        """For each run of clang-tidy that it takes: the units that passed, and the report on the others."""
        if len(units) > 1 and (report := self._run(units, _PARSE_ONLY)):
            # Two sources use one private name, or one does not compile.
            blamed = _blamed(units, report)
            if len(blamed) == len(units):
                blamed = units[:len(units) // 2]
            return self._check_together([unit for unit in units if unit not in blamed]) + self._check_together(blamed)
        report = self._run(units)
        blamed = _blamed(units, report) if report else []
        return [([unit for unit in units if unit not in blamed], report)]

    def _run(self, units: list[Unit], *options: str) -> str:
        with tempfile.NamedTemporaryFile("w", suffix=".cpp") as joined:
            joined.writelines(f'#include "{unit.source}"\n' for unit in units)
            joined.flush()
            # Generated headers, which lie in the build folder, follow their generator's style.
            command = [CLANG_TIDY, "--quiet", f"--config-file={self._config}",
                       f"--exclude-header-filter=^{re.escape(str(self._cache.parent))}/", *options, joined.name,
                       "--", *units[0].flags, "-w", "-ferror-limit=0"]
            run = subprocess.run(command, capture_output=True, text=True, errors="replace")
        return "" if run.returncode == 0 else run.stdout or run.stderr or f"{CLANG_TIDY} ended with {run.returncode}"


def batches(units: list[Unit]) -> list[list[Unit]]:
    """The largest batch comes first, so that the cores finish together."""
    by_flags = defaultdict(list)
    for unit in sorted(units, key=lambda unit: unit.source):
        by_flags[unit.flags].append(unit)
    result = [alike[i:i + BATCH_SIZE] for alike in by_flags.values() for i in range(0, len(alike), BATCH_SIZE)]
    return sorted(result, key=len, reverse=True)


def _blamed(units: list[Unit], report: str) -> list[Unit]:
    """The units that a report concerns: all of them, unless each error lies in a file that some unit reads."""
    places = {Path(error[1]).resolve() for error in _ERROR.finditer(report)}
    inputs = {unit: unit.inputs() for unit in units}
    if not places or not places <= set().union(*inputs.values()):
        return units
    return [unit for unit in units if places & inputs[unit]]
