"""A fleet against a plain simulator that shares no code or data structure with it."""

import math
import random
from fractions import Fraction
from itertools import accumulate, product
from statistics import fmean

import numpy as np
import pytest

from qcalc.core.disciplines import Discipline
from qcalc.core.extras import NO_EXTRAS
from qcalc.distributions.deterministic import Deterministic
from qcalc.distributions.exponential import Exponential
from qcalc.models.queues.station import KendallStation
from qcalc.networks import model
from qcalc.networks.replicas import Balancer, Client
from qcalc.planning.method.choice import RunRequest
from qcalc.planning.method.simulation import simulate
from qcalc.planning.services.fleet import Fleet, station
from qcalc.simulation.kernels import layout
from qcalc.simulation.model.arrays import ModelArrays
from qcalc.simulation.model.scenario import Scenario, Trace
from qcalc.simulation.model.streams import RandomStreams
from qcalc.simulation.run.engines import NetworkEngine
from qcalc.simulation.settings import Settings
from qcalc.simulation.statistics.batch_sums import Tallies
from qcalc.simulation.statistics.histogram import Bins


class PlainFleet:
    """Lists of tasks, each with the work that it has left. Every event looks at all of them."""

    def __init__(self, fleet, services):
        self.fleet, self.client, self.services = fleet, fleet.client, iter(services)
        self.shared = fleet.balancer == Balancer.SHARED
        scale = fleet.replicas if self.shared else 1
        self.workers, self.room = fleet.workers * scale, (fleet.capacity or math.inf) * scale
        self.queues = [[] for _ in range(fleet.replicas // scale)]
        self.now = self.busy = self.turn = self.attempts = self.failures = 0
        self.requests, self.responses, self.waits, self.spare = [], [], [], []
        self.luck, self.live = random.Random(1), list(range(len(self.queues)))

    def choose(self):
        count, balancer = self.client.fan_out, self.fleet.balancer
        if self.shared:
            return self.queues * count
        if balancer == Balancer.ROUND_ROBIN:
            turns = [n % len(self.live) for n in range(self.turn, self.turn + count + 1)]
            self.turn = turns.pop()
            return [self.queues[self.live[turn]] for turn in turns]
        left, chosen = self.luck.sample(self.queues, len(self.queues)), []
        seen = {Balancer.RANDOM: 1, Balancer.TWO_CHOICES: 2}.get(balancer)
        for _ in range(count):
            chosen.append(left.pop(min(range(len(left))[:seen], key=lambda n: len(left[n]))))
            self.luck.shuffle(left)
        return chosen

    def scale(self, count):
        order = sorted(self.live) + sorted(self.spare, key=lambda n: len(self.queues[n]))
        self.live, self.spare, self.turn = order[:count], order[count:], self.turn % count

    def speeds(self):
        for queue in self.queues:
            if self.fleet.discipline == Discipline.PS:
                yield from ((task, min(1, self.workers / len(queue))) for task in queue)
                continue
            waiting = [task for task in queue if not task["begun"]]
            waiting = waiting[:: -1 if self.fleet.discipline == Discipline.LIFO else 1]
            for task in waiting[: self.workers - len(queue) + len(waiting)]:
                task["begun"] = True
            yield from ((task, 1) for task in queue if task["begun"])

    def drop(self, task):
        task["queue"][:] = [other for other in task["queue"] if other is not task]
        task["left"] = 0

    def attempt(self, request):
        self.attempts += 1
        request |= {"tries": request["tries"] + 1, "tasks": [], "pausing": False}
        request["due"] = self.now + (self.client.timeout or math.inf)
        for queue in self.choose():
            work = next(self.services)
            if len(queue) < self.room:
                queue.append({"work": work, "left": work, "begun": False, "queue": queue})
                request["tasks"].append(queue[-1])
                list(self.speeds())
        if len(request["tasks"]) < self.client.fan_out:
            self.fail(request)

    def fail(self, request):
        for task in request["tasks"] if self.client.cancel else ():
            self.drop(task)
        request |= {"tasks": [], "pausing": True, "due": self.now + self.client.backoff}
        if request["tries"] > self.client.retries:
            self.failures += 1
            request["over"] = True

    def finish(self, task):
        self.drop(task)
        for request in self.requests:
            if request["tasks"] and not any(each["left"] for each in request["tasks"]):
                self.responses.append(self.now - request["came"])
                self.waits.append(self.responses[-1] - task["work"])
                request["over"] = True

    def run(self, arrivals, changes=()):
        changes = list(changes)
        arrivals = list(reversed(arrivals))
        while arrivals or self.requests:
            speeds = list(self.speeds())
            events = [
                (self.now + task["left"] / speed, self.finish, task) for task, speed in speeds
            ]
            events += [
                (each["due"], self.attempt if each["pausing"] else self.fail, each)
                for each in self.requests
            ]
            events += [(time, None, None) for time in arrivals[-1:]]
            events += [(time, self.scale, count) for time, count in changes[:1]]
            time, action, subject = min(events, key=lambda event: event[0])
            for task, speed in speeds:
                task["left"] -= (time - self.now) * speed
                self.busy += (time - self.now) * speed
            self.now = time
            if action == self.scale:
                changes.pop(0)
            if action is None:
                action, subject = self.attempt, {"came": arrivals.pop(), "tries": 0}
                self.requests.append(subject)
            action(subject)
            self.requests = [each for each in self.requests if "over" not in each]
        return self


def workload(fleet, count, utilization):
    luck, rate = random.Random(2), utilization * fleet.servers / fleet.client.fan_out
    arrivals = list(accumulate(luck.expovariate(rate) for _ in range(count)))
    draws = count * fleet.client.fan_out * (1 + fleet.client.retries)
    return arrivals, [luck.lognormvariate(-0.5, 1) for _ in range(draws)]


def traced(fleet, arrivals, services):
    traffic = KendallStation(Exponential(Fraction(1)), Exponential(Fraction(1)), None)
    trace = Trace(np.array(arrivals, float), np.array(services, float))
    return station(traffic, fleet).scenario("Fleet", True)._replace(trace=trace)


def replayed(fleet, arrivals, services, replications):
    return simulate(
        traced(fleet, arrivals, services), RunRequest(settings=Settings(replications=replications))
    )


def started(described):
    arrays = ModelArrays(described)
    return NetworkEngine(
        arrays, Tallies(arrays, 1, Bins.covering(1, 1, 1, 0), NO_EXTRAS), RandomStreams(1, 0)
    )


CLIENTS = [
    Client(),
    Client(fan_out=3),
    Client(timeout=Fraction(2), retries=2),
    Client(timeout=Fraction(1), retries=1, backoff=Fraction(1, 2), cancel=True),
    Client(fan_out=2, timeout=Fraction(3), retries=1, backoff=Fraction(1), cancel=True),
    Client(fan_out=2, timeout=Fraction(3)),
]


@pytest.mark.parametrize("client", CLIENTS)
@pytest.mark.parametrize("balancer", [Balancer.ROUND_ROBIN, Balancer.SHARED])
def test_the_same_requests_meet_the_same_fate(balancer, client):
    for discipline, capacity in product(Discipline, (None, 4)):
        fleet = Fleet(4, 2, balancer, capacity, discipline, client)
        arrivals, services = workload(fleet, 200, 0.9)
        plain, found = (
            PlainFleet(fleet, services).run(arrivals),
            replayed(fleet, arrivals, services, 1),
        )
        expected = {
            "mean_response": fmean(plain.responses),
            "mean_wait": fmean(plain.waits),
            "utilization": plain.busy / plain.now / fleet.servers,
        }
        if client.timeout:
            expected |= {"failure": plain.failures / 200, "mean_attempts": plain.attempts / 200}
        elif capacity:
            expected["blocking"] = plain.failures / 200
        assert {name: found[name] for name in expected} == pytest.approx(expected), fleet


@pytest.mark.parametrize("fan_out", [1, 3])
@pytest.mark.parametrize(
    "balancer", [Balancer.RANDOM, Balancer.TWO_CHOICES, Balancer.LEAST_CONNECTIONS]
)
def test_balancers_that_draw_lots_agree_on_average(balancer, fan_out):
    fleet = Fleet(6, 1, balancer, client=Client(fan_out, Fraction(3), cancel=True))
    arrivals, services = workload(fleet, 6000 // fan_out, 0.7)
    plain, found = PlainFleet(fleet, services).run(arrivals), replayed(fleet, arrivals, services, 8)
    assert found["mean_response"] == pytest.approx(fmean(plain.responses), rel=0.04)
    assert found["failure"] == pytest.approx(plain.failures / len(arrivals), abs=0.02)


@pytest.mark.parametrize("client", CLIENTS)
@pytest.mark.parametrize("discipline", Discipline)
def test_a_run_stops_has_its_replicas_changed_and_goes_on(discipline, client):
    fleet, luck = Fleet(6, 2, Balancer.ROUND_ROBIN, None, discipline, client), random.Random(3)
    arrivals, services = workload(fleet, 300, 0.6)
    changes = [(arrivals[-1] * step / 20, luck.randint(3, 6)) for step in range(20)]
    plain = PlainFleet(fleet, services).run(arrivals, changes)
    engine = started(traced(fleet, arrivals, services))
    for time, count in changes:
        engine.run(0, until=time)
        engine.scale(0, count)
    engine.run(0, customers=len(arrivals) - engine.started)
    engine.run(0, settle=True)
    tally = engine.tallies.trips[0, 0]
    assert tally[layout.SERVED] == len(plain.responses)
    assert tally[layout.RESPONSE] == pytest.approx(sum(plain.responses))


def test_least_connections_fills_added_replicas_and_leaves_removed_ones():
    fleet = Fleet(4, 1, Balancer.LEAST_CONNECTIONS)
    engine = started(traced(fleet, range(1, 1000), [1000] * 999))
    present = engine.replicas["present"][:4]
    for count, arrivals, expected in [
        (2, 600, [300, 300, 0, 0]),
        (3, 303, [301, 301, 301, 0]),
        (1, 9, [310, 301, 301, 0]),
        (2, 5, [310, 301, 301, 5]),
    ]:
        engine.scale(0, count)
        engine.run(0, customers=arrivals)
        assert present.tolist() == expected
    engine.run(0, customers=999 - engine.started)
    engine.run(0, settle=True)
    assert (present.tolist(), engine.tallies.trips[0, 0, layout.SERVED]) == ([0] * 4, 999)
    with pytest.raises(ValueError, match="from 1 to 4"):
        engine.scale(0, 5)


def test_a_call_is_one_step_of_a_longer_trip():
    # A fixed second at the front, and then the slowest of three exponentials: 1 + 1 + 1/2 + 1/3.
    one = Fraction(1)
    services = {
        "front": model.Service(one, Deterministic(one)),
        "shards": model.Service(one, client=Client(fan_out=3)),
    }
    stations = {
        "front": model.Station(None),
        "shards": model.Station(150, replicas=3, balancer=Balancer.RANDOM),
    }
    jobs = model.JobClass(services, model.Visits(dict.fromkeys(services, one)), [model.Source(one)])
    request = RunRequest(settings=Settings(customers=100_000))
    found = simulate(Scenario(model.Network(stations, {"all": jobs})), request)
    assert found["mean_response"] == pytest.approx(17 / 6, rel=0.01)
    assert found["mean_in_system"] == pytest.approx(17 / 6, rel=0.02)
    assert found["stations.shards.visits"] == pytest.approx(3)
    assert found["stations.shards.utilization"] == pytest.approx(3 / 150, rel=0.02)
