"""A log says the same however it is written, and what cannot be used is named."""

import csv
import datetime as dt
import random
from functools import cache

import openpyxl
import pytest
from refusals import refused

from benchmarks.invented_logs import Firm, as_columns, from_speeds
from tdvrp.formats.options import Options
from tdvrp.learning import learn
from tdvrp.learning.legs import Visits
from tdvrp.learning.rows import read_log

DAYS = Firm(from_speeds({0: 30}), vans=2, stops=8, slips=(0, 0), starts=(11, 12)).log(3, seed=1)
NIGHTS = Firm(from_speeds({0: 30}), vans=2, stops=8, slips=(0, 0), starts=(23, 23.5)).log(3, seed=1)


def read(*sources, dates=None, **options):
    """The drives and the stops that are learned from, and the log."""
    log = read_log(
        [as_columns(own) if isinstance(own, list) else own for own in sources], Options(**options), dates
    )
    visits = Visits(log, Options())
    legs, stays = visits.legs(ticks_on_leaving=True), visits.stays()
    drives = sorted(zip(legs.day, legs.start, legs.minutes, legs.work[:, 0].round(6), strict=True))
    return (drives, sorted(stays.minutes)), log


@cache
def tidy():
    return read(DAYS)[0]


def changed(rows=DAYS, drop=(), **columns):
    return [
        {k: v for k, v in row.items() if k not in drop} | {k: f(row) for k, f in columns.items()}
        for row in rows
    ]


def renamed(*headings):
    return [dict(zip(headings, row.values(), strict=True)) for row in DAYS]


def moment(row, time="Arrived"):
    """With its calendar date."""
    if not row[time]:
        return None
    return dt.datetime.fromisoformat(f"{row['Date']} {row[time]}") + dt.timedelta(row[time] < "06:00")


def written(form, rows=DAYS, drop=("Date",)):
    times = {
        key: lambda row, key=key: row[key] and format(moment(row, key), form) for key in ("Arrived", "Left")
    }
    return changed(rows, drop, **times)


def dated(form):
    return changed(Date=lambda row: format(dt.date.fromisoformat(row["Date"]), form))


def stay(row):
    return (moment(row, "Left") - moment(row)).seconds / 60 if row["Arrived"] and row["Left"] else ""


def events():
    rows = (
        changed([row], ("Arrived", "Left"), Timestamp=lambda _, t=row[key]: t)[0]
        for row in DAYS
        for key in ("Arrived", "Left")
    )
    return [row for row in rows if row["Timestamp"]]


FORMS = {
    "shuffled, with repeats": random.Random(0).sample(DAYS + DAYS[::7], len(DAYS + DAYS[::7])),
    "English headings": renamed(
        "Delivery date", "Driver", "Stop name", "Latitude", "Lng", "Time in", "Time out"
    ),
    "more of them": renamed("Day", "Van ID", "Client", "GPS lat", "GPS lon", "Actual arrival", "Departed at"),
    "times under unknown headings": renamed("Datum", "Van", "Name", "Lat", "Lon", "Aankomst", "Vertrek"),
    "German": renamed("Datum", "Fahrzeug", "Kunde", "Breite", "Länge", "Ankunft", "Abfahrt"),
    "French": renamed("Date", "Tournée", "Client", "Lat", "Lon", "Heure d'arrivée", "Heure de départ"),
    "date and time in one cell": written("%Y-%m-%dT%H:%M:%S"),
    "with an offset": written("%Y-%m-%d %H:%M:%S+01:00"),
    "day first": written("%d.%m.%Y %H:%M"),
    "month first": written("%m/%d/%Y %I:%M %p"),
    "names of days and months": dated("%a, %d %b %Y"),
    "bare digits": dated("%Y%m%d"),
    "serial dates": changed(Date=lambda row: dt.date.fromisoformat(row["Date"]).toordinal() - 693594),
    "merged cells": changed(
        **{k: lambda row, k=k: "" if row["Arrived"] else row[k] for k in ("Date", "Vehicle")}
    ),
    "one cell for the position": changed(drop=("Lat", "Lon"), GPS=lambda row: f"{row['Lat']}, {row['Lon']}"),
    "a duration": changed(Left=lambda row: "" if row["Arrived"] else row["Left"], **{"Dwell (min)": stay}),
    "a row for each event": events(),
}


@pytest.mark.parametrize("form", FORMS)
def test_other_forms_say_the_same(form):
    assert read(FORMS[form])[0] == tidy()


def test_the_branches_of_a_chain_are_not_taken_for_one_stop():
    assert read(changed(Customer=lambda row: row["Customer"].split()[0]))[0] == tidy()


def test_a_night_may_be_dated_by_its_evening_or_by_the_calendar():
    by_calendar = changed(NIGHTS, Date=lambda row: str((moment(row) or moment(row, "Left")).date()))
    assert read(NIGHTS)[0] == read(by_calendar)[0] == read(written("%F %R", NIGHTS))[0]
    assert len(read(NIGHTS)[0][0]) == len(tidy()[0]) == 3 * 2 * 9


def test_the_time_between_two_trips_is_neither_a_drive_nor_a_service():
    later = changed(
        DAYS[:10],
        **{
            k: lambda row, k=k: row[k] and f"{moment(row, k) + dt.timedelta(hours=4):%R}"
            for k in ("Arrived", "Left")
        },
    )
    drives, stays = read(DAYS + later)[0]
    assert (len(drives), len(stays)) == (len(tidy()[0]) + 9, len(tidy()[1]) + 8)


def test_files_and_sheets_are_put_together(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Exported on Friday"])
    sheet = book.create_sheet("Van 1")
    sheet.append(["Customer", "Lat", "Lon", "Arrived", "Left"])
    for row in (row for row in DAYS if row["Vehicle"] == "Van 1"):
        sheet.append([row["Customer"], row["Lat"], row["Lon"], moment(row), moment(row, "Left")])
    book.save(tmp_path / "one.xlsx")
    with (tmp_path / "two.csv").open("w", encoding="cp1252") as file:
        csv.writer(file, delimiter=";").writerows(
            [DAYS[0], *(r.values() for r in DAYS if r["Vehicle"] == "Van 2")]
        )
    assert read(tmp_path / "one.xlsx", tmp_path / "two.csv")[0] == tidy()


def test_options_settle_what_the_log_leaves_open():
    book = {
        "Address": [r["Customer"] for r in DAYS],
        "Lat": [r["Lat"] for r in DAYS],
        "Lon": [r["Lon"] for r in DAYS],
    }
    assert read(changed(drop=("Lat", "Lon")), places=book)[0] == tidy()
    odd = renamed("Date", "Rig", "Name", "Lat", "Lon", "T1", "T2")
    assert read(odd, columns={"rig": "vehicle", "T1": "arrived", "T2": "left"})[0] == tidy()
    assert read(written("%FT%T+01:00"), time_zone="Europe/Paris")[0] == tidy()
    assert read(written("%FT%TZ"), time_zone="UTC+2")[0][0][0][1] == tidy()[0][0][1] + 120
    assert read(dated("%m/%d/%Y")[:20], dates="mdy")[0] == read(DAYS[:20])[0]


def test_the_order_of_a_date_is_never_taken_silently():
    assert "with the month first" in " ".join(read(dated("%m/%d/%Y"))[1].notes)
    with refused("'02/03/2026' may have the day or the month first; add dates=dmy"):
        read(dated("%d/%m/%Y")[:20])


@pytest.mark.parametrize(
    ("slip", "reason", "lost"),
    [
        ({"Arrived": "soon"}, "cannot be read", 1),
        ({"Date": "2026-13-45"}, "cannot be read", 1),
        ({"Vehicle": "Vna 1"}, "no other stop", 1),
        ({"Vehicle": ""}, "cannot be read", 1),
        ({"Customer": "New", "Lat": 0, "Lon": 0}, "position", 2),
        ({"Customer": "New", "Lat": 4.4, "Lon": 51.2}, "position", 2),
        ({"Customer": "New", "Lat": "#N/A"}, "position", 2),
        ({"Left": "10:00"}, "leaves before", 2),
    ],
)
def test_a_bad_row_is_set_aside_and_named(slip, reason, lost):
    (drives, _), log = read([*DAYS[:3], DAYS[3] | slip, *DAYS[4:]])
    [aside] = log.set_aside
    assert aside.row == 4 and reason in aside.reason and len(drives) == len(tidy()[0]) - lost


def test_a_bad_position_is_mended_from_the_customer_s_other_rows():
    found, log = read([DAYS[0] | {"Lat": 0, "Lon": 0}, *DAYS[1:]])
    assert found == tidy() and "no usable position" in log.notes[-1]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (changed(drop=("Arrived", "Left")), "no column has the times"),
        (changed(drop=("Lat", "Lon")), "needs a latitude"),
        (changed(drop=("Date",)), "there is no date"),
        (changed(drop=("Vehicle",)), "tell the vehicles apart"),
        (
            changed(Arrived=lambda row: row["Left"], Left=lambda row: row["Arrived"]),
            "leave before they arrive",
        ),
        (written("%I:%M", drop=()), "add AM and PM"),
        (written("%FT%TZ"), "time zone"),
        (DAYS[:3], "too few"),
        ([{"a": 1, "b": 2}], "no header"),
    ],
)
def test_a_log_that_would_be_misread_is_refused(rows, cause):
    with refused(cause):
        learn(as_columns(rows))
