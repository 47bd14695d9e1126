"""Calls weir_bench, a fresh process each time."""

import subprocess
from dataclasses import replace
from functools import partial
from pathlib import Path

from bench_runner.contestant import Contestant
from bench_runner.process import Failure, call
from bench_runner.results import Outcome
from bench_runner.shaders import GROWING_SHADERS, HARD_SHADERS, Shader
from bench_runner.workload import Sample, Trial, Workload

# A cold workload gives one time a process, so its median is over processes.
COLD_PROCESSES = 3
SHADER_TIMEOUT_SECONDS = 5
_DISAGREES = 1
_UNSUPPORTED = 3


class Program:
    def __init__(self, path: Path) -> None:
        self._path = path.resolve()

    def workloads(self) -> list[Workload]:
        """Those that are built in, and the cold ones again with disk caches."""
        workloads, cached = [], []
        for line in call([self._path, "list"]).stdout.splitlines():
            name, group, description = line.split(maxsplit=2)
            workload = Workload(name, group, description, partial(self._run, name), partial(self.compare, name),
                                processes=COLD_PROCESSES if group == "cold" else 1)
            workloads.append(workload)
            if group == "cold":
                cached.append(replace(workload, name=f"{name}-cached", group="cached", cached=True))
        return workloads + cached

    def shader_workloads(self) -> list[Workload]:
        return [Workload(shader.name, group, shader.description, partial(self._run_shader, shader), _compare_hashes,
                         SHADER_TIMEOUT_SECONDS, after=shader.smaller)
                for group, shaders in (("shaders", HARD_SHADERS), ("growth", GROWING_SHADERS)) for shader in shaders]

    def device(self, driver: Contestant) -> str:
        return call([*driver.launcher, self._path, "device"], driver.environment()).stdout.strip().removesuffix(";")

    def compare(self, kind: str, first: Path, second: Path) -> tuple[bool, str]:
        """`kind` is a built-in workload's name, "floats", "pixels" or "scene"."""
        run = call([self._path, "compare", kind, first, second], allowed=_DISAGREES)
        return run.returncode == 0, run.stdout.strip()

    def _run(self, name: str, trial: Trial) -> Sample:
        run = self._call(trial, "run", name, trial.scale, trial.output)
        milliseconds, width = run.stdout.split()[-2:]
        return Sample(float(milliseconds), int(width))

    def _run_shader(self, shader: Shader, trial: Trial) -> Sample:
        code = shader.compile(self._path.with_name("shaders"))
        run = self._call(trial, "spirv", code, shader.groups, shader.runs, shader.fill)
        values = dict(word.split("=", 1) for word in run.stdout.split() if "=" in word)
        trial.output.write_text(values["hash"])
        counted = ["total_cpu_ms"] if shader.counts_every_run else ["creation_cpu_ms", "first_run_cpu_ms"]
        return Sample(sum(float(values[name]) for name in counted), megabytes=float(values["added_peak_mb"]))

    def _call(self, trial: Trial, *arguments: object) -> "subprocess.CompletedProcess[str]":
        run = call([*trial.driver.launcher, self._path, *map(str, arguments)], trial.driver.environment(),
                   trial.timeout, allowed=_UNSUPPORTED)
        if run.returncode == _UNSUPPORTED:
            raise Failure(run.stdout.strip(), Outcome.UNSUPPORTED)
        return run


def _compare_hashes(first: Path, second: Path) -> tuple[bool, str]:
    one, other = first.read_text(), second.read_text()
    return one == other, f"hashes {one} and {other}"
