import contextlib
import io
import json
import os
import platform
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from unittest import mock

from bench_runner.debian_suite import DebianSuite
from bench_runner.process import Failure

LIBRARIES = f"usr/lib/{platform.machine()}-linux-gnu"
FILES = {
    "DEBIAN/control": "Package: stand-in\nVersion: 1\nArchitecture: all\nMaintainer: Weir\nDescription: a test\n",
    "usr/share/vulkan/icd.d/lvp_icd.json": '{"ICD": {"library_path": "libvulkan_lvp.so"}}',
    f"{LIBRARIES}/libvulkan_lvp.so": "driver",
    f"{LIBRARIES}/ld-linux-test.so.2": "linker",
}


@unittest.skipUnless(shutil.which("dpkg-deb"), "dpkg-deb is not installed")
class DebianSuiteTest(unittest.TestCase):
    def setUp(self):
        scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for name, text in FILES.items():
            (scratch / "tree" / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / "tree" / name).write_text(text)
        package = scratch / "stand-in.deb"
        subprocess.run(["dpkg-deb", "--nocheck", "--build", scratch / "tree", package], check=True, capture_output=True)
        self.download = self.enterContext(mock.patch("bench_runner.debian_suite._download", return_value=[package]))
        self.messages = self.enterContext(contextlib.redirect_stderr(io.StringIO()))
        self.folder = scratch / "suite"

    def test_the_manifest_and_the_launcher_name_the_unpacked_files(self):
        lavapipe = DebianSuite(self.folder).lavapipe()
        library = json.loads(lavapipe.manifest.read_text())["ICD"]["library_path"]
        self.assertEqual((lavapipe.manifest.parent / library).read_text(), "driver")
        self.assertEqual(Path(lavapipe.launcher[0]).read_text(), "linker")

    def test_only_an_old_folder_is_fetched_again_and_it_outlives_a_failure(self):
        lavapipe = DebianSuite(self.folder).lavapipe()
        DebianSuite(self.folder).lavapipe()
        self.assertEqual(self.download.call_count, 1)
        os.utime(lavapipe.manifest, (0, 0))
        self.download.side_effect = Failure("no network")
        self.assertEqual(DebianSuite(self.folder).lavapipe(), lavapipe)
        self.assertIn("no network", self.messages.getvalue())

    def test_nothing_is_offered_if_the_first_fetch_fails(self):
        self.download.side_effect = Failure("no network")
        suite = DebianSuite(self.folder)
        self.assertIsNone(suite.lavapipe())
        self.assertRaises(Failure, suite.command, "ffmpeg")
        self.assertEqual(self.download.call_count, 1)
