"""What a log holds, once it is read."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

import numpy as np

from qcalc.distributions.atoms import Floats
from qcalc.fitting.sample import resolution, seeded_by
from qcalc.fitting.spans import Request

_SAMPLED = 50_000  # From each end of a log, to find the tick of its clock.


class Stamps(NamedTuple):
    """When each row arrived, with NaN where that is not known.

    The times count from 1970 on a calendar of "dates", from midnight on a "clock", and otherwise
    from any origin. Adding a row's offset gives its local time.
    """

    times: Floats
    calendar: Literal["dates", "clock"] | None = None
    offsets: Floats | None = None

    def local(self, time: float) -> datetime:
        """A time as the log's own clock showed it."""
        if self.offsets is not None:
            time += float(self.offsets[np.nanargmin(np.abs(self.times - time))])
        return datetime(1970, 1, 1) + timedelta(seconds=time)

    def elapsed(self) -> Floats:
        """The times since the first, rounded to remove the floating-point error of subtracting."""
        first = float(np.fmin.reduce(self.times, initial=math.inf))
        last = float(np.fmax.reduce(self.times, initial=-math.inf))
        if not first < last:
            return self.times - first
        digits = math.floor(-math.log10(4 * np.spacing(max(-first, last))))
        rounded = self.times - first
        rounded.round(digits, out=rounded)
        return rounded if np.nanmax(rounded) else self.times - first

    def tick(self) -> float:
        """The clock's resolution, or 0 if none shows. It is capped at 1: no clock is coarser."""
        ends = (
            self.times if len(self.times) < 2 * _SAMPLED else self.times[np.r_[-_SAMPLED:_SAMPLED]]
        )
        distinct = np.unique(Stamps(ends).elapsed())
        return min(1.0, resolution(distinct[~np.isnan(distinct)]))

    def spread(self, tick: float) -> Floats:
        """The times since the first, each moved to a random place within its tick."""
        elapsed = self.elapsed()
        generator = seeded_by(np.nan_to_num(elapsed[:1000]) / tick)
        return elapsed + tick * generator.random(len(elapsed))


class Groups(NamedTuple):
    """The names of the groups that rows fall in, and each row's place among those names."""

    names: Sequence[str]
    places: np.ndarray


class Log(NamedTuple):
    """A duration, an arrival time or both for each row. A missing duration is NaN.

    `column` and `unit` are the options that read the same durations again. `responses` are the
    sojourn times, where those exceed the durations. `servers` is the number of workers, once the
    durations are their service times. `rows` is the number of rows before filtering.
    """

    durations: Floats | None
    stamps: Stamps | None
    in_seconds: bool
    column: str = ""
    unit: str | None = None
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    responses: Floats | None = None
    groups: Groups | None = None
    servers: int | None = None
    rows: int = 0
    counts_zeros: bool = False
    """Whether a duration of 0 is a request too quick for the clock, and so counts in the mean."""
    sequence: Floats | None = None
    """Where no arrival times were asked for, any dated times that can put the rows in order."""
    requests: Sequence[Request] = ()
    """The rows as trees of calls, if they are the roots of traces."""
    visits: Log | None = None
    """The services' own times within those requests, if the groups are made of them."""

    def select(self, rows: np.ndarray) -> Log:
        """The rows that an array of indexes or of truth values picks."""

        def picked(values: Floats | None) -> Floats | None:
            return None if values is None else values[rows]

        stamps, groups = self.stamps, self.groups
        return self._replace(
            durations=picked(self.durations),
            responses=picked(self.responses),
            stamps=stamps and Stamps(stamps.times[rows], stamps.calendar, picked(stamps.offsets)),
            groups=groups and Groups(groups.names, groups.places[rows]),
        )

    def by_group(self) -> Iterator[tuple[str, np.ndarray]]:
        """The name of each group and the indexes of its rows, the largest group first."""
        if self.groups:
            order = np.argsort(self.groups.places, kind="stable")
            starts = np.searchsorted(self.groups.places[order], range(len(self.groups.names)))
            pairs = zip(self.groups.names, np.split(order, starts)[1:], strict=True)
            yield from sorted(pairs, key=lambda pair: -len(pair[1]))

    def durations_in_order(self) -> Floats | None:
        """The durations in order of arrival, or in the file's order if that is not known."""
        if self.sequence is not None and (np.diff(self.sequence) < 0).any():
            return self._replace(stamps=Stamps(self.sequence), sequence=None).durations_in_order()
        if self.durations is None or self.stamps is None:
            return self.durations
        # Rows that share a tick are shuffled: a log written at completion has the short ones first.
        if len(self.durations) > 2 * _SAMPLED and (tick := self.stamps.tick()):
            spread = self.stamps.spread(tick)  # The same, but quicker.
            return self.durations[np.argsort(spread, kind="stable")]
        ties = np.random.default_rng(0).permutation(len(self.durations))
        return self.durations[ties[np.argsort(self.stamps.times[ties], kind="stable")]]
