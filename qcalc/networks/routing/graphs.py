"""Searches of the links between stations or nodes."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

T = TypeVar("T")


def reachable(starts: Iterable[T], links: Mapping[T, Iterable[T]]) -> set[T]:
    """The nodes that are reachable from the starts, including the starts."""
    found = set(starts)
    waiting = list(found)
    while waiting:
        for target in links.get(waiting.pop(), ()):
            if target not in found:
                found.add(target)
                waiting.append(target)
    return found


def loop_numbers(links: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """A number for each node, which nodes share if each can reach the other.

    >>> numbers = loop_numbers({"a": ["b"], "b": ["c"], "c": ["b"]})
    >>> numbers["a"] != numbers["b"] == numbers["c"]
    True
    """
    with suppress(CycleError):  # Most networks have no loop, and SciPy is slow to import.
        return {name: place for place, name in enumerate(TopologicalSorter(links).static_order())}
    from scipy.sparse import dok_array
    from scipy.sparse.csgraph import connected_components

    places = {name: place for place, name in enumerate(links)}
    graph = dok_array((len(links), len(links)), dtype=float)
    for name, targets in links.items():
        for target in targets:
            graph[places[name], places[target]] = 1
    numbers = connected_components(graph, connection="strong")[1]
    return dict(zip(links, numbers.tolist(), strict=True))


def dijkstra(links: Mapping[str, tuple[str, str, float]], start: str, end: str) -> list[str] | None:
    """The names of the links on the shortest path between two nodes (Dijkstra, 1959).

    >>> dijkstra({"x": ("a", "c", 3.0), "y": ("a", "b", 1.0), "z": ("b", "c", 1.0)}, "a", "c")
    ['y', 'z']
    """
    leaving: dict[str, list[str]] = {}
    for name, (node, _, _) in links.items():
        leaving.setdefault(node, []).append(name)
    arrived_by: dict[str, str] = {}
    frontier = [(0.0, start, "")]
    while frontier and end not in arrived_by:
        time, node, link = heapq.heappop(frontier)
        if node not in arrived_by:
            arrived_by[node] = link
            for name in leaving.get(node, ()):
                heapq.heappush(frontier, (time + links[name][2], links[name][1], name))
    if end not in arrived_by:
        return None
    path = []
    while end != start:
        path.append(arrived_by[end])
        end = links[path[-1]][0]
    return path[::-1]
