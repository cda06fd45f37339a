"""Tables without coordinates, an address book, and places.csv."""

import csv
from pathlib import Path

import pytest
from format_samples import write
from refusals import refused

import tdvrp

BOOK = """Address,Lat,Lon,Gate code
"Dock Road 1, Harbourton",52.00,5.00,
"Mühlenweg 12, 9001 Oberdorf",52.01,5.02,4711
"Elm Street 7, Harbourton",52.02,5.01,
"Elm Street 7, Oberdorf",52.08,5.09,
=Old Barn,52.03,5.03,
"Quarry Lane 2, Oberdorf",,,
"""
ORDERS = "Name,Address,Weight\nDepot,Dock Rd 1,0\nAsh,muehlenweg 12,5\nBirch,7 Elm St Oberdorf,5\n"
POINTS = [[5.0, 52.0], [5.02, 52.01], [5.09, 52.08]]


@pytest.fixture
def book(tmp_path):
    return write(tmp_path / "book.csv", BOOK)


def rows_of(path):
    return {row["Address"]: row for row in csv.DictReader(Path(path).read_text("utf-8-sig").splitlines())}


@pytest.mark.parametrize(
    "orders",
    [
        ORDERS,
        "Name,Strasse,Hausnummer,PLZ,Ort,Weight\nDepot,Dock Road,1,,Harbourton,0\n"
        "Ash,Mühlenweg,12,9001,Oberdorf,5\nBirch,Elm Street,7,,Oberdorf,5\n",
        "Name,Address,City,Lat,Lon,Weight\nDepot,,,52,5,0\nAsh,Mühlenweg 12,,,,5\n"
        "Birch,Elm St 7,Oberdorf,,,5\n",
    ],
    ids=["one column", "several columns", "some coordinates"],
)
def test_stops_get_their_places_from_the_book(read, book, orders):
    day = read(orders, places=book)
    assert day.coordinates.tolist() == POINTS and day.geographic
    assert "in the address book (places)" in " ".join(day.notes)


def test_a_depot_and_a_home_may_be_addresses_too(read, book):
    stops, vans = "Name,Address,Weight\nAsh,Mühlenweg 12,5\n", 'Name,Start\nVan,"Elm St 7, Oberdorf"\n'
    assert read(stops, vans, places=book, depot="Dock Road 1").coordinates.tolist() == POINTS


def test_a_book_of_customers_needs_no_addresses(read):
    book = {"Customer": ["depot", "ASH"], "Latitude": [52, 52.01], "Longitude": [5, 5.02]}
    assert read("Name,Weight\nDepot,0\nAsh,5\n", places=book).coordinates.tolist() == POINTS[:2]


def test_every_address_that_is_not_found_is_named(read, book):
    orders = ORDERS + "Cedar,Elm Street 7,5\nDamson,Quarry Lane 2,5\n"
    with refused(
        "2 addresses were not found: 'Elm Street 7' in row 5 .it may be.*Lane 2' in row 6", file="stops.csv"
    ):
        read(orders, places=book)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Address,Note\nElm Street 7,x\n", "needs the columns Address, Lat and Lon"),
        ("Lat,Lon\n52,5\n", "needs the column Address"),
        ("Address,Lat,Lon\nElm Street 7,52,\n", "row 2, column 'Lon'"),
        ("Address,Lat,Lon\nElm Street 7,152,5\n", "row 2, column 'Lat'"),
    ],
)
def test_a_bad_book_is_refused(read, tmp_path, text, words):
    with refused(words, file="book.csv"):
        read(ORDERS, places=write(tmp_path / "book.csv", text))


def test_the_saved_places_hold_the_whole_book(read, book, tmp_path):
    tdvrp.save(read(ORDERS, places=book), path := tmp_path / "places.csv")
    rows = rows_of(path)
    assert rows["7 Elm St Oberdorf"]["Match"] == "Elm Street 7, Oberdorf"
    assert rows["Mühlenweg 12, 9001 Oberdorf"]["Gate code"] == "4711" and "'=Old Barn" in rows
    assert read(ORDERS + "Cedar,=Old Barn,1\n", places=path).coordinates.tolist() == [*POINTS, [5.03, 52.03]]


def test_a_run_that_stops_leaves_a_book_to_fill_in(commands, book):
    write(Path("orders.csv"), ORDERS + "Cedar,Quarry Lane 2,5\n")
    run = "problem.path=orders.csv problem.vehicles=1 output_dir=out tracking=none report=false generations=1"
    path = Path("out/orders/places.csv")
    ended = commands.run(*run.split(), f"problem.places={book}")
    assert ended.status == 2 and "fill in Lat and Lon" in ended.err
    assert [row["Lat"] for row in rows_of(path).values()][:4] == ["52.0", "52.01", "52.08", ""]
    path.write_text(path.read_text("utf-8").replace("Quarry Lane 2,,", "Quarry Lane 2,52.04,5.04"), "utf-8")
    assert commands.run(*run.split(), f"problem.places={book}").status == 2
    assert commands.run(*run.split(), f"problem.places={path}").status == 0
    assert rows_of(path)["Quarry Lane 2"]["Lat"] == "52.04"


@pytest.mark.parametrize(
    ("headings", "listed", "other"),
    [
        ("Straße,Nr.,Ort", "Hauptstr.,1,Berlin", "Hauptstr.,99,Berlin"),
        ("Address,Address 2", "Unit 5,20 Mill Lane", "Unit 5,77 Park Road"),
        ("Address,City", "12 York Road,Leeds", "12 York Road,York"),
        ("Address,City,State", "1 Oak St,Kansas City,KS", "1 Oak St,Kansas City,MO"),
    ],
)
def test_each_column_of_an_address_counts(read, tmp_path, headings, listed, other):
    book = write(tmp_path / "book.csv", f"{headings},Lat,Lon\n{listed},52,5\n")
    with refused("1 address was not found: .* in row 3"):
        read(f"Name,{headings},Weight\nDepot,{listed},0\nAsh,{other},1\n", places=book)


def test_no_row_of_a_book_is_lost(read, tmp_path):
    rows = [
        "Dock Road 1,52,5,GPS,front",
        "Dock Road 1,52.0001,5,,back",
        "Elm Street 7,52.1,5,,",
        "Far Lane 2,,,,call first",
    ]
    book = write(tmp_path / "places.csv", "\n".join(["Address,Lat,Lon,Source,Note", *rows, ""]))
    for _ in range(2):
        tdvrp.save(read("Name,Address,Weight\nDepot,Dock Road 1,0\nAsh,Elm Street 7,1\n", places=book), book)
    saved = [
        (row["Lat"], row["Source"], row["Note"]) for row in csv.DictReader(book.read_text().splitlines())
    ]
    assert len(saved) == 4 and saved[0] == ("52.0", "GPS", "front")
    assert [(lat, note) for lat, _, note in saved[2:]] == [("52.0001", "back"), ("", "call first")]
