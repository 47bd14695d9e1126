"""Writes a workload's picture, to look at when drivers disagree."""

import struct
import zlib
from pathlib import Path


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def write_png(path: Path, rgba: bytes, width: int) -> None:
    pitch = 4 * width
    rows = [b"\0" + rgba[start:start + pitch] for start in range(0, len(rgba), pitch)]
    header = struct.pack(">IIBBBBB", width, len(rows), 8, 6, 0, 0, 0)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + _chunk(b"IHDR", header) + _chunk(b"IDAT", zlib.compress(b"".join(rows), 1))
                     + _chunk(b"IEND", b""))
