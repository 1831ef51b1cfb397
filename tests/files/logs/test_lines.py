"""Logs read by the server's own format string, or by a regular expression."""

import pytest

from qcalc.core.errors import InputError, LimitError
from qcalc.core.kinds import FileName
from qcalc.files.logs import lines
from qcalc.files.logs.reader import read_log
from qcalc.files.logs.request import LogRequest
from tests.files.logs.test_formats import COMBINED, TEN, written
from tests.support import answer, refusal

AT_START = COMBINED.replace("end.", "start.").replace("bo b", "bo")
AT_END = COMBINED.replace("bo b", "bo")
APACHE = '%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i"'
NGINX = """log_format main '$remote_addr - $remote_user [$time_local] "$request" '
                '$status $body_bytes_sent "$http_referer" '
                '"$http_user_agent" $upstream_addr $upstream_response_time $request_time';"""


def read(text, **request):
    return read_log(FileName("log", text.encode()), LogRequest(**request))


@pytest.mark.parametrize(
    ("declared", "line"),
    [
        (NGINX, AT_END + " a:80, b:80 9.000, 0.004 {s}"),
        (
            "$time_iso8601|$gzip_ratio|${request_time}|$status|$uri",
            "{end.iso}|3.2|{s}|{status}|{path}",
        ),
        (
            r"$msec\t$request\t$status\t$request_time",
            "{end.s}.000\tGET {path} HTTP/2\t{status}\t{s}",
        ),
        (
            """log_format j escape=json '{"t":"$time_iso8601","u":"$request_uri","s":$status,'
            '"rt":"$request_time"}';""",
            '<"t":"{end.iso}","u":"{path}?q","s":{status},"rt":"{s}">',
        ),
        (APACHE + " %I %{ms}T %O", AT_START + " 87 {ms} 9000"),
        ('LogFormat "' + APACHE.replace('"', '\\"') + ' %T %D" x', AT_START + " {whole} {ms}000"),
        (
            "%{%Y-%m-%d %H:%M:%S}t.%{msec_frac}t %v:%p %U%q %>s %D",
            "{start.day}.000 ::1:80 {path}?q=1 {status} {ms}000",
        ),
        ("%{end:usec}t %{User-Agent}i %U %>s %{us}T", "{end.ms}000 a b {path} {status} {ms}000"),
        (
            'pattern="%h %l %u %t &quot;%r&quot; %s %b %T"',
            AT_START.partition(' "-"')[0] + " {s}",
        ),
        (
            '%(h)s %(l)s %(u)s %(t)s "%(r)s" %(s)s %(b)s "%(f)s" "%(a)s" %({x-id}i)s %(M)s',
            AT_END + " 77 {ms}",
        ),
        (
            r"[%START_TIME%] %REQ(X-ENVOY-ORIGINAL-PATH?:PATH)% %RESPONSE_CODE% %DURATION%\n",
            "[{start.iso}] {path} {status} {ms}",
        ),
    ],
)
def test_a_declared_format_gives_the_unit_and_the_side_of_the_stamp(declared, line):
    log = read(written(line), log_format=declared)
    assert (log.durations.tolist(), (log.stamps.times - TEN).tolist()) == ([2, 3, 1], [0, 7, 11])
    assert log.warnings == []
    conditions = ("status!=5xx", "endpoint=/a", "duration>1500ms")
    assert read(written(line), log_format=declared, conditions=conditions).durations.tolist() == [2]


def test_any_field_can_be_the_duration_and_a_list_adds_up():
    text = written(AT_END + " a:80, b:80 9.000, 0.004 {s}")
    log = read(text, log_format=NGINX, duration_column="upstream_response_time")
    assert (log.durations.tolist(), (log.stamps.times - TEN).tolist()) == ([9.004] * 3, [0, 7, 11])


def test_tomcats_unit_and_whole_seconds_are_not_assumed():
    text = written("{status} {ms}")
    with pytest.raises(InputError, match="Tomcat 9"):
        read(text, log_format="%s %D")
    assert read(text, log_format="%s %D", unit="ms").durations.tolist() == [2, 3, 1]
    assert "whole seconds" in read(written("{status} {whole}"), log_format="%s %T").warnings[0]


@pytest.mark.parametrize(
    "pattern",
    [
        r"^(?P<time>\S+) job (?P<queue>\S+) took (?P<duration_ms>\d+)",
        r"^(?<time>\S+) job (?<queue>\S+) .* until (?<end>\S+)",
        r"job (?P<queue>\S+) took (?P<duration>\d+ ms) until (?P<end>\S+)",
    ],
)
def test_a_pattern(pattern):
    text = written("{start.iso} job {path} took {ms} ms until {end.iso}\nchatter", "starting")
    log = read(text, pattern=pattern, conditions=("queue=/a",))
    assert (log.durations.tolist(), (log.stamps.times - TEN).tolist()) == ([2, 1], [0, 11])
    assert "Left out 4 lines" in log.warnings[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"log_format": "main"}, "no field such as"),
        ({"log_format": "$status $uri"}, "neither a time nor a duration"),
        ({"log_format": "%D %t"}, "No line of log fits"),
        ({"pattern": "(?P<duration>"}, "not a regular expression"),
        ({"pattern": r"took \d+"}, "named group"),
        ({"pattern": "(?P<duration>z)"}, "No line of log matches"),
        ({"pattern": "(?P<a>.)", "input_format": "nginx"}, "only one of"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        read("took 5\n", **options)


def test_a_pattern_that_backtracks_without_end_is_stopped(monkeypatch):
    monkeypatch.setattr(lines, "MATCHING", lines.MATCHING._replace(most=0.05))
    with pytest.raises(LimitError, match="Simplify"):
        read("1" * 60, pattern=r"(?P<duration>\d+)+x")


def test_both_work_wherever_a_log_is_read(folder):
    (folder / "a.log").write_text(written("{start.iso} took {ms}, ok"))
    pattern, declared = r"(?P<time>\S+) took (?P<duration_ms>\d{1,9}),", "%{%FT%T}t took %{ms}T, ok"
    for key, text in (("pattern", pattern), ("log-format", declared)):
        option = [f"--{key}", text]
        command = answer(["fit", "a.log", *option])["service"]
        assert command["mean"] == 2
        assert answer(["dist", f"empirical:a.log,{key}={text}"])["mean"] == 2
        assert answer(["simulate", "G/G/1", "--trace", "a.log", *option])["mean_response"] == 2
        staffed = ["staff", "a.log", "--interval", "15min", "--service-level", "80/20", *option]
        assert answer(staffed)["calls"] == 3
    (folder / "plan.toml").write_text(
        f"[[check]]\ncommand = 'fit'\nfile = 'a.log'\nlog_format = '{declared}'\n"
        "require = 'service.mean < 2.1s'\n"
    )
    answer("check plan.toml")


def test_a_log_gives_its_own_arrival_rate(folder):
    rate = answer("fit examples/access.log")["suggestion"]["arrival_rate"]
    line = "mg1 --service empirical:examples/access.log --growth 100%"
    found = answer(f"{line} --require 'mean_wait < 1s'")
    assert found["throughput"] == pytest.approx(2 * rate)
    assert found["requirements"][0]["caveats"] == []
    (folder / "a.csv").write_text("took_ms\n5\n7\n")
    assert "arrivals are missing" in refusal("mg1 --service empirical:a.csv")
