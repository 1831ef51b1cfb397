"""The G/G/c approximation against simulation

`queue --method approximate` is compared with a simulation of two million customers. The workloads
are mild: arrivals and service have a cv of 0 to 2, on 1, 4 or 20 servers that are 50% to 90% busy.
[Slow requests](#verdicts) give much larger errors. Cases with a mean wait under 1% of the service
time are left out, because their relative error can be very large.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import product

import numpy as np

from benchmarks.harness import Figure
from qcalc import ask

_ARRIVALS = ("deterministic:", "erlang:k=4,", "exponential:", "hyperexponential:cv=2,")
_SERVICES = ("deterministic:", "erlang:k=2,", "lognormal:cv=1.5,", "hyperexponential:cv=2,")
# Each approximate measure, and the simulated measure that it is compared with.
_COMPARED = {
    "mean_wait": "mean_wait",
    "mean_wait_allen_cunneen": "mean_wait",
    "p_wait": "p_wait",
    "wait_p99": "wait_p99",
    "response_p99": "response_p99",
}


def measure() -> Iterator[Figure]:
    errors = defaultdict(list)
    for arrivals, service, servers, percent in product(
        _ARRIVALS, _SERVICES, (1, 4, 20), (50, 80, 90)
    ):
        options = {
            "kendall": f"G/G/{servers}",
            "arrivals": f"{arrivals}mean={Fraction(100, percent * servers)}",
            "service": f"{service}mean=1",
        }
        estimate = ask("queue", method="approximate", **options)
        if not estimate.is_approximate("mean_wait"):
            continue
        simulated = ask("simulate", customers=2_000_000, seed=1, **options)
        if simulated.mean_wait >= 0.01:
            for name, true in _COMPARED.items():
                errors[name].append(abs(estimate[name] / simulated[true] - 1))
    for name, found in errors.items():
        yield Figure(f"Error in `{name}`", f"median {np.median(found):.1%}, worst {max(found):.0%}")
