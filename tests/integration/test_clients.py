"""Programs that others wrote, from Debian's packages, on Weir under Xvfb."""

import bz2
import json
import os
import re
from collections import Counter
from pathlib import Path

from harness import WEIR_RUN, read_png
from x_client import ClientTest, shows_cube


def has_primaries(colours):
    return all(any(colour[channel] > 2 * sum(colour) / 3 > 80 for colour in colours) for channel in range(3))


class VulkanClientsTest(ClientTest):
    def test_vulkaninfo_runs_to_its_end_without_a_display(self):
        self.environment.pop("DISPLAY", None)
        report = self.execute(WEIR_RUN, "vulkaninfo", "--show-formats").stdout
        for expected in ("= Weir", "VK_EXT_transform_feedback", "FORMAT_R8G8B8A8_UNORM"):
            self.assertIn(expected, report)

    def test_vulkaninfo_finds_both_kinds_of_x_surface(self):
        self.start_server()
        report = self.execute(WEIR_RUN, "vulkaninfo").stdout.partition("Presentable Surfaces")[2]
        self.assertRegex(report, r"(?s)VK_KHR_xcb_surface\s+VK_KHR_xlib_surface.*FORMAT_B8G8R8A8_SRGB")

    def test_vkcube_draws_and_follows_its_windows_size(self):
        self.start_server()
        self.start(WEIR_RUN, "vkcube", "--width", 200, "--height", 200)
        self.await_screen(lambda colours: shows_cube(colours, 200 * 200))
        window = re.search(r"(0x\w+) .* 200x200", self.execute("xwininfo", "-root", "-children").stdout)[1]
        self.execute("xdotool", "windowsize", window, 450, 450)
        self.await_screen(lambda colours: shows_cube(colours, 450 * 450))

    def test_vkcube_draws_without_shared_memory(self):
        self.start_server("-extension", "MIT-SHM")
        self.start(WEIR_RUN, "vkcube")
        self.await_screen(lambda colours: shows_cube(colours, 500 * 500))

    def test_vkd3d_gears(self):
        self.start_server()
        self.start(WEIR_RUN, "vkd3d-gears")
        self.await_screen(has_primaries)

    def test_vkd3d_triangle(self):
        self.start_server()
        self.start(WEIR_RUN, "vkd3d-triangle")
        self.await_screen(lambda colours: has_primaries(colours) and colours[0, 51, 102] > 200000)

    def test_a_gfxreconstruct_capture_replays_with_the_same_pixels(self):
        self.start_server()
        self.execute(WEIR_RUN, "vkcube", "--c", 4, "--width", 120, "--height", 120, WEIR_DUMP_FRAMES="live",
                     VK_INSTANCE_LAYERS="VK_LAYER_LUNARG_gfxreconstruct", GFXRECON_CAPTURE_FILE="cube.gfxr",
                     GFXRECON_CAPTURE_FILE_TIMESTAMP="false")
        self.execute(WEIR_RUN, "gfxrecon-replay", "cube.gfxr", WEIR_DUMP_FRAMES="replay")
        live, replay = (list(map(read_png, sorted((self.folder / name).iterdir()))) for name in ("live", "replay"))
        self.assertEqual(len(live), 4)
        self.assertTrue(shows_cube(Counter(pixel for row in live[0] for pixel in row), 120 * 120))
        self.assertTrue(live == replay and live[0] != live[3])

    def test_chromium_captures_and_draws_with_webgl2(self):
        self.environment.pop("DISPLAY", None)
        page = self.execute(
            WEIR_RUN, "chromium", "--headless", *(["--no-sandbox"] if os.geteuid() == 0 else []),
            "--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic",
            "--no-first-run", "--user-data-dir=profile", "--use-angle=vulkan", "--enable-gpu",
            "--ignore-gpu-blocklist", "--disable-vulkan-surface", "--dump-dom",
            Path(__file__).resolve().with_name("capture_and_draw.html").as_uri()).stdout
        result = json.loads(re.search(r'<pre id="result">(.*)</pre>', page)[1])
        self.assertIn("Weir", result.pop("renderer"))
        self.assertEqual(result, {"captured": [-1, -1, 1, -1, -1, 1], "inside": [0, 255, 0, 255],
                                  "outside": [0, 0, 0, 0], "error": 0})


class ZinkClientsTest(ClientTest):
    def setUp(self):
        super().setUp()
        self.start_server()
        self.environment.update(WEIR_CACHE_DIR=str(self.folder / "cache"), XDG_CACHE_HOME=str(self.folder))

    def test_glxinfo_reports_gl_4_6_and_es_3_2(self):
        report = self.execute(WEIR_RUN, "--gl", "glxinfo", "-B").stdout
        for line in ("renderer string: zink (Weir", "Max core profile version: 4.6", "[23] profile version: 3.2"):
            self.assertIn(line, report)

    def test_glmark2_validates(self):
        # The scenes that have no reference picture say Unknown on any driver.
        outcomes = re.findall(r"Validation: (\w+)", self.execute(WEIR_RUN, "--gl", "glmark2", "--validate").stdout)
        self.assertEqual(Counter(outcomes), {"Success": 27, "Unknown": 6})

    def test_piglits_capture_tests_pass(self):
        self.execute(WEIR_RUN, "--gl", "piglit", "run", "quick", "-t", "transform.feedback", "-t", "xfb", "-c",
                     "-l", "dummy", "results", timeout=900)
        tests = json.loads(bz2.decompress((self.folder / "results/results.json.bz2").read_bytes()))["tests"]
        self.assertEqual({name: test["result"] for name, test in tests.items()
                          if test["result"] not in ("pass", "skip")}, {})
        subtests = ([outcome for name, outcome in test["subtests"].items() if name != "__type__"] or [test["result"]]
                    for test in tests.values())
        self.assertGreaterEqual(sum(outcomes.count("pass") for outcomes in subtests), 397)

    def run_piglit_program(self, name, *arguments):
        (folder,) = Path("/usr/lib").glob("*/piglit")
        arguments = [folder / argument if "/" in argument else argument for argument in arguments]
        output = self.execute(WEIR_RUN, "--gl", folder / "bin" / name, *arguments, "-auto", "-fbo").stdout
        self.assertIn('PIGLIT: {"result": "pass" }', output)

    def test_layered_textures_are_read_back(self):
        for target in ("1D_ARRAY", "2D_ARRAY", "CUBE_ARRAY", "3D"):
            self.run_piglit_program("getteximage-targets", target)

    def test_a_shader_may_use_ballots(self):
        self.run_piglit_program("shader_runner", "tests/spec/arb_shader_ballot/execution/fs-ballot-if-else.shader_test")
