"""The results as Markdown, whose columns also line up in a terminal."""

import statistics
from collections.abc import Iterable, Sequence
from pathlib import Path

from bench_runner.groups import GROUPS
from bench_runner.results import Results, Row
from bench_runner.rows import FORCED_TIERS
from bench_runner.shaders import GROWTH_FACTORS

NOTHING = "–"
FIGURES_START, FIGURES_END = "<!-- figures -->", "<!-- end of figures -->"
# The first of each pair is judged by the second's time.
_YARDSTICKS = {"particles": "memcpy", "upload-bc7": "upload-plain", "tiled-product": "tiled-product-unrolled"}


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, *rows]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    return "\n".join("| " + " | ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]) + " |"
                     for label, *cells in lines)


def _number(value: float) -> str:
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}" if value >= 0.1 else f"{value:.2g}"


def format_ratio(ratio: float | None) -> str:
    return NOTHING if ratio is None else _number(ratio) + "×"


def _quotient(value: float | None, by: float | None) -> str:
    return format_ratio(value / by if value is not None and by else None)


def _time(row: Row, name: str) -> str:
    if name not in row.milliseconds:
        return row.outcomes.get(name, NOTHING)
    memory = f" ({row.megabytes[name]:.1f} MB)" if row.family == "growth" and name in row.megabytes else ""
    return _number(row.milliseconds[name]) + memory


def _verdict(row: Row) -> str:
    return "FAULT" if row.faults else "agree" if row.agreements else "unchecked"


def _mean(ratios: Iterable[float | None]) -> str:
    known = [ratio for ratio in ratios if ratio]
    return format_ratio(statistics.geometric_mean(known) if known else None)


def _summary(results: Results, groups: dict[str, list[Row]]) -> str:
    lines = []
    for group, rows in groups.items():
        if GROUPS[group].has_mean:
            ratios = {row.name: ratio for row in rows if (ratio := results.ratio(row))}
            lowest = min(ratios, key=ratios.__getitem__, default=None)
            lines.append([GROUPS[group].title,
                          str(len(rows)) if len(ratios) == len(rows) else f"{len(ratios)} of {len(rows)}",
                          _mean(ratios.values()), f"{format_ratio(ratios[lowest])} `{lowest}`" if lowest else NOTHING,
                          *(_mean(results.speedup(row, [name]) for row in rows) for name in results.baselines)])
    header = ["Group", "Rows", "Geometric mean", "Lowest", *(f"Against {name}" for name in results.baselines)]
    return _table(header, lines) if lines else ""


def _times(results: Results, rows: list[Row]) -> str:
    first, *others = results.devices
    header = ["Workload", f"{first}, {GROUPS[rows[0].family].unit}", *others, "Ratio",
              *(f"Against {name}" for name in results.baselines), "Outputs"]
    return _table(header, ([f"`{row.name}`", *(_time(row, name) for name in results.devices),
                            format_ratio(results.ratio(row)),
                            *(format_ratio(results.speedup(row, [name])) for name in results.baselines), _verdict(row)]
                           for row in rows))


def _tiers(results: Results, rows: list[Row]) -> str:
    forced = [f"{results.subject} {tier}" for tier in FORCED_TIERS]
    names = [results.subject, *forced, *results.baselines]
    header = ["Workload", f"{names[0]}, ms", *names[1:], "Default over the better tier", "Outputs"]
    return _table(header, ([f"`{row.name}`", *(_time(row, name) for name in names),
                            _quotient(1, results.speedup(row, forced)), _verdict(row)] for row in rows))


def _growth(results: Results, rows: list[Row]) -> str:
    """How the time and the memory of the driver under test grow from a family's smallest shader."""
    smallest, *larger = GROWTH_FACTORS
    by_name = {row.name: row for row in rows}
    times, peaks = ({name: getattr(row, field).get(results.subject) for name, row in by_name.items()}
                    for field in ("milliseconds", "megabytes"))
    families = dict.fromkeys(name.rpartition("-")[0] for name in by_name)
    header = [f"Growth on {results.subject}", *(f"{what} at {n}×" for what in ("Time", "Memory") for n in larger)]
    lines = [[f"`{family}`", *(_quotient(values.get(f"{family}-{n}x"), values.get(f"{family}-{smallest}x"))
                               for values in (times, peaks) for n in larger)] for family in families]
    return _table(header, lines)


def _yardsticks(results: Results, rows: list[Row]) -> list[str]:
    times = {row.name: row.milliseconds.get(results.subject) for row in results.rows}
    return [f"On {results.subject}, `{row.name}` takes {_quotient(times[row.name], limit)} the time of `{other}` "
            f"({_number(limit)} ms)." for row in rows
            if times[row.name] and (other := _YARDSTICKS.get(row.name)) and (limit := times.get(other))]


def format_report(results: Results) -> str:
    groups = {group: rows for group in GROUPS if (rows := [row for row in results.rows if row.family == group])}
    if "capture" in groups:  # The yardstick under its table shows the limit.
        groups.pop("limit", None)
    setting = [results.machine, f"`--scale {results.scale:g}`" if results.scale != 1 else "",
               *(f"{name}: {device}" for name, device in results.devices.items())]
    parts = ["\n".join(f"- {line}" for line in setting if line), _summary(results, groups)]
    for group, rows in groups.items():
        parts += [f"### {GROUPS[group].title}", (_tiers if group == "tiers" else _times)(results, rows),
                  _growth(results, rows) if group == "growth" else "", *_yardsticks(results, rows)]
    return "\n\n".join(filter(None, parts))


def format_troubles(results: Results) -> str:
    return "\n".join(f"{row.name}: {line}" for row in results.rows for line in row.notes + row.faults)


def replace_figures(page: Path, figures: str) -> None:
    before, _, rest = page.read_text().partition(FIGURES_START)
    _, end, after = rest.partition(FIGURES_END)
    if not end:
        raise ValueError(f"{page} needs the lines {FIGURES_START} and {FIGURES_END}")
    page.write_text(f"{before}{FIGURES_START}\n\n{figures}\n\n{FIGURES_END}{after}")
