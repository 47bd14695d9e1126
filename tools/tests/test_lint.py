import shutil
import tempfile
import unittest
from pathlib import Path, PurePath
from unittest import mock

from tools.lint import layers, tidy, units

CONFIG = Path(__file__).resolve().parents[2] / ".clang-tidy"


class LayersTest(unittest.TestCase):
    def faults(self, path, header):
        return layers.check(PurePath(path), f'#pragma once\n#include "{header}"\n')

    def test_includes_may_point_down_or_stay_in_a_folder(self):
        for path, header in [("icd/a.cpp", "base/b.hpp"), ("jit/ir/a.cpp", "jit/b.hpp"), ("tests/a.cpp", "jit/b.hpp"),
                             ("bench/a.cpp", "kit/b.hpp"), ("base/a.cpp", "vulkan/vulkan_core.h")]:
            self.assertEqual(self.faults(path, header), [])

    def test_other_includes_are_faults(self):
        for path, header in [("base/a.cpp", "image/b.hpp"), ("xfb/a.cpp", "raster/b.hpp"), ("icd/a.cpp", "kit/b.hpp"),
                             ("bench/a.cpp", "base/b.hpp"), ("jit/a.cpp", "../icd/b.hpp")]:
            [fault] = self.faults(path, header)
            self.assertIn(f"{path}:2: {header}", fault)


class FlagsTest(unittest.TestCase):
    def test_the_precompiled_header_and_file_names_go(self):
        command = "/usr/bin/c++ -DA=\\\"b\\\" -I/x -Winvalid-pch -include /b/cmake_pch.hxx -std=c++20 -o a.o -c a.cpp"
        self.assertEqual(units.clang_flags(command), ('-DA="b"', "-I/x", "-std=c++20"))


@unittest.skipUnless(shutil.which(tidy.CLANG_TIDY), "clang-tidy is not installed")
class TidyTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        self.tidy = tidy.Tidy(CONFIG, self.folder / "build" / "cache")

    def unit(self, name, text):
        (self.folder / name).write_text(text)
        return units.Unit(self.folder / name, ("-std=c++20",))

    def test_a_fault_in_a_batch_is_reported_every_time(self):
        batch = [self.unit("a.cpp", "int fine();\n"), self.unit("b.cpp", "int Bad_Name();\n")]
        for _ in range(2):
            [report] = self.tidy.check(batch)
            self.assertIn("b.cpp:1:5", report)

    def test_sources_may_share_a_private_name(self):
        text = "namespace {\nint helper() { return 1; }\n}\n"
        self.assertEqual(self.tidy.check([self.unit(f"{name}.cpp", text) for name in "abc"]), [])

    def test_a_source_that_does_not_compile_is_a_fault(self):
        [report] = self.tidy.check([self.unit("a.cpp", "int fine();\n"), self.unit("b.cpp", "Unknown broken();\n")])
        self.assertIn("unknown type name", report)

    def test_a_pass_holds_until_a_header_changes(self):
        self.unit("a.hpp", "int fine();\n")
        batch = [self.unit("a.cpp", '#include "a.hpp"\n')]
        self.assertEqual(self.tidy.check(batch), [])
        with mock.patch("subprocess.run", side_effect=AssertionError("clang-tidy ran again")):
            self.assertEqual(self.tidy.check(batch), [])
        self.unit("a.hpp", "int Bad_Name();\n")
        self.assertIn("a.hpp:1:5", self.tidy.check(batch)[0])
