"""A driver, with what it takes to start a program on it."""

from dataclasses import dataclass, replace
from pathlib import Path

from tools.host import Driver


@dataclass(frozen=True)
class Contestant:
    name: str
    manifest: Path
    launcher: tuple[str, ...] = ()  # goes before a program's path
    settings: tuple[tuple[str, str], ...] = ()
    device: str = ""  # as `weir_bench device` describes it

    def environment(self) -> dict[str, str]:
        return Driver(self.name, self.manifest).environment() | dict(self.settings)

    def setting(self, **variables: str) -> "Contestant":
        return replace(self, settings=(*self.settings, *variables.items()))
