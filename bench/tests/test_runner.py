import contextlib
import io
import json
import sys
import tempfile
import unittest
from pathlib import Path

from bench_runner.main import main

# Stands in for weir_bench. A "manifest" holds a driver's description and each workload's time and output.
FAKE_BENCH = """
import json, os, sys
from pathlib import Path
command, *operands = sys.argv[1:]
if command == "list":
    print("memcpy limit copy\\nparticles capture a b\\nskinning capture c\\npipelines cold d")
    sys.exit(0)
if command == "compare":
    sys.exit(Path(operands[1]).read_text() != Path(operands[2]).read_text())
driver = json.loads(Path(os.environ["VK_ICD_FILENAMES"]).read_text())
if command == "device":
    print(driver["device"])
    sys.exit(0)
if operands[0] not in driver:
    sys.exit(3)
milliseconds, output = driver[operands[0]]
if output is None:
    sys.exit("device lost")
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
        self.output = output.getvalue()
        self.rows = {row["name"]: row for row in json.loads(results.read_text())["rows"]} if status < 2 else {}
        return status

    def test_ratios_are_against_the_fastest_peer_with_the_newer_mesa_counted_in(self):
        self.driver("old", "llvmpipe; Mesa 22.3.6", particles=[226, "p"], skinning=[40, "s"])
        self.driver("other", particles=[160, "p"])
        self.assertEqual(self.bench("capture"), 0)
        self.assertRegex(self.output, r"particles +10.00 +226.00 +160.00 +16.00x +6.90x +agree")
        self.assertRegex(self.output, r"skinning +10.00 +40.00 +- +4.00x +4.00x +agree")
        self.assertIn("geometric mean of 2: 8.00x", self.output)
        self.assertIn("particles take 1.25x", self.output)

    def test_drivers_take_turns(self):
        self.driver("peer", "Peer", skinning=[20, "s"])
        self.assertEqual(self.bench("skinning", "--runs=2"), 0)
        self.assertEqual((self.folder / "bench/turns").read_text().splitlines(), ["Some device", "Peer"] * 2)

    def test_a_disagreement_fails_the_run(self):
        self.driver("peer", skinning=[20, "different"])
        self.assertEqual(self.bench("skinning"), 1)
        self.assertIn("weir disagrees with peer", self.output)

    def test_a_failure_fails_the_run_but_not_the_other_rows(self):
        self.driver("peer", particles=[20, None], skinning=[20, "s"])
        self.assertEqual(self.bench("capture"), 1)
        self.assertIn("device lost", self.output)
        self.assertEqual(self.rows["skinning"]["ratio"], 2)

    def test_a_row_without_a_peer_says_so(self):
        self.assertEqual(self.bench("skinning", "--scale=3"), 0)
        self.assertRegex(self.output, r"skinning +30.00 +- +- +unchecked")

    def test_only_cached_rows_have_a_cache(self):
        self.bench("cold", "cached")
        self.assertEqual({name: row["milliseconds"]["weir"] for name, row in self.rows.items()},
                         {"pipelines": 100, "pipelines-cached": 10})

    def test_an_unknown_workload_lists_the_known_ones(self):
        self.assertEqual(self.bench("skining"), 2)
        self.assertIn("skinning", self.output)
