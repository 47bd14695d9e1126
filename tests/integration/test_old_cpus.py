"""What happens on a CPU that lacks a level, which qemu-user plays."""

from harness import BUILD, SKIPPED, TESTS, WEIR_RUN, IntegrationTest


class OldCpusTest(IntegrationTest):
    def test_a_cpu_below_the_floor_finds_the_driver_incompatible(self):
        for model in ("qemu64", "Penryn", "Nehalem,-popcnt"):
            process = self.execute(WEIR_RUN, "qemu-x86_64", "-cpu", model, "/usr/bin/vulkaninfo", "--summary", status=1)
            self.assertIn("ERROR_INCOMPATIBLE_DRIVER", process.stdout + process.stderr)
            self.assertEqual(process.stderr.count("weir: this CPU is not supported"), 1)

    def test_no_static_initialiser_runs_before_the_cpu_is_checked(self):
        entries = self.execute("readelf", "--dynamic", BUILD / "libvulkan_weir.so").stdout
        self.assertIn("(INIT)", entries)
        self.assertNotRegex(entries, r"INIT_ARRAYSZ\) +[1-9]")

    def test_the_tests_of_a_missing_level_report_a_skip(self):
        for model, cpu in (("Nehalem", "avx2"), ("Haswell", "avx512")):
            self.execute(WEIR_RUN, "qemu-x86_64", "-cpu", model, TESTS, "--gtest_filter=NoSuchTest", WEIR_CPU=cpu,
                         status=SKIPPED)
        self.execute(WEIR_RUN, "qemu-x86_64", "-cpu", "Haswell", TESTS, "--gtest_filter=NoSuchTest", WEIR_CPU="avx2")
