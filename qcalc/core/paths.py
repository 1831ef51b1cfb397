"""Finding a value in a result by its path: `stations.db.utilization` or `db.utilization`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from qcalc.core import measures
from qcalc.core.errors import InputError, listing, quote, suggestion
from qcalc.core.measures import Dimension, Measure

if TYPE_CHECKING:
    from qcalc.core.result import Result

_UNNAMED = measures.text("", "")
_SYNONYMS = {"agents": "servers", "trunks": "servers", "servers": "trunks"}  # As in the options.
_MOST_SUGGESTED = 2000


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
    """Each reading of the path, with its matches. Names may hold dots, so all cuts are tried."""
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


def search(result: Result, path: str) -> list[Found]:
    """What a path addresses, if anything: among measures, then what was solved, then inputs."""
    solved = {result.solution.measure: result.solution.value} if result.solution else {}
    others: dict[str, object] = {measures.SOLVED: solved, measures.INPUTS: result.inputs}
    others |= {"method": result.method, "approximate": [*result.approximate]}
    others |= {"warnings": [*result.warnings]}
    if result.solution and result.solution.other_end is not None:
        others["other_end"] = {result.solution.measure: result.solution.other_end}
    respelled = re.sub(r"(p\d+)\.(\d)", r"\1_\2", path.replace("-", "_"))
    for spelling in dict.fromkeys([path, _SYNONYMS.get(path, respelled)]):
        for tree in (result.values, solved, result.inputs, others):
            readings = _walk(Found("", _UNNAMED, tree), spelling)
            if len(readings) > 1:
                full = listing((reading[0].path for reading in readings), "or")
                raise InputError(f"{quote(path)} is ambiguous. Write {full}.")
            if readings:
                return readings[0]
    return []


def find(result: Result, path: str) -> list[Found]:
    """What a path addresses; a `*` in it stands for every row."""
    if matches := search(result, path):
        return matches
    hint = _why_absent(result, path) or suggestion(path, _known_paths(result))
    raise MissingPathError(f"This result has no {quote(path)}. {hint}")


def find_one(result: Result, path: str) -> Found:
    """What a path addresses, with the matches of a `*` gathered into a list."""
    matches = find(result, path)
    if "*" not in path.split("."):
        return matches[0]
    return Found(path, matches[0].measure, [match.value for match in matches])


def _why_absent(result: Result, path: str) -> str:
    if result.solution and path.startswith(f"{measures.SOLVED}."):
        return f"It has the name given to --solve: {measures.SOLVED}.{result.solution.measure}."
    untimed = measures.LOAD in result.inputs and measures.SERVICE_TIME not in result.inputs
    if untimed and re.match(r"mean_wait|mean_response|wait_p|response_p|throughput", path):
        return "A load alone gives no times or rates. Add --service-time."
    needs = {
        str(measures.SERVICE_LEVEL): "--within",
        str(measures.P_AT_LEAST): "--at-least",
    }
    return f"It needs {needs[path]}, where the command has it." if path in needs else ""


def _known_paths(result: Result) -> Iterator[str]:
    found = [
        leaf.path for leaf, _ in zip(leaves(result.values), range(_MOST_SUGGESTED), strict=False)
    ]
    yield from found
    yield from (path.partition(".")[2] for path in found if path.count(".") > 1)
