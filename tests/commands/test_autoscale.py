"""`qcalc autoscale`, against a plain simulator, formulas and cases worked by hand."""

import math
from statistics import fmean, stdev

import pytest

from tests.simulation import plain_autoscaler
from tests.support import answer, check_working, qcalc, refusal

STEP_UP = [5, 5, 15, 15, 5, 5]


@pytest.fixture
def curve(folder):
    def write(rates, minutes=5):
        times = (divmod(540 + minutes * place, 60) for place in range(len(rates)))
        rows = (
            f"2026-03-02 {h:02}:{m:02},{rate}" for (h, m), rate in zip(times, rates, strict=True)
        )
        (folder / "t.csv").write_text("\n".join(["time,rps", *rows]))
        return "autoscale t.csv"

    return write


@pytest.mark.parametrize(
    ("mean", "slower", "startup", "delay", "most"),
    [(1, 1, 90, 0, 99), (1, 1, 20, 50, 99), (1, 1, 45, 0, 9), (60, 60, 30, 0, 99)],
)
def test_it_agrees_with_a_plain_simulator(curve, mean, slower, startup, delay, most):
    rates, count = [rate / slower for rate in STEP_UP], 20 * (1 if slower == 1 else 10)
    terms = {"mean": mean, "workers": 2, "target": 0.6, "most": most, "deadline": 6 * mean}
    runs = [
        plain_autoscaler.run(rates, 300, **terms, startup=startup, delay=delay, seed=seed)
        for seed in range(count)
    ]
    found = answer(
        f"{curve(rates)} --service-time {mean}s --workers 2 --target 60% --max-replicas {most} "
        f"--startup {startup}s --metric-delay {delay}s --deadline {6 * mean}s "
        f"--replications {4 * count}"
    )
    names = ("replica_hours", "peak_replicas", "on_time")
    for name, values in zip(names, zip(*runs, strict=True), strict=True):
        error = stdev(values) / math.sqrt(count)
        assert found[name] == pytest.approx(fmean(values), abs=4 * error), name


@pytest.mark.parametrize("balancer", ["random", "shared"])
def test_a_fleet_that_cannot_scale_agrees_with_the_formula(curve, balancer):
    shared = f"--service-time 100ms --workers 2 --balancer {balancer} --deadline 300ms --capacity 6"
    exact = answer(f"fleet --arrival-rate 50/s --replicas 3 {shared}")
    found = answer(f"{curve([50, 50])} --min-replicas 3 --max-replicas 3 {shared}")
    assert (found["replica_hours"], found["peak_replicas"]) == pytest.approx((0.5, 3))
    assert (found["requests"], found["peak_rate"]) == (30000, 50)
    for name in ("on_time", "mean_response", "utilization"):
        assert found[name] == pytest.approx(exact[name], rel=0.02)
    assert found["blocking"] == pytest.approx(exact["blocking"], rel=0.1)


@pytest.mark.parametrize("balancer", ["shared", "least-connections", "round-robin", "two-choices"])
def test_a_full_fleet_doubles_once_for_each_startup(curve, balancer):
    """Every replica is full, however long the queue, so a target of 50% asks for twice as many."""
    found = answer(
        f"{curve([0.1, 400, 400, 400, 400], minutes=1)} --service-time 1s --target 50% "
        f"--startup 45s --balancer {balancer} --capacity 50 --replications 2"
    )
    # Each order comes 15 s after the last replicas began to work, and so 15 s into a minute.
    assert [row["mean_replicas"] for row in found["periods"][1:]] == pytest.approx(
        [1.75, 3.5, 7, 14], abs=0.3
    )


def test_the_periods_the_worst_one_and_the_fixed_fleet(curve):
    line = f"{curve(STEP_UP)} --service-time 1s --workers 2 --target 60% --startup 90s"
    line += " --replications 4"
    found = answer(f"{line} --deadline 6s --growth 100%")
    assert [row["start"][-5:] for row in found["periods"][:2]] == ["09:00", "09:05"]
    assert found["worst_period"]["start"] == "2026-03-02 09:10"
    assert found["worst_period"]["on_time"] == min(row["on_time"] for row in found["periods"])
    assert (found["requests"], found["peak_rate"]) == (30000, 30)
    assert (found["fixed_replicas"], found["fixed_replica_hours"]) == (25, 12.5)
    assert check_working(line) >= 4
    assert qcalc(f"{line} --deadline 6s --require 'worst_period.on_time > 95%'").status == 1
    assert qcalc(f"{line} --report-every 10min").out.count("2026-03-02 09:20") == 1
    drawn = qcalc(f"{line} --plot day").out
    assert all(title in drawn for title in ("Traffic (per s)", "Replicas\n", "Response p99 (s"))


def test_a_solve_for_the_minimum_crosses_the_values_that_change_nothing(curve):
    line = f"{curve([20, 20, 60])} --service-time 1s --workers 2 --target 60% --startup 2min"
    line += " --deadline 8s --require 'on_time >= 98%' --balancer shared"
    fewest = answer(f"{line} --solve min-replicas")["solved"]["min_replicas"]
    assert 26 <= fewest <= 31  # The peak is 30 replicas of work, and the start needs 17.
    assert qcalc(f"{line} --min-replicas {fewest - 1}").status == 1


def test_the_cheapest_target_is_about_the_highest_that_passes(curve):
    line = f"{curve([5, 10])} --service-time 1s --workers 2 --startup 60s --deadline 8s"
    line += " --require 'on_time >= 97%' --solve target --balancer shared --replications 8"
    highest, cheapest = answer(line), answer(f"{line} --minimize replica_hours")
    assert cheapest["replica_hours"] == pytest.approx(highest["replica_hours"], rel=0.1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--startup 1min --max-replicas 7", "wanted more replicas than --max-replicas"),
        ("--startup 1min --target 95%", "never adds a replica"),
        ("", "start at once"),
        ("--startup 1min --max-replicas 9 --timeout 5s --retries 3", "Raise --max-replicas or"),
    ],
)
def test_warnings(curve, options, words):
    line = f"{curve(STEP_UP)} --service-time 1s --workers 2 --replications 2"
    assert words in qcalc(f"{line} {options}").err


@pytest.mark.parametrize(
    ("rate", "options", "status", "words"),
    [
        (1e6, "--service-time 1ms --workers 9", 2, "--from and --to"),
        (1e4, "--service-time 1s --max-replicas 5", 3, "at least 10,001 replicas"),
        (5, "--service-time 1s --min-replicas 3 --max-replicas 2", 2, "more than --max-replicas"),
        (5, "", 2, "service time is missing"),
    ],
)
def test_refusals(curve, rate, options, status, words):
    assert words in refusal(f"{curve([rate] * 2)} {options}", status)


def test_simulate_takes_the_same_file(curve):
    curve([2, 6, 4])
    line = "simulate M/M/8 --service-time 1s --growth 10% --arrival-schedule"
    typed = answer(f"{line} 0s=6/s,5min=4/s,10min=0")
    found = answer(f"{line} t.csv --from 09:05")
    assert (found["periods"], found["customers"]) == (typed["periods"], typed["customers"])
    assert "file of --arrival-schedule" in refusal(f"{line} 0s=6/s,5min=0 --from 09:05")


def test_a_batch_keeps_its_columns_named_like_the_new_options(folder):
    (folder / "b.csv").write_text("From,To,Partitions,servers\nParis,Rome,1,2\n")
    (row,) = answer("drain --lambda 1/s --service-time 1s --backlog 60 --batch b.csv")
    assert row["drain_time"] == 60
    (row,) = answer("simulate M/M/c --lambda 1 --mu 1 --customers 1000 --batch b.csv")
    assert "error" not in row or not row["error"]
