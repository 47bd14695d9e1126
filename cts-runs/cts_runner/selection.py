"""Which cases run, and how they are dealt to processes."""

import hashlib
import itertools
import math
import re
from collections import defaultdict
from collections.abc import Sequence

from cts_runner.results import PACKAGE, RunnerError, is_within

# Starting a process means building a group's case tree, which takes longer than running this many cases.
MIN_CHUNK = 100
CHUNKS_PER_JOB = 2


def top_group(case: str) -> str:
    return case.partition(".")[0]


def parse_groups(texts: Sequence[str]) -> list[str]:
    groups = list(dict.fromkeys(text.removeprefix(PACKAGE + ".").removesuffix(".*") for text in texts))
    for group in groups:
        if not re.fullmatch(r"[\w-]+(\.[\w-]+)*", group, re.ASCII) or group == PACKAGE:
            raise RunnerError(f"'{group}' is not a group: give a dotted prefix such as transform_feedback.simple")
        if top_group(group) == "graphicsfuzz":
            raise RunnerError("the graphicsfuzz group is an outside fuzzing corpus, which this project does not use")
    for inner, outer in itertools.permutations(groups, 2):
        if is_within(inner, outer):
            raise RunnerError(f"{inner} is already part of {outer}")
    return groups


def sample(cases: Sequence[str], count: int, seed: int) -> list[str]:
    """Ranking by hash keeps a sample the same on any Python, and makes a larger one contain a smaller one."""
    ranked = sorted(cases, key=lambda case: hashlib.blake2b(f"{seed}:{case}".encode(), digest_size=8).digest())
    chosen = set(ranked[:count])
    return [case for case in cases if case in chosen]


def sample_subgroups(cases: Sequence[str], group: str, depth: int, count: int, seed: int) -> list[str]:
    """Samples each subgroup that is `depth` names below the group. Cases nearer the top go by the group they are in."""
    subgroups = defaultdict(list)
    for case in cases:
        subgroups[tuple(case.removeprefix(group).split(".")[1:-1][:depth])].append(case)
    chosen = {case for members in subgroups.values() for case in sample(members, count, seed)}
    return [case for case in cases if case in chosen]


def part(cases: Sequence[str], index: int, count: int) -> list[str]:
    """One of `count` contiguous, nearly equal parts; `index` starts at 0."""
    return list(cases[len(cases) * index // count:len(cases) * (index + 1) // count])


def chunks(cases: Sequence[str], jobs: int) -> list[list[str]]:
    """Runs of neighbouring cases, each within one top-level group, the longest first."""
    size = max(MIN_CHUNK, math.ceil(len(cases) / (jobs * CHUNKS_PER_JOB)))
    result = []
    for _, members in itertools.groupby(sorted(cases, key=top_group), key=top_group):
        group = list(members)
        count = math.ceil(len(group) / size)
        result += [part(group, index, count) for index in range(count)]
    return sorted(result, key=len, reverse=True)
