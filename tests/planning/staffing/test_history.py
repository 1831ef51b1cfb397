"""Queues side by side, targets by queue, and the steps from history to a forecast."""

from datetime import date, timedelta
from pathlib import Path

import pytest

from tests.support import answer, check_working, qcalc, refusal

pytestmark = pytest.mark.usefixtures("folder")

WIDE = "Interval,Sales Calls,Sales AHT,Support Calls,Support AHT\n"
WIDE += "09:00,100,200,150,400\n09:30,80,200,120,400"
LONG = "Time,Queue,Calls,AHT\n" + "".join(
    f"{time},{queue},60,300\n"
    for time in ("09:00", "09:30")
    for queue in ("Voice", "Chat", "Email")
)


def staff(text, options="", level="80/20"):
    Path("f.csv").write_text(text)
    return answer(f"staff f.csv --service-level {level} {options}")


def loads(result):
    return [row["load"] * 1800 for row in result["intervals"]]


def agents(command, options):
    return answer(f"{command} --arrival-rate 60/30min --aht 300s {options}")["servers"]


@pytest.mark.parametrize(
    ("header", "cells", "work"),
    [
        ("Voice Calls,Chat Volume,AHT", "200,20,240", {"Voice": 48_000, "Chat": 4800}),
        ("Voice,Chat,Email,AHT", "9,5,2,100", {"Voice": 900, "Chat": 500, "Email": 200}),
        ("Calls,Chats,AHT,Chat AHT (min)", "9,5,100,10", {"Calls": 900, "Chats": 3000}),
        ("calls_north,calls_south,aht_north,aht_south", "9,5,10,1:00", {"north": 90, "south": 300}),
        ("Sales,Sales AHT,Admin,Admin AHT", "9,100,5,200", {"Sales": 900, "Admin": 1000}),
        ("Total Calls,Offered (EU),Offered (US),AHT", "14,9,5,100", {"EU": 900, "US": 500}),
        ("A Calls per hour,B Calls per hour,AHT", "8,4,100", {"A": 400, "B": 200}),
    ],
)
def test_each_column_of_volumes_is_a_queue(header, cells, work):
    result = staff(f"Time,{header}\n09:00,{cells}\n09:30,{cells}")
    assert list(result["queues"]) == list(work)
    assert loads(result) == pytest.approx([*work.values()] * 2)
    assert not result["warnings"]


@pytest.mark.parametrize(
    ("header", "unused"),
    [
        ("Calls,Sales Calls", "'Sales Calls'"),
        ("Chat,Sales", "'Sales'"),
        ("Calls,Abandoned Calls", ""),
    ],
)
def test_a_column_of_volumes_is_never_dropped_unsaid(header, unused):
    result = staff(f"Time,{header},AHT\n09:00,20,7,100\n09:30,20,7,100")
    assert loads(result) == pytest.approx([2000, 2000])
    assert bool(result["warnings"]) == bool(unused)
    assert unused in "".join(result["warnings"])


def test_a_pool_is_one_team_with_a_weighted_handle_time():
    result = staff(WIDE, "--pool support+Sales")
    assert loads(result) == pytest.approx([80_000, 64_000])
    assert result["intervals"][0]["aht"] == "320.0"


def test_one_roster_is_assessed_only_for_one_team():
    text = "Time,A Calls,B Calls,AHT,Agents\n09:00,9,5,100,4\n09:30,9,5,100,6"
    assert staff(text, "--pool A+B")["planned_hours"] == 5
    assert "not assessed" in staff(text)["warnings"][0]


def test_a_sum_of_averages_points_to_a_pool():
    times = "--aht-column 'Sales AHT+Support AHT'"
    assert (
        "--pool"
        in staff(WIDE, f"{times} --calls-column 'Sales Calls+Support Calls'")["warnings"][0]
    )
    assert "--pool" in refusal(f"staff f.csv --service-level 80/20 {times}")


def test_targets_and_patience_by_queue():
    options = "--service-level chat=90/120 --service-level Email=95%"
    options += " --patience Voice=1min --abandonment 2%"
    assert [row["servers"] for row in staff(LONG, options)["intervals"][:3]] == [
        agents("erlang-a", "--service-level 80/20 --patience 1min --abandonment 2%"),
        agents("erlang-c", "--service-level 90/120"),
        agents("erlang-c", "--service-level 95/20"),
    ]
    check_working(f"staff f.csv --service-level 80/20 {options}")


def test_emails_do_not_hang_up():
    result = staff(LONG, "--patience 1min")
    assert [row["abandonment"] > 0 for row in result["intervals"][:3]] == [True, True, False]


def test_a_sweep_keeps_the_target_of_a_named_queue():
    rows = staff(
        LONG, "--service-level Chat=99/5 --within 20s --sweep service-level=50%,60%", "80%"
    )
    assert {row["intervals"][1]["servers"] for row in rows} == {
        agents("erlang-c", "--service-level 99/5")
    }


def test_a_floor_holds_even_with_no_calls():
    result = staff("Time,Calls,AHT\n09:00,0,\n09:30,1,60\n10:00,60,300", "--min-agents 3")
    assert [row["servers"] for row in result["intervals"]] == [
        3,
        3,
        agents("erlang-c", "--service-level 80/20"),
    ]
    assert result["intervals"][1]["utilization"] == pytest.approx(60 / 1800 / 3)


def test_finer_rows_are_regrouped_and_a_short_interval_keeps_its_rate():
    text = "Time,Calls,AHT\n09:00,10,100\n09:15,30,200\n09:30,5,100\n09:45,0,\n10:00,9,100"
    result = staff(text, "--interval 30min")
    assert loads(result) == pytest.approx([7000, 500, 1800])
    assert [row["time"] for row in result["intervals"]] == ["09:00", "09:30", "10:00"]


def _weeks(first, count=21):
    days = [first + timedelta(step) for step in range(count)]
    calls = {day: 2 if day == date(2026, 3, 16) else 100 + day.day for day in days}
    rows = (
        f"{day},{time},{calls[day]},{200 + day.day}" for day in days for time in ("09:00", "09:30")
    )
    return "Date,Time,Calls,AHT\n" + "\n".join(rows)


def test_a_typical_week_is_the_mean_of_each_weekday():
    result = staff(_weeks(date(2026, 3, 1)), "--typical-week --exclude 16/03/2026")
    assert list(result["days"])[::6] == ["Monday", "Sunday"]
    assert loads(result)[0] == pytest.approx((102 * 202 + 109 * 209) / 2)
    assert loads(result)[-1] == pytest.approx((101 * 201 + 108 * 208 + 115 * 215) / 3)
    assert not result["warnings"]
    assert "2026-03-16" in staff(_weeks(date(2026, 3, 1)), "--typical-week")["warnings"][0]


@pytest.mark.parametrize("first", [date(2026, 3, 1), date(2026, 3, 2)])
def test_paid_hours_by_the_week(first):
    result = staff(_weeks(first), "--paid-hours 10h/week")
    assert (result["fte"], result["warnings"]) == (result["server_hours"] / 30, [])
    assert "10h/week" in staff(_weeks(first), "--paid-hours 10h")["warnings"][0]
    assert "fte is too low" in staff(_weeks(first, 9), "--paid-hours 10h/week")["warnings"][0]


def test_a_steep_fall_in_the_handle_time_is_a_caveat():
    Path("f.csv").write_text("Time,Calls,AHT\n09:00,40,900\n09:15,40,200")
    outcome = qcalc(
        "staff f.csv --service-level 80/20 --carry-over --require calls>0 --strict --json"
    )
    assert (outcome.status, "falls steeply at 09:15" in outcome.err) == (1, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--service-level Chat=80/20", "'Voice' has no target"),
        ("--asa 20s --service-level Chat=80/20", "no time for its service level"),
        ("--service-level 80/20 --service-level Chta=80/60", "Chat"),
        ("--service-level 80/20 --service-level 90/20", "given twice"),
        ("--service-level 80/20 --pool Voice+Fax", "no queue 'Fax'"),
        ("--service-level 80/20 --pool Voice", "two queues"),
        ("--service-level 80/20 --typical-week", "full dates"),
        ("--service-level 80/20 --exclude 2026-03-02", "no dates"),
        ("--service-level 80/20 --interval 45min", "a multiple"),
        ("--service-level 80/20 --sweep paid-hours=1h/week..3h/week", "List them"),
    ],
)
def test_refusals(options, words):
    Path("f.csv").write_text(LONG)
    assert words in refusal(f"staff f.csv {options}")
