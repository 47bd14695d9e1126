"""Translation units, as CMake's compile database gives them and as clang needs them."""

import functools
import hashlib
import json
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

_INCLUDE = re.compile(rb'^\s*#\s*include\s*["<]([^">]+)[">]', re.MULTILINE)


@dataclass(frozen=True)
class Unit:
    source: Path
    flags: tuple[str, ...]

    def inputs(self) -> set[Path]:
        """The source and all that it includes, short of system headers."""
        folders = tuple(Path(flag[2:]) for flag in self.flags if flag.startswith("-I"))
        found = {self.source}
        pending = [self.source]
        while pending:
            fresh = _direct_includes(pending.pop(), folders) - found
            found |= fresh
            pending += fresh
        return found

    def fingerprint(self, salt: bytes) -> str:
        digest = hashlib.sha256(salt + repr((self.source, self.flags)).encode())
        for path in sorted(self.inputs()):
            digest.update(hashlib.sha256(path.read_bytes()).digest())
        return digest.hexdigest()


@functools.cache
def _direct_includes(path: Path, folders: tuple[Path, ...]) -> frozenset[Path]:
    names = [name.decode() for name in _INCLUDE.findall(path.read_bytes())]
    candidates = (folder / name for name in names for folder in (path.parent, *folders))
    return frozenset(candidate.resolve() for candidate in candidates if candidate.is_file())


def clang_flags(command: str) -> tuple[str, ...]:
    """Drops file names, GCC's precompiled header, which clang cannot read, and warnings, which the build checks."""
    flags = []
    words = iter(shlex.split(command)[1:])
    for word in words:
        if word in ("-o", "-c"):
            next(words)
        elif word == "-include":
            # The header stays as text, unless it is CMake's: each source has to include what it uses.
            header = next(words)
            flags += [] if "cmake_pch" in header else [word, header]
        elif not word.startswith(("-W", "-O", "-fno-gnu-unique")):
            flags.append(word)
    return tuple(flags)


def load(build: Path) -> dict[Path, Unit]:
    entries = json.loads((build / "compile_commands.json").read_text())
    units = (Unit(Path(entry["file"]).resolve(), clang_flags(entry["command"])) for entry in entries)
    return {unit.source: unit for unit in units}
