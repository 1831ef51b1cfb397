"""The words for a draining backlog: its headline, working and charts."""

from collections.abc import Sequence

from qcalc.core import measures
from qcalc.core.chart import Chart, Curve
from qcalc.core.measured_errors import MeasuredError
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.result import Result, Words, scope_of
from qcalc.core.working import Step, Working, steps
from qcalc.planning.services.drain import (
    Incident,
    JobTimes,
    Phase,
    drain_time_stddev,
    phases,
    wait_breakpoints,
)
from qcalc.simulation.measures import END_TIME, START_TIME

PEAK_BACKLOG = Measure("peak_backlog", "Peak backlog", "Qmax", Dimension.NUMBER)
PEAK_TIME = Measure("time_of_peak", "Peak at", "tp", Dimension.TIME)
DRAIN_TIME = Measure("drain_time", "Gone after", "T", Dimension.TIME)
MAX_WAIT = Measure("max_wait", "Longest wait", "Wmax", Dimension.TIME)

_PHASES = measures.group("phases", "Phases")
_CAPACITY = measures.MAX_THROUGHPUT.renamed("max_throughput", "Capacity")
_BEFORE = Measure("start_backlog", "Backlog at the start", "Q0", Dimension.NUMBER)
_AFTER = Measure("end_backlog", "Backlog at the end", "Q1", Dimension.NUMBER)
_ARRIVES = Measure("arrives_at", "Time of arrival", "ta", Dimension.TIME)
_SERVED = Measure("served_at", "Time of service", "ts", Dimension.TIME)
_TIME = Measure("time_from_start", "Time", "t", Dimension.TIME)

MEASURED_ERROR = 0.13
"""The worst relative error in benchmarks/drain.py, which checks this figure."""
_UNCERTAIN = 0.25  # As a share of the drain time.
_FLUID = "Work flows in and out at steady rates, so the queues that chance causes are left out."


def drain_result(incident: Incident) -> Result:
    trajectory = phases(incident)
    jobs = list(wait_breakpoints(trajectory))
    corners = [(0.0, float(incident.backlog))]
    corners += [(float(phase.end), float(phase.after)) for phase in trajectory]
    peak_time, peak = max(corners, key=lambda corner: corner[1])
    longest = max(jobs, key=lambda job: job.wait, default=None)
    load = incident.arrival_rate * incident.service_time
    values: Values = {
        DRAIN_TIME: corners[-1][0],
        PEAK_BACKLOG: peak,
        PEAK_TIME: peak_time,
        MAX_WAIT: float(longest.wait) if longest else 0.0,
        measures.UTILIZATION.renamed("utilization", "Utilization afterwards"): float(
            load and load / incident.final_servers
        ),
        _PHASES: [_row(phase) for phase in trajectory],
    }
    headline = (
        "The backlog peaks at {peak_backlog} and is gone after {drain_time}.",
        "The longest wait is {max_wait}.",
    )
    return Result(
        "fluid model",
        values,
        Words(
            "Draining a backlog",
            headline=headline if trajectory else ("No backlog builds: the servers keep up.",),
            key=(DRAIN_TIME, PEAK_BACKLOG, MAX_WAIT),
            working=lambda result: _working(result, incident, trajectory, longest),
            charts={"backlog": lambda: _backlog_chart(corners), "wait": lambda: _wait_chart(jobs)},
            hidden=() if trajectory else (_PHASES,),
        ),
        approximate=(DRAIN_TIME, PEAK_BACKLOG, PEAK_TIME, MAX_WAIT),
        warnings=_warnings(trajectory),
        notes=[_FLUID],
        measured_error=MeasuredError(
            f"the fluid model, which was within {MEASURED_ERROR:.0%} of a random queue's average "
            "for backlogs of 100 or more"
        ),
    )


def _row(phase: Phase) -> Values:
    return {
        START_TIME: float(phase.start),
        END_TIME: float(phase.end),
        measures.ARRIVAL_RATE: float(phase.arrival_rate),
        _CAPACITY: float(phase.capacity),
        _AFTER: float(phase.after),
    }


def _warnings(trajectory: Sequence[Phase]) -> list[str]:
    share = drain_time_stddev(trajectory) / float(trajectory[-1].end) if trajectory else 0
    if share < _UNCERTAIN:
        return []
    return [
        "The backlog is small for the servers' margin over the arrivals, so chance matters: with "
        f"random arrivals and service, the drain time varies by about {share:,.0%}."
    ]


def _backlog_chart(corners: Sequence[tuple[float, float]]) -> Chart:
    times, backlogs = zip(*corners, strict=True)
    axis = PEAK_BACKLOG.renamed("backlog_level", "Backlog")
    return Chart("Backlog", _TIME, axis, [Curve("", times, backlogs)])


def _wait_chart(jobs: Sequence[JobTimes]) -> Chart:
    times, waits = [float(job.arrives) for job in jobs], [float(job.wait) for job in jobs]
    curve = Curve("", times or [0.0], waits or [0.0])
    return Chart("Wait by time of arrival", _ARRIVES, MAX_WAIT.renamed("wait", "Wait"), [curve])


def _phase_steps(number: int, phase: Phase, incident: Incident) -> list[Step]:
    scope = _row(phase) | {
        _BEFORE: float(phase.before),
        measures.SERVERS: int(phase.capacity * incident.service_time),
        measures.SERVICE_RATE: float(1 / incident.service_time),
    }
    moved = "{start_backlog} + ({arrival_rate} − {max_throughput}) × ({end_time} − {start_time})"
    if phase.after:
        outcome = _AFTER, moved, ""
    elif phase.before:
        emptied = "{start_time} + {start_backlog} / ({max_throughput} − {arrival_rate})"
        outcome = END_TIME.renamed(END_TIME, "Empty at"), emptied, ""
    else:
        outcome = _AFTER, "", "the servers keep up"
    in_outage = phase.start < incident.outage
    capacity = _CAPACITY, "{servers} × {service_rate}", "an outage" if in_outage else ""
    return steps(scope, capacity, outcome, subject=f"Phase {number}")


def _working(
    result: Result, incident: Incident, trajectory: Sequence[Phase], longest: JobTimes | None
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
    )
    return Working(assumptions, found)
