"""The bandwidth of voice calls over IP."""

from fractions import Fraction

from qcalc.core.errors import InputError
from qcalc.core.measures import Dimension, Measure
from qcalc.core.result import Result, scope_of
from qcalc.core.working import Working, steps

BANDWIDTH = Measure("bandwidth", "Bandwidth each way", "R", Dimension.SPEED)
CALL_BANDWIDTH = Measure("call_bandwidth", "Bandwidth of a call", "r", Dimension.SPEED)
PACKET_TIME = Measure("packet_time", "Packet time", "Tp", Dimension.TIME)

BIT_RATES = {"g711": 64_000, "g722": 64_000, "g729": 8_000}
USUAL_PACKET_TIME = Fraction(20, 1000)

_HEADER_BITS = 8 * (40 + 18)  # IPv4, UDP and RTP; and Ethernet.
_LONGEST_PACKET = Fraction(200, 1000)  # RFC 3551, section 4.2.


def with_bandwidth(sized: Result, codec: str, packet_time: Fraction) -> Result:
    """The result with the bandwidth that its trunks take when all are busy."""
    if packet_time > _LONGEST_PACKET:
        raise InputError("`packet_time` must be at most 200 ms. Give its unit, as in 20ms.")
    each = float(BIT_RATES[codec] + _HEADER_BITS / packet_time)

    def working(result: Result) -> Working:
        inner = sized.words.working(result)
        headers = "the codec's rate, and 58 bytes of IP, UDP, RTP and Ethernet in each packet"
        lines = steps(
            scope_of(result),
            (CALL_BANDWIDTH, "", headers),
            (BANDWIDTH, "{trunks} × {call_bandwidth}"),
        )
        return inner._replace(steps=[*inner.steps, *lines])

    return sized.replace(
        values={**sized.values, BANDWIDTH: sized.trunks * each, CALL_BANDWIDTH: each},
        inputs={**sized.inputs, PACKET_TIME: float(packet_time)},
        approximate=[*sized.approximate, *[BANDWIDTH] * sized.is_approximate("trunks")],
    ).reworded(
        headline=[*sized.words.headline, "The trunks take {bandwidth} each way."],
        key=[sized.words.key[0], BANDWIDTH, *sized.words.key[1:]],
        working=working,
    )
