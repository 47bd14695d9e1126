"""Keeps the CTS's compiled shaders from run to run.

Two processes cannot share the CTS's cache file, so each worker takes a copy and hands back what it added. The file is
a sequence of entries, each starting with its size in bytes and its hash, as two 32-bit words.
"""

import contextlib
import fcntl
import os
import shutil
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

MAX_BYTES = 1 << 30
_HEADER = struct.Struct("=II")


@contextlib.contextmanager
def borrowed(shared: Path, copy: Path) -> Iterator[None]:
    with _locked(shared) as file:
        if os.fstat(file.fileno()).st_size > MAX_BYTES:
            file.truncate(0)
        shutil.copyfile(shared, copy)
    try:
        yield
    finally:
        with _locked(shared) as file, copy.open("rb") as added:
            _merge(file, added)


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[BinaryIO]:
    with path.open("a+b") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield file


def _entries(file: BinaryIO) -> Iterator[tuple[int, int, int]]:
    """Hash, offset and size of each entry, up to the first that a crash cut short."""
    end = os.fstat(file.fileno()).st_size
    offset = 0
    while offset + _HEADER.size <= end:
        size, key = _HEADER.unpack(os.pread(file.fileno(), _HEADER.size, offset))
        if not _HEADER.size <= size <= end - offset:
            return
        yield key, offset, size
        offset += size


def _merge(shared: BinaryIO, added: BinaryIO) -> None:
    entries = list(_entries(shared))
    shared.truncate(sum(size for _, _, size in entries))
    known = {key for key, _, _ in entries}
    for key, offset, size in _entries(added):
        if key not in known:
            known.add(key)
            shared.write(os.pread(added.fileno(), size, offset))
