"""What --explain shows: the percentiles asked for, the question's unit, and balance equations."""

import re

import pytest

from tests.support import answer, check_working, qcalc

MM1 = "mm1 --arrival-rate 10/h --service-time 4min"


def working(line):
    return answer(f"{line} --explain")["working"]


def values(line):
    return {step["measure"]: step["value"] for step in working(line)["steps"]}


def equations(line):
    return [each["numbers"] for each in working(line).get("balance_equations", ())]


@pytest.mark.parametrize(
    ("question", "shown"),
    [
        ("", set()),
        ("--percentiles 90", {"wait_p90", "response_p90"}),
        ("--require 'response_p99 < 2h'", {"response_p99"}),
        ("--cost wait_p99_9=1", {"wait_p99_9"}),
    ],
)
def test_only_the_percentiles_that_were_asked_for_are_worked(question, shown):
    names = values(f"{MM1} {question}")
    assert {name for name in names if re.search(r"_p\d", name)} == shown


def test_the_default_percentiles_are_worked_if_they_are_typed():
    assert "wait_p50" in values(f"{MM1} --percentiles 50,95,99")


def test_a_rate_per_hour_is_worked_in_hours():
    found = values(MM1)
    assert found["service_time"] == "0.06667 h (4 min)"
    assert found["mean_response"] == "0.2 h (12 min)"  # 1 / (15 − 10)
    assert check_working(MM1) >= 9


def test_without_a_rate_the_first_time_gives_the_unit():
    assert values("mm1 --load 0.5 --service-time 1min")["mean_response"] == "2 min"


def test_the_time_unit_option_wins():
    assert values(f"{MM1} --time-unit s")["mean_response"] == "720 s"


def test_a_short_chain_has_every_balance_equation():
    assert equations("birth-death --births 3,2,1 --deaths 2,5,4") == [
        "3 × P0 = 2 × P1",
        "2 × P1 = 5 × P2",
        "1 × P2 = 4 × P3",
        "P0 + P1 + P2 + P3 = 1",
    ]


def test_a_long_chain_has_the_first_few_and_the_general_form():
    assert equations("queue M/M/2//20 --lambda 1/h --mu 30/h") == [
        "20/h × P0 = 30/h × P1",
        "19/h × P1 = 60/h × P2",
        "18/h × P2 = 60/h × P3",
        "λn × Pn = μ(n+1) × P(n+1), for n from 0 to 19",
        "P0 + P1 + P2 + P3 + … + P20 = 1",
    ]


def test_those_who_give_up_add_to_the_rate_down():
    line = "erlang-a --lambda 3 --mu 2 --servers 1 --patience 0.1"
    assert equations(line)[:3] == ["3 × P0 = 2 × P1", "3 × P1 = 12 × P2", "3 × P2 = 22 × P3"]
    assert "λ1 × P1 = μ2 × P2, so 3 × P1 = 12 × P2" in qcalc(f"{line} --explain").out


@pytest.mark.parametrize("queue", ["M/D/1", "M/D/2/2", "M/M/1/3 --at 1"])
def test_there_are_no_balance_equations_where_they_do_not_hold(queue):
    assert equations(f"queue {queue} --lambda 1 --mu 2") == []
