"""What the integration tests share. BUILD_DIR names the build under test."""

import json
import os
import struct
import subprocess
import tempfile
import unittest
import zlib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BUILD_DIR", ROOT / "build")).resolve()
WEIR_RUN = BUILD / "weir-run"
TESTS = BUILD / "tests" / "weir_tests"
SKIPPED = 77  # The status of a test program that could run nothing.
CPU_FLAGS = {"avx2": {"avx2", "fma", "f16c", "bmi1", "bmi2", "movbe", "abm"},
             "avx512": {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"}}


def clean_environment():
    """Nothing that picks or configures a driver comes from the caller."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("WEIR_", "VK_", "WGPU_"))}
    return {**kept, "WEIR_CACHE_DIR": "off", "WEIR_DEBUG": "assert"}


class IntegrationTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.environment = clean_environment()

    def require_cpu(self, level):
        """Weir would fall back to a lower level, and the test would pass without having tried this one."""
        if not CPU_FLAGS[level] <= set(Path("/proc/cpuinfo").read_text().split()):
            self.skipTest(f"this CPU lacks {level}")

    def require_namespaces(self, options):
        if subprocess.run(["unshare", options, "true"], capture_output=True).returncode != 0:
            self.skipTest(f"it needs unshare {options}")

    def execute(self, *command, status=0, timeout=300, **settings):
        """Runs in the test's folder, and returns the finished process."""
        environment = {**self.environment, **{name: str(value) for name, value in settings.items()}}
        process = subprocess.run(list(map(str, command)), env=environment, cwd=self.folder, timeout=timeout,
                                 stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
        self.assertEqual(process.returncode, status, process.stdout[-3000:] + process.stderr[-3000:])
        return process

    def run_case(self, name, **settings):
        """Runs one case of weir_tests, which must pass, and returns what the driver logged."""
        process = self.execute(WEIR_RUN, TESTS, f"--gtest_filter={name}", **settings)
        self.assertIn("[  PASSED  ] 1 test.", process.stdout)
        return [line.removeprefix("weir: ") for line in process.stderr.splitlines()]

    def trace_of(self, name, **settings):
        self.run_case(name, WEIR_TRACE="trace.json", **settings)
        return json.loads((self.folder / "trace.json").read_text())


def paeth(left, above, corner):
    return min((left, above, corner), key=lambda value: abs(left + above - corner - value))


def read_png(path):
    """The rows of an 8-bit RGB or RGBA file, as lists of (red, green, blue)."""
    data = Path(path).read_bytes()
    width, height, _, colour_type = struct.unpack(">IIBB", data[16:26])
    size = {2: 3, 6: 4}[colour_type]
    packed, position = b"", 8
    while position < len(data):
        length, kind = struct.unpack(">I4s", data[position:position + 8])
        packed += data[position + 8:position + 8 + length] if kind == b"IDAT" else b""
        position += length + 12
    stream, pitch = zlib.decompress(packed), size * width + 1
    rows, above = [], bytearray(pitch - 1 + size)
    for start in range(0, height * pitch, pitch):
        kind, row = stream[start], bytearray(size) + stream[start + 1:start + pitch]
        for index in range(size, len(row) if kind else 0):
            left, up = row[index - size], above[index]
            guess = paeth(left, up, above[index - size]) if kind == 4 else (left, up, (left + up) // 2)[kind - 1]
            row[index] = (row[index] + guess) & 255
        rows.append([tuple(row[index:index + 3]) for index in range(size, len(row), size)])
        above = row
    return rows
