"""The command line."""

import argparse
import os
import re
from collections.abc import Sequence
from pathlib import Path

from tools.host import usable_cores

RECORDS = Path(__file__).resolve().parents[1]


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


def _shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)/(\d+)", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise argparse.ArgumentTypeError(f"'{text}' is not I/N with I from 1 to N")
    return int(match[1]), int(match[2])


def parse_options(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev cts", description="Runs groups of the Vulkan CTS: see docs/cts.md.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help="a dotted prefix, such as transform_feedback.simple")
    parser.add_argument("--deqp", type=Path, default=os.environ.get("DEQP_VK"), help="deqp-vk (default: $DEQP_VK)")
    parser.add_argument("--build", type=Path, default=RECORDS.parent / "build", help="Weir's build folder")
    parser.add_argument("--peer", help="run this driver instead: lavapipe, swiftshader or a manifest's path")

    cases = parser.add_argument_group("choosing cases")
    cases.add_argument("--sample", type=_positive, metavar="N", help="run at most N cases of each group")
    cases.add_argument("--depth", type=_positive, metavar="D",
                       help="take the sample from every subgroup that is D names below each group")
    cases.add_argument("--seed", type=int, default=1, help="the sample's seed (default: 1)")
    cases.add_argument("--shard", type=_shard, metavar="I/N", help="run part I of N of each group")
    cases.add_argument("--failed", action="store_true", help="run the cases that failed in the last run")

    running = parser.add_argument_group("running")
    running.add_argument("--jobs", type=_positive, default=usable_cores(), help="processes (default: one a core)")
    running.add_argument("--timeout", type=float, default=120, metavar="SECONDS", help="for one case (default: 120)")
    running.add_argument("--deqp-base-seed", type=int, default=0, metavar="N", help="the CTS's own seed")
    running.add_argument("--deqp-arg", action="append", default=[], metavar="ARG",
                         help="another argument for deqp-vk, as in --deqp-arg=--deqp-validation=enable")

    output = parser.add_argument_group("output")
    output.add_argument("--results", type=Path, metavar="FILE", help="default: cts/DRIVER.jsonl in the build folder")
    output.add_argument("--junit", type=Path, metavar="FILE", help="write JUnit XML")
    output.add_argument("--logs", type=Path, metavar="FOLDER", help="keep the CTS's logs, with images and shaders")
    output.add_argument("--update", action="store_true", help="rewrite the groups' checked-in summaries")
    output.add_argument("--cts-version", metavar="NAME", help="for the summaries, where deqp-vk does not know its own")
    output.add_argument("--records", type=Path, default=RECORDS, metavar="FOLDER",
                        help="where the expected failures and summaries are (default: cts-runs)")

    options = parser.parse_intermixed_args(arguments)
    if not options.deqp:
        parser.error("give the path of deqp-vk with --deqp or DEQP_VK")
    if not options.groups and not options.failed:
        parser.error("name a group, or use --failed")
    if options.depth and not options.sample:
        parser.error("--depth needs --sample, for the number of cases of each subgroup")
    if not options.timeout > 0:
        parser.error("--timeout must be positive")
    if options.update and (options.peer or options.shard or options.failed):
        parser.error("--update records Weir on whole groups or samples: not with --peer, --shard or --failed")
    return options
