"""Addresses as people type them, against a few houses whose places are known."""

import pytest

from tdvrp.addresses.directory import Directory, House, Locality
from tdvrp.addresses.geocoder import Geocoder
from tdvrp.domain.provenance import Placement

HOUSES = [
    House(street, number, (9.0 + 0.01 * k, 47.0), town, postcode)
    for k, (street, number, town, postcode) in enumerate(
        [
            ("Mühlenstrasse", "12", "Oberdorf", "9001"),
            ("Mühlenstrasse", "12a", "Oberdorf", "9001"),
            ("Hauptstrasse", "3", "Oberdorf", "9001"),
            ("Hauptstrasse", "3", "Niederbach", "9002"),
            ("Alte Hauptstrasse", "3", "Oberdorf", "9001"),
            ("Sankt-Anna-Platz", "5-9", "Niederbach", "9002"),
            ("North Elm Street", "410", "Springfield", "17109"),
            ("5th Avenue", "20", "Springfield", "17109"),
            ("Rue de l'Église", "4", "Val d'Or", "75001"),
            ("Rotenweg", "1", "Oberdorf", "9001"),
            ("Rötenweg", "1", "Oberdorf", "9001"),
            ("Birkenallee", "8", "Oberdorf", "9001"),
            ("Barkenallee", "8", "Oberdorf", "9001"),
        ]
    )
]
DIRECTORY = Directory(
    HOUSES,
    ["Mählenstrasse", "6th Avenue"],
    locality=lambda own: Locality([own.town], ["Alpland"], [own.postcode]),
)


@pytest.mark.parametrize(
    ("typed", "house"),
    [
        *(
            (text, 0)
            for text in ("Mühlenstrasse 12", "MUEHLENSTR. 12", "muhlenstraße12", "12 Mühlen-Strasse")
        ),
        *((text, 0) for text in ("Oberdorf, Mühlenstr Nr. 12", "Mühlenstrasse, 12", "Mühlenstrasse 12/3")),
        ("Huber AG, Mühlenstrasse 12, 2. Stock, 9001 Oberdorf, Alpland", 0),
        ("Mühlnestrasse 12, Oberdrof", 0),
        ("Huber AG Mühlenstrasse 12 - 9001 Oberdorf, Fürstentum Alpland", 0),
        ("Flat 3, Mühlenstrasse 12 EG Oberdorf", 0),
        ("Mühlenstrasse 12 A", 1),
        ("Hauptstr. 3 Oberdorf", 2),
        ("Hauptstrasse 3, 9002", 3),
        ("Niederbach Hauptstrasse 3", 3),
        ("Alte Hauptstrasse 3", 4),
        ("St. Anna Pl. 7", 5),
        ("410 N Elm St Apt 2, Springfield, PA 17109", 6),
        ("410 N. Elm St. Springfield", 6),
        ("20 5th Ave", 7),
        ("4, rue de l eglise, 75001 Val-d'Or", 8),
        ("Rötenweg 1", 10),
    ],
)
def test_a_retyped_address_is_found(typed, house):
    assert DIRECTORY.find(typed).point == HOUSES[house].point


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        ("Hauptstrasse 3", "may be Hauptstrasse 3, Oberdorf or Hauptstrasse 3, Niederbach"),
        ("Hauptstrasse 3, Alpland", "may be"),
        ("Rotenweg 1", "may be"),
        ("Berkenallee 8", "the street may be"),
        ("Mühlenstrasse 14", "has no number 14"),
        ("Mühlenstrasse 12b", "has no number 12b"),
        ("Mählenstrasse 12", "has no number 12"),
        ("St. Anna Platz 6", "has no number 6"),
        ("20 6th Avenue", "has no number 20"),
        ("Mühlenstrasse 12, Niederbach", "there is only Mühlenstrasse 12, Oberdorf"),
        ("Mühlenstrasse 12, 9001 Niederbach", "there is only"),
        ("Mühlenstrasse 12, Faraway", "there is only"),
        ("Mühlenstrasse 12, 8000", "there is only"),
        *(
            (f"Mühlenstrasse 12{rest}", "there is only")
            for rest in (" EG Faraway", ", 2. Stock Niederbach", ", Au SG")
        ),
        *(
            (f"Mühlenstrasse 12, {rest}", "there is only")
            for rest in ("9009 Oberdorf", "Neu-Oberdorf", "Top 3 Faraway")
        ),
        ("Obere Mühlenstrasse 12, Oberdorf", "no street"),
        ("410 S Elm St", "no street"),
        ("20 7th Avenue", "no street"),
        ("Mühlenstrasse", "no street with a house number"),
        ("", "no street with a house number"),
    ],
)
def test_no_place_is_guessed(typed, why):
    match = DIRECTORY.find(typed)
    assert match.point is None and why in match.remark


@pytest.mark.parametrize(
    ("entry", "same", "other"),
    [
        ("12 Main St, Springfield, IL 62701", "12 Main Street, Springfield", "12 Main St, Springfield, MA"),
        ("Bahnhofstr. 1, 10115 Berlin", "Bahnhofstraße 1 Berlin", "Bahnhofstraße 1, 12555 Berlin"),
        ("Hauptstr. 5, Frankfurt am Main", "Hauptstr. 5, Frankfurt", "Hauptstr. 5, Bernau bei Frankfurt"),
        ("1 Station Road, London, N3 2SB", "1 Station Rd, N3 2SB", "1 Station Road, London, SE25 5AH"),
        ("Flat 2, 10 High Street, Oxford", "10 High Street, Oxford", "Flat 2, 99 High Street, Oxford"),
        ("200 Route 9", "200 route 9", "200 Route 22"),
        ("100 Pennsylvania Ave NW", "100 Pennsylvania Avenue Northwest", "100 Pennsylvania Ave NE"),
        ("7 Mill Road", "7 mill rd", "7 Hill Road"),
        ("Ana", "ANA", "Anna"),
    ],
)
def test_an_entry_of_an_address_book_is_not_taken_for_another_place(entry, same, other):
    geocoder = Geocoder([Placement(entry, (5.0, 52.0), "address book")], None)
    assert (geocoder.find(same), geocoder.find(other)) == ((5.0, 52.0), None)
