"""The fast path: one FCFS station with a fixed number of servers.

It needs no event calendar, only a heap of the times at which the servers come free (Kiefer and
Wolfowitz, 1955).
"""

import math

from qcalc.simulation.kernels.compiling import kernel, part
from qcalc.simulation.kernels.layout import (
    BLOCKED,
    COMPLETED,
    JUST_AFTER,
    OUT_OF_DRAWS,
    OUT_OF_MEMORY,
    REACHED,
    RESPONSES,
    SERVED,
    SURPLUS,
    WAITS,
    Floats,
    Integers,
    Records,
)
from qcalc.simulation.kernels.recording import record_time, tally


@part
def _replace_first(ends: Floats, size: int, end: float) -> None:
    """Put a time in place of the least of a binary heap, which has infinity past its end."""
    place, child = 0, 1
    while child < size:
        child += int(ends[child + 1] < ends[child])
        if ends[child] >= end:
            break
        ends[place] = ends[child]
        place, child = child, 2 * child + 1
    ends[place] = end


@part
def _insert(ends: Floats, place: int, end: float) -> None:
    while place and ends[(place - 1) >> 1] > end:
        ends[place] = ends[(place - 1) >> 1]
        place = (place - 1) >> 1
    ends[place] = end


@kernel
def run_fifo(
    controls: Records,
    servers: int,
    capacity: int,
    mean: float,
    arrivals: Floats,
    services: Floats,
    cursors: Integers,
    ends: Floats,
    queue: Floats,
    trips: Floats,
    histograms: Floats,
    area: Floats,
    occupancy: Floats,
) -> int:
    """Run until the control says to stop, or more draws or larger arrays are needed.

    `ends` is the heap of the services under way. `queue` is a ring, a power of two long, of
    arrival time, service time and slot. A customer is tallied as its service starts.
    """
    control = controls[0]
    now, present, head, slot = control.now, control.present, control.head, control.slot
    shift, base, mask = control.bin_shift, control.bin_base, len(queue) - 1
    until, place, completed, surplus = control.horizon, cursors[0], 0, 0.0
    measured = slot != control.spare_slot

    def start(slot: int, wait: float, service: float) -> None:
        control.now = now
        tally(control, trips[slot, 0], SERVED, wait, wait, wait + service, service)
        record_time(histograms[slot, 0, WAITS], wait, shift, base)
        record_time(histograms[slot, 0, RESPONSES], wait + service, shift, base)

    status = REACHED
    while control.started < control.until_count and (control.outstanding or not control.settling):
        if place == len(arrivals) or present == mask:
            status = OUT_OF_MEMORY if present == mask else OUT_OF_DRAWS
            break
        due = arrivals[place] * JUST_AFTER
        due = due if due < control.closing else math.inf
        while ends[0] < min(due, until):
            occupancy[present] += ends[0] - now
            now = ends[0]
            present -= 1
            completed += 1
            if present >= servers:
                wait, service, own = now - queue[head, 0], queue[head, 1], int(queue[head, 2])
                head = (head + 1) & mask
                start(own, wait, service)
                control.outstanding -= own != control.spare_slot
                _replace_first(ends, servers, now + service)
            else:
                last, ends[present] = ends[present], math.inf
                _replace_first(ends, present, last if present else math.inf)
        if due >= until:
            if not control.settling:
                occupancy[present] += control.until_time - now
                now = control.until_time
            break
        occupancy[present] += arrivals[place] - now
        now, service = arrivals[place], services[place]
        place += 1
        control.started += 1
        surplus += service - mean
        if present >= capacity:
            trips[slot, 0, BLOCKED] += 1
            continue
        if present < servers:
            start(slot, 0.0, service)
            _insert(ends, present, now + service)
        else:
            back = (head + present - servers) & mask
            queue[back, 0], queue[back, 1], queue[back, 2] = now, service, slot
            control.outstanding += measured
        present += 1
    control.now, control.present, control.head = now, present, head
    cursors[0] = cursors[1] = place
    area[COMPLETED] += completed
    area[SURPLUS] += surplus
    return status
