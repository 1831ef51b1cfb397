"""A network drawn in Mermaid or in Graphviz's DOT, with each station's utilization."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from qcalc.core.figures import counted, figure, percentage
from qcalc.networks.model import ONLY_CLASS, Network, Station, Visits
from qcalc.networks.routing import traffic

LANGUAGES = ("mermaid", "dot")
_DIGITS = 3


class _Node(NamedTuple):
    """A node of the diagram. `lines` is its label; `identifier` is never users' text."""

    identifier: str
    lines: tuple[str, ...]
    is_station: bool = False
    is_bottleneck: bool = False


class _Edge(NamedTuple):
    start: str
    end: str
    label: str
    is_call: bool = False


def draw(
    network: Network,
    utilizations: Mapping[str, float | None],
    bottleneck: object,
    language: str,
    mark: str,
) -> str:
    """The diagram. `mark` goes before each utilization, to show that it is approximate."""
    places = {name: f"s{place}" for place, name in enumerate(network.stations)}
    nodes: list[_Node] = []
    edges: list[_Edge] = []
    for name, station in network.stations.items():
        detail = _detail(station, f"{mark}{percentage(utilizations[name] or 0, _DIGITS)} busy")
        nodes.append(_Node(places[name], (name, detail), True, name == bottleneck))
    for place, (name, jobs) in enumerate(network.classes.items()):
        what = counted(jobs.population, "job") if jobs.population is not None else "arrivals"
        label = (what,) if name == ONLY_CLASS and len(network.classes) == 1 else (name, what)
        nodes.append(_Node(f"c{place}", label))
        edges += _edges(network, name, places, f"c{place}")
        edges += _calls(network, name, places)
    if any(edge.end == "done" for edge in edges):
        nodes.append(_Node("done", ("done",)))
    lines = _mermaid(nodes, edges) if language == "mermaid" else _dot(nodes, edges)
    return "\n".join(lines) + "\n"


def _detail(station: Station, busy: str) -> str:
    sizes = [counted(station.replicas, "replica")] if station.replicas > 1 else []
    each = (station.servers or 0) // station.replicas
    sizes += [f"{each} servers"] if each > 1 else []
    sizes += [counted(station.cores // station.replicas, "core")] if station.cores else []
    return ", ".join([*sizes, busy] if station.servers else sizes or ["delay"])


def _calls(network: Network, name: str, places: Mapping[str, str]) -> Iterator[_Edge]:
    """Each call, numbered by its stage, so that those which go at once share a number."""
    for caller, service in network.classes[name].services.items():
        for number, stage in enumerate(service.calls, 1):
            for call in stage:
                words = [name] if len(network.classes) > 1 else []
                words += [f"call {number}" if len(service.calls) > 1 else "call"]
                words += [f"{figure(float(call.times), _DIGITS)} times"] if call.times != 1 else []
                words += [percentage(float(call.chance), _DIGITS)] if call.chance != 1 else []
                yield _Edge(places[caller], places[call.to], ", ".join(words), True)


def _edges(network: Network, name: str, places: Mapping[str, str], home: str) -> Iterator[_Edge]:
    jobs = network.classes[name]
    counts = traffic.visits(jobs)
    if isinstance(jobs.itinerary, Visits):
        for station, count in counts.items():
            yield _Edge(home, places[station], counted(count, "visit", _DIGITS))
        return
    moves: dict[tuple[str | None, str | None], float] = {}
    for start, end, made in traffic.moves(jobs.itinerary, counts):
        moves[start, end] = moves.get((start, end), 0.0) + made
    for (start, end), made in moves.items():
        passing = 1.0 if start is None else float(counts[start])
        if made and passing:
            chance = figure(made / passing, _DIGITS)
            words = [name] if len(network.classes) > 1 else []
            if chance != "1":
                words.append(chance)
            last = ("done" if jobs.is_open else home) if end is None else places[end]
            yield _Edge(home if start is None else places[start], last, " ".join(words))


def _visible(text: str) -> str:
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _mermaid(nodes: list[_Node], edges: list[_Edge]) -> Iterator[str]:
    def quoted(*lines: str) -> str:
        # Mermaid reads HTML, Markdown and its own directives in labels, so signs go as codes.
        plain = (
            "".join(
                letter if letter.isalnum() or letter in " .,-/%≈" else f"#{ord(letter)};"
                for letter in _visible(line)
            ).replace("%%", "#37;#37;")
            for line in lines
        )
        return f'"{"<br>".join(plain)}"'

    yield "flowchart LR"
    for node in nodes:
        label = quoted(*node.lines)
        yield f"    {node.identifier}" + (f"[{label}]" if node.is_station else f"([{label}])")
    for edge in edges:
        arrow = ("-.->" if edge.is_call else "-->") + (edge.label and f"|{quoted(edge.label)}|")
        yield f"    {edge.start} {arrow} {edge.end}"
    for node in nodes:
        if node.is_bottleneck:
            yield f"    style {node.identifier} stroke:#c00,stroke-width:3px"


def _dot(nodes: list[_Node], edges: list[_Edge]) -> Iterator[str]:
    def quoted(*lines: str) -> str:
        escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
        return '"' + "\\n".join(_visible(line).translate(escapes) for line in lines) + '"'

    yield "digraph network {"
    yield "    rankdir=LR;"
    for node in nodes:
        shape = ", shape=box" if node.is_station else ""
        if node.is_bottleneck:
            shape += ', color="#cc0000", penwidth=3'
        yield f"    {node.identifier} [label={quoted(*node.lines)}{shape}];"
    for edge in edges:
        style = ", style=dashed" if edge.is_call else ""
        label = f" [label={quoted(edge.label)}{style}]" if edge.label else ""
        yield f"    {edge.start} -> {edge.end}{label};"
    yield "}"
