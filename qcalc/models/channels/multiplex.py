"""Three ways for streams of packets to share one line.

They are statistical multiplexing, pooled channels, and a fixed division by time or frequency, all
with Poisson arrivals and exponential packet sizes.
"""

from fractions import Fraction
from typing import cast

from qcalc.core import measures
from qcalc.core.errors import UnstableError
from qcalc.core.extras import NO_EXTRAS, Extras
from qcalc.core.figures import percentage
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.models.queues.mmc import mmc_state
from qcalc.models.queues.steady_state import SteadyState, station_values

STREAMS = Measure("streams", "Streams", "m", Dimension.COUNT)


def _scheme(state: SteadyState, copies: int, extras: Extras, timed: bool) -> Values:
    """The measures of `copies` identical queues side by side."""
    queue, times = station_values(state, extras), [measures.MEAN_RESPONSE, measures.MEAN_WAIT]
    times += [name for name in (measures.ON_TIME, measures.SERVICE_LEVEL) if name in queue]
    times += [
        measures.percentile(of, each) for of in ("response", "wait") for each in extras.percentiles
    ]
    return {
        **{name: queue[name] for name in times if timed},
        measures.P_WAIT: queue[measures.P_WAIT],
        measures.MEAN_IN_SYSTEM: copies * cast("float", queue[measures.MEAN_IN_SYSTEM]),
        measures.MEAN_IN_QUEUE: copies * cast("float", queue[measures.MEAN_IN_QUEUE]),
    }


def compare_schemes(
    load: Fraction, service_time: Fraction | None, streams: int, extras: Extras = NO_EXTRAS
) -> dict[str, Values]:
    """One M/M/1 at full speed; an M/M/m at 1/m speed; and m separate M/M/1 at 1/m speed.

    The load and the service time are those of the whole line.

    >>> compare_schemes(Fraction(4, 5), Fraction(1, 10), 10)["divided"]["mean_response"]
    5.0
    """
    if load >= 1:
        raise UnstableError(
            f"Unstable: the streams offer {percentage(float(load))} of what the line can send, so "
            "the queue grows without end however it is shared. Speed up the line or send less.",
            float(load),
        )
    time, timed = service_time or Fraction(1), service_time is not None
    return {
        "statistical": _scheme(mmc_state(load, time, 1), 1, extras, timed),
        "pooled": _scheme(mmc_state(streams * load, streams * time, streams), 1, extras, timed),
        "divided": _scheme(mmc_state(load, streams * time, 1), streams, extras, timed),
    }
