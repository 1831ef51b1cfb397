"""One incident at a first-come queue, with Poisson arrivals, simulated job by job."""

import heapq
import math
from collections import deque


def _services(cv, draw):
    """Times with a mean of 1: fixed, exponential, or else lognormal."""
    sigma = math.sqrt(math.log(1 + cv**2))
    while True:
        times = draw.exponential(1, 999) if cv == 1 else draw.lognormal(-(sigma**2) / 2, sigma, 999)
        yield from times.tolist()


def _arrivals(incident, draw):
    yield from [0.0] * incident.backlog
    now, gaps = float(incident.spike_time), _services(1, draw)
    yield from sorted(draw.uniform(0, now, draw.poisson(float(incident.spike) * now)).tolist())
    rate = float(incident.arrival_rate)
    while True:
        yield (now := now + next(gaps) / rate)


def random_incident(incident, cv, draw):
    """The time until nobody waits after the upset, the most who waited, and the longest wait."""
    free, waiting = [float(incident.outage)] * incident.servers, deque()
    over, mean = float(max(incident.outage, incident.spike_time)), float(incident.service_time)
    last_start, peak, longest = 0.0, 0, 0.0
    for now, service in zip(_arrivals(incident, draw), _services(cv, draw), strict=True):
        if now > max(over, last_start):
            break
        last_start = max(now, free[0])
        heapq.heapreplace(free, last_start + mean * service)
        waiting.append(last_start)
        while waiting and waiting[0] <= now:
            waiting.popleft()
        peak, longest = max(peak, len(waiting)), max(longest, last_start - now)
    return last_start, peak, longest
