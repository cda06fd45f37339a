"""Look an address up in the user's address book and then in an extract, and remember each answer."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from tdvrp.addresses.directory import ONE_PLACE_KM, Directory, Match, Point, house_in
from tdvrp.addresses.spelling import exact_key, words_in
from tdvrp.domain.distances import km_between
from tdvrp.domain.provenance import Placement

BOOK, EXTRACT, NOT_FOUND = "address book", "extract", "not found"


class Geocoder:
    """It never chooses between two places.

    Args:
        book: The entries of the address book. One without a point is passed over.
        extract: Gives the directory of the extract, if there is one.

    Attributes:
        asked: The answer for each address that has been looked up.
    """

    def __init__(self, book: Sequence[Placement], extract: Callable[[], Directory] | None) -> None:
        self._book, self._extract = [entry for entry in book if entry.point], extract
        self.asked: dict[str, Placement] = {}
        self._entries: dict[str, list[Placement]] = defaultdict(list)
        for entry in self._book:
            self._entries[_key(entry.address)].append(entry)

    def find(self, address: str) -> Point | None:
        """Where an address is."""
        if address not in self.asked:
            source, match = self._look_up(address)
            self.asked[address] = Placement(
                address, match.point, source if match.point else NOT_FOUND, match.remark, is_asked=True
            )
        return self.asked[address].point

    @property
    def placements(self) -> list[Placement]:
        """The answers, and then the rest of the address book. An entry keeps its further columns."""
        own = {entry.address: entry for entry in self._book}
        asked = [
            new._replace(extra=own[text].extra) if text in own else new for text, new in self.asked.items()
        ]
        return [*asked, *(entry for entry in self._book if entry.address not in self.asked)]

    def _look_up(self, address: str) -> tuple[str, Match]:
        """A typo is looked for in the book last, since the extract may know a street of that very name."""
        entries = self._entries.get(_key(address), [])
        if entries := [entry for entry in entries if entry.address == address] or entries:
            points = np.array([entry.point for entry in entries])
            if km_between(points, points[0]).max() > ONE_PLACE_KM:
                return BOOK, Match(None, f"the address book has it at {len(entries)} places")
            return BOOK, Match(entries[0].point, entries[0].address)
        listed = self._directory.find(address, allows_typos=False)
        if listed.point or listed.is_ambiguous:
            return BOOK, listed
        mapped = self._extract().find(address) if self._extract else Match(None, "the address book lacks it")
        if mapped.point or mapped.knows_street or mapped.is_ambiguous:
            return EXTRACT, mapped
        listed = self._directory.find(address)
        return (BOOK, listed) if listed.point else (EXTRACT, mapped)

    @cached_property
    def _directory(self) -> Directory:
        return Directory(filter(None, (house_in(own.address, own.point) for own in self._book if own.point)))


def _key(address: str) -> str:
    """Numbers stay apart, so that 1 23rd Street is not 12 3rd Street."""
    return exact_key(f"{word}|" if word[0].isdigit() else word for word in words_in(address)) or address
