"""JUnit XML, which CI services display."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree import ElementTree

from cts_runner.results import NOT_SUPPORTED, PACKAGE, Result, results_within

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_junit(path: Path, groups: Sequence[str], results: Sequence[Result], surprises: Mapping[str, str]) -> None:
    """A surprise is a failure; an expected failure counts as skipped."""
    root = ElementTree.Element("testsuites")
    for group in groups:
        suite = ElementTree.SubElement(root, "testsuite", name=f"{PACKAGE}.{group}")
        suite.extend([_case_element(result, surprises.get(result.case)) for result in results_within(results, group)])
        suite.set("tests", str(len(suite)))
        suite.set("failures", str(len(suite.findall("*/failure"))))
        suite.set("skipped", str(len(suite.findall("*/skipped"))))
    path.parent.mkdir(parents=True, exist_ok=True)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _case_element(result: Result, surprise: str | None) -> ElementTree.Element:
    parent, _, name = f"{PACKAGE}.{result.case}".rpartition(".")
    element = ElementTree.Element("testcase", classname=parent, name=name, time=f"{result.seconds:.3f}")
    if surprise:
        failure = ElementTree.SubElement(element, "failure", type=result.status, message=_NOT_XML.sub("?", surprise))
        failure.text = _NOT_XML.sub("?", result.output)
    elif result.failed or result.status == NOT_SUPPORTED:
        ElementTree.SubElement(element, "skipped", message=_NOT_XML.sub("?", f"{result.status}: {result.message}"))
    return element
