"""The kernel's data structures: the calendar, the ready queue, lines, skew heaps and draws."""

from typing import Any

from qcalc.simulation.kernels.compiling import part
from qcalc.simulation.kernels.layout import NONE, Floats, Integers, Records


@part
def _settle(events: Records, size: int, actors: Records, hole: int, time: float, who: int) -> None:
    """Move a hole in the binary heap to where an event belongs, and put the event in it."""
    while True:
        other = (hole - 1) >> 1
        if hole == 0 or events[other].time <= time:
            other = 2 * hole + 1
            if other + 1 < size and events[other + 1].time < events[other].time:
                other += 1
            if other >= size or events[other].time >= time:
                break
        events[hole].time, events[hole].actor = events[other].time, events[other].actor
        actors[events[hole].actor].position = hole
        hole = other
    events[hole].time, events[hole].actor = time, who
    actors[who].position = hole


@part
def schedule(control: Any, events: Records, actors: Records, who: int, time: float) -> None:
    """Set the time of an actor's one event."""
    hole = actors[who].position
    if hole == NONE:
        hole = control.events
        control.events += 1
    _settle(events, control.events, actors, hole, time, who)


@part
def cancel(control: Any, events: Records, actors: Records, who: int) -> None:
    hole = actors[who].position
    if hole != NONE:
        actors[who].position = NONE
        control.events -= 1
        if hole != control.events:
            last = events[control.events]
            _settle(events, control.events, actors, hole, last.time, last.actor)


@part
def wake(control: Any, actors: Records, who: int) -> None:
    """Give an actor an event at this instant. Such events run in order, before the calendar's."""
    if actors[who].ready:
        return
    actors[who].ready, actors[who].next_ready = 1, NONE
    if control.first_ready == NONE:
        control.first_ready = who
    else:
        actors[control.last_ready].next_ready = who
    control.last_ready = who


@part
def claim(control: Any, actors: Records) -> int:
    """An unused actor."""
    who: int = control.free
    control.free = actors[who].next
    control.free_count -= 1
    return who


@part
def release(control: Any, actors: Records, who: int) -> None:
    actors[who].next = control.free
    control.free = who
    control.free_count += 1


@part
def join(line: Any, actors: Records, who: int, at_front: bool) -> None:
    """Add an actor to one end of a line."""
    actor = actors[who]
    actor.previous, actor.next = (NONE, line.head) if at_front else (line.tail, NONE)
    if actor.previous == NONE:
        line.head = who
    else:
        actors[actor.previous].next = who
    if actor.next == NONE:
        line.tail = who
    else:
        actors[actor.next].previous = who


@part
def leave(line: Any, actors: Records, who: int) -> None:
    """Take an actor from anywhere in a line."""
    actor = actors[who]
    if actor.previous == NONE:
        line.head = actor.next
    else:
        actors[actor.previous].next = actor.next
    if actor.next == NONE:
        line.tail = actor.previous
    else:
        actors[actor.next].previous = actor.previous


@part
def meld(actors: Records, one: int, other: int) -> int:
    """Merge two skew heaps (Sleator and Tarjan, 1986), and return the root.

    They are ordered by `due`. An actor's two subtrees are `previous` and `next`.
    """
    root = above = NONE
    while one != NONE or other != NONE:
        if one == NONE or (other != NONE and actors[other].due < actors[one].due):
            one, other = other, one
        actors[one].above = above
        if above == NONE:
            root = one
        else:
            actors[above].previous = one
        if other == NONE:
            break
        above, one = one, actors[one].next
        actors[above].next = actors[above].previous
    return root


@part
def remove_from_heap(replica: Any, actors: Records, who: int) -> None:
    """Take an actor from anywhere in a replica's skew heap."""
    above = actors[who].above
    rest = meld(actors, actors[who].previous, actors[who].next)
    if rest != NONE:
        actors[rest].above = above
    if above == NONE:
        replica.root = rest
    elif actors[above].previous == who:
        actors[above].previous = rest
    else:
        actors[above].next = rest


@part
def draw(control: Any, draws: Floats, cursors: Integers, stream: int) -> float:
    """The next random number of a stream."""
    place = cursors[stream]
    cursors[stream] = place + 1
    control.out_of_draws |= place >= control.last_draw
    drawn: float = draws[stream, place]
    return drawn
