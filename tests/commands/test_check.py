import contextlib
from xml.etree import ElementTree

import pytest

from qcalc.cli.main import run
from tests.support import answer, qcalc, refusal

TRUNKS = '[[check]]\nname = "trunks"\ncommand = "erlang-b"\nload = 12\ntrunks = 20\n'
GOOD = TRUNKS + 'require = ["blocking <= 1%"]\n'
UNSTABLE = (
    '[[check]]\nname = "<a> & \\u001b"\ncommand = "mm1"\nload = 1.0\nrequire = "p_wait < 1"\n'
)


def test_failures_and_unstable_checks_fail_the_plan_and_its_junit(folder):
    (folder / "plan.toml").write_text(
        GOOD + UNSTABLE + GOOD.replace("trunks", "c").replace("20", "19")
    )
    found = answer("check plan.toml --junit out.xml", 1)
    assert (found["passed"], found["failed"]) == (1, 2)
    cases = ElementTree.parse(folder / "out.xml").findall("testsuite/testcase")
    assert [case.find("failure") is None for case in cases] == [True, False, False]
    assert cases[1].get("name") == "<a> & \\x1b"


def test_files_are_relative_to_the_plan_and_can_be_changed(folder):
    (folder / "ci").mkdir()
    (folder / "ci/model.toml").write_text("arrival_rate = 3\n[stations.db]\nservice_time = 1\n")
    (folder / "ci/plan.toml").write_text(
        '[[check]]\ncommand = "network"\nfile = "model.toml"\nset = { db.servers = 4 }\n'
        'require = ["db.utilization <= 75%", "db.utilization >= 75%"]\n'
    )
    assert answer("check ci/plan.toml")["passed"] == 1


def test_a_sweep_passes_only_if_every_point_does(folder):
    (folder / "plan.toml").write_text(GOOD + 'sweep = "load=11,13,12"\n')
    outcome = qcalc("check plan.toml")
    assert outcome.status == 1
    assert "at load 13 E" in outcome.out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plan_saved_on_windows(folder, encoding):
    (folder / "plan.toml").write_text(GOOD, encoding, newline="\r\n")
    assert answer("check plan.toml")["passed"] == 1


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ("", "no checks"),
        (GOOD.replace("[[check]]", "[[checks]]"), "Did you mean check?"),
        (TRUNKS, "has no requirement"),
        (TRUNKS + "require = []", "has no requirement"),
        (GOOD.replace("require", "requires"), "Did you mean require?"),
        (GOOD.replace("load", "laod"), "Did you mean load?"),
        (GOOD.replace("blocking", "bloking"), "check 'trunks': This result has no 'bloking'"),
        (GOOD.replace("erlang-b", "erlangb"), "Did you mean erlang-b?"),
        (GOOD.replace("erlang-b", "check"), "cannot run check"),
        (GOOD.replace("12", "12E"), "not valid TOML"),
        (GOOD.replace('command = "erlang-b"', ""), "names no command"),
        ("[defaults]\nlaod = 3\n" + GOOD, "unknown key 'laod'. Did you mean load?"),
        ("defaults = 3\n" + GOOD, "one table"),
        (GOOD + GOOD, "two checks named"),
        ("a = " + "[" * 5000, "nesting"),
    ],
)
def test_a_faulty_plan_is_never_a_pass(folder, plan, words):
    (folder / "plan.toml").write_text(plan)
    (folder / "out.xml").write_text('<testsuites tests="1" errors="0"/>')
    outcome = qcalc("check plan.toml --junit out.xml")
    assert outcome.status == 2
    assert words in outcome.err
    assert words in ElementTree.parse(folder / "out.xml").find(".//error").get("message")


def test_the_report_is_never_written_over_the_plan(folder):
    (folder / "plan.toml").write_text(GOOD)
    (folder / "link.xml").symlink_to("plan.toml")
    assert "is an input" in refusal("check plan.toml --junit link.xml")
    assert "Cannot write" in refusal("check plan.toml --junit nowhere/out.xml")
    assert (folder / "plan.toml").read_text() == GOOD


def _check(name, command, require, **keys):
    lines = [f"{key} = {value}" for key, value in keys.items()]
    head = f'[[check]]\nname = "{name}"\ncommand = "{command}"\nrequire = "{require}"'
    return "\n".join([head, *lines, ""])


def _actual(found, name):
    return found["checks"][name]["requirements"][0]["actual"]


def test_the_other_checks_run_when_one_cannot(folder):
    gone = _check("gone", "network", "mean_response < 1s", file='"gone.toml"')
    (folder / "plan.toml").write_text(gone + GOOD + UNSTABLE)
    found = answer("check plan.toml --junit out.xml", 2)
    assert (found["passed"], found["failed"], found["errors"]) == (1, 1, 1)
    suite = ElementTree.parse(folder / "out.xml").find("testsuite")
    assert [case[0].tag for case in suite] == ["error", "system-out", "failure"]
    assert (suite.get("failures"), suite.get("errors")) == ("1", "1")


def test_an_interrupted_run_leaves_no_old_passes(folder, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    (folder / "plan.toml").write_text(GOOD)
    assert qcalc("check plan.toml --junit out.xml").status == 0
    monkeypatch.setattr("qcalc.commands.check._rows", interrupt)
    assert qcalc("check plan.toml --junit out.xml").status == 130
    assert "did not finish" in ElementTree.parse(folder / "out.xml").find(".//error").text


def test_defaults_go_to_the_checks_that_take_them_and_give_way_to_their_own(folder):
    (folder / "plan.toml").write_text(
        "[defaults]\nlambda = 2\nservice_time = 0.25\nservers = 4\npatience = 1\n"
        + _check("single", "mm1", "utilization < 1")
        + _check("pool", "erlang-c", "utilization < 1")
        + _check("alias", "erlang-c", "utilization < 1", workers=2, arrival_rate=3)
        + _check("rival", "mm1", "utilization < 1", mu=10)
    )
    found = answer("check plan.toml")
    assert [_actual(found, name) for name in found["checks"]] == [0.5, 0.125, 0.375, 0.2]
    assert found["warnings"] == ["No check takes the default 'patience'."]


def test_growth_compounds_with_a_checks_own(folder):
    (folder / "plan.toml").write_text(
        _check("plain", "mm1", "utilization < 1", load=0.4)
        + _check("own", "mm1", "utilization < 1", load=0.4, growth='"25%"')
        + _check("swept", "mm1", "utilization < 1", load=0.4, sweep='"growth=0%,50%"')
        + _check("exempt", "mm1", "utilization < 1", load=0.4, grows="false")
        + _check("solved", "mm1", "utilization <= 90%", load=0.4, solve='"growth"')
    )
    found = answer("check plan.toml --growth 50%")
    actual = [_actual(found, name) for name in found["checks"]]
    assert actual == pytest.approx([0.6, 0.75, 0.9, 0.4, 0.9])
    assert found["checks"]["solved"]["solved"]["growth"] == pytest.approx(0.5)


def test_a_check_with_no_arrivals_is_never_said_to_have_grown(folder):
    timeless = _check("times", "dist", "mean < 2", file='"exponential:mean=1"')
    (folder / "plan.toml").write_text(timeless)
    assert "no check of plan.toml has arrivals" in refusal("check plan.toml --growth 1%")
    (folder / "plan.toml").write_text(timeless + GOOD.replace("20", "30"))
    outcome = qcalc("check plan.toml --growth 1% --format markdown --junit out.xml")
    for report in (outcome.out, (folder / "out.xml").read_text()):
        assert "not grown" in report
        assert "dist has no arrivals to grow" in report


def test_an_approximation_is_marked_in_junit_and_markdown(folder):
    keys = {"file": '"G/G/2"', "lambda": 1, "mu": 1, "arrival_cv": 2, "cv": 2}
    (folder / "plan.toml").write_text(_check("rough", "queue", "mean_wait < 100", **keys))
    outcome = qcalc("check plan.toml --format markdown --junit out.xml")
    for report in (outcome.out, (folder / "out.xml").read_text("utf-8")):
        assert "≈" in report
        assert "approximation" in report


@pytest.mark.parametrize(
    ("line", "start"),
    [
        ("check plan.toml", "Failed: trunks: blocking <= 1%: 1.649%"),
        ("erlang-b --load 12 --trunks 19 --require blocking<1%", "Failed: blocking < 1%"),
        ("erlang-b --load 12 --sweep trunks=19,20 --require blocking<1%", "Failed: At trunks 19"),
    ],
)
def test_a_redirected_report_leaves_each_failure_in_the_log(folder, line, start):
    (folder / "plan.toml").write_text(GOOD.replace("20", "19"))
    with (folder / "report").open("w") as report, (folder / "log").open("w") as log:
        with contextlib.redirect_stdout(report), contextlib.redirect_stderr(log):
            assert run(line.split()) == 1
        with contextlib.redirect_stdout(report), contextlib.redirect_stderr(report):
            assert run(line.split()) == 1
    (logged,) = (folder / "log").read_text().splitlines()
    assert logged.startswith(start)
    assert "Failed:" not in (folder / "report").read_text()
