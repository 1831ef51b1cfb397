"""The records that the kernels and the engine share.

A station is one or more replicas behind a balancer. A replica has servers and waiting lines. A job
follows a graph of steps, each of which is either a visit to a station or a call. A call starts
child jobs and waits for them. A visit may have a body: steps that one child job takes after the
service, while the job keeps its place at the station.
"""

from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Records: TypeAlias = NDArray[Any]

# Numba compiles a function again for each Python constant that it is passed, but not for these.
NONE, ZERO, UP, DOWN = cast(list[int], list(np.array([-1, 0, 1, -1], np.int64)))

Feature: TypeAlias = bool | None
"""True if a model uses a feature, and otherwise None.

Numba drops the code behind `feature is not None` before it compiles, which saves seconds.
"""

# Two instants this close, relatively, differ only by rounding: 0.1 + 0.2 is the same time as 0.3.
ROUNDING = 2.0**-49
JUST_AFTER = 1 + ROUNDING
JUST_BEFORE = 1 - ROUNDING

# Why a kernel returns.
REACHED, OUT_OF_DRAWS, OUT_OF_MEMORY, PAUSED = range(4)

# The columns of a tally of customers: the ways that one can leave, and then sums over them all.
# Those who are TIMED_OUT or BLOCKED have no wait and no response. Only calls have ATTEMPTS.
# UNHINDERED is the part of a visit's WORK that was not spent waiting for a core or another station.
SERVED, ABANDONED, STRANDED, TIMED_OUT, BLOCKED = range(5)
DELAYED, STARTED_WITHIN, WAIT, RESPONSE, STAY, WORK, ATTEMPTS, ON_TIME, UNHINDERED = range(5, 14)
TALLY_COLUMNS = 14

# The outcomes of an event that do not end its job: the job takes its next step, or it waits.
CONTINUES, WAITS_FOR_EVENT = -1, -2

# The columns of a tally of time: its length, five integrals over it, and two counts within it.
ELAPSED, PRESENT, SQUARED, EMPTY, BUSY, STAFFED, COMPLETED, SURPLUS, AT_LEAST = range(9)
# Two more integrals: the busy cores, and the jobs that wait for their calls without a server.
COMPUTING, DETACHED = range(9, 11)
# An autoscaler adds two integrals, of the replicas that are paid for and of being held at its
# maximum, and once for each run the most replicas that it had.
REPLICA_TIME, AT_MAXIMUM, PEAK_REPLICAS = range(11, 14)
AREA_COLUMNS = 14

# The two histograms of each class.
WAITS, RESPONSES = range(2)

# An actor's state, which says what its next event is. The first two start a trip. A job is
# TRAVELLING between two steps. It waits for its children while CALLING, or IN_BODY at a station.
ARRIVING, THINKING, QUEUING, SERVING, TRAVELLING, CALLING, ON_VACATION, TIMER, IN_BODY = range(9)

# How a balancer chooses. A station with one queue has NONE.
RANDOM, ROUND_ROBIN, LEAST_CONNECTIONS, TWO_CHOICES = range(4)


def _record(floats: str, integers: str, flags: str = "") -> np.dtype[Any]:
    groups = ((floats, "f8"), (integers, "i8"), (flags, "i1"))
    return np.dtype([(name, kind) for names, kind in groups for name in names.split()], align=True)


CONTROL = _record(
    "now changed until_time horizon closing within deadline",
    "started until_count settling outstanding slot spare_slot present events free free_count "
    "reserve last_draw out_of_draws bin_shift bin_base head first_ready last_ready to_dispatch "
    "dispatched",
)
"""The state of a run.

A kernel runs to `until_time`, or until `until_count` customers have `started`, or, when
`settling`, until no measured customer is `outstanding`. Customers are tallied in the `slot` in
which they arrived; those of the `spare_slot` are not measured. `horizon` is `until_time` moved by a
rounding error, to decide which side of it a tie falls on.

`to_dispatch` is the replica that the last event changed. To have every replica dispatched after a
change from Python, set `dispatched` to 0. The kernel returns before an event could need more than
the `reserve` of unused actors, or when a stream's cursor has passed `last_draw`.
"""

STATION = _record(
    "changed",
    "servers capacity lifo sharing virtual_time preemptive unequal shut_down vacation_stream "
    "levels first_speed speeds balancer balancer_stream first_replica replicas turn at_most_row "
    "present busy admitted cores computing detached",
)
"""The settings of each of a station's replicas, its balancer, and its totals.

`replicas` counts those that take new jobs. A station runs in `virtual_time` if its speed depends on
the number present. At an `unequal` one, each server has its own speed. One that is `shut_down` will
never have a server again. The jobs in service at a replica share its `cores`, unless that is 0.
"""

REPLICA = _record(
    "changed virtual attention busy_time occupied_time",
    "station first_line present active held away busy computing root timer rank",
)
"""`active` jobs are in service, and `held` servers wait for a job's body. Together they make the
`busy` servers. `away` servers are on vacation. `busy_time` is the integral of the busy servers, and
`occupied_time` the time with any job present.

Its lines are one of waiting jobs for each priority level, one of jobs in service for each level,
and, for each unequal server, one that holds its job.

In virtual time it keeps two clocks: the work done on each job in service (`virtual`), and the
server time given to each (`attention`). `root` is the job that will end first, at `timer`'s event.
"""

STEP = _record(
    "mean visits propagation timeout backoff",
    "station level service_stream patience_stream visits_stream route_stream first_route routes "
    "callee fan_out retries cancel counted "
    "forks body holds",
)
"""A visit to a station, or a call whose children start at the step `callee`.

A call that `forks` starts each child at a different step: those of the routes from `callee` on. A
visit's `body` is the step at which its child starts. It keeps its server meanwhile if it `holds`.
A job that starts at a `counted` step is part of the number present in the system.
"""

SOURCE = _record("", "group first_step closed time_stream size_stream")
ROUTE = _record("up_to", "step")
LINE = _record("", "head tail")
EVENT = _record("time", "actor")

ACTOR = _record(
    "due size entered since work remaining wait lead unhindered "
    "total_wait total_lead total_stay total_work",
    "position source step replica slot visits_left server next previous above next_ready "
    "parent first_child next_sibling previous_sibling attempts",
    "state begun counted cancelled answer ready",
)
"""Anything with at most one pending event: a job, a source, a vacation or a replica's timer.

`lead` is the wait before service first began, which preemption does not add to. A child job has no
`source`, and loses its `parent` when the attempt is over. `answer` is the outcome of an attempt.
An actor that is `ready` has an event at this instant.
"""


class State(NamedTuple):
    """Everything that the network kernel reads and writes.

    `order` lists each station's replicas, with those that take new jobs first, and a replica's
    `rank` is its place there. Under least connections they are sorted by the number present, and
    `at_most[row, n]` is the place after the last one with n or fewer.
    """

    control: Records
    stations: Records
    replicas: Records
    order: Integers
    at_most: Integers
    steps: Records
    sources: Records
    routes: Records
    speeds: Floats
    lines: Records
    actors: Records
    events: Records
    draws: Floats
    cursors: Integers
    trips: Floats
    visits: Floats
    histograms: Floats
    areas: Floats
    occupancy: Floats
