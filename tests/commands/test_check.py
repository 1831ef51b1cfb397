from xml.etree import ElementTree

import pytest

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
        (TRUNKS, "requires nothing"),
        (TRUNKS + "require = []", "requires nothing"),
        (GOOD.replace("require", "requires"), "Did you mean require?"),
        (GOOD.replace("load", "laod"), "Did you mean load?"),
        (GOOD.replace("blocking", "bloking"), "check 'trunks': This result has no 'bloking'"),
        (GOOD.replace("erlang-b", "erlangb"), "Did you mean erlang-b?"),
        (GOOD.replace("erlang-b", "check"), "cannot run check"),
        (GOOD.replace("12", "12E"), "not valid TOML"),
        (GOOD + GOOD, "two checks named"),
        ("a = " + "[" * 5000, "nesting"),
    ],
)
def test_a_faulty_plan_is_never_a_pass(folder, plan, words):
    (folder / "plan.toml").write_text(plan)
    assert words in refusal("check plan.toml --junit out.xml")
    assert not (folder / "out.xml").exists()


def test_the_report_is_never_written_over_the_plan(folder):
    (folder / "plan.toml").write_text(GOOD)
    (folder / "link.xml").symlink_to("plan.toml")
    assert "is an input" in refusal("check plan.toml --junit link.xml")
    assert "Cannot write" in refusal("check plan.toml --junit nowhere/out.xml")
    assert (folder / "plan.toml").read_text() == GOOD
