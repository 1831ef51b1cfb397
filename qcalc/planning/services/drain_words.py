"""The words for a draining backlog: its headline, working and charts."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from qcalc.core import measures
from qcalc.core.chart import Chart, Curve
from qcalc.core.figures import counted
from qcalc.core.measured_errors import MeasuredError
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.result import Result, Words, scope_of
from qcalc.core.working import Step, Working, steps
from qcalc.planning.services.drain import (
    Incident,
    JobTimes,
    Phase,
    phases,
    until_gone,
    wait_breakpoints,
)
from qcalc.planning.services.drain_chance import (
    RISK,
    drain_time_stddev,
    peaks_of_partitions,
    peaks_with_chance,
    score,
    variability,
)
from qcalc.planning.services.partitions import Topic
from qcalc.simulation.measures import END_TIME, START_TIME

if TYPE_CHECKING:
    from qcalc.distributions.base import Distribution

PEAK_BACKLOG = Measure("peak_backlog", "Peak backlog", "Qmax", Dimension.NUMBER)
PEAK_TIME = Measure("time_of_peak", "Peak at", "tp", Dimension.TIME)
DRAIN_TIME = Measure("drain_time", "Drain time", "T", Dimension.TIME)
MAX_WAIT = Measure("max_wait", "Longest wait", "Wmax", Dimension.TIME)
BACKLOG_BY_CHANCE = PEAK_BACKLOG.renamed("peak_backlog_by_chance", "Peak backlog, with variation")
WAIT_BY_CHANCE = MAX_WAIT.renamed("max_wait_by_chance", "Longest wait, with variation")

_PHASES = measures.group("phases", "Phases")
_CAPACITY = measures.MAX_THROUGHPUT.renamed("max_throughput", "Capacity")
_UTILIZATION = measures.UTILIZATION.renamed("utilization", "Utilization afterwards")
_BEFORE = Measure("start_backlog", "Backlog at the start", "Q0", Dimension.NUMBER)
_AFTER = Measure("end_backlog", "Backlog at the end", "Q1", Dimension.NUMBER)
_ARRIVES = Measure("arrives_at", "Time of arrival", "ta", Dimension.TIME)
_SERVED = Measure("served_at", "Time of service", "ts", Dimension.TIME)
_TIME = Measure("time_from_start", "Time", "t", Dimension.TIME)

MEASURED_ERROR = 0.13
"""The worst relative error in benchmarks/drain.py, which checks this figure."""
_UNCERTAIN = 0.25  # As a share of the drain time.
_FLUID = (
    "Work flows in and out at steady rates. The figures with variation add the effect of random "
    "arrivals and service. They hold in about 95% of such incidents."
)


def drain_result(
    incident: Incident, service: "Distribution | None" = None, partitions: int | None = None
) -> Result:
    """The fluid model's figures, and those with chance. With no `service` it is exponential."""
    topic = Topic(incident, partitions) if partitions else None
    trajectory = until_gone(topic.phases() if topic else phases(incident))
    # The queue that decides the waits and the end: the only one, or the busiest consumer's.
    queue = topic.busiest_consumer if topic else incident
    slowest, spread = until_gone(phases(queue)) if topic else trajectory, 0.0
    if slowest:
        spread = drain_time_stddev(slowest, variability(service)) / float(slowest[-1].end)
    jobs = list(wait_breakpoints(slowest))
    corners = [(0.0, float(incident.backlog))]
    corners += [(float(phase.end), float(phase.after)) for phase in trajectory]
    peak_time, peak = max(corners, key=lambda corner: corner[1])
    longest = max(jobs, key=lambda job: job.wait, default=None)
    load = queue.arrival_rate * queue.service_time
    by_chance = (
        peaks_of_partitions(topic, peak, service) if topic else peaks_with_chance(queue, service)
    )
    wait = float(longest.wait) if longest else 0.0
    values: Values = {
        DRAIN_TIME: corners[-1][0],
        PEAK_BACKLOG: peak,
        PEAK_TIME: peak_time,
        MAX_WAIT: wait,
        BACKLOG_BY_CHANCE: max(peak, by_chance.backlog),
        WAIT_BY_CHANCE: max(wait, by_chance.wait),
        _UTILIZATION: float(load and load / queue.final_servers),
        _PHASES: [_row(phase) for phase in trajectory],
    }
    headline = (
        "The backlog peaks at {peak_backlog} and is gone after {drain_time}.",
        "The longest wait is {max_wait}.",
    )
    calm = (
        "No backlog builds at the mean rates. Random variation could build a backlog of "
        "{peak_backlog_by_chance}, with a wait of {max_wait_by_chance}."
        if by_chance.backlog >= 1
        else "No backlog builds: the servers keep up."
    )
    return Result(
        "fluid model",
        values,
        Words(
            "Draining a backlog",
            headline=headline if trajectory else (calm,),
            key=(DRAIN_TIME, PEAK_BACKLOG, MAX_WAIT),
            working=lambda result: _working(
                result, None if topic else incident, trajectory, longest
            ),
            charts={"backlog": lambda: _backlog_chart(corners), "wait": lambda: _wait_chart(jobs)},
            hidden=() if trajectory else (_PHASES,),
        ),
        approximate=(
            DRAIN_TIME,
            PEAK_BACKLOG,
            PEAK_TIME,
            MAX_WAIT,
            BACKLOG_BY_CHANCE,
            WAIT_BY_CHANCE,
        ),
        warnings=_warnings(spread),
        notes=[*([_partitions_note(topic)] if topic else []), _FLUID],
        measured_error=MeasuredError(
            f"the fluid model, which was within {MEASURED_ERROR:.0%} of a random queue's average "
            "for backlogs of 100 or more",
            1 + score(RISK / (topic.busiest_consumers if topic else 1)) * spread,
            "Leave a larger margin for random variation.",
        ),
        at_worst={PEAK_BACKLOG: BACKLOG_BY_CHANCE, MAX_WAIT: WAIT_BY_CHANCE},
    )


def _partitions_note(topic: Topic) -> str:
    consumers, busiest = topic.incident.final_servers, topic.busiest_consumers
    if idle := max(consumers - topic.partitions, 0):
        return f"Each partition has its own consumer, which leaves {idle:,} idle."
    held = counted(topic.most_held, "partition")
    if busiest == consumers:
        return f"Each consumer has {held}."
    return (
        f"The busiest consumers have {held} each ({busiest:,} of the {consumers:,} consumers). "
        "The drain time, longest wait and utilization are for those consumers."
    )


def _row(phase: Phase) -> Values:
    return {
        START_TIME: float(phase.start),
        END_TIME: float(phase.end),
        measures.ARRIVAL_RATE: float(phase.arrival_rate),
        _CAPACITY: float(phase.capacity),
        _AFTER: float(phase.after),
    }


def _warnings(share: float) -> list[str]:
    if share < _UNCERTAIN:
        return []
    if share == math.inf:
        return ["The service time has an infinite variance, so random variation has no bound."]
    return [
        "The backlog is small compared with the spare capacity, so random arrivals and service "
        f"make the drain time vary by about {share:,.0%}."
    ]


def _backlog_chart(corners: Sequence[tuple[float, float]]) -> Chart:
    times, backlogs = zip(*corners, strict=True)
    axis = PEAK_BACKLOG.renamed("backlog_level", "Backlog")
    return Chart("Backlog", _TIME, axis, [Curve("", times, backlogs)])


def _wait_chart(jobs: Sequence[JobTimes]) -> Chart:
    times, waits = [float(job.arrives) for job in jobs], [float(job.wait) for job in jobs]
    curve = Curve("", times or [0.0], waits or [0.0])
    return Chart("Wait by time of arrival", _ARRIVES, MAX_WAIT.renamed("wait", "Wait"), [curve])


def _phase_steps(number: int, phase: Phase, incident: Incident | None) -> list[Step]:
    """With no `incident`, the servers have a queue each, so the capacity has no formula."""
    scope = _row(phase) | {_BEFORE: float(phase.before)}
    capacity = _CAPACITY, "", "a consumer that has caught up takes only its own arrivals"
    if incident:
        scope[measures.SERVERS] = int(phase.capacity * incident.service_time)
        scope[measures.SERVICE_RATE] = float(1 / incident.service_time)
        in_outage = phase.start < incident.outage
        capacity = _CAPACITY, "{servers} × {service_rate}", "an outage" if in_outage else ""
    moved = "{start_backlog} + ({arrival_rate} − {max_throughput}) × ({end_time} − {start_time})"
    if phase.after:
        outcome = _AFTER, moved, ""
    elif phase.before:
        emptied = "{start_time} + {start_backlog} / ({max_throughput} − {arrival_rate})"
        outcome = END_TIME.renamed(END_TIME, "Empty at"), emptied, ""
    else:
        outcome = _AFTER, "", "the servers keep up"
    return steps(scope, capacity, outcome, subject=f"Phase {number}")


def _working(
    result: Result, incident: Incident | None, trajectory: Sequence[Phase], longest: JobTimes | None
) -> Working:
    job: Values = (
        {_ARRIVES: float(longest.arrives), _SERVED: float(longest.served)} if longest else {}
    )
    assumptions = (
        _FLUID,
        "Jobs are served in order of arrival. None gives up, retries or is turned away.",
        "Every time is counted from time 0, and so are the waits of any backlog already there.",
    )
    found: list[Step] = []
    for number, phase in enumerate(trajectory, 1):
        found += _phase_steps(number, phase, incident)
    found += steps(
        scope_of(result, job),
        (PEAK_BACKLOG, "", "the most at the start or the end of any phase"),
        (DRAIN_TIME, "", "the end of the last phase"),
        (MAX_WAIT, "{served_at} − {arrives_at}", "of the job that waits longest"),
        (BACKLOG_BY_CHANCE, "", "by the diffusion approximation"),
        (WAIT_BY_CHANCE, "", "by the diffusion approximation"),
    )
    return Working(assumptions, found)
