"""How to call a deqp-vk, and its lists of cases."""

import hashlib
import os
import re
import subprocess
import tempfile
from pathlib import Path

from cts_runner.results import PACKAGE, RunnerError, is_within

_VERSION = re.compile(r"^dEQP Core (\S+)", re.MULTILINE)
_QUIET_LOG = ["--deqp-log-images=disable", "--deqp-log-shader-sources=disable", "--deqp-log-decompiled-spirv=disable",
              "--deqp-log-flush=disable"]


class Deqp:
    def __init__(self, binary: Path, cache_root: Path, environment: dict[str, str]) -> None:
        if not binary.is_file() or not os.access(binary, os.X_OK):
            raise RunnerError(f"{binary} is not a program")
        self._binary = binary.resolve()
        self._environment = environment
        status = self._binary.stat()
        identity = f"{self._binary}:{status.st_size}:{status.st_mtime_ns}"
        self.cache = cache_root.resolve() / hashlib.sha256(identity.encode()).hexdigest()[:12]
        self.cache.mkdir(parents=True, exist_ok=True)

    def start(self, arguments: list[str], log: Path | None = None) -> "subprocess.Popen[bytes]":
        """The process leads a session of its own, so that it can be ended with all that it starts."""
        logging = [f"--deqp-log-filename={log}"] if log else [f"--deqp-log-filename={os.devnull}", *_QUIET_LOG]
        # The CTS looks for its data in the working folder.
        return subprocess.Popen([str(self._binary), *logging, *arguments], cwd=self._binary.parent,
                                env=self._environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                stderr=subprocess.STDOUT, start_new_session=True)

    def version(self) -> str:
        """Known once any group has been listed."""
        return (self.cache / "version").read_text()

    def cases(self, group: str) -> list[str]:
        """The cases of a group in the order in which the CTS runs them."""
        names = group.split(".")
        for depth in range(1, len(names) + 1):
            listing = self.cache / (".".join(names[:depth]) + ".cases")
            if listing.exists():
                break
        else:
            self._write_listing(group, listing)
        cases = [case for case in listing.read_text().splitlines() if is_within(case, group)]
        if not cases:
            raise RunnerError(f"this CTS has no case in {group}")
        return cases

    def _write_listing(self, group: str, listing: Path) -> None:
        with tempfile.TemporaryDirectory(dir=self.cache) as folder:
            process = self.start(["--deqp-runmode=txt-caselist", f"--deqp-case={PACKAGE}.{group},{PACKAGE}.{group}.*",
                                  f"--deqp-caselist-export-file={folder}/${{packageName}}.txt"])
            try:
                output = process.communicate()[0].decode(errors="replace")
            finally:
                process.kill()
            exported = Path(folder, PACKAGE + ".txt")
            if process.returncode != 0 or not exported.exists():
                raise RunnerError(f"deqp-vk could not list {group}:\n{output}")
            prefix = f"TEST: {PACKAGE}."
            cases = [line.removeprefix(prefix) for line in exported.read_text().splitlines() if line.startswith(prefix)]
            version = _VERSION.search(output)
            (self.cache / "version").write_text(version[1] if version else "unknown")
            # Renaming keeps a concurrent run from reading half a list.
            exported.write_text("".join(case + "\n" for case in dict.fromkeys(cases)))
            exported.replace(listing)
