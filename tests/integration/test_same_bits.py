"""Results do not depend on the run, the thread count, the compile tier or the vector width."""

from harness import TESTS, WEIR_RUN, IntegrationTest


class SameBitsTest(IntegrationTest):
    def hashes(self, cpu, threads, tier):
        output = self.execute(WEIR_RUN, TESTS, "--gtest_filter=CorpusScenario.*", WEIR_CPU=cpu, WEIR_THREADS=threads,
                              WEIR_TIER=tier).stdout
        return [line for line in output.splitlines() if line.startswith("hash of")]

    def test_cpus_with_fma_agree(self):
        expected = self.hashes("avx512", 1, "quick")
        self.assertEqual(len(expected), 5)
        for settings in (("avx512", 7, "optimized"), ("avx2", 2, "optimized"), ("avx2", 3, "adaptive")):
            self.assertEqual(self.hashes(*settings), expected, settings)

    def test_a_cpu_without_fma_agrees_with_itself(self):
        self.assertEqual(self.hashes("sse4", 1, "quick"), self.hashes("sse4", 4, "optimized"))
