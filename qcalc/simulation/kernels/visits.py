"""A job's visit to a station: entering a replica, making its calls, and leaving."""

import math
from typing import Any

from qcalc.simulation.kernels.balancing import choose, keep_sorted
from qcalc.simulation.kernels.calls import drop_children, start_child
from qcalc.simulation.kernels.compiling import inlined, part
from qcalc.simulation.kernels.containers import draw, join, leave, schedule
from qcalc.simulation.kernels.layout import (
    ABANDONED,
    BLOCKED,
    COMPLETED,
    CONTINUES,
    DOWN,
    IN_BODY,
    JUST_AFTER,
    LEAST_CONNECTIONS,
    NONE,
    QUEUING,
    SERVED,
    STRANDED,
    SURPLUS,
    TIMED_OUT,
    TRAVELLING,
    UNHINDERED,
    UP,
    WAITS_FOR_EVENT,
    ZERO,
    Feature,
    State,
)
from qcalc.simulation.kernels.recording import tally
from qcalc.simulation.kernels.serving import catch_up, end_service


@part
def begin_visit(state: State, who: int, special: Feature, balanced: Feature) -> int:
    """A job joins a line at a replica, or is BLOCKED.

    Its draws are made in either case, so that it gets the same ones in every variant of a model.
    """
    control, job = state.control[0], state.actors[who]
    step = state.steps[job.step]
    station = state.stations[step.station]
    work, patience = job.size * step.mean, math.inf
    if step.service_stream != NONE:
        work = draw(control, state.draws, state.cursors, step.service_stream)
        state.areas[-1, SURPLUS] += work - step.mean
    if step.patience_stream != NONE:
        patience = draw(control, state.draws, state.cursors, step.patience_stream)
    if job.replica == NONE:
        job.replica = station.first_replica if balanced is None else choose(state, station, ZERO)
    replica = state.replicas[job.replica]
    if replica.present >= station.capacity:
        state.visits[job.slot, job.step, BLOCKED] += 1
        return BLOCKED
    catch_up(station, replica, state.areas, state.speeds, control.now, special)
    if balanced is not None and station.balancer == LEAST_CONNECTIONS:
        keep_sorted(state, station, replica, UP)
    replica.present += 1
    station.present += 1
    station.admitted += 1
    job.state, job.begun, job.wait = QUEUING, 0, 0.0
    job.entered = job.since = control.now
    job.work = job.remaining = work
    join(state.lines[replica.first_line + step.level], state.actors, who, station.lifo != 0)
    if patience < math.inf:
        schedule(control, state.events, state.actors, who, (control.now + patience) * JUST_AFTER)
    control.to_dispatch = job.replica
    return WAITS_FOR_EVENT


@part
def _count_in_body(step: Any, station: Any, replica: Any, change: int) -> None:
    if step.holds:
        replica.held += change
    else:
        station.detached += change


@inlined
def _begin_body(state: State, station: Any, replica: Any, who: int) -> None:
    """A job that has had its own service starts its calls."""
    control, job = state.control[0], state.actors[who]
    step = state.steps[job.step]
    _count_in_body(step, station, replica, UP)
    job.state, job.answer, job.since, job.first_child = IN_BODY, NONE, control.now, NONE
    start_child(state, who, step.body)
    control.to_dispatch = job.replica


@part
def end_visit(state: State, who: int, special: Feature, balanced: Feature, calls: Feature) -> int:
    """A job's wait, service or body ends. Unless a body follows, it leaves. Returns the outcome."""
    control, actors = state.control[0], state.actors
    job, now = actors[who], control.now
    step, replica = state.steps[job.step], state.replicas[job.replica]
    station = state.stations[step.station]
    catch_up(station, replica, state.areas, state.speeds, now, special)
    in_body, unhindered, call_failed = 0.0, 0.0, False
    if job.state == QUEUING:
        leave(state.lines[replica.first_line + step.level], actors, who)
        outcome = STRANDED if job.begun or step.patience_stream == NONE else ABANDONED
        wait, work = now - job.entered, 0.0
    elif calls is not None and job.state == IN_BODY:
        _count_in_body(step, station, replica, DOWN)
        drop_children(control, actors, job, job.cancelled)
        outcome, wait, work = job.answer, job.wait, job.work
        in_body, call_failed = now - job.since, outcome != SERVED
        unhindered = job.unhindered * step.holds
    else:
        outcome = end_service(state, station, replica, who, special)
        wait, work = job.wait, job.work
        if calls is not None and step.body != NONE and outcome == SERVED and not job.cancelled:
            _begin_body(state, station, replica, who)
            return WAITS_FOR_EVENT
    stay, busy = wait + work + in_body, work + in_body * step.holds
    if special is not None and station.cores and job.begun:
        busy += wait - job.lead  # A server is also held while it waits for a core.
    if job.cancelled:
        outcome, wait, stay = TIMED_OUT, now - job.entered, now - job.entered
        work = busy = unhindered = 0.0
    if balanced is not None and station.balancer == LEAST_CONNECTIONS:
        keep_sorted(state, station, replica, DOWN)
    replica.present -= 1
    station.present -= 1
    state.areas[step.station, COMPLETED] += outcome == SERVED
    row = state.visits[job.slot, job.step]
    tally(control, row, TIMED_OUT if call_failed else outcome, job.lead, wait, stay, busy)
    row[UNHINDERED] += work + unhindered
    job.total_wait += wait
    job.total_lead += job.lead
    job.total_stay += stay
    job.total_work += work
    control.to_dispatch, job.replica = job.replica, NONE
    if outcome != SERVED:
        return outcome
    if not step.propagation:
        return CONTINUES
    job.state = TRAVELLING
    job.total_stay += step.propagation
    schedule(control, state.events, actors, who, now + step.propagation)
    return WAITS_FOR_EVENT
