"""Joining spans into requests: trees of visits to services, each with its own time.

Hosts' clocks differ, so a call is placed by its client span, which is on the caller's clock. Of the
server span, only the length is used.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from qcalc.core.limits import Limit

NESTING = Limit("spans nested inside each other in a trace", 200)
NO_ROOT = "no root span"
_LEAST_OVERRUN = 10**6  # A millisecond.


class Role(Enum):
    """A span's part in a call. A CONSUMER is work that its parent did not wait for."""

    INTERNAL, SERVER, CLIENT, CONSUMER = range(4)


class Span(NamedTuple):
    """One span, with times in nanoseconds; its `start` is None if they are missing or invalid.

    `parent` is empty at a root. `peer` names what a client span called.
    """

    trace: str
    id: str
    parent: str
    service: str
    name: str
    role: Role
    start: int | None
    length: int
    peer: str = ""
    failed: bool = False


class Wait(NamedTuple):
    """A call, from when to when the caller waited for it. `clock` is the service that timed it."""

    start: int
    end: int
    callee: "Visit"
    clock: str


class Visit(NamedTuple):
    """A service's handling of one request or call. `calls` are in order of their start."""

    service: str
    start: int
    length: int
    calls: Sequence[Wait] = ()

    @property
    def own(self) -> int:
        """Its length, less the time in which it waited for any call."""
        waited, reached = 0, self.start
        for start, end, *_ in self.calls:
            waited += max(0, end - max(start, reached))
            reached = max(reached, end)
        return self.length - waited

    def descendants(self) -> Iterator["Visit"]:
        """This visit, and every one that it leads to."""
        waiting = [self]
        while waiting:
            yield (visit := waiting.pop())
            waiting += (call.callee for call in reversed(visit.calls))


class Request(NamedTuple):
    """A root span. `background` is the work that it set off and did not wait for.

    If its trace is not `whole`, only the root's start and length can be trusted.
    """

    root: Visit
    endpoint: str
    failed: bool
    whole: bool
    background: Sequence[Visit] = ()

    def visits(self) -> Iterator[Visit]:
        return (each for top in (self.root, *self.background) for each in top.descendants())


@dataclass
class Traces:
    """The requests in some spans, in order of arrival, and the ids of broken traces by fault."""

    requests: list[Request] = field(default_factory=list)
    broken: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    adopted: int = 0
    """The requests whose root has a parent that was not traced."""


class _Tree:
    """The spans of one trace, each with its children."""

    def __init__(self, spans: Iterable[Span]) -> None:
        # In Zipkin a client and its server may share an id. Any other repeat is the same span.
        by_id: dict[str, dict[bool, Span]] = defaultdict(dict)
        for span in sorted(spans, key=lambda span: span.start is None):
            if span.start is not None or span.id not in by_id:  # Late tags come with no times.
                by_id[span.id].setdefault(span.role is Role.SERVER, span)
        self.spans = [span for halves in by_id.values() for span in halves.values()]
        self.children: dict[tuple[str, Role], list[Span]] = defaultdict(list)
        self.roots: list[Span] = []
        self.orphans: list[Span] = []
        self.background: list[Visit] = []
        self.reached = 0
        for span in self.spans:
            if span.role is Role.SERVER and (client := by_id[span.id].get(False)):
                self.children[client.id, client.role].append(span)
            elif halves := by_id.get(span.parent, {}):
                parent = _parent(span, halves)
                self.children[parent.id, parent.role].append(span)
            else:
                (self.orphans if span.parent else self.roots).append(span)

    def visit(self, span: Span, depth: int = 0) -> Visit:
        """The visit that starts with a span."""
        start, end = span.start or 0, (span.start or 0) + span.length
        calls = self._calls_under(span, span.service, depth)
        if span.role is Role.CLIENT:  # A root, as a load generator's is.
            calls = _as_one_call(span, calls) if calls else []
        inside = []
        for call in calls:
            if _outlasts(call, span):
                self.background.append(call.callee)
            else:
                inside.append(_moved_inside(call, start, end))
        return Visit(span.service, start, span.length, sorted(inside, key=lambda call: call[:2]))

    def _calls_under(self, span: Span, service: str, depth: int) -> list[Wait]:
        NESTING.check(depth, "Flatten the instrumentation.")
        self.reached += 1
        calls: list[Wait] = []
        for child in self.children.get((span.id, span.role), ()):
            if child.role is Role.CONSUMER:
                self.background.append(self.visit(child, depth + 1))
            elif child.role is Role.CLIENT:
                calls += _as_one_call(child, self._calls_under(child, service, depth + 1))
            elif child.service != service or (child.role, span.role) == (Role.SERVER, Role.CLIENT):
                callee = self.visit(child, depth + 1)
                calls.append(
                    Wait(callee.start, callee.start + callee.length, callee, child.service)
                )
            else:
                calls += self._calls_under(child, service, depth + 1)
        return calls


def _parent(span: Span, halves: dict[bool, Span]) -> Span:
    """Of a client and a server with one id, that in the span's service, or else the server."""
    return max(
        halves.values(), key=lambda each: (each.service == span.service, each.role is Role.SERVER)
    )


def _as_one_call(client: Span, inner: list[Wait]) -> list[Wait]:
    """A client span and the one call under it are one. With none, its peer was not traced."""
    start, end = client.start or 0, (client.start or 0) + client.length
    if len(inner) > 1:
        return [_moved_inside(call, start, end) for call in inner]
    callee = inner[0].callee if inner else Visit(client.peer or client.name, start, client.length)
    return [Wait(start, end, callee, client.service)]


def _outlasts(call: Wait, caller: Span) -> bool:
    """Whether a call went on well after its caller had ended, by more than skew can explain."""
    length = call.end - call.start
    end = call.end if call.clock == caller.service else (caller.start or 0) + length
    return end - (caller.start or 0) - caller.length > max(_LEAST_OVERRUN, length // 10)


def _moved_inside(call: Wait, start: int, end: int) -> Wait:
    """A call within the span that waited for it. Any part outside is put down to clock skew."""
    length = min(call.end - call.start, end - start)
    first = min(max(call.start, start), end - length)
    return (
        call
        if (first, first + length) == call[:2]
        else call._replace(start=first, end=first + length)
    )


def _add(traces: Traces, name: str, tree: _Tree, roots: Sequence[Span]) -> None:
    found = []
    for root in (root for root in roots if root.start is not None):
        tree.background = []
        found.append(Request(tree.visit(root), root.name, root.failed, True, tree.background))
    fault = ""
    if any(span.start is None for span in tree.spans):
        fault = "a span with no valid times"
    elif tree.reached < len(tree.spans):
        fault = "a missing span" if roots else NO_ROOT
    if fault:
        traces.broken[fault].append(name)
    traces.requests += [each._replace(whole=False) for each in found] if fault else found


def assemble(spans: dict[str, list[Span]]) -> Traces:
    """The requests in some spans, which are given by trace and are used up.

    A trace with no root still counts if it has one top span, at a service that nothing is seen to
    call. Its caller, such as a load balancer, was then not traced.
    """
    traces, rootless, called = Traces(), {}, set[str]()
    while spans:
        name, own = spans.popitem()
        tree = _Tree(own)
        services = {span.id: span.service for span in own if span.role is not Role.SERVER}
        services |= {span.id: span.service for span in own if span.role is Role.SERVER}
        called.update(s.service for s in own if services.get(s.parent, s.service) != s.service)
        if tree.roots:
            _add(traces, name, tree, tree.roots)
        else:
            rootless[name] = tree
    for name, tree in rootless.items():
        tops = tree.orphans
        is_entry = (
            len(tops) == 1 and tops[0].role is not Role.CLIENT and tops[0].service not in called
        )
        traces.adopted += is_entry
        _add(traces, name, tree, tops if is_entry else ())
    traces.requests.sort(key=lambda request: request.root.start)
    return traces
