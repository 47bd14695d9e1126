"""Ratios, and the table that shows them."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from bench_runner.rows import Row
from tools.table import format_table

# Milliseconds of lavapipe 22.3.6 and 24.3.0 on two Zen 4 cores, measured with another program of the same workloads.
MESA_TIMES = {
    "particles": (226, 69), "skinning": (83, 97), "geometry": (37, 31), "tessellation": (471, 196),
    "capture-draws": (36, 46), "small-triangles": (288, 250), "depth-layers": (103, 101), "msaa": (168, 168),
    "blend": (79, 102), "quad-draws": (231, 210), "ray-march": (24, 24), "matrix": (311, 118),
    "pipelines": (1367, 970), "first-triangle": (277, 202),
}
FAMILY_TITLES = {"capture": "Capture", "render": "Rendering and compute"}


def newer_mesa_gain(row: Row) -> float:
    old, new = MESA_TIMES.get(row.name, (1, 1))
    return max(1.0, old / new)


@dataclass(frozen=True)
class Report:
    devices: dict[str, str]  # each driver's description; the first is the one under test
    rows: Sequence[Row]

    @property
    def subject(self) -> str:
        return next(iter(self.devices))

    def ratio(self, row: Row, *, count_newer_mesa: bool) -> float | None:
        """How many times as fast as the fastest peer."""
        peers = [time / (newer_mesa_gain(row) if count_newer_mesa and "Mesa 22.3" in self.devices[name] else 1)
                 for name, time in row.milliseconds.items() if name != self.subject]
        return min(peers) / row.milliseconds[self.subject] if peers and self.subject in row.milliseconds else None

    def text(self) -> str:
        header = ["Workload", *(f"{name} ms" for name in self.devices), "Ratio", "With Mesa 24.3", "Outputs"]
        table = format_table([header, *(self._cells(row) for row in self.rows if row.family != "limit")])
        legend = ("Ratio is the fastest peer's time over " + self.subject + "'s. The next column is an estimate: it "
                  "first divides a time of\nMesa 22.3 by how much faster Mesa 24.3 was on that kind of work.")
        faults = [f"{row.name}: {fault}" for row in self.rows for fault in row.faults]
        return "\n\n".join(filter(None, [table, "\n".join(self._means() + self._limit()), legend, "\n".join(faults)]))

    def data(self) -> dict[str, object]:
        rows = [{"name": row.name, "family": row.family, "milliseconds": row.milliseconds,
                 "ratio": self.ratio(row, count_newer_mesa=False),
                 "ratio_with_mesa_24_3": self.ratio(row, count_newer_mesa=True),
                 "agreements": row.agreements, "faults": row.faults} for row in self.rows]
        return {"devices": self.devices, "rows": rows}

    def _cells(self, row: Row) -> list[str]:
        times = [f"{row.milliseconds[name]:.2f}" if name in row.milliseconds else "FAILED" if name in row.failed
                 else "-" for name in self.devices]
        ratios = [self.ratio(row, count_newer_mesa=newer) for newer in (False, True)]
        outputs = "FAULT" if row.faults else "agree" if row.agreements else "unchecked"
        return [row.name, *times, *(f"{ratio:.2f}x" if ratio else "-" for ratio in ratios), outputs]

    def _means(self) -> list[str]:
        lines = []
        for family, title in FAMILY_TITLES.items():
            rows = [row for row in self.rows if row.family == family]
            plain, newer = ([ratio for row in rows if (ratio := self.ratio(row, count_newer_mesa=count))]
                            for count in (False, True))
            if len(plain) > 1:
                lines.append(f"{title}, geometric mean of {len(plain)}: {statistics.geometric_mean(plain):.2f}x, "
                             f"or {statistics.geometric_mean(newer):.2f}x with Mesa 24.3")
        return lines

    def _limit(self) -> list[str]:
        times = {row.name: row.milliseconds.get(self.subject) for row in self.rows}
        copy, particles = times.get("memcpy"), times.get("particles")
        if not copy:
            return []
        return [f"memcpy on all cores: {copy:.2f} ms" + (f"; particles take {particles / copy:.2f}x that" if particles
                                                         else "")]
