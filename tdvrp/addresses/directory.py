"""Houses by their street and number, and the rules by which an address means one of them.

An address is not parsed by a grammar, since each country has another. Every number in it is tried as the
house number, with the words on either side as the street. What is left must then fit the house's town.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from tdvrp.addresses.spelling import (
    Part,
    exact_key,
    is_number,
    loose_key,
    numbers_in,
    outdoors,
    parts_of,
    words_in,
)
from tdvrp.domain.distances import km_between

Point = tuple[float, float]
"""(longitude, latitude)."""
ONE_PLACE_KM = 0.15
"""Buildings with one address that lie this close are one place."""
_OF_COUNTRIES = {"fl", "li", "ch", "d", "de", "a", "at", "nl", "uk", "us", "usa", "fürstentum", "republic"}
"""Words that go with a country's name or before a postcode, and tell no town from another."""
_LEAST_POSTCODE = 4
_SHORTEST_WITH_TYPO = 7


class House(NamedTuple):
    """A house number, with the town, the postcode and the state that its source gives it, if any."""

    street: str
    number: str
    point: Point
    town: str = ""
    postcode: str = ""
    state: str = ""


class Locality(NamedTuple):
    """What may be written of where a house lies.

    Attributes:
        towns: The names of its town, of the places in that, and of any smaller area. The first is the town's.
        regions: Those of larger areas, which do not tell one town from another.
        postcodes: Those that it may have.
    """

    towns: Sequence[str]
    regions: Sequence[str] = ()
    postcodes: Sequence[str] = ()


class Match(NamedTuple):
    """Where an address is, and what it was matched with; or else None, and why.

    Attributes:
        is_ambiguous: It may be several places.
        has_typo: The street is not spelled as it was typed.
    """

    point: Point | None
    remark: str
    is_ambiguous: bool = False
    has_typo: bool = False


class _Reading(NamedTuple):
    """One way to divide an address. The words `beside` the street are those that no comma parts from it."""

    street: Part
    number: str
    beside: Part
    others: list[Part]


class Directory:
    """The houses of one source.

    Args:
        houses: All that it has.
        streets: The names of further streets. A name that is among them is not taken for a typo of another.
        towns: The names of all its towns.
        locality: Says where a house lies. By default that is all in the house's own fields.
    """

    def __init__(
        self,
        houses: Iterable[House],
        streets: Iterable[str] = (),
        towns: Iterable[str] = (),
        locality: Callable[[House], Locality] | None = None,
    ) -> None:
        self._houses: dict[str, list[House]] = defaultdict(list)
        for house in houses:
            self._houses[house.street].append(house)
        self._exact, self._loose = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        for name in dict.fromkeys([*self._houses, *streets]):
            self._exact[exact_key(words_in(name))].append(name)
            self._loose[loose_key(words_in(name))].append(name)
        self._keys = [*{*self._exact, *self._loose}]
        own_towns = {house.town: house for own in self._houses.values() for house in own}.values()
        named = {*towns, *(town for house in own_towns for town in _own_locality(house).towns)}
        self._towns = _keys_of(named) - {""}
        self._locality = cache(locality or _own_locality)

    def find(self, address: str) -> Match:
        """The one place that an address can mean. A typo counts only if no street has just that name."""
        readings = sorted(_readings(outdoors(parts_of(address))), key=lambda reading: -len(reading.street))
        readings = [own for own in readings if not own.beside or self._is_no_street(own.beside)]
        if not readings:
            return Match(None, "it has no street with a house number")
        for is_typo in (False, True):
            named = [(own, streets) for own in readings if (streets := self._streets(own.street, is_typo))]
            matches = [
                self._match(own, streets, is_typo)._replace(has_typo=is_typo) for own, streets in named
            ]
            if matches:
                return next((match for match in matches if match.point), matches[0])
        return Match(None, "no street has that name")

    def _is_no_street(self, words: Part) -> bool:
        """Whether words beside a street's name are surely no part of it, as "Upper" would be."""
        spans = [words[:k] for k in range(1, 4)] + [words[-k:] for k in range(1, 4)]
        return any(self._town_in(span) for span in spans)

    def _streets(self, words: Part, is_typo: bool) -> list[str]:
        """Without an umlaut a name may also be that of a street which has one, so then both are meant."""
        key = exact_key(words)
        if not is_typo:
            return [*dict.fromkeys([*self._exact.get(key, ()), *self._loose.get(key, ())])]
        return self._similar(key, 1) if len(key) >= _SHORTEST_WITH_TYPO else []

    def _similar(self, key: str, slips: int) -> list[str]:
        """The streets whose names differ by so many letters at most, and by no digit."""
        close = process.extract(key, self._keys, scorer=OSA.distance, score_cutoff=slips, limit=None)
        digits = [*filter(str.isdigit, key)]
        keys = [own for own, _, _ in close if [*filter(str.isdigit, own)] == digits]
        names = (name for own in keys for name in (*self._exact.get(own, ()), *self._loose.get(own, ())))
        return [*dict.fromkeys(names)]

    def _match(self, reading: _Reading, streets: list[str], is_typo: bool) -> Match:
        if is_typo:  # A name that is a little further off is a rival too, if it has that number.
            rivals = self._numbered(self._similar(exact_key(reading.street), 2), reading.number)
            streets = [*dict.fromkeys([*streets, *(house.street for house in rivals)])]
        spelled = {exact_key(words_in(name)) for name in streets}
        houses = self._numbered(streets, reading.number)
        if is_typo and len(spelled) > 1:
            return Match(None, f"the street may be {' or '.join(streets[:3])}", is_ambiguous=True)
        if exact_key(reading.street) in spelled:  # A street of just this name rules out one with an umlaut.
            is_there = any(exact_key(words_in(own.street)) == exact_key(reading.street) for own in houses)
            houses = houses if is_there else []
        if not houses:
            return Match(None, f"{streets[0]} has no number {reading.number}")
        rest = [reading.beside, *reading.others]
        if not (fitting := [house for house in houses if self._fits(house, rest)]):
            return Match(None, f"there is only {self._listed(houses)}")
        points = np.array([house.point for house in fitting])
        if any(km_between(points, point).max() > ONE_PLACE_KM for point in points):
            return Match(None, f"it may be {self._listed(fitting)}", is_ambiguous=True)
        house = fitting[int(km_between(points, points.mean(axis=0)).argmin())]
        return Match(house.point, self._name(house))

    def _numbered(self, streets: list[str], number: str) -> list[House]:
        """A number may also lie within a building's range, or have that of a door behind a slash."""
        houses = [house for name in streets for house in self._houses.get(name, ())]
        return (
            [house for house in houses if number in numbers_in(house.number).listed]
            or [house for house in houses if number in numbers_in(house.number).in_range]
            or [house for house in houses if number.partition("/")[0] in numbers_in(house.number).listed]
        )

    def _fits(self, house: House, rest: list[Part]) -> bool:
        """Whether what else is written agrees with where a house lies.

        Nothing may contradict that. Any word that is not known needs the town or the postcode beside it.
        """
        locality = self._locality(house)
        towns, regions = _keys_of(locality.towns), _keys_of(locality.regions)
        codes = {"".join(words_in(code)) for code in locality.postcodes}
        is_confirmed = has_unknown = False
        for part in rest:
            own, known = set[int](), {k for k, word in enumerate(part) if word in _OF_COUNTRIES}
            for span in _spans(len(part)):
                words = part[span.start : span.stop]
                if not known.isdisjoint(span):
                    continue
                town = self._town_in(words)
                if town in towns or "".join(words) in codes:
                    own |= {*span} if town in towns else set()
                    is_confirmed = True
                elif town and town not in regions:
                    return False
                elif exact_key(words) not in regions:
                    continue
                known.update(span)
            unknown = {k: word for k, word in enumerate(part) if k not in known}
            if any(_contradicts(word, house, k + 1 in own) for k, word in unknown.items()):
                return False
            has_unknown |= bool(unknown)
        return is_confirmed or not has_unknown

    def _town_in(self, words: Part) -> str | None:
        """The key of the town that some words name, even with a typo."""
        if (key := exact_key(words)) in self._towns or len(key) < _SHORTEST_WITH_TYPO - 2:
            return key if key in self._towns else None
        close = process.extract(key, self._towns, scorer=OSA.distance, score_cutoff=1, limit=2)
        return close[0][0] if len(close) == 1 else None

    def _name(self, house: House) -> str:
        return ", ".join([f"{house.street} {house.number}", *self._locality(house).towns[:1]])

    def _listed(self, houses: list[House]) -> str:
        names = [*dict.fromkeys(map(self._name, houses))]
        if len(names) < min(len(houses), 2):
            return f"{names[0]}, at {len(houses)} places"
        return " or ".join(names[:3]) + " or others" * (len(names) > 3)


def house_in(address: str, point: Point) -> House | None:
    """An address taken apart without knowing its street; None if that cannot be done safely."""
    for reading in _readings(outdoors(parts_of(address))):
        words = [word for part in reading.others for word in part]
        codes = [word for word in words if any(map(str.isdigit, word))]
        if reading.beside or any(len(code) < _LEAST_POSTCODE for code in codes):
            continue
        last = [word for word in words if word not in (*codes, *_OF_COUNTRIES)][-1:]
        states = [word for word in last if len(word) == 2]
        names = (
            [word for word in part if word not in (*codes, *states, *_OF_COUNTRIES)]
            for part in reading.others
        )
        town, street = " ".join(next(filter(None, names), ())).title(), " ".join(reading.street).title()
        return House(street, reading.number, point, town, "".join(codes[:1]), "".join(states[:1]))
    return None


def _contradicts(word: str, house: House, is_before_town: bool) -> bool:
    """Whether a word that says nothing known of a house rules it out, as "Neu" does before "Ulm"."""
    if any(map(str.isdigit, word)):
        return len(word) < _LEAST_POSTCODE or bool(house.postcode)
    return is_before_town or (len(word) == len(house.state) == 2)


def _readings(parts: list[Part]) -> Iterator[_Reading]:
    """In the order of the numbers. A number that stands alone between commas goes with either neighbour."""
    for p, part in enumerate(parts):
        if len(part) == 1 and is_number(part[0]):
            for q in {p - 1, p + 1} & {*range(len(parts))}:
                joined = [*parts[q], *part] if q < p else [*part, *parts[q]]
                yield from _in_part(joined, [own for k, own in enumerate(parts) if k not in (p, q)])
        else:
            yield from _in_part(part, parts[:p] + parts[p + 1 :])


def _in_part(part: Part, others: list[Part]) -> Iterator[_Reading]:
    numbers = [k for k, word in enumerate(part) if is_number(word)]
    for k in numbers:
        low = max((other + 1 for other in numbers if other < k), default=0)
        high = min((other for other in numbers if other > k), default=len(part))
        has_letter = k + 1 < len(part) and len(part[k + 1]) == 1 and part[k + 1].isalpha()
        number, after = part[k] + part[k + 1] if has_letter else part[k], part[k + 1 + has_letter :]
        for first in range(low, k):
            yield _Reading(part[first:k], number, part[low:first], [after, part[:low], *others])
        for last in range(high, k + 1, -1):
            yield _Reading(part[k + 1 : last], part[k], part[last:high], [part[high:], part[:k], *others])


def _spans(length: int) -> list[range]:
    """The runs of up to four among so many words, the longest first."""
    return [range(low, low + size) for size in range(4, 0, -1) for low in range(length - size + 1)]


def _keys_of(names: Iterable[str]) -> set[str]:
    return {key(words_in(name)) for name in names for key in (exact_key, loose_key)}


def _own_locality(house: House) -> Locality:
    """A town such as Frankfurt am Main may be written without what follows its name."""
    short = re.sub(r"(?i) (am|an|im|in|ob|on|upon|sur) .*", "", house.town)
    return Locality(
        *([*filter(None, texts)] for texts in ((house.town, short), [house.state], [house.postcode]))
    )
