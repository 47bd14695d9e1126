"""The docs list what the driver reports and accepts."""

import re
import sys

from harness import BUILD, ROOT, IntegrationTest


class FeaturesTest(IntegrationTest):
    def test_the_feature_page_is_what_the_driver_reports(self):
        page = self.execute(sys.executable, "-B", "-m", "tools.feature_list", BUILD, PYTHONPATH=ROOT).stdout
        self.assertEqual((ROOT / "docs/features.md").read_text(), page)

    def test_the_configuration_page_lists_every_variable(self):
        (warning,) = self.run_case("Scenario.TroubledCaptures", WEIR_NONSENSE=1)
        documented = re.findall(r"^\| `(WEIR_\w+)`", (ROOT / "docs/configuration.md").read_text(), re.MULTILINE)
        self.assertCountEqual(documented, warning.partition("valid names:")[2].split())
