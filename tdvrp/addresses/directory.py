"""Houses by their street and number, and the rules by which an address means one of them.

An address is not parsed by a grammar, since each country has another. Every number in it is tried as the
house number, with the words on either side as the street. What is left must then fit the house's town.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from tdvrp.addresses.spelling import Part, exact_key, is_number, loose_key, numbers_in, parts_of, words_in
from tdvrp.domain.distances import km_between

Point = tuple[float, float]
"""(longitude, latitude)."""
ONE_PLACE_KM = 0.15
"""Buildings with one address that lie this close are one place."""
_INDOORS = {"apt", "apartment", "flat", "floor", "suite", "ste", "unit", "room", "top", "stock", "og", "eg"}
_SHORTEST_WITH_TYPO = 7


class House(NamedTuple):
    """A house number, with the town and the postcode that its source gives it, if any."""

    street: str
    number: str
    point: Point
    town: str = ""
    postcode: str = ""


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
        knows_street: The directory has a street of just that name.
        is_ambiguous: It may be several places.
    """

    point: Point | None
    remark: str
    knows_street: bool = False
    is_ambiguous: bool = False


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
        named = {*towns, *(house.town for own in self._houses.values() for house in own)}
        self._towns = _keys_of(named) - {""}
        self._locality = cache(locality or _own_locality)

    def find(self, address: str, allows_typos: bool = True) -> Match:
        """The one place that an address can mean."""
        readings = sorted(_readings(parts_of(address)), key=lambda reading: -len(reading.street))
        readings = [own for own in readings if not own.beside or self._is_no_street(own.beside)]
        if not readings:
            return Match(None, "it has no street with a house number")
        for is_typo in (False, True)[: 1 + allows_typos]:
            named = [(own, streets) for own in readings if (streets := self._streets(own.street, is_typo))]
            matches = [self._match(own, streets, is_typo) for own, streets in named]
            if matches:
                return next((match for match in matches if match.point), matches[0])
        return Match(None, "no street has that name")

    def _is_no_street(self, words: Part) -> bool:
        """Whether words beside a street's name are surely no part of it, as "Upper" would be."""
        spans = [words[:k] for k in range(1, 4)] + [words[-k:] for k in range(1, 4)]
        return words[0] in _INDOORS or any(self._town_in(span) for span in spans)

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
            return Match(None, f"{streets[0]} has no number {reading.number}", not is_typo)
        rest = [reading.beside, *reading.others]
        if not (fitting := [house for house in houses if self._fits(house, rest)]):
            return Match(None, f"there is only {self._listed(houses)}", not is_typo)
        points = np.array([house.point for house in fitting])
        if any(km_between(points, point).max() > ONE_PLACE_KM for point in points):
            return Match(None, f"it may be {self._listed(fitting)}", not is_typo, is_ambiguous=True)
        house = fitting[int(km_between(points, points.mean(axis=0)).argmin())]
        return Match(house.point, self._name(house) + ", spelled otherwise" * is_typo, not is_typo)

    def _numbered(self, streets: list[str], number: str) -> list[House]:
        """A number may also lie within a building's range, or have that of a door behind a slash."""
        houses = [
            (house, numbers_in(house.number)) for name in streets for house in self._houses.get(name, ())
        ]
        for wanted, kind in ((number, 0), (number, 1), (number.partition("/")[0], 0)):
            if found := [house for house, numbers in houses if wanted in numbers[kind]]:
                return found
        return []

    def _fits(self, house: House, rest: list[Part]) -> bool:
        """Whether what else is written agrees with where a house lies.

        Its town or its postcode must be among that, unless nothing is. No other town may be.
        """
        locality = self._locality(house)
        towns, regions = _keys_of(locality.towns), _keys_of(locality.regions)
        codes = {"".join(words_in(code)) for code in locality.postcodes}
        is_confirmed = is_unknown = False
        for part in (part for part in rest if not _INDOORS & {*part}):
            covered: set[int] = set()
            for low, high in _spans(len(part)):
                if covered.isdisjoint(range(low, high)):
                    span, town = part[low:high], self._town_in(part[low:high])
                    is_own = town in towns or "".join(span) in codes
                    if town and not is_own and town not in regions:
                        return False
                    if is_own or exact_key(span) in regions:
                        covered.update(range(low, high))
                    is_confirmed |= is_own
            is_unknown |= any(len(word) > 2 for k, word in enumerate(part) if k not in covered)
        return is_confirmed or not is_unknown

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
    """An address taken apart, as far as that can be done without knowing its street."""
    for reading in _readings(parts_of(address)):
        if not reading.beside:
            words = [word for part in reading.others for word in part]
            codes = [word for word in words if any(map(str.isdigit, word))]
            towns = (
                [word for word in part if len(word) > 2 and word not in codes] for part in reading.others
            )
            town = " ".join(next(filter(None, towns), ())).title()
            return House(" ".join(reading.street).title(), reading.number, point, town, "".join(codes[:1]))
    return None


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


def _spans(length: int) -> list[tuple[int, int]]:
    """The runs of up to four among so many words, the longest first."""
    return [(low, low + size) for size in range(4, 0, -1) for low in range(length - size + 1)]


def _keys_of(names: Iterable[str]) -> set[str]:
    return {key(words_in(name)) for name in names for key in (exact_key, loose_key)}


def _own_locality(house: House) -> Locality:
    return Locality([house.town] if house.town else [], (), [house.postcode] if house.postcode else [])
