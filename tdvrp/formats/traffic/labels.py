"""Find each node among the labels of a matrix's rows or columns."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tdvrp.basics.errors import InputError
from tdvrp.domain.distances import km_between
from tdvrp.roads.places import Places

_ONE_PLACE_KM = 0.25
_NAMES = "the stops' names"


class Match(NamedTuple):
    """What the labels are taken for, and where each node is among them; None where it is not found."""

    meaning: str
    found: list[int | None]

    @property
    def spots(self) -> list[int]:
        """The labels of the nodes that were found."""
        return [spot for spot in self.found if spot is not None]

    @property
    def is_complete(self) -> bool:
        """Whether every node was found."""
        return None not in self.found

    def refines(self, other: "Match") -> bool:
        """Whether this only tells apart the nodes that share a label in `other`."""
        agreed = {mine for mine, theirs in zip(self.found, other.found, strict=True) if mine == theirs}
        return agreed == set(other.found) < set(self.found)


def locate(labels: Sequence[str], places: Places, side: str) -> Match:
    """Labels are the stops' names, or another of their columns. Failing that, they count from 0 or 1."""
    matches = _matches(labels, places)
    complete = [match for match in matches if match.is_complete]
    if finest := [match for match in complete if not any(other.refines(match) for other in complete)]:
        for other in finest[1:]:
            _check_agreement(finest[0], other, places, side)
        _check_shared(finest[0], labels, places)
        return finest[0]
    if (count := count_stops(labels, places)) is None:
        raise InputError(_mismatch(matches, labels, places, side))
    for match, texts in zip(matches, _columns(places).values(), strict=True):
        if 2 * len(match.spots) > len(texts) and not _counts_rows(texts, places):
            _check_agreement(match, count, places, side)
    return count


def name_stops(labels: Sequence[str], places: Places) -> bool:
    """Whether most of the labels stand in one of the stops' columns, or most of its texts among them."""
    fewer = min(len(labels), len(places.order))
    return any(2 * len(set(match.spots)) > fewer for match in _matches(labels, places))


def _columns(places: Places) -> dict[str, Sequence[str]]:
    further = {f"the column {heading!r:.40}": texts for heading, texts in places.ids.items()}
    return ({_NAMES: places.names} if places.names else {}) | further


def _matches(labels: Sequence[str], places: Places) -> list[Match]:
    """For each column, the strictest way to compare it with the labels that finds the most nodes."""
    folds: tuple[Callable[[str], str], ...] = (str, str.casefold, _as_number)
    matches = []
    for meaning, texts in _columns(places).items():
        tried = [Match(meaning, _find(labels, texts, places, fold)) for fold in folds]
        matches.append(max(tried, key=lambda match: len(match.spots)))
    return matches


def _as_number(label: str) -> str:
    """A spreadsheet makes 417 of 00417, and a data frame 417.0."""
    whole = re.fullmatch(r"0*(\d+)(\.0)?", label)
    return whole[1] if whole else label.casefold()


def _find(
    labels: Sequence[str], texts: Sequence[str], places: Places, fold: Callable[[str], str]
) -> list[int | None]:
    """A label that is repeated fits only if all are in the table's order. A depot may go by its name."""
    keys, wanted = list(map(fold, labels)), list(map(fold, texts))
    counts = Counter(keys)
    for node, name in enumerate(places.names or ()):
        if not wanted[node] or (places.is_depot(node) and wanted[node] not in counts):
            wanted[node] = fold(name)
    if len(keys) == len(wanted) and wanted == [keys[row] for row in places.order]:
        return list(places.order)
    where = {key: spot for spot, key in enumerate(keys) if counts[key] == 1}
    return [where.get(text) for text in wanted]


def count_stops(labels: Sequence[str], places: Places) -> Match | None:
    """The labels as the numbers of the table's rows, if they can be."""
    where = {_as_number(label): spot for spot, label in enumerate(labels)}
    for first in 0, 1:
        match = Match("the order of the stops", [where.get(str(row + first)) for row in places.order])
        if match.is_complete and len(labels) == len(places.order):
            return match
    return None


def _counts_rows(texts: Sequence[str], places: Places) -> bool:
    """Whether a column only numbers the table's rows, perhaps from 1 where the labels start from 0."""
    return all(_as_number(text) in (str(row + 1), "") for text, row in zip(texts, places.order, strict=True))


def _check_agreement(one: Match, other: Match, places: Places, side: str) -> None:
    pairs = enumerate(zip(one.found, other.found, strict=True))
    if disputed := [node for node, (spot, rival) in pairs if spot not in (None, rival)]:
        raise InputError(
            f"the labels of the matrix's {side} could go by {one.meaning} or by {other.meaning}, which "
            f"disagree about {places.labels(disputed)}; label every stop in a way that fits only one"
        )


def _check_shared(match: Match, labels: Sequence[str], places: Places) -> None:
    """Two branches of a chain have one name, but are not one place."""
    first_at: dict[int, int] = {}
    for node, spot in enumerate(match.spots):
        first = first_at.setdefault(spot, node)
        if first == node or places.points is None:
            continue
        if (gap := float(km_between(places.points[first], places.points[node]))) > _ONE_PLACE_KM:
            raise InputError(
                f"{places.label(first)} and {places.label(node)} are both {labels[spot]!r:.40} in the "
                f"matrix, but lie {gap:.1f} km apart; give each a label of its own"
            )


def _mismatch(matches: list[Match], labels: Sequence[str], places: Places, side: str) -> str:
    """What the likeliest reading lacks."""
    nodes = len(places.order)
    best = max(matches, key=lambda match: len(match.spots), default=Match(_NAMES, []))
    used = set(best.spots)
    spare = Counter(label for spot, label in enumerate(labels) if spot not in used)
    hints = [f"{text!r:.40} {'is repeated' if n > 1 else 'does not fit'}" for text, n in spare.most_common(1)]
    if not used:
        rule = f"the matrix must be {nodes} x {nodes}, or the labels of its {side} must name each stop"
        return "; ".join([rule, *hints])
    missing = places.labels([node for node, spot in enumerate(best.found) if spot is None])
    return "; ".join([f"going by {best.meaning}, the matrix's {side} lack {missing}", *hints])
