"""The examples in the help work away from the checkout, from qcalc's own copy of their files."""

import re

import pytest

import qcalc as package
from qcalc import commands
from tests.support import ROOT, answer, qcalc, refusal

# The first example of each command that names each file.
EXAMPLES = {
    (command.name, name): f"{command.name} {example}"
    for command in commands.load_all()
    for example in reversed(command.examples)
    for name in re.findall(r"examples/[\w.-]+", example)
}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("name", "line"), [(name, line) for (_, name), line in EXAMPLES.items()])
def test_an_example_runs_in_an_empty_folder_and_says_which_file_it_read(name, line):
    outcome = qcalc(line)
    assert outcome.status == 0, outcome.err
    assert outcome.err.count(f"There is no {name} in this folder") == 1


def test_a_log_can_be_named_inside_a_distribution():
    line = "dist empirical:examples/requests.csv --get mean"
    assert qcalc(line).out == qcalc(line.replace("examples", f"{ROOT}/examples")).out != ""


def test_the_users_own_file_comes_first(tmp_path):
    (tmp_path / "examples").mkdir()
    (tmp_path / "examples/shop.toml").write_text("arrival_rate = 1\n[stations.a]\ndemand = 0.5\n")
    assert qcalc("network examples/shop.toml --get mean_response") == (0, "1.0\n", "")


def test_a_file_that_a_plan_names_is_found_beside_it(tmp_path):
    (tmp_path / "examples").mkdir()
    plan = '[[check]]\ncommand = "network"\nfile = "three-tier.toml"\nrequire = "throughput > 1/s"'
    (tmp_path / "examples/mine.toml").write_text(plan)
    assert answer("check examples/mine.toml")["passed"] == 1


@pytest.mark.parametrize("name", ["examples/absent.toml", "shop.toml", "a/examples/shop.toml"])
def test_other_missing_files_are_refused(name):
    assert "Cannot read" in refusal(f"network {name}")


def test_an_output_never_goes_to_the_copy():
    before = (ROOT / "examples/sites.csv").read_bytes()
    assert "Cannot write" in refusal("check examples/plan.toml --junit examples/sites.csv")
    assert (ROOT / "examples/sites.csv").read_bytes() == before


def test_python_is_warned():
    with pytest.warns(UserWarning, match="read its own copy"):
        package.ask("network", file="examples/three-tier.toml")
