"""Services that call services: against exact cases, and against a plain simulator."""

import json
import math
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from tests.simulation.plain_calls import PlainCalls
from tests.simulation.test_against_formulas import SURELY, holds, stationary
from tests.support import answer, check_working, qcalc, refusal

pytestmark = pytest.mark.usefixtures("folder")
RUN = f"network m.json --customers 100000 {SURELY}"
FREE = {"servers": "infinite"}


def write(classes=None, **stations):
    Path("m.json").write_text(json.dumps({"stations": stations, "classes": classes or {}}))


def entry(rate=1, **keys):
    return {"arrival_rate": rate, "service_time": 0.1} | keys


def test_a_held_worker_serves_the_sum_of_the_times():
    write(api=entry(calls=[{"to": "db", "times": 2}]), db={"service_time": 0.3})
    found = answer(RUN)
    square = 0.7**2 + 0.1**2 + 2 * 0.3**2  # One worker, so M/G/1, and nobody waits at db.
    assert holds(found, "mean_response", 0.7 + square / (2 * 0.3))
    assert holds(found, "stations.api.utilization", 0.7)
    assert holds(found, "stations.api.mean_response", 0.7 + square / (2 * 0.3))
    assert (found["stations"]["db"]["mean_wait"], found["failure"]) == (0, 0)
    assert check_working(RUN)


def test_held_workers_against_their_markov_chain():
    write(api=entry(servers=2, capacity=4, service_time=0.5, calls=["db"]), db={"service_time": 1})
    moves = defaultdict(float)
    for present in range(5):
        for calling in range(min(present, 2) + 1):
            state = present, calling
            if present < 4:
                moves[state, (present + 1, calling)] += 1
            if own := min(present, 2) - calling:
                moves[state, (present, calling + 1)] += own / 0.5
            if calling:
                moves[state, (present - 1, calling - 1)] += 1
    chances, found = stationary(moves), answer(RUN)
    assert holds(found, "failure", sum(p for (present, _), p in chances.items() if present == 4))
    assert holds(found, "mean_in_system", sum(p * present for (present, _), p in chances.items()))


def test_an_asynchronous_caller_is_a_line_of_stations():
    write(api=entry(service_time=0.5, hold=False, calls=["db"]), db={"service_time": 0.75})
    found = answer(RUN)
    assert holds(found, "mean_response", 1 + 3)
    assert holds(found, "stations.api.utilization", 0.5)
    assert holds(found, "stations.api.mean_in_queue", 0.5)
    assert holds(found, "stations.api.mean_in_system", 4)


def test_calls_at_once_take_the_longest():
    calls = [["a", "b", {"to": "a", "chance": 0}]]
    write(api=entry(calls=calls) | FREE, a={"service_time": 2} | FREE, b={"service_time": 3} | FREE)
    assert holds(answer(RUN), "mean_response", 0.1 + 2 + 3 - 1 / (1 / 2 + 1 / 3))


def test_a_call_that_fails_in_the_end_fails_its_caller():
    calls = [{"to": "db", "timeout": 1, "retries": 1}, "log"]
    write(api=entry(calls=calls) | FREE, db={"service_time": 1} | FREE, log={"service_time": 0.1})
    found = answer(f"{RUN} --deadline 99")
    assert holds(found, "failure", math.exp(-2))
    assert holds(found, "on_time", 1 - math.exp(-2))
    assert holds(found, "stations.db.visits", 1 + math.exp(-1))
    assert holds(found, "stations.log.visits", 1 - math.exp(-2))


def test_threads_share_the_cores():
    api = entry(15, servers=500, cores=2, calls=["db"])
    write(api=api, db={"service_time": 0.5} | FREE)
    found = answer(RUN)
    assert holds(found, "mean_response", 0.1 / (1 - 0.75**2) + 0.5)  # As M/M/2.
    assert holds(found, "stations.api.cpu_utilization", 0.75)
    assert holds(found, "stations.api.utilization", 15 * (0.1 / (1 - 0.75**2) + 0.5) / 500)


def test_a_pool_is_erlang_c():
    pool = {"servers": 2, "calls": ["db"]}
    write(api=entry(1.5, calls=["pool"]) | FREE, pool=pool, db={"service_time": 1} | FREE)
    found = answer(RUN)
    assert holds(found, "stations.pool.mean_response", 1 / (1 - 0.75**2))
    assert found["bottleneck"] == "pool"


def test_replicas_are_a_fleet():
    write(
        api=entry(24, replicas=3, servers=2, capacity=3, balancer="round-robin", service_time=0.2)
    )
    fleet = "fleet --lambda 24 --mu 5 --replicas 3 --workers 2 --capacity 3 --balancer round-robin"
    found, expected = answer(RUN), answer(fleet)
    assert found["blocking"] == pytest.approx(expected["blocking"], rel=0.05)
    assert (found["stations"]["api"]["replicas"], found["stations"]["api"]["servers"]) == (3, 2)


def test_each_class_makes_its_own_calls():
    write(
        {"web": {"arrival_rate": 1}, "users": {"population": 3, "think_time": 2}},
        api={"service_time": 0.1, "calls": {"web": ["db"], "users": [["db", "db"]]}} | FREE,
        db={"service_time": 1} | FREE,
    )
    found = answer(RUN)
    assert holds(found, "classes.web.mean_response", 1.1)
    assert holds(found, "classes.users.mean_response", 1.6)
    assert holds(found, "classes.users.throughput", 3 / 3.6)


def test_a_station_that_is_called_may_have_visits_and_routes_into_it():
    db = {"service_time": 0.1} | FREE
    write(api=entry(calls=["db"], routes={"db": 0.5}) | FREE, db=db)
    assert holds(answer(RUN), "stations.db.visits", 1.5)
    write({"all": {"arrival_rate": 1}}, db=db | {"visits": 2}, api={"calls": ["db"]})
    assert holds(answer(RUN), "stations.db.visits", 3)


TANGLES = {
    "nested timeouts": {
        "api": entry(
            2, servers=4, calls=[{"to": "mid", "timeout": 1.5, "retries": 1, "cancel": True}]
        ),
        "mid": {
            "service_time": 0.2,
            "servers": 3,
            "calls": [["db", {"to": "db", "timeout": 0.4, "retries": 1, "backoff": 0.1}]],
        },
        "db": {"service_time": 0.2, "servers": 2},
    },
    "work that goes on": {
        "api": entry(
            2, servers=3, calls=[{"to": "mid", "timeout": 0.8}, {"to": "db", "chance": 0.5}]
        ),
        "mid": {"service_time": 0.1, "servers": 2, "calls": [{"to": "db", "times": 2}]},
        "db": {"service_time": 0.2, "servers": 2},
    },
    "full replicas": {
        "api": entry(
            4,
            servers=3,
            replicas=2,
            cores=1,
            service_time=0.3,
            balancer="least-connections",
            calls=[[{"to": "db", "retries": 1, "backoff": 0.1}, "cache"]],
        ),
        "db": {"service_time": 0.3, "replicas": 2, "capacity": 2, "balancer": "round-robin"},
        "cache": {"service_time": 0.15},
    },
    "cancelled on the cores": {
        "api": entry(
            3, hold=False, capacity=5, calls=[{"to": "mid", "timeout": 1, "cancel": True}]
        ),
        "mid": {"service_time": 0.25, "servers": 3, "cores": 1, "hold": False, "calls": ["db"]},
        "db": {"service_time": 0.2},
    },
}


@pytest.mark.parametrize("stations", TANGLES.values(), ids=TANGLES)
def test_against_a_plain_simulator(stations):
    write(**stations)
    found, plain = answer(RUN), PlainCalls(stations)
    responses = plain.run(20_000)
    times = [each for each in responses if each is not None]
    assert found["failure"] == pytest.approx(1 - len(times) / len(responses), rel=0.1, abs=0.003)
    assert found["mean_response"] == pytest.approx(np.mean(times), rel=0.05)
    assert found["response_p95"] == pytest.approx(np.quantile(times, 0.95), rel=0.07)
    for name, keys in stations.items():
        servers = keys.get("servers", 1) * keys.get("replicas", 1)
        busy = plain.held[name] / plain.now / servers
        assert found["stations"][name]["utilization"] == pytest.approx(busy, rel=0.04)


@pytest.mark.parametrize(
    ("api", "db", "cause"),
    [
        ({"servers": 4}, {}, "db"),
        ({"servers": 2}, {"servers": 9}, "api"),
        ({"servers": 9, "cores": 1, "service_time": 0.9}, {"servers": 2}, "api"),
    ],
)
def test_the_bottleneck_is_the_cause(api, db, cause):
    write(api=entry(calls=["db"]) | api, db={"service_time": 0.85} | db)
    assert answer(RUN)["bottleneck"] == cause


@pytest.mark.parametrize(
    ("api", "db", "named"),
    [
        ({"servers": 2}, {"servers": 9}, "2.1 erlangs on 2 servers at 'api'"),
        ({"servers": 2}, {"servers": 2}, "2 erlangs on 2 servers at 'db'"),
        ({"servers": 9, "cores": 1, "service_time": 1.5}, FREE, "1.5 erlangs on 1 core at 'api'"),
        ({"calls": [{"to": "db", "timeout": 1}]} | FREE, {}, "at 'db'"),
        ({"servers": 1, "calls": [["db", "db"]], "arrival_rate": 0.4}, FREE, "at 'api'"),
        ({"calls": [{"to": "db", "timeout": 2, "retries": 5}]} | FREE, {"servers": 3}, "'db'"),
    ],
    ids=["held", "the callee", "cores", "timed out", "only a run shows it", "a storm"],
)
def test_workers_that_cannot_keep_up_are_named(api, db, named):
    write(api=entry(calls=["db"]) | api, db={"service_time": 2} | db)
    assert named in refusal("network m.json", 3)


@pytest.mark.parametrize("db", [{"service_time": 2}, {"calls": ["disk"]}])
def test_a_caller_that_sheds_load_keeps_its_callee_stable(db):
    disk = {"disk": {"service_time": 2} | FREE} if "calls" in db else {}
    write(api=entry(5, servers=8, capacity=9, calls=["db"]), db=db, **disk)
    found = answer(RUN)
    assert holds(found, "failure", 0.9)
    assert found["bottleneck"] == "db"


def test_one_stall_would_start_a_storm():
    def caveats(servers):
        calls = [{"to": "db", "timeout": 20, "retries": 3}]
        write(api=entry(5, calls=calls) | FREE, db={"service_time": 1, "servers": servers})
        return answer(f"{RUN} --require 'failure < 1%'")["requirements"][0]["caveats"]

    assert "One stall of 'db'" in caveats(10)[0]
    assert not caveats(21)


@pytest.mark.parametrize(
    ("api", "db", "words"),
    [
        ({}, {"calls": ["api"]}, "cycle"),
        ({"calls": ["api"]}, {}, "cycle, api → api"),
        ({"calls": ["dv"]}, {}, "unknown station, 'dv'"),
        ({"calls": "db"}, {}, "takes a list"),
        ({"calls": [[["db"]]]}, {}, "cannot hold another list"),
        ({"calls": [{"times": 2}]}, {}, "Add to ="),
        ({"calls": [{"to": "db", "retrys": 2}]}, {}, "retries"),
        ({"calls": [{"to": "db", "cancel": True}]}, {}, "cancel needs a timeout"),
        ({"calls": [{"to": "db", "chance": 2}]}, {}, "chance"),
        ({"discipline": "ps"}, {}, "cores"),
        ({"vacation": "exponential:mean=1"}, {}, "calls cannot be used with vacation"),
        ({}, {"hold": False}, "hold needs calls"),
        ({}, {"routes": {"api": 0.5}}, "does not follow routes"),
    ],
)
def test_a_model_that_makes_no_sense_is_refused(api, db, words):
    write(api=entry(calls=["db"]) | api, db={"service_time": 0.1} | db)
    assert words in refusal("network m.json")


@pytest.mark.parametrize("keys", [{"calls": ["db"]}, {"replicas": 2}, {"cores": 1}])
def test_the_formulas_ignore_no_key(keys):
    write(api=entry(routes={"db": 1}, **keys), db={"service_time": 0.1})
    for line in ("bounds m.json", "network m.json --method exact"):
        assert f"no formula covers {next(iter(keys))}" in refusal(line)


def test_questions_reach_the_new_keys():
    write(api=entry(3, calls=["db"]), db={"service_time": 0.5} | FREE)
    line = "network m.json --customers 20000"
    solved = answer(f"{line} --solve api.replicas --require 'api.utilization < 50%'")["solved"]
    assert solved == {"api.replicas": 4}
    rows = answer(f"{line} --set api.servers=9 --sweep api.calls.db.chance=0.2,0.4")
    assert [row["stations"]["db"]["visits"] for row in rows] == pytest.approx([0.2, 0.4], abs=0.02)


@pytest.mark.parametrize(
    ("language", "call"), [("mermaid", 's0 -.->|"call 2"|'), ("dot", "dashed")]
)
def test_a_diagram_draws_calls_apart_from_routes(language, call):
    drawn = qcalc(f"network examples/shop.toml --customers 20000 --diagram {language}").out
    assert drawn.count(call) == (2 if language == "mermaid" else 5)


def test_a_plan_finds_the_cheapest_servers(folder):
    write(api=entry(3, servers=9, calls=["db"]), db={"service_time": 0.5, "servers": 9})
    check = {"command": "network", "file": "m.json", "customers": 20_000, "solve": "*.servers"}
    check |= {
        "cost": {"*.servers": 1},
        "minimize": "cost",
        "require": "stations.*.utilization < 70%",
    }
    (folder / "plan.json").write_text(json.dumps({"strict": True, "check": [check]}))
    # The loads are 1.8 and 1.5, and with three of each nobody waits at db.
    assert answer("check plan.json")["checks"]["check 1"]["solved"] == {
        "api.servers": 3,
        "db.servers": 3,
    }
