"""Each of the rasterizer's fast paths draws what the plain path does."""

from harness import TESTS, WEIR_RUN, IntegrationTest

EXACT_PATHS = ("point-lanes", "line-lanes", "bare-points", "block-coverage", "coarse-depth", "depth-pretest",
               "depth-only", "tile-bands", "color-rows")


class RasterPathTest(IntegrationTest):
    def hashes(self, *switched_off, tier="optimized", threads=7):
        debug = ",".join(["assert", *(f"no-{name}" for name in switched_off)])
        process = self.execute(WEIR_RUN, TESTS, "--gtest_filter=RasterPathScenario.*", WEIR_DEBUG=debug,
                               WEIR_TIER=tier, WEIR_THREADS=threads)
        self.assertNotIn("ignoring", process.stderr)
        hashes = [line for line in process.stdout.splitlines() if line.startswith("hash of")]
        self.assertEqual(len(hashes), 72)
        return hashes

    def test_no_switch_tier_or_thread_count_changes_a_bit(self):
        plain = self.hashes(*EXACT_PATHS, tier="quick", threads=1)
        self.assertEqual(self.hashes(), plain)
        self.assertEqual(self.hashes(tier="quick", threads=2), plain)
        for name in EXACT_PATHS:
            with self.subTest(name):
                # Only optimised code has rows.
                self.assertEqual(self.hashes(name, tier="optimized" if name == "color-rows" else "quick"), plain)

    def test_integers_blend_as_exactly_as_floats(self):
        for debug in ("assert", "assert,no-integer-blend"):
            for tier in ("quick", "optimized"):
                self.assertEqual(self.run_case("ByteBlendTest.*", WEIR_DEBUG=debug, WEIR_TIER=tier), [])
