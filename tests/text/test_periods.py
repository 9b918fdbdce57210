"""Windows, times and amounts as people type them."""

import io
import math
import random

import pytest

import fuzzyroute as fr
from fuzzyroute.text.clock import time_of_day
from fuzzyroute.text.faults import refusing
from fuzzyroute.text.loads import LoadKind
from fuzzyroute.text.numbers import Notation, parse_loads, parse_times
from fuzzyroute.text.periods import in_order, parse_moments, sides_of
from tests.networks import LINE, network

TOWN = network(LINE).in_unit("min")


def stops(header, *cells, town=TOWN):
    rows = "".join(f"B;{cell}\n" for cell in cells)
    return fr.read_stops(io.StringIO(f"place;{header}\n{rows}"), town)


@pytest.mark.parametrize("unit", ["s", "min", "h"])
@pytest.mark.parametrize(
    ("typed", "hours"),
    [
        *((typed, (9, 12)) for typed in ("9-12", "9.00-12.00", "9 to 12", "9h-12h", "9-12 Uhr")),
        *((typed, (9, 12)) for typed in ("0900-1200", "9am-noon", "9-12pm", "9:00 – 12", "09-12")),
        *((t, (9.5, 12)) for t in ("9.30-12", "9h30 - 12h", "between 9:30 and 12", "0930 to 1200")),
        ("9.30 a.m. - 12 p.m.", (9.5, 12)),
        ("9,5-12", (9.5, 12)),
        ("1-4pm", (13, 16)),
        ("11-2pm", (11, 14)),
        ("9am-5", (9, 17)),
        ("18:00-00:00", (18, 24)),
        ("22:00-25:00", (22, 25)),
        ("before 10:00", (-math.inf, 10)),
        ("until 12:00", (-math.inf, 12)),
        ("by 12", (-math.inf, 12)),
        ("after 2pm", (14, math.inf)),
        ("from 09:00", (9, math.inf)),
        ("Anytime", None),
    ],
)
def test_a_window_as_typed(typed, hours, unit):
    each = {"s": 3600, "min": 60, "h": 1}[unit]
    (stop,) = stops("window", typed, town=TOWN.in_unit(unit))
    assert stop.window == (hours and (hours[0] * each, hours[1] * each))


@pytest.mark.parametrize(
    ("header", "cells", "windows"),
    [
        ("window (min)", ["9-12"], [(9, 12)]),
        ("window", ["0-20", "30-90"], [(0, 20), (30, 90)]),
        ("window", ["540-630"], [(540, 630)]),
        ("window", ["0800-0930", "1300-1500"], [(480, 570), (780, 900)]),
        ("opens;closes", ["9;12", "13:30;15"], [(540, 720), (810, 900)]),
        ("opens;closes", ["0,354167;0,5"], [(510, 720)]),
        ("opens;closes", ["2024-05-06 09:00;2024-05-07 01:00"], [(540, 1500)]),
        ("Opening hours", ["9.30-17.00"], [(570, 1020)]),
        ("Start;Finish", ["09:00;10:00"], [(540, 600)]),
        ("Delivery from;Delivery until", ["9;10"], [(540, 600)]),
    ],
)
def test_bare_numbers_are_judged_by_their_whole_column(header, cells, windows):
    assert [stop.window for stop in stops(header, *cells)] == windows


def test_with_no_clock_bare_numbers_stay_as_they_are():
    assert stops("window", "9-12", town=network(LINE))[0].window == (9, 12)


@pytest.mark.parametrize(
    ("typed", "readings"),
    [("9-5", r"17:00, or 05:00\+1d"), ("9,3-12", "09:30 or 09:18"), ("1300-1500", "15:00, or")],
)
def test_two_plausible_readings_are_both_shown(typed, readings):
    with pytest.raises(fr.InputError, match=f"line 2.*{readings}"):
        stops("window", typed)


def test_units_in_cells():
    timed = stops("service", "5 min", "90s", "1,5 h", "1h30", "1 h 5 min", "7", "-")
    assert [stop.service.a2 for stop in timed] == [5, 1.5, 90, 90, 65, 7, 0]
    assert [stop.demand for stop in stops("demand", "1,2 t", "25 kg", "")] == [1200, 25, 0]
    assert [stop.demand for stop in stops("demand (t)", "1,2", "25kg")] == [1.2, 0.025]
    with pytest.raises(fr.InputError, match=r"(?s)line 3.*column of weight.*line 5.*kg or t"):
        stops("demand", "1 t", "2 m3", "5 kg", "7")


PIECES = [
    *"0123456789:.,-–+ ²٣|;\n\0",
    *(
        "09",
        "12",
        "24",
        "30",
        "00",
        "0900",
        "9" * 400,
        "1e999",
        "nan",
        "-nan",
        "inf",
        "+1d",
        "+9999d",
    ),
    *("am", "p.m.", "h", " Uhr", " to ", "before ", "after ", "noon", "min", "s", "kg", " t", "m³"),
    *("2024-05-06 ", "2024-13-45 ", " days ", "ſ", "K", "İ"),
]
REFUSE = refusing("It")


def read_window(text, unit):
    sides = sides_of(text)
    return in_order("window", parse_moments(sides, REFUSE, Notation(), unit).values, sides, unit)


@pytest.mark.parametrize(
    "parse",
    [
        time_of_day,
        read_window,
        lambda text, unit: parse_times([text, "1"], REFUSE, Notation(), unit),
        lambda text, _: parse_loads([text, "1 kg"], REFUSE, Notation(), LoadKind()),
    ],
    ids=["clock times", "windows", "durations", "loads"],
)
def test_noise_is_read_or_refused(parse):
    rng, outcomes = random.Random(0), set()
    for _ in range(4000):
        text = "".join(rng.choices(PIECES, k=rng.randint(0, 5)))
        try:
            parse(text, rng.choice([None, "s", "min", "h"]))
            outcomes.add("read")
        except fr.InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("header", ["window", "opens", "Finish", "service", "demand", "Weight"])
def test_noise_in_a_table_is_read_or_refused(header):
    rng, outcomes = random.Random(1), set()
    for _ in range(200):
        cells = ("".join(rng.choices(PIECES, k=rng.randint(0, 3))) for _ in range(2))
        try:
            outcomes.add(len(stops(header, *(f'"{cell}"' for cell in cells))))
        except fr.InputError:
            outcomes.add("refused")
    assert 2 in outcomes
