"""The ways of looking inside: frame dumps, capture reports, shader dumps, the timeline, and warnings."""

from collections import defaultdict

from harness import IntegrationTest, read_png


class ViewsTest(IntegrationTest):
    def test_every_view_is_off_by_default(self):
        for case in ("Scenario.TroubledCaptures", "PresentationTest.ImagesTakeTurns"):
            self.assertEqual(self.run_case(case), [])
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_each_presented_frame_becomes_a_png(self):
        self.run_case("PresentationTest.ImagesTakeTurns", WEIR_DUMP_FRAMES="new/frames")
        frames = sorted((self.folder / "new/frames").iterdir())
        self.assertEqual([frame.name for frame in frames], [f"frame-{number:06}.png" for number in range(8)])
        for number, frame in enumerate(frames):
            self.assertEqual(read_png(frame), [[(255, 51 * (number % 4), 0)] * 5] * 3)

    def test_captures_are_explained(self):
        log = self.run_case("Scenario.TroubledCaptures", WEIR_DEBUG="xfb")
        self.assertEqual(log[:4], [
            "capture 1: 1 draw",
            "capture 1: buffer 0: stream 0, stride 20, bytes 0-7 12-15; range of 130 bytes; counter 0 -> 120; "
            "OVERFLOWED",
            "capture 1: buffer 1: stream 0, stride 4, bytes 0-3; NOT BOUND",
            "capture 1: stream 0: 2 primitives written, 4 needed"])
        self.assertIn("capture 2: 1 draw, nothing captured: no whole primitive came out", log)
        self.assertIn("capture 3: nothing captured: there was no draw with any vertices", log)
        self.assertIn("transform feedback is not active", log[-1])

    def test_shaders_are_dumped_in_five_forms(self):
        self.run_case("Scenario.LabelledDraw", WEIR_DUMP_SHADERS="dump", WEIR_TIER="optimized")
        for extension, expected in (("spvasm", "OpEntryPoint Fragment"), ("glsl", "void main()"),
                                    ("ir", "shader function1("), ("ll", "define void @routine"), ("s", "retq")):
            (file,) = (self.folder / "dump").glob(f"fragment-*.{extension}")
            self.assertIn(expected, file.read_text())

    def test_the_timeline_nests_work_under_labels(self):
        events = self.trace_of("Scenario.LabelledDraw")
        stacks, paths = defaultdict(list), set()
        for event in events:
            if event["ph"] == "B":
                stacks[event["tid"]].append(event["name"])
                paths.add(tuple(stacks[event["tid"]]))
            elif event["ph"] == "E":
                stacks[event["tid"]].pop()
        self.assertFalse(any(stacks.values()))
        label = ("frame", 'a "pass"\\\n\xe9\xff')
        self.assertLessEqual({("submit",), ("compile",), (*label, "draw", "vertex"), (*label, "draw", "set-up"),
                              (*label, "rasterize")}, paths)
        self.assertIn("tile", {path[-1] for path in paths})
        self.assertIn({"name": "queue"}, [event["args"] for event in events if event["ph"] == "M"])
        (draw,) = (event for event in events if event["name"] == "draw")
        self.assertIn("pipeline 'fill'", draw["args"]["details"])

    def test_a_mistyped_setting_gets_one_warning(self):
        (name,) = self.run_case("Scenario.LabelledDraw", WEIR_THREAD="2")
        self.assertRegex(name, "unknown variable WEIR_THREAD; valid names:.* WEIR_THREADS .*WEIR_TRACE")
        for variable, value, valid in (("WEIR_CPU", "avx", "sse4, avx2, avx512"), ("WEIR_THREADS", "0", "1 to 256"),
                                       ("WEIR_DEBUG", "xfb,",
                                        "xfb, perf, assert, no-FAST-PATH, or several with commas")):
            self.assertEqual(self.run_case("Scenario.TroubledCaptures", **{variable: value}),
                             [f"ignoring {variable}={value}; valid values: {valid}"])
