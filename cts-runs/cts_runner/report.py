"""What a person sees during a run and after it."""

import re
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from cts_runner.results import NOT_SUPPORTED, Result, results_within
from cts_runner.summary import count_by_subgroup, format_counts

COMMON_MESSAGES = 12
LISTED_CHANGES = 20
_NUMBER = re.compile(r"(?<![\w:])-?(0x[0-9a-fA-F]+|\d+(\.\d+)?)\b")


class Progress:
    """One line that rewrites itself on a terminal, and a line now and then in a log."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._done: set[str] = set()
        self._failed = 0
        self._on_terminal = sys.stderr.isatty()
        self._started = self._shown = time.monotonic()

    def add(self, result: Result) -> None:
        self._done.add(result.case)
        self._failed += result.failed
        if time.monotonic() - self._shown >= (0.25 if self._on_terminal else 30):
            self._show("\r" if self._on_terminal else "\n")

    def finish(self) -> None:
        self._show("\n")

    def _show(self, end: str) -> None:
        self._shown = time.monotonic()
        minutes, seconds = divmod(int(self._shown - self._started), 60)
        print(f"{len(self._done)}/{self._total} cases, {self._failed} failed, {minutes}:{seconds:02}", end=end,
              file=sys.stderr, flush=True)


def common_messages(title: str, results: Iterable[Result]) -> str:
    """Messages that differ only in their numbers count as one."""
    alike = defaultdict(list)
    for result in results:
        alike[result.status, _NUMBER.sub("#", result.message)].append(result)
    if not alike:
        return ""
    lines = [f"{title} ({len(alike)} distinct):"]
    for members in sorted(alike.values(), key=len, reverse=True)[:COMMON_MESSAGES]:
        first = members[0]
        lines += [f"{len(members):7}  {first.status}: {first.message[:200]}", f"{'':9}e.g. {first.case}"]
        lines += [f"{'':9}| {line[:200]}" for line in first.output.splitlines()[-2:]]
    return "\n".join(lines)


def describe_run(groups: Sequence[str], results: Sequence[Result]) -> str:
    if len(groups) == 1:
        table = format_counts(groups[0], count_by_subgroup(results, groups[0]))
    else:
        table = format_counts("Group", {
            group: Counter(result.status for result in results_within(results, group)) for group in groups})
    sections = [table,
                common_messages("Reasons for NotSupported", (r for r in results if r.status == NOT_SUPPORTED)),
                common_messages("Failures", (result for result in results if result.failed))]
    return "\n\n".join(filter(None, sections))


def describe_changes(changes: Sequence[str]) -> str:
    if not changes:
        return "No change from the expectations."
    lines = [f"Changes from the expectations ({len(changes)}):", *changes[:LISTED_CHANGES]]
    return "\n  ".join(lines + ["..."] * (len(changes) > LISTED_CHANGES))
