"""Sizing a simulation, running it, and running it longer."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcalc.core.errors import InputError
from qcalc.core.extras import Extras
from qcalc.core.limits import Limit
from qcalc.simulation.kernels import layout
from qcalc.simulation.kernels.layout import Floats
from qcalc.simulation.model.arrays import ModelArrays
from qcalc.simulation.model.run_sizing import RunSizing
from qcalc.simulation.model.scenario import Scenario
from qcalc.simulation.model.stability import require_steady_state
from qcalc.simulation.model.streams import RandomStreams
from qcalc.simulation.run import engines, warmup
from qcalc.simulation.run.designs import BatchMeans, Replications, RunFactory, steady_run
from qcalc.simulation.run.threads import Threads
from qcalc.simulation.run.timetable import Timetable
from qcalc.simulation.settings import Settings, Watcher
from qcalc.simulation.statistics.batch_sums import BatchSums, Tallies
from qcalc.simulation.statistics.histogram import Bins
from qcalc.simulation.statistics.rare_events import RareEventAllowance
from qcalc.simulation.statistics.sample import Sample, admitted, arrived
from qcalc.simulation.statistics.unseen_work import UnseenWork

VISITS = Limit("visits to stations in one simulation", 10**10)
UNASKED_VISITS = Limit("visits in a simulation whose length qcalc chooses", 10**8)
EACH = Limit("visits and vacations for each customer of a steady-state simulation", 100_000)
CLOCK = Limit("of the shortest mean service times in the span of a simulated run", 10**12)
REPLICATIONS = Limit("replications, times their periods and stations", 10**6)
TALLIES = Limit("periods, times the stations and classes, in a simulation", 20_000)

_CUSTOMERS, _FIRST_TRY, _USUAL_VISITS = 1_000_000, 200_000, 10**7
_FEWEST_REPLICATIONS, _MOST_USUAL_REPLICATIONS = 10, 320
_PILOT_VISITS = 2**22  # However short the run, its pilot may take this many.
_TRIAL_PILOT_VISITS = 2**20
_FINEST_BITS, _FINEST_EXACT_BITS = 8, 14
_MANY_PERIODS, _FINEST_BITS_OF_MANY = 100, 6  # Every period of every batch keeps its histogram.
_FILLINGS = 10  # A warm-up brings in at least this many times the customers who are in service.
_EFFECTIVE_SIZE_A_BATCH, _LEAST_EFFECTIVE_SIZE = 10, 100
_VISITS_A_START = 1000  # What it costs to set up a replication, or one of its periods.
# Replications this long differ little, so a run that can be extended starts with fewer.
_LONG_REPLICATION, _FEWEST_LONG = 5_000_000, 4


class Batches(NamedTuple):
    """A run's independent batches, and how far they can be trusted.

    `apart` has the same batches with antithetic pairs kept separate. A steady-state run is `short`
    if its effective sample size is too small, and `drifting` if it has not reached the steady
    state. `allowance` is for rare long times, end to end, and `allowance_at` by station.
    """

    sums: BatchSums
    apart: BatchSums
    short: bool
    drifting: bool
    allowance: RareEventAllowance
    allowance_at: Mapping[str, RareEventAllowance]


class Experiment:
    """A simulation of one scenario: steady-state, unless it has a `timetable`."""

    def __init__(
        self, scenario: Scenario, settings: Settings, extras: Extras, watcher: Watcher
    ) -> None:
        self.settings, self.extras, self.level = settings, extras, float(settings.confidence_level)
        self.arrays = ModelArrays(scenario)
        self.sizing = RunSizing(self.arrays)
        self.sizing.refuse_contradictions()
        ends = settings.duration or scenario.trace or scenario.schedules()
        self.timetable = Timetable(scenario, settings) if ends else None
        self.doubtful = [] if ends else require_steady_state(self.sizing)
        self.is_exact = bool(ends) and not self.arrays.is_random
        self.threads = Threads(watcher.progress)
        self.warmup = warmup.Warmup(0)
        self._twins = 2 if settings.antithetic else 1
        self._periods = len(self.timetable.periods) if self.timetable else 1
        self._refuse_the_unused()
        self._refuse_too_large()
        self.unseen = UnseenWork(self.sizing, self.timetable is None)
        slots = self._periods if ends or settings.replications else 8
        finest = _FINEST_BITS if slots <= _MANY_PERIODS else _FINEST_BITS_OF_MANY
        self.bins = Bins.covering(
            self.sizing.shortest,
            self.sizing.longest,
            2 * (slots + 1) * len(self.sizing.classes),
            _FINEST_EXACT_BITS if self.is_exact else finest,
        )
        self.design, self.first, self.most = (
            self._terminating(self.timetable) if self.timetable else self._steady()
        )

    def _refuse_the_unused(self) -> None:
        settings, unused = self.settings, ["report_every"]
        because = "it needs `duration`, a schedule or a trace"
        if self.is_exact:
            unused = ["customers", "warmup", "antithetic", "control_variates"]
            because = "this run is measured from start to end, and nothing in it is random"
        elif self.timetable:
            unused = ["customers", "warmup"]
            because = (
                "a run with `duration`, a schedule or a trace is measured from start to end. "
                "Remove them to get the steady state, or add `report_every` to see the first "
                "period separately"
            )
        for name in unused:
            if (value := getattr(settings, name)) is not None and value is not False:
                raise InputError(f"`{name}` cannot be used here: {because}.")

    def _refuse_too_large(self) -> None:
        TALLIES.check(self._periods * len(self.arrays.steps), "Use fewer periods.")
        resting = sum(each.servers or 0 for each in self.sizing.stations if each.vacation)
        fewer = "Simulate a smaller system, or use a formula."
        engines.PRESENT.check(self.sizing.population + resting, fewer)
        if self.timetable is None:
            engines.PRESENT.check(self.sizing.present, fewer)
            EACH.check(self.sizing.events, "Merge visits, or lengthen the vacations.")

    def _factory(self) -> RunFactory:
        arrays, seed, antithetic = self.arrays, self.settings.seed, self.settings.antithetic

        def tallies(slots: int) -> Tallies:
            return Tallies(arrays, slots, self.bins, self.extras)

        def engine(tallies: Tallies, run: int) -> engines.Engine:
            return engines.engine_for(arrays, tallies, RandomStreams(seed, run, antithetic))

        # Any compiling happens here, in the one thread that Ctrl-C can stop.
        engine(tallies(1), 0).run(1, customers=0)
        return RunFactory(tallies, engine, self.threads, antithetic)

    def _check_span(self, span: float) -> None:
        remedy = "The clock is not precise enough for such a long run. Shorten the run."
        CLOCK.check(span / self.sizing.shortest, remedy)

    def _check_visits(self, customers: float, asked: bool) -> None:
        visits, timetable = customers * self.sizing.events, self.timetable
        shorter = "Shorten the run, or use fewer replications."
        longer = f"For a longer run, give {'`replications`' if timetable else '`customers`'}."
        if timetable and timetable.follows_a_file:
            shorter = "Select part of the traffic, such as its peak, with `from` and `to`."
            longer = f"{shorter} To simulate all of it anyway, give `replications=2`."
        VISITS.check(visits, shorter)
        if not asked:
            UNASKED_VISITS.check(visits, longer)

    def _replications(self, usual: int, each: float, asked: bool) -> tuple[int, int]:
        """How many replications to start with, and the most that `precision` may run."""
        given, usual = self.settings.replications, usual + usual % self._twins
        if given and given % self._twins:
            raise InputError("`antithetic` runs replications in pairs. Give an even number.")
        parts = self._periods + len(self.arrays.steps) - 1
        REPLICATIONS.check((given or usual) * parts, "Use fewer replications.")
        self._check_visits((given or usual) * each, asked)
        if given:
            return min(given, usual) if self.settings.precision else given, given
        affordable = UNASKED_VISITS.most // (each * self.sizing.events + _VISITS_A_START * parts)
        return usual, max(usual, int(affordable))

    def _terminating(self, timetable: Timetable) -> tuple[Replications, int, int]:
        sizing, trace = self.sizing, self.arrays.scenario.trace
        self._check_span(timetable.last_change)
        self.arrays.streams = [each.closing_at(timetable.closing) for each in self.arrays.streams]
        closed_rate = sizing.rate - sum(float(jobs.arrival_rate) for jobs in sizing.classes)
        each = sum(timetable.expected) + closed_rate * timetable.closing + sizing.population
        each = len(trace.arrivals) if trace else max(each, 1e-9)
        events = each + timetable.stop_cost
        idle_events = sizing.vacations * (timetable.last_change + sizing.longest) / sizing.events
        usual = min(_MOST_USUAL_REPLICATIONS, int(_CUSTOMERS / events / math.sqrt(sizing.events)))
        usual = min(usual, 10_000 // (self._periods + len(self.arrays.steps)))
        work = max(events, idle_events)
        affordable = int(UNASKED_VISITS.most / (work * sizing.events))
        is_long = self.settings.precision and work > _LONG_REPLICATION
        fewest = _FEWEST_LONG if is_long else _FEWEST_REPLICATIONS
        usual = max(2 * self._twins, min(max(fewest, usual), affordable))
        asked = self.is_exact or self.settings.replications is not None
        first, most = self._replications(
            1 if self.is_exact else usual, work, asked or affordable > 0
        )
        if timetable.stop_cost > each:  # Threads would mostly wait for Python's lock.
            self.threads.cores = 1
        go_on = self.threads.go_on
        design = Replications(
            self._factory(), lambda engine: timetable.run(engine, go_on), self._periods, each
        )
        return design, first, most

    def _steady(self) -> tuple[BatchMeans | Replications, int, int]:
        settings, sizing = self.settings, self.sizing
        by_clock = CLOCK.most / 2 * sizing.shortest * sizing.rate
        usual = max(_FIRST_TRY if settings.precision else _CUSTOMERS, 1000 * sizing.present)
        usual = max(100, int(min(usual, _USUAL_VISITS / sizing.events, by_clock)))
        replicated = (settings.replications or 1) > 1
        if replicated and not settings.precision:  # Many replications share the work of a few.
            usual = max(
                100, min(usual, usual * _FEWEST_REPLICATIONS // (settings.replications or 1))
            )
        customers = settings.customers or usual
        if settings.precision and not replicated:
            customers = min(customers, usual)
        floor = max(40, min(1000 / sizing.events, by_clock / 4))
        least = int(max(floor, _FILLINGS * sizing.present, min(customers, _USUAL_VISITS) / 100))
        least = least if settings.warmup is None else settings.warmup
        asked = settings.customers is not None
        if replicated:
            first, most = self._replications(_FEWEST_REPLICATIONS, customers + least, asked)
        else:
            unasked = int(min(UNASKED_VISITS.most / sizing.events, by_clock))
            first, most = customers, settings.customers or max(customers, unasked)
            self._check_visits((settings.customers or customers) + 5 * least, asked)
        self._check_span((least + (customers if replicated else most)) / sizing.rate)
        factory = self._factory()
        self.warmup = warmup.Warmup(least)
        if settings.warmup is None:
            longest = int(max(customers, 4 * least, 64 * floor))
            self.warmup = self._detect(least, longest, customers, by_clock)
        if not replicated:
            return BatchMeans(factory, self.warmup.customers), first, most
        run = steady_run(self.warmup.customers, customers, self.threads)
        return Replications(factory, run, 1, self.warmup.customers + customers), first, most

    def _detect(self, least: int, longest: int, customers: int, by_clock: float) -> warmup.Warmup:
        """The warm-up that a pilot run asks for, if every run can afford it."""
        events, runs = self.sizing.events, self.settings.replications or 1
        is_brief = self.settings.is_trial and not self.arrays.is_plain_fifo
        visits = _TRIAL_PILOT_VISITS if is_brief else _PILOT_VISITS
        extended = int(min(max(customers * runs, visits / events), by_clock))
        seed, tick = self.settings.seed, self.threads.show_progress
        found = warmup.detect(self.arrays, seed, least, longest, extended, tick)
        affordable = int(max(least, customers, UNASKED_VISITS.most / events / runs))
        if is_brief and not found.settled:  # Its intervals will be open, however long it warms up.
            affordable = min(affordable, max(least, found.customers // 4))
        return found if found.customers <= affordable else warmup.Warmup(affordable, False)

    def extend_to(self, size: float) -> None:
        """Run on, to so many customers or replications in all, or to the most allowed."""
        more = math.ceil(min(size, self.most)) - self.design.size
        if isinstance(self.design, Replications):
            more += more % self._twins
        self.design.extend(more)

    def batches(self) -> Batches:
        """What has been gathered, in batches long enough to be independent."""
        sums, groupings, trending = self.design.batch_data()
        if self.threads.interrupted and not sums.customers:
            raise KeyboardInterrupt
        sizes = []
        for labels in groupings:
            merged = sums.regrouped(labels).without_empty()
            sizes.append(Sample(merged, self.level).effective_size)
            if sizes[-1] >= _EFFECTIVE_SIZE_A_BATCH * merged.batches:
                break
        correlated = sizes[0] < _LEAST_EFFECTIVE_SIZE
        few = admitted(merged.trips.sum(axis=(1, 2))).sum() < _LEAST_EFFECTIVE_SIZE
        short = bool(correlated or few) and self.timetable is None
        unsettled = trending or not self.warmup.settled
        drifting = unsettled and (correlated or isinstance(self.design, Replications))
        allowance = self.unseen.allowances(sums.customers)
        if not self.settings.antithetic:
            return Batches(merged, merged, short, drifting, *allowance)
        twin = np.array([list(labels[:n]).count(label) for n, label in enumerate(labels)])
        sides = 2 * labels + (2 * twin >= np.bincount(labels)[labels])
        return Batches(merged, sums.regrouped(sides), short, drifting, *allowance)

    def controls(self, sums: BatchSums) -> Floats:
        """Control variates: each batch's work and arrivals, less their expectations."""
        trace, classes = self.arrays.scenario.trace, self.sizing.classes
        sources = [source for jobs in classes for source in jobs.sources]
        system = sums.areas[:, :, -1]
        surplus = system[..., layout.SURPLUS].sum(axis=1)
        columns = [surplus if not trace or trace.services is None else np.zeros_like(surplus)]
        poisson = all(not each.distribution or each.distribution.is_exponential for each in sources)
        if sources and not trace and (poisson or self.timetable is None):
            rates = [float(sum((source.rate for source in sources), Fraction()))]
            if self.timetable:
                spans = np.diff(self.timetable.periods).ravel()
                rates = (self.timetable.expected / spans).tolist()
            opens = sums.trips[:, :, [jobs.is_open for jobs in classes]].sum(axis=(1, 2))
            columns.append(arrived(opens) - system[..., layout.ELAPSED] @ rates)
        return np.column_stack(columns)
