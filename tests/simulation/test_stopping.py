"""Verdicts on estimates: running on, too close to call, the unseen tail, and solving."""

import pytest

from tests.support import answer, qcalc, refusal

MM1 = "M/M/1 --lambda 0.5 --mu 1"  # Its mean wait is 1.
RARE = "--service discrete:99.999%@15ms,0.001%@300s"


def test_a_run_goes_on_until_its_interval_clears_the_limit():
    line = f"queue {MM1} --method simulate"
    usual = answer(line)
    limit = (1 + usual["confidence"]["mean_wait"]["high"]) / 2
    assert answer(f"{line} --require 'mean_wait < {limit}'")["customers"] > usual["customers"]


def test_a_limit_inside_the_last_interval_is_too_close_to_call():
    outcome = qcalc(f"simulate {MM1} --customers 50000 --require 'mean_wait < 1'")
    assert (outcome.status, "too close to call" in outcome.out) == (1, True)
    far = answer(f"simulate {MM1} --customers 50000 --require 'mean_wait < 0.5'", 1)
    assert not far["requirements"][0]["undecided"]


@pytest.mark.parametrize("seed", range(1, 4))
def test_a_run_that_has_not_seen_the_tail_passes_nothing(seed):
    limits = ("mean_wait < 400ms", "wait_p50 < 1s", "utilization < 55%", "service_level > 10%")
    line = f"simulate M/G/2 --lambda 66/s {RARE} --within 1s --customers 100000 --seed {seed}"
    found = answer(line + "".join(f" --require '{limit}'" for limit in limits), 1)
    assert not any(verdict["holds"] for verdict in found["requirements"])
    assert "sampled too few of them" in found["warnings"][-1]


@pytest.mark.parametrize("seed", range(1, 4))
def test_long_times_that_seldom_coincide_are_allowed_for(seed):
    # Both servers hold a long job (0.01)² / 2 of the time, and a wait is then 100 s / 3 on
    # average: 1.7 ms in all. The run draws 40 long jobs, and most often no two at once.
    line = "simulate M/G/2 --lambda 1/s --service discrete:99.99%@10ms,0.01%@100s"
    found = answer(f"{line} --customers 400000 --seed {seed}")
    assert 0.0016 < found["confidence"]["mean_wait"]["high"] < 1


def test_a_solve_ends_on_an_answer_that_a_full_run_passes():
    # Erlang C: the mean waits with 3 and 4 servers are 0.444 and 0.087.
    line = "queue M/M/c --lambda 2 --mu 1 --method simulate --require 'mean_wait < 0.4'"
    assert answer(f"{line} --solve servers")["solved"]["servers"] == 4


def test_simulated_headroom_is_a_little_under_the_true_one():
    line = f"queue {MM1} --method simulate --solve growth --require 'mean_wait < 1.5'"
    assert 0.17 < answer(line)["solved"]["growth"] < 0.205  # A utilization of 0.6 is 20% more.


def test_a_simulated_requirement_that_never_binds_is_refused():
    line = f"queue {MM1} --method simulate --customers 20000 --solve arrival-rate"
    assert "hold at every" in refusal(f"{line} --require 'mean_wait >= 0'", 3)
    line = "simulate M/M/2/5 --lambda 1 --mu 1 --customers 20000 --solve arrival-rate"
    assert "hold at every" in refusal(f"{line} --require 'mean_wait < 100'", 3)


def test_times_that_a_client_cancels_are_not_unseen():
    line = "fleet --lambda 8 --service pareto:mean=1,shape=1.5 --replicas 10 --timeout 5 --cancel"
    assert qcalc(f"{line} --customers 50000 --require 'mean_response < 3'").status == 0


RARE_WORK = {
    "a class": """[classes.web]
arrival_rate = "200/s"
[classes.report]
arrival_rate = "1/d"
[stations.db]
service_time = { web = "2ms", report = "1h" }""",
    "a route": """[stations.web]
arrival_rate = "100/s"
service_time = "5ms"
servers = 2
routes = { slow = 0.0000005 }
[stations.slow]
service_time = "10000s"
""",
    "a loop": """[stations.web]
arrival_rate = "100/s"
service_time = "5ms"
servers = 2
routes = { slow = 0.0000005 }
[stations.slow]
service_time = "10ms"
routes = { slow = 0.999999 }""",
}


@pytest.mark.parametrize("model", RARE_WORK.values(), ids=RARE_WORK)
def test_work_that_a_run_never_drew_leaves_it_unbounded(folder, model):
    (folder / "m.toml").write_text(model)
    assert answer("network m.toml")["mean_response"] > 0.015
    line = "simulate m.toml --customers 50000 --require 'mean_response < 12ms'"
    assert answer(line, 1)["confidence"]["mean_response"]["high"] is None


def test_a_rare_route_with_little_work_unbounds_only_its_own_station(folder):
    (folder / "m.toml").write_text(RARE_WORK["a route"].replace("10000s", "1s"))
    line = "simulate m.toml --customers 50000 --require 'mean_response < 12ms'"
    assert answer(line)["confidence"]["stations"]["slow"]["utilization"]["high"] == 1
