"""The equations x = inflow + x·P, where P is sparse and each of its rows adds up to at most 1."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, TypeVar

from qcalc.core.limits import Limit

FACTORISED = Limit("stations whose routes are too complex to solve by iteration", 12_000)

N = TypeVar("N", float, Fraction)
_ELIMINATED_UP_TO = 150
_MOST_NEW_LINKS = 4
_MOST_SWEEPS = 1500


def solve_flows(
    inflow: Mapping[str, N], onward: Mapping[str, Mapping[str, N]], leak: Mapping[str, N]
) -> dict[str, N]:
    """The flow through each node of `onward`; `leak` is what each row leaves short of 1.

    It uses GTH elimination (Grassmann, Taksar and Heyman, 1985), which never subtracts. In a large
    network only the sparsely linked nodes are eliminated, and the rest go to a sparse solver.

    >>> solve_flows({"a": 1.0}, {"a": {"b": 1.0}, "b": {"a": 0.5}}, {"a": 0.0, "b": 0.5})
    {'a': 2.0, 'b': 2.0}
    """
    out = {node: {to: p for to, p in row.items() if to != node} for node, row in onward.items()}
    into: dict[str, dict[str, None]] = {node: {} for node in out}
    for node, row in out.items():
        for target in row:
            into[target][node] = None
    entering = {node: inflow.get(node, leak[node] * 0) for node in out}
    leaving = dict(leak)
    eliminated: list[tuple[str, N, dict[str, N]]] = []

    def eliminate(node: str) -> None:
        row, lost = out.pop(node), leaving[node]
        total = sum(row.values(), lost)
        feeders = {source: out[source].pop(node) / total for source in into.pop(node)}
        own = entering[node] / total
        for target, chance in row.items():
            del into[target][node]
            entering[target] += own * chance
        for source, share in feeders.items():
            leaving[source] += share * lost
            for target, chance in row.items():
                if target != source:
                    out[source][target] = out[source].get(target, 0) + share * chance
                    into[target][source] = None
        eliminated.append((node, own, feeders))

    for node in onward:
        if len(out[node]) * len(into[node]) <= _MOST_NEW_LINKS:
            eliminate(node)
    for node in list(out) if len(out) <= _ELIMINATED_UP_TO else ():
        eliminate(node)
    flows: dict[str, N] = _solve_sparse(entering, out, leaving) if out else {}
    for node, own, feeders in reversed(eliminated):
        flows[node] = sum((flows[source] * share for source, share in feeders.items()), own)
    return {node: flows[node] for node in onward}


def _solve_sparse(
    entering: Mapping[str, Any], out: Mapping[str, Mapping[str, Any]], leaving: Mapping[str, Any]
) -> dict[str, Any]:
    import numpy as np
    from scipy import sparse
    from scipy.sparse import linalg

    place = {node: index for index, node in enumerate(out)}
    total = np.array([sum(row.values(), leaving[node]) for node, row in out.items()])
    chances = np.array([chance for row in out.values() for chance in row.values()])
    targets = np.array([place[target] for row in out.values() for target in row], dtype=int)
    sources = np.repeat(np.arange(len(out)), [len(row) for row in out.values()])
    step = sparse.csr_array((chances / total[targets], (targets, sources)), shape=(len(out),) * 2)
    first = np.array([entering[node] for node in out]) / total
    system = sparse.eye_array(len(out), format="csr") - step

    # Iteration comes first: the factors of well-mixed routes are dense.
    with np.errstate(all="ignore"):
        flows = linalg.bicgstab(system, first, rtol=1e-14, maxiter=_MOST_SWEEPS)[0]
    flows = np.nan_to_num(flows, posinf=0.0).clip(min=0.0)
    for _ in range(_MOST_SWEEPS):
        before, flows = flows, first + step @ flows
        if np.allclose(before, flows, rtol=4e-15, atol=0.0):
            break
    else:
        FACTORISED.check(len(out), "Give visits in place of routes.")
        flows = linalg.splu(system.tocsc(), permc_spec="MMD_AT_PLUS_A").solve(first).clip(min=0.0)
    # Rounding in a nearly closed network scales every flow alike, and conservation undoes that.
    lost = float(flows @ np.array([leaving[node] for node in out]))
    scale = float(first @ total) / lost if lost else 1.0
    return dict(zip(out, (flows * scale).tolist(), strict=True))
