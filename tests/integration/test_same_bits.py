"""Results do not depend on the run, the thread count, the compile tier or the vector width.

Each CPU level has a class of its own, so that a level that the machine lacks shows as one skipped test.
"""

from harness import BUILD, TESTS, WEIR_RUN, IntegrationTest


class LevelTest(IntegrationTest):
    def hashes(self, cpu, threads, tier):
        output = self.execute(WEIR_RUN, TESTS, "--gtest_filter=CorpusScenario.*", WEIR_CPU=cpu, WEIR_THREADS=threads,
                              WEIR_TIER=tier).stdout
        hashes = [line for line in output.splitlines() if line.startswith("hash of")]
        self.assertEqual(len(hashes), 22)
        return hashes

    def check_emulated(self, model, cpu, name, tier):
        example = (BUILD / "examples" / "weir_particles", "--steps", 4, "--output")
        native = self.execute(WEIR_RUN, *example, "native.png", WEIR_CPU=cpu)
        emulated = self.execute(WEIR_RUN, "qemu-x86_64", "-cpu", model, *example, "emulated.png", WEIR_TIER=tier)
        for process in (native, emulated):
            self.assertIn(f"Weir ({name},", process.stdout)
        self.assertTrue((self.folder / "native.png").read_bytes() == (self.folder / "emulated.png").read_bytes())


class Sse4Test(LevelTest):
    def test_it_agrees_with_itself(self):
        self.assertEqual(self.hashes("sse4", 1, "quick"), self.hashes("sse4", 4, "optimized"))

    def test_an_emulated_nehalem_draws_the_same(self):
        self.check_emulated("Nehalem", "sse4", "SSE4.2", "adaptive")


class Avx2Test(LevelTest):
    def setUp(self):
        super().setUp()
        self.require_cpu("avx2")

    def test_it_agrees_with_itself(self):
        expected = self.hashes("avx2", 1, "quick")
        for settings in (("avx2", 7, "optimized"), ("avx2", 3, "adaptive")):
            self.assertEqual(self.hashes(*settings), expected, settings)

    def test_an_emulated_haswell_draws_the_same(self):
        self.check_emulated("Haswell", "avx2", "AVX2", "adaptive")


class Avx512Test(LevelTest):
    def test_it_agrees_with_avx2(self):
        self.require_cpu("avx512")
        expected = self.hashes("avx2", 2, "optimized")
        for settings in (("avx512", 1, "quick"), ("avx512", 7, "optimized")):
            self.assertEqual(self.hashes(*settings), expected, settings)
