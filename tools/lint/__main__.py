"""Runs every linter on the project's files, or on the given ones."""

import argparse
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from tools.lint import layers, units
from tools.lint.tidy import Tidy

ROOT = Path(__file__).resolve().parents[2]


def project_files(within: list[Path]) -> list[Path]:
    """The files that git tracks or would track, relative to the root."""
    listing = subprocess.check_output(
        ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "--", *within], cwd=ROOT, text=True)
    return sorted(Path(name) for name in set(listing.split("\0")) if (ROOT / name).is_file())


def is_shell_script(path: Path) -> bool:
    with (ROOT / path).open("rb") as file:
        first_line = file.readline(80).strip()
    return first_line.startswith(b"#!") and first_line.endswith(b"sh")


def run_tool(command: list[str], files: list[Path]) -> list[str]:
    run = subprocess.run([*command, *files], cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return [run.stdout or f"{command[0]} ended with {run.returncode}"] if run.returncode else []


def check_layers(files: list[Path]) -> list[str]:
    return [fault for path in files for fault in layers.check(path, (ROOT / path).read_text())]


def generate_headers(build: Path) -> None:
    """Builds the generated files that sources include, and nothing else where the generator can tell them apart."""
    if not (build / "build.ninja").exists():
        subprocess.run(["cmake", "--build", build], check=True)
        return
    subprocess.run(["ninja", "-C", build, "--quiet", "build.ninja"], check=True, stdout=subprocess.DEVNULL)
    outputs = subprocess.check_output(["ninja", "-C", build, "-t", "targets", "rule", "CUSTOM_COMMAND"], text=True)
    headers = [name for name in outputs.splitlines() if name.endswith((".h", ".hpp", ".inc"))]
    if headers:
        subprocess.run(["ninja", "-C", build, "--quiet", *headers], check=True)


def check_tidy(build: Path, files: list[Path]) -> list[str]:
    generate_headers(build)
    known = {source: unit for source, unit in units.load(build).items() if not source.is_relative_to(build)}
    wanted = {ROOT / path for path in files}
    chosen = [unit for source, unit in known.items() if source in wanted]
    # A header is checked through one source that includes it.
    unseen = wanted.difference(*(unit.inputs() for unit in chosen))
    for unit in known.values():
        if unseen & unit.inputs():
            chosen.append(unit)
            unseen -= unit.inputs()
    faults = [f"{path.relative_to(ROOT)}: no target in {build} compiles this file" for path in sorted(unseen)]
    return faults + Tidy(ROOT / ".clang-tidy", build / "tidy-cache").check(chosen)


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev lint", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="a file or a folder")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="a configured build folder")
    arguments = parser.parse_args()
    for path in arguments.files:
        if not path.exists() or not path.resolve().is_relative_to(ROOT):
            parser.error(f"{path} is not in the project")

    files = project_files([path.resolve() for path in arguments.files])
    cpp = [path for path in files if path.suffix in (".cpp", ".hpp")]
    python = [path for path in files if path.suffix == ".py"]
    linters: list[tuple[str, list[Path], Callable[[list[Path]], list[str]]]] = [
        ("clang-format", cpp, lambda paths: run_tool(["clang-format-19", "--dry-run", "--Werror"], paths)),
        ("include order", cpp, check_layers),
        ("shellcheck", list(filter(is_shell_script, files)), lambda paths: run_tool(["shellcheck"], paths)),
        ("flake8", python, lambda paths: run_tool(["flake8"], paths)),
        ("mypy", [path for path in python if "tests" not in path.parts], lambda paths: run_tool(["mypy"], paths)),
        ("clang-tidy", cpp, lambda paths: check_tidy(arguments.build.resolve(), paths)),
    ]
    failed = False
    for name, paths, linter in linters:
        if paths:
            started = time.monotonic()
            faults = linter(paths)
            outcome = "FAILED" if faults else "passed"
            print(*faults, f"{name}: {outcome} ({len(paths)} files, {time.monotonic() - started:.0f} s)", sep="\n",
                  flush=True)
            failed = failed or bool(faults)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
