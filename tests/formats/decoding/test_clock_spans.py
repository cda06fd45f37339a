import datetime as dt

import pytest

from tdvrp import InputError
from tdvrp.formats.decoding import clock


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("07:00-17:00", 7, 17),
        ("1:00-3:00", 1, 3),
        ("1:00-3:00 PM", 13, 15),
        ("01:00 \u2013 03:00 p.m.", 13, 15),
        ("11-1 PM", 11, 13),
        ("9-5pm", 9, 17),
        ("8-8 PM", 8, 20),
        ("10-12 PM", 10, 12),
        ("12-2 PM", 12, 14),
        ("8-10 AM", 8, 10),
        ("08:00-5:00 PM", 8, 17),
        ("13:00-3 PM", 13, 15),
        ("9am-5", 9, 17),
        ("1 PM-3:30", 13, 15.5),
        ("9am-17:00", 9, 17),
        ("9am-12pm", 9, 12),
        ("9am to noon", 9, 12),
        ("noon till 2", 12, 14),
        ("between 9 and 11 am", 9, 11),
        ("from 6pm until midnight", 18, 24),
        ("06:00-midnight", 6, 24),
        ("midnight-4am", 0, 4),
        ("8h-10h", 8, 10),
        ("8-10h", 8, 10),
        ("de 8h à 10h", 8, 10),
        ("De 8 h 30 à midi", 8.5, 12),
        ("entre 14h et 16h30", 14, 16.5),
        ("de las 9:00 a las 14:00 horas", 9, 14),
        ("9 a. m. a 5 p. m.", 9, 17),
        ("von 8.30 bis 12 Uhr", 8.5, 12),
        ("22:00-06:00", 22, 30),
        ("22:00-30:00", 22, 30),
        ("22h-6h", 22, 30),
        ("10pm-2am", 22, 26),
        ("10pm-2", 22, 26),
        ("7am-2am", 7, 26),
        ("06:00-00:00", 6, 24),
        ("24:00-06:00", 24, 30),
    ],
)
def test_spans_as_people_write_them(text, start, end):
    assert clock.span_of(text) == clock.day_of(text) == (60 * start, 60 * end)
    assert clock.is_span(text) and not clock.is_time(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("9:00-5:00", "ambiguous"),
        ("9h-5h", "ambiguous"),
        ("10:00-02:00", "ambiguous"),
        ("10-2 AM", "ambiguous"),
        ("9-12 AM", "ambiguous"),
        ("07:00-8:00 PM", "ambiguous"),
        ("9 AM-05:00", "ambiguous"),
        ("14:00-13:00", "ends before it starts; for the next day, write 37:00"),
        ("6pm-12pm", "ends before it starts"),
        ("8:30-10", "not a span"),
    ],
)
def test_a_span_that_could_mean_two_things_is_refused_but_still_looks_like_one(text, message):
    assert clock.is_span(text)
    with pytest.raises(InputError, match=message):
        clock.span_of(text)


@pytest.mark.parametrize(
    "cell", ["8-10", "8.30-10.30", "12-14a", "2026-03-02", "8h-10h-12h", "8:00", "", 8.0]
)
def test_what_is_no_span(cell):
    assert not clock.is_span(cell)
    with pytest.raises(InputError, match="not a span"):
        clock.span_of(cell)


def test_single_times():
    assert clock.minutes_of(dt.datetime(1904, 1, 2, 1)) == clock.minutes_of("1904-01-02 01:00") == 25 * 60
    assert [clock.minutes_of(text) for text in ("noon", "8 h 30", "14 heures")] == [720, 510, 840]
    assert clock.is_time(dt.timedelta(hours=25)) and not clock.is_time("8.50h")
