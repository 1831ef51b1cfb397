"""Distributed traces in three formats, as a log and as a model."""

import json
import random
import tomllib
from itertools import count
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.support import answer, qcalc, refusal

pytestmark = pytest.mark.usefixtures("folder")
EPOCH = 1_772_442_000_000_000
IDS = count(1)


class Span(NamedTuple):
    """Times are in ms from the start of the trace."""

    service: str
    start: float
    length: float
    kind: str = "server"
    children: tuple = ()
    peer: str = ""


def call(service, start, length, skew=0, children=()):
    """A client span, and a server span that is 1 ms shorter and on its own clock."""
    server = Span(service, start + 0.5 + skew, length - 1, children=children)
    return Span("", start, length, "client", (server,))


def flat(roots):
    """Rows of trace, id, parent, service, kind, start, length and peer. Roots are 1 s apart."""

    def walk(trace, span, parent, service):
        own, service = f"{next(IDS):016x}", span.service or service
        start = EPOCH + (trace - 1) * 10**6 + round(span.start * 1000)
        yield (
            f"{trace:032x}",
            own,
            parent,
            service,
            span.kind,
            start,
            round(span.length * 1000),
            span.peer,
        )
        for child in span.children:
            yield from walk(trace, child, own, service)

    return [row for trace, root in enumerate(roots, 1) for row in walk(trace, root, "", "")]


def zipkin(rows):
    return json.dumps([
        {"traceId": trace, "id": own, "name": "get", "timestamp": start, "duration": length,
         "localEndpoint": {"serviceName": service}, "remoteEndpoint": {"serviceName": peer}}
        | ({"parentId": parent} if parent else {}) | ({"kind": kind.upper()} if kind else {})
        for trace, own, parent, service, kind, start, length, peer in rows
    ], indent=1)  # fmt: skip


def jaeger(rows):
    traces = {}
    for trace, own, parent, service, kind, start, length, peer in rows:
        found = traces.setdefault(trace, {"traceID": trace, "spans": [], "processes": {}})
        found["processes"][f"p{service}"] = {"serviceName": service}
        found["spans"].append(
            {
                "traceID": trace,
                "spanID": own.lstrip("0"),
                "operationName": "get",
                "startTime": start,
                "duration": length,
                "processID": f"p{service}",
                "references": [{"refType": "CHILD_OF", "traceID": trace, "spanID": parent}]
                * bool(parent),
                "tags": [
                    {"key": "span.kind", "value": kind},
                    {"key": "peer.service", "value": peer},
                ],
            }
        )
    return json.dumps({"data": list(traces.values())})


def otlp(rows):
    def texts(**pairs):
        return [
            {"key": key.replace("_", "."), "value": {"stringValue": pairs[key]}} for key in pairs
        ]

    kinds = {"": 1, "server": 2, "client": 3, "producer": 4, "consumer": 5}
    return "\n".join(
        json.dumps({"resourceSpans": [{
            "resource": {"attributes": texts(service_name=service)},
            "scopeSpans": [{"spans": [{
                "traceId": trace, "spanId": own.upper(), "parentSpanId": parent, "name": "get",
                "kind": kinds[kind], "attributes": texts(db_system=peer),
                "links": [{"traceId": "ab", "spanId": "cd"}],
                "startTimeUnixNano": str(start * 1000), "endTimeUnixNano": (start + length) * 1000,
            }]}],
        }]})
        for trace, own, parent, service, kind, start, length, peer in rows
    )  # fmt: skip


def shop(number, skew=0):
    """auth, then stock with price, 1 or 3 queries, and mail for one in four. Its own time is 20."""
    queries = [Span("", 50 + 4 * n, 4, "client", peer="pg") for n in range(1 + 2 * (number % 2))]
    end = 50 + 4 * len(queries)
    mail = [call("mail", end, 6)] * (number % 4 == 0)
    inner = Span("", 50, end - 50, "", tuple(queries))
    calls = call("auth", 10, 10, skew), call("stock", 20, 30, -skew), call("price", 21, 11), inner
    return Span("shop", 0, end + 6 * len(mail) + 10, children=(*calls, *mail))


def modelled(rows, form=zipkin):
    Path("t.json").write_text(form(rows))
    found = answer("fit t.json --model m.toml")
    return tomllib.loads(Path("m.toml").read_text())["stations"], " ".join(found["warnings"])


@pytest.mark.parametrize("form", [zipkin, jaeger, otlp])
def test_roots_are_the_requests_and_services_have_their_own_times(form):
    rows = flat(shop(number, skew=500) for number in range(40))
    random.Random(1).shuffle(rows)
    Path("t.json").write_text(form(rows))
    found = answer("fit t.json --by service")
    assert (found["service"]["count"], found["arrivals"]["rate"]) == (40, pytest.approx(1))
    assert found["service"]["mean"] == pytest.approx(0.0695)
    own = {
        name: (row["count"], round(1000 * row["mean"], 6)) for name, row in found["groups"].items()
    }
    assert own == {
        "shop": (40, 20), "auth": (40, 9), "stock": (40, 29), "price": (40, 10),
        "pg": (80, 4), "mail": (10, 5),
    }  # fmt: skip
    assert "sampled" in found["notes"][0]
    assert answer("dist empirical:t.json,where=service=pg")["mean"] == pytest.approx(0.004)


@pytest.mark.parametrize("form", [zipkin, jaeger, otlp])
def test_the_model_has_the_order_overlap_counts_and_chances(form):
    stations, warnings = modelled(flat(shop(number, skew=500) for number in range(40)), form)
    assert stations["shop"] == {
        "arrival_rate": "1/s",
        "service": "deterministic:mean=20ms",
        "servers": "infinite",
        "calls": [
            "auth",
            ["stock", "price"],
            {"to": "pg", "times": 2},
            {"to": "mail", "chance": 0.25},
        ],
    }
    assert stations["auth"]["propagation"] == "1ms"
    assert "unlike" not in warnings
    assert answer("network m.toml")["mean_response"] == pytest.approx(0.0695, rel=0.01)


def test_each_service_may_write_its_own_file():
    rows = flat(map(shop, range(8)))
    Path("a.json").write_text(otlp(row for row in rows if row[3] == "shop"))
    Path("b.json").write_text(zipkin(row for row in rows if row[3] != "shop"))
    found = answer("fit a.json b.json --by service")
    assert (found["groups"]["stock"]["count"], found["warnings"]) == (8, [])
    Path("c.csv").write_text("duration_ms\n5\n")
    assert "cannot be joined" in refusal("fit a.json c.csv")


def test_a_zipkin_client_and_server_that_share_an_id_are_one_call():
    root, client, server, query = flat(
        [
            Span(
                "a",
                0,
                50,
                children=(call("b", 5, 31, children=(Span("", 9, 10, "client", peer="c"),)),),
            )
        ]
    )
    shared = (server[0], client[1], client[2], *server[3:])
    stations, _ = modelled([root, client, shared, shared, (*query[:2], client[1], *query[3:])])
    assert [(each["service"][19:], each.get("calls")) for each in stations.values()] == [
        ("19ms", ["b"]), ("20ms", ["c"]), ("10ms", None),
    ]  # fmt: skip


def test_broken_traces_are_named_and_counted():
    rows = flat(map(shop, range(6)))
    first = {row[0]: place for place, row in reversed(list(enumerate(rows)))}
    traces = sorted(first)
    rows[first[traces[2]] + 1] = (*rows[first[traces[2]] + 1][:6], -5, "")
    del rows[first[traces[1]] + 1], rows[first[traces[0]]]
    stations, warnings = modelled(rows)
    for trace, fault in zip(
        traces, ("no root span", "a missing span", "a span with no valid"), strict=False
    ):
        assert f"1 broken trace with {fault}" in warnings
        assert trace[-20:] in warnings
    assert stations["shop"]["service"] == "deterministic:mean=20ms"
    assert answer("fit t.json")["service"]["count"] == 5


def test_a_caller_that_was_not_traced_breaks_nothing():
    rows = [(*row[:2], row[2] or "ff", *row[3:]) for row in flat(map(shop, range(6)))]
    assert "broken" not in modelled(rows)[1]


def test_spans_that_are_each_others_parents_are_broken():
    one, other = flat([Span("a", 0, 5, children=(Span("b", 1, 2),))])
    Path("t.json").write_text(zipkin([(*one[:2], other[1], *one[3:]), other]))
    assert "no root span" in refusal("fit t.json")


def test_a_callback_gets_a_station_of_its_own():
    root = Span("a", 0, 50, children=(call("b", 5, 30, children=(call("a", 9, 10),)),))
    stations, warnings = modelled(flat([root] * 2))
    assert (stations["b"]["calls"], "cycle" in warnings) == (["a (2)"], True)


def test_tags_that_come_late_break_nothing():
    spans = json.loads(zipkin(flat([shop(1)] * 2)))
    late = [{"traceId": each["traceId"], "id": each["id"], "tags": {"a": "b"}} for each in spans]
    Path("t.json").write_text(json.dumps([late, spans]))
    assert not answer("fit t.json")["warnings"]


@pytest.mark.parametrize(
    "sent",
    [
        Span("", 5, 1, "producer", (Span("worker", 400, 300, "consumer"),)),
        call("worker", 8, 5),
        Span("worker", 2, 300),
    ],
    ids=["a message", "a call that ends later", "a longer span"],
)
def test_work_that_nobody_waits_for_is_a_second_class(sent):
    stations, _ = modelled(flat([Span("api", 0, 10, children=(sent,))] * 3))
    assert stations["worker"]["arrival_rate"] == {"background": "1/s"}
    assert answer("network m.toml")["classes"]["requests"]["mean_response"] == pytest.approx(0.01)


@pytest.mark.parametrize(
    "name", ['x"]\nservers = 1 #', "a.b\\c", "\x1b[31mred", "\ud800", "ünï 😀"]
)
def test_names_stay_text(name):
    stations, _ = modelled(flat([Span("api", 0, 10, children=(call(name, 1, 5),))] * 2))
    assert list(stations) == ["api", name.replace("\ud800", "?")]
    assert "\x1b" not in Path("m.toml").read_text()
    assert qcalc("network m.toml --customers 1000").status == 0


def test_spans_that_include_queueing_are_warned_of():
    def warnings(queues):
        luck, now, free, roots = random.Random(1), 0, 0, []
        for trace in range(1500):
            now += luck.expovariate(1 / 10)
            free = (max(free, now) if queues else now) + luck.expovariate(1 / 7)
            roots.append(Span("api", now - 1000 * trace, free - now))
        return modelled(flat(roots))[1]

    assert "seem to include queueing" in warnings(True)
    assert not warnings(False)


def test_a_model_that_is_unlike_its_traces_says_so():
    # The model makes the five rare calls independently, and so hardly ever all together.
    slow = Span("api", 0, 501, children=tuple(call(f"s{n}", 100 * n, 100) for n in range(5)))
    _, warnings = modelled(flat(slow if n % 30 == 0 else Span("api", 0, 1) for n in range(600)))
    assert "its response_p99" in warnings


def test_where_chooses_the_requests_of_the_model():
    Path("t.json").write_text(otlp(flat([shop(1), Span("admin", 0, 5)] * 3)))
    answer("fit t.json --where entry=admin --model m.toml")
    assert list(tomllib.loads(Path("m.toml").read_text())["stations"]) == ["admin"]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (zipkin(flat([shop(1)]))[:-40], "", "cut short"),
        (jaeger(flat([shop(1)])).replace('"pshop": ', '"x": '), "", "not valid Jaeger"),
        ('[{"traceId": "1", "id": "1", "binaryAnnotations": []}]', "", "v1"),
        ("duration_ms\n5\n6\n", "--model m.toml", "needs whole requests"),
        (zipkin(flat([shop(1)])), "--model t.json", "is an input"),
    ],
    ids=["cut", "no process", "v1", "no traces", "over its input"],
)
def test_refusals(text, options, words):
    Path("t.json").write_text(text)
    assert words in refusal(f"fit t.json {options}")
    assert not Path("m.toml").exists()


def test_a_last_line_that_is_still_being_written_is_left_out():
    Path("t.json").write_text(otlp(flat([Span("api", 0, 5)] * 4))[:-30])
    found = answer("fit t.json")
    assert (found["service"]["count"], "cut short" in found["warnings"][0]) == (3, True)
