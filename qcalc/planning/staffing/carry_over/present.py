"""The distribution of the calls present at one moment, and how time and the roster change it.

After a cut in staff, agents finish the calls that they are on, and no call starts until fewer are
busy than are scheduled (the exhaustive discipline). So the state has two parts: the excess of busy
agents over the schedule, and the other calls present. It is a Markov chain, solved exactly but for
states too unlikely to matter.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qcalc.core.limits import Limit
from qcalc.planning.staffing.carry_over.kernel import NEGLIGIBLE, uniformise
from qcalc.simulation.kernels.layout import Floats

WORK = Limit("operations to follow a forecast's queue with carry-over", 2 * 10**11)
TOO_MUCH = "Split the forecast, or leave out `carry_over`."


@dataclass
class WorkMeter:
    """Counts the work done for one forecast."""

    work: int = 0


class CallRates(NamedTuple):
    """Per second: arrivals, completions of one busy agent, and abandonments of one waiting call."""

    arrival: float
    service: float
    abandonment: float


class StateDistribution(NamedTuple):
    """The state's distribution: `chances[e, j]` = P(e excess agents, `fewest` + j other calls).

    A `tagged` one tracks waiting calls. Its `chances` are the mean numbers of such calls by the
    number ahead of them, and a call drops out when it is answered or abandons.
    """

    chances: Floats
    fewest: int
    servers: int
    tagged: bool = False

    @classmethod
    def all_waiting(cls, calls: int) -> "StateDistribution":
        return cls(np.ones((1, 1)), calls, 0)

    def _counts(self) -> Floats:
        return np.arange(self.fewest, self.fewest + self.chances.shape[1], dtype=float)

    def total(self) -> float:
        return float(self.chances.sum())

    def excess(self) -> float:
        """The mean number of agents who are finishing a call after their shift has ended."""
        return float(self.chances.sum(axis=1) @ np.arange(len(self.chances)))

    def busy(self) -> float:
        """The mean number of calls being served."""
        scheduled = self.chances.sum(axis=0) @ np.minimum(self._counts(), self.servers)
        return float(scheduled) + self.excess()

    def queue(self) -> float:
        """The mean number of calls that wait."""
        return float(self.chances.sum(axis=0) @ np.maximum(self._counts() - self.servers, 0))

    def delayed_arrival(self) -> "StateDistribution":
        """A call that arrives to this distribution, tagged if it has to wait."""
        free = max(0, self.servers - self.fewest)
        return StateDistribution(
            self.chances[:, free:], self.fewest + free, self.servers, tagged=True
        )

    def waiting_calls(self) -> "StateDistribution":
        """Every call in the queue, tagged. One has n ahead of it whenever over n are present."""
        states = np.zeros((len(self.chances), max(0, self.fewest - self.servers)))
        states = np.hstack([states, self.delayed_arrival().chances])
        return StateDistribution(
            states[:, :0:-1].cumsum(axis=1)[:, ::-1], self.servers, self.servers, True
        )

    def without(self, others: "StateDistribution") -> "StateDistribution":
        """These tagged calls, less some of them."""
        chances, start = self.chances.copy(), others.fewest - self.fewest
        shared = chances[: len(others.chances), start : start + others.chances.shape[1]]
        shared -= others.chances[: shared.shape[0], : shared.shape[1]]
        # A tiny difference of large terms may be only truncation error.
        chances[chances < 1e-6 * self.chances] = 0
        return self._replace(chances=chances)._trimmed()

    def _trimmed(self) -> "StateDistribution":
        likely = self.chances >= NEGLIGIBLE
        columns, rows = np.flatnonzero(likely.any(axis=0)), np.flatnonzero(likely.any(axis=1))
        if not len(columns):
            return self._replace(chances=np.zeros((1, 0)), fewest=self.servers)
        chances = self.chances[: rows[-1] + 1, columns[0] : columns[-1] + 1].copy()
        return self._replace(chances=chances, fewest=self.fewest + int(columns[0]))

    def staffed(self, servers: int) -> "StateDistribution":
        """The same calls, once the schedule has changed. An added agent takes a call at once."""
        if servers == self.servers or not self.chances.size:
            return self._replace(servers=servers)
        old_excess, places = np.nonzero(self.chances)
        counts = places + self.fewest
        excess = np.maximum(np.minimum(counts, self.servers) + old_excess - servers, 0)
        counts += old_excess - excess
        fewest = int(counts.min())
        chances = np.zeros((excess.max() + 1, counts.max() - fewest + 1))
        np.add.at(chances, (excess, counts - fewest), self.chances[old_excess, places])
        changed = StateDistribution(chances, fewest, servers)
        return (changed.delayed_arrival() if self.tagged else changed)._trimmed()

    def _state_bounds(self, rates: CallRates, time: float) -> tuple[int, int]:
        """The fewest and the most calls that could be present within a time."""
        most = self.fewest + self.chances.shape[1] - 1
        if self.tagged:
            return self.servers, most
        arrivals = rates.arrival * time
        highest = most + arrivals + 7 * math.sqrt(arrivals) + 15
        if rates.abandonment:
            queue = rates.arrival / rates.abandonment
            highest = min(highest, max(most, self.servers + queue) + 8 * math.sqrt(queue) + 15)
        return 0, int(highest)

    def after(
        self, time: float, rates: CallRates, meter: WorkMeter
    ) -> tuple["StateDistribution", "StateDistribution"]:
        """The distribution after a time, and its mean over that time."""
        if not self.chances.size or time <= 0:
            return self, self
        fewest, most = self._state_bounds(rates, time)
        counts, rows = np.arange(fewest - 1, most + 2), len(self.chances)
        down = np.empty((2, len(counts)))
        down[1] = rates.abandonment * np.maximum(counts - self.servers, 0)
        down[0] = down[1] + rates.service * np.minimum(counts, self.servers)
        # Later arrivals stand behind a tagged call, and it may give up itself.
        up, leave = (0.0, rates.abandonment) if self.tagged else (rates.arrival, 0.0)
        jump_rate = max(up + leave + down[0, -1] + rates.service * (rows - 1), 1 / time)
        first = self.fewest - fewest + 1
        last = first + self.chances.shape[1]
        space = np.zeros((4, rows, len(counts)))
        space[0, :, first:last] = self.chances
        chances = (up / jump_rate, leave / jump_rate, rates.service / jump_rate)
        meter.work += uniformise(
            space, first, last, down / jump_rate, *chances, self.servers, jump_rate * time
        )
        WORK.check(meter.work, TOO_MUCH)
        end, mean = space[2], space[3] / (jump_rate * time)
        if not self.tagged:
            end, mean = end / end.sum(), mean / mean.sum()
        return (
            self._replace(chances=end, fewest=fewest - 1)._trimmed(),
            self._replace(chances=mean, fewest=fewest - 1)._trimmed(),
        )
