"""How often the simulator's 95% intervals hold the exact value.

Each model is run with seeds 1 to 200, measuring 200,000 customers: a million at utilization 0.9,
and 20,000 in examples/time-sharing.toml, where each makes 31 visits. The exact values are those of
the formulas. An interval that is right 95% of the time lands outside 92% to 98% of 200 seeds about
one time in 30, so the target is set on the mean wait and on all the means and fractions pooled,
whose range is in brackets.
"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Figure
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


def measure() -> Iterator[Figure]:
    for what, model in _MODELS.items():
        shares = coverage(model, _SEEDS)
        wait = shares["mean_wait"]
        means = [share for name, share in shares.items() if name not in _PERCENTILES]
        pooled = sum(means) / len(means)
        yield Figure(f"{what}: mean_wait", f"{wait:.1%}", "92% to 98%", 0.92 <= wait <= 0.98)
        spread = f"{pooled:.1%} ({min(means):.1%} to {max(means):.1%})"
        yield Figure(
            f"{what}: {len(means)} means and fractions",
            spread,
            "92% to 98%",
            0.92 <= pooled <= 0.98,
        )
        if tails := [shares[name] for name in _PERCENTILES if name in shares]:
            yield Figure(f"{what}: percentiles", f"{min(tails):.1%} to {max(tails):.1%}")
