"""The checked-in summary of a group: counts by subgroup, and how they were obtained."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from cts_runner.results import NOT_SUPPORTED, PASS, STATUSES, Result, RunnerError, is_within, results_within
from tools.table import format_table

LOOSE_CASES = "(cases)"
_TOTAL = "(total)"

Counts = Mapping[str, Counter[str]]


@dataclass(frozen=True)
class Summary:
    group: str
    cts_version: str
    command: str
    group_size: int
    counts: Counts

    @property
    def is_whole(self) -> bool:
        return sum(counts.total() for counts in self.counts.values()) == self.group_size

    def write(self, folder: Path) -> None:
        header = f"CTS: {self.cts_version}\nCommand: {self.command}\nCases in the group: {self.group_size}\n"
        folder.mkdir(exist_ok=True)
        (folder / f"{self.group}.txt").write_text(f"{header}\n{format_counts('Subgroup', self.counts)}\n")


def read_summary(path: Path) -> Summary:
    try:
        header, table = path.read_text().split("\n\n")
        fields = dict(line.split(": ", 1) for line in header.splitlines())
        (_, *statuses), *rows = (line.split() for line in table.splitlines())
        counts = {name: Counter(dict(zip(statuses, map(int, cells), strict=True))) for name, *cells in rows}
        counts.pop(_TOTAL, None)
        return Summary(path.stem, fields["CTS"], fields["Command"], int(fields["Cases in the group"]), counts)
    except (ValueError, KeyError) as error:
        raise RunnerError(f"{path} is not a summary: {error}") from error


def subgroup_of(case: str, group: str) -> str:
    name, dot, _ = case[len(group) + 1:].partition(".")
    return name if dot else LOOSE_CASES


def count_by_subgroup(results: Iterable[Result], group: str) -> Counts:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for result in results_within(results, group):
        counts[subgroup_of(result.case, group)][result.status] += 1
    return dict(sorted(counts.items()))


def format_counts(title: str, counts: Counts) -> str:
    total = sum(counts.values(), Counter[str]())
    statuses = [status for status in STATUSES if total[status] or status in (PASS, NOT_SUPPORTED, "Fail")]
    rows = {**counts, _TOTAL: total} if len(counts) > 1 else counts
    return format_table([[title, *statuses], *([name, *(str(row[s]) for s in statuses)] for name, row in rows.items())])


def changed_counts(stored: Summary, current: Summary) -> list[str]:
    """Counts compare only between runs of the same cases."""
    if (stored.command, stored.group_size) != (current.command, current.group_size):
        return []
    changes = []
    for name in sorted({*stored.counts, *current.counts}):
        before, now = stored.counts.get(name, Counter()), current.counts.get(name, Counter())
        changes += [f"{stored.group}.{name}: {now[status]} {status}, but the summary has {before[status]}"
                    for status in STATUSES if before[status] != now[status]]
    return changes


def new_skips(stored: Summary, results: Iterable[Result]) -> dict[str, str]:
    """Where a whole subgroup ran with nothing skipped, any sample or shard of it must skip nothing."""
    if not stored.is_whole:
        return {}
    complete = {name for name, counts in stored.counts.items() if not counts[NOT_SUPPORTED]}
    return {result.case: f"{NOT_SUPPORTED} ({result.message}), but the summary of {stored.group} has it running"
            for result in results if result.status == NOT_SUPPORTED and is_within(result.case, stored.group)
            and subgroup_of(result.case, stored.group) in complete}
