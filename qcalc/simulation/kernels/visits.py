"""A job's visit to a station: entering a replica, and leaving it."""

import math

from qcalc.simulation.kernels.balancing import choose, keep_sorted
from qcalc.simulation.kernels.compiling import part
from qcalc.simulation.kernels.containers import draw, join, leave, schedule
from qcalc.simulation.kernels.layout import (
    ABANDONED,
    BLOCKED,
    COMPLETED,
    CONTINUES,
    DOWN,
    JUST_AFTER,
    LEAST_CONNECTIONS,
    NONE,
    QUEUING,
    SERVED,
    STRANDED,
    SURPLUS,
    TIMED_OUT,
    TRAVELLING,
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
def end_visit(state: State, who: int, special: Feature, balanced: Feature) -> int:
    """A job leaves a replica: served, out of patience or cancelled. Returns the outcome."""
    control, actors = state.control[0], state.actors
    job, now = actors[who], control.now
    step, replica = state.steps[job.step], state.replicas[job.replica]
    station = state.stations[step.station]
    catch_up(station, replica, state.areas, state.speeds, now, special)
    if job.state == QUEUING:
        leave(state.lines[replica.first_line + step.level], actors, who)
        outcome = STRANDED if job.begun or step.patience_stream == NONE else ABANDONED
        wait, work = now - job.entered, 0.0
    else:
        outcome = end_service(state, station, replica, who, special)
        wait, work = job.wait, job.work
    if job.cancelled:
        outcome, wait, work = TIMED_OUT, now - job.entered, 0.0
    if balanced is not None and station.balancer == LEAST_CONNECTIONS:
        keep_sorted(state, station, replica, DOWN)
    replica.present -= 1
    station.present -= 1
    state.areas[step.station, COMPLETED] += outcome == SERVED
    tally(control, state.visits[job.slot, job.step], outcome, job.lead, wait, wait + work, work)
    job.total_wait += wait
    job.total_lead += job.lead
    job.total_stay += wait + work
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
