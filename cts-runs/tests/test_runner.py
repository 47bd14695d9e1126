import contextlib
import io
import json
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from cts_runner.main import main
from cts_runner.results import read_results

PASS = "Pass (Pass)"
SKIP = "NotSupported (no such feature)"
FAIL = "Fail (wrong pixel)"


class RunnerTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        deqp = self.folder / "deqp-vk"
        deqp.write_text(f"#!{sys.executable} -S\n" + Path(__file__).with_name("fake_deqp.py").read_text())
        deqp.chmod(0o755)
        (self.folder / "weir_icd.json").write_text("{}")
        self.expect("")

    def define(self, cases):
        (self.folder / "cases.json").write_text(json.dumps(cases))

    def expect(self, text):
        (self.folder / "expected-failures.txt").write_text(text)

    def run_cts(self, *arguments):
        output = io.StringIO()
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            status = main([f"--deqp={self.folder}/deqp-vk", f"--build={self.folder}", f"--records={self.folder}",
                           "--jobs=2", *arguments])
        self.output = output.getvalue()
        return status

    def results(self, driver="weir"):
        return {result.case: result for result in read_results(self.folder / "cts" / f"{driver}.jsonl")}

    def statuses(self):
        return [result.status for result in self.results().values()]

    def calls(self):
        return [json.loads(line) for line in (self.folder / "calls.jsonl").read_text().splitlines()]

    def test_a_group_is_a_prefix_of_whole_names(self):
        self.define({"a.b.one": PASS, "a.b.two": SKIP, "a.bc.one": FAIL})
        self.assertEqual(self.run_cts("dEQP-VK.a.b.*"), 0)
        self.assertEqual(list(self.results()), ["a.b.one", "a.b.two"])
        self.assertIn("1  NotSupported: no such feature", self.output)
        self.assertEqual(self.run_cts("a.bc.one"), 1)
        self.assertEqual(self.results()["a.bc.one"].message, "wrong pixel")

    def test_the_run_goes_on_after_a_crash_a_hang_or_a_lost_device(self):
        self.define({"a.1": "crash", "a.2": PASS, "a.3": "hang", "a.4": "DeviceLost (gone)", "a.5": "crash later",
                     "a.6": "Fail (two\nlines)", "a.7": PASS})
        self.assertEqual(self.run_cts("a", "--timeout=2"), 1)
        self.assertEqual(self.statuses(), ["Crash", "Pass", "Timeout", "DeviceLost", "Crash", "Fail", "Pass"])
        self.assertEqual(self.results()["a.1"].output, "driver: last words")

    def test_lists_are_cached_and_processes_are_few(self):
        self.define({f"a.{part}.{number}": PASS for part in "xy" for number in range(1000)})
        self.run_cts("a")
        self.assertEqual(self.statuses(), ["Pass"] * 2000)
        self.assertEqual(len(self.calls()), 1 + 4)
        self.run_cts("a.x")
        self.assertEqual(sum("--deqp-runmode" in call for call in self.calls()), 1)

    def test_samples_follow_the_seed_and_shards_partition_them(self):
        self.define({f"{group}.{number}": PASS for group in "ab" for number in range(200)})

        def cases(*arguments):
            self.run_cts("a", "b", "--sample=10", *arguments)
            return list(self.results())

        sample = cases("--seed=5")
        self.assertEqual([case[0] for case in sample], ["a"] * 10 + ["b"] * 10)
        self.assertNotEqual(cases("--seed=6"), sample)
        self.assertCountEqual([case for i in (1, 2, 3) for case in cases("--seed=5", f"--shard={i}/3")], sample)

    def test_a_depth_samples_every_subgroup_however_small(self):
        sizes = {"a.big.x": 300, "a.big.y.deeper": 300, "a.big.y.rare": 1, "a.big": 5, "a.small": 1, "a": 3}
        self.define({f"{group}.{number}": PASS for group, size in sizes.items() for number in range(size)})

        def counts(group, *arguments):
            self.assertEqual(self.run_cts(group, "--sample=2", *arguments), 0)
            return Counter(".".join(case.split(".")[:-1][:3]) for case in self.results())

        self.assertEqual(counts("a").total(), 2)
        self.assertEqual(counts("a", "--depth=1").total(), 2 + 1 + 2)
        self.assertEqual(counts("a", "--depth=2"), {"a.big.x": 2, "a.big.y": 2, "a.big": 2, "a.small": 1, "a": 2})
        self.assertEqual(counts("a.big", "--depth=2"), {"a.big.x": 2, "a.big.y": 3, "a.big": 2})
        self.assertIn("a.big.y.rare.0", self.results())
        self.assertEqual(counts("a.small.0", "--depth=9"), {"a.small": 1})
        with self.assertRaises(SystemExit):
            self.run_cts("a", "--depth=1")

    def test_a_summary_records_its_depth_and_one_without_still_applies(self):
        self.define({f"a.{part}.{number}": SKIP for part in "xy" for number in range(5)})
        summary = self.folder / "summaries" / "a.txt"
        summary.parent.mkdir()
        summary.write_text("CTS: fake-1.0\nCommand: ./dev cts a --sample 9 --seed 1\nCases in the group: 10\n\n"
                           "Subgroup  Pass  NotSupported  Fail\nx  5  0  0\ny  4  0  0\n(total)  9  0  0\n")
        self.assertEqual(self.run_cts("a", "--sample=9"), 1)
        self.assertEqual(self.run_cts("a", "--sample=9", "--depth=1"), 0)
        self.assertEqual(self.run_cts("a", "--sample=2", "--depth=1", "--update"), 0)
        self.assertIn("Command: ./dev cts a --sample 2 --seed 1 --depth 1\n", summary.read_text())
        self.define({f"a.{part}.{number}": PASS for part in "xy" for number in range(5)})
        self.assertEqual(self.run_cts("a", "--sample=2", "--depth=1"), 1)
        self.assertIn("a.y: 2 Pass, but the summary has 0", self.output)

    def test_an_expected_failure_has_to_fail_as_listed(self):
        self.expect("# a comment\na.bad_* Fail needs a registration\n")
        for behaviour, status in [(FAIL, 0), ("crash", 1), (PASS, 1)]:
            self.define({"a.good": PASS, "a.bad_one": behaviour})
            self.assertEqual(self.run_cts("a"), status)

    def test_counts_are_held_to_the_summary(self):
        cases = {"a.x.1": PASS, "a.x.2": SKIP, "a.y.1": PASS}
        self.define(cases)
        self.assertEqual(self.run_cts("a", "--update"), 0)
        summary = (self.folder / "summaries" / "a.txt").read_text()
        self.assertIn("CTS: fake-1.0\nCommand: ./dev cts a\n", summary)
        self.assertRegex(summary, r"\nx +1 +1 +0\n")
        self.assertEqual(self.run_cts("a"), 0)
        self.define({**cases, "a.x.1": SKIP})
        self.assertEqual(self.run_cts("a"), 1)
        self.assertIn("a.x: 2 NotSupported, but the summary has 1", self.output)
        self.assertEqual(self.run_cts("a", "--shard=2/2"), 0)
        self.define({**cases, "a.y.1": SKIP})
        self.assertEqual(self.run_cts("a", "--shard=2/2"), 1)

    def test_failed_reruns_the_last_failures(self):
        self.define({"a.1": FAIL, "a.2": PASS, "b.1": "crash", "b.2": FAIL})
        self.run_cts("a", "b")
        self.define({"a.1": PASS, "a.2": PASS, "b.1": PASS})
        self.assertEqual(self.run_cts("--failed"), 1)
        self.assertEqual({case: result.status for case, result in self.results().items()},
                         {"a.1": "Pass", "b.1": "Pass", "b.2": "Missing"})

    def test_junit_marks_surprises_as_failures(self):
        self.expect("a.x.known Fail some cause\n")
        self.define({"a.x.good": PASS, "a.x.skip": SKIP, "a.x.known": FAIL, "a.x.new": "Fail (<\x01>)"})
        self.run_cts("a", f"--junit={self.folder}/out.xml")
        [suite] = ElementTree.parse(self.folder / "out.xml").getroot()
        self.assertEqual(suite.attrib, {"name": "dEQP-VK.a", "tests": "4", "failures": "1", "skipped": "2"})
        self.assertEqual(suite.find("*[@name='new']/failure").get("message"), "Fail (<?>)")

    def test_a_peer_gets_the_base_seed_but_not_our_expectations(self):
        self.expect("a.1 Fail only ours\n")
        self.define({"a.1": PASS})
        (self.folder / "other.json").write_text("{}")
        self.assertEqual(self.run_cts("a", f"--peer={self.folder}/other.json", "--deqp-base-seed=7"), 0)
        self.assertEqual(list(self.results("other")), ["a.1"])
        call = self.calls()[-1]
        self.assertEqual((call["driver"], call["--deqp-base-seed"]), (f"{self.folder}/other.json", "7"))

    def test_compiled_shaders_reach_every_worker_of_the_next_run(self):
        self.define({f"{group}.{number}": "compile" for group in "ab" for number in range(3)})
        for message in ("compiled", "cached"):
            self.run_cts("a", "b")
            self.assertEqual({result.message for result in self.results().values()}, {message})

    def test_a_bad_set_up_is_explained(self):
        self.define({"a.1": PASS, "graphicsfuzz.1": PASS})
        for arguments, text in [(["graphicsfuzz"], "fuzzing corpus"), (["dEQP-VK.graphicsfuzz.1"], "fuzzing corpus"),
                                (["graphics*"], "not a group"), (["dEQP-VK"], "not a group"), (["b"], "no case in b"),
                                (["a", "a.1"], "already part"), (["a", "--peer=nothing"], "neither a driver"),
                                (["--failed"], "cannot read the results")]:
            self.assertEqual(self.run_cts(*arguments), 2)
            self.assertIn(text, self.output)
        (self.folder / "no-device").touch()
        self.assertEqual(self.run_cts("a"), 2)
        self.assertIn("FATAL ERROR: no device", self.output)
        self.expect("a.1 Fail\n")
        self.assertEqual(self.run_cts("a"), 2)
        self.assertIn("expected-failures.txt:1", self.output)
