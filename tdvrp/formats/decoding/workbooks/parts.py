"""The XML parts of a workbook: its list of sheets, and what all their cells share."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse

from tdvrp.basics.errors import InputError
from tdvrp.formats.decoding.workbooks.number_formats import Reading, reading_of

_CONTENTS = frozenset(("v", "f", "is", "r", "t"))
"""The elements that make up a cell or a text, and so must stay until that is complete."""
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


class Tab(NamedTuple):
    """A worksheet, and the part that holds it."""

    name: str
    part: str
    hidden: bool


class Workbook:
    """What must be known before a sheet can be read.

    Attributes:
        tabs: The worksheets, in their order.
        texts: The texts that cells refer to by number.
        readings: For each style, what a number in that style stands for.
        awaits_calculation: The workbook says that its formulas have yet to be computed.
    """

    def __init__(self, archive: zipfile.ZipFile) -> None:
        if not any(name.startswith("xl/") and name.endswith(".xml") for name in archive.namelist()):
            raise InputError("this archive is not an .xlsx workbook; save the table as CSV or .xlsx")
        self._archive = archive
        (main,) = self._links("")["officeDocument"].values()
        links = self._links(main)
        settings = {entry.tag: entry for entry in self.elements(main, "workbookPr", "calcPr")}
        calculation = settings.get("calcPr", Element("calcPr"))
        self.awaits_calculation = is_set(calculation, "fullCalcOnLoad") or not (
            is_set(calculation, "calcOnSave", "1") and is_set(calculation, "calcCompleted", "1")
        )
        self.tabs = list(self._tabs(main, links.get("worksheet", {})))
        shared = links.get("sharedStrings", {}).values()
        self.texts = [text_in(entry) for part in shared for entry in self.elements(part, "si")]
        from_1904 = is_set(settings.get("workbookPr", Element("workbookPr")), "date1904")
        styles = (self._readings(part, from_1904) for part in links.get("styles", {}).values())
        self.readings = {str(style): reading for listed in styles for style, reading in enumerate(listed)}

    def elements(self, part: str, *tags: str) -> Iterator[Element]:
        """Each element with one of the tags, as it ends. What has been passed takes no memory."""
        parents = [Element("")]
        with self._archive.open(part) as file:
            for event, element in iterparse(file, ("start", "end")):
                if event == "start":
                    element.tag = element.tag.rpartition("}")[2]
                    parents.append(element)
                    continue
                parents.pop()
                if element.tag not in _CONTENTS:
                    if element.tag in tags:
                        yield element
                    if len(parents) > 1:
                        parents[-1].remove(element)

    def tables(self, tab: Tab) -> list[str]:
        """The parts that describe the ranges of a sheet that are formatted as tables."""
        return list(self._links(tab.part).get("table", {}).values())

    def _links(self, part: str) -> dict[str, dict[str, str]]:
        """The parts that one refers to, by their kind and then their id."""
        folder, name = posixpath.split(part)
        listing, parts = posixpath.join(folder, "_rels", f"{name}.rels"), set(self._archive.namelist())
        links: dict[str, dict[str, str]] = {}
        for link in self.elements(listing, "Relationship") if listing in parts else ():
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            kind = posixpath.basename(link.attrib["Type"])
            if kind == "worksheet" or target in parts:
                links.setdefault(kind, {})[link.attrib["Id"]] = target
        return links

    def _tabs(self, main: str, worksheets: dict[str, str]) -> Iterator[Tab]:
        for sheet in self.elements(main, "sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            if link in worksheets:  # Others are charts.
                yield Tab(sheet.get("name", ""), worksheets[link], sheet.get("state", "visible") != "visible")

    def _readings(self, part: str, from_1904: bool) -> list[Reading]:
        """The styles of cells are the entries of `cellXfs`; other lists have entries of the same tags."""
        lists: dict[str, list[Element]] = {}
        entries: list[Element] = []
        for element in self.elements(part, "numFmt", "numFmts", "xf", "cellStyleXfs", "cellXfs"):
            if element.tag in ("numFmt", "xf"):
                entries.append(element)
            else:
                lists[element.tag], entries = entries, []
        codes = {int(own.attrib["numFmtId"]): own.attrib["formatCode"] for own in lists.get("numFmts", ())}
        numbers = [int(style.get("numFmtId", 0)) for style in lists.get("cellXfs", ())]
        readings = {number: reading_of(codes.get(number, number), from_1904) for number in set(numbers)}
        return [readings[number] for number in numbers]


def is_set(element: Element, flag: str, default: str = "0") -> bool:
    """Whether an attribute that is true or false is true."""
    return element.get(flag, default) in ("1", "true")


def text_in(element: Element) -> str:
    """A text, which may come in runs of different fonts."""
    text = "".join(run.text or "" for run in element.iter("t"))
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
