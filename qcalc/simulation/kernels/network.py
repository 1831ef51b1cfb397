"""The general kernel: jobs of any class moving among stations of any kind.

It is a next-event simulation: the clock jumps to the earliest event on a calendar, a binary heap.
"""

import math

from qcalc.simulation.kernels.calls import answer_parent, begin_attempt, begin_job, end_attempt
from qcalc.simulation.kernels.compiling import inlined, kernel, part
from qcalc.simulation.kernels.containers import cancel, claim, draw, release, schedule
from qcalc.simulation.kernels.layout import (
    CALLING,
    COMPLETED,
    CONTINUES,
    JUST_AFTER,
    NONE,
    ON_VACATION,
    OUT_OF_DRAWS,
    OUT_OF_MEMORY,
    PAUSED,
    REACHED,
    RESPONSES,
    SERVED,
    STRANDED,
    THINKING,
    TIMED_OUT,
    TIMER,
    TRAVELLING,
    WAITS,
    WAITS_FOR_EVENT,
    ZERO,
    Feature,
    Floats,
    Integers,
    Records,
    State,
)
from qcalc.simulation.kernels.recording import change_present, is_done, record_time, tally
from qcalc.simulation.kernels.serving import catch_up, dispatch
from qcalc.simulation.kernels.visits import begin_visit, end_visit

_EVENTS_A_CALL = 500_000


@part
def _begin_trip(state: State, who: int) -> int:
    """A source sends in a customer, or a customer stops thinking. Returns the customer."""
    control, actors = state.control[0], state.actors
    index = actors[who].source
    source = state.sources[index]
    if not source.closed:
        actors[who].due = draw(control, state.draws, state.cursors, source.time_stream)
        schedule(control, state.events, actors, who, actors[who].due * JUST_AFTER)
        who = claim(control, actors)
    job = actors[who]
    begin_job(control, state.occupancy, job, state.steps, source.first_step)
    job.source, job.slot = index, control.slot
    if source.size_stream != NONE:
        job.size = draw(control, state.draws, state.cursors, source.size_stream)
    control.started += 1
    control.outstanding += control.slot != control.spare_slot
    return who


@part
def _end_job(state: State, who: int, outcome: int, calls: Feature) -> None:
    """A child answers its parent. A customer is tallied, and then leaves or thinks."""
    control, job = state.control[0], state.actors[who]
    change_present(control, state.occupancy, -job.counted)
    if calls is not None and job.source == NONE:
        if job.parent != NONE:
            answer_parent(state, job, outcome)
        release(control, state.actors, who)
        return
    source = state.sources[job.source]
    wait, stay = job.total_wait, job.total_stay
    row = state.trips[job.slot, source.group]
    tally(control, row, outcome, job.total_lead, wait, stay, job.total_work)
    if outcome == STRANDED:
        wait = stay = math.inf
    if outcome < TIMED_OUT:
        histograms = state.histograms[job.slot, source.group]
        record_time(histograms[WAITS], wait, control.bin_shift, control.bin_base)
        record_time(histograms[RESPONSES], stay, control.bin_shift, control.bin_base)
    state.areas[-1, COMPLETED] += outcome == SERVED
    control.outstanding -= job.slot != control.spare_slot
    if source.closed:
        job.state, job.due = THINKING, control.now
        if source.time_stream != NONE:
            job.due += draw(control, state.draws, state.cursors, source.time_stream)
        schedule(control, state.events, state.actors, who, job.due * JUST_AFTER)
    else:
        release(control, state.actors, who)


@part
def _find_step(state: State, who: int) -> bool:
    """Move a job to the step that it takes next; false if it has none."""
    control, job = state.control[0], state.actors[who]
    while job.step != NONE and not job.cancelled:
        step = state.steps[job.step]
        if job.visits_left == NONE:
            chance = 0.0
            if step.visits_stream != NONE:
                chance = draw(control, state.draws, state.cursors, step.visits_stream)
            job.visits_left = int(step.visits + chance)
        if job.visits_left:
            job.visits_left -= 1
            return True
        route = step.first_route
        if step.route_stream != NONE:
            chance = draw(control, state.draws, state.cursors, step.route_stream)
            while state.routes[route].up_to <= chance:
                route += 1
        job.step, job.visits_left = state.routes[route].step, NONE
    return False


@inlined
def _end_vacation(state: State, who: int, special: Feature) -> None:
    """A server that finds nobody waiting goes away again, unless it is no longer needed."""
    control, index = state.control[0], state.actors[who].replica
    replica = state.replicas[index]
    station = state.stations[replica.station]
    if replica.present == replica.active and replica.active + replica.away <= station.servers:
        length = draw(control, state.draws, state.cursors, station.vacation_stream)
        schedule(control, state.events, state.actors, who, control.now + length)
    else:
        replica.away -= 1
        catch_up(station, replica, state.areas, state.speeds, control.now, special)
        release(control, state.actors, who)
        control.to_dispatch = index


@inlined
def _handle(
    state: State, who: int, special: Feature, balanced: Feature, calls: Feature
) -> tuple[int, int]:
    """An actor's event. Returns the job that it concerns, and the outcome."""
    control, actors = state.control[0], state.actors
    kind, outcome = actors[who].state, CONTINUES
    cancel(control, state.events, actors, who)
    if kind <= THINKING:
        if actors[who].due * JUST_AFTER < control.closing:
            control.now = actors[who].due  # Slightly back, so that rounding does not build up.
            who = _begin_trip(state, who)
        else:
            outcome = WAITS_FOR_EVENT
    elif calls is not None and kind == CALLING:
        outcome = end_attempt(state, who)
    elif special is not None and kind == ON_VACATION:
        _end_vacation(state, who, special)
        outcome = WAITS_FOR_EVENT
    elif kind != TRAVELLING:
        if special is not None and kind == TIMER:
            who = state.replicas[actors[who].replica].root
        outcome = end_visit(state, who, special, balanced, calls)
    return who, outcome


@inlined
def _follow_up(
    state: State, who: int, outcome: int, special: Feature, balanced: Feature, calls: Feature
) -> None:
    """What follows an event at the same instant: servers take up work, and the job moves on."""
    control = state.control[0]
    while True:
        if control.to_dispatch != NONE:
            dispatch(state, control.to_dispatch, special)
            control.to_dispatch = NONE
        if outcome != CONTINUES:
            break
        if not _find_step(state, who):
            outcome = SERVED
        elif calls is not None and state.steps[state.actors[who].step].callee != NONE:
            begin_attempt(state, who)
            outcome = WAITS_FOR_EVENT
        else:
            outcome = begin_visit(state, who, special, balanced)
    if outcome != WAITS_FOR_EVENT:
        _end_job(state, who, outcome, calls)


@kernel
def run_network(
    controls: Records,
    stations: Records,
    replicas: Records,
    order: Integers,
    at_most: Integers,
    steps: Records,
    sources: Records,
    routes: Records,
    speeds: Floats,
    lines: Records,
    actors: Records,
    events: Records,
    draws: Floats,
    cursors: Integers,
    trips: Floats,
    visits: Floats,
    histograms: Floats,
    areas: Floats,
    occupancy: Floats,
    special: Feature,
    balanced: Feature,
    calls: Feature,
) -> int:
    """Run until the control says to stop, or more draws or memory are needed.

    The arrays are those of a State; they come singly because Numba then finds the kernel faster.
    A model is `special` if it has virtual time, preemption, unequal servers, vacations or an
    asynchronous caller.
    """
    state = State(
        controls, stations, replicas, order, at_most, steps, sources, routes, speeds, lines,
        actors, events, draws, cursors, trips, visits, histograms, areas, occupancy,
    )  # fmt: skip
    control = controls[0]
    for _ in range(_EVENTS_A_CALL):
        who, outcome = NONE, WAITS_FOR_EVENT
        if control.out_of_draws or control.free_count <= control.reserve:
            return OUT_OF_DRAWS if control.out_of_draws else OUT_OF_MEMORY
        if control.dispatched < len(replicas):
            control.to_dispatch = control.dispatched
            control.dispatched += 1
        elif control.first_ready != NONE:
            who = control.first_ready
            control.first_ready, actors[who].ready = actors[who].next_ready, 0
        elif is_done(control):
            break
        elif not control.events or events[0].time >= control.horizon:
            control.now = control.now if control.until_time == math.inf else control.until_time
            break
        else:
            who = events[0].actor
            if actors[who].state > THINKING and events[0].time > control.now:
                control.now = events[0].time
        if who != NONE:
            who, outcome = _handle(state, who, special, balanced, calls)
        _follow_up(state, who, outcome, special, balanced, calls)
    else:
        return PAUSED
    for index in range(len(replicas)):
        replica = replicas[index]
        station = stations[replica.station]
        if replica.present or index == station.first_replica:
            catch_up(station, replica, areas, speeds, control.now, special)
    change_present(control, occupancy, ZERO)
    return REACHED
