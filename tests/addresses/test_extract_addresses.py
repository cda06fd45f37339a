"""Addresses from the house numbers of a small extract."""

import pytest
from refusals import refused
from street_grid import at

import tdvrp


def node(number, spot, **tags):
    tagged = "".join(f'<tag k="{key.replace("_", ":")}" v="{value}"/>' for key, value in tags.items())
    return f'<node id="{number}" lon="{at(*spot)[0]}" lat="{at(*spot)[1]}">{tagged}</node>'


def ring(number, corners, **tags):
    nodes = [node(number + k, corner) for k, corner in enumerate(corners, 1)]
    refs = "".join(f'<nd ref="{number + k}"/>' for k in (*range(1, len(corners) + 1), 1))
    tagged = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
    return nodes, f'<way id="{number}">{refs}{tagged}</way>'


@pytest.fixture
def mapped(town):
    """Westside has a boundary. East of it there is only the node of a village."""
    house = {"addr:street": "Mill Lane", "addr:housenumber": "4"}
    building = ring(2000, [(2.1, 2.1), (2.3, 2.1), (2.3, 2.3), (2.1, 2.3)], **house)
    limits = {"boundary": "administrative", "admin_level": "8", "name": "Westside"}
    boundary = ring(3000, [(-1, -1), (6.5, -1), (6.5, 10), (-1, 10)], **limits)
    nodes = [
        node(1001, (1, 1.5), addr_street="High Street", addr_housenumber="1", addr_postcode="1000"),
        node(1002, (8, 1.5), addr_street="High Street", addr_housenumber="1"),
        node(1003, (9, 9), place="village", name="Eastham"),
    ]
    text = town.read_text().replace("<way ", "\n".join([*nodes, *building[0], *boundary[0], "<way "]), 1)
    town.write_text(text.replace("</osm>", f"{building[1]}{boundary[1]}</osm>"))
    return town


def read(addresses, roads, **options):
    table = {"address": addresses, "demand": [0] + [1] * (len(addresses) - 1)}
    return tdvrp.instance_from_frame(table, roads=roads, vehicles=1, traffic="none", **options)


def test_a_town_is_told_by_its_boundary_or_else_by_the_nearest_village(mapped):
    day = read(["1 High St, Westside", "1 high street, eastham", "4 Mill Ln, 1000"], mapped)
    assert day.coordinates.tolist() == [
        pytest.approx(at(*place)) for place in [(1, 1.5), (8, 1.5), (2.2, 2.2)]
    ]
    assert "3 in the extract" in " ".join(day.notes)


def test_the_address_book_comes_first(mapped):
    book = {"Address": ["4 Mill Lane"], "Lat": [at(5, 5)[1]], "Lon": [at(5, 5)[0]]}
    day = read(["1 High St, Westside", "4 mill ln"], mapped, places=book)
    assert day.coordinates[1].tolist() == pytest.approx(at(5, 5))


def test_an_address_of_two_towns_is_named(mapped):
    with refused("'1 High Street' in row 2 .it may be High Street 1, Westside or High Street 1, Eastham"):
        read(["4 Mill Lane", "1 High Street"], mapped)
