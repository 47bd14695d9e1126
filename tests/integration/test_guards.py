"""Weir as a guest in somebody else's process."""

import json
import os

from harness import BUILD, TESTS, WEIR_RUN, IntegrationTest


class GuardsTest(IntegrationTest):
    def test_check_reports_each_shaders_first_stray_access(self):
        self.assertEqual(self.run_case("Scenario.StrayShaderAccesses", WEIR_CHECK=1), [
            "access out of range in the compute shader of pipeline 'stores\\x0a': set 0, binding 1, byte offset 40",
            "access out of range in the compute shader of pipeline 'texels': set 0, binding 0, texel coordinate 4",
            "access out of range in the compute shader of pipeline 'descriptors': set 0, binding 0, array element 4"])

    def test_check_reports_stray_vertices_and_indices(self):
        self.assertEqual(self.run_case("Scenario.StrayVertexFetches", WEIR_CHECK=1), [
            "access out of range in the vertex shader of pipeline 'fetches': vertex binding 2, byte offset 8",
            "access out of range in the vertex shader of pipeline 'indices': the index buffer, index 2"])

    def test_an_endless_shader_loses_the_device(self):
        log = self.run_case("Scenario.EndlessShader", WEIR_TIMEOUT="0.2", timeout=60)
        self.assertEqual(log[0], "the compute shader of pipeline 'spinner' has run for longer than WEIR_TIMEOUT")

    def test_an_endless_shader_does_not_strand_the_jobs_behind_it(self):
        log = self.run_case("Scenario.EndlessShaderAheadOfOtherCaptures", WEIR_TIMEOUT="0.2", WEIR_THREADS=3,
                            timeout=60)
        self.assertRegex(log[0], "the geometry shader of pipeline 0x.* has run for longer than WEIR_TIMEOUT")

    def test_bad_shaders_are_refused_in_little_memory_and_time(self):
        self.execute("prlimit", f"--data={1 << 30}", "--cpu=60", WEIR_RUN, TESTS, "--gtest_filter=BadShaderTest.*",
                     WEIR_THREADS=2)

    def test_names_stay_text(self):
        (line,) = self.run_case("Scenario.AwkwardName", WEIR_CHECK=1, WEIR_DUMP_SHADERS="dump", WEIR_TRACE="trace.json")
        self.assertIn(r"""pipeline '../%s"\x1b[2J\xc2\x9b\xed\xa0\x80\xffé'""", line)
        events = json.loads((self.folder / "trace.json").read_text(encoding="utf-8"))
        (dispatch,) = (event for event in events if event["name"] == "dispatch")
        self.assertIn("'../%s\"\x1b[2J\xc2\x9b\xed\xa0\x80\xffé'", dispatch["args"]["details"])
        for file in self.folder.rglob("*"):
            self.assertRegex(str(file.relative_to(self.folder)), r"^(trace.json|dump|dump/compute-[0-9a-f]+\.[a-z.]+)$")

    def test_a_process_can_exit_in_the_middle_of_a_draw(self):
        for seed in range(1, 9):
            self.execute(WEIR_RUN, TESTS, "--gtest_filter=Scenario.ExitWhileDrawing", f"--gtest_random_seed={seed}",
                         status=42, timeout=60)

    def test_threads_follow_the_affinity_mask(self):
        cpu = min(os.sched_getaffinity(0))
        self.assertIn(", 1 thread)", self.execute("taskset", "-c", cpu, WEIR_RUN, "vulkaninfo", "--summary").stdout)

    def test_only_the_loader_interface_is_exported(self):
        listing = self.execute("nm", "--dynamic", "--defined-only", "--just-symbols", BUILD / "libvulkan_weir.so")
        self.assertEqual(listing.stdout.split(), [
            "vk_icdGetInstanceProcAddr", "vk_icdGetPhysicalDeviceProcAddr", "vk_icdNegotiateLoaderICDInterfaceVersion"])

    def test_neither_llvm_nor_tbb_nor_x_is_a_dependency(self):
        self.assertNotRegex(self.execute("ldd", BUILD / "libvulkan_weir.so").stdout, "LLVM|libtbb|libxcb|libX")
