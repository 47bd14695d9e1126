"""What the machine offers: its cores and its Vulkan drivers."""

import os
import platform
from dataclasses import dataclass
from pathlib import Path

PEER_MANIFESTS = {
    "lavapipe": [
        Path(f"/usr/share/vulkan/icd.d/lvp_icd.{platform.machine()}.json"),
        Path("/usr/share/vulkan/icd.d/lvp_icd.json"),
    ],
    "swiftshader": [Path("/usr/lib/chromium/vk_swiftshader_icd.json")],
}


@dataclass(frozen=True)
class Driver:
    name: str
    manifest: Path

    def environment(self) -> dict[str, str]:
        """This process's environment, with the loader seeing no other driver."""
        manifest = str(self.manifest.resolve())
        return {**os.environ, "VK_DRIVER_FILES": manifest, "VK_ICD_FILENAMES": manifest}


def usable_cores() -> int:
    return len(os.sched_getaffinity(0))


def installed_peers() -> list[Driver]:
    peers = []
    for name, manifests in PEER_MANIFESTS.items():
        peers += [Driver(name, manifest) for manifest in manifests if manifest.is_file()][:1]
    return peers


def find_driver(text: str) -> Driver:
    """Reads an installed peer's name, a manifest's path, or NAME=PATH."""
    for peer in installed_peers():
        if peer.name == text.lower():
            return peer
    name, _, path = text.rpartition("=")
    if not Path(path).is_file():
        installed = ", ".join(peer.name for peer in installed_peers()) or "none"
        raise ValueError(f"{path} is neither a driver manifest nor an installed peer (installed: {installed})")
    return Driver(name or Path(path).stem, Path(path))
