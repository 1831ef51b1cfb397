"""Kubernetes' HorizontalPodAutoscaler (HPA), with its default behaviour, as a controller.

    wanted = ceil(replicas × utilization / target)

The rules are those of its documentation ("Algorithm details" and "Default behavior").
"""

import math
from collections import deque
from fractions import Fraction
from typing import NamedTuple

SYNC_PERIOD = 15
"""Seconds between two decisions."""
TOLERANCE = Fraction(1, 10)
LEAST_STEP_UP = 4

_ROUNDING = 1e-9
_WITHIN = float(TOLERANCE) + _ROUNDING


class Autoscaler(NamedTuple):
    """An autoscaler's settings. The `target` is a share of the workers, and times are seconds."""

    target: Fraction
    min_replicas: int
    max_replicas: int
    startup: Fraction = Fraction(0)
    stabilization: Fraction = Fraction(300)
    metric_delay: Fraction = Fraction(0)
    first_replicas: int = 1

    def replicas_for(self, load: Fraction) -> int:
        """The replicas at the target and within the bounds, for a load in whole replicas."""
        return min(max(math.ceil(load / self.target), self.min_replicas), self.max_replicas)


class Reading(NamedTuple):
    """The share of their workers that were busy, on so many replicas."""

    utilization: float
    replicas: int


def recommend(reading: Reading, ready: int, current: int, target: float) -> int:
    """The replicas that one reading asks for. `current` includes those that are still starting.

    A replica that is ready but not in the reading counts against any change: as idle on the way
    up, and as full on the way down. One that is starting counts as idle on the way up.

    >>> recommend(Reading(1.0, 4), 4, 4, 0.5), recommend(Reading(1.0, 4), 4, 8, 0.5)
    (8, 8)
    """
    measured = min(reading.replicas, ready)
    busy, upward = measured * reading.utilization, reading.utilization > target
    if not upward:
        busy += ready - measured
    ratio = busy / (current if upward else ready) / target
    if abs(ratio - 1) <= _WITHIN or (ratio > 1) != upward:
        return current
    return math.ceil(busy / target - _ROUNDING)


class Controller:
    """The replicas that are `ready` and those that are starting, as the decisions change them."""

    def __init__(self, settings: Autoscaler) -> None:
        self.ready = self.current = settings.first_replicas
        self.is_held_at_maximum = False
        self._settings, self._target = settings, float(settings.target)
        self._startup, self._window = float(settings.startup), float(settings.stabilization)
        self._starting: deque[tuple[float, int]] = deque()
        self._wanted = deque([(0.0, self.current)])

    @property
    def next_ready(self) -> float:
        """When the next replicas will have started."""
        return self._starting[0][0] if self._starting else math.inf

    def admit(self, now: float) -> None:
        """Let the replicas that have started take traffic."""
        while self.next_ready <= now:
            self.ready += self._starting.popleft()[1]

    def decide(self, now: float, reading: Reading) -> None:
        """Order or remove replicas. Call it once in each sync period."""
        current, settings = self.current, self._settings
        wanted = recommend(reading, self.ready, current, self._target)
        self.is_held_at_maximum = wanted > current == settings.max_replicas
        most_lately = self._most_wanted(now, wanted)
        if wanted > current:
            self.current = min(wanted, current + max(LEAST_STEP_UP, current), settings.max_replicas)
        else:
            self.current = max(min(most_lately, current), settings.min_replicas)
        if self.current > current:
            self._starting.append((now + self._startup, self.current - current))
        self._remove(current - self.current)

    def _most_wanted(self, now: float, wanted: int) -> int:
        """The highest recommendation in the stabilization window, with this one added."""
        history = self._wanted
        while history and history[0][0] <= now - self._window:
            history.popleft()
        while history and history[-1][1] <= wanted:  # It can never be the highest again.
            history.pop()
        history.append((now, wanted))
        return history[0][1]

    def _remove(self, count: int) -> None:
        """As a ReplicaSet does, remove the replicas that are not ready first, the newest first."""
        while count > 0 and self._starting:
            time, ordered = self._starting.pop()
            count -= ordered
            if count < 0:
                self._starting.append((time, -count))
        self.ready -= max(count, 0)
