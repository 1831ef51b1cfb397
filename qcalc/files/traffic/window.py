"""The part of a traffic curve that `from` and `to` choose, with what is missing from it."""

import math
from collections.abc import Iterator
from fractions import Fraction

from qcalc.core import quantities
from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, abridged, quote
from qcalc.core.figures import counted
from qcalc.files.cells.times_of_day import DAY, HOUR
from qcalc.files.logs.server_times import read_moment
from qcalc.files.tables.hints import Hints
from qcalc.files.traffic.curve import Curve, runs_of
from qcalc.planning.services.traffic import Clock, Traffic

_LONGEST_GAP, _MOST_STEPS_IN_A_GAP = HOUR, 3  # A gap is filled unless it is longer than both.


class Window:
    """Finds times on a curve. `offset` is that of the file's zone, if it has one."""

    def __init__(self, curve: Curve, clock: Clock, offset: float, hints: Hints, file: str) -> None:
        self._curve, self._clock, self._file = curve, clock, file
        self._offset, self._hints = offset, hints

    def _span(self, first: int, end: int) -> str:
        times = (min(place * self._curve.step, self._curve.duration) for place in (first, end))
        return " to ".join(self._clock.label(float(time)) for time in times)

    def _elapsed(self, text: str, where: str, after: float | None) -> float:
        """The seconds since the curve began. A time of day is the first one `after` so many."""
        clock, duration = self._clock, float(self._curve.duration)
        if quantities.is_time(text) and (":" not in text or not clock.calendar):
            time = float(quantities.read_time(text, "h" if ":" in text else None).value)
            return time if clock.calendar else time - clock.start
        moment = read_moment(text, self._hints)
        seconds = moment and moment.seconds[0]
        if not (moment and clock.calendar) or seconds is None:
            raise InputError(f"{where} takes a time such as 10:00, '2026-01-13 10:00' or 2h.")
        if moment.dated and clock.calendar != "dates":
            raise InputError(f"{self._file} has no dates. Give {where} a time such as 10:00.")
        seconds += self._offset if moment.offsets else 0
        if moment.dated:
            return seconds - clock.start
        first = (seconds - clock.start) % DAY
        if after is not None:
            return first + DAY * (math.floor((after - first) / DAY) + 1)
        if first + DAY < duration:
            raise InputError(f"{self._file} has several days. Give {where} a date as well.")
        is_before_the_start = first > duration and DAY - first < first - duration
        return first - DAY if is_before_the_start else first

    def _places(self, start: str | None, stop: str | None) -> tuple[int, int]:
        step, count = float(self._curve.step), len(self._curve.rates)
        since = self._elapsed(start, "`from`", None) if start else None
        until = self._elapsed(stop, "`to`", since) if stop else count * step
        first = max(0, math.floor((since or 0) / step + 1e-9))
        end = min(count, math.ceil(until / step - 1e-9))
        if first >= end or until <= (since or 0):
            raise InputError(
                f"`from` and `to` select no part of {self._file}, which runs from "
                f"{self._span(0, count)}."
            )
        return first, end

    def _gap_caveats(self, first: int, end: int) -> Iterator[Caveat]:
        curve = self._curve
        for start, stop in runs_of(~curve.known):
            is_long = stop - start > max(_MOST_STEPS_IN_A_GAP, _LONGEST_GAP // curve.step)
            if is_long and start < end and stop > first:
                raise InputError(
                    f"{self._file} has a gap from {self._span(start, stop)}, which is too long to "
                    "fill. Add the missing values, or take one side of it with `from` or `to`."
                )
        if gaps := runs_of(~curve.whole[first:end]):
            spans = [self._span(first + start, first + stop) for start, stop in gaps]
            yield Caveat(
                f"{self._file} has {counted(len(gaps), 'gap')}, filled from the values on each "
                f"side: {abridged(spans, 2)}. Add the missing values, or avoid them with `from` "
                "and `to`."
            )
        names = [quote(name) for name, start, stop in curve.partial if start > first or stop < end]
        if names:
            yield Caveat(
                f"Values are missing at the start or the end of {abridged(names, 2)}, so it counts "
                "as no traffic there. If that is right, as for a pod that was removed, export the "
                "sum."
            )

    def traffic(self, start: str | None, stop: str | None) -> Traffic:
        """The steps that lie between two times, wholly or in part."""
        curve, (first, end) = self._curve, self._places(start, stop)
        warnings, rates = list(self._gap_caveats(first, end)), curve.rates[first:end]
        if not rates.any():
            raise InputError(f"{self._file} has no traffic from {self._span(first, end)}.")
        skipped = first * curve.step
        duration = min(end * curve.step, curve.duration) - skipped
        clock = self._clock._replace(start=self._clock.start + float(skipped))
        length = Fraction(curve.step, 60) if curve.step % 60 == 0 else curve.step
        note = (
            f"The traffic runs from {self._span(first, end)}, in {counted(end - first, 'step')} of "
            f"{float(length):g} {'s' if length == curve.step else 'min'}."
        )
        return Traffic(rates.tolist(), curve.step, duration, clock, [note], warnings)
