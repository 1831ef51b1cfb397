"""Work that waits through closed hours, against a simulation of each item."""

import math
from pathlib import Path

import numpy as np
import pytest

from tests.planning.staffing.simulated_day import simulate_days
from tests.support import answer, refusal

pytestmark = pytest.mark.usefixtures("folder")

OPEN = range(9, 17)


def _write(days, hours, emails, agents=None):
    rows = (
        f"2026-03-{2 + day:02},{hour:02}:00,{emails},600" + f",{agents}" * bool(agents)
        for day in range(days)
        for hour in hours
    )
    Path("f.csv").write_text(
        "Date,Time,Emails,AHT" + ",Agents" * bool(agents) + "\n" + "\n".join(rows)
    )


def _simulated(calls, agents, within):
    """By hour of the clock. The roster is worked for two more weeks, with no more arrivals."""
    calls, agents = np.append(calls, np.zeros(336)), np.append(agents, np.tile(agents[-24:], 14))
    agents[-1] = 1
    return simulate_days(calls, np.full(len(calls), 600), agents, 3600, within, math.inf, 150)


@pytest.mark.parametrize(("days", "hours"), [(3, 24), (1, 4)])
def test_work_is_still_there_after_a_closure(days, hours):
    _write(days, OPEN, 12, agents=1)
    result = answer(f"staff f.csv --within {hours}h --carry-over")
    is_open = np.tile([hour in OPEN for hour in range(24)], days)
    levels, waits = _simulated(12 * is_open, 1 * is_open, hours * 3600)[:2, : 24 * days][:, is_open]
    assert result["service_level"] == pytest.approx(levels.mean(), abs=0.02)
    assert result["mean_wait"] == pytest.approx(waits.mean(), rel=0.06)
    assert "worked again" in result["warnings"][0]


def test_a_limit_on_occupancy_does_not_empty_the_queue():
    _write(3, OPEN, 12, agents=1)
    line = "staff f.csv --service-level 90%/24h --carry-over"
    levels = [
        answer(each)["planned_service_level"] for each in (line, f"{line} --max-occupancy 85%")
    ]
    assert levels[0] == levels[1] < 0.4


def test_a_plan_for_opening_hours_holds():
    _write(2, range(24), 6)
    result = answer("staff f.csv --service-level 90%/24h --open 09:00-17:00 --backlog 0")
    agents = np.array([row["servers"] for row in result["intervals"]])
    is_open = np.tile([hour in OPEN for hour in range(24)], 2)
    assert not agents[~is_open].any()
    assert 41 <= result["server_hours"] <= 48  # 41 hours of work come before the last closing.
    levels = _simulated(np.full(48, 6), agents, 86_400)[0, :41]
    assert levels.min() > 0.88
    stated = [row["service_level"] for row in result["intervals"][:41]]
    assert stated == pytest.approx(levels, abs=0.04)


def test_the_last_night_is_the_backlog_unless_one_is_given():
    _write(1, range(24), 6)
    line = "staff f.csv --service-level 80%/4h --open 9-17"
    assert answer(line)["intervals"][0]["backlog"] == pytest.approx(7 * 6 + 6)
    assert answer(line)["server_hours"] >= 24
    assert answer(f"{line} --backlog 5")["intervals"][0]["backlog"] == pytest.approx(5 + 6)


def test_a_backlog_takes_its_own_hours():
    _write(2, OPEN, 12)
    line = "staff f.csv --service-level 90%/24h"
    hours = [answer(f"{line} --backlog {count}")["server_hours"] for count in (0, 120)]
    assert 32 <= hours[0] <= 40 < 52 <= hours[1] < 58  # The work is 32 hours, and 20 more.


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("80/20 --open 9-17", "work that can wait"),
        ("90%/4h --open 20:00-22:00", "no whole interval"),
        ("90%/4h --open always", "two times of day"),
        ("90%/4h --backlog 1e9", "Past the limit"),
    ],
)
def test_refusals(options, words):
    _write(1, OPEN, 12)
    assert words in refusal(f"staff f.csv --service-level {options}")
