import math
from itertools import count

import pytest

from qcalc.questions.bracketing import BracketingSearch
from tests import reference
from tests.support import answer, qcalc, refusal

RESPONSE = "mm1 --service-time 10ms --solve arrival-rate --require"


def test_a_real_answer_is_the_closed_form_and_is_on_the_safe_side():
    found = answer(f"{RESPONSE} 'response_p99 <= 200ms'")
    assert found["solved"]["arrival_rate"] == pytest.approx(100 - math.log(100) / 0.2, rel=1e-13)
    assert found["requirements"][0]["holds"]


def test_a_round_answer_comes_out_round_unless_the_comparison_is_strict():
    assert answer(f"{RESPONSE} 'utilization <= 80%'")["solved"] == {"arrival_rate": 80}
    assert 80 - 1e-10 < answer(f"{RESPONSE} 'utilization < 80%'")["solved"]["arrival_rate"] < 80


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ("mm1 --lambda 5e8 --solve mu --require 'mean_response <= 1'", "mu", 5e8 + 1),
        ("mm1 --lambda 1e-9 --solve service-time --require 'p_wait <= 0.5'", "service_time", 5e8),
        ("mm1 --mu 1 --solve lambda --require 'utilization >= 99.99%'", "lambda", 0.9999),
        ("mm1 --mu 1 --solve lambda --require 'wait_p50 <= 0'", "lambda", 0.5),
        ("mm1 --mu 1 --solve lambda --require 'wait_p50 > 0'", "lambda", 0.5),
        ("erlang-c -c 10000 --solve load --require 'mean_in_queue >= 1e6'", "load", 9999.99001),
        ("mm1 --load 0.5 --solve at-least --require 'p_at_least < 1e-3'", "at_least", 10),
        ("erlang-b --trunks 1 --solve load --require 'blocking <= 1e-15'", "load", 1e-15),
        ("erlang-c --load 1e9 --solve agents --require 'utilization <= 80%'", "agents", 1.25e9),
        ("erlang-c --load 0.1 --solve servers --require 'p_wait < 50%'", "servers", 1),
        (
            "erlang-c --load 15 -c 21 --solve shrinkage --require 'scheduled <= 30'",
            "shrinkage",
            0.3,
        ),
        ("mm1 --lambda 1 --mu 1 --solve capacity --require 'mean_wait <= 4'", "capacity", 9),
        (
            "mm1 --lambda 1/s --packet-size 1kB --solve link-rate --require 'load <= 0.5'",
            "link_rate",
            16000,
        ),
        (
            "mg1 --lambda 0.5 --service gamma:mean=1 --solve service.cv "
            "--require 'mean_wait <= 2.5'",
            "service.cv",
            2,
        ),
    ],
)
def test_any_input_at_any_scale(line, name, value):
    assert answer(line)["solved"] == {name: pytest.approx(value, rel=1e-9, abs=0)}


def test_the_top_of_a_hump_is_found():
    found = answer("aloha --slotted --solve attempt-rate --require 'throughput >= 0.3678'")
    ends = found["other_end"]["attempt_rate"], found["solved"]["attempt_rate"]
    assert [rate * math.exp(-rate) for rate in ends] == pytest.approx([0.3678] * 2, rel=1e-12)
    assert min(ends) < 1 < max(ends)


def test_requirements_that_pull_apart_give_the_planners_end_and_the_other():
    line = "erlang-c --load 1000 --solve servers --require 'p_wait < 20%' --require"
    fewest = next(n for n in count(1030) if reference.erlang_c(1000, n) < 0.2)
    found = answer(f"{line} 'utilization > 96.5%'")
    assert (found["solved"], found["other_end"]) == ({"servers": fewest}, {"servers": 1036})
    message = refusal(f"{line} 'utilization > 99%'", 3)
    assert f"needs at least {fewest:,}" in message
    assert "needs at most 1,010" in message


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{RESPONSE} 'mean_response <= 5ms'", "never be under the 10 ms service time"),
        (f"{RESPONSE} 'mean_response <= 10ms'", "never reaches"),
        (f"{RESPONSE} 'utilization <= 100%'", "there is no highest value"),
        ("erlang-b --load 12 --solve trunks --require 'blocking <= 0'", "never reaches"),
        (
            "erlang-c --lambda 10 -c 14 --within 0.1 --solve aht --require 'service_level >= 1'",
            "never reaches",
        ),
        (
            "network examples/time-sharing.toml --solve population --require 'disk.utilization<1'",
            "there is no highest value",
        ),
        (
            "mm1 --mu 1 --capacity 9 --lambda 1 --solve lambda --require 'blocking < 1%' "
            "--require 'blocking > 99.99999%'",
            "blocking > 99.99999% needs at least",
        ),
        ("mm1 --lambda 2 --mu 1 --solve capacity --require 'blocking < 1%'", "never be under 50%"),
        ("mm1 --lambda 2 --mu 1 --solve within --require 'service_level > 0.5'", "Unstable"),
        (
            "mm1 --lambda 1 --mu 2 --solve within --require 'mean_wait < 0.1'",
            "whatever the value of --within",
        ),
    ],
)
def test_where_nothing_works_it_says_why(line, words):
    assert words in refusal(line, 3)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("mm1 --mu 1 --solve lambda", "needs a goal"),
        ("mm1 --mu 1 --solve arival-rate --require 'p_wait < 0.5'", "Did you mean arrival_rate?"),
        ("mm1 --solve lambda --require 'p_wait < 0.5'", "service time is missing"),
        ("mm1 --mu 1 --solve lambda --require 'pwait < 0.5'", "Did you mean p_wait?"),
        ("mm1 --lambda 1 --solve service --require 'p_wait < 0.5'", "numeric input"),
        ("mm1 --load 0.5 --solve states --require 'p_wait < 0.6'", "only controls"),
        ("simulate M/M/1 --load 0.5 --solve seed --require 'p_wait < 0.5'", "only controls"),
        ("simulate M/M/1 --load 0.5 --solve customers --require 'p_wait < 0.5'", "only controls"),
        (
            "aloha --attempt-rate 1 --simulate --solve attempts --require 'throughput > 0'",
            "only controls",
        ),
    ],
)
def test_a_bad_solve_is_bad_input(line, words):
    assert words in refusal(line)


def test_a_requirement_that_holds_at_both_extremes_gives_an_edge():
    line = "mm1 --lambda 0.8 --capacity 1 --solve mu --require 'variance_in_system <= 0.16'"
    # One place is busy with chance p = 0.8 / (0.8 + mu), and p·(1 − p) is 0.16 at p = 0.2.
    assert answer(line)["solved"] == {"mu": pytest.approx(3.2)}


def test_a_narrow_stretch_that_fails_is_not_overlooked():
    found = answer("aloha --slotted --solve attempt-rate --require 'throughput < 0.3678'")
    rate = found["solved"]["attempt_rate"]
    assert rate * math.exp(-rate) == pytest.approx(0.3678)


def test_the_working_shows_the_last_failure_and_the_first_success():
    text = qcalc("erlang-b --load 12 --solve trunks --require 'blocking <= 1%' --explain").out
    assert "At trunks = 19: blocking is 1.649%, so blocking <= 1% fails." in text
    assert "At trunks = 20: blocking is 0.9796%, so blocking <= 1% holds." in text


def test_the_failing_side_of_a_strict_real_edge_really_fails():
    text = qcalc("mm1 --mu 1 --solve lambda --require 'mean_wait < 2' --explain").out
    assert "At lambda = 0.6666673: mean_wait is 2.00001, so mean_wait < 2 fails." in text


def test_both_ends_can_be_picked_by_the_name_that_was_solved_for():
    line = "mm1 --mu 1 --solve lambda --require 'load <= 0.5' --require 'load >= 0.25' --get"
    assert qcalc(f"{line} solved.lambda,other_end.lambda").out == "0.5\t0.25\n"
    assert "solved.lambda" in refusal(f"{line} solved.arrival_rate")


@pytest.fixture
def tried(monkeypatch):
    """The values at which a solve runs its model."""
    values, problem_at = [], BracketingSearch.problem_at

    def noted(search, point):
        values.extend(point)
        return problem_at(search, point)

    monkeypatch.setattr(BracketingSearch, "problem_at", noted)
    return values


@pytest.mark.parametrize(
    ("line", "name", "measure"),
    [
        ("mg1 --lambda 0.8 --service lognormal:mean=1,cv=2", "at-least", "p_at_least"),
        ("queue M/G/1/K --lambda 0.8 --service pareto:mean=1,shape=2.5", "capacity", "blocking"),
    ],
)
def test_a_long_tail_is_not_followed_far_past_the_answer(tried, line, name, measure):
    (value,) = answer(f"{line} --solve {name} --require '{measure} < 1e-3'")["solved"].values()
    assert max(tried) < 100 * value
    below, at = (answer(f"{line} --{name} {each}")[measure] for each in (value - 1, value))
    assert at < 1e-3 <= below


def test_a_simulated_answer_is_not_pinned_down_finer_than_its_noise(tried):
    asked = "--attempts 100000 --solve attempt-rate --require 'throughput > 0.25'"
    found = answer(f"aloha --slotted --simulate {asked}")["solved"]["attempt_rate"]
    assert found * math.exp(-found) == pytest.approx(0.25, rel=0.03)
    assert len(tried) < 50


def test_an_edge_beyond_a_plateau_is_found():
    # With so many sources the server is as good as always busy, whichever way they change.
    line = "queue M/M/1//N --population 5000 --think-time 10 --mu 1"
    solved = answer(f"{line} --solve population --require 'utilization > 90%'")["solved"]
    fewest = next(n for n in count(1) if reference.erlang_b(10, n) < 0.1)
    assert solved == {"population": fewest}


def test_a_percentile_that_lies_level_for_a_while_still_binds():
    line = "mg1 --lambda 0.01 --service discrete:99.1%@0.01,0.9%@2 --require 'response_p99 < 5'"
    assert answer(f"{line} --solve arrival-rate")["response_p99"] == pytest.approx(5, rel=1e-4)


def test_a_simulated_solve_skips_a_value_that_is_too_close_to_call_and_says_so():
    queue = "queue M/M/c --lambda 3 --mu 1"
    limit = answer(f"{queue} --servers 4")["response_p99"] * 1.001
    found = answer(f"{queue} --method simulate --solve servers --require 'response_p99 < {limit}'")
    assert found["solved"] == {"servers": 5}
    assert found["warnings"][-1].startswith("4 might also pass")


def test_a_simulated_solve_for_a_rate_ends_just_on_the_safe_side():
    line = "queue M/M/4 --mu 1 --solve arrival-rate --require 'response_p99 < 6'"
    exact, found = (answer(line + more)["solved"] for more in ("", " --method simulate"))
    assert 0.95 < found["arrival_rate"] / exact["arrival_rate"] < 1


def test_a_lucky_trial_does_not_decide_a_solve():
    line = "queue M/M/c --lambda 23.499 --mu 1 --solve servers --require 'response_p99 < 5.4063'"
    # With this seed, a short run passes 25 servers.
    assert answer(f"{line} --method simulate --seed 35")["solved"] == answer(line)["solved"]
