"""`qcalc staff`, against Erlang C in exact arithmetic and Erlang A as a plain birth-death chain."""

import csv
import io
import math
import sys
from fractions import Fraction
from itertools import count

import pytest

from tests.support import answer, check_working, qcalc, refusal

pytestmark = pytest.mark.usefixtures("folder")

TARGET = "--service-level 80% --within 20s"
DAY = "time,calls,aht\n08:00,100,180\n08:30,0,\n09:00,1250,270\n09:30,42.5,305\n"
PLAN = "time,calls,aht,agents\n08:00,100,180,14\n08:30,100,180,10\n09:00,0,,2\n09:30,50,180,0\n"


def staff(text, options=TARGET):
    with open("f.csv", "w") as file:  # noqa: PTH123
        file.write(text)
    return f"staff f.csv {options}"


def each(result, name):
    return [row[name] for row in result["intervals"]]


def service_level(calls, aht, agents):
    load = Fraction(calls) * Fraction(aht) / 1800
    if agents <= load:
        return 0.0
    busy = load**agents / math.factorial(agents) * agents / (agents - load)
    waits = busy / (busy + sum(load**k / math.factorial(k) for k in range(agents)))
    return 1 - float(waits) * math.exp(-float(agents - load) * 20 / aht)


def needed(calls, aht):
    return next(agents for agents in count(1) if service_level(calls, aht, agents) >= 0.8)


def abandonment(calls, aht, agents, patience):
    weights, rate = [1.0], calls / 1800
    for present in range(1, 1000):
        leaving = min(present, agents) / aht + max(0, present - agents) / patience
        weights.append(weights[-1] * rate / leaving)
    waiting = sum(max(0, present - agents) * weight for present, weight in enumerate(weights))
    return waiting / sum(weights) / patience / rate


def test_a_day():
    result = answer(staff(DAY, f"{TARGET} --shrinkage 30%"))
    work = [(100, 180), (1250, 270), (42.5, 305)]
    first, peak, last = agents = [needed(*interval) for interval in work]
    assert each(result, "servers") == [first, 0, peak, last] == [14, 0, 197, 11]
    assert each(result, "scheduled") == [20, 0, 282, 16]
    assert (result["peak_servers"], result["peak_time"]) == (197, "09:00")
    assert (result["server_hours"], result["scheduled_hours"]) == (111, 159)
    assert result["scheduled_fractional_hours"] == pytest.approx(111 / 0.7)
    on_time = sum(row[0] * service_level(*row, n) for row, n in zip(work, agents, strict=True))
    assert result["service_level"] == pytest.approx(on_time / 1392.5)
    assert result["utilization"] == pytest.approx(sum(n * aht for n, aht in work) / 3600 / 111)
    assert result["inputs"]["interval"] == 1800


def test_occupancy_growth_and_concurrency():
    assert answer(staff(DAY, "--max-occupancy 50%"))["peak_servers"] == 375
    assert each(answer(staff(DAY, f"{TARGET} --growth 10%")), "servers")[0] == needed(110, 180)
    chats = answer(staff(DAY, f"{TARGET} --concurrency 2"))
    assert each(chats, "servers")[0] == needed(100, 90)
    assert "service_level" in chats["approximate"]


def test_patience_changes_the_staffing():
    result = answer(staff(DAY, "--patience 1min --abandonment 10%"))
    agents = next(n for n in count(1) if abandonment(1250, 270, n, 60) <= 0.1)
    assert result["peak_servers"] == agents < 187.5
    assert each(result, "abandonment")[2] == pytest.approx(abandonment(1250, 270, agents, 60))
    assert answer(staff(DAY, f"{TARGET} --patience 1min"))["peak_servers"] < 197


def test_one_handle_time_replaces_the_column_or_fills_its_gaps():
    text = "time,calls,aht\n08:00,100,300\n08:30,100,\n"
    assert each(answer(staff(text, f"{TARGET} --aht 3min")), "servers") == [14, 14]
    filled = answer(staff(text, f"{TARGET} --aht 3min --aht-column aht"))
    assert each(filled, "servers") == [needed(100, 300), 14]


def test_queues_are_staffed_apart_and_added_up_by_time():
    text = "date,time,skill,calls,aht\n" + "".join(
        f"2026-11-01,{time},{skill},{calls},180\n"
        for skill, volumes in (("a", (100, 50, 100, 0)), ("b", (50, 100, 0, 50)))
        for time, calls in zip(("01:00", "01:30", "01:00", "01:30"), volumes, strict=True)
    )
    result, large, small = answer(staff(text)), needed(100, 180), needed(50, 180)
    assert result["peak_servers"] == result["days"]["2026-11-01"]["peak_servers"] == large + small
    assert result["queues"]["a"]["server_hours"] == (2 * large + small) / 2
    assert result["queues"]["b"]["calls"] == 200


def test_planned_agents_alone_are_assessed():
    result = answer(staff(PLAN, "--within 20s"))
    assert each(result, "servers") == [14, 10, 2, 0]
    assert each(result, "service_level") == pytest.approx([service_level(100, 180, 14), 0, 1, 0])
    assert each(result, "overloaded") == [False, True, False, True]
    assert (result["overloaded_intervals"], result["mean_wait"]) == (2, None)
    assert "line 3" in result["warnings"][0]


def test_planned_agents_beside_a_target_lose_their_shrinkage():
    result = answer(staff(PLAN.replace(",14", ",19"), f"{TARGET} --shrinkage 30%"))
    first = result["intervals"][0]
    assert (first["servers"], first["planned"], first["surplus"]) == (14, 19, -1)
    assert first["planned_service_level"] == pytest.approx(service_level(100, 180, 13))


def test_a_long_handle_time_is_warned_of():
    text = "time,calls,aht\n08:00,5,600\n08:15,5,100\n"
    assert "10 min against 15 min on line 2" in answer(staff(text))["warnings"][0]
    assert not answer(staff(text.replace("600", "100")))["warnings"]


def test_csv_keeps_the_users_columns_and_can_be_read_again():
    text = "Note;Time;Calls;AHT;load\n=SUM(A1);08:00;100;3:00;x\n[red];08:30;42,5;5:05;y\n"
    printed = qcalc(staff(text, f"{TARGET} --format csv")).out
    header, first, second = csv.reader(io.StringIO(printed))
    assert header[:7] == ["Note", "Time", "Calls", "AHT", "inputs.load", "servers", "scheduled"]
    assert first[:6] == ["'=SUM(A1)", "08:00", "100", "3:00", "x", "14"]
    assert second[:3] == ["[red]", "08:30", "42,5"]
    assert each(answer(staff(printed)), "servers") == [14, 11]


def test_requirements_gate_every_interval():
    line = staff(DAY, f"{TARGET} --require 'intervals.*.service_level >= 80%'")
    assert qcalc(line).status == 0
    assert qcalc(f"{line} --require 'peak_servers <= 196' --format csv").status == 1


def test_a_solve_reads_standard_input_once(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(DAY.encode())))
    growth = answer(f"staff - {TARGET} --solve growth --require 'peak_servers <= 210'")["solved"]
    assert service_level(1250 * (1 + growth["growth"]), 270, 210) == pytest.approx(0.8, abs=1e-5)


def test_a_long_forecast_shows_days_in_place_of_intervals():
    table = qcalc(f"staff examples/week.csv {TARGET} --all").out
    assert "2026-03-07" in table
    assert "Intervals" not in table
    assert "--format csv" in table


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (DAY, f"{TARGET} --shrinkage 30% --concurrency 1.5 --growth 5%"),
        (DAY, f"{TARGET} --patience 90s"),
        (PLAN, "--within 20s"),
        (PLAN.replace(",14", ",3"), "--within 20s --shrinkage 10%"),
        ("time,calls,aht\n08:00,0,\n08:30,0,\n", TARGET),
    ],
)
def test_the_working_adds_up_and_the_day_is_drawn(text, options):
    assert check_working(staff(text, options)) >= 3
    assert "08:00" in qcalc(staff(text, f"{options} --plot day")).out.partition("Method")[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "Give a target"),
        ("--max-occupancy 1e-300", "Raise --max-occupancy"),
        ("--abandonment 5%", "--patience"),
        (f"{TARGET} --aht 240", "240s"),
        (f"{TARGET} --aht 4min --aht-unit min", "--aht-unit cannot be used"),
        (f"{TARGET} --calls-column aht --aht-column aht", "both name"),
        (f"{TARGET} --encoding zip", "not an encoding"),
    ],
)
def test_refusals(options, message):
    assert message in refusal(staff(DAY, options))
