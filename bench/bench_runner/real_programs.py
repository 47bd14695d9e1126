"""Programs from apt and npm, each timed over its steady frames."""

import contextlib
import json
import re
import shutil
import statistics
import subprocess
import threading
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from pathlib import Path

from bench_runner.contestant import Contestant
from bench_runner.debian_suite import DebianSuite
from bench_runner.process import Failure, call, ended_badly, timed_out
from bench_runner.program import Program
from bench_runner.results import Outcome
from bench_runner.workload import Sample, Trial, Workload

SOURCES = Path(__file__).resolve().parents[1] / "programs"
# These programs have many shaders, so a driver that optimises in the background needs longer than in weir_bench.
WARM_UP_MILLISECONDS = 2000
TIMED_MILLISECONDS = 600
ZINK = {"LIBGL_ALWAYS_SOFTWARE": "1", "MESA_LOADER_DRIVER_OVERRIDE": "zink", "GALLIUM_DRIVER": "zink",
        "WEIR_STREAMS": "4"}
_GODOT_CANNOT_START = 255


def check_device(reported: str, driver: Contestant, through: str = "") -> None:
    """Programs fall back to another driver in silence. Some respell its name, so only letters and digits count."""
    def plain(text: str) -> str:
        return re.sub(r"[^a-z0-9]", "", text.lower())

    expected = driver.device.partition(";")[0]
    if not plain(expected) or plain(through + expected) not in plain(reported):
        raise Failure(f'it ran on "{reported}", not on "{expected}"')


def steady_times(frames: Iterable[float]) -> list[float] | None:
    """Reads as many frames' milliseconds as it takes, and gives those after the warm-up. None if they run out."""
    warm_up: list[float] = []
    steady: list[float] = []
    for milliseconds in frames:
        (steady if sum(warm_up[1:]) >= WARM_UP_MILLISECONDS else warm_up).append(milliseconds)
        if sum(steady) >= TIMED_MILLISECONDS:
            return steady
    return None


def _installed(program: str) -> str:
    path = shutil.which(program)
    if path is None:
        raise Failure(f"{program} is not installed", Outcome.NOT_RUN)
    return path


@contextlib.contextmanager
def _x_display() -> Iterator[str]:
    with subprocess.Popen([_installed("Xvfb"), "-displayfd", "1", "-nolisten", "tcp"], stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


def _call_script(trial: Trial, driver: Contestant, command: list[str | Path], *arguments: str,
                 allowed: int = 0) -> "subprocess.CompletedProcess[str]":
    """The scripts in bench/programs all take these arguments, and print one line of JSON."""
    limits = map(str, (trial.scale, WARM_UP_MILLISECONDS, TIMED_MILLISECONDS))
    return call([*driver.launcher, *command, trial.output, *limits, *arguments], driver.environment(), trial.timeout,
                allowed)


def _read_report(run: "subprocess.CompletedProcess[str]", driver: Contestant, through: str = "") -> Sample:
    line = re.search(r"^\{.*\}$", run.stdout, re.MULTILINE)
    if line is None or run.returncode:
        raise ended_badly(run.returncode, run.stderr)
    report = json.loads(line[0])
    check_device(report["device"], driver, through)
    return Sample(statistics.median(report["times"]), report["width"])


def _run_godot(trial: Trial) -> Sample:
    command: list[str | Path] = [_installed("godot3"), "--path", SOURCES, "--audio-driver", "Dummy", "--script",
                                 "godot_scene.gd"]
    home = str(trial.output.parent)
    with _x_display() as display:
        # With no PATH, Godot prints an alert instead of waiting behind a dialogue.
        driver = trial.driver.setting(**ZINK, DISPLAY=display, XDG_DATA_HOME=home, XDG_CONFIG_HOME=home, PATH="")
        run = _call_script(trial, driver, command, allowed=_GODOT_CANNOT_START)
    if "does not support any of the supported OpenGL versions" in run.stdout:
        raise Failure("Zink offers too little OpenGL", Outcome.UNSUPPORTED)
    return _read_report(run, driver, through="zink")


def _run_ffmpeg(suite: DebianSuite, filters: str, trial: Trial) -> Sample:
    """Filters one picture over and over. ffmpeg's own `bench` filter times each upload, filtering and download."""
    width, height = (max(16, 2 * round(side * trial.scale ** 0.5 / 2)) for side in (1280, 720))
    command = [*suite.command("ffmpeg"), "-v", "verbose", "-nostats", "-init_hw_device", "vulkan",
               "-f", "lavfi", "-i", f"testsrc2=size={width}x{height},format=rgba,loop=loop=-1:size=1",
               "-vf", f"bench=start,hwupload,{filters},hwdownload,format=rgba,bench=stop",
               "-c:v", "rawvideo", "-f", "image2", "-update", "1", "-y", str(trial.output)]
    log: list[str] = []

    def frames(lines: Iterable[str]) -> Iterator[float]:
        for line in lines:
            log.append(line)
            if frame := re.match(r"\[\w*bench\w* @ \w+\] t:([\d.]+)", line):
                yield 1000 * float(frame[1])
            elif "Unsupported capability" in line:  # ffmpeg does not ask before it uses one.
                raise Failure(line.strip(), Outcome.UNSUPPORTED)

    with subprocess.Popen(command, env=trial.driver.environment(), stdin=subprocess.PIPE, stderr=subprocess.PIPE,
                          text=True, errors="replace") as ffmpeg:
        late = threading.Event()

        def stop() -> None:
            late.set()
            ffmpeg.kill()

        watchdog = threading.Timer(trial.timeout, stop)
        watchdog.start()
        try:
            assert ffmpeg.stderr
            times = steady_times(frames(ffmpeg.stderr))
            ffmpeg.communicate("q")
        finally:
            watchdog.cancel()
            ffmpeg.kill()
    if late.is_set():
        raise timed_out(trial.timeout)
    if times is None or ffmpeg.returncode:
        raise ended_badly(ffmpeg.returncode, "".join(log))
    check_device(" ".join(re.findall(r"Using device: (.*)", "".join(log))), trial.driver)
    return Sample(statistics.median(times), width)


class NodePrograms:
    """Runs the scripts from a folder in which npm has installed their packages."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def run(self, script: str, arguments: list[str], trial: Trial) -> Sample:
        command: list[str | Path] = [_installed("node"), self._prepared / script]
        return _read_report(_call_script(trial, trial.driver, command, *arguments), trial.driver)

    @cached_property
    def _prepared(self) -> Path:
        shutil.copytree(SOURCES, self._folder, dirs_exist_ok=True)
        wanted, stamp = (SOURCES / "package.json").read_text(), self._folder / "installed.json"
        if not stamp.exists() or stamp.read_text() != wanted:
            call([_installed("npm"), "install", "--prefix", self._folder, "--no-package-lock", "--ignore-scripts",
                  "--no-audit", "--no-fund"])
            stamp.write_text(wanted)
        return self._folder


def real_programs(program: Program, suite: DebianSuite, folder: Path) -> list[Workload]:
    node = NodePrograms(folder).run
    rows: list[tuple[str, str, Callable[[Trial], Sample], str]] = [
        ("three", "scene", partial(node, "three.js", []), "three.js on Dawn: 540p, PBR with a shadow and bloom"),
        ("godot", "scene", _run_godot, "Godot 3 through Zink: 540p, PBR with shadows and glow"),
        ("ffmpeg-blur", "pixels", partial(_run_ffmpeg, suite, "gblur_vulkan=sigma=2"), "ffmpeg: 720p, gblur_vulkan"),
        ("tfjs-product", "floats", partial(node, "tfjs.js", ["product"]), "TensorFlow.js on Dawn: 512 x 512 matMul"),
        ("tfjs-convolution", "floats", partial(node, "tfjs.js", ["convolution"]),
         "TensorFlow.js on Dawn: 3 x 3 conv2d of 56 x 56 x 64"),
    ]
    return [Workload(name, "programs", description, measure, partial(program.compare, kind))
            for name, kind, measure, description in rows]
