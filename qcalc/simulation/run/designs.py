"""The two ways to get independent batches: batch means, and independent replications.

Batch means (Conway, 1963) assume batches long enough to be nearly independent, so neighbours are
merged until they are. Either design can be extended. More data goes into the same batches, so
memory does not grow.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from qcalc.simulation.kernels.layout import ELAPSED, PRESENT, Integers
from qcalc.simulation.run.engines import Engine
from qcalc.simulation.run.threads import Threads
from qcalc.simulation.statistics.batch_sums import BatchSums, Tallies

BATCHES = 32
_RUNS, _BATCHES_A_RUN = 4, 8
_TREND = 50  # An F ratio that chance rarely reaches, even when batches are correlated.
_FIRST_PIECE = 2**18
_LEAST_COOL_DOWN = 200_000


class RunFactory(NamedTuple):
    """Makes the tallies and the engine for each run of a design."""

    tallies: Callable[[int], Tallies]
    engine: Callable[[Tallies, int], Engine]
    threads: Threads
    antithetic: bool


class BatchData(NamedTuple):
    """Batches, ways to merge them from the finest to the coarsest, and whether they trend."""

    sums: BatchSums
    groupings: list[Integers]
    trending: bool = False


def _is_trending(sums: BatchSums, runs: int) -> bool:
    """Whether independent runs rise or fall together, by a two-way analysis of variance."""
    elapsed, present = sums.areas[:, 0, -1, [ELAPSED, PRESENT]].T
    if not elapsed.all():
        return False
    levels = (present / elapsed).reshape(runs, -1)
    levels -= levels.mean(axis=1, keepdims=True)
    common = levels.mean(axis=0)
    return bool((runs - 1) * common.var() > _TREND * (levels - common).var())


def _cool_down(engine: Engine, threads: Threads) -> None:
    """Let arrivals go on, unmeasured, until every measured customer has left.

    Stopping at once would leave out the very customers who take longest.
    """
    most = _LEAST_COOL_DOWN + (engine.started if threads.go_on() else 0)
    engine.run(engine.tallies.spare, customers=most, settle=True)


def steady_run(warmup: int, customers: int, threads: Threads) -> Callable[[Engine], bool]:
    """One replication of a steady-state run. If it is interrupted, its data is still used."""

    def run(engine: Engine) -> bool:
        if engine.run(engine.tallies.spare, threads.go_on, customers=warmup):
            engine.run(0, threads.go_on, customers=customers)
            _cool_down(engine, threads)
            engine.tallies.unfinished += int(engine.control["outstanding"])
        return True

    return run


class BatchMeans:
    """A few long runs, each cut into batches. Their number does not depend on the cores."""

    def __init__(self, factory: RunFactory, warmup: int) -> None:
        self._factory, self._warmup = factory, warmup
        self.runs = _RUNS * (2 if factory.antithetic else 1)
        self._engines = [
            factory.engine(factory.tallies(_BATCHES_A_RUN), run) for run in range(self.runs)
        ]
        self.size = 0
        """The customers asked for so far."""

    def extend(self, customers: int) -> None:
        threads, batches = self._factory.threads, self.runs * _BATCHES_A_RUN
        threads.planned += customers
        if not self.size:
            threads.planned += self.runs * self._warmup
            threads.run([partial(self._warm_up, engine) for engine in self._engines])
        piece = max(_FIRST_PIECE, self.size // batches)
        self.size += customers
        # A long run passes over its batches several times, so Ctrl-C finds data in all of them.
        while customers and threads.go_on():
            now = customers if customers < 2 * piece * batches else piece * batches
            sizes = np.diff(np.arange(batches + 1) * now // batches).reshape(self.runs, -1).tolist()
            threads.run(
                [partial(self._measure, *run) for run in zip(self._engines, sizes, strict=True)]
            )
            customers, piece = customers - now, 2 * piece

    def _warm_up(self, engine: Engine) -> None:
        engine.run(engine.tallies.spare, self._factory.threads.go_on, customers=self._warmup)

    def _measure(self, engine: Engine, sizes: list[int]) -> None:
        threads = self._factory.threads
        for slot, size in enumerate(sizes):
            if size and threads.go_on():
                engine.run(slot, threads.go_on, customers=size)
        _cool_down(engine, threads)
        engine.tallies.unfinished = int(engine.control["outstanding"])

    def batch_data(self) -> BatchData:
        sums = BatchSums.joined([engine.tallies.sums(False) for engine in self._engines])
        run, slot = np.divmod(np.arange(sums.batches), _BATCHES_A_RUN)
        finest = (run // 2 if self._factory.antithetic else run) * _BATCHES_A_RUN + slot
        groupings = [finest // merged for merged in (1, 2, 4, _BATCHES_A_RUN)]
        return BatchData(sums, groupings, _is_trending(sums, self.runs))


class Replications:
    """Independent runs, dealt into at most BATCHES batches; twice as many if antithetic."""

    def __init__(
        self,
        factory: RunFactory,
        run: Callable[[Engine], bool],
        periods: int,
        customers_each: float,
    ) -> None:
        self._factory, self._run, self._periods = factory, run, periods
        self.customers_each = customers_each
        self._twins = 2 if factory.antithetic else 1
        self._parts: dict[tuple[int, int], BatchSums] = {}
        self._cut_short: dict[tuple[int, int], BatchSums] = {}
        self.size = 0
        """The replications asked for so far."""
        self._finished: list[int] = []

    @property
    def runs(self) -> int:
        """The replications that were done."""
        return sum(self._finished)

    def extend(self, replications: int) -> None:
        numbers = range(self.size, self.size + replications)
        batches = BATCHES * self._twins
        self.size += replications
        self._factory.threads.planned += replications * self.customers_each
        shares = (numbers[first::batches] for first in range(min(batches, replications)))
        self._factory.threads.run(
            [partial(self._replicate, each[0] % batches, each) for each in shares]
        )

    def _replicate(self, batch: int, numbers: range) -> None:
        tallies, done = self._factory.tallies(self._periods), 0
        while done < len(numbers) and self._factory.threads.go_on():
            if not self._run(self._factory.engine(tallies, numbers[done])):
                # Half a day would bias the whole ones, so it is used only if there are none.
                self._cut_short[batch, numbers[0]] = tallies.sums(True)
                return
            done += 1
        if done:
            self._parts[batch, numbers[0]] = tallies.sums(True)
            self._finished.append(done)

    def batch_data(self) -> BatchData:
        parts = self._parts or self._cut_short
        if not parts:
            raise KeyboardInterrupt
        keys = sorted(parts)
        batches = np.array([batch for batch, _ in keys])
        sums = BatchSums.joined([parts[key] for key in keys]).regrouped(batches)
        return BatchData(sums, [np.unique(batches) // self._twins])
