"""Usage: python3 -m tools.feature_list BUILD_FOLDER. Prints docs/features.md from what the built driver reports."""

import json
import re
import subprocess
import sys
import tempfile
import textwrap
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

Json = dict[str, Any]

INTRODUCTION = """\
# Features, extensions, limits and formats

Weir reports Vulkan 1.3. `python3 -m tools.feature_list build > docs/features.md` writes this page from what
`vulkaninfo` sees, and a test keeps the two equal. Debian 12's `vulkaninfo` is too old to show the one feature each of
`VK_KHR_device_address_commands`, `VK_KHR_maintenance5` and `VK_EXT_shader_object`, all of which Weir has, or
maintenance5's two formats."""

FORMAT_USES = {
    "VERTEX_BUFFER": "vertex", "UNIFORM_TEXEL_BUFFER": "texel buffer", "SAMPLED_IMAGE": "sampled",
    "SAMPLED_IMAGE_FILTER_LINEAR": "filtered", "STORAGE_IMAGE": "storage", "STORAGE_IMAGE_ATOMIC": "atomics",
    "COLOR_ATTACHMENT": "colour", "COLOR_ATTACHMENT_BLEND": "blended", "DEPTH_STENCIL_ATTACHMENT": "depth or stencil",
    "BLIT_DST": "blit target",
}


def code_list(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def paragraph(names: Iterable[str]) -> str:
    return textwrap.fill(code_list(sorted(names)), 120)


def features(device: Json, present: bool) -> set[str]:
    return {name for struct in device["features"].values() for name, value in struct.items() if value == present}


def limit_text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(limit_text, value))
    return re.sub(r"VK_SAMPLE_COUNT_|_BIT", "", str(value)).lower()


def limits(device: Json) -> str:
    properties = device["properties"]
    by_value = defaultdict(list)
    for name, value in (properties["VkPhysicalDeviceProperties"]["limits"]
                        | properties["VkPhysicalDeviceTransformFeedbackPropertiesEXT"]).items():
        by_value[limit_text(value)].append(name)
    return "\n".join(["| Value | Limits |", "|---|---|",
                      *(f"| {value} | {code_list(names)} |" for value, names in by_value.items())])


def formats(device: Json) -> str:
    by_uses = defaultdict(list)
    for name, structs in device["formats"].items():
        properties = structs["VkFormatProperties"]
        bits = properties["optimalTilingFeatures"] + properties["bufferFeatures"]
        uses = ", ".join(use for bit, use in FORMAT_USES.items() if f"VK_FORMAT_FEATURE_{bit}_BIT" in bits)
        by_uses[uses].append(name.removeprefix("VK_FORMAT_"))
    return "\n".join(["| Uses | Formats |", "|---|---|",
                      *(f"| {uses} | {code_list(names)} |" for uses, names in by_uses.items() if uses)])


def describe(build: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "device.json")
        subprocess.run([build / "weir-run", "vulkaninfo", "--json", "--output", output], check=True,
                       capture_output=True)
        device = json.loads(output.read_text())["capabilities"]["device"]
    return "\n\n".join([
        INTRODUCTION,
        "## Device extensions", paragraph(device["extensions"]),
        "## Features that Weir lacks", paragraph(features(device, False)),
        "## Features that Weir has", paragraph(features(device, True)),
        "## Limits", limits(device),
        "## Formats", "Images are optimally tiled here. Linear tiling offers the same for uncompressed colour formats.",
        formats(device)]) + "\n"


if __name__ == "__main__":
    sys.stdout.write(describe(Path(sys.argv[1])))
