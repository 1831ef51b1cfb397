"""ALOHA: stations share a channel by sending at will, and frames that overlap are lost.

Attempts, new and repeated together, are taken to be independent, so that S = G·Ps. With very many
stations Ps is e^−2G in pure ALOHA (Abramson, 1970), and e^−G in slotted ALOHA (Roberts, 1975).
"""

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.comparison import ROUNDING
from qcalc.core.errors import UnstableError
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.distributions.base import exp_or_infinity
from qcalc.numerics.geometric import log_of
from qcalc.numerics.search import last_at_most_zero


class Channel(NamedTuple):
    """An ALOHA channel. By default the `stations` are infinitely many and the `frame_time` is 1."""

    slotted: bool = False
    stations: int | None = None
    frame_time: Fraction | None = None

    @property
    def frame(self) -> Fraction:
        return self.frame_time or Fraction(1)

    @property
    def vulnerable_period(self) -> int:
        """The number of frame times in which another attempt collides with a frame."""
        return 1 if self.slotted else 2

    @property
    def rivals(self) -> int:
        """The other stations' chances to collide with a frame, k(N − 1); 0 if N is infinite."""
        return self.vulnerable_period * ((self.stations or 1) - 1)

    @property
    def best_load(self) -> Fraction:
        """The attempts per frame time that give the most throughput."""
        if self.stations is None:
            return Fraction(1, self.vulnerable_period)
        return Fraction(self.stations, self.rivals + 1)

    def log_success(self, load: Fraction) -> float:
        """ln of the chance that an attempt succeeds: e^(−kG), or (1 − G/N)^(k(N−1)).

        k is 1 when slotted and 2 when pure, and G is the attempts per frame time.

        >>> round(math.exp(Channel(slotted=True, stations=10).log_success(Fraction(1))), 9)
        0.387420489
        """
        if self.stations is None:
            return -float(self.vulnerable_period * load)
        return self.rivals * log_of(1 - load / self.stations) if self.rivals else 0.0

    def throughput(self, load: Fraction) -> float:
        """Successes per unit of time, at `load` attempts per frame time."""
        return float(load / self.frame) * math.exp(self.log_success(load))

    def _log_headroom(self, carried: Fraction) -> float:
        """ln(Smax / S), in extra precision: near the peak the roots vary as its square root."""
        with localcontext(prec=60):
            ratio = self.best_load / carried
            headroom = (Decimal(ratio.numerator) / ratio.denominator).ln()
            if self.stations is None:
                return float(headroom - 1)
            missed = Decimal(self.rivals) / (self.rivals + 1) if self.rivals else Decimal(1)
            return float(headroom + self.rivals * missed.ln())

    def operating_points(self, carried: Fraction) -> tuple[Fraction, Fraction | None]:
        """The stable and the unstable G that give `carried` successes per frame time.

        >>> [round(float(load), 6) for load in Channel(True).operating_points(Fraction(1, 5))]
        [0.259171, 2.542641]
        """
        if not carried:
            return carried, Fraction(self.stations or 0) if self.rivals else None
        best, rivals, headroom = self.best_load, self.rivals, self._log_headroom(carried)
        if headroom < -ROUNDING:
            raise self._overload(carried, math.exp(-headroom))
        if self.stations == 1:
            return min(carried, best), None
        if headroom <= 0:
            return best, best

        def log_drop(multiple: float) -> float:
            """ln(Smax / S) at a multiple of the best load."""
            if not rivals:
                return multiple - 1 - math.log(multiple)
            if multiple - 1 >= rivals:
                return headroom + 1
            return -rivals * math.log1p((1 - multiple) / rivals) - math.log(multiple)

        low = last_at_most_zero(lambda multiple: headroom - log_drop(min(multiple, 1.0)), 1.0)
        high = last_at_most_zero(lambda multiple: log_drop(max(multiple, 1.0)) - headroom, 1.0)
        return max(carried, best * Fraction(low)), best * Fraction(high)

    def _overload(self, carried: Fraction, overload: float) -> UnstableError:
        remedy = "Send less" + ("" if self.slotted else ", add `slotted`") + " or shorten frames."
        return UnstableError(
            "Unstable: this channel carries at most {max_throughput}, so {throughput} piles up "
            f"without end. {remedy}",
            overload,
            {
                measures.THROUGHPUT: float(carried / self.frame),
                measures.MAX_THROUGHPUT: self.throughput(self.best_load),
            },
        )


FRAME_TIME = Measure("frame_time", "Frame time", "T", Dimension.TIME)
STATIONS = Measure("stations", "Stations", "N", Dimension.COUNT)
ATTEMPT_RATE = Measure("attempt_rate", "Attempt rate", "g", Dimension.RATE)
ATTEMPT_RATE_UNSTABLE = Measure(
    "attempt_rate_unstable", "Attempt rate, unstable", "g'", Dimension.RATE
)
BEST_ATTEMPT_RATE = Measure("best_attempt_rate", "Best attempt rate", "g*", Dimension.RATE)
P_SUCCESS = Measure("p_success", "Chance of success", "Ps", Dimension.FRACTION)
MEAN_ATTEMPTS = Measure("mean_attempts", "Attempts per frame", "E[a]", Dimension.NUMBER)
BACKLOG = Measure("backlog", "Backlogged stations", "n", Dimension.COUNT)
RETRY_RATE = Measure("retry_rate", "Retry rate", "μ", Dimension.RATE)
BEST_RETRY_RATE = Measure("best_retry_rate", "Best retry rate", "μ*", Dimension.RATE)
MEAN_BACKLOG_DELAY = Measure("mean_backlog_delay", "Mean backlog delay", "D", Dimension.TIME)
MIN_BACKLOG_DELAY = Measure("min_backlog_delay", "Minimum backlog delay", "D*", Dimension.TIME)
BACKLOG_DRIFT = Measure("backlog_drift", "Growth of the backlog", "Δ", Dimension.RATE)

# The shared load and utilization, under the letters that every text on ALOHA gives them.
OFFERED = Measure(measures.LOAD, "Attempts per frame time", "G", Dimension.LOAD)
CARRIED = Measure(measures.UTILIZATION, "Successes per frame time", "S", Dimension.FRACTION)


def measures_at(channel: Channel, load: Fraction, first: Values) -> Values:
    """The measures at `load` attempts per frame time. Those in `first` lead, and override."""
    log_success = channel.log_success(load)
    return {
        **first,
        measures.THROUGHPUT: channel.throughput(load),
        P_SUCCESS: math.exp(log_success),
        MEAN_ATTEMPTS: exp_or_infinity(-log_success),
        ATTEMPT_RATE: float(load / channel.frame),
        OFFERED: float(load),
        CARRIED: float(load) * math.exp(log_success),
        measures.MAX_THROUGHPUT: channel.throughput(channel.best_load),
        BEST_ATTEMPT_RATE: float(channel.best_load / channel.frame),
    } | first


def backlog_delays(
    channel: Channel, backlog: int, arrival_rate: Fraction, retry_rate: Fraction | None = None
) -> tuple[Fraction, dict[str, float]]:
    """G and the backlog's measures, with n stations that each retry at rate μ.

    G = (λ + nμ)·T, and a station waits 1 / (μ·Ps). The default μ = 1 / (k·n·T) minimises that.

    >>> round(backlog_delays(Channel(), 5, Fraction(1, 10))[1]["mean_backlog_delay"], 6)
    33.201169
    """
    best = 1 / (channel.vulnerable_period * backlog * channel.frame)
    retry = retry_rate or best

    def load_at(rate: Fraction) -> Fraction:
        return (arrival_rate + backlog * rate) * channel.frame

    def delay_at(rate: Fraction) -> float:
        return exp_or_infinity(-channel.log_success(load_at(rate))) / float(rate)

    drift = float(arrival_rate) - channel.throughput(load_at(retry))
    return load_at(retry), {
        MEAN_BACKLOG_DELAY: delay_at(retry),
        RETRY_RATE: float(retry),
        BEST_RETRY_RATE: float(best),
        MIN_BACKLOG_DELAY: delay_at(best),
        BACKLOG_DRIFT: drift,
    }
