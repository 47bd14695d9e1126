"""The ratios as a bar chart, on a logarithmic axis that starts at parity with the fastest peer."""

import itertools
import math

from bench_runner.groups import GROUPS
from bench_runner.report import format_ratio
from bench_runner.results import Results

WIDTH, ROW_HEIGHT, TOP, PARITY_X, DOUBLING_WIDTH = 720, 19, 56, 310, 60
MARKS = (0.25, 0.5, 1, 2, 4, 8, 16, 32, 64)
FASTER_COLOUR, SLOWER_COLOUR = "#2563a8", "#c2571a"


def _x_of(ratio: float) -> float:
    return PARITY_X + DOUBLING_WIDTH * math.log2(min(max(ratio, MARKS[0]), MARKS[-1]))


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{text}</text>'


def draw_chart(results: Results) -> str:
    groups = {group.title: bars for name, group in GROUPS.items() if group.has_mean
              if (bars := [(row.name, ratio) for row in results.rows
                           if row.family == name and (ratio := results.ratio(row))])}
    bottom = TOP + ROW_HEIGHT * sum(1 + len(bars) for bars in groups.values())
    parts = [f'<rect width="{WIDTH}" height="{bottom + 12}" fill="white"/>',
             _text(12, 22, "Times as fast as the faster peer")]
    for mark in MARKS:
        x = _x_of(mark)
        parts += [f'<path d="M{x:.0f} {TOP - 6}V{bottom}" stroke="#d4d4d8"/>', _text(x, TOP - 10, f"{mark}×", "middle")]
    lines = itertools.count(TOP, ROW_HEIGHT)
    for title, bars in groups.items():
        parts.append(f'<g font-weight="bold">{_text(12, next(lines) + 14, title)}</g>')
        for (name, ratio), y in zip(bars, lines):
            end = _x_of(ratio)
            parts += [_text(24, y + 14, name),
                      f'<path d="M{PARITY_X} {y + 2}H{end:.1f}v14H{PARITY_X}z" '
                      f'fill="{FASTER_COLOUR if ratio >= 1 else SLOWER_COLOUR}"/>',
                      _text(max(end, PARITY_X) + 5, y + 14, format_ratio(ratio))]
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 12}" width="{WIDTH}" '
                      'font-family="sans-serif" font-size="13">', *parts, "</svg>\n"])
