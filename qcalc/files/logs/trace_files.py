"""Distributed traces as a log: a row for each request, or for each visit to a service."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import islice

from qcalc.core.errors import InputError, abridged, listing, quote
from qcalc.core.figures import counted
from qcalc.core.limits import Limit
from qcalc.files.logs.conditions import Selection
from qcalc.files.logs.format import Contents, KnownColumns
from qcalc.files.logs.parts import ROWS_IN_A_PART, part
from qcalc.files.logs.request import LogRequest
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.table import Table, name_key
from qcalc.fitting.log import Log
from qcalc.fitting.spans import NO_ROOT, Request, Span, Traces, Visit, assemble

SPANS = Limit("spans in the traces of one log", 5_000_000)

_COLUMNS = ("time", "duration_ms", "service", "entry", "endpoint", "status")
_KNOWN = KnownColumns("duration_ms", "time", unit="ms")


def _row(request: Request, visit: Visit, length: int) -> tuple[str, ...]:
    seconds, rest = divmod(visit.start, 10**9)
    status = "error" if request.failed else "ok"
    time, entry = f"{seconds}.{rest // 1000:06}", request.root.service
    return time, f"{length / 1e6:.6f}", visit.service, entry, request.endpoint, status


def _tables(source: LogFile, traces: Traces, own_times: bool) -> Iterator[Table]:
    """A row for each request or, with `own_times`, each visit. Its line is the request's number."""
    numbered = enumerate(traces.requests, 1)
    if own_times:
        whole = ((number, each) for number, each in numbered if each.whole)
        rows = ((n, _row(each, visit, visit.own)) for n, each in whole for visit in each.visits())
    else:
        rows = ((number, _row(each, each.root, each.root.length)) for number, each in numbered)
    while batch := list(islice(rows, ROWS_IN_A_PART)):
        yield part(source, _COLUMNS, [row for _, row in batch], [number for number, _ in batch])


def _broken(traces: Traces) -> Iterator[str]:
    for fault, names in traces.broken.items():
        fate = "left out" if fault == NO_ROOT else "only the root is used"
        named = abridged([*map(quote, sorted(names))], 3)
        yield f"Found {counted(len(names), 'broken trace')} with {fault} ({fate}): {named}."


class TraceFiles:
    """Collects the spans of some files, since each service may have written its own."""

    def __init__(self) -> None:
        self._spans: dict[str, list[Span]] = defaultdict(list)
        self._count = 0
        self._sources: list[LogFile] = []
        self._kinds: dict[str, None] = {}

    def add(self, source: LogFile, contents: Contents) -> None:
        for span in contents.spans or ():
            self._spans[span.trace].append(span)
            self._count += 1
        SPANS.check(self._count, "Export a shorter period.")
        self._sources.append(source)
        self._kinds[contents.description] = None

    def _notes(self, traces: Traces, has_own_times: bool) -> Iterator[str]:
        names = abridged([source.name for source in self._sources], 3)
        yield (
            f"Read {names} as {listing(self._kinds)}: {counted(self._count, 'span')} in "
            f"{counted(len(traces.requests), 'request')}. If the traces were sampled, the real "
            "rate is higher."
        )
        if traces.adopted:
            yield f"The caller of {counted(traces.adopted, 'request')} was not traced."
        if has_own_times:
            yield "A service's time is its span minus the time it waited for its calls."
        else:
            yield (
                "A request's time includes its calls. To separate them, use fit with `model=FILE`."
            )

    def log(
        self, request: LogRequest, of_rows: Callable[[LogFile, Contents, LogRequest], Log]
    ) -> Log:
        """The root spans. Choosing or grouping by `service` gives the services' own times."""
        traces, first = assemble(self._spans), self._sources[0]
        warnings = [
            *(each for source in self._sources for each in source.warnings),
            *_broken(traces),
        ]
        if not traces.requests:
            raise InputError(" ".join([f"{first.name} holds no complete request.", *warnings]))

        def rows(own_times: bool, by: tuple[str, ...]) -> Log:
            contents = Contents("", _tables(first, traces, own_times), _KNOWN)
            return of_rows(first, contents, request._replace(by=by))

        selection = Selection(request.conditions)
        is_own = "service" in map(name_key, selection.columns)
        by_service = not is_own and "service" in map(name_key, request.by)
        log = rows(is_own, () if by_service else request.by)
        kept = [] if is_own else traces.requests
        if kept and request.conditions:
            tables = map(selection.of, _tables(first, traces, False))
            kept = [traces.requests[line - 1] for table in tables for line in table.lines]
        return log._replace(
            requests=kept,
            visits=rows(True, request.by) if by_service else None,
            notes=[*self._notes(traces, is_own or by_service), *log.notes],
            warnings=list(dict.fromkeys([*warnings, *log.warnings])),
        )
