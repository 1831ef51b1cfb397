"""`qcalc autoscale`."""

from fractions import Fraction

from qcalc.core import kinds, measures
from qcalc.core.caveats import Caveat
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError
from qcalc.core.extras import PERCENTILES
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.networks.autoscaler import Autoscaler
from qcalc.networks.replica_options import BALANCER
from qcalc.options import (
    logs,
    replicas,
    run_control,
    station,
    tables,
    traffic,
    variability,
    workload,
)
from qcalc.options.growth import GROWTH, growth_factor
from qcalc.planning.services.autoscale_words import TARGET

REPLICAS = Limit("replicas under an autoscaler", 100_000)

_FILE = Option(
    measures.FILE,
    kinds.FILE,
    "The traffic, as a table of times and values, a log, or Prometheus's query_range JSON.",
    positional=True,
)
_TARGET = Option(
    TARGET,
    kinds.real(Dimension.FRACTION, high=1, excluded=(0,)),
    "The utilization that the autoscaler aims for.",
    default="80%",
)
_MIN_REPLICAS = Option(
    Measure("min_replicas", "Minimum replicas", "Nmin", Dimension.COUNT),
    kinds.whole(1, REPLICAS),
    "Minimum number of replicas.",
    default="1",
    planner_wants="least",
    is_multimodal=True,
)
_MAX_REPLICAS = Option(
    Measure("max_replicas", "Maximum replicas", "Nmax", Dimension.COUNT),
    _MIN_REPLICAS.kind,
    "Maximum number of replicas.",
    default="1000",
    planner_wants="least",
)
_STARTUP = Option(
    Measure("startup", "Startup time", "ts", Dimension.TIME),
    kinds.TIME,
    "Time until a new replica accepts traffic. This time counts in the replica hours.",
)
_STABILIZATION = Option(
    Measure("stabilization", "Stabilization window", "tw", Dimension.TIME),
    kinds.TIME,
    "Scale-down window. The autoscaler keeps the highest number of replicas that it wanted during "
    "this time.",
    default="5min",
    planner_wants="least",
)
_METRIC_DELAY = Option(
    Measure("metric_delay", "Metric delay", "td", Dimension.TIME),
    kinds.TIME,
    "Age of the metrics that the autoscaler reads. The default is 0.",
)
_SCALING = (_TARGET, _MIN_REPLICAS, _MAX_REPLICAS, _STARTUP, _STABILIZATION, _METRIC_DELAY)
_NOT_FOR_A_CURVE = (run_control.CUSTOMERS, run_control.DURATION, run_control.WARMUP)


def _autoscaler(given: Given) -> Autoscaler:
    if given[_MIN_REPLICAS] > given[_MAX_REPLICAS]:
        raise InputError("`min_replicas` is more than `max_replicas`. Lower `min_replicas`.")
    return Autoscaler(**{option.measure: given[option] for option in given.among(*_SCALING)})


def _run(given: Given) -> Result:
    from qcalc.planning.services import autoscale

    autoscaler, replica = _autoscaler(given), replicas.read(given, 1)
    curve = traffic.read(given[_FILE], given)
    peak = given.changed({workload.ARRIVAL_RATE: Fraction(max(curve.rates))})
    work = workload.read(peak)
    service = variability.service(given, work)
    curve, extras = curve.grown(growth_factor(given)), station.extras(given)
    with run_control.requested(given) as request:
        result = autoscale.answer(curve, service.distribution, replica, autoscaler, extras, request)
    warnings, notes = list(result.warnings), [*result.notes, *service.warnings]
    if not service.complete:
        notes.append("Times with only a mean and a cv come from a gamma distribution.")
    if _STARTUP not in given and autoscaler.min_replicas < autoscaler.max_replicas:
        warnings.append(Caveat("New replicas are assumed to start at once. Give `startup`."))
    inputs = {measures.SERVICE_TIME: float(work.service_time)}
    return result.replace(warnings=warnings, notes=notes, inputs=inputs)


COMMAND = Command(
    name="autoscale",
    purpose=Purpose.QUEUES,
    summary="Simulate an autoscaler on a day of real traffic",
    description=(
        "Simulates a traffic curve on replicas that follow Kubernetes' HorizontalPodAutoscaler. "
        "It gives the replica hours, the response times and the worst period, with confidence "
        "intervals. `plot=day` draws the traffic, the replicas and the latency.\n\n"
        "Each row of the file gives the traffic for one time step. Several series are added "
        "together. `where` selects a series by its labels, or a column by its name, as in "
        "series=NAME."
    ),
    examples=(
        "examples/traffic.csv --from 07:00 --to 09:00 --service-time 1s --workers 2 "
        "--target 60% --startup 90s --deadline 8s",
        "examples/traffic.csv --service-time 1s --workers 2 --startup 90s --plot day",
        "examples/traffic.csv --from 07:00 --to 09:00 --service-time 1s --workers 2 "
        "--startup 90s --deadline 8s --solve target --require 'on_time >= 98%'",
    ),
    options=(
        _FILE,
        *_SCALING,
        *workload.SERVICE_OPTIONS,
        *variability.SERVICE_OPTIONS,
        replicas.WORKERS,
        BALANCER,
        replicas.CAPACITY,
        *replicas.CLIENT_OPTIONS,
        station.DEADLINE,
        PERCENTILES,
        GROWTH,
        *traffic.OPTIONS,
        *logs.OPTIONS,
        *tables.OPTIONS,
        *(option for option in run_control.OPTIONS if option not in _NOT_FOR_A_CURVE),
    ),
    run=_run,
    precision=5e-3,
)
