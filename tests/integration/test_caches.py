"""Compiled code is reused when it can be trusted, and only then. The timeline shows what was compiled."""

from harness import IntegrationTest

CASE = "Scenario.LabelledDraw"


class CachesTest(IntegrationTest):
    def compiles(self, case=CASE, **settings):
        events = self.trace_of(case, **{"WEIR_CACHE_DIR": "cache", "WEIR_TIER": "quick", **settings})
        return sum(event["name"] == "compile" for event in events)

    def entries(self):
        return sorted((self.folder / "cache").glob("*/*"))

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

    def test_nothing_that_others_can_write_is_loaded(self):
        self.compiles()
        self.entries()[0].chmod(0o666)
        self.assertEqual(self.compiles(), 1)
        (self.folder / "cache").chmod(0o777)
        self.assertEqual(self.compiles(), 3)

    def test_an_impossible_folder_is_skipped_silently(self):
        (self.folder / "file").touch()
        self.assertEqual(self.run_case(CASE, WEIR_CACHE_DIR="file/cache"), [])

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
        self.assertEqual(self.compiles("PipelineCacheTest.CarriesCodeToAnotherDevice", WEIR_CACHE_DIR="off"), 1)
