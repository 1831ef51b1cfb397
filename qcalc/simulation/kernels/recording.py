"""Keeping the accounts of a run."""

from typing import Any

import numpy as np

from qcalc.simulation.kernels.compiling import part
from qcalc.simulation.kernels.layout import (
    DELAYED,
    ON_TIME,
    RESPONSE,
    ROUNDING,
    SERVED,
    STARTED_WITHIN,
    STAY,
    STRANDED,
    TIMED_OUT,
    WAIT,
    WORK,
    Floats,
)


@part
def tally(
    control: Any, row: Floats, outcome: int, lead: float, wait: float, stay: float, work: float
) -> None:
    """Count a customer who has left a station, or the whole system, and first waited `lead`."""
    row[outcome] += 1
    row[STAY] += stay
    row[WORK] += work
    if outcome < TIMED_OUT:
        row[DELAYED] += wait > 0 or outcome == STRANDED
        row[WAIT] += wait
        row[RESPONSE] += stay
    if outcome == SERVED:
        row[STARTED_WITHIN] += lead <= control.within + control.now * ROUNDING
        row[ON_TIME] += stay <= control.deadline + control.now * ROUNDING


@part
def change_present(control: Any, occupancy: Floats, change: int) -> None:
    """Change the number in the system, and record the time spent at the old number."""
    occupancy[control.present] += control.now - control.changed
    control.changed = control.now
    control.present += change


@part
def is_done(control: Any) -> bool:
    """Whether enough customers have come, or all those whom the run waits for have left."""
    enough: bool = control.started >= control.until_count
    return enough or (control.settling != 0 and control.outstanding == 0)


@part
def record_time(histogram: Floats, time: float, shift: int, base: int) -> None:
    """Count a time in its bin, and add it to the bin's sum.

    The leading bits of a float number bins of nearly equal relative width. Bin 0 is for zero.
    """
    place = int(np.float64(time).view(np.int64) >> shift) - base
    place = min(max(place, int(time > 0)), len(histogram) - 1)
    histogram[place, 0] += 1
    histogram[place, 1] += time
