"""An installed Weir works wherever it is put."""

from harness import BUILD, WEIR_RUN, IntegrationTest


class InstallationTest(IntegrationTest):
    def test_an_installed_tree_runs_the_example_after_a_move(self):
        self.execute("cmake", "--install", BUILD, "--prefix", self.folder / "prefix")
        moved = (self.folder / "prefix").rename(self.folder / "some other place")
        (self.folder / "link").symlink_to(moved / "bin" / "weir-run")
        process = self.execute("./link", moved / "bin" / "weir_particles", "--steps", 20, "--output", "picture.png",
                               LD_DEBUG="files")
        self.assertIn("Device: Weir", process.stdout)
        self.assertRegex(process.stderr, f"calling init: {moved}/.*libvulkan_weir.so")
        self.assertTrue((self.folder / "picture.png").is_file())

    def test_weir_run_passes_arguments_and_the_status_on(self):
        process = self.execute(WEIR_RUN, "sh", "-c", 'echo "$1|$GALLIUM_DRIVER"; exit 7', "-", "two words", status=7)
        self.assertEqual(process.stdout, "two words|\n")

    def test_weir_run_adds_zinks_settings_on_request(self):
        self.assertEqual(self.execute(WEIR_RUN, "--gl", "printenv", "GALLIUM_DRIVER").stdout, "zink\n")

    def test_weir_run_needs_a_command(self):
        for arguments in ([], ["--gl"], ["--nonsense", "true"]):
            self.assertIn("usage:", self.execute(WEIR_RUN, *arguments, status=2).stderr)
