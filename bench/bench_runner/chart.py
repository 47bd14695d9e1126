"""The ratios as a bar chart, on a logarithmic axis that starts at parity with the fastest peer."""

import math

from bench_runner.report import Report

WIDTH, ROW_HEIGHT, TOP, PARITY_X, DOUBLING_WIDTH = 720, 22, 56, 230, 88
COLOURS = {"capture": "#2563a8", "render": "#c2571a"}
OTHER_COLOUR = "#6b7280"


def _x_of(ratio: float) -> float:
    return PARITY_X + DOUBLING_WIDTH * math.log2(min(max(ratio, 0.6), 32))


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{text}</text>'


def draw_chart(report: Report) -> str:
    bars = [(row, ratio) for row in report.rows if (ratio := report.ratio(row, count_newer_mesa=True))]
    bottom = TOP + ROW_HEIGHT * len(bars)
    parts = [f'<rect width="{WIDTH}" height="{bottom + 12}" fill="white"/>',
             _text(12, 22, "Times as fast as the fastest peer, with Mesa 24.3's gains counted in")]
    for ratio_mark in (1, 2, 4, 8, 16, 32):
        x = _x_of(ratio_mark)
        parts += [f'<path d="M{x:.0f} {TOP - 6}V{bottom}" stroke="#d4d4d8"/>',
                  _text(x, TOP - 10, f"{ratio_mark}×", "middle")]
    for index, (row, ratio) in enumerate(bars):
        y, end = TOP + ROW_HEIGHT * index, _x_of(ratio)
        parts += [_text(12, y + 14, row.name),
                  f'<path d="M{PARITY_X} {y + 2}H{end:.1f}v16H{PARITY_X}z" '
                  f'fill="{COLOURS.get(row.family, OTHER_COLOUR)}"/>',
                  _text(max(end, PARITY_X) + 5, y + 14, f"{ratio:.1f}×")]
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 12}" width="{WIDTH}" '
                      'font-family="sans-serif" font-size="13">', *parts, "</svg>\n"])
