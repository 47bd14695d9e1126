"""Checks that includes between the driver's folders point one way."""

import re
from pathlib import PurePath

# A folder may include itself and those of a lower rank.
RANKS = {"base": 0, "image": 1, "jit": 2, "queries": 3, "xfb": 4, "raster": 4, "pipeline": 5, "icd": 6}
# These see the driver only through the Vulkan loader, so that they run on any driver.
CLIENTS = {"kit", "examples", "bench"}

_INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def _objection(folder: str, header: str) -> str | None:
    target = header.partition("/")[0]
    if target == "..":
        return "includes start at the project's root"
    if target == folder:
        return None
    if folder in CLIENTS and target in RANKS:
        return f"{folder}/ must not depend on the driver"
    if folder in RANKS and (target in CLIENTS or target == "tests" or RANKS.get(target, -1) >= RANKS[folder]):
        return f"{folder}/ must not depend on {target}/"
    return None


def check(path: PurePath, text: str) -> list[str]:
    """The faults in the file at `path`, which is relative to the project's root."""
    faults = []
    for number, line in enumerate(text.splitlines(), 1):
        include = _INCLUDE.match(line)
        if include and (objection := _objection(path.parts[0], include[1])):
            faults.append(f"{path}:{number}: {include[1]}: {objection}")
    return faults
