"""Coverage of the simulator's intervals

Six models with exact answers each run with 200 seeds: M/M/1 at 50% and 90% busy, M/D/1, M/M/10,
Erlang A and a closed network. A run has 20,000 to a million customers. Each figure is the range of
the coverage over the models.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from statistics import fmean

from benchmarks.harness import Figure, across
from tests.support import answer

_SEEDS = range(1, 201)
_CLOSED = Path(__file__).parent.parent / "examples" / "time-sharing.toml"
_MEANS = ("mean_wait", "mean_response", "mean_in_system", "p_wait", "utilization", "abandonment")
_PERCENTILES = ("wait_p95", "wait_p99", "response_p50", "response_p99")
_MODELS = {
    "M/M/1 at utilization 0.5": "M/M/1 --lambda 0.5 --mu 1 --customers 200000",
    "M/M/1 at utilization 0.9": "M/M/1 --lambda 0.9 --mu 1 --customers 1000000",
    "M/D/1 at utilization 0.8": "M/D/1 --lambda 0.8 --mu 1 --customers 200000",
    "M/M/10 at utilization 0.8": "M/M/10 --lambda 8 --mu 1 --customers 200000",
    "Erlang A at 10 erlangs": "M/M/10 --lambda 10 --mu 1 --patience 2 --customers 200000",
    "A closed network": f"'{_CLOSED}' --customers 20000",
}


def coverage(model: str, seeds: range) -> dict[str, float]:
    """For each measure with a formula, the share of seeds whose interval holds it."""
    held: Counter[str] = Counter()
    for seed in seeds:
        found = answer(f"simulate {model} --seed {seed}")
        for name in (*_MEANS, "throughput", *_PERCENTILES):
            if name in found["analytic"]:
                ends = found["confidence"][name]
                high = float("inf") if ends["high"] is None else ends["high"]
                held[name] += ends["low"] <= found["analytic"][name] <= high
    return {name: count / len(seeds) for name, count in held.items()}


def _span(shares: Collection[float]) -> str:
    return f"{min(shares):.1%} to {max(shares):.1%}"


def measure() -> Iterator[Figure]:
    # A correct interval falls outside 92% to 98% of 200 seeds about one time in 30. So the target
    # is on one measure and on an average, and not on every measure.
    waits, pooled, tails = {}, {}, []
    for what, model in _MODELS.items():
        shares = coverage(model, _SEEDS)
        waits[what] = shares["mean_wait"]
        pooled[what] = fmean(share for name, share in shares.items() if name not in _PERCENTILES)
        tails += [shares[name] for name in _PERCENTILES if name in shares]
    for what, found in (("`mean_wait`", waits), ("All means and fractions together", pooled)):
        cases = {model: 0.92 <= share <= 0.98 for model, share in found.items()}
        yield across(what, _span(found.values()), "92% to 98%", cases)
    yield Figure("Percentiles", _span(tails))
