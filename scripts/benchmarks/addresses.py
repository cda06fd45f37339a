"""An extract's own addresses, typed again as people type them, and others that it does not have."""

import random
import re
import time
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path as Outline

import tdvrp
from benchmarks.aggregates import Results, grouped, mean
from benchmarks.markdown import Blocks, show, table
from benchmarks.suites import Result, Run
from tdvrp.formats.planner.addresses import Unplaced

COUNT = 200
_NEAR_DEGREES = 0.0004
"""About 40 m."""
_ABROAD = ("Buchs", "Sargans", "Chur", "Dornbirn", "8001 Zürich")


class Building(NamedTuple):
    """Its town is the one whose boundary it lies in, or else its own."""

    street: str
    number: str
    town: str
    postcode: str
    point: tuple[float, float]


def buildings_of(path: Path) -> list[Building]:
    """Read with no code of tdvrp's."""
    import osmium

    found, outlines = [], []
    for thing in osmium.FileProcessor(path).with_areas():
        tags = dict(thing.tags)
        if isinstance(thing, osmium.osm.Area):
            if tags.get("admin_level") == "8" and "name" in tags:
                rings = ([(node.lon, node.lat) for node in ring] for ring in thing.outer_rings())
                outlines += [(tags["name"], Outline(ring)) for ring in rings]
        elif "addr:housenumber" in tags and "addr:street" in tags and not thing.is_relation():
            nodes = thing.nodes if isinstance(thing, osmium.osm.Way) else [thing]
            point = np.mean([(node.lon, node.lat) for node in nodes], axis=0)
            texts = (
                tags.get(f"addr:{key}", "").strip() for key in ("street", "housenumber", "city", "postcode")
            )
            found.append(Building(*texts, tuple(point)))  # type: ignore[call-arg]
    outlines.sort(key=lambda named: np.prod(named[1].get_extents().size))  # An exclave comes first.
    return [
        own._replace(town=next((name for name, ring in outlines if ring.contains_point(own.point)), own.town))
        for own in found
    ]


def retyped(building: Building, rng: random.Random) -> str:
    """Each habit is drawn on its own, so most addresses have several."""
    street, number = building.street, re.split("[,']", building.number)[0]
    habits: list[tuple[float, Callable[[str], str]]] = [
        (0.15, lambda text: _with_typo(text, rng)),
        (0.4, lambda text: re.sub("(?i)(s)tra(ss|ß)e$", r"\1tr" + rng.choice([".", ""]), text)),
        (0.1, lambda text: text.replace("strasse", rng.choice(["straße", " Strasse"]))),
        (0.3, lambda text: text.replace("-", " ").replace("Sankt", "St.")),
        (0.25, lambda text: text.replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")),
        (0.15, lambda text: unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()),
    ]
    for chance, habit in habits:
        street = habit(street) if rng.random() < chance else street
    number = re.sub(r"(\d)([a-z])", r"\1 \2", number) if rng.random() < 0.3 else number
    line = rng.choices([f"{street} {number}", f"{number} {street}", f"{street} Nr. {number}"], [8, 1, 1])[0]
    line = line if line[0].isalpha() else line.replace(number, number.replace(" ", ""), 1)
    town = f"{building.postcode} {building.town}".strip()
    whole = [
        line,
        f"{line}, {town}",
        f"{line} {town}",
        f"{building.town}, {line}",
        f"{line}, {town}, Liechtenstein",
    ]
    text = " ".join(rng.choices(whole, [3, 4, 1, 1, 1])[0].split())
    return rng.choices([text, text.lower(), text.upper()], [6, 3, 1])[0]


def look_up(run: Run, data: Path) -> Result:
    """A match is right if it is at a building of that street and number in that town."""
    path, rng = data / run.instance, random.Random(run.seed)
    buildings = buildings_of(path)
    drawn = rng.sample(buildings, COUNT)
    typed, absent = [retyped(own, rng) for own in drawn], _absent(buildings, rng)
    began = time.perf_counter()
    points = _points(path, [*typed, *absent])
    seconds, misplaced = time.perf_counter() - began, []
    for text, own in zip(typed, drawn, strict=True):
        same = [other.point for other in buildings if other[:3] == own[:3]]
        if (point := points[text]) and np.abs(np.subtract(same, point)).max(axis=1).min() > _NEAR_DEGREES:
            misplaced.append(text)
    return {
        "found": sum(points[text] is not None for text in typed) / COUNT,
        "misplaced": misplaced,
        "invented": [text for text in absent if points[text]],
        "missed": [text for text in typed if not points[text]],
        "seconds": seconds,
        "fault": "",
    }


def _points(extract: Path, addresses: list[str]) -> dict[str, tuple[float, float] | None]:
    """The day is refused, since some of its addresses are not there, but the error has all the answers."""
    try:
        tdvrp.instance_from_frame({"address": addresses, "demand": [1] * len(addresses)}, roads=extract)
    except Unplaced as error:
        return {own.address: own.point for own in error.placements}
    raise AssertionError("addresses that do not exist were all found")


def _absent(buildings: list[Building], rng: random.Random) -> list[str]:
    """A number that its street lacks, or a real street and number in a town that lacks them."""
    known, towns = {own[:3] for own in buildings}, sorted({own.town for own in buildings} - {""})
    found: list[str] = []
    while len(found) < COUNT:
        street, number, town, *_ = rng.choice(buildings)
        if len(found) % 2:
            number = str(rng.randint(300, 999))
        else:
            town = rng.choice([*towns, *_ABROAD])
        found += [f"{street} {number}, {town}".rstrip(", ")] * ((street, number, town) not in known)
    return found


def _with_typo(text: str, rng: random.Random) -> str:
    k = rng.randrange(1, len(text) - 1)
    slips = text[k + 1 :], text[k] + text[k:], text[k + 1] + text[k] + text[k + 2 :], "e" + text[k + 1 :]
    return text[:k] + rng.choice(slips)


def page(results: Results) -> Blocks:
    """A row for each seed."""
    yield (
        f"For each seed, {COUNT} buildings of the extract are drawn and their addresses are typed again: "
        "abbreviated, in other case, without umlauts, in another order, with or without the town, and 15% "
        "with a typo. A match is misplaced if it is more than about 40 m from every building with that "
        f"street, number and town. Another {COUNT} addresses do not exist: half have a number that their "
        "street lacks, and half a wrong town."
    )
    rows = [
        [
            f"{name}, seed {seed}",
            show(mean(own, "found"), ".1%", own),
            show(mean(own, lambda result: len(result["misplaced"])), ".0f", own),
            show(mean(own, lambda result: len(result["invented"])), ".0f", own),
            show(mean(own, "seconds"), ".1f", own),
        ]
        for name, its in grouped(results, "name").items()
        for seed, own in grouped(its, "seed").items()
    ]
    yield table(["extract", "found", "misplaced", "found that do not exist", "seconds"], rows)
