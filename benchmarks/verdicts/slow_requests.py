"""Verdicts and intervals on services with slow requests, and the errors of the formulas."""

import re
import time
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

import qcalc
from benchmarks.harness import Figure, across, share
from benchmarks.peers.workloads import Workload, workloads, written
from qcalc.core import measured_errors

_UNDER, _OVER = 0.8, 1.2
_BIN = 0.001  # The width of a bin of the independent simulator's histogram.

Record = dict[str, list[float]]


def _truths(workload: Workload) -> dict[str, float]:
    truth = workload.truth()
    names = ["response_p99", "mean_response"]
    names += ["mean_wait"] * (truth.mean_wait >= truth.mean_response / 20)
    return {name: getattr(truth, name) for name in names}


def judge(workload: Workload, seed: int, record: Record) -> None:
    """Add how the default method fares on a workload."""
    truths = _truths(workload)
    limits = [f"{name} < {truths[name] * each}" for name in truths for each in (_UNDER, _OVER)]
    method = "simulate" if workload.kind == "hyperexponential" else "auto"
    start = time.process_time()
    result = workload.ask(require=limits, method=method, seed=seed)
    record["seconds"].append(time.process_time() - start)
    verdicts = result.outcome.verdicts
    for (name, truth), under, over in zip(
        truths.items(), verdicts[::2], verdicts[1::2], strict=True
    ):
        record["under"].append(under.holds)
        record["over"].append(over.holds)
        low, high = over.interval or (0, 0)
        if name != "response_p99" or high - low > 5 * _BIN * truth:
            record["held"].append(low <= truth <= high)


def _compare(
    workload: Workload, record: Record, label: str, allowed: float, **options: object
) -> None:
    result = workload.ask(**options)
    for name, truth in _truths(workload).items():
        if name in result.values:
            record[f"{label} {name}"].append(abs(result[name] / truth - 1))
            record[f"{label} under"].append(result[name] < _UNDER * truth)
            record[f"{label} beyond"].append(truth > allowed * result[name])


def approximate(workload: Workload, record: Record) -> None:
    """Add the errors of the formulas, and of a gamma in place of the service."""
    if len(workload.stations) > 1:
        allowed = measured_errors.DECOMPOSITION.factor
        _compare(workload, record, "network", allowed, method="approximate")
        return
    service = qcalc.ask("dist", distribution=written(workload.stations[0][1]))
    allowed = measured_errors.queue_formula(service.cv).factor
    _compare(workload, record, "queue", allowed, method="approximate")
    allowed = measured_errors.gamma_assumed(service.cv).factor
    gamma = f"gamma:mean={service.mean},cv={service.cv}"
    _compare(workload, record, "gamma", allowed, service=gamma, customers=1_000_000)


def _errors(record: Record, label: str, what: str, quoted: str) -> Iterator[Figure]:
    shown, agrees = [], {}
    for name in ("response_p99", "mean_response", "mean_wait"):
        if errors := record[f"{label} {name}"]:
            typical, worst = f"{median(errors):.0%}", f"{max(errors):.0%}"
            shown.append(f"`{name}` {typical} ({worst})")
            said = re.search(
                rf"{name} (?:was off )?by a median of (\d+%) and at worst (\d+%)", quoted
            )
            agrees[name] = said.groups() == (typical, worst) if said else name not in quoted
    yield across(f"{what}: median (worst) error", ", ".join(shown), "as verdicts quote", agrees)
    yield Figure(f"{what}: tight limits that pass", share(record[f"{label} under"]))


def figures(record: Record) -> Iterator[Figure]:
    """The table, from what every workload has added."""
    under, over, held = record["under"], record["over"], record["held"]
    yield Figure("Slow requests: tight limits that pass", share(under), "none", not any(under))
    yield Figure(
        "Slow requests: limits 20% above the true value that pass",
        share(over),
        "at least 95%",
        sum(over) >= 0.95 * len(over),
    )
    covers = 0.92 <= sum(held) / len(held) <= 0.98
    yield Figure("Slow requests: coverage", share(held), "92% to 98%", covers)
    seconds = record["seconds"]
    times = f"median {median(seconds):.1f} s, worst {max(seconds):.0f} s"
    yield Figure("Slow requests: CPU time", times)
    approximations = {
        "queue": ("`queue --method approximate`", measured_errors.queue_formula(1)),
        "network": ("`network --method approximate`", measured_errors.DECOMPOSITION),
        "gamma": ("Simulated from a mean and cv", measured_errors.gamma_assumed(1)),
    }
    for label, (what, quoted) in approximations.items():
        yield from _errors(record, label, what, quoted)
    beyond = [each for label in approximations for each in record[f"{label} beyond"]]
    what = "Approximations: errors larger than a caveat allows for"
    yield Figure(what, share(beyond), "none", not any(beyond))


def measure() -> Iterator[Figure]:
    record: Record = defaultdict(list)
    for seed, workload in enumerate(workloads()):
        judge(workload, seed, record)
        approximate(workload, record)
    return figures(record)
