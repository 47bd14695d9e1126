"""Results do not depend on the run, the thread count, the compile tier or the vector width."""

from harness import BUILD, TESTS, WEIR_RUN, IntegrationTest


class SameBitsTest(IntegrationTest):
    def hashes(self, cpu, threads, tier):
        output = self.execute(WEIR_RUN, TESTS, "--gtest_filter=CorpusScenario.*", WEIR_CPU=cpu, WEIR_THREADS=threads,
                              WEIR_TIER=tier).stdout
        return [line for line in output.splitlines() if line.startswith("hash of")]

    def test_cpus_with_fma_agree(self):
        expected = self.hashes("avx512", 1, "quick")
        self.assertEqual(len(expected), 10)
        for settings in (("avx512", 7, "optimized"), ("avx2", 2, "optimized"), ("avx2", 3, "adaptive")):
            self.assertEqual(self.hashes(*settings), expected, settings)

    def test_a_cpu_without_fma_agrees_with_itself(self):
        self.assertEqual(self.hashes("sse4", 1, "quick"), self.hashes("sse4", 4, "optimized"))

    def test_emulated_older_cpus_draw_what_their_level_draws_here(self):
        example = (BUILD / "examples" / "weir_particles", "--steps", 4, "--output")
        # QEMU 7.2 ignores a gather's index if it is in register 4, and the quick tier gathers its vertices.
        for model, cpu, name, tier in (("Nehalem", "sse4", "SSE4.2", "adaptive"),
                                       ("Haswell", "avx2", "AVX2", "optimized")):
            self.execute(WEIR_RUN, *example, "native.png", WEIR_CPU=cpu)
            emulated = self.execute(WEIR_RUN, "qemu-x86_64", "-cpu", model, *example, "emulated.png", WEIR_TIER=tier)
            self.assertIn(f"Weir ({name},", emulated.stdout)
            self.assertTrue((self.folder / "native.png").read_bytes() == (self.folder / "emulated.png").read_bytes())
