"""Calls: a job starts child jobs, and waits until the last has ended (a fork-join).

An attempt fails when a child fails or the timeout passes. Its other children then run on without a
parent, unless the step cancels them. A fork waits for all of its children, even if one fails. A job
that is cancelled cancels its own children.
"""

import math
from typing import Any

from qcalc.simulation.kernels.balancing import choose
from qcalc.simulation.kernels.compiling import inlined, part
from qcalc.simulation.kernels.containers import claim, schedule, wake
from qcalc.simulation.kernels.layout import (
    ATTEMPTS,
    CALLING,
    CONTINUES,
    IN_BODY,
    JUST_AFTER,
    NONE,
    SERVED,
    TIMED_OUT,
    TRAVELLING,
    WAITS_FOR_EVENT,
    Floats,
    Records,
    State,
)
from qcalc.simulation.kernels.recording import change_present


@part
def begin_job(control: Any, occupancy: Floats, job: Any, steps: Records, step: int) -> None:
    """Set up a customer's trip, or a child job, to start at a step."""
    job.state, job.step, job.visits_left, job.replica = TRAVELLING, step, NONE, NONE
    job.total_wait = job.total_lead = job.total_stay = job.total_work = 0.0
    job.attempts = job.cancelled = 0
    job.counted = steps[step].counted
    change_present(control, occupancy, steps[step].counted)


@part
def start_child(state: State, who: int, step: int) -> int:
    """Start a child of a job at a step, and return it."""
    control, actors = state.control[0], state.actors
    job, new = actors[who], claim(control, actors)
    child = actors[new]
    begin_job(control, state.occupancy, child, state.steps, step)
    child.source, child.parent, child.slot, child.size = NONE, who, job.slot, job.size
    child.previous_sibling, child.next_sibling = NONE, job.first_child
    if job.first_child != NONE:
        actors[job.first_child].previous_sibling = new
    job.first_child = new
    wake(control, actors, new)
    return new


@part
def drop_children(control: Any, actors: Records, job: Any, cancel: int) -> None:
    """Stop waiting for a job's children."""
    child = job.first_child
    while child != NONE:
        actors[child].parent, actors[child].cancelled = NONE, cancel
        if cancel:
            wake(control, actors, child)
        child = actors[child].next_sibling


@inlined
def begin_attempt(state: State, who: int) -> None:
    """Start a call's children, each at a different replica or, in a fork, a different step."""
    control, actors = state.control[0], state.actors
    job = actors[who]
    step = state.steps[job.step]
    station = state.stations[step.station]
    if not job.attempts:
        job.entered = control.now
    job.state, job.answer, job.since, job.first_child = CALLING, NONE, control.now, NONE
    job.attempts += 1
    # Every replica is chosen before any child enters, since that changes the balancer's order.
    for number in range(step.fan_out):
        first = state.routes[step.callee + number].step if step.forks else step.callee
        child = start_child(state, who, first)
        if not step.forks:
            actors[child].replica = choose(state, station, number % station.replicas)
    if step.timeout < math.inf:  # An answer exactly at the timeout is in time.
        schedule(control, state.events, actors, who, (control.now + step.timeout) * JUST_AFTER)


@part
def answer_parent(state: State, child: Any, outcome: int) -> None:
    """A child has ended. Wake its parent, if that decides the attempt.

    The call's times are those of the last child, and earlier attempts count as waiting.
    """
    actors = state.actors
    parent = actors[child.parent]
    if child.previous_sibling == NONE:
        parent.first_child = child.next_sibling
    else:
        actors[child.previous_sibling].next_sibling = child.next_sibling
    if child.next_sibling != NONE:
        actors[child.next_sibling].previous_sibling = child.previous_sibling
    is_last = parent.first_child == NONE
    if is_last or (outcome != SERVED and not state.steps[parent.step].forks):
        wake(state.control[0], actors, child.parent)
    if parent.answer != NONE or not (is_last or outcome != SERVED):
        return
    parent.answer = outcome
    if parent.state == IN_BODY:  # The visit counts the stay when it ends.
        parent.total_wait += child.total_wait
        parent.total_lead += child.total_lead
        parent.unhindered = child.total_stay - child.total_wait
    elif outcome == SERVED:
        earlier = parent.since - parent.entered
        parent.total_wait += earlier + child.total_wait
        parent.total_lead += earlier + child.total_lead
        parent.total_stay += earlier + child.total_stay
        parent.total_work += child.total_work


@inlined
def end_attempt(state: State, who: int) -> int:
    """An attempt is answered, timed out or cancelled. Retry it, or return the call's outcome."""
    control, actors = state.control[0], state.actors
    job = actors[who]
    step = state.steps[job.step]
    outcome: int = TIMED_OUT if job.answer == NONE else job.answer
    drop_children(control, actors, job, step.cancel | job.cancelled)
    if outcome != SERVED and job.attempts <= step.retries and not job.cancelled:
        job.state = TRAVELLING
        job.visits_left += 1
        schedule(control, state.events, actors, who, control.now + step.backoff)
        return WAITS_FOR_EVENT
    state.visits[job.slot, job.step, ATTEMPTS] += job.attempts
    job.attempts = 0
    return CONTINUES if outcome == SERVED else outcome
