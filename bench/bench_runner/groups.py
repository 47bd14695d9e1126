"""The groups of workloads, in the order of the report."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Group:
    title: str
    has_mean: bool = True
    unit: str = "ms"


GROUPS = {
    "limit": Group("Memory", has_mean=False),
    "capture": Group("Capture"),
    "capture-mixed": Group("Capture that is paused, restarted or also drawn"),
    "render": Group("Plain rendering and compute"),
    "overdraw": Group("Overdraw, front to back or blended"),
    "engine": Group("Engine-like scenes, image kernels, mipmaps and state changes"),
    "programs": Group("Real programs, steady frames"),
    "upload": Group("Uploads and compressed images", has_mean=False),
    "cold": Group("Cold, with caches off"),
    "cached": Group("Cold, with disk caches"),
    "shaders": Group("Hard shaders", has_mean=False, unit="CPU ms"),
    "growth": Group("Growing shaders", has_mean=False, unit="CPU ms"),
    "tiers": Group("Tiers", has_mean=False),
}
UNIONS = {"compiler": ("shaders", "growth", "tiers")}
