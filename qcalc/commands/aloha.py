"""`qcalc aloha`."""

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError
from qcalc.core.limits import Limit
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.models.channels import aloha, aloha_words
from qcalc.models.channels.aloha import Channel
from qcalc.options import run_control
from qcalc.options.growth import GROWTH, growth_factor
from qcalc.options.workload import LINK_RATE
from qcalc.simulation import measures as names

STATIONS = Limit("stations on an ALOHA channel", 10**12)

_SLOTTED = Option(
    measures.text("slotted", "Slotted"), kinds.FLAG, "Frames start only at slot boundaries."
)
_STATIONS = Option(
    aloha.STATIONS,
    kinds.whole(1, STATIONS),
    "Number of stations. The default is an infinite number.",
)
_ATTEMPT_RATE = Option(
    aloha.ATTEMPT_RATE, kinds.RATE, "Rate of attempts by all stations, new and repeated (G)."
)
_THROUGHPUT = Option(
    measures.THROUGHPUT,
    kinds.RATE,
    "Rate of successful frames (S). Reports the two attempt rates that give it.",
)
_BACKLOG = Option(
    aloha.BACKLOG,
    kinds.whole(1, STATIONS),
    "Number of stations with a frame to send again. Needs `arrival_rate`.",
)
_ARRIVAL_RATE = Option(
    measures.ARRIVAL_RATE,
    kinds.RATE,
    "Rate of new frames from all stations. Without `backlog`, it is the throughput.",
    aliases=("lambda",),
)
_RETRY_RATE = Option(
    aloha.RETRY_RATE,
    kinds.POSITIVE_RATE,
    "Rate of attempts by each backlogged station. The default is the best rate.",
    planner_wants="least",
)
_FRAME_TIME = Option(
    aloha.FRAME_TIME,
    kinds.POSITIVE_TIME,
    "Time to send a frame, such as 1ms. Rates then take units, such as 500/s.",
)
_PACKET_SIZE = Option(
    measures.PACKET_SIZE,
    kinds.SIZE,
    "Size of a frame, such as 200bit. With `link_rate`, it gives the frame time.",
    aliases=("frame_size",),
)
_SIMULATE = Option(
    measures.text("simulate", "Simulate"),
    kinds.FLAG,
    "Simulate the channel, and give estimates with confidence intervals beside the formulas.",
)
_ATTEMPTS = Option(
    names.ATTEMPTS,
    run_control.CUSTOMERS.kind,
    "Number of attempts to simulate. The default is one million.",
    aliases=("customers",),
    solvable=False,
)
_RUN_CONTROL = (_ATTEMPTS, run_control.SEED, run_control.CONFIDENCE_LEVEL)


def _channel(given: Given) -> Channel:
    frame_time = given.get(_FRAME_TIME)
    if frame_time is not None:
        given.refuse(_PACKET_SIZE, LINK_RATE, because="`frame_time` is already given")
    elif given.among(_PACKET_SIZE, LINK_RATE):
        frame_time = given[_PACKET_SIZE] / given[LINK_RATE]
    elif not given.units.unitless:
        raise InputError(
            "A rate with a unit needs the frame time. Add `frame_time`, or `packet_size` with "
            "`link_rate`, or give rates per frame time, without a unit."
        )
    return Channel(bool(given.get(_SLOTTED)), given.get(_STATIONS), frame_time)


def _analytic(channel: Channel, given: Given) -> Result:
    factor = growth_factor(given)
    if _BACKLOG in given:
        given.refuse(_ATTEMPT_RATE, _THROUGHPUT, because="it follows from `backlog`")
        given.refuse(_STATIONS, because="`backlog` assumes an infinite number of stations")
        return aloha_words.aloha_backlog(
            channel, given[_BACKLOG], given[_ARRIVAL_RATE] * factor, given.get(_RETRY_RATE)
        )
    given.refuse(_RETRY_RATE, because="it needs `backlog`")
    asked = given.among(_ATTEMPT_RATE, _THROUGHPUT, _ARRIVAL_RATE)
    if not asked:
        if factor != 1:
            given.refuse(GROWTH, because="it needs a rate to scale")
        return aloha_words.aloha_peak(channel)
    given.refuse(*asked[1:], because=f"it follows from {asked[0]}")
    model = aloha_words.aloha if _ATTEMPT_RATE in given else aloha_words.aloha_carrying
    return model(channel, given[asked[0]] * factor)


def _run(given: Given) -> Result:
    channel = _channel(given)
    analytic = _analytic(channel, given)
    if not given.get(_SIMULATE):
        given.refuse(*_RUN_CONTROL, because="it needs `simulate`")
        return analytic
    from qcalc.simulation.aloha import simulate_aloha

    with run_control.requested(given) as request:
        settings = request.settings._replace(customers=given.get(_ATTEMPTS))
        return simulate_aloha(channel, analytic, settings, request.watcher)


COMMAND = Command(
    name="aloha",
    purpose=Purpose.NETWORKS,
    summary="Throughput and delay of a random-access channel",
    description=(
        "Models pure or slotted ALOHA. `attempt_rate` gives the throughput. `throughput` gives "
        "the two attempt rates that carry it, one stable and one unstable. `backlog` with "
        "`arrival_rate` gives the delay of a backlogged frame and the best retry rate. With none "
        "of these options, it gives the maximum throughput.\n\n"
        "A rate without a unit is per frame time. With `frame_time`, or `packet_size` and "
        "`link_rate`, every rate needs a unit."
    ),
    examples=(
        "--attempt-rate 0.25",
        "--slotted --throughput 0.2 --explain",
        "--packet-size 200bit --link-rate 200kbps --attempt-rate 1000/s",
        "--backlog 5 --arrival-rate 0.1",
        "--slotted --attempt-rate 1 --simulate",
    ),
    options=(
        _SLOTTED,
        _STATIONS,
        _ATTEMPT_RATE,
        _THROUGHPUT,
        _BACKLOG,
        _ARRIVAL_RATE,
        _RETRY_RATE,
        GROWTH,
        _FRAME_TIME,
        _PACKET_SIZE,
        LINK_RATE,
        _SIMULATE,
        *_RUN_CONTROL,
    ),
    run=_run,
)
