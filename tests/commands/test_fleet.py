"""`fleet` against exact values: textbook formulas, and Markov chains solved by brute force."""

import math
from collections import defaultdict
from itertools import combinations, product

import mpmath
import pytest

from qcalc.planning.services.fleet import Losses
from tests.simulation.test_against_formulas import SURELY, holds, stationary
from tests.support import answer, check_working, qcalc, refusal

TWENTY = "fleet --arrival-rate 400/s --service-time 40ms --replicas 20"
RUN = f"--customers 200000 {SURELY}"


def test_a_random_balancer_makes_each_replica_an_mm1():
    found = answer(TWENTY)
    expected = {"mean_response": 0.2, "response_p99": 0.2 * math.log(100), "utilization": 0.8}
    expected |= {"mean_in_system": 80, "mean_in_queue": 64, "throughput": 400, "live_replicas": 20}
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert found["approximate"] == []


def test_round_robin_gives_each_replica_erlang_arrivals():
    # In a G/M/1 queue, σ = A*(μ (1 − σ)) and Wq = σ / (μ (1 − σ)).
    root = float(mpmath.findroot(lambda x: (400 / (400 + 25 * (1 - x))) ** 20 - x, 0.5))
    found = answer(f"{TWENTY} --balancer round-robin")
    assert found["mean_wait"] == pytest.approx(root / (25 * (1 - root)))
    assert found["approximate"] == []


def test_a_shared_queue_pools_the_workers_and_the_room():
    found = answer(
        "fleet --lambda 3 --mu 1 --replicas 2 --workers 2 --capacity 2 --balancer shared"
    )
    terms = [3**n / math.factorial(n) for n in range(5)]
    assert found["blocking"] == pytest.approx(terms[-1] / sum(terms))


@pytest.mark.parametrize(
    "options",
    [
        "--balancer random --service hyperexponential:mean=1,cv=1.5",
        "--balancer random --mu 1 --workers 2 --capacity 3 --within 0.2",
        "--balancer round-robin --mu 1 --workers 2",
        "--balancer shared --service deterministic:mean=1",
    ],
)
def test_the_simulator_agrees_with_each_exact_case(options):
    line = f"fleet --lambda 3.5 --replicas 5 {options}"
    exact, found = answer(line), answer(f"{line} --timeout 1e6 {RUN}")
    compared = exact.keys() & found["confidence"].keys()
    assert exact["approximate"] == []
    assert len(compared) >= 10
    assert [name for name in compared if not holds(found, name, exact[name])] == []


@pytest.mark.parametrize(("balancer", "looked_at"), [("least-connections", 4), ("two-choices", 2)])
def test_balancers_that_look_against_their_chain(balancer, looked_at):
    moves, lost = defaultdict(float), defaultdict(float)
    looks = list(combinations(range(4), looked_at))
    for state in product(range(4), repeat=4):
        steps = [(n, -1, min(state[n], 2)) for n in range(4) if state[n]]
        for look in looks:
            least = [n for n in look if state[n] == min(state[each] for each in look)]
            steps += [(n, 1, 7 / len(looks) / len(least)) for n in least]
        for n, change, rate in steps:
            if state[n] + change > 3:
                lost[state] += rate / 7
            else:
                moves[state, (*state[:n], state[n] + change, *state[n + 1 :])] += rate
    chances = stationary(moves)
    line = f"fleet --lambda 7 --mu 1 --replicas 4 --workers 2 --capacity 3 --balancer {balancer}"
    found = answer(f"{line} {RUN}")
    assert holds(found, "blocking", sum(p * lost[state] for state, p in chances.items()))
    assert holds(found, "mean_in_system", sum(p * sum(state) for state, p in chances.items()))


def test_a_fork_and_join_of_two():
    # Nelson and Tantawi's (12 − ρ) / 8 times the M/M/1 response.
    found = answer(f"fleet --lambda 0.5 --mu 1 --replicas 2 --fan-out 2 {RUN}")
    assert holds(found, "mean_response", 11.5 / 8 * 2)
    assert (found["utilization"], found["throughput"]) == (0.5, 0.5)


def test_a_timeout_cuts_off_the_exponential_response_of_an_mm1():
    found, late = answer(f"{TWENTY} --timeout 500ms {RUN}"), math.exp(-2.5)
    assert holds(found, "failure", late)
    assert holds(found, "goodput", 400 * (1 - late))
    assert holds(found, "mean_response", 0.2 - 0.5 * late / (1 - late))
    assert found["utilization"] == 0.8


def test_retries_where_nobody_queues_are_independent_trials():
    line = "fleet --lambda 2 --mu 1 --replicas 2 --workers 99 --timeout 1 --retries 2 --cancel"
    found, late = answer(f"{line} --backoff 3 {RUN}"), math.exp(-1)
    attempts = 1 + late + late**2
    assert holds(found, "failure", late**3)
    assert holds(found, "mean_attempts", attempts)
    assert holds(found, "carried_load", 2 * attempts * (1 - late))
    last = 1 - late / (1 - late)
    assert holds(found, "mean_response", last + (1 + 3) * (late + 2 * late**2) / attempts)


def test_no_interval_reaches_past_the_last_timeout():
    line = "fleet --lambda 5 --service pareto:mean=1,shape=1.5 --replicas 10 --timeout 5"
    found = answer(f"{line} --retries 1 --backoff 2 --cancel --customers 300 --percentiles 99.9")
    assert found["confidence"]["response_p99_9"]["high"] == 12


def test_an_answer_at_the_very_timeout_is_in_time():
    line = "fleet --lambda 1 --service deterministic:mean=0.3 --replicas 2 --workers 50"
    assert answer(f"{line} --timeout 0.3 --customers 5000")["failure"] == 0


def test_under_processor_sharing_the_means_are_exact_and_the_rest_simulated():
    line = "fleet --lambda 3 --service lognormal:mean=1,cv=1 --replicas 6 --discipline ps"
    found = answer(f"{line} --customers 50000")
    assert found["mean_response"] == pytest.approx(2)
    assert "mean_response" not in [*found["approximate"], *found["confidence"]]
    assert "response_p99" in found["confidence"]
    assert holds(answer(f"{line} --timeout 1e6 {RUN}"), "mean_response", 2)


def test_a_verdict_says_that_a_gamma_stands_in_for_a_cv():
    line = f"{TWENTY} --cv 2 --balancer two-choices --customers 20000"
    assert "gamma" in qcalc(f"{line} --require 'response_p99 < 9s' --format markdown").out


def test_the_fullest_zones_are_lost():
    for replicas, zones in product(range(1, 14), range(1, 6)):
        sizes = sorted(len(range(zone, replicas, zones)) for zone in range(zones))
        for lost in range(zones):
            assert Losses(zones, lost, 1).live(replicas) == max(0, sum(sizes[: zones - lost]) - 1)


def test_solving_for_replicas_with_a_zone_down():
    line = "fleet --arrival-rate 900/s --service-time 40ms --workers 4 --zones 3 --lose-zones 1"
    found = answer(f"{line} --solve replicas --require 'mean_response < 50ms'")
    assert (found["solved"], found["live_replicas"]) == ({"replicas": 21}, 14)


def storm(options):
    line = "fleet --arrival-rate 400/s --balancer shared --timeout 200ms --retries 3"
    found = answer(f"{line} --customers 20000 {options}")
    return " ".join(warning for warning in found["warnings"] if "storm" in warning)


def test_cancelling_cures_a_storm_only_if_no_work_is_lost():
    # An exponential service has no memory, so dropping one part-way wastes nothing.
    memoryless, fixed = "--replicas 20 --service-time 20ms", "--service deterministic:mean=40ms"
    assert "--cancel" in storm(memoryless)
    assert not storm(f"{memoryless} --cancel")
    assert "--cancel" not in storm(f"{fixed} --replicas 30")
    assert "One stall would" in storm(f"{fixed} --replicas 30 --cancel")


@pytest.mark.parametrize("cure", ["--replicas 65", "--discipline lifo", "--capacity 3"])
def test_a_fleet_that_recovers_from_a_stall_has_no_warning(cure):
    replicas = "" if "replicas" in cure else "--replicas 30"
    assert not storm(f"--service deterministic:mean=40ms {replicas} {cure}")


def test_a_long_backlog_that_holds_nobody_up_is_no_storm():
    line = "fleet --lambda 50 --mu 1 --replicas 100 --balancer shared --timeout 30 --retries 3"
    assert not answer(f"{line} --discipline lifo --customers 100000")["warnings"]


def test_a_strict_solve_leaves_room_for_a_storm():
    line = "fleet --lambda 4 --service deterministic:mean=1 --balancer shared --timeout 30 "
    line += "--retries 1 --customers 20000 --solve replicas --require 'failure < 1%'"
    lenient = answer(line)
    assert lenient["solved"] == {"replicas": 5}
    assert "storm" in lenient["requirements"][0]["caveats"][0]
    # With 8 a storm asks for just what the workers can do, and chance decides.
    assert answer(f"{line} --strict")["solved"]["replicas"] in (8, 9)


def test_a_fleet_too_large_to_stall_is_judged_by_arithmetic():
    line = "fleet --lambda 100 --mu 1 --replicas 150 --balancer shared --timeout 900 --retries 1"
    found = answer(f"{line} --customers 20000")
    assert found["storm_utilization"] == pytest.approx(4 / 3)
    assert "too large to simulate" in found["warnings"][0]


def test_failures_that_slow_requests_cause_alone_are_no_collapse():
    line = "fleet --lambda 7 --mu 1 --replicas 10 --balancer shared --timeout 0.7 --retries 1"
    found = answer(f"{line} --cancel --customers 20000")
    assert found["failure"] == pytest.approx(math.exp(-1.4), abs=0.02)
    assert not found["warnings"]


def test_cancelling_drops_the_other_parts_of_a_rejected_request():
    line = "fleet --lambda 2 --mu 1 --replicas 2 --fan-out 2 --capacity 1 --timeout 99"
    line += " --customers 50000"
    # Both workers must be free. They then stay busy for a mean of 1.5, and do 2 units of work.
    found = answer(f"{line} --cancel")
    assert found["blocking"] == pytest.approx(0.75, abs=0.01)
    assert found["utilization"] == pytest.approx(0.5, abs=0.01)
    assert answer(line)["utilization"] == pytest.approx(2 / 3, abs=0.01)


def test_a_collapse_is_no_answer_but_can_be_watched():
    line = f"{TWENTY} --timeout 200ms --retries 3"
    assert "collapsed" in refusal(line, 3)
    watched = answer(f"{line} --duration 1min --report-every 30s --replications 2")
    assert watched["periods"][1]["failure"] == pytest.approx(1, abs=0.01)
    for found in (watched, answer(f"{line} --capacity 50 --customers 20000")):
        assert any("collapsed" in warning for warning in found["warnings"])
    assert answer(f"{line} --cancel --customers 20000")["failure"] < 0.9


def test_a_gate_on_times_alone_is_told_of_the_failures():
    line = f"{TWENTY} --timeout 500ms --customers 20000 --require 'response_p99 < 600ms'"
    assert "of arrivals fail" in qcalc(line).out
    assert "of arrivals fail" not in qcalc(f"{line} --require 'failure < 20%'").out


def test_one_stuck_replica_is_not_a_collapse():
    service = "discrete:99.9995%@10ms,0.0005%@60s"
    line = f"fleet --arrival-rate 2000/s --service {service} --replicas 40 --timeout 300ms"
    assert 1 < answer(f"{line} --retries 1 --customers 600000")["mean_attempts"] < 1.1


@pytest.mark.parametrize(
    "options",
    ["--growth 10%", "--balancer shared", "--fan-out 1 --timeout 1s --retries 1 --workers 2"],
)
def test_the_working_adds_up(options):
    assert check_working(f"{TWENTY} {options} --customers 20000") >= 3


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--lose-replicas 4", 3, "At least 17 live replicas"),
        ("--fan-out 2", 3, "32 erlangs"),
        ("--lose-replicas 20", 3, "No replica is left"),
        ("--fan-out 21", 3, "distinct replicas"),
        ("--lose-zones 1", 2, "needs --zones"),
        ("--zones 2 --lose-zones 2", 2, "leaves no zone"),
        ("--retries 1", 2, "--timeout or --capacity"),
        ("--cancel", 2, "needs --timeout"),
        ("--timeout 1s --backoff 1s", 2, "needs --retries"),
        ("--workers 4 --capacity 3", 2, "less than the number of workers"),
        ("--discipline ps --within 1s", 2, "processor sharing"),
    ],
)
def test_refusals(options, status, words):
    assert words in " ".join(refusal(f"{TWENTY} {options}", status).split())
