"""An autoscaler at work on a run: the run stops for each reading, decision and started replica."""

from collections import deque
from collections.abc import Callable

import numpy as np

from qcalc.networks.autoscaler import SYNC_PERIOD, Autoscaler, Controller, Reading
from qcalc.simulation.kernels.layout import AT_MAXIMUM, PEAK_REPLICAS, REPLICA_TIME
from qcalc.simulation.model.arrays import UNLIMITED
from qcalc.simulation.run.engines import NetworkEngine


class _OwnQueues:
    """The replicas of the first station, each with its own queue."""

    def __init__(self, engine: NetworkEngine) -> None:
        self._engine, self._workers = engine, int(engine.stations["servers"][0])
        self._ever_used = 0

    def resize(self, replicas: int) -> None:
        ready = self._engine.scale(0, replicas)
        self._ever_used = max(self._ever_used, int(ready.max()) + 1)
        used = self._engine.replicas[: self._ever_used]
        self._busy, self._occupied = used["busy_time"], used["occupied_time"]
        self._is_ready = np.bincount(ready, minlength=len(used)).astype(float)
        self._is_removed = 1 - self._is_ready

    def used(self, ready_time: float) -> tuple[float, float]:
        """Since the last call: the busy time of ready replicas, and the time of removed ones."""
        used = self._busy.dot(self._is_ready), self._occupied.dot(self._is_removed)
        self._busy.fill(0)
        self._occupied.fill(0)
        return float(used[0]) / self._workers, float(used[1])


class _SharedQueue:
    """The replicas of the first station, which are only workers on one queue."""

    def __init__(self, engine: NetworkEngine, described: int) -> None:
        self._engine, self._busy = engine, engine.replicas["busy_time"]
        self._workers = int(engine.stations["servers"][0]) // described
        capacity = int(engine.stations["capacity"][0])
        self._capacity = None if capacity == UNLIMITED else capacity // described

    def resize(self, replicas: int) -> None:
        self._engine.staff({0: replicas * self._workers})
        if self._capacity:
            self._engine.stations["capacity"][0] = replicas * self._capacity

    def used(self, ready_time: float) -> tuple[float, float]:
        busy, self._busy[0] = float(self._busy[0]) / self._workers, 0
        return min(busy, ready_time), max(busy - ready_time, 0)


class Scaling:
    """Runs an engine under an autoscaler, from time 0, and adds the replicas to its areas."""

    def __init__(self, engine: NetworkEngine, settings: Autoscaler) -> None:
        (station,) = engine.arrays.scenario.network.stations.values()
        self._engine, self._controller = engine, Controller(settings)
        self._fleet = (
            _SharedQueue(engine, station.replicas) if station.is_shared else _OwnQueues(engine)
        )
        self._fleet.resize(settings.first_replicas)
        self._now, self._peak = 0.0, 0
        self._busy_time = self._ready_time = 0.0
        # Each reading is taken early by the delay, and waits here for its decision.
        self._readings: deque[Reading] = deque()
        self._delay = float(settings.metric_delay)
        self._readings_due = self._decisions_due = int(self._delay // SYNC_PERIOD) + 1

    def run_to(self, end: float, slot: int, go_on: Callable[[int], bool]) -> bool:
        """Run on to a time, without booking it; false if the run was cut short."""
        controller = self._controller
        while self._now < end:
            reading = self._readings_due * SYNC_PERIOD - self._delay
            decision = self._decisions_due * SYNC_PERIOD
            stop = min(end, reading, decision, controller.next_ready)
            if not self._engine.advance(slot, go_on, until=stop):
                return False
            self._account(stop)
            ready = controller.ready
            if stop == reading:
                self._readings.append(Reading(self._busy_time / self._ready_time, ready))
                self._busy_time = self._ready_time = 0.0
                self._readings_due += 1
            if stop == decision:
                controller.decide(stop, self._readings.popleft())
                self._decisions_due += 1
            controller.admit(stop)
            if controller.ready != ready:
                self._fleet.resize(controller.ready)
        return True

    def _account(self, now: float) -> None:
        controller, areas = self._controller, self._engine.areas
        span, self._now = now - self._now, now
        busy, finishing = self._fleet.used(span * controller.ready)
        self._busy_time += busy
        self._ready_time += span * controller.ready
        areas[0, REPLICA_TIME] += span * controller.current + finishing
        if controller.is_held_at_maximum:
            areas[0, AT_MAXIMUM] += span
        if controller.current > self._peak:  # The rises add up to the peak.
            areas[0, PEAK_REPLICAS] += controller.current - self._peak
            self._peak = controller.current
