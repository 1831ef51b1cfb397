"""The fluid backlog, against worked cases and against jobs stepped through a queue."""

import math
import random
from collections import deque
from fractions import Fraction

import numpy as np
import pytest

from qcalc.planning.services.drain import Incident
from tests.cli.test_process import imported_by
from tests.planning.services.random_incident import random_incident
from tests.support import answer, check_working, qcalc, refusal

SERVICE = "drain --arrival-rate 100/s --service-time 50ms --servers 8"
KEYS = ("drain_time", "peak_backlog", "max_wait")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--backlog 60000", (1000, 60000, 375)),
        ("--outage 10min", (1600, 60000, 600)),
        ("--outage 10min --growth 20%", (2400, 72000, 600)),
        ("--spike 200/s --spike-time 1min --growth 20%", (180, 4800, 30)),
        ("--spike 400/s --spike-time 10min --scale-to 25 --scale-delay 90s", (306, 21600, 54)),
        ("--spike 150/s --spike-time 1h", (0, 0, 0)),
        ("--backlog 600 --scale-to 5 --scale-delay 1min", (10, 600, 3.75)),
    ],
)
def test_worked_cases(options, expected):
    found = answer(f"{SERVICE} {options}")
    assert [found[key] for key in KEYS] == pytest.approx(expected)
    check_working(f"{SERVICE} {options}")


def stepped(rate, servers, backlog, outage, spike, spike_time, scale_to, scale_delay, step=0.02):
    """The same queue with one-second jobs, as a line of small parcels of work."""
    queue = deque([[0.0, backlog]] * bool(backlog))
    size, peak, wait, emptied, tick = backlog, backlog, 0.0, 0.0, 0
    while (now := (tick + 0.5) * step) < 10 or queue:
        tick += 1
        arriving = (spike if now < spike_time else rate) * step
        room = (0 if now < outage else servers if now < scale_delay else scale_to) * step
        queue.extend([[now, arriving]] * bool(arriving))
        size = max(0, size + arriving - room)
        while queue and room > 1e-9:
            served = min(room, queue[0][1])
            wait, room, queue[0][1] = (
                max(wait, now - queue[0][0]),
                room - served,
                queue[0][1] - served,
            )
            if queue[0][1] < 1e-9:
                queue.popleft()
        peak, emptied = max(peak, size), now if queue else emptied
    return emptied, peak, wait


@pytest.mark.parametrize("seed", range(40))
def test_any_incident_agrees_with_small_steps(seed):
    draw = random.Random(seed)
    rate = draw.randrange(4)
    inputs = {
        "rate": rate,
        "servers": draw.randrange(7),
        "backlog": draw.choice([0, draw.randrange(12)]),
        "outage": draw.choice([0, draw.randrange(10)]),
        "spike": draw.randrange(9),
        "spike_time": draw.randrange(10),
        "scale_to": rate + draw.randrange(1, 5),
        "scale_delay": draw.randrange(10),
    }
    options = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in inputs.items())
    line = f"drain --service-time 1 {options.replace('--rate', '--lambda')}"
    found = answer(line)
    assert [found[key] for key in KEYS] == pytest.approx(stepped(**inputs), abs=0.05)
    check_working(line)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ("--servers 5 --backlog 1", "6 servers would clear it; raise --servers"),
        ("--servers 0 --outage 1s", "6 servers"),
        ("--servers 9 --scale-to 4 --scale-delay 1h", "6 servers would clear it; raise --scale-to"),
    ],
)
def test_a_backlog_that_never_clears_says_what_would(options, remedy):
    assert remedy in refusal(f"drain --lambda 100/s --service-time 50ms {options}", 3)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (SERVICE, "nothing to drain"),
        (f"{SERVICE} --spike 400/s", "--spike-time go together"),
        (f"{SERVICE} --backlog 5 --scale-delay 1s", "--scale-to and"),
        ("drain --load 5 --servers 8 --backlog 9", "--service-time"),
    ],
)
def test_an_incomplete_incident_is_refused(line, words):
    assert words in refusal(line)


@pytest.mark.parametrize(
    ("question", "solved"),
    [
        ("--backlog 60000 --solve servers --require 'drain_time <= 5min'", 15),
        ("--solve outage --require 'drain_time <= 1600s'", 600),
        ("--outage 1min --scale-delay 2min --solve scale-to --require 'drain_time <= 130s'", 17),
    ],
)
def test_it_runs_backwards(question, solved):
    assert list(answer(f"{SERVICE} {question}")["solved"].values()) == [pytest.approx(solved)]


@pytest.mark.parametrize(
    ("incident", "cv"),
    [
        ({"spike": 8, "spike_time": 200}, 1),
        ({"spike": 7, "spike_time": 200}, 1),
        ({"spike": 12, "spike_time": 100}, 0),
        ({"outage": 20}, 1),
        ({"backlog": 100}, 2),
        ({"servers": 1, "arrival_rate": 0.25, "spike": 0.5, "spike_time": 4000}, 3),
    ],
)
def test_the_figures_with_chance_are_near_the_95th_percentile_of_random_runs(incident, cv):
    inputs = {"arrival_rate": 5, "service_time": 1, "servers": 8} | incident
    options = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in inputs.items())
    found = answer(f"drain {options}" + (cv != 1) * f" --service lognormal:mean=1,cv={cv}")
    exact = {
        name: n if name in ("servers", "backlog") else Fraction(n) for name, n in inputs.items()
    }
    draw = np.random.default_rng(1)
    runs = np.array([random_incident(Incident(**exact), cv, draw)[1:] for _ in range(150)])
    ratios = [found["peak_backlog_by_chance"], found["max_wait_by_chance"]] / np.quantile(
        runs, 0.95, axis=0
    )
    assert ratios == pytest.approx([1.2, 1.2], abs=0.35)


@pytest.mark.parametrize("limit", ["max_wait < 100ms", "peak_backlog < 50"])
@pytest.mark.parametrize("spike", ["158.4/s", "160/s"])
def test_a_limit_must_hold_for_the_queue_that_chance_builds(limit, spike):
    found = answer(f"{SERVICE} --spike {spike} --spike-time 30min --require '{limit}'", 1)
    assert (found["max_wait"], found["peak_backlog"]) == (0, 0)


def test_a_limit_that_chance_cannot_pass_is_clean():
    assert answer(f"{SERVICE} --outage 10min --require 'max_wait <= 10min' --strict")
    line = f"{SERVICE} --backlog 60000 --solve servers --require 'drain_time <= 5min' --strict"
    assert answer(line)["solved"] == {"servers": 16}


def test_an_infinite_variance_has_no_bound():
    found = answer("drain --lambda 1 -c 2 --service pareto:mean=1,shape=1.5 --backlog 9")
    assert (found["drain_time"], found["max_wait_by_chance"]) == (9, None)


def test_a_small_backlog_is_said_to_be_at_the_mercy_of_chance():
    # An M/M/1 queue empties from n in a time of variance n(λ + μ)/(μ − λ)³: here 10 ± 13.8.
    assert "138%" in answer("drain --lambda 9 --mu 10 --backlog 10")["warnings"][0]
    assert not answer(f"{SERVICE} --backlog 60000")["warnings"]


@pytest.mark.parametrize("chart", ["backlog", "wait"])
@pytest.mark.parametrize("incident", ["--outage 10min", "--outage 0s"])
def test_the_course_is_plotted(chart, incident):
    outcome = qcalc(f"{SERVICE} {incident} --plot {chart}")
    assert outcome.status == 0
    assert "Time" in outcome.out.splitlines()[-1]


def test_it_starts_without_numpy():
    assert "numpy" not in imported_by(f"{SERVICE} --outage 10min --explain")


def _by_partition(partitions, consumers, backlog, rate, spike, spike_time, outage):
    """The drain time and the peak, from each consumer's backlog a second at a time."""
    shares = [len(range(each, partitions, consumers)) / partitions for each in range(consumers)]
    left, peak, time = [backlog * share for share in shares], backlog, 0
    while any(left) or time < spike_time:
        now, speed = spike if time < spike_time else rate, 0 if time < outage else 10
        left = [
            max(0, each + now * share - speed) for each, share in zip(left, shares, strict=True)
        ]
        peak, time = max(peak, sum(left)), time + 1
    return time, peak


@pytest.mark.parametrize(("partitions", "consumers"), [(32, 27), (32, 16), (12, 30), (50, 13)])
@pytest.mark.parametrize(("backlog", "spike", "outage"), [(9000, 90, 0), (0, 300, 20)])
def test_partitions_against_each_consumer_alone(partitions, consumers, backlog, spike, outage):
    line = f"drain --lambda 90/s --service-time 100ms -c {consumers} --partitions {partitions}"
    line += f" --backlog {backlog} --spike {spike}/s --spike-time 60s --outage {outage}s"
    time, peak = _by_partition(partitions, consumers, backlog, 90, spike, 60, outage)
    found = answer(line)
    assert found["drain_time"] == pytest.approx(time, abs=1.01)
    assert found["peak_backlog"] == pytest.approx(peak, rel=1e-9)
    assert check_working(line) >= 2


def test_solving_and_refusing_with_partitions():
    line = "drain --backlog 1000000 --arrival-rate 1000/s --service-time 10ms"
    solve = "--require 'drain_time < 10min' --solve"
    assert answer(f"{line} --partitions 32 {solve} servers")["solved"] == {"servers": 32}
    assert answer(f"{line} --servers 27 {solve} partitions")["solved"] == {"partitions": 27}
    assert "At least 11 consumers" in refusal(f"{line} --partitions 32 --servers 10", 3)
    assert "--partitions to 11" in refusal(f"{line} --partitions 8 --servers 99", 3)
    scaled = answer(f"{line} --partitions 32 --servers 0 --scale-to 27 --scale-delay 1min")
    assert scaled["drain_time"] == pytest.approx(60 + 1_060_000 / 600)


def test_each_consumer_of_a_partition_has_its_own_luck():
    """Twenty M/M/1 queues at 90%: one in 20 waits in each is over ln(0.9 / 0.05) / (μ − λ)."""
    line = "drain --lambda 180/s --service-time 100ms -c 20 --spike 180/s --spike-time 1h"
    apart, pooled = (answer(f"{line} {more}") for more in ("--partitions 20", ""))
    assert apart["max_wait_by_chance"] > math.log(0.9 * 20 / 0.05) > pooled["max_wait_by_chance"]
