"""Split a file into its keys and sections, and read the numbers in them."""

import re
from collections.abc import Container
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import Label, as_label, fault, fault_in
from tdvrp.basics.limits import MAX_CUSTOMERS
from tdvrp.formats.decoding.input_file import Line, Source
from tdvrp.formats.dialects.number_lines import by_node, in_order, is_numeric, numbers
from tdvrp.formats.dialects.vrplib import vocabulary


@dataclass
class File:
    """The keys and sections of a file, by their names in capitals. Nodes are counted from 0, in its order."""

    keys: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, list[Line]] = field(default_factory=dict)

    def __contains__(self, name: str) -> bool:
        return name in self.keys or name in self.sections

    @property
    def nodes(self) -> int:
        """How many nodes there are."""
        return checks.integer("DIMENSION", self.number("DIMENSION"), 2, MAX_CUSTOMERS + 1)

    @property
    def type(self) -> str:
        """The TYPE, without the author whom a few of TSPLIB's files name after it."""
        return re.sub(r"(?<=^TSP)\s*\(M\..*\)$", "", self.word("TYPE").upper())

    @cached_property
    def first_node(self) -> int:
        """The file's own numbers count from 1, or in a few files from 0."""
        listings = (self.sections.get(name) for name in (*vocabulary.GOODS_SECTIONS, "NODE_COORD"))
        return int(all(numbers(line)[0] != 0 for line in next(filter(None, listings), ())))

    def word(self, key: str) -> str:
        """A key's value as text; empty if there is no such key."""
        return self.keys[key].text.strip('"') if key in self.keys else ""

    def number(self, key: str, default: float | None = None) -> float:
        """A key's value as a number."""
        if key in self.keys:
            return numbers(self.keys[key], 1).item()
        if default is None:
            raise fault(key, "is missing")
        return default

    def stream(self, section: str) -> Floats:
        """All numbers of a section, however they are spread over lines."""
        return np.concatenate([[], *map(numbers, self.sections.get(section, ()))])

    def table(self, section: str, columns: int | None = None) -> Floats:
        """Node x column. Unless told, there are as many columns as the first row has."""
        lines = self.sections.get(section, [])
        if len(lines) != self.nodes:
            raise fault(f"{section}_SECTION", f"has {len(lines)} rows, but DIMENSION is {self.nodes}")
        return by_node(lines, columns or max(len(numbers(lines[0])) - 1, 1), self.first_node)

    def amounts(self, section: str, columns: int | None = None) -> Floats:
        """A `table` in which nothing is negative."""
        table = self.table(section, columns)
        if (table < 0).any():
            node, _ = checks.first_place(table < 0)
            raise fault(f"{section}_SECTION", f"has a negative value for node {node + self.first_node}")
        return table

    def rows(self, section: str, what: str) -> list[Line]:
        """The lines of a section that has one for each of `what`, in the order of their numbers."""
        lines = self.sections[section]
        return in_order(lines, int(all(numbers(line)[0] != 0 for line in lines)), what)

    def listed(self, line: Line, among: Container[float], what: str) -> list[int]:
        """The nodes that a row names after its own number. All must be `among` those that are a `what`."""
        nodes = (numbers(line)[1:] - self.first_node).tolist()
        for node in nodes:
            if node not in among:
                raise fault_in(line.label, f"node {node + self.first_node:g} is not a {what}")
        return [*map(int, nodes)]


def parse(source: Source) -> File:
    """The parts of a file that holds nothing but what is understood."""
    file, section, key = File(), None, ""
    for line in source.lines():
        if is_numeric(line.text) and section is not None:
            section.append(Line(line.number, line.text, key))
            continue
        match = re.fullmatch(r"([A-Za-z]\w*)\s*:?\s*(.*)", line.text)
        if match is None:
            _refuse_unsupported(file)  # The line may continue a key of another dialect.
            raise fault(line.label, f"is neither 'KEY : value' nor part of a section: {line.text!r:.40}")
        key, section = match[1].upper(), None
        name, value = key.removesuffix("_SECTION"), Line(line.number, match[2], key)
        if key != "COMMENT" and name in (file.keys if name == key else file.sections):
            raise fault_in(value.label, f"{key} is given twice")
        if name != key:
            section = file.sections[name] = [value] if value.text else []
        elif key != "EOF":
            file.keys.setdefault(key, value)
        if key == "DIMENSION":
            _ = file.nodes  # Refuses an oversized file before its sections are read.
    if section and section[-1].text.split()[-1] != "-1" and not source.text.endswith("\n"):
        raise fault(section[-1].label, "looks cut short; if the file is complete, end it with EOF")
    _refuse_unsupported(file)
    _check_type(file)
    if section is not None and vocabulary.TYPES[file.type].needs:  # Further sections could be missing unseen.
        source.notes.append("The file does not end with EOF; check that it is not cut short.")
    return file


def _refuse_unsupported(file: File) -> None:
    found = [as_label(f"{name}_SECTION") for name in file.sections if name not in vocabulary.SECTIONS]
    unknown = (line for key, line in file.keys.items() if key not in vocabulary.KEYS)
    found += [line.label.reworded(f"{line.field} ({line.label})") for line in unknown]
    if file.type not in vocabulary.TYPES:
        found.append(Label(f"TYPE {file.word('TYPE')!r:.30}", field="TYPE"))
    if (weights := file.word("EDGE_WEIGHT_TYPE")) and weights.upper() not in vocabulary.ROUNDING_OF_WEIGHTS:
        found.append(Label(f"EDGE_WEIGHT_TYPE {weights!r:.30}", field="EDGE_WEIGHT_TYPE"))
    if found:
        raise found[0].error(f"not supported, and cannot be left out safely: {', '.join(found[:8]):.300}")


def _check_type(file: File) -> None:
    """Other dialects use the same types for other things, such as SDVRP for split deliveries."""
    needs = vocabulary.TYPES[file.type].needs
    if needs and file.sections.keys().isdisjoint(needs):
        raise fault("TYPE", f"{file.type} is read in PyVRP's dialect, and needs a {needs[0]}_SECTION")
    loads = [name for name in ("CAPACITY", *vocabulary.GOODS_SECTIONS) if name in file]
    if loads and file.type in vocabulary.TOUR_TYPES:
        raise fault("TYPE", f"{file.type} has no loads, but the file gives {loads[0]}")
