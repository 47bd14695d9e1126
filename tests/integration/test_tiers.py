"""LLVM runs only for code that is hot, and a dispatch need not end before it benefits."""

from harness import IntegrationTest


class TiersTest(IntegrationTest):
    def test_a_short_draw_optimises_nothing(self):
        names = {event["name"] for event in self.trace_of("Scenario.TroubledCaptures")}
        self.assertEqual(["compile" in names, "optimise" in names], [True, False])

    def test_a_few_long_workgroups_are_optimised_within_their_dispatch(self):
        events = [event for event in self.trace_of("Scenario.LongWorkgroups", WEIR_THREADS=1) if event["ph"] in "BE"]
        open_spans, ended = {}, []
        for event in events:
            if event["ph"] == "B":
                open_spans.setdefault(event["tid"], []).append(event["name"])
            else:
                ended.append(open_spans[event["tid"]].pop())
        self.assertIn("workgroups", ended[ended.index("optimise"):ended.index("dispatch")])

    def test_the_quick_tier_never_optimises(self):
        events = self.trace_of("Scenario.LongWorkgroups", WEIR_TIER="quick")
        self.assertNotIn("optimise", {event["name"] for event in events})
