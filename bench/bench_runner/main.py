"""Times Weir beside each installed peer, and checks that their outputs agree."""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path

from bench_runner.chart import draw_chart
from bench_runner.program import Failure, Program
from bench_runner.report import Report
from bench_runner.rows import Bench, Row, all_rows
from tools.host import Driver, find_driver, installed_peers
from tools.table import format_table


def parse_options(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help="a workload or a family (default: all)")
    parser.add_argument("--list", action="store_true", help="describe the workloads")
    parser.add_argument("--scale", type=float, default=1.0, help="multiply the vertices, draws or pixels")
    parser.add_argument("--icd", action="append", default=[], metavar="[NAME=]MANIFEST",
                        help="another peer, or an installed one's name; may be repeated")
    parser.add_argument("--no-peers", action="store_true", help="run only the peers that --icd names")
    parser.add_argument("--driver", metavar="[NAME=]MANIFEST", help="test this driver instead of the Weir just built")
    parser.add_argument("--pictures", type=Path, metavar="FOLDER", help="keep each driver's pictures")
    parser.add_argument("--runs", type=int, default=1, metavar="N", help="take the median of N runs of each row")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="draw the ratios as SVG")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the results here")
    parser.add_argument("--build", type=Path, default=Path("build"), help="Weir's build folder")
    options = parser.parse_intermixed_args(arguments)
    if not 0 < options.scale <= 1000:
        parser.error("--scale must be above 0, up to 1000")
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    return options


def choose_rows(rows: list[Row], names: Sequence[str]) -> list[Row]:
    known = list(dict.fromkeys([row.name for row in rows] + [row.family for row in rows]))
    for name in names:
        if name not in known:
            raise ValueError(f"no workload or family is called {name}; there are: {', '.join(known)}")
    chosen = {row.name for row in rows if not names or row.name in names or row.family in names}
    return [row for row in rows if row.name in chosen or (row.name == "memcpy" and "particles" in chosen)]


def choose_drivers(options: argparse.Namespace) -> list[Driver]:
    subject = find_driver(options.driver or f"weir={options.build / 'weir_icd.json'}")
    peers = [*([] if options.no_peers else installed_peers()), *map(find_driver, options.icd)]
    drivers = list(dict.fromkeys([subject, *peers]))
    if len({driver.name for driver in drivers}) < len(drivers):
        raise ValueError("two drivers have one name: tell them apart with NAME=MANIFEST")
    return drivers


def run(options: argparse.Namespace) -> int:
    program = Program(options.build / "bench" / "weir_bench")
    rows = choose_rows(all_rows(program.workloads()), options.workloads)
    if options.list:
        names = format_table([[row.name, row.family] for row in rows]).splitlines()
        print("\n".join(f"{name}  {row.workload.description}" for name, row in zip(names, rows)))
        return 0

    bench = Bench(program, choose_drivers(options), options.scale, options.pictures, options.runs)
    devices = {}
    for driver in bench.drivers:
        print(f"{driver.name}: ", end="", flush=True)
        devices[driver.name] = program.device(driver.environment())
        print(devices[driver.name], flush=True)
    for row in rows:
        bench.fill(row)
        print(f"{row.name}:", ", ".join(f"{name} {time:.2f} ms" for name, time in row.milliseconds.items()),
              file=sys.stderr)

    report = Report(devices, rows)
    print("\n" + report.text())
    if options.chart:
        options.chart.write_text(draw_chart(report))
    if options.json:
        options.json.write_text(json.dumps({"scale": options.scale, **report.data()}, indent=2) + "\n")
    return int(any(row.faults for row in rows))


def main(arguments: Sequence[str]) -> int:
    try:
        return run(parse_options(arguments))
    except (Failure, ValueError, OSError) as error:
        print(f"./dev bench: {error}", file=sys.stderr)
        return 2
