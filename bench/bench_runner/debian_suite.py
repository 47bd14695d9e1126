"""Unpacks lavapipe and ffmpeg from Debian's testing suite into a folder, with the libraries that they need."""

import json
import platform
import shutil
import sys
import tempfile
import time
from functools import cached_property
from pathlib import Path

from bench_runner.contestant import Contestant
from bench_runner.process import Failure, call
from bench_runner.results import Outcome

SUITE = "testing"
# Debian 12's own ffmpeg cannot create its semaphores on this lavapipe.
PACKAGES = ("mesa-vulkan-drivers", "ffmpeg")
REFRESH_SECONDS = 7 * 24 * 3600
_MANIFEST = "lavapipe.json"


def _archive() -> str:
    """The address that this system takes its own release from."""
    release = platform.freedesktop_os_release().get("VERSION_CODENAME")
    addresses = call(["apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)",
                      f"Release: {release}", "Component: main"]).stdout.split()
    if not addresses:
        raise Failure(f"apt has no source for {release}")
    return addresses[0]


def _download(state: Path) -> list[Path]:
    """An apt that believes nothing is installed fetches every dependency, and touches only `state`."""
    for folder in ("lists/partial", "archives/partial", "empty"):
        (state / folder).mkdir(parents=True)
    (state / "status").touch()
    (state / "sources.list").write_text(f"deb {_archive()} {SUITE} main\n")
    places = {"Etc::SourceList": "sources.list", "Etc::SourceParts": "empty", "Etc::PreferencesParts": "empty",
              "State": ".", "State::Lists": "lists", "State::status": "status", "Cache": "."}
    (state / "apt.conf").write_text("".join(f'Dir::{key} "{state / name}";\n' for key, name in places.items())
                                    + "#clear APT::Update;\n#clear APT::Default-Release;\n")
    apt = ["apt-get", "-qq", "-c", str(state / "apt.conf")]
    call([*apt, "update", "--error-on=any"])
    call([*apt, "install", "--download-only", "--no-install-recommends", *PACKAGES], timeout=3600)
    return sorted(state.glob("archives/*.deb"))


def _libraries(root: Path) -> Path:
    return root / "usr" / "lib" / f"{platform.machine()}-linux-gnu"


def _unpack(folder: Path) -> None:
    """Replaces `folder` only when all has gone well."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        root = Path(scratch, "root")
        for package in _download(Path(scratch, "apt")):
            call(["dpkg-deb", "--extract", package, root])
        shipped = next(root.glob("usr/share/vulkan/icd.d/lvp_icd*.json"), None)
        if shipped is None:
            raise Failure(f"{SUITE}'s mesa-vulkan-drivers has no lavapipe")
        manifest = json.loads(shipped.read_text())
        manifest["ICD"]["library_path"] = f"./{_libraries(Path())}/libvulkan_lvp.so"
        (root / _MANIFEST).write_text(json.dumps(manifest))
        shutil.rmtree(folder, ignore_errors=True)
        root.rename(folder)


class DebianSuite:
    """Fetches on first use, unless the folder is recent. If that fails, it says so, and offers what is there."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder.resolve()

    def lavapipe(self) -> Contestant | None:
        return Contestant("lavapipe", self._folder / _MANIFEST, self._launcher) if self._launcher else None

    def command(self, program: str) -> list[str]:
        """Starts one of the suite's programs, on whichever driver."""
        if not self._launcher:
            raise Failure(f"Debian {SUITE}'s {program} could not be fetched", Outcome.NOT_RUN)
        return [*self._launcher, str(self._folder / "usr" / "bin" / program)]

    @cached_property
    def _launcher(self) -> tuple[str, ...]:
        """The suite's code needs its own C library, which only its own dynamic linker can load."""
        manifest = self._folder / _MANIFEST
        if not manifest.exists() or time.time() - manifest.stat().st_mtime > REFRESH_SECONDS:
            print(f"Unpacking {' and '.join(PACKAGES)} from Debian {SUITE} into {self._folder}", file=sys.stderr)
            try:
                _unpack(self._folder)
            except (Failure, OSError) as error:
                print(f"That failed, so an older lavapipe runs, if there is one: {error}", file=sys.stderr)
        libraries = _libraries(self._folder)
        linker = next(libraries.glob("ld-linux*.so.*"), None)
        # An installation finds the last three through absolute paths.
        path = ":".join(str(libraries / folder) for folder in ("", "pulseaudio", "blas", "lapack"))
        return (str(linker), "--library-path", path) if linker else ()
