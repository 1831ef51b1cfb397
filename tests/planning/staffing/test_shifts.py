"""Shifts against brute force."""

import random
from itertools import product
from pathlib import Path

import pytest

from tests.support import answer, refusal

pytestmark = pytest.mark.usefixtures("folder")

LINE = "staff f.csv --service-level 80/20"


def _day(hours, seed):
    draw, length = random.Random(seed).randint, hours[1] - hours[0]
    rows = (f"{hour % 24:02}:00,{draw(0, 12) * length},300" for hour in hours)
    Path("f.csv").write_text("Time,Calls,AHT\n" + "\n".join(rows))


def _brute_force(needed, shifts):
    """The least cost. A shift is a cost and the places of the intervals that it covers."""
    return min(
        sum(count * cost for count, (cost, _) in zip(counts, shifts, strict=True))
        for counts in product(range(max(needed) + 1), repeat=len(shifts))
        if all(
            sum(
                count
                for count, (_, covered) in zip(counts, shifts, strict=True)
                if place in covered
            )
            >= each
            for place, each in enumerate(needed)
        )
    )


def _needed(result):
    assert all(row["planned"] >= row["scheduled"] for row in result["intervals"])
    assert result["shifts_proved"]
    return [row["scheduled"] for row in result["intervals"]]


@pytest.mark.parametrize("seed", range(4))
def test_lengths_at_any_start(seed):
    _day(range(8, 15), seed)
    result = answer(f"{LINE} --shift 4h --shift 6h")
    shifts = [(size, range(at, at + size)) for size in (4, 6) for at in range(8 - size)]
    assert result["shift_hours"] == result["shift_cost"] == _brute_force(_needed(result), shifts)
    assert result["planned_service_level"] >= result["service_level"]


@pytest.mark.parametrize("seed", range(4))
def test_listed_shifts_with_costs_round_the_clock(seed):
    _day(range(0, 24, 3), seed)
    Path("s.csv").write_text(
        "name,start,end,cost\nNight,21:00,06:00,$13\nA,06:00,15:00,9\nB,12:00,24:00,11\n"
        "C,03:00,12:30,8\nD,15:00,21:00,7"
    )
    result = answer(f"{LINE} --shifts s.csv --shrinkage 10%")
    shifts = [(13, (7, 0, 1)), (9, (2, 3, 4)), (11, (4, 5, 6, 7)), (8, (1, 2, 3)), (7, (5, 6))]
    assert result["shift_cost"] == _brute_force(_needed(result), shifts)
    assert result["shift_cost"] == sum(row["shift_cost"] for row in result["shifts"])


def test_a_shift_runs_past_closing_only_if_it_must():
    _day(range(9, 13), 1)
    (shift,) = answer(f"{LINE} --shift 8h")["shifts"]
    assert (shift["start"], shift["end"]) == ("09:00", "17:00")


def test_each_queue_and_day_has_its_own_shifts():
    result = answer("staff examples/week.csv --service-level 80/20 --shift 10h")
    peaks = {}
    for row in result["intervals"]:
        key = row["Date"], row["Queue"]
        peaks[key] = max(peaks.get(key, 0), row["servers"])
    assert {(row["day"], row["queue"]): row["people"] for row in result["shifts"]} == peaks


@pytest.mark.parametrize(
    ("table", "words", "status"),
    [
        ("name,start,end\nA,08:00,12:30", "No shift covers 12:00", 3),
        ("name,start,end,days\nA,08:00,16:00,Mon", "'days'", 2),
        ("name,start\nA,08:00", "lacks a start or an end", 2),
        ("name,start,end,cost\nA,08:00,16:00,", "a cost above zero", 2),
        ("name,start,end\nA,08:00,", "time of day", 2),
    ],
)
def test_refusals(table, words, status):
    _day(range(8, 15), 0)
    Path("s.csv").write_text(table)
    assert words in refusal(f"{LINE} --shifts s.csv", status)
