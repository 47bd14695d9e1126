"""Compiled code is reused when it can be trusted, and only then. The timeline shows what was compiled."""

import os
import stat

from harness import IntegrationTest

CASE = "Scenario.LabelledDraw"
TWO_DEVICES = "PipelineCacheTest.CarriesCodeToAnotherDevice"


class CacheTest(IntegrationTest):
    def compiles(self, case=CASE, **settings):
        events = self.trace_of(case, **{"WEIR_CACHE_DIR": "cache", "WEIR_TIER": "quick", **settings})
        return sum(event["name"] == "compile" for event in events)

    def entries(self):
        return sorted((self.folder / "cache").glob("*/*"))


class CachesTest(CacheTest):
    def test_a_second_run_compiles_nothing(self):
        self.assertEqual([self.compiles(), len(self.entries()), self.compiles()], [3, 3, 0])

    def test_the_default_is_in_the_xdg_cache_folder(self):
        self.compiles(WEIR_CACHE_DIR="", XDG_CACHE_HOME=self.folder / "xdg")
        self.assertEqual(len(list(self.folder.glob("xdg/weir/*/*"))), 3)

    def test_damaged_and_foreign_entries_are_rebuilt(self):
        self.compiles()
        first, second, third = self.entries()
        whole = third.read_bytes()
        first.write_bytes(whole)
        second.write_bytes(second.read_bytes()[:-1])
        third.write_bytes(bytes([whole[0] ^ 1]) + whole[1:])
        self.assertEqual([self.compiles(), self.compiles()], [3, 0])

    def test_code_for_other_settings_is_a_miss(self):
        self.compiles()
        self.assertEqual(self.compiles(WEIR_CHECK=1), 3)

    def test_nothing_that_everyone_can_write_is_loaded(self):
        self.compiles()
        self.entries()[0].chmod(0o666)
        self.assertEqual(self.compiles(), 1)
        self.entries()[0].parent.chmod(0o777)
        self.assertGreaterEqual(self.compiles(), 1)
        (self.folder / "cache").chmod(0o777)
        self.assertEqual(self.compiles(), 3)

    def test_a_named_folder_is_shared_with_its_group(self):
        (self.folder / "cache").mkdir()
        (self.folder / "cache").chmod(0o775)
        self.assertEqual([self.compiles(), self.compiles()], [3, 0])
        for entry in self.entries():
            self.assertEqual([stat.S_IMODE(path.stat().st_mode) for path in (entry.parent, entry)], [0o775, 0o644])

    def test_it_says_once_why_a_folder_is_skipped(self):
        (self.folder / "file").touch()
        for name, mode in (("open", 0o777), ("weir", 0o775)):
            (self.folder / name).mkdir()
            (self.folder / name).chmod(mode)
        for named, reason in (
                ("file/cache", "file/cache: Not a directory"),
                ("open", "open: everyone can write to it"),
                ("", f"{self.folder}/weir: its group can write to it; name it in WEIR_CACHE_DIR to trust it")):
            self.assertEqual(self.run_case(TWO_DEVICES, WEIR_CACHE_DIR=named, XDG_CACHE_HOME=self.folder),
                             [f"not using the cache in {reason}"])
        self.assertEqual(list(self.folder.glob("*/*")), [])

    def test_old_entries_make_room_and_other_files_stay(self):
        self.compiles()
        entry = self.entries()[0]
        entry.unlink()
        old, foreign = entry.with_name("0" * 30), entry.with_name("notes.txt")
        for file in (old, foreign):
            file.write_bytes(bytes(3 << 20))
        self.compiles()
        self.assertEqual([entry.exists(), old.exists(), foreign.exists()], [True, False, True])

    def test_a_pipeline_cache_spares_another_device_the_work(self):
        self.assertEqual(self.compiles(TWO_DEVICES, WEIR_CACHE_DIR="off"), 1)


class OtherOwnerTest(CacheTest):
    def setUp(self):
        super().setUp()
        if os.geteuid() != 0:
            self.skipTest("only root can give files away")
        self.compiles(WEIR_CACHE_DIR="weir")
        for path in (self.folder / "weir", *self.folder.glob("weir/**/*")):
            os.chown(path, 12345, 12345)

    def test_a_named_folder_is_trusted(self):
        self.assertEqual(self.compiles(WEIR_CACHE_DIR="weir"), 0)

    def test_the_default_folder_is_not(self):
        (line,) = self.run_case(CASE, WEIR_CACHE_DIR="", XDG_CACHE_HOME=self.folder)
        self.assertIn("another user owns it", line)
