"""Which method answers a queue or a network, and what a simulated answer keeps."""

import pytest

from qcalc.core.paths import leaves
from tests.support import answer, qcalc, refusal

SLOW = "discrete:99.5%@10ms,0.5%@2s"
LOGNORMAL = "M/G/3 --lambda 2 --service lognormal:mean=1,cv=1.2"
SHORT = "--customers 20000"


def keys(found):
    return {leaf.path for leaf in leaves(found) if not leaf.path.startswith(("approx", "notes"))}


def holds(found, name, truth):
    return found["confidence"][name]["low"] <= truth <= found["confidence"][name]["high"]


@pytest.fixture
def tiers(folder):
    (folder / "m.toml").write_text(
        f'arrival_rate = "100/s"\n[stations.web]\nservice_time = "3ms"\n'
        f'[stations.db]\nservice = "{SLOW}"\nservers = 4\n'
    )
    return "network m.toml"


def test_rare_slow_requests_fail_a_limit_that_the_formula_passes():
    line = f"queue M/G/4 --lambda 100/s --service {SLOW} --require 'response_p99 < 200ms'"
    assert holds(answer(f"{line} --customers 2000000", 1), "response_p99", 1.027)
    (verdict,) = answer(f"{line} --method approximate")["requirements"]
    assert "G/G/c formula" in verdict["approximation"]
    assert "at worst" in verdict["approximation"]


def test_a_simulated_answer_has_every_key_and_keeps_what_is_exact(tiers):
    for line in (f"queue {LOGNORMAL} --within 1", tiers):
        formula, simulated = answer(f"{line} --method approximate"), answer(f"{line} {SHORT}")
        assert keys(formula) <= keys(simulated)
        assert simulated["throughput"] == formula["throughput"]
        assert "throughput" not in [*simulated["confidence"], *simulated["approximate"]]
        assert "mean_response" in simulated["confidence"]
        assert simulated == answer(f"{line} {SHORT}")


def test_it_runs_until_the_headline_is_within_three_percent():
    found = answer(f"queue {LOGNORMAL}")
    ends = found["confidence"]["mean_wait"]
    assert 0.01 < (ends["high"] - ends["low"]) / 2 / found["mean_wait"] <= 0.03
    capped = answer(f"queue {LOGNORMAL} --precision 1% {SHORT}")
    assert "mean_wait is within" in capped["warnings"][-1]


@pytest.mark.parametrize(
    ("line", "simulated"),
    [
        ("M/G/2 --mu 1 --cv 2", False),
        ("G/D/2 --mu 1 --arrival-cv 2", False),
        ("E2/E3/2 --mu 1", False),
        ("G/G/2 --arrival-cv 2 --service uniform:low=0,high=2", True),
        ("M/G/2/5 --mu 1 --cv 2", True),
        ("M/M/2 --mu 1 --method simulate", True),
        ("M/M/2/LIFO --mu 1", True),
        ("M/D/1/LIFO --mu 2 --within 1", True),
    ],
)
def test_what_is_simulated(line, simulated):
    found = answer(f"queue {line} --lambda 1 {SHORT}")
    assert ("confidence" in found) == simulated
    assert ("--customers had no effect" in str(found.get("notes"))) != simulated


@pytest.mark.parametrize("command", ["queue", "simulate"])
def test_a_verdict_on_an_assumed_gamma_says_so(command):
    line = f"{command} M/G/2/5 --lambda 1 --mu 1 --cv 2 {SHORT} --require 'blocking < 50%'"
    assert "gamma" in answer(line)["requirements"][0]["approximation"]


def test_sharing_keeps_its_exact_mean_and_gains_percentiles():
    found = answer("queue M/D/1 --lambda 0.005 --mu 1 --discipline ps --customers 100000")
    assert found["mean_response"] == pytest.approx(1 / 0.995)
    assert holds(found, "response_p95", 1)  # 99% of the jobs have the server to themselves.


def test_a_simulation_by_request_holds_the_exact_values():
    line = "queue M/M/1//5 --think-time 4 --mu 1 --growth 25%"
    exact, found = answer(line), answer(f"{line} --method simulate --confidence-level 99.9%")
    assert all(holds(found, name, exact[name]) for name in ("mean_wait", "response_p99"))


def test_a_queue_too_large_to_simulate_passes_nothing_by_the_formula():
    line = "queue M/G/3000000 --lambda 2000000 --service uniform:low=0,high=2"
    assert "too large to simulate" in answer(line)["warnings"][0]
    assert "--method approximate" in refusal(f"{line} --require 'mean_wait < 1'")


def test_a_network_simulates_a_percentile_by_class_and_keeps_its_exact_means():
    line = "network examples/mixed-workload.toml"
    found = answer(f"{line} {SHORT} --require 'api.response_p90 < 1s' --within 10ms")
    assert found["mean_response"] == answer(line)["mean_response"]
    assert {"response_p90", "service_level"} <= set(found["confidence"]["classes"]["api"])
    assert "No formula gives percentiles" in refusal(f"{line} --percentiles 99 --method exact")


def test_a_network_with_a_capacity_is_simulated(folder):
    (folder / "m.toml").write_text("arrival_rate = 1\n[stations.a]\nservice_time = 1\ncapacity = 3")
    assert holds(answer("network m.toml"), "blocking", 1 / 4)
    assert "a capacity" in refusal("network m.toml --method exact")
    assert "a capacity" in refusal("network m.toml --state a=1")


def test_a_simulated_network_draws_and_lists_its_stations(tiers):
    assert "db" in qcalc(f"{tiers} {SHORT} --plot mean_residence").out
    assert "flowchart" in qcalc(f"{tiers} {SHORT} --diagram mermaid").out


def test_packets_keep_kleinrocks_approximation():
    found = answer("network examples/packet-network.toml --require 'mean_response < 1s'")
    assert "Kleinrock" in found["requirements"][0]["approximation"]


def test_a_queue_that_a_run_cannot_settle_is_approximated():
    line = f"queue M/G/2 --lambda 1.9999 --service uniform:low=0,high=2 {SHORT}"
    # Kingman's heavy-traffic limit: (1 + 1/3) / 2 / (2 − 1.9999).
    assert answer(line)["mean_wait"] == pytest.approx(6667, rel=0.01)
    assert answer(f"{line} --require 'mean_wait < 5000'", 1)["requirements"][0]["undecided"]


def test_simulate_and_queue_choose_the_same_formula():
    station = "M/G/1 --lambda 0.7 --mu 1 --cv 2 --discipline lifo"
    assert answer(f"queue {station} --method approximate")["approximate"] == ["variance_in_system"]
    simulated = answer(f"simulate {station} --customers 20000")
    assert "analytic.variance_in_system" in simulated["approximate"]


def test_a_simulation_that_is_asked_for_does_not_need_the_formula():
    line = "queue M/M/2 --lambda 0.0005 --mu 1 --group 1990"
    assert "use simulate" in refusal(line)
    assert holds(answer(f"{line} --method simulate --customers 2e6"), "utilization", 0.4975)
