"""Traffic curves in every layout. The same traffic is 100, 220 and 160 requests a second."""

import json
import random

import pytest

from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError
from qcalc.core.kinds import FileName
from qcalc.files.logs.request import LogRequest
from qcalc.files.traffic.reader import TrafficRequest, read_traffic

RATES, COUNTS = [100, 220, 160], [30000, 66000, 48000]
COUNTER = [1_000_000, 1_030_000, 1_096_000, 48_000]
START = 1772442000


def stamp(place):
    return (
        f"2026-03-{2 + (108 + place) // 288:02} {(108 + place) % 288 // 12:02}:{place % 12 * 5:02}"
    )


def table(header, *columns, times=None):
    rows = zip(times or map(stamp, range(len(columns[0]))), *columns, strict=True)
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def prometheus(*series):
    result = [
        {
            "metric": labels,
            "values": [[START + 300 * n, str(v)] for n, v in enumerate(values) if v is not None],
        }
        for labels, values in series
    ]
    return json.dumps({"status": "success", "data": {"resultType": "matrix", "result": result}})


def read(text, where=(), **options):
    request = TrafficRequest(LogRequest(conditions=where), **options)
    return read_traffic(FileName("t", text.encode()), request, lambda share: None)


def caveats(traffic):
    return " ".join(each for each in (*traffic.warnings, *traffic.notes) if type(each) is Caveat)


CLOUDWATCH = (
    "Id,m1\nStatusCode,Complete\nMessages,\nFull label,app/x RequestCount\nLabel,RequestCount"
)
BY_STATUS = "time,status,rps\n" + "".join(
    f"{stamp(place)},{status},{rate * share}\n"
    for status, share in ((200, 0.75), (404, 0.25))
    for place, rate in enumerate(RATES)
)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("time,requests per second", RATES), {}),
        (table("time,req/min", [60 * rate for rate in RATES]), {}),
        (table("time,Requests (k/min)", [6, 13.2, 9.6]), {}),
        (table('"Time","sum(rate(http_requests_total[5m]))"', RATES), {}),
        (table("Time,sum(rate(hits[1m])) * 60", [60 * rate for rate in RATES]), {}),
        (table("Time,increase(http_requests_total[10m])", [2 * n for n in COUNTS]), {}),
        (table("Time,web", ["100 req/s", "0.22K req/s", "160 ops/s"]), {}),
        (table("Time,rps", RATES, times=[1000 * (START + 300 * n) for n in range(3)]), {}),
        (table("time,rps", RATES[::-1], times=[stamp(2), stamp(1), stamp(0)]), {}),
        (table("time,rps", RATES, times=["23:50", "23:55", "00:00"]), {}),
        (table("t (s),rps", RATES, times=[0, 300.2, 599.9]), {}),
        (table("time,requests,latency_ms,errors", COUNTS, [3, 4, 5], [0, 1, 0]), {}),
        (table("timestamp,value", COUNTS), {"kind": "count"}),
        (table("timestamp,value", RATES), {"kind": "rate"}),
        (table("timestamp,value", COUNTER), {"kind": "counter"}),
        (table("time,http_requests_total", COUNTER), {}),
        (table("Time,pod-a,pod-d", [50, 200, 60], [50, 20, 100]), {"kind": "rate"}),
        (table("Time,a,b", RATES, [1, 2, 3]), {"kind": "rate", "where": ("series=a",)}),
        (table(CLOUDWATCH, COUNTS), {}),
        (BY_STATUS, {}),
        (json.dumps([{"time": stamp(n), "rps": rate} for n, rate in enumerate(RATES)]), {}),
        (prometheus(({}, RATES)), {}),
        (prometheus(({}, COUNTS)), {"kind": "count"}),
        (prometheus(({"pod": "a"}, [50, 200, 60]), ({"pod": "b"}, [50, 20, 100])), {}),
        (prometheus(({"pod": "a"}, RATES), ({"pod": "b"}, RATES)), {"where": ("pod=b",)}),
        (prometheus(({"__name__": "http_requests_total"}, COUNTER)), {}),
        (prometheus(({"__name__": "took_seconds_count"}, COUNTER)), {}),
        (prometheus(({"__name__": "job:requests:rate5m"}, RATES)), {}),
    ],
)
def test_the_same_traffic_in_every_layout(text, options):
    traffic = read(text, **options)
    assert (traffic.rates, traffic.step) == (pytest.approx(RATES), 300)
    assert (traffic.requests, caveats(traffic)) == (pytest.approx(144000), "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("timestamp,value", RATES), "traffic_is=rate"),
        (table("time,http_requests_total", RATES), "traffic_is=rate"),
        (table("time,requests", [1.5, 2.5, 2]), "traffic_is=rate"),
        (table("time,requests", range(100, 1100, 100)), "traffic_is=counter"),
        (prometheus(({"__name__": "queue"}, RATES)), "traffic_is=rate"),
        (prometheus(({"__name__": "a_total"}, [9000, 9100, 5000, 5100])), "not a reset to zero"),
        (
            prometheus(({"__name__": "a_total"}, COUNTER), ({"__name__": "rate"}, RATES)),
            "different kinds",
        ),
        (prometheus(), "no values"),
        (prometheus(({}, RATES))[:-9], "not a complete response"),
        (prometheus(({}, RATES)).replace("matrix", "vector"), "one instant"),
        ('{"status": "error", "errorType": "timeout", "error": "too slow"}', "too slow"),
        (table("time,GET rps,Total rps", RATES, RATES), "where=series=NAME"),
        (table("time,value,latency", RATES, RATES), "where=series=NAME"),
        (table("time,p99_ms", [9, 7, 8, 7]), "no column name looks like traffic"),
        (table("time,rps", [1, -2, 3]), "negative"),
        (table("time,rps", [1]), "only one time"),
        (table("time,rps", [0, 0]), "no traffic"),
        (table("time,rps", RATES, times=[0, 60, 120]), "no unit"),
        (table("time,rps", RATES, times=[stamp(0), stamp(0), stamp(1)]), "two values"),
        (table("time,rps", RATES, times=["09:00", "09:05", "09:12"]), "not at equal steps"),
        (table("time,rps", [1] * 4, times=[*map(stamp, (0, 1, 30, 31))]), "09:10 to 2026-03-02 11"),
    ],
)
def test_what_would_be_a_guess_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        table("time,rps", [100, 130, 190, 220], times=[*map(stamp, (0, 1, 3, 4))]),
        table("time,rps", [100, 130, "", 190, 220]),
        prometheus(({}, [100, 130, "NaN", 190, 220.0])),
        prometheus(({"pod": "a"}, [50, 80, None, 140, 170]), ({"pod": "b"}, [50] * 5)),
    ],
)
def test_a_gap_is_named_and_filled(text):
    assert read(text).rates == pytest.approx([100, 130, 160, 190, 220])
    assert "1 gap" in caveats(read(text))
    assert "09:10 to 2026-03-02 09:15" in caveats(read(text))
    assert caveats(read(text, start="09:15")) == ""


def test_a_series_that_ends_early_is_named():
    assert "{pod=b}" in caveats(read(prometheus(({"pod": "a"}, RATES), ({"pod": "b"}, [5, 5]))))


def test_only_its_rise_shows_an_unnamed_counter_and_a_ramp_is_not_one():
    totals = [10**6 + 30000 * place for place in range(8)]
    for text in (table("time,value", totals), prometheus(({}, totals))):
        assert (read(text).rates, "traffic_is" in caveats(read(text))) == ([100] * 7, True)
    ramp = list(range(100, 900, 100))
    assert read(prometheus(({}, ramp))).rates == read(table("time,rps", ramp)).rates == ramp


@pytest.mark.parametrize(
    ("start", "stop", "first", "end"),
    [
        ("2026-03-02 10:00", "11:00", 12, 24),
        ("2026-03-02 23:00", "01:00", 168, 192),
        ("2026-03-03", None, 180, 600),
        ("1h", "92min", 12, 19),
        (None, "2026-03-02T09:10", 0, 2),
    ],
)
def test_from_and_to(start, stop, first, end):
    traffic = read(table("time,rps", range(1, 601)), start=start, stop=stop)
    assert traffic.rates == list(range(first + 1, end + 1))
    assert traffic.clock.label(0) == stamp(first)
    assert len(traffic.schedule().steps) == end - first + 1


@pytest.mark.parametrize(
    ("start", "stop", "words"),
    [
        ("10:00", None, "several days"),
        ("2027-01-01", None, "select no part"),
        ("soon", None, "a time"),
    ],
)
def test_a_part_that_is_unclear_or_empty_is_refused(start, stop, words):
    with pytest.raises(InputError, match=words):
        read(table("time,rps", range(1, 601)), start=start, stop=stop)


def log(seconds):
    line = '1.2.3.4 - - [02/Mar/2026:09:{:02}:{:02} +0100] "GET / HTTP/1.1" 200 5 "-" "x" 0.020\n'
    return "".join(line.format(*divmod(int(time), 60)) for time in sorted(seconds))


def test_a_log_is_counted_on_its_own_clock():
    traffic = read(log([*(n / 2 for n in range(600)), *(300 + n / 5 for n in range(1500))]))
    assert traffic.rates == pytest.approx([2] * 5 + [5] * 5)
    assert (traffic.clock.label(0), traffic.requests) == ("2026-03-02 09:00", 2100)
    assert caveats(traffic) == ""


def test_a_hole_in_a_log_and_short_bursts_are_caveats():
    luck = random.Random(1)
    steady = [luck.uniform(0, 900) for _ in range(4500)]
    assert caveats(read(log(steady))) == ""
    holed = read(log(time for time in steady if not 300 <= time < 480))
    assert ("1 gap" in caveats(holed), min(holed.rates) > 4) == (True, True)
    assert "bursts" in caveats(read(log(time // 60 * 60 + time % 60 / 6 for time in steady)))
