"""A traffic curve: the arrival rate in each of a series of equal steps."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Literal, NamedTuple

from qcalc.networks.model import Schedule
from qcalc.simulation.settings import PERIODS

_EPOCH = datetime(1970, 1, 1)


class Clock(NamedTuple):
    """The file's own time at the start: seconds since 1970, since midnight, or since anything."""

    start: float
    calendar: Literal["dates", "clock"] | None

    def label(self, elapsed: float) -> str:
        """A time since the start, as the file would show it.

        >>> Clock(1772442000, "dates").label(90), Clock(0, None).label(5400)
        ('2026-03-02 09:01:30', '1:30:00')
        """
        seconds = round(self.start + elapsed)
        if self.calendar is None:
            return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        layout = "%Y-%m-%d %H:%M:%S" if self.calendar == "dates" else "%H:%M:%S"
        return (_EPOCH + timedelta(seconds=seconds)).strftime(layout).removesuffix(":00")


class Traffic(NamedTuple):
    """Requests per second, each for one `step`. The last step ends at `duration`."""

    rates: Sequence[float]
    step: Fraction
    duration: Fraction
    clock: Clock
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @property
    def requests(self) -> float:
        """The number that are expected."""
        unused = float(len(self.rates) * self.step - self.duration)
        return math.fsum(self.rates) * float(self.step) - self.rates[-1] * unused

    def grown(self, factor: Fraction) -> "Traffic":
        return self._replace(rates=[rate * float(factor) for rate in self.rates])

    def schedule(self) -> Schedule:
        """The rates and then none. Each period is a step, or as few steps as the limit allows."""
        steps = [(self.step * place, Fraction(rate)) for place, rate in enumerate(self.rates)]
        period = self.step * math.ceil(len(self.rates) / PERIODS.most)
        return Schedule((*steps, (self.duration, Fraction())), period)
