"""One run of a model: it owns the state, and gives a kernel the draws and memory it asks for."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from qcalc.core.limits import Limit
from qcalc.simulation.kernels import layout
from qcalc.simulation.kernels.fifo import run_fifo
from qcalc.simulation.kernels.layout import NONE, Floats, Integers, Records
from qcalc.simulation.kernels.network import run_network
from qcalc.simulation.model.arrays import UNLIMITED, ModelArrays
from qcalc.simulation.model.collapse import check_backlogs, collapse_detectors
from qcalc.simulation.model.streams import Pool, RandomStreams
from qcalc.simulation.statistics.batch_sums import Tallies

PRESENT = Limit("customers present at once in a simulation", 1_000_000)

_FIRST_SIZE = 256


class Engine:
    """What the engines of both kernels share."""

    def __init__(self, arrays: ModelArrays, tallies: Tallies, random: RandomStreams) -> None:
        self.arrays, self.tallies = arrays, tallies
        self.pool = Pool(arrays.streams, random)
        self.controls = np.zeros(1, layout.CONTROL)
        self.control = self.controls[0]
        self.control["closing"] = math.inf
        self.control["within"] = float(tallies.extras.within or 0)
        self.control["deadline"] = float(tallies.extras.deadline or 0)
        self.control["slot"] = self.control["spare_slot"] = tallies.spare
        self.control["bin_shift"], self.control["bin_base"] = tallies.bins.shift, tallies.bins.base
        self.areas = np.zeros(tallies.areas.shape[1:])
        self.occupancy = np.zeros(_FIRST_SIZE)

    @property
    def started(self) -> int:
        return int(self.control["started"])

    def run(
        self, slot: int, go_on: Callable[[int], bool] = lambda started: True, **stop: Any
    ) -> bool:
        """`advance`, and then book the time that has passed to the same slot."""
        reached = self.advance(slot, go_on, **stop)
        self.tallies.book(slot, self.areas, self.occupancy)
        self.areas[:] = self.occupancy[:] = 0
        return reached

    def advance(
        self,
        slot: int,
        go_on: Callable[[int], bool],
        *,
        customers: int | None = None,
        until: float = math.inf,
        settle: bool = False,
        inclusive: bool = False,
    ) -> bool:
        """Run up to a number of arrivals or a time, and tally those customers in a slot.

        With `settle`, it stops when every measured customer has left. With `inclusive`, services
        that end at `until` are part of this run; arrivals never are. `go_on` is called with the
        arrivals since its last call; if it returns false, the run stops and returns false.
        """
        control, told, reached = self.control, self.started, True
        control["slot"], control["until_time"], control["settling"] = slot, until, settle
        control["horizon"] = until * (1 + layout.ROUNDING / 2 if inclusive else layout.JUST_BEFORE)
        control["until_count"] = UNLIMITED if customers is None else told + customers
        while True:
            status = self._call()
            started = self.started
            wanted, told = go_on(started - told), started
            if status == layout.REACHED:
                break
            if status == layout.OUT_OF_MEMORY:
                PRESENT.check(
                    int(control["present"]),
                    "The arrival rate is far above the service capacity. Lower it, add servers or "
                    "a capacity, or shorten the run.",
                )
                self._grow(min(2 * len(self.occupancy), len(self.occupancy) + PRESENT.most // 4))
            if not wanted:
                control["until_count"], reached = 0, False  # One more call closes the accounts.
        return reached

    def staff(self, servers: Mapping[int, int]) -> None:
        """Change the number of servers at some stations, from now on."""

    def shut_down_unstaffed(self) -> None:
        """The servers will not change again, so strand those who wait at a station with none."""

    def _call(self) -> int:
        raise NotImplementedError

    def _grow(self, size: int) -> None:
        raise NotImplementedError


def _longer(array: Records, length: int, fill: float = 0) -> Records:
    longer = np.full((length, *array.shape[1:]), fill, array.dtype)
    longer[: len(array)] = array
    return longer


class FifoEngine(Engine):
    """The engine of the fast path."""

    def __init__(self, arrays: ModelArrays, tallies: Tallies, random: RandomStreams) -> None:
        super().__init__(arrays, tallies, random)
        self._servers = int(arrays.stations[0]["servers"])
        self._capacity = int(arrays.stations[0]["capacity"])
        self._mean = float(arrays.steps[0]["mean"])
        self._ends = np.full(_FIRST_SIZE, math.inf)
        self._queue = np.zeros((_FIRST_SIZE, 3))

    def _call(self) -> int:
        self.pool.refill()
        tallies, (services, arrivals) = self.tallies, self.pool.draws
        status = run_fifo(
            self.controls, self._servers, self._capacity, self._mean, arrivals, services,
            self.pool.cursors, self._ends, self._queue, tallies.trips, tallies.histograms,
            self.areas[-1], self.occupancy,
        )  # fmt: skip
        if status == layout.REACHED:
            self._fill_in_station()
        return status

    def _fill_in_station(self) -> None:
        """Derive the station's tallies from the system's, which are all that the kernel keeps."""
        spans, area = self.occupancy, self.areas[0]
        present = np.arange(float(len(spans)))
        area[layout.PRESENT] = (present * spans).sum()
        area[layout.SQUARED] = (present * present * spans).sum()
        area[layout.BUSY] = (np.minimum(present, self._servers) * spans).sum()
        area[layout.EMPTY], area[layout.STAFFED] = spans[0], self._servers * spans.sum()
        area[layout.COMPLETED] = self.areas[-1, layout.COMPLETED]
        self.tallies.visits[:] = self.tallies.trips

    def _grow(self, size: int) -> None:
        size = 2 * len(self.occupancy)  # The ring must stay a power of two long.
        self._queue = _longer(np.roll(self._queue, -self.control["head"], axis=0), size)
        self.control["head"] = 0
        self._ends = _longer(self._ends, size, math.inf)
        self.occupancy = _longer(self.occupancy, size)


class NetworkEngine(Engine):
    """The engine of the general kernel. It starts empty, with every closed customer thinking."""

    def __init__(self, arrays: ModelArrays, tallies: Tallies, random: RandomStreams) -> None:
        super().__init__(arrays, tallies, random)
        self.stations, self.replicas = arrays.stations.copy(), arrays.replicas.copy()
        self._order = np.arange(len(self.replicas))
        self._lines = np.full(arrays.lines, NONE, layout.LINE)
        balancing = self.stations[self.stations["at_most_row"] != NONE]
        self._at_most = (balancing["first_replica"] + balancing["replicas"])[:, None]
        features = (arrays.is_special, arrays.is_balanced, arrays.has_calls)
        self._features = [used or None for used in features]
        self._detectors = collapse_detectors(arrays.scenario.network)
        self._has_calls = arrays.scenario.network.has_calls
        call = arrays.steps[-1]
        has_timeout = arrays.scenario.lone and 0 < call["timeout"] < math.inf
        self._parts_with_timeout = int(call["fan_out"]) if has_timeout else 0
        self._create_actors()
        control, resting = self.control, self.stations[self.stations["vacation_stream"] != NONE]
        self._draws_an_event = max(1, int(arrays.steps["fan_out"].max()))
        control["last_draw"] = self.pool.draws.shape[1] - self._draws_an_event
        control["reserve"] = 2 * resting["servers"] @ resting["replicas"] + self._draws_an_event
        control["first_ready"] = control["to_dispatch"] = NONE
        control["out_of_draws"] = 1
        self._grow(len(self._actors) + control["reserve"] + _FIRST_SIZE)

    def _create_actors(self) -> None:
        """The sources and the thinking customers, with their first events, and the timers."""
        first = [self._first_times(number) for number in range(len(self.arrays.sources))]
        times = np.concatenate(first)
        timed = np.flatnonzero(self.stations["virtual_time"][self.replicas["station"]])
        self._actors = np.zeros(len(times) + len(timed), layout.ACTOR)
        self._events = np.zeros(len(self._actors), layout.EVENT)
        starters, timers = self._actors[: len(times)], self._actors[len(times) :]
        sources = np.repeat(np.arange(len(first)), [len(each) for each in first])
        starters["source"], starters["due"] = sources, times
        closed = self.arrays.sources["closed"][sources]
        starters["state"] = np.where(closed, layout.THINKING, layout.ARRIVING)
        order = np.argsort(times, kind="stable")  # A sorted array is a heap.
        self._events["time"][: len(times)] = times[order] * layout.JUST_AFTER
        self._events["actor"][: len(times)] = order
        starters["position"][order], self.control["events"] = np.arange(len(times)), len(times)
        timers["state"], timers["replica"], timers["position"] = layout.TIMER, timed, NONE
        self.replicas["timer"][timed] = np.arange(len(times), len(self._actors))

    def _first_times(self, number: int) -> Floats:
        source = self.arrays.sources[number]
        count = self.arrays.populations[number] if source["closed"] else 1
        if source["time_stream"] == NONE:
            return np.zeros(count)
        times: Floats = self.pool.feeds[source["time_stream"]](count)
        return times

    def staff(self, servers: Mapping[int, int]) -> None:
        for station, count in servers.items():
            self.stations["servers"][station] = count
            self.control["dispatched"] = 0

    def shut_down_unstaffed(self) -> None:
        self.stations["shut_down"] = self.stations["servers"] == 0
        self.control["dispatched"] = 0

    def scale(self, place: int, count: int) -> Integers:
        """Between two runs, set how many of a station's replicas take new jobs. Returns them.

        The model's number is the most. A replica that is removed finishes its work, and the
        emptiest are added first.
        """
        station, most = self.stations[place], self.arrays.stations[place]["replicas"]
        if not 1 <= count <= most:
            raise ValueError(f"The station can have from 1 to {most} replicas, not {count}.")
        first, present = station["first_replica"], self.replicas["present"]
        order = self._order[first : first + most]
        live, spare = np.split(order, [station["replicas"]])
        order[:] = np.append(np.sort(live), spare[present[spare].argsort(kind="stable")])
        station["replicas"], station["turn"] = count, station["turn"] % count
        if station["at_most_row"] != NONE:
            order[:count] = order[present[order[:count]].argsort(kind="stable")]
            numbers = np.arange(self._at_most.shape[1])
            ends = present[order[:count]].searchsorted(numbers, "right")
            self._at_most[station["at_most_row"]] = first + ends
        self.replicas["rank"][order] = np.arange(first, first + most)
        return order[:count].copy()

    def _call(self) -> int:
        arrays, tallies, pool, control = self.arrays, self.tallies, self.pool, self.control
        if control["out_of_draws"]:
            pool.refill(self._draws_an_event)
            control["out_of_draws"] = 0
        status = run_network(
            self.controls, self.stations, self.replicas, self._order, self._at_most, arrays.steps,
            arrays.sources, arrays.routes, arrays.speeds, self._lines, self._actors, self._events,
            pool.draws, pool.cursors, tallies.trips, tallies.visits, tallies.histograms,
            self.areas, self.occupancy, *self._features,
        )  # fmt: skip
        if control["closing"] == math.inf:  # A run with an end may collapse and go on.
            for place, detector in self._detectors:
                station = self.stations[place]
                detector.check(control["now"], station["present"], station["admitted"])
            if self._has_calls:
                check_backlogs(arrays.scenario.network, self._waiting())
        if parts := self._parts_with_timeout:
            # A lone station's throughput includes the work whose caller has timed out.
            self.areas[-1, layout.COMPLETED] = self.areas[0, layout.COMPLETED] / parts
        return status

    def _waiting(self) -> list[int]:
        """How many at each station wait for a server or a core."""
        stations = self.stations
        held = np.bincount(self.replicas["station"], self.replicas["held"]).astype(int)
        at_work = np.where(stations["cores"], stations["computing"] + held, stations["busy"])
        waiting: list[int] = (stations["present"] - stations["detached"] - at_work).tolist()
        return waiting

    def _grow(self, size: int) -> None:
        used = len(self._actors)
        if self.arrays.has_calls:  # A call and its child are two actors, and one may not count.
            PRESENT.check(used // 2, "Shorten `timeout` or `backoff`, or add `replicas`.")
        self._actors, self._events = _longer(self._actors, size), _longer(self._events, size)
        self.occupancy = _longer(self.occupancy, size)
        more = size - self._at_most.shape[1]
        self._at_most = np.hstack([self._at_most, self._at_most[:, -1:].repeat(more, axis=1)])
        fresh = self._actors[used:]
        fresh["position"] = NONE
        fresh["next"] = np.append(np.arange(used + 1, size), self.control["free"])
        self.control["free"] = used
        self.control["free_count"] += size - used


def engine_for(arrays: ModelArrays, tallies: Tallies, random: RandomStreams) -> Engine:
    """A new run, on the fastest kernel that can do it."""
    return (FifoEngine if arrays.is_plain_fifo else NetworkEngine)(arrays, tallies, random)
