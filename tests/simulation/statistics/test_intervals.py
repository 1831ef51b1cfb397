"""That the error bars are honest, and that the ways of narrowing them work."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.simulation_coverage import coverage
from qcalc.simulation.statistics.intervals import Estimator
from tests.support import answer, qcalc, refusal

MM1 = "simulate M/M/1 --lambda 0.8 --mu 1"


def half_width(found, name):
    return (found["confidence"][name]["high"] - found["confidence"][name]["low"]) / 2


@pytest.mark.parametrize(
    "model",
    [
        "M/M/1 --lambda 0.5 --mu 1 --customers 20000",
        "M/M/1 --lambda 0.9 --mu 1 --customers 300000",
        "M/M/10 --lambda 10 --mu 1 --patience 2 --customers 20000",
        "M/M/2 --lambda 1 --mu 1 --customers 30000 --antithetic --control-variates",
    ],
)
def test_intervals_hold_the_exact_value_about_as_often_as_they_should(model):
    shares = coverage(model, range(1, 41))
    assert min(shares.values()) >= 0.825
    assert 0.9 <= np.mean(list(shares.values())) <= 0.995


def test_short_runs_leave_room_for_the_long_queues_they_missed():
    shares = coverage("M/M/1 --lambda 0.95 --mu 1 --customers 1000", range(1, 41))
    assert shares["mean_wait"] >= 0.85


def test_equal_batches_give_students_interval_with_an_error_that_grows_with_the_mean():
    means = 10 + np.array([-3, -2, -2, -1, -1, 0, 0, 1, 1, 2, 2, 3.0])
    estimate = Estimator(0.9, 1e6).mean(50 * means, np.full(12, 50.0))
    low, high = stats.t.interval(0.9, 11, 10, stats.sem(means))
    assert (estimate.low, estimate.high) == pytest.approx((low, 10 + (high - 10) * high / 10))


def test_skewed_batches_move_only_the_upper_end():
    means = np.random.default_rng(1).exponential(1, 30) + 5
    estimate = Estimator(0.95, 1e6).mean(means, np.ones(30))
    (low, high), t = (
        stats.t.interval(0.95, 29, means.mean(), stats.sem(means)),
        stats.t.ppf(0.975, 29),
    )
    lean = stats.skew(means) * (2 * t**2 + 1) / (6 * np.sqrt(30)) * stats.sem(means)
    growth = (high - means.mean()) ** 2 / means.mean()
    assert (estimate.low, estimate.high) == pytest.approx((low, high + lean + growth))


def test_control_variates_are_a_regression():
    generator = np.random.default_rng(2)
    control = generator.normal(0, 1, 20)
    means = 10 + 2 * control + generator.normal(0, 0.1, 20)
    estimate = Estimator(0.95, 1e6, control[:, None]).mean(means, np.ones(20))
    line = stats.linregress(control, means)
    assert (estimate.value, estimate.error) == pytest.approx(
        (line.intercept, line.intercept_stderr)
    )


def test_what_was_never_seen_is_not_ruled_out():
    found = answer("simulate M/M/12/14 --lambda 1 --mu 1 --customers 10000 --at-least 13")
    for name in ("blocking", "p_wait", "mean_wait", "mean_in_queue", "p_at_least"):
        assert found[name] == found["confidence"][name]["low"] == 0
        assert found["analytic"][name] < found["confidence"][name]["high"] < 0.01
    line = "simulate M/M/12/14 --lambda 1 --mu 1 --customers 10000 --require 'blocking < 1e-6'"
    assert qcalc(line).status == 1


def test_what_cannot_happen_is():
    found = answer("simulate M/M/3/3 --lambda 1 --mu 1 --customers 10000 --at-least 4")
    for name in ("p_wait", "mean_wait", "wait_p99", "p_at_least"):
        assert found["confidence"][name] == {"low": 0, "high": 0}


def test_a_percentile_beyond_the_run_has_no_upper_end():
    found = answer(f"{MM1} --customers 10000 --percentiles 99.999")
    assert found["confidence"]["wait_p99_999"]["high"] is None


def test_a_requirement_needs_the_whole_interval():
    found = answer(f"{MM1} --customers 50000")
    inside = found["mean_wait"] + half_width(found, "mean_wait") / 2
    outside = found["confidence"]["mean_wait"]["high"] * 1.001
    assert qcalc(f"{MM1} --customers 50000 --require 'mean_wait < {inside}'").status == 1
    assert qcalc(f"{MM1} --customers 50000 --require 'mean_wait < {outside}'").status == 0


def test_precision_is_reached():
    found = answer(f"{MM1} --precision 2%")
    assert 0.005 < half_width(found, "mean_wait") / found["mean_wait"] <= 0.02
    found = answer(f"{MM1} --duration 200 --precision 3% --precision-of response_p95")
    assert half_width(found, "response_p95") / found["response_p95"] <= 0.03
    assert found["warnings"] == []


def test_precision_stops_at_its_cap_and_says_so():
    found = answer(f"{MM1} --precision 0.01% --customers 300000")
    assert found["customers"] == 300_000
    assert "not reached" in found["warnings"][0]
    assert "one estimate" in refusal(f"{MM1} --precision 5% --precision-of seed")


@pytest.mark.parametrize("aid", ["--antithetic", "--control-variates"])
def test_the_variance_saved_is_real(aid):
    line = "simulate M/M/1 --lambda 0.5 --mu 1 --customers 20000"
    aided = [answer(f"{line} {aid} --seed {seed}") for seed in range(30)]
    # The asymptotic variance of the mean response of M/M/1 at 0.5, by Daley's formula, is 36.
    real = 1 - np.mean([(each["mean_response"] - 2) ** 2 for each in aided]) / (36 / 20_000)
    told = np.mean([each["variance_saved"] for each in aided])
    assert told > 0.25
    assert real == pytest.approx(told, abs=0.3)


def test_a_slow_start_is_dropped():
    # It takes some 20,000 arrivals to fill, and stays full from then on.
    found = answer("simulate M/M/1/10000 --lambda 2 --mu 1 --customers 100000 --percentiles 50")
    assert found["warmup"] > 20_000
    assert found["mean_in_system"] == pytest.approx(9999, abs=0.2)


def test_a_queue_near_saturation_gets_a_warm_up_to_match():
    # The mean of M/M/1 comes within 1% of its limit after about 8 / (1 − ρ)² = 20,000 arrivals.
    line = "simulate M/M/1 --lambda 0.98 --mu 1 --customers 100 --replications 2 --seed"
    assert sum(answer(f"{line} {seed}")["warmup"] > 20_000 for seed in range(10)) >= 7


def test_a_run_that_still_remembers_its_start_gives_no_interval():
    found = answer("simulate M/M/1 --lambda 0.999999 --mu 1 --customers 1000")
    assert found["confidence"]["mean_wait"] == {"low": None, "high": None}


@pytest.mark.parametrize("warmup", ["", "--warmup 0"])
def test_a_run_that_never_settles_gives_no_interval(warmup):
    found = answer(f"simulate E2/E2/1/1000000 --lambda 2 --mu 1 --customers 20000 {warmup}")
    assert found["confidence"]["mean_wait"] == {"low": None, "high": None}
    assert "still changing" in found["warnings"][0]


def test_a_run_that_is_too_short_says_so():
    found = answer("simulate M/M/1 --lambda 0.98 --mu 1 --customers 100000")
    assert "short for this model" in found["warnings"][0]


def test_heavy_tails_are_flagged():
    line = "simulate M/G/1 --lambda 0.3 --customers 100000 --service"
    found = answer(f"{line} pareto:mean=1,shape=1.8")
    assert found["confidence"]["mean_wait"]["high"] is None
    assert "infinite variance" in found["warnings"][0]
    assert "has a heavy tail" in answer(f"{line} lognormal:mean=1,cv=5")["warnings"][-1]


def test_a_starved_class_is_flagged():
    found = answer("simulate M/M/1/50 --class a=3@1 --class b=0.001@1 --customers 40000 --warmup 0")
    assert found["confidence"]["mean_wait"]["high"] is None
    assert any("never be served" in warning for warning in found["warnings"])


def test_a_short_run_passes_no_limit_a_fifth_under_the_truth():
    # The mean wait of M/M/1 at 90% is 9. Unwidened, several of these seeds pass.
    line = "simulate M/M/1 --lambda 0.9 --mu 1 --customers 1000 --require 'mean_wait < 7.2'"
    assert {qcalc(f"{line} --seed {seed}").status for seed in range(30)} == {1}
