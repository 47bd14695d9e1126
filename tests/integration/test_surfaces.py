"""Presenting to X servers of other kinds and in other containers, and beside a driver that has other surfaces."""

from pathlib import Path

from harness import BUILD, TESTS, WEIR_RUN, IntegrationTest
from x_client import ClientTest, shows_cube


class DeepColourTest(ClientTest):
    def check_cube(self, *options):
        self.start_server(*options, depth=30)
        self.start(WEIR_RUN, "vkcube")
        self.await_screen(lambda colours: shows_cube(colours, 500 * 500))

    def test_vkcube_draws_through_shared_memory(self):
        self.check_cube()

    def test_vkcube_draws_without_shared_memory(self):
        self.check_cube("-extension", "MIT-SHM")

    def test_the_windows_own_format_is_offered(self):
        self.start_server(depth=30)
        report = self.execute(WEIR_RUN, "vulkaninfo").stdout.partition("Presentable Surfaces")[2]
        self.assertIn("FORMAT_A2R10G10B10_UNORM_PACK32", report.partition("Present Modes")[0])


class IpcNamespaceTest(ClientTest):
    def test_frames_reach_a_server_in_another_namespace(self):
        self.require_namespaces("-ri")
        # In a new namespace, the first segment has the same id as in any other.
        self.start_server(launcher=("unshare", "-ri", "sh", "-c", 'ipcmk -M 4M -p 0666 >&2 && exec "$@"', "-"))
        client = self.start("unshare", "-ri", WEIR_RUN, "vkcube")
        self.await_screen(lambda colours: shows_cube(colours, 500 * 500))
        self.assertIn("memfd:weir-frame", Path(f"/proc/{client.pid}/maps").read_text())


class BesideMesaTest(IntegrationTest):
    def test_a_wayland_surface_is_not_supported(self):
        lavapipe = next(Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json"), None)
        if lavapipe is None:
            self.skipTest("it needs lavapipe")
        process = self.execute(TESTS, "--gtest_filter=GuestScenario.AWaylandSurfaceIsNotSupported", NODEVICE_SELECT=1,
                               VK_DRIVER_FILES=f"{BUILD / 'weir_icd.json'}:{lavapipe}")
        self.assertIn("[  PASSED  ] 1 test.", process.stdout)
