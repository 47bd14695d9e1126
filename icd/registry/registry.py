"""Reads from vk.xml the part of the API that supported.py selects."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import supported

LEVELS = {
    "VkInstance": "Instance",
    "VkPhysicalDevice": "PhysicalDevice",
    "VkDevice": "Device",
    "VkQueue": "Device",
    "VkCommandBuffer": "Device",
}


@dataclass(frozen=True, order=True)
class Command:
    name: str
    provider: str  # A core version or an extension.
    function: str  # The entry point that implements it: an alias shares that of its core command.
    level: str


@dataclass
class Api:
    commands: set[Command] = field(default_factory=set)
    extensions: dict[str, list[tuple[str, str]]] = field(default_factory=lambda: {"instance": [], "device": []})
    structure_types: dict[str, str] = field(default_factory=dict)  # Of the structs that can be in a pNext chain.
    features: dict[str, list[bool]] = field(default_factory=dict)  # By struct, whether Weir has each member.


def matches(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def is_met(condition: str) -> bool:
    """Evaluates a registry condition: names joined by "+" (and) and "," (or), with parentheses."""
    while group := re.search(r"\(([^()]*)\)", condition):
        condition = condition.replace(group[0], "true" if is_met(group[1]) else "false")
    present = {"", "true", *supported.CORE_VERSIONS, *supported.EXTENSIONS}
    return any(present.issuperset(choice.split("+")) for choice in condition.split(","))


def is_for_vulkan(element: Element) -> bool:
    return "vulkan" in element.get("api", "vulkan").split(",")


def by_name(elements: Iterable[Element], name_path: str) -> dict[str, Element]:
    return {each.get("name", each.findtext(name_path, "")): each for each in elements if is_for_vulkan(each)}


def required(provider: Element, kind: str) -> Iterator[Element]:
    for block in provider.findall("require"):
        if is_for_vulkan(block) and all(is_met(block.get(key, "")) for key in ("depends", "feature", "extension")):
            yield from block.findall(kind)


def structure_type_of(struct: str) -> str:
    words = re.findall(r"KHR|EXT|[A-Z][a-z]+|\d+", struct.removeprefix("Vk"))
    return "VK_STRUCTURE_TYPE_" + "_".join(words).upper()


class Reader:
    def __init__(self, path: Path) -> None:
        root = ElementTree.parse(path).getroot()
        self.api = Api()
        self.types = by_name(root.findall("types/type"), ".//name")
        self.commands = by_name(root.findall("commands/command"), "proto/name")
        self.extensions = by_name(root.findall("extensions/extension"), "name")
        # Newer registries split each version into several features, which share its number.
        self.versions = [
            (version, feature)
            for feature in root.findall("feature")
            if is_for_vulkan(feature)
            and (version := "VK_VERSION_" + feature.attrib["number"].replace(".", "_")) in supported.CORE_VERSIONS
        ]
        self.core_commands = {
            command.attrib["name"] for _, feature in self.versions for command in required(feature, "command")
        }

    def read(self) -> Api:
        for version, feature in self.versions:
            self.add_commands(version, feature)
            self.add_structs(feature)
        for name in supported.EXTENSIONS:
            if name in supported.NEWER_EXTENSIONS:
                self.add_newer_extension(name, supported.NEWER_EXTENSIONS[name])
            else:
                self.add_extension(name, self.extensions[name])
        return self.api

    def add_extension(self, name: str, extension: Element) -> None:
        macros = (enum.attrib["name"] for enum in extension.iter("enum"))
        revision = next(macro for macro in macros if macro.endswith("_SPEC_VERSION"))
        self.api.extensions[extension.attrib["type"]].append((name, revision))
        self.add_commands(name, extension)
        self.add_structs(extension)

    def add_newer_extension(self, name: str, extension: supported.NewerExtension) -> None:
        self.api.extensions["device"].append((name, "1"))
        self.api.commands.update(Command(command, name, command, "Device") for command in extension.commands.split())
        for other in extension.shares_commands_of.split():
            self.add_commands(name, self.extensions[other])
        for struct in [*extension.chained_structs.split(), *extension.feature_struct.split()]:
            self.api.structure_types[struct] = structure_type_of(struct)
        if extension.feature_struct:
            self.api.features[extension.feature_struct] = [True]

    def add_commands(self, provider_name: str, provider: Element) -> None:
        for reference in required(provider, "command"):
            name = reference.attrib["name"]
            if matches(name, supported.MISSING_COMMANDS):
                continue
            target = self.commands[name].get("alias", name)
            level = LEVELS.get(self.commands[target].findtext("param/type", ""), "Global")
            self.api.commands.add(Command(name, provider_name, target if target in self.core_commands else name, level))

    def add_structs(self, provider: Element) -> None:
        for reference in required(provider, "type"):
            name = reference.attrib["name"]
            while alias := self.types[name].get("alias"):
                name = alias
            members = by_name(self.types[name].findall("member"), "name")
            extended = self.types[name].get("structextends", "")
            if extended:
                self.api.structure_types[name] = members["sType"].attrib["values"]
            if name == "VkPhysicalDeviceFeatures" or "VkPhysicalDeviceFeatures2" in extended:
                features = (member for member in members if member not in ("sType", "pNext"))
                self.api.features[name] = [not matches(feature, supported.MISSING_FEATURES) for feature in features]
