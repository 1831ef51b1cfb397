"""An autoscaled fleet, written plainly and with none of qcalc's code: a list of pods."""

import heapq
import math
import random
from dataclasses import dataclass, field


@dataclass
class Pod:
    ordered: float
    ready: float
    free_at: list
    removed: float = math.inf
    jobs: list = field(default_factory=list)

    def busy(self, start, end):
        self.jobs = [job for job in self.jobs if job[1] > start]
        return sum(max(0, min(stop, end) - max(begin, start)) for begin, stop in self.jobs)


def _arrivals(rates, step, luck):
    for place, rate in enumerate(rates):
        time = place * step
        while (time := time + luck.expovariate(rate)) < (place + 1) * step:
            yield time


def _wanted(pods, now, delay, workers, target):
    """Kubernetes' replica calculator, a pod at a time."""
    start, end = max(now - delay - 15, 0), now - delay
    ready = [pod for pod in pods if pod.ready < now]
    seen = [pod for pod in ready if pod.ready < end]
    offered = sum(end - max(start, pod.ready) for pod in seen) * workers
    share = sum(pod.busy(start, end) for pod in seen) / offered
    if share > target:
        metrics = [share] * len(seen) + [0] * (len(pods) - len(seen))
    else:
        metrics = [share] * len(seen) + [1] * (len(ready) - len(seen))
    ratio = sum(metrics) / len(metrics) / target
    if abs(ratio - 1) <= 0.1 + 1e-9 or (ratio > 1) != (share > target):
        return len(pods)
    return math.ceil(ratio * len(metrics) - 1e-9)


def run(rates, step, *, mean, workers, target, most, startup, delay, deadline, seed):
    """One run with a random balancer: the replica hours, the peak, and the share on time."""
    luck, end = random.Random(seed), len(rates) * step
    first = min(most, math.ceil(rates[0] * mean / workers / target))
    pods = [Pod(0, -1, [0.0] * workers) for _ in range(first)]
    every, history, peak, late, count, tick = list(pods), [(0, first)], first, 0, 0, 15
    for time in _arrivals(rates, step, luck):
        while tick <= time:
            if tick > delay:
                wanted = _wanted(pods, tick, delay, workers, target)
                history.append((tick, wanted))
                recent = max(each for at, each in history if at > tick - 300)
                goal = min(wanted, len(pods) + max(4, len(pods)), most)
                while len(pods) < goal:
                    pods.append(Pod(tick, tick + startup, [0.0] * workers))
                    every.append(pods[-1])
                while len(pods) > max(recent, 1):
                    pods.pop().removed = tick
                peak = max(peak, len(pods))
            tick += 15
        pod = luck.choice([pod for pod in pods if pod.ready <= time])
        begin = max(time, pod.free_at[0])
        stop = begin + luck.expovariate(1 / mean)
        heapq.heapreplace(pod.free_at, stop)
        pod.jobs.append((begin, stop))
        late, count = late + (stop - time > deadline), count + 1
    paid = sum(min(end, max(pod.removed, *pod.free_at)) - pod.ordered for pod in every)
    return paid / 3600, peak, 1 - late / count
