import contextlib
import io
import json
import os
import re
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

from bench_runner.main import main

# Stands in for weir_bench. A "manifest" holds a driver's description and each workload's time and output.
FAKE_BENCH = """
import json, os, sys, time
from pathlib import Path
command, *operands = sys.argv[1:]
if command == "list":
    print("memcpy limit copy\\nparticles capture a b\\nskinning capture c\\npipelines cold d\\nframes-1 tiers e")
    sys.exit(0)
if command == "compare":
    sys.exit(Path(operands[1]).read_text() != Path(operands[2]).read_text())
driver = json.loads(Path(os.environ["VK_ICD_FILENAMES"]).read_text())
if command == "device":
    print(driver["device"])
    sys.exit(0)
name = Path(operands[0]).stem
if name not in driver:
    sys.exit(3)
milliseconds, output = driver[name]
if output is None:
    sys.exit("device lost")
if output == "hangs":
    time.sleep(60)
if command == "spirv":
    print(f"creation_cpu_ms={milliseconds} first_run_cpu_ms=1 total_cpu_ms=500 added_peak_mb={milliseconds + 3}")
    print(f"hash={output}")
    sys.exit(0)
milliseconds *= {"quick": 0.5, "optimized": 3}.get(os.environ.get("WEIR_TIER"), 1)
if os.environ["WEIR_CACHE_DIR"] != "off":
    entry = Path(os.environ["WEIR_CACHE_DIR"], "entry")
    milliseconds /= 10 if entry.exists() else 1
    entry.touch()
with Path(sys.argv[0]).with_name("turns").open("a") as turns:
    print(driver["device"], file=turns)
Path(operands[2]).write_text(output)
print(milliseconds * float(operands[1]), 0)
"""


class RunnerTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        program = self.folder / "bench" / "weir_bench"
        program.parent.mkdir()
        program.write_text(f"#!{sys.executable} -S\n{FAKE_BENCH}")
        program.chmod(0o755)
        self.peers = []
        self.enterContext(mock.patch.dict(os.environ))
        os.environ.pop("WEIR_TIER", None)
        self.driver("weir_icd", memcpy=[8, ""], particles=[10, "p"], skinning=[10, "s"], pipelines=[100, "c"])

    def driver(self, name, device="Some device", **workloads):
        (self.folder / f"{name}.json").write_text(json.dumps({"device": device, **workloads}))
        if name != "weir_icd":
            self.peers.append(f"--icd={self.folder}/{name}.json")

    def bench(self, *arguments):
        output = io.StringIO()
        results = self.folder / "results.json"
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            status = main([f"--build={self.folder}", f"--json={results}", "--no-peers", *self.peers, *arguments])
        self.output = re.sub(" +", " ", output.getvalue())
        rows = json.loads(results.read_text())["rows"] if results.exists() else []
        self.rows = {row["name"]: row for row in rows}
        return status

    def test_ratios_are_against_the_fastest_peer(self):
        self.driver("one", particles=[226, "p"], skinning=[40, "s"])
        self.driver("other", particles=[160, "p"])
        self.assertEqual(self.bench("capture"), 0)
        self.assertIn("| `particles` | 10.0 | 226 | 160 | 16.0× | agree |", self.output)
        self.assertIn("| `skinning` | 10.0 | 40.0 | unsupported | 4.00× | agree |", self.output)
        self.assertIn("| Capture | 2 | 8.00× | 4.00× `skinning` |", self.output)
        self.assertIn("`particles` takes 1.25× the time of `memcpy`", self.output)

    def test_a_baseline_is_a_column_but_no_peer(self):
        self.driver("old", skinning=[5, "s"])
        self.peers.clear()
        self.driver("peer", skinning=[30, "s"])
        self.assertEqual(self.bench("skinning", f"--baseline={self.folder}/old.json"), 0)
        self.assertIn("| `skinning` | 10.0 | 5.00 | 30.0 | 3.00× | 0.50× | agree |", self.output)
        self.assertIn("| Capture | 1 | 3.00× | 3.00× `skinning` | 0.50× |", self.output)

    def test_drivers_take_turns(self):
        self.driver("peer", "Peer", skinning=[20, "s"])
        self.assertEqual(self.bench("skinning", "--runs=2"), 0)
        self.assertEqual((self.folder / "bench/turns").read_text().splitlines(), ["Some device", "Peer"] * 2)

    def test_a_disagreement_fails_the_run(self):
        self.driver("peer", skinning=[20, "different"])
        self.assertEqual(self.bench("skinning"), 1)
        self.assertIn("weir disagrees with peer", self.output)

    def test_a_failure_fails_the_run_but_not_the_other_rows(self):
        self.driver("weir_icd", particles=[10, None], skinning=[10, "s"])
        self.driver("peer", particles=[20, "p"], skinning=[20, "s"])
        self.assertEqual(self.bench("capture"), 1)
        self.assertIn("| `particles` | failed | 20.0 | – | FAULT |", self.output)
        self.assertIn("device lost", self.output)
        self.assertEqual(self.rows["skinning"]["ratio"], 2)

    def test_a_slower_peer_does_not_stand_in_for_one_that_failed(self):
        self.driver("fast", particles=[20, None], skinning=[20, "s"])
        self.driver("slow", particles=[900, "p"], skinning=[900, "s"])
        self.assertEqual(self.bench("capture"), 0)
        self.assertIn("| `particles` | 10.0 | failed | 900 | – | agree |", self.output)
        self.assertIn("| Capture | 1 of 2 | 2.00× |", self.output)

    def test_a_row_without_a_peer_says_so(self):
        self.assertEqual(self.bench("skinning", "--scale=3"), 0)
        self.assertIn("| `skinning` | 30.0 | – | unchecked |", self.output)

    def test_a_peer_that_times_out_is_spared_the_larger_shaders(self):
        self.driver("weir_icd", **{"calls-1x": [1, "a"], "calls-3x": [5, "b"], "calls-10x": [29, "c"]})
        self.driver("peer", **{"calls-1x": [7, "a"], "calls-3x": [1, "hangs"], "calls-10x": [1, "c"]})
        self.assertEqual(self.bench("calls-*", "--timeout=3"), 0)
        self.assertIn("| `calls-1x` | 2.00 (4.0 MB) | 8.00 (10.0 MB) | 4.00× | agree |", self.output)
        self.assertIn("| `calls-3x` | 6.00 (8.0 MB) | timed out | – | unchecked |", self.output)
        self.assertIn("| `calls-10x` | 30.0 (32.0 MB) | not run | – | unchecked |", self.output)
        self.assertIn("| `calls` | 3.00× | 15.0× | 2.00× | 8.00× |", self.output)

    def test_shaders_must_leave_the_same_buffer(self):
        self.driver("weir_icd", **{"tiled-product": [1, "a"]})
        self.driver("peer", **{"tiled-product": [1, "b"]})
        self.assertEqual(self.bench("tiled-product"), 1)
        self.assertIn("| `tiled-product` | 500 | 500 | 1.00× | FAULT |", self.output)

    def test_the_default_tier_is_judged_by_the_better_of_the_others(self):
        self.driver("weir_icd", **{"frames-1": [40, "f"]})
        self.driver("peer", **{"frames-1": [1, None]})
        self.assertEqual(self.bench("tiers"), 0)
        self.assertIn("| `frames-1` | 40.0 | 20.0 | 120 | 2.00× | agree |", self.output)
        self.assertNotIn("device lost", self.output)

    def test_compiler_selects_its_three_groups(self):
        self.bench("compiler", "--list")
        self.assertEqual({line.split()[1] for line in self.output.splitlines()}, {"shaders", "growth", "tiers"})

    def test_saved_results_give_the_same_report(self):
        self.driver("peer", particles=[20, None], skinning=[20, "different"])
        self.assertEqual(self.bench("capture"), 1)
        report = self.output[self.output.index("\n- "):]
        (self.folder / "bench" / "weir_bench").unlink()
        self.assertEqual(self.bench(f"--read={self.folder}/results.json"), 1)
        self.assertEqual(self.output, report)

    def test_a_later_file_replaces_rows_of_the_same_drivers_only(self):
        first, second = self.folder / "first.json", self.folder / "second.json"
        self.bench("capture")
        (self.folder / "results.json").rename(first)
        self.driver("weir_icd", skinning=[7, "s"])
        for scale, status in ((2, 2), (1, 0)):
            self.bench("skinning", f"--scale={scale}")
            (self.folder / "results.json").rename(second)
            self.assertEqual(self.bench(f"--read={first}", f"--read={second}"), status)
        self.assertEqual([row["milliseconds"]["weir"] for row in self.rows.values()], [8, 10, 7])

    def test_results_of_the_first_release_are_read(self):
        row = {"name": "blend", "family": "render", "milliseconds": {"weir": 2, "lavapipe": 6}, "ratio": 3,
               "ratio_with_mesa_24_3": 1, "agreements": ["weir agrees with lavapipe"], "faults": []}
        old = self.folder / "old.json"
        old.write_text(json.dumps({"scale": 1.0, "devices": {"weir": "a", "lavapipe": "b"}, "rows": [row]}))
        self.assertEqual(self.bench(f"--read={old}"), 0)
        self.assertIn("| `blend` | 2.00 | 6.00 | 3.00× | agree |", self.output)

    def test_another_kind_of_file_is_refused(self):
        self.assertEqual(self.bench(f"--read={self.folder}/weir_icd.json"), 2)
        self.assertIn("does not hold the benchmark's results", self.output)

    def test_only_the_figures_of_a_page_are_replaced(self):
        self.driver("peer", skinning=[20, "s"])
        page, chart = self.folder / "page.md", self.folder / "chart.svg"
        page.write_text("Method\n<!-- figures -->\nstale\n<!-- end of figures -->\nLimits\n")
        self.assertEqual(self.bench("skinning", f"--docs={page}", f"--chart={chart}"), 0)
        self.assertRegex(page.read_text(), r"(?s)^Method\n<!-- figures -->\n\n!\[.*\(chart.svg\).*2.00×.*>\nLimits\n$")
        self.assertNotIn("stale", page.read_text())
        self.assertIn("2.00×", ElementTree.parse(chart).getroot().itertext())
        page.write_text("No markers")
        self.assertEqual(self.bench("skinning", f"--docs={page}"), 2)
        self.assertEqual(page.read_text(), "No markers")

    def test_only_cached_rows_have_a_cache(self):
        self.bench("cold", "cached")
        self.assertEqual({name: row["milliseconds"]["weir"] for name, row in self.rows.items()},
                         {"pipelines": 100, "pipelines-cached": 10})

    def test_an_unknown_workload_lists_the_known_ones(self):
        self.assertEqual(self.bench("skining"), 2)
        self.assertIn("skinning", self.output)
