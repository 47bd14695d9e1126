"""wgpu hides a driver whose conformance version is 0, unless the user opts in or overrides that."""

import json
import re
import shutil
from pathlib import Path

from harness import WEIR_RUN, IntegrationTest

OPT_IN = "WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER"


class OptInTest(IntegrationTest):
    def conformance(self, **settings):
        """The version that Weir reports, and what it logs."""
        process = self.execute(WEIR_RUN, "vulkaninfo", "--summary", **settings)
        return re.search(r"conformanceVersion\s+= (\S+)", process.stdout)[1], re.findall("weir: .*", process.stderr)

    def test_weir_run_opts_in_unless_the_user_has_chosen(self):
        self.assertEqual(self.execute(WEIR_RUN, "printenv", OPT_IN).stdout, "1\n")
        self.assertEqual(self.execute(WEIR_RUN, "printenv", OPT_IN, **{OPT_IN: 0}).stdout, "0\n")

    def test_the_conformance_version_is_zero_unless_the_user_overrides_it(self):
        self.assertEqual(self.conformance(), ("0.0.0.0", []))
        self.assertEqual(self.conformance(WEIR_CONFORMANCE_VERSION="1.3.2.255"), ("1.3.2.255", []))

    def test_a_malformed_version_is_ignored_with_a_warning(self):
        for value in ("1", "1.3.0", "1.3.0.0.0", "1.3.0.", "1.3.0.256", "1.3.x.0", "-1.3.0.0"):
            version, (warning,) = self.conformance(WEIR_CONFORMANCE_VERSION=value)
            self.assertEqual(version, "0.0.0.0")
            self.assertIn(f"ignoring WEIR_CONFORMANCE_VERSION={value}; valid values", warning)


class DenoTest(IntegrationTest):
    def test_deno_computes_on_weir(self):
        if shutil.which("deno") is None:
            self.skipTest("it needs deno on the PATH")
        process = self.execute(WEIR_RUN, "deno", "run", "--unstable-webgpu",
                               Path(__file__).resolve().with_name("squares.js"), WEIR_CONFORMANCE_VERSION="1.3.0.0",
                               DENO_WEBGPU_BACKEND="vulkan", DENO_DIR=self.folder, DENO_NO_UPDATE_CHECK=1)
        result = json.loads(process.stdout)
        self.assertRegex(result["adapter"], "^Weir")
        self.assertEqual(result["squares"], [index * index for index in range(256)])
