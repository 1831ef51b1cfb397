"""`qcalc drain`."""

from fractions import Fraction

from qcalc.core import kinds, limits, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.options import workload
from qcalc.options.station import SERVERS
from qcalc.planning.services.drain import Incident
from qcalc.planning.services.drain_words import drain_result

_BACKLOG = Option(
    Measure("backlog", "Backlog", "Q0", Dimension.COUNT), kinds.whole(), "Jobs waiting at time 0."
)
_OUTAGE = Option(
    Measure("outage", "Outage", "to", Dimension.TIME),
    kinds.TIME,
    "Length of an outage that starts at time 0. Nothing is served during it.",
)
_SPIKE = Option(
    Measure("spike", "Arrival rate in the spike", "λs", Dimension.RATE),
    kinds.RATE,
    "The arrival rate from time 0 until `spike_time`.",
)
_SPIKE_TIME = Option(
    Measure("spike_time", "Length of the spike", "ts", Dimension.TIME),
    kinds.TIME,
    "How long the spike lasts.",
)
_SCALE_TO = Option(
    measures.SERVERS.renamed("scale_to", "Servers after scaling"),
    SERVERS.kind,
    "Number of servers after `scale_delay`.",
    planner_wants="least",
)
_SCALE_DELAY = Option(
    Measure("scale_delay", "Delay before scaling", "td", Dimension.TIME),
    kinds.TIME,
    "Time until the number of servers changes to `scale_to`.",
)
_PARTITIONS = Option(
    Measure("partitions", "Partitions", "P", Dimension.COUNT),
    kinds.whole(1, limits.SERVERS),
    "Number of partitions, which share the work evenly. Each partition is read by one server.",
    planner_wants="least",
    column_needs="partitions",
    is_multimodal=True,
)


def _run(given: Given) -> Result:
    work = workload.read(given)
    if not work.timed:
        raise InputError("A load alone gives no times. Add `service_time`.")
    for pair in ((_SPIKE, _SPIKE_TIME), (_SCALE_TO, _SCALE_DELAY)):
        if len(given.among(*pair)) == 1:
            raise InputError(f"{pair[0]} and {pair[1]} go together. Give both.")
    if not given.among(_BACKLOG, _OUTAGE, _SPIKE, _SCALE_TO):
        raise InputError("There is nothing to drain. Give `backlog`, `outage` or `spike`.")
    servers, zero = given.get(SERVERS), Fraction()
    incident = Incident(
        arrival_rate=work.arrival_rate,
        service_time=work.service_time,
        servers=1 if servers is None else servers,
        backlog=given.get(_BACKLOG) or 0,
        outage=given.get(_OUTAGE) or zero,
        spike=(given.get(_SPIKE) or zero) * work.growth_factor,
        spike_time=given.get(_SPIKE_TIME) or zero,
        scale_to=given.get(_SCALE_TO),
        scale_delay=given.get(_SCALE_DELAY) or zero,
    )
    service = given.get(workload.SERVICE)
    result = drain_result(incident, service.build() if service else None, given.get(_PARTITIONS))
    # The figures with chance allow for a log's spells, and the others do not depend on them.
    return work._replace(ordered=False).annotate(
        result.replace(inputs={measures.SERVERS: int(incident.servers)})
    )


COMMAND = Command(
    name="drain",
    purpose=Purpose.QUEUES,
    summary="How long a backlog lasts, after an outage or a spike",
    description=(
        "Gives the peak backlog, the time to clear it and the longest wait. Give a backlog, an "
        "outage, a spike or any mix of them. Each starts at time 0. `scale_to` changes the number "
        "of servers (1 by default) after a delay. `growth` also scales the spike.\n\n"
        "This is a fluid model: it uses only the mean rates. A requirement that limits max_wait "
        "or peak_backlog must also hold with random variation added. `plot=backlog` and "
        "`plot=wait` draw the backlog and the wait over time."
    ),
    examples=(
        "--arrival-rate 100/s --service-time 50ms --servers 8 --outage 10min",
        "--lambda 100/s --service-time 50ms -c 8 --spike 400/s --spike-time 10min --scale-to 25 "
        "--scale-delay 90s --plot backlog",
        "--backlog 1000000 --arrival-rate 1000/s --service-time 10ms --servers 27 --partitions 32",
        "--lambda 100/s --service-time 50ms --backlog 60000 --solve servers "
        "--require 'drain_time <= 5min'",
    ),
    options=(
        *workload.OPTIONS,
        SERVERS,
        _BACKLOG,
        _OUTAGE,
        _SPIKE,
        _SPIKE_TIME,
        _SCALE_TO,
        _SCALE_DELAY,
        _PARTITIONS,
    ),
    run=_run,
)
