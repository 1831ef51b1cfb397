"""`staff --carry-over`, against two simulators, the steady state and the infinite-server queue."""

import math
from pathlib import Path

import pytest

from tests.planning.staffing.simulated_day import simulate_days
from tests.support import answer, check_working, qcalc, refusal

pytestmark = pytest.mark.usefixtures("folder")

TARGET = "--service-level 80% --within 20s"
EMAILS = [200] + [20] * 7


def staff(calls, aht, options, agents=None, minutes=15, first=0):
    times = aht if isinstance(aht, list) else [aht] * len(calls)
    rows = ["time,calls,aht" + ",agents" * bool(agents)]
    for index, row in enumerate(zip(calls, times, *[agents] * bool(agents), strict=True)):
        hour, minute = divmod((first + index * minutes) % 1440, 60)
        rows.append(",".join([f"{hour:02}:{minute:02}", *map(str, row)]))
    Path("f.csv").write_text("\n".join(rows))
    return f"staff f.csv --carry-over --interval {minutes}min {options}"


def each(result, name, group="intervals"):
    return [row[name] for row in result[group]]


def simulated(calls, aht, agents, options, minutes=15):
    rates = (f"{index * minutes}min={count}/{minutes}min" for index, count in enumerate(calls))
    shifts = (f"{index * minutes}min={count}" for index, count in enumerate(agents))
    return answer(
        f"simulate M/M/c --aht {aht}s --arrival-schedule {','.join(rates)} --server-schedule "
        f"{','.join(shifts)} --duration {len(calls) * minutes}min --replications 1200 {options}"
    )


@pytest.mark.parametrize(
    "options", ["--within 20s", "--within 25min", "--within 1min --patience 3min"]
)
def test_a_roster_with_overload_deep_cuts_and_a_gap_matches_simulate(options):
    calls, agents = [20, 40, 8, 6, 25], [12, 14, 3, 0, 16]
    ours, theirs = (
        answer(staff(calls, 420, options, agents)),
        simulated(calls, 420, agents, options),
    )
    for name in (
        "service_level",
        "p_wait",
        "utilization",
        *["abandonment"] * ("patience" in options),
    ):
        assert each(ours, name) == pytest.approx(each(theirs, name, "periods"), abs=0.025), name
    assert each(ours, "mean_wait") == pytest.approx(each(theirs, "mean_wait", "periods"), 0.05, 2)


@pytest.mark.parametrize(
    ("command", "options"), [("erlang-c", ""), ("erlang-a", "--patience 2min")]
)
def test_a_level_day_settles_to_the_steady_state(command, options):
    last = answer(staff([200] * 6, 180, f"--within 20s {options}", [13] * 6, 60))["intervals"][-1]
    steady = answer(f"{command} --arrival-rate 200/h --aht 3min -c 13 --within 20s {options}")
    for name in ("service_level", "p_wait", "mean_wait", "utilization"):
        assert last[name] == pytest.approx(steady[name], rel=1e-4), name
    assert last["backlog"] == pytest.approx(steady["mean_in_queue"], rel=1e-4)


def test_calls_keep_the_handle_time_of_their_own_interval():
    result = answer(staff([30, 60], [600, 200], "--within 20s", [200, 200]))
    left = 20 * -math.expm1(-1.5)
    busy = left * -math.expm1(-1.5) / 1.5 + 40 / 3 * (1 + math.expm1(-4.5) / 4.5)
    assert each(result, "utilization")[1] == pytest.approx(busy / 200, rel=0.003)
    assert "service_level" in result["approximate"]
    calls, times, agents = [16, 16, 10], [500, 250, 400], [8, 7, 6]
    levels = simulate_days(calls, times, agents, 900, 20, math.inf, 2500)[0]
    ours = answer(staff(calls, times, "--within 20s", agents))
    assert each(ours, "service_level") == pytest.approx(levels, abs=0.025)


def test_the_plan_holds_where_erlang_c_warns_and_misses():
    alone = answer(f"staff examples/two-peaks.csv {TARGET}")
    carried = answer(f"staff examples/two-peaks.csv {TARGET} --carry-over")
    assert "--carry-over" in alone["warnings"][0]
    assert not carried["warnings"]
    assert min(each(carried, "service_level")) >= 0.8
    assert carried["server_hours"] <= 1.02 * alone["server_hours"]
    calls = list(map(int, each(alone, "calls")))
    checked = answer(staff(calls, 420, "--within 20s", each(alone, "servers")))
    assert min(each(checked, "service_level")) < 0.5
    again = answer(staff(calls, 420, "--within 20s", each(carried, "servers")))
    assert each(again, "service_level") == each(carried, "service_level")


def test_a_level_day_earns_no_warning():
    assert not answer(staff([60] * 8, 420, TARGET).replace("--carry-over", ""))["warnings"]


@pytest.mark.parametrize(
    ("options", "name", "most"),
    [
        ("--asa 15s", "mean_wait", 15),
        ("--p-wait 10%", "p_wait", 0.1),
        ("--max-occupancy 70%", "utilization", 0.7),
        ("--patience 1min --abandonment 5%", "abandonment", 0.05),
        ("--asa 40min", "mean_wait", 2400),
    ],
)
def test_every_kind_of_target_holds_in_every_interval(options, name, most):
    values = each(answer(staff([10, 80, 5, 0, 30, 2], 420, options)), name)
    assert most / 2 < max(values) <= most


def test_email_is_spread_over_the_day_and_done_by_closing():
    result = answer(staff(EMAILS, 300, "--service-level 80% --within 4h", minutes=60))
    agents = each(result, "servers")
    assert 4 <= result["peak_servers"] <= 5
    assert sum(EMAILS) / 12 <= result["server_hours"] <= 33
    theirs = simulated(EMAILS, 300, agents, "--within 4h", 60)
    assert each(result, "service_level") == pytest.approx(
        each(theirs, "service_level", "periods"), abs=0.02
    )
    assert each(result, "backlog")[-1] <= agents[-1]


def test_email_is_worked_on_in_hours_when_none_arrives():
    result = answer(staff([200, 0, 0, 0, 0, 0], 300, "--service-level 95% --within 4h", minutes=60))
    assert result["peak_servers"] <= 5
    assert result["service_level"] >= 0.95


def test_a_closure_empties_the_queue_and_midnight_does_not():
    night = answer(staff([60, 60], 420, "--within 20s", [25, 25], first=1425))
    day = answer(staff([60, 60, 0, 60], 420, "--within 20s", [25, 25, 0, 25]))
    first, second, _, reopened = each(day, "p_wait")
    assert each(night, "p_wait") == [first, second]
    assert reopened == first < second


def test_work_left_at_closing_is_warned_of():
    result = answer(staff([100, 100], 420, "--within 20s", [10, 10]))
    # Ten agents are busy almost from the start, and finish a call each in 420 s.
    assert each(result, "backlog")[1] == pytest.approx(200 - 10 - 10 * 1755 / 420, rel=0.01)
    assert "calls waiting when they close" in result["warnings"][0]
    assert answer(staff([5, 5], 420, "--within 20s", [9, 0]))["mean_wait"] is None


def test_the_working_adds_up_and_the_day_is_drawn():
    line = staff([20, 40, 10], 420, f"{TARGET} --patience 2min --shrinkage 20%")
    assert check_working(line) >= 5
    assert "without carry-over" in qcalc(f"{line} --plot day").out
    assert "target" in qcalc(f"{line} --plot service").out.partition("Method")[2]


@pytest.mark.parametrize(
    ("calls", "aht", "options", "message"),
    [
        ([10**6], 420, TARGET, "10,000 agents or erlangs"),
        ([10**9], 0.001, TARGET, "Split the forecast"),
        ([10], 420, "--p-wait 1e-9", "Relax --p-wait"),
    ],
)
def test_refusals(calls, aht, options, message):
    assert message in refusal(staff(calls, aht, options))
