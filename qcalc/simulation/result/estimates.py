"""The usual measures of a station or a network, estimated from a sample."""

import math
from collections import defaultdict

import numpy as np

from qcalc.core import measures
from qcalc.core.disciplines import Discipline
from qcalc.core.extras import Extras
from qcalc.networks.measures import BOTTLENECK, CORES, CPU_UTILIZATION, MEAN_RESIDENCE, REPLICAS
from qcalc.networks.model import Station
from qcalc.simulation import measures as names
from qcalc.simulation.kernels import layout
from qcalc.simulation.kernels.layout import (
    BUSY,
    COMPLETED,
    COMPUTING,
    DELAYED,
    PRESENT,
    SERVED,
    Floats,
)
from qcalc.simulation.model.run_sizing import RunSizing
from qcalc.simulation.statistics.histogram import Bins
from qcalc.simulation.statistics.intervals import Estimate
from qcalc.simulation.statistics.sample import Sample, Tree, admitted, arrived

_ZERO = Estimate.certain(0.0)
_HOUR = 3600


class MeasureEstimator:
    """Estimates each measure of a model from a sample.

    Times are over the customers who arrived in the sample, and averages over its span of time. In a
    `steady` run the two agree, so time averages by class follow from the customers' sums.
    """

    def __init__(self, sizing: RunSizing, extras: Extras, bins: Bins, steady: bool) -> None:
        self.sizing, self.extras, self.bins, self.steady = sizing, extras, bins, steady
        self.scenario = sizing.arrays.scenario
        self._waits = any(map(sizing.can_wait, sizing.stations))
        self._blocks = any(map(self._can_block, sizing.stations))
        self._impatient = self._waits and any(each.patience for each in sizing.services())
        self._has_replicas = any(station.replicas > 1 for station in sizing.stations)
        self._can_fail = sizing.has_calls and any(graph.failing for graph in sizing.graphs)
        self._steps: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for step, (group, place) in enumerate(sizing.arrays.places):
            self._steps[place][group].append(step)

    def _can_block(self, station: Station) -> bool:
        return (station.capacity or math.inf) < self.sizing.most_jobs * station.queues

    def whole(self, sample: Sample, states: Floats) -> Tree:
        tree = self._customers(sample, None) | self._system(sample)
        if self.scenario.lone:
            tree |= self._lone_station(sample) | self._mean_replicas(sample)
        tree |= self._states(sample, states)
        if not self.scenario.lone:
            stations = self._stations(sample, detailed=True)
            tree |= {BOTTLENECK: self._bottleneck(sample), measures.STATIONS: stations}
        if len(self.sizing.classes) > 1 or not self.scenario.lone:
            tree[measures.CLASSES] = {
                name: self._customers(sample, group) | self._flow(sample, sample.trips[:, group])
                for group, name in enumerate(self.scenario.network.classes)
            }
        return tree

    def period(self, sample: Sample) -> Tree:
        tree: Tree = {measures.ARRIVAL_RATE: sample.rate(arrived(sample.total))}
        tree |= self._customers(sample, None) | self._system(sample)
        if self.scenario.lone:
            return tree | self._servers(sample, 0) | self._mean_replicas(sample)
        return tree | {measures.STATIONS: self._stations(sample, detailed=False)}

    def _losses(self, sample: Sample, tally: Floats) -> Tree:
        shown = {
            measures.BLOCKING: (layout.BLOCKED, self._blocks),
            measures.ABANDONMENT: (layout.ABANDONED, self._impatient),
            names.STRANDED: (layout.STRANDED, sample.total[:, layout.STRANDED].any()),
        }
        return {
            name: sample.estimator.share(tally[:, column], arrived(tally))
            for name, (column, possible) in shown.items()
            if possible
        }

    def _failure(self, sample: Sample, tally: Floats) -> Estimate:
        return sample.estimator.share(arrived(tally) - tally[:, SERVED], arrived(tally))

    def _failures(self, sample: Sample, tally: Floats) -> Tree:
        clients, requests = [each.client for each in self.sizing.services()], arrived(tally)
        if self.sizing.has_calls:
            return {measures.FAILURE: self._failure(sample, tally) if self._can_fail else _ZERO}
        if not any(client.reports_failure for client in clients):
            return {}
        retries = max(client.retries for client in clients)
        made = sample.visits[..., layout.ATTEMPTS].sum(axis=1)
        attempts = sample.estimator.mean(made, requests, retries)
        return {
            measures.FAILURE: self._failure(sample, tally),
            measures.GOODPUT: sample.rate(tally[:, SERVED]),
            names.MEAN_ATTEMPTS: attempts if retries else Estimate.certain(1.0),
        }

    def _wait(self, sample: Sample, tally: Floats, possible: bool) -> Estimate:
        scale = self.sizing.wait_scale
        return sample.time(tally, layout.WAIT, admitted(tally), scale) if possible else _ZERO

    def _customers(self, sample: Sample, group: int | None) -> Tree:
        tally = sample.total if group is None else sample.trips[:, group]
        share, percents = sample.estimator.share, self.extras.percentiles
        tree: Tree = {}
        if self.extras.deadline is not None:
            tree[measures.ON_TIME] = share(tally[:, layout.ON_TIME], arrived(tally))
        tree |= self._losses(sample, tally) | self._failures(sample, tally)
        tree[measures.MEAN_RESPONSE] = sample.time(tally, layout.RESPONSE, admitted(tally))
        tree[measures.MEAN_WAIT] = self._wait(sample, tally, self._waits)
        if self.extras.within is not None:
            level = share(tally[:, layout.STARTED_WITHIN], arrived(tally))
            sure = not (self._waits or self._blocks)
            tree[measures.SERVICE_LEVEL] = Estimate.certain(1.0) if sure else level
        tree[measures.P_WAIT] = share(tally[:, DELAYED], admitted(tally)) if self._waits else _ZERO
        tree[measures.MEAN_WAIT_IF_DELAYED] = sample.time(tally, layout.WAIT, tally[:, DELAYED])
        waits = sample.percentiles("wait", percents, self.bins, group)
        tree |= waits if self._waits else dict.fromkeys(waits, _ZERO)
        return tree | sample.percentiles("response", percents, self.bins, group)

    def _system(self, sample: Sample) -> Tree:
        return {
            measures.THROUGHPUT: sample.rate(sample.system[:, COMPLETED]),
            measures.MEAN_IN_SYSTEM: sample.over_time(sample.system[:, PRESENT]),
        }

    def _flow(self, sample: Sample, tally: Floats) -> Tree:
        if not self.steady:
            return {}
        return {
            measures.THROUGHPUT: sample.rate(tally[:, SERVED]),
            measures.MEAN_IN_SYSTEM: sample.over_time(tally[:, layout.STAY]),
        }

    def _servers(self, sample: Sample, place: int) -> Tree:
        station, area = self.sizing.stations[place], sample.areas[:, place]
        busy = sample.estimator.share(area[:, BUSY], area[:, layout.STAFFED], of_time=True)
        waiting = area[:, PRESENT] - area[:, BUSY] - area[:, layout.DETACHED]
        queue = sample.over_time(np.maximum(waiting, 0))
        unlimited = None if self.scenario.lone else _ZERO  # As `queue` and `network` have it.
        tree: Tree = {measures.UTILIZATION: unlimited if station.servers is None else busy}
        if station.cores:
            offered = station.cores * sample.elapsed
            tree[CPU_UTILIZATION] = sample.estimator.share(area[:, COMPUTING], offered, True)
        can_queue = station.servers is not None and self.sizing.can_wait(station)
        return tree | {measures.MEAN_IN_QUEUE: queue if can_queue else _ZERO}

    def _lone_station(self, sample: Sample) -> Tree:
        station, busy = self.sizing.stations[0], sample.areas[:, 0, BUSY]
        tree = self._servers(sample, 0) | {
            measures.VARIANCE_IN_SYSTEM: sample.variance_in_system(),
            measures.P_EMPTY: sample.share_of_time(sample.system[:, layout.EMPTY]),
            measures.CARRIED_LOAD: sample.over_time(busy),
        }
        preemptive = self.scenario.preemptive or station.discipline == Discipline.PS
        if self.steady and station.servers == 1 and not (preemptive or station.vacation):
            openers = admitted(sample.total) - sample.total[:, DELAYED]
            tree[measures.MEAN_BUSY_PERIOD] = sample.estimator.mean(busy, openers)
        return tree

    def _mean_replicas(self, sample: Sample) -> Tree:
        if not self.scenario.autoscaler:
            return {}
        return {names.MEAN_REPLICAS: sample.over_time(sample.areas[:, 0, layout.REPLICA_TIME])}

    def autoscaling(self, sample: Sample, duration: float) -> Tree:
        """What an autoscaler did in a whole run of this duration."""
        area, runs = sample.areas[:, 0], sample.elapsed / duration
        held = area[:, layout.AT_MAXIMUM]
        return {
            names.REPLICA_HOURS: sample.estimator.mean(area[:, layout.REPLICA_TIME] / _HOUR, runs),
            names.PEAK_REPLICAS: sample.estimator.mean(area[:, layout.PEAK_REPLICAS], runs),
            names.AT_MAXIMUM: sample.share_of_time(held),
        }

    def _states(self, sample: Sample, states: Floats) -> Tree:
        sizing, at_least = self.sizing, self.extras.at_least
        most = sizing.population if sizing.is_closed else math.inf
        if self.scenario.lone:
            most = sizing.most_present(sizing.stations[0])
        tree: Tree = {}
        if at_least is not None:
            seen = sample.share_of_time(sample.system[:, layout.AT_LEAST])
            sure = Estimate.certain(float(not at_least))
            tree[measures.P_AT_LEAST] = seen if 0 < at_least <= most else sure
        if self.extras.states is not None:
            unvisited = sample.share_of_time(np.zeros(len(states)))
            rows: list[Tree] = []
            for state, spans in enumerate(states.T):
                never = unvisited if state <= most else _ZERO
                chance = sample.share_of_time(spans) if spans.any() else never
                rows.append({measures.STATE: state, measures.PROBABILITY: chance})
            tree[measures.STATES] = rows
        return tree

    def _bottleneck(self, sample: Sample) -> str | None:
        """The station with the least to spare, leaving out time spent waiting for another."""
        areas, visits = sample.areas.sum(axis=0), sample.visits.sum(axis=0)
        elapsed = sample.elapsed.sum()
        shares: list[tuple[float, str]] = []
        for place, (name, station) in enumerate(self.scenario.network.stations.items()):
            busy = areas[place, BUSY]
            if station.cores or name in self.sizing.holders:
                steps = [step for each in self._steps[place].values() for step in each]
                busy = visits[steps, layout.UNHINDERED].sum()
            if station.servers and busy:
                shares.append((busy / areas[place, layout.STAFFED], name))
            if station.cores and areas[place, COMPUTING]:
                shares.append((areas[place, COMPUTING] / station.cores / elapsed, name))
        return max(shares, key=lambda each: each[0])[1] if shares else None

    def _visits(self, sample: Sample, place: int, steps: list[int], passes: Floats) -> Tree:
        tally, station = sample.visits[:, steps].sum(axis=1), self.sizing.stations[place]
        impatient = self.sizing.arrays.steps["patience_stream"][steps] != layout.NONE
        losses = self._losses(sample, tally)
        work = sample.estimator.mean(tally[:, layout.WORK], passes)
        sure = {measures.BLOCKING: self._can_block(station), measures.ABANDONMENT: impatient.any()}
        return {
            measures.MEAN_RESPONSE: sample.time(tally, layout.RESPONSE, admitted(tally)),
            measures.MEAN_WAIT: self._wait(sample, tally, self.sizing.can_wait(station)),
            **losses,
            **({measures.FAILURE: self._failure(sample, tally)} if self._can_fail else {}),
            **{name: _ZERO for name, possible in sure.items() if name in losses and not possible},
            measures.VISITS: sample.estimator.mean(arrived(tally), passes, 1),
            measures.DEMAND: None if self.sizing.arrays.stations[place]["speeds"] > 1 else work,
            MEAN_RESIDENCE: sample.time(tally, layout.RESPONSE, passes),
            **self._flow(sample, tally),
        }

    def _sizes(self, station: Station) -> Tree:
        """The servers and the cores of one replica, as the model file gives them."""
        row: Tree = {}
        if self._has_replicas or self.sizing.has_calls:
            row[REPLICAS] = station.replicas
        row[measures.SERVERS] = station.servers and station.servers // station.replicas
        return row | ({CORES: station.cores // station.replicas} if station.cores else {})

    def _stations(self, sample: Sample, detailed: bool) -> Tree:
        rows: Tree = {}
        classes = list(self.scenario.network.classes)
        for place, (name, station) in enumerate(self.scenario.network.stations.items()):
            area, groups = sample.areas[:, place], self._steps[place]
            steps = [step for each in groups.values() for step in each]
            row: Tree = self._sizes(station) if detailed else {}
            row |= self._servers(sample, place)
            present = {measures.MEAN_IN_SYSTEM: sample.over_time(area[:, PRESENT])}
            row |= present | {measures.THROUGHPUT: sample.rate(area[:, COMPLETED])}
            row |= self._visits(sample, place, steps, arrived(sample.total)) | present
            if detailed:
                row[measures.CLASSES] = {
                    classes[group]: self._class_at(sample, place, group, own)
                    for group, own in groups.items()
                }
            rows[name] = row
        return rows

    def _class_at(self, sample: Sample, place: int, group: int, steps: list[int]) -> Tree:
        row = self._visits(sample, place, steps, arrived(sample.trips[:, group]))
        if self.steady:
            work = sample.visits[:, steps, layout.WORK].sum(axis=1)
            busy = sample.estimator.share(work, sample.areas[:, place, layout.STAFFED], True)
            row[measures.UTILIZATION] = busy if self.sizing.stations[place].servers else _ZERO
        return row
