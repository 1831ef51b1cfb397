"""The same three requests as each tool writes them: their units, and their start or end stamps."""

import gzip
import json
import re
from datetime import UTC, datetime

import numpy as np
import pytest

from qcalc.core.errors import InputError, LimitError
from qcalc.files.logs import source
from qcalc.files.logs.reader import read_log
from qcalc.files.logs.request import LogRequest

TEN = 1_773_050_400  # 2026-03-09 10:00 UTC
REQUESTS = [(TEN, 2000, 200, "/a"), (TEN + 7, 3000, 503, "/b"), (TEN + 11, 1000, 200, "/a")]
"""The start, the milliseconds taken, the status and the endpoint."""


class Times:
    def __init__(self, seconds):
        moment = datetime.fromtimestamp(seconds, UTC)
        self.s, self.ms = int(seconds), int(seconds * 1000)
        self.iso = f"{moment:%Y-%m-%dT%H:%M:%S.%f}Z"
        self.day = f"{moment:%Y-%m-%d %H:%M:%S}"
        self.clf = f"{moment:%d/%b/%Y:%H:%M:%S}"


def written(template, header="", requests=REQUESTS):
    lines = [header] * bool(header)
    for start, ms, status, path in requests:
        fields = {"start": Times(start), "end": Times(start + ms / 1000), "ms": ms, "path": path}
        fields |= {
            "s": f"{ms / 1000:.3f}",
            "total": ms + 40,
            "less": ms - 1,
            "whole": ms // 1000,
            "status": status,
        }
        result = "OK\t " if status < 500 else f"KO\tstatus.find.is(200), but found {status}"
        lines.append(template.format(**fields, result=result).replace("<", "{").replace(">", "}"))
    return "\n".join(lines) + "\n"


COMMON = '192.0.2.7 - bo b [{end.clf} +0000] "GET {path}?q=1 HTTP/1.1" {status} 5'
COMBINED = COMMON + r' "-" "say \"7.5\" 12"'
NGINX = COMBINED + " {s}"
APACHE = COMBINED.replace("end.", "start.") + " {ms}000"
BALANCER = 'app/x 192.0.2.7:28 10.0.0.1:80 0.001 {s} 0.002 {status} {status} 3 4 "GET https://x:443{path} HTTP/1.1" "c" - -'  # noqa: E501
ENVOY = '[{start.iso}] "GET {path}?q HTTP/2" {status} - %s0 512 {ms} 7 "-" "a b" "id" "x" "x:80"'
W3C = "date time cs-method cs-uri-stem sc-status time-taken"
K6_POINT = '<"type":"Point","metric":"http_req_%s","data":<"time":"{end.iso}","value":%s,"tags":<"status":"{status}","name":"http://x{path}">>>'
LOGS = {
    "nginx": written(NGINX),
    "nginx, more fields": written(COMBINED + ' "10.0.0.1, 10.0.0.2" {s} 0.004, 0.005 .'),
    "nginx, upstream first": written(COMBINED + " 1.3 0.004 {s}"),
    "nginx, rt=": written(COMBINED + ' uct="0.001" rt={s} urt="0.5"'),
    "nginx, $msec": written(
        COMBINED.replace("{end.clf}", "01/Jan/2026:00:00:00") + " {end.s}.000 {s}"
    ),
    "apache": written(APACHE),
    "apache, common": written("shop:443 " + COMMON.replace("end.", "start.") + " {ms}000"),
    "haproxy": written(
        "Mar  9 10:00:00 edge haproxy[8]: 192.0.2.7:380 [{start.clf}.000] web~ app/s1 "
        '0/40/0/7/{total} {status} 5 - - ---- 3/3/2/1/0 0/0 <x> "GET {path} HTTP/1.1"',
        "Mar  9 09:00:00 edge haproxy[8]: Proxy web started.",
    ),
    "alb": written("h2 {end.iso} " + BALANCER + ' - "Root=1" "x" "-" 0 {start.iso} "forward"'),
    "alb, early": written("https {end.iso} " + BALANCER),
    "alb, classic": written("{start.iso} " + BALANCER),
    "haproxy, clf": written(
        '192.0.2.7 - - [{start.clf} +0000] "GET {path} HTTP/1.1" {status} 5 "" "" 4264 0 "web" '
        '"app" "s1" 0 40 0 7 {total} ---- 1 1 0 0 0 0 0 "" "" ',
        "192.0.2.7:541 [09/Mar/2026:10:00:00.707] web/1: SSL handshake failure",
    ),
    "traefik": written(COMBINED.replace("end.", "start.") + ' 20001 "r@file" "http://x:80" {ms}ms'),
    "traefik, json": written(
        '<"DownstreamStatus":{status},"Duration":{ms}000000,"OriginDuration":7,"RequestCount":9,'
        '"RequestPath":"{path}?q","StartUTC":"{start.iso}","time":"{end.iso}">',
        '{"level":"info","msg":"Starting","time":"2026-03-09T09:00:00Z"}',
    ),
    "envoy": written(ENVOY % "", "[2026-03-09 09:00:00.000][1][info][main] starting"),
    "envoy, istio": written(
        ENVOY % 'via_upstream - "-" '
        + " inbound|80|| 127.0.0.6:4 10.0.0.1:80 10.0.0.2:5 - default",
        '[2026-03-09T09:00:00.000Z] "- - -" 0 - - - "-" 9 9 600000 - "-" "-" "-" "-" "x:5432"',
    ),
    "envoy, json": written(
        '<"start_time":"{start.iso}","path":"{path}","response_code":{status},"duration":{ms},'
        '"upstream_service_time":"7">'
    ),
    "ingress-nginx": written(
        COMBINED + " 431 {s} [web-80] [] 10.0.0.1:80, 10.0.0.2:80 0, 5 9.000, 0.004 502, 200 f3a",
        "I0309 09:00:00.000000       7 controller.go:190] reloading",
    ),
    "w3c": written(
        "{end.day} GET {path} {status} {ms}",
        "#Software: Microsoft Internet Information Services 10.0\n#Fields: " + W3C,
    ),
    "w3c, cloudfront": written(
        "{end.day} GET {path} {status} {s} AAA1", f"#Version: 1.0\n#Fields: {W3C} x-edge-location"
    )
    .replace(" GET ", "\tGET\t")
    .replace("09 10", "09\t10")
    .replace(" AAA", "\tAAA")
    .replace(" 200 ", "\t200\t")
    .replace(" 503 ", "\t503\t"),
    "cloudflare": written(
        '<"ClientRequestURI":"{path}","EdgeStartTimestamp":{start.ms}000000,"EdgeTimeToFirstByteMs"'
        ':7,"EdgeEndTimestamp":{end.ms}000000,"EdgeResponseStatus":{status}>'
    ),
    "vegeta, csv": written("{start.ms}000000,{status},{ms}000000,0,5,,b2s=,,0,GET,http://x{path},"),
    "nginx, compose": written("web-1  | " + NGINX),
    "nginx, compose with times": written("web  | 2026-03-09T10:00:00.123456789Z " + NGINX),
    "nginx, containerd": written("2026-03-09T10:00:00.12345678+01:00 stdout F " + NGINX),
    "nginx, kubectl": written("[pod/web-7d/nginx] " + NGINX),
    "nginx, docker": "".join(
        json.dumps({"log": line, "stream": "stdout", "time": "x"}, separators=",:") + "\n"
        for line in written(NGINX).splitlines(keepends=True)
    ),
    "apache, %T and %D": written(COMBINED.replace("end.", "start.") + " {whole} {ms}000"),
    "json, inside an object": json.dumps(
        {
            "total_count": 3,
            "data": {
                "jobs": [
                    {"ts": at, "ms": ms, "code": code, "path": path, "steps": [{"n": 1}]}
                    for at, ms, code, path in REQUESTS
                ]
            },
        }
    ),
    "jmeter, sub-samples": written(
        "{start.ms},{ms},{path},{status},t 1-1\n{start.ms},20,{path}-0,302,t 1-1",
        "timeStamp,elapsed,label,responseCode,threadName",
    ),
    "jmeter": written(
        '{start.ms},{ms},{path},{status},"two\nlines",7',
        "timeStamp,elapsed,label,responseCode,responseMessage,Latency",
    ),
    "jmeter, tabs": written(
        "{start.ms}\t{ms}\t{path}\t{status}", "timeStamp\telapsed\tlabel\tresponseCode"
    ),
    "jmeter, resaved": written(
        "{start.ms};{ms};{path};{status}", "Run 7\n\ntimeStamp;elapsed;label;responseCode"
    ),
    "jmeter, retyped": written(
        "{start.ms},{ms},{path},{status}", "TIMESTAMP,Elapsed,Label,Response Code"
    ),
    "jmeter, no header": written("{start.ms},{ms},{path},{status},OK,Users 1-4,text,true,5"),
    "k6": written(
        "http_reqs,{end.s},1,{status},{path}\nhttp_req_duration,{end.s},{ms}.0,{status},{path}",
        "metric_name,timestamp,metric_value,status,name",
    ),
    "k6, json": written(K6_POINT % ("waiting", 7) + "\n" + K6_POINT % ("duration", "{ms}")),
    "gatling": written(
        "REQUEST\t\t{path}\t{start.ms}\t{end.ms}\t{result}\nUSER\tS\tEND\t{end.ms}",
        "RUN\tS\ts\t1773050400000\t \t3.9.5",
    ),
    "gatling, 3.3": written("REQUEST\t12\tgroup\t{path}\t{start.ms}\t{end.ms}\t{result}"),
    "vegeta": written(
        '<"attack":"","seq":0,"code":{status},"timestamp":"{start.iso}","latency":{ms}000000,'
        '"url":"http://x{path}">'
    ),
    "ltsv": written(
        "time:[{end.clf} +0000]\turi:{path}\tstatus:{status}\treqtime:{s}\tapptime:0.1"
    ),
    "ltsv, apache": written(
        "time:[{start.clf} +0000]\turi:{path}\tstatus:{status}\treqtime_microsec:{ms}000"
    ),
    "json, nginx": written(
        '<"time":"{end.iso}","uri":"{path}","status":{status},"request_time":{s}>'
    ),
    "json, nested": written(
        '<"@timestamp":"{start.iso}","http":<"status":{status},"route":"{path}","took_ms":{ms}>>',
        '{"@timestamp":"2026-03-09T09:00:00Z","message":"listening"}',
    ),
    "json, array": json.dumps(
        [{"ts": at, "ms": ms, "code": code, "path": path} for at, ms, code, path in REQUESTS],
        indent=1,
    ),
    "table, start and end": written(
        "{start.iso},{end.iso},{status},{path}", "started,ended,status,url"
    ),
    "table, end": written("{end.iso},{ms},{status},{path}", "finished_at,took_ms,status,url"),
}


TESTERS = ("k6", "gatling", "vegeta")


@pytest.fixture
def read(folder):
    def reader(*contents, **request):
        names = [f"log{number}" for number in range(len(contents))]
        for name, content in zip(names, contents, strict=True):
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_log(names, LogRequest(**request))

    return reader


@pytest.mark.parametrize("name", LOGS)
def test_every_format_gives_the_same_requests(read, name):
    log = read(LOGS[name])
    assert log.durations.tolist() == [2, 3, 1]
    assert (log.stamps.times - TEN).tolist() == [0, 7, 11]
    assert log.in_seconds
    assert ["1 of 3 requests" in each for each in log.warnings] == [True] * name.startswith(TESTERS)
    good = read(LOGS[name], conditions=("status<500",))
    assert (good.durations.tolist(), good.warnings) == ([2, 1], [])
    groups = read(LOGS[name], by=("endpoint",)).by_group()
    assert [(path, rows.tolist()) for path, rows in groups] == [("/a", [0, 2]), ("/b", [1])]
    if not name.startswith("table"):
        assert name.partition(",")[0].replace("alb", "aws") in log.notes[0].lower()
        stated = read(LOGS[name], input_format=name.partition(",")[0])
        assert stated.durations.tolist() == [2, 3, 1]


def test_ab(read):
    log = read(
        written("Mon\t{start.s}\t1\t2\t{ms}\t3", "starttime\tseconds\tctime\tdtime\tttime\twait")
    )
    assert (log.durations.tolist(), (log.stamps.times - TEN).tolist()) == ([2, 3, 1], [0, 7, 11])


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("nginx", " 3.000", " -"), ("alb", " 3.000", " -1"), ("haproxy", "0/7/3040", "-1/-1/3040")],
)
def test_a_request_with_no_time_still_arrived(read, name, old, new):
    log = read(LOGS[name].replace(old, new))
    assert np.isnan(log.durations).tolist() == [False, True, False]
    assert not np.isnan(log.stamps.times).any()


def test_a_zone_moves_the_stamp(read):
    log = read(LOGS["apache"].replace("+0000", "-0330"))
    assert log.stamps.times[0] == TEN + 3.5 * 3600
    assert log.stamps.local(log.stamps.times[0]).hour == 10


def test_another_column_keeps_the_true_arrival(read):
    log = read(LOGS["nginx, rt="], duration_column="urt")
    assert (log.durations.tolist(), (log.stamps.times - TEN).tolist()) == ([0.5] * 3, [0, 7, 11])
    assert (read(LOGS["jmeter"], end_column="timeStamp").stamps.times - TEN).tolist() == [-2, 4, 10]


@pytest.mark.parametrize(
    "tail",
    [
        " 239",
        " {ms}",
        " {ms}000 87 200",
        " {ms}000 5120",
        " 4{ms}",
        " 3.20",
        " {ms}.123",
        " took=239",
    ],
)
def test_a_field_that_could_be_several_things_is_not_guessed(read, tail):
    with pytest.raises(InputError, match="`log_format=%h %l %u %t") as refusal:
        read(written(COMBINED + tail))
    suggested = re.search("`log_format=(.*?)`", refusal.value.message)[1]
    assert len(read(written(COMBINED + tail), log_format=suggested).durations) == 3
    assert read(written(COMBINED + tail), duration_column="none").durations is None


def test_a_unit_or_a_key_settles_a_field(read):
    assert read(written(COMBINED + " 35"), unit="ms").durations.tolist() == [0.035] * 3
    for tail in (" took_ms={ms}", " 7 {ms}ms", ' urt="0.500, -, {s}" x'):
        extra = 0.5 * ("urt" in tail)
        assert (read(written(COMBINED + tail)).durations - extra).tolist() == [2, 3, 1]
    assert read(written(COMBINED + " 431 5120")).durations is None  # Bytes in and out.


def test_a_request_that_timed_out_in_haproxy_held_a_worker(read):
    assert read(LOGS["haproxy"].replace("7/3040", "-1/3040")).durations.tolist() == [2, 3, 1]


def test_hey_ghz_and_postgresql(read):
    hey = read("response-time,Response-delay,status-code,offset\n0.5,0.1,200,0.0\n2,0.1,503,1.5\n")
    assert (hey.durations.tolist(), hey.stamps.times.tolist()) == ([0.5, 2], [0, 1.5])
    details = [
        {"timestamp": Times(at + ms / 1000).iso, "latency": ms * 10**6, "status": "OK"}
        for at, ms, _, _ in REQUESTS
    ]
    ghz = read(json.dumps({"rps": 1, "histogram": [{"mark": 1}], "details": details}, indent=1))
    line = "{end.day}.000 UTC [41] LOG:  duration: "
    steps = (line + "1.000 ms  parse s: SELECT\n\t1", line + "{less}.000 ms  execute s: SELECT 1")
    postgresql = read(written("\n".join(steps), "2026-03-09 09:00:00.000 UTC [1] LOG:  ready"))
    for log in (ghz, postgresql):
        assert (log.durations.tolist(), (log.stamps.times - TEN).tolist()) == (
            [2, 3, 1],
            [0, 7, 11],
        )


def test_one_row_that_was_cut_short_is_named(read):
    log = read(written("{start.iso},{ms}", "time,took_ms") + "2026-03-09T10:0\n")
    assert (log.durations.tolist(), log.warnings) == (
        [2, 3, 1],
        ["Left out 1 unreadable line: line 5."],
    )


@pytest.mark.parametrize(
    ("condition", "durations"),
    [
        ("status!=5xx", [2, 1]),
        ("status=50X", [3]),
        ("status!=500,503", [2, 1]),
        ("status=2*, 503", [2, 3, 1]),
        ("endpoint=/a/*", [2, 1]),
        ("endpoint=/a/{id}", [2, 1]),
        ("endpoint=/b[1],2", [3]),
    ],
)
def test_classes_lists_and_wildcards(read, condition, durations):
    text = (
        LOGS["nginx"].replace("/a?", "/a/1156?", 1).replace("/a?", "/a/7?").replace("/b", "/b[1],2")
    )
    assert read(text, conditions=(condition,)).durations.tolist() == durations
    assert [name for name, _ in read(text, by=("endpoint",)).by_group()] == ["/a/{id}", "/b[1],2"]


@pytest.mark.parametrize(
    ("text", "duration"),
    [
        ("Start,Queue duration,Agent interaction time|2026-03-02 09:00:05,10,200", 200),
        ("Start,Ring Duration,Connected Time|2026-03-02 09:00:05,10,200", 200),
        (
            "created_at,started_at,finished_at|2026-03-02 09:00,2026-03-02 09:01,2026-03-02 09:04",
            180,
        ),
        ("Start,Ring Duration,Answer,End|09:00:00,10,09:00:10,09:01:00", 50),
        ("Start,Queue Duration,Call Length|2026-03-02 09:00:05,10,200", 200),
        ("Start,Ring Time,Length|2026-03-02 09:00:05,10,200", 200),
        ("Start,Ring Time,Talk Time,Hold Time,Wrap Time|2026-03-02 09:00:05,9,200,,40", 240),
        ("Start;Talk;ACW|2026-03-02 09:00:05;1,5;0,25", 1.75),
        ("date,start,end|2026-03-02,23:59:00,00:01:00", 120),
    ],
)
def test_the_service_is_not_the_wait(read, text, duration):
    assert read(text.replace("|", "\n"), unit="s").durations.tolist() == [duration]


def test_several_files_and_gzip_in_small_blocks(read, monkeypatch):
    monkeypatch.setattr(source, "BLOCK", 150)
    text = LOGS["nginx"].encode()
    log = read(
        gzip.compress(text) + gzip.compress(text), "", text.replace(b"\n", b"\r\n"), LOGS["vegeta"]
    )
    assert log.durations.tolist() == [2, 3, 1] * 4
    assert len(read_log("log*", LogRequest()).durations) == 12


def test_utf_16(read):
    assert read(LOGS["json, nginx"].encode("utf-16")).durations.tolist() == [2, 3, 1]


@pytest.mark.parametrize("name", ["nginx", "haproxy", "vegeta", "ltsv", "k6, json", "jmeter, tabs"])
def test_unreadable_lines_are_named_and_many_stop_the_run(read, name):
    lines = LOGS[name].count("\n")
    log = read(LOGS[name] + "cut short\n\n")
    assert log.warnings[-1] == f"Left out 1 unreadable line: line {lines + 1}."
    with pytest.raises(InputError, match=r"6 lines of log0.*'cut short'"):
        read(LOGS[name] * 9 + "cut short\n" * 6)


SERIES = "\n".join(f"2026-03-{day:02} 10:00,{900 + day % 3},2{day}" for day in range(1, 9))


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (["Time,requests per second,p99 latency\n" + SERIES], "percentiles:p50"),
        (["Date,Calls,Average Talk Time\n" + SERIES], "qcalc staff"),
        (["Date,Calls,AHT\n2026-03-02,120,190\n2026-03-03,135,200"], "many arrivals"),
        (["Agent,Calls,Talk Time\nAl,120,1900\nBo,135,2000"], "many arrivals"),
        (['{"latencies":{"mean":12,"99th":30},"duration":9999}'], "averages"),
        (["Time,api\n" + SERIES.replace(",2", "").replace("03-04", "03-09")], "qcalc autoscale"),
        (["when,requests,duration_s\n2026-03-02 09:11,500,31\n2026-03-04 17:02,900,58"], "many"),
        (["response_size,port\n512,80\n900,443"], "No column"),
        (["arrival,finished\n1400,1420\n1445,1510"], "1445 could be clock times"),
        (["job 1 ended with 0 in 419 msecs\njob 2 ended with 0 in 52 msecs"], "`pattern="),
        ([LOGS["nginx"], gzip.compress(LOGS["nginx"].encode())], "log0 and log1 hold the same"),
        (
            [written('{start.iso} lb 192.0.2.7:2 x:80 0.001 0.00002 0.00004 - - 8 3 "- - - "')],
            "TCP",
        ),
        ([b"\0\0\0\0\x063.13.1\0\0"], "binary since 3.13"),
        (['{"a": [{"took": 1}], "b": [{"took": 2}]}'], "several lists: 'a' and 'b'"),
        ([written("{end.day} GET {path} {status} {ms}", f"#Fields: {W3C}")], "`unit=ms` for IIS"),
        ([written('<"EdgeStartTimestamp":{start.s},"EdgeEndTimestamp":{start.s}>')], "too coarse"),
        (
            ['"c",1,2,x,S/1,S/2,Dial,x,' + "2026-03-09 10:00:00," * 3 + "9,5,ANSWERED,3,,1.2,,0"],
            "cdr_custom",
        ),
        (["[5,6,7]"], "array of objects"),
        (["Time,rps,latency_ms\n" + SERIES], "counted in .rps.*qcalc autoscale"),
        (["Label,# Samples,Average,90% Line\nhome,500,20,45\ncart,200,31,80"], "row for each"),
        (["latency_ms,count\n10,5\n20,3"], "is a summary"),
        ([LOGS["nginx"], "took_ms\n1\n2"], "Read the files separately"),
        ([gzip.compress(LOGS["nginx"].encode())[:-9]], "damaged"),
        ([LOGS["json, array"][:-9]], "not a whole JSON object"),
        ([LOGS["nginx"].replace("09/Mar", "31/Feb")], "line 1.*not a time"),
        (["RUN\tS\ts\t1773050400000\t \t3.9.5"], "holds no requests"),
        (['<?xml version="1.0"?>\n<testResults version="1.2">'], "as CSV"),
    ],
)
def test_refusals(read, contents, message):
    with pytest.raises(InputError, match=message):
        read(*contents)


@pytest.mark.parametrize("depth", [33, 100_000])
def test_deep_json_is_past_a_limit(read, depth):
    with pytest.raises(LimitError, match="nesting"):
        read('{"a":' * depth + "1" + "}" * depth)


def test_a_file_that_unpacks_without_end_is_past_a_limit(read, monkeypatch):
    monkeypatch.setattr(source, "SIZE", source.SIZE._replace(most=1000))
    with pytest.raises(LimitError, match="unpacked"):
        read(gzip.compress(LOGS["nginx"].encode() * 9))
