"""What happens inside a replica: every way of serving is here.

Processor sharing, shared cores and load-dependent speeds run in virtual time (Parekh and Gallager,
1993): jobs end in the order of the virtual time at which they started, plus their work.
"""

import math
from typing import Any

from qcalc.simulation.kernels.compiling import inlined, part
from qcalc.simulation.kernels.containers import (
    cancel,
    claim,
    join,
    leave,
    meld,
    remove_from_heap,
    schedule,
)
from qcalc.simulation.kernels.layout import (
    BUSY,
    COMPUTING,
    DETACHED,
    EMPTY,
    NONE,
    ON_VACATION,
    PRESENT,
    QUEUING,
    ROUNDING,
    SERVED,
    SERVING,
    SQUARED,
    STAFFED,
    STRANDED,
    Feature,
    Floats,
    State,
)


@part
def _share(station: Any, replica: Any) -> float:
    """How much of a server, or of a core, each job in service has."""
    shared = station.servers if station.sharing else station.cores or replica.active
    share: float = shared / replica.active if replica.active > shared else 1.0
    return share


@part
def _speed(station: Any, replica: Any, speeds: Floats) -> float:
    """The work done on each job in service, in a unit of time."""
    speed: float = speeds[station.first_speed + min(replica.present, station.speeds) - 1]
    return speed * _share(station, replica)


@part
def catch_up(
    station: Any, replica: Any, areas: Floats, speeds: Floats, now: float, special: Feature
) -> None:
    """Account for the time since the last change. Call it before every change to a replica."""
    span, station.changed, row = now - station.changed, now, replica.station
    areas[row, PRESENT] += span * station.present
    areas[row, SQUARED] += span * station.present * station.present
    areas[row, EMPTY] += span * (station.present == 0)
    areas[row, BUSY] += span * station.busy
    areas[row, STAFFED] += span * max(station.busy, station.servers * station.replicas)
    if special is not None:
        areas[row, COMPUTING] += span * station.computing
        areas[row, DETACHED] += span * station.detached
    span, replica.changed = now - replica.changed, now
    replica.busy_time += span * replica.busy
    replica.occupied_time += span * (replica.present > 0)
    if special is not None and station.virtual_time:
        if replica.active:
            replica.virtual += span * _speed(station, replica, speeds)
            replica.attention += span * _share(station, replica)
        else:
            replica.virtual = replica.attention = 0.0


@inlined
def _preempt(state: State, station: Any, replica: Any, level: int) -> None:
    """Send the latest starter of the lowest class below a level, if any, back to wait."""
    control, actors = state.control[0], state.actors
    for lower in range(station.levels - 1, level, -1):
        serving = state.lines[replica.first_line + station.levels + lower]
        who = serving.tail
        if who != NONE:
            job = actors[who]
            if job.due - control.now > control.now * ROUNDING:  # Otherwise it is just finishing.
                leave(serving, actors, who)
                cancel(control, state.events, actors, who)
                join(state.lines[replica.first_line + lower], actors, who, True)
                job.state, job.since = QUEUING, control.now
                job.remaining = job.due - control.now
                replica.active -= 1
            return


@inlined
def _start(state: State, station: Any, replica: Any, level: int, special: Feature) -> None:
    """Serve the job at the front of a line."""
    control, actors = state.control[0], state.actors
    line = state.lines[replica.first_line + level]
    who = line.head
    job = actors[who]
    leave(line, actors, who)
    if control.now - job.since > control.now * ROUNDING:
        job.wait += control.now - job.since
    if not job.begun:
        job.begun, job.lead = 1, job.wait
    job.state = SERVING
    replica.active += 1
    if special is not None and station.virtual_time:
        cancel(control, state.events, actors, who)
        job.due, job.next, job.previous = replica.virtual + job.remaining, NONE, NONE
        job.since = replica.attention
        replica.root = meld(actors, replica.root, who)
        return
    if special is not None and station.unequal:
        server, first = 0, replica.first_line + 2 * station.levels
        while state.lines[first + server].head != NONE:
            server += 1
        state.lines[first + server].head, job.server = who, first + server
        job.work = job.remaining = job.work / state.speeds[station.first_speed + server]
    job.due = control.now + job.remaining
    schedule(control, state.events, actors, who, job.due)
    if special is not None and station.preemptive:
        join(state.lines[replica.first_line + station.levels + level], actors, who, False)


@inlined
def end_service(state: State, station: Any, replica: Any, who: int, special: Feature) -> int:
    """Free a job's server, and settle its wait and work. Returns SERVED or STRANDED."""
    actors, now = state.actors, state.control[0].now
    job = actors[who]
    replica.active -= 1
    if special is not None and station.virtual_time:
        remove_from_heap(replica, actors, who)
        job.work = replica.attention - job.since
        is_shared = station.sharing or station.cores
        if is_shared and now - job.entered - job.work > now * ROUNDING:
            job.wait = now - job.entered - job.work
    elif special is not None and station.preemptive:
        level = state.steps[job.step].level
        leave(state.lines[replica.first_line + station.levels + level], actors, who)
    elif special is not None and station.unequal:
        state.lines[job.server].head = NONE
    return STRANDED if station.sharing and station.shut_down else SERVED


@inlined
def _start_vacations(state: State, station: Any, index: int) -> None:
    """Send a replica's idle servers on vacation."""
    control, replica, actors = state.control[0], state.replicas[index], state.actors
    while replica.active + replica.away < station.servers:
        who = claim(control, actors)
        actors[who].state, actors[who].replica = ON_VACATION, index
        replica.away += 1
        schedule(control, state.events, actors, who, control.now)


@inlined
def _set_timer(state: State, station: Any, replica: Any) -> None:
    """In virtual time, set a replica's timer to its next departure."""
    control, end = state.control[0], math.inf
    if replica.active and (station.servers or not station.sharing):
        left = max(state.actors[replica.root].due - replica.virtual, 0.0)
        end = control.now + left / _speed(station, replica, state.speeds)
    elif replica.active and station.shut_down:
        end = control.now
    schedule(control, state.events, state.actors, replica.timer, end)


@part
def dispatch(state: State, index: int, special: Feature) -> None:
    """Match a replica's free servers to its waiting jobs. Call it after every change."""
    control, replica, actors = state.control[0], state.replicas[index], state.actors
    station, level = state.stations[replica.station], 0
    while replica.present > replica.active and level < station.levels:
        who = state.lines[replica.first_line + level].head
        if who == NONE:
            level += 1
            continue
        usable = station.servers - replica.away - replica.held
        if special is not None and station.preemptive and replica.active == usable:
            _preempt(state, station, replica, level)
        if station.sharing or replica.active < usable:
            _start(state, station, replica, level, special)
        elif station.shut_down and actors[who].position == NONE:
            schedule(control, state.events, actors, who, control.now)
        else:
            break
    busy = (
        min(replica.active, station.servers) if station.sharing else replica.active + replica.held
    )
    station.busy += busy - replica.busy
    replica.busy = busy
    if special is not None and station.cores:
        station.computing += min(replica.active, station.cores) - replica.computing
        replica.computing = min(replica.active, station.cores)
    if special is not None and station.vacation_stream != NONE:
        _start_vacations(state, station, index)
    if special is not None and station.virtual_time:
        _set_timer(state, station, replica)
