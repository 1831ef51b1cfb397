"""Models with no formula, against Ciw, a simulator that shares nothing with this one."""

import math

import ciw
import numpy as np
import pytest

from tests.support import answer


def visits(network, until, seed=1):
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(until)
    return simulation.get_all_records()


def assert_same(found, path, values):
    """Ciw's mean, with the error of 20 batches, against ours, which is far more precise."""
    batches = [np.mean(batch) for batch in np.array_split(np.array(values, float), 20)]
    for step in path.split("."):
        found = found[step]
    error = np.std(batches, ddof=1) / math.sqrt(20)
    assert found == pytest.approx(np.mean(values), abs=4 * error), path
    assert error < 0.12 * found


def settled(records, start, end):
    kept = (each for each in records if start < each.arrival_date < end)
    return sorted(kept, key=lambda each: each.arrival_date)


def test_general_times_with_a_capacity_and_general_patience():
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Gamma(0.5, 0.5)],
        service_distributions=[ciw.dists.Uniform(0.2, 1.8)],
        number_of_servers=[3],
        queue_capacities=[4],
        reneging_time_distributions=[ciw.dists.Uniform(0, 2)],
    )
    records = settled(visits(network, 4000), 50, 3950)
    found = answer(
        "simulate G/G/3/7 --arrivals gamma:mean=0.25,scv=2 --service uniform:low=0.2,high=1.8 "
        "--patience uniform:low=0,high=2"
    )
    let_in = [each for each in records if each.record_type != "rejection"]
    assert_same(found, "blocking", [each.record_type == "rejection" for each in records])
    assert_same(found, "abandonment", [each.record_type == "renege" for each in records])
    assert_same(found, "mean_wait", [each.waiting_time for each in let_in])


@pytest.mark.parametrize("preempt", [False, "resume"])
def test_priorities_on_two_servers(preempt):
    network = ciw.create_network(
        arrival_distributions={name: [ciw.dists.Exponential(0.6)] for name in "ab"},
        service_distributions={"a": [ciw.dists.Deterministic(1)], "b": [ciw.dists.Uniform(0, 2)]},
        priority_classes=({"a": 0, "b": 1}, [preempt]),
        number_of_servers=[2],
    )
    first, last = {}, {}
    for each in settled(visits(network, 10_000), 50, 9950):
        first.setdefault(each.id_number, each)
        last[each.id_number] = max(each.exit_date, last.get(each.id_number, 0))
    found = answer(
        "simulate M/G/2 --class a=0.6@deterministic:mean=1 --class b=0.6@uniform:low=0,high=2 "
        f"--customers 400000{' --preemptive' * bool(preempt)}"
    )
    for name in "ab":
        own = (each for each in first.values() if each.customer_class == name)
        times = [last[each.id_number] - each.arrival_date for each in own]
        assert_same(found, f"classes.{name}.mean_response", times)


def test_a_network_with_feedback_and_last_come_first_served(folder):
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Uniform(0.5, 2.5), None],
        service_distributions=[ciw.dists.Deterministic(0.7), ciw.dists.Gamma(0.5, 3)],
        routing=[[0.0, 0.8], [0.3, 0.0]],
        number_of_servers=[1, 2],
        service_disciplines=[ciw.disciplines.FIFO, ciw.disciplines.LIFO],
    )
    (folder / "m.toml").write_text(
        """
        [stations.a]
        arrivals = "uniform:low=0.5,high=2.5"
        service = "deterministic:mean=0.7"
        routes = { b = 0.8 }
        [stations.b]
        service = "gamma:mean=1.5,scv=2"
        servers = 2
        discipline = "lifo"
        routes = { a = 0.3 }
        """
    )
    records, found = visits(network, 15_000), answer("simulate m.toml --customers 400000")
    trips = {}
    for each in settled(records, 0, 15_000):
        trips[each.id_number] = trips.get(each.id_number, 0) + each.exit_date - each.arrival_date
    times = list(trips.values())[50:-100]
    assert_same(found, "mean_response", times)
    assert_same(found, "stations.a.mean_wait", [r.waiting_time for r in records if r.node == 1])
    assert_same({"share": 0.05}, "share", [time > found["response_p95"] for time in times])


def test_a_day_with_a_rush():
    waits = [[], []]
    for seed in range(200):
        ciw.seed(seed)
        network = ciw.create_network(
            arrival_distributions=[ciw.dists.PoissonIntervals([1, 4], [10, 20], 20)],
            service_distributions=[ciw.dists.Uniform(0.5, 2.5)],
            number_of_servers=[2],
        )
        for each in visits(network, 200, seed + 1000):
            waits[each.arrival_date >= 10].append(each.waiting_time)
    found = answer(
        "simulate M/G/2 --arrival-schedule 0=1,10=4,20=0 --service uniform:low=0.5,high=2.5 "
        "--replications 2000"
    )
    assert_same(found["periods"][1], "mean_wait", waits[1])
    assert found["periods"][0]["mean_wait"] == pytest.approx(np.mean(waits[0]), rel=0.25)
