"""Times Weir beside the newest lavapipe that Debian has and SwiftShader, and checks that their outputs agree."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from bench_runner.chart import draw_chart
from bench_runner.contestant import Contestant
from bench_runner.debian_suite import DebianSuite
from bench_runner.groups import GROUPS, UNIONS
from bench_runner.process import Failure
from bench_runner.program import SHADER_TIMEOUT_SECONDS, Program
from bench_runner.real_programs import real_programs
from bench_runner.report import format_report, format_troubles, replace_figures
from bench_runner.results import Results, read_results
from bench_runner.rows import Bench
from bench_runner.workload import Workload
from tools.host import find_driver, installed_peers, usable_cores
from tools.table import format_table


def parse_options(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD",
                        help="a workload, a group, or a pattern such as 'calls-*' (default: all)")
    parser.add_argument("--list", action="store_true", help="describe the workloads")
    parser.add_argument("--scale", type=float, default=1.0, help="multiply the vertices, draws or pixels")
    parser.add_argument("--icd", action="append", default=[], metavar="[NAME=]MANIFEST",
                        help="another peer, or an installed one's name; may be repeated")
    parser.add_argument("--no-peers", action="store_true", help="run only the peers that --icd names")
    parser.add_argument("--driver", metavar="[NAME=]MANIFEST", help="test this driver instead of the Weir just built")
    parser.add_argument("--baseline", action="append", default=[], metavar="[NAME=]MANIFEST",
                        help="another build of Weir, as a column that is no peer; may be repeated")
    parser.add_argument("--pictures", type=Path, metavar="FOLDER", help="keep each driver's pictures")
    parser.add_argument("--runs", type=int, default=1, metavar="N", help="take the median of N runs of each row")
    parser.add_argument("--timeout", type=float, metavar="SECONDS",
                        help=f"for one process (default: {SHADER_TIMEOUT_SECONDS} for a shader, {Workload.timeout} "
                             "otherwise, times any --scale above 1)")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="draw the ratios as SVG")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the results here")
    parser.add_argument("--read", type=Path, action="append", default=[], metavar="FILE",
                        help="report what --json wrote, and run nothing; a later file's rows replace an earlier one's")
    parser.add_argument("--docs", type=Path, metavar="PAGE", help="replace the figures in this Markdown page")
    parser.add_argument("--build", type=Path, default=Path("build"), help="Weir's build folder")
    options = parser.parse_intermixed_args(arguments)
    if not 0 < options.scale <= 1000:
        parser.error("--scale must be above 0, up to 1000")
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    if options.timeout is not None and not 0 < options.timeout <= 86_400:
        parser.error("--timeout must be above 0, up to a day")
    return options


def choose(groups: dict[str, str], wanted: Sequence[str]) -> set[str]:
    """Those of the workloads, given with their groups, that the command line asks for."""
    chosen: set[str] = set()
    for word in wanted or ["*"]:
        matches = {name for name, group in groups.items()
                   if fnmatchcase(name, word) or group in UNIONS.get(word, (word,))}
        if not matches:
            known = [*groups, *dict.fromkeys(groups.values()), *UNIONS]
            raise ValueError(f"no workload or group is called {word}; there are: {', '.join(known)}")
        chosen |= matches
    return chosen | {"memcpy"} if "particles" in chosen else chosen


def choose_workloads(program: Program, suite: DebianSuite, options: argparse.Namespace) -> list[Workload]:
    workloads = [*program.workloads(), *real_programs(program, suite, options.build.resolve() / "bench" / "node"),
                 *program.shader_workloads()]
    chosen = choose({workload.name: workload.group for workload in workloads}, options.workloads)
    return [workload for group in GROUPS for workload in workloads
            if workload.group == group and workload.name in chosen]


def choose_drivers(suite: DebianSuite, options: argparse.Namespace) -> tuple[list[Contestant], list[str]]:
    """The drivers, from the one under test on, and the names of the baselines among them."""
    def find(text: str) -> Contestant:
        if text.lower() == "lavapipe" and (newest := suite.lavapipe()):
            return newest
        driver = find_driver(text)
        return Contestant(driver.name, driver.manifest)

    subject = find(options.driver or f"weir={options.build / 'weir_icd.json'}")
    baselines = [find(text if "=" in text else f"baseline={text}") for text in options.baseline]
    peers = {}
    if not options.no_peers:
        newest = suite.lavapipe()
        peers = {peer.name: Contestant(peer.name, peer.manifest) for peer in installed_peers()}
        peers |= {newest.name: newest} if newest else {}
    drivers = list(dict.fromkeys([subject, *baselines, *(peers[name] for name in sorted(peers)),
                                  *map(find, options.icd)]))
    if len({driver.name for driver in drivers}) < len(drivers):
        raise ValueError("two drivers have one name: tell them apart with NAME=MANIFEST")
    return drivers, [baseline.name for baseline in baselines]


def describe_machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    settings = [f"`{name}={os.environ[name]}`" for name in ("WEIR_CPU", "WEIR_THREADS", "WEIR_TIER", "WEIR_DEBUG")
                if name in os.environ]
    return ", ".join([f"Cores: {usable_cores()} of {model[1] if model else 'an unknown CPU'}", *settings])


def measure(program: Program, suite: DebianSuite, options: argparse.Namespace) -> Results:
    workloads = choose_workloads(program, suite, options)
    drivers, baselines = choose_drivers(suite, options)
    for index, driver in enumerate(drivers):
        print(f"{driver.name}: ", end="", file=sys.stderr, flush=True)
        drivers[index] = replace(driver, device=program.device(driver))
        print(drivers[index].device, file=sys.stderr)
    results = Results({driver.name: driver.device for driver in drivers}, baselines, options.scale, describe_machine())
    bench = Bench(drivers, results, options.pictures, options.runs, options.timeout)
    for workload in workloads:
        row = bench.add_row(workload)
        cells = {name: f"{time:.2f} ms" for name, time in row.milliseconds.items()} | row.outcomes
        print(f"{row.name}:", ", ".join(f"{name} {cell}" for name, cell in cells.items()), file=sys.stderr)
        if options.json:  # A run that is interrupted keeps its rows.
            results.save(options.json)
    return results


def read(options: argparse.Namespace) -> Results:
    results, *later = map(read_results, options.read)
    for other in later:
        results.replace_rows(other)
    chosen = choose({row.name: row.family for row in results.rows}, options.workloads)
    results.rows = [row for row in results.rows if row.name in chosen]
    if options.json:
        results.save(options.json)
    return results


def run(options: argparse.Namespace) -> int:
    program = Program(options.build / "bench" / "weir_bench")
    suite = DebianSuite(options.build / "bench" / "testing")
    if options.list:
        workloads = choose_workloads(program, suite, options)
        names = format_table([[workload.name, workload.group] for workload in workloads]).splitlines()
        print("\n".join(f"{name}  {workload.description}" for name, workload in zip(names, workloads)))
        return 0

    results = read(options) if options.read else measure(program, suite, options)
    report = format_report(results)
    print(f"\n{report}\n\n{format_troubles(results)}".rstrip())
    if options.chart:
        options.chart.write_text(draw_chart(results))
    if options.docs:
        if options.chart:
            report = f"![The ratios below]({os.path.relpath(options.chart, options.docs.parent)})\n\n{report}"
        replace_figures(options.docs, report)
    return int(any(row.faults for row in results.rows))


def main(arguments: Sequence[str]) -> int:
    try:
        return run(parse_options(arguments))
    except (Failure, ValueError, OSError) as error:
        print(f"./dev bench: {error}", file=sys.stderr)
        return 2
