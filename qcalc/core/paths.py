"""Finding a value in a result by its path: `stations.db.utilization` or `db.utilization`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from qcalc.core import measures
from qcalc.core.errors import InputError, listing, quote
from qcalc.core.measures import Dimension, Measure

_UNNAMED = measures.text("", "")
_SYNONYMS = {
    "agents": "servers",
    "workers": "servers",
    "trunks": "servers",
    "servers": "trunks",
}  # As in the options.
_SYMBOLS = {
    "L": measures.MEAN_IN_SYSTEM,
    "Ls": measures.MEAN_IN_SYSTEM,
    "Lq": measures.MEAN_IN_QUEUE,
    "W": measures.MEAN_RESPONSE,
    "Ws": measures.MEAN_RESPONSE,
    "Wq": measures.MEAN_WAIT,
    "P0": measures.P_EMPTY,
    "rho": measures.UTILIZATION,
    "ρ": measures.UTILIZATION,
    "lambda": measures.ARRIVAL_RATE,
    "mu": measures.SERVICE_RATE,
}
_MOST_SUGGESTED = 2000
BRANCHES = frozenset([dict, list, tuple])


class Found(NamedTuple):
    """A value with its full path, and the measure that gives it a dimension."""

    path: str
    measure: Measure
    value: Any


class MissingPathError(InputError):
    """The result has nothing at a path."""


def _child(parent: Found, key: object, value: object) -> Found:
    path = f"{parent.path}.{key}" if parent.path else str(key)
    return Found(path, key if isinstance(key, Measure) else parent.measure, value)


def _children(parent: Found) -> Iterator[Found]:
    node = parent.value
    pairs = node.items() if isinstance(node, Mapping) else enumerate(node)
    return (_child(parent, key, value) for key, value in pairs)


def is_branch(value: object) -> bool:
    """Whether a value holds other values."""
    return isinstance(value, dict | list | tuple)


def leaves(node: object, measure: Measure = _UNNAMED, path: str = "") -> Iterator[Found]:
    """Every single value under a node, in order."""
    for child in _children(Found(path, measure, node)):
        if is_branch(child.value):
            yield from leaves(child.value, child.measure, child.path)
        else:
            yield child


@lru_cache(maxsize=256)
def _prefixed(prefix: str, *keys: object) -> list[str]:
    """Cached, since every row of a table has the same paths."""
    return [f"{prefix}{key}" for key in keys]


def flatten(tree: Any, prefix: str = "") -> dict[str, Any]:
    """Every single value of a tree, by its path."""
    keys, values = (tree, tree.values()) if isinstance(tree, dict) else (range(len(tree)), tree)
    pairs = zip(_prefixed(prefix, *keys), values, strict=True)
    if BRANCHES.isdisjoint(map(type, values)):
        return dict(pairs)
    record = {}
    for path, value in pairs:
        if type(value) in BRANCHES:
            record.update(flatten(value, path + "."))
        else:
            record[path] = value
    return record


def _step(parent: Found, name: str) -> list[Found]:
    node = parent.value
    if name == "*":
        return list(_children(parent))
    if isinstance(node, Mapping):
        return [_child(parent, key, node[key]) for key in node if key == name]
    if name.isascii() and name.isdigit() and len(name) < 12 and int(name) < len(node):
        return [_child(parent, int(name), node[int(name)])]
    return []


def _walk(parent: Found, path: str) -> list[list[Found]]:
    """The matches for each way to parse a path. Names may hold dots, so every split is tried."""
    if not is_branch(parent.value):
        return []
    if whole := _step(parent, path):
        return [whole]
    for cut in re.finditer(r"\.", path):
        children = _step(parent, path[: cut.start()])
        below = [_walk(child, path[cut.end() :]) for child in children]
        if len(below) == 1 and below[0]:
            return below[0]
        if matches := [found for readings in below for each in readings for found in each]:
            return [matches]
    if not isinstance(parent.value, Mapping):
        return []
    named_rows = (child for child in _children(parent) if _is_named_rows(child))
    return [reading for rows in named_rows for reading in _walk(rows, path)]


def _is_named_rows(found: Found) -> bool:
    return (
        found.measure.dimension is Dimension.GROUP
        and found.path.endswith(found.measure)
        and isinstance(found.value, Mapping)
        and not any(isinstance(key, Measure) for key in found.value)
    )


def full_name(path: str) -> str:
    """A path with a textbook's symbol for its measure spelled out.

    >>> full_name("db.Wq"), full_name("confidence.L.high")
    ('db.mean_wait', 'confidence.mean_in_system.high')
    """
    steps = path.split(".")
    place = -2 if len(steps) > 2 and steps[-1] in ("low", "high") else -1
    name = steps[place]
    is_percentile = name[:1] == "p" and name[1:].replace("_", "").isdecimal()
    steps[place] = f"response_{name}" if is_percentile else _SYMBOLS.get(name, name)
    return ".".join(steps)


def search(trees: Sequence[Mapping[str, object]], path: str) -> list[Found]:
    """What a path addresses in the first of the trees that has it, if any does."""
    respelled = re.sub(r"(p\d+)\.(\d)", r"\1_\2", path.replace("-", "_"))
    spellings = [path, _SYNONYMS.get(path, respelled), full_name(path), full_name(respelled)]
    for spelling in dict.fromkeys(spellings):
        for tree in trees:
            readings = _walk(Found("", _UNNAMED, tree), spelling)
            if len(readings) > 1:
                full = listing((reading[0].path for reading in readings), "or")
                raise InputError(f"{quote(path)} is ambiguous. Write {full}.")
            if readings:
                return readings[0]
    return []


def known_paths(values: object) -> Iterator[str]:
    """Paths to suggest, in full and without their first step."""
    found = [leaf.path for leaf, _ in zip(leaves(values), range(_MOST_SUGGESTED), strict=False)]
    yield from found
    yield from (path.partition(".")[2] for path in found if path.count(".") > 1)
