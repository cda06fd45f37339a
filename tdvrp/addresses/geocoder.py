"""Look an address up in the user's address book and then in an extract, and remember each answer."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from tdvrp.addresses.directory import ONE_PLACE_KM, Directory, Match, Point, house_in
from tdvrp.addresses.spelling import whole_key
from tdvrp.domain.distances import km_between
from tdvrp.domain.provenance import BOOK, EXTRACT, NOT_FOUND, Placement


class Geocoder:
    """It never chooses between two places.

    Args:
        book: The entries of the address book. One without a point is passed over.
        extract: Gives the directory of the extract, if there is one.

    Attributes:
        asked: The answer for each address that has been looked up.
        typos: Those of them whose street is spelled otherwise.
    """

    def __init__(self, book: Sequence[Placement], extract: Callable[[], Directory] | None) -> None:
        self._book, self._extract = book, extract
        self.asked: dict[str, Placement] = {}
        self.typos: list[str] = []
        self._entries: dict[object, list[Placement]] = defaultdict(list)
        for entry in (entry for entry in book if entry.point):
            self._entries[whole_key(entry.address)].append(entry)

    def find(self, address: str) -> Point | None:
        """Where an address is."""
        if address not in self.asked:
            source, (point, remark, _, has_typo) = self._look_up(address)
            if point and has_typo:
                self.typos.append(address)
                remark += ", spelled otherwise"
            self.asked[address] = Placement(
                address, point, source if point else NOT_FOUND, remark, is_asked=True
            )
        return self.asked[address].point

    @property
    def placements(self) -> list[Placement]:
        """The answers, and then the rest of the book. An answer that is an entry keeps its columns."""
        asked, rest = dict(self.asked), []
        merged: set[str] = set()
        for entry in self._book:
            answer = asked.get(entry.address)
            if answer is None or entry.address in merged or entry.point not in (None, answer.point):
                rest.append(entry)
                continue
            is_own = entry.point and entry.source not in (EXTRACT, NOT_FOUND)
            asked[entry.address] = answer._replace(
                extra=entry.extra, source=entry.source if is_own else answer.source
            )
            merged.add(entry.address)
        return [*asked.values(), *rest]

    def _look_up(self, address: str) -> tuple[str, Match]:
        """No typo is forgiven in the book. It lacks most streets, so a similar name may be another's."""
        entries = self._entries.get(whole_key(address), [])
        if entries := [entry for entry in entries if entry.address == address] or entries:
            points = np.array([entry.point for entry in entries])
            if km_between(points, points[0]).max() > ONE_PLACE_KM:
                return BOOK, Match(None, f"the address book has it at {len(entries)} places")
            return BOOK, Match(entries[0].point, entries[0].remark or entries[0].address)
        listed = self._directory.find(address)
        if (listed.point or listed.is_ambiguous) and not listed.has_typo:
            return BOOK, listed
        if self._extract:
            return EXTRACT, self._extract().find(address)
        return BOOK, Match(
            None,
            f"the address book has only {listed.remark}"
            if listed.point
            else f"in the address book, {listed.remark}",
        )

    @cached_property
    def _directory(self) -> Directory:
        return Directory(filter(None, (house_in(own.address, own.point) for own in self._book if own.point)))
