"""Every option, JSON key and file of every release still works."""

import json
from pathlib import Path

import pytest

from qcalc import commands
from qcalc.core.paths import leaves
from qcalc.options.questions import all_options
from qcalc.questions.columns import variable_of
from qcalc.questions.problem import Problem
from tests.support import answer, qcalc

SNAPSHOTS = {
    file.stem: json.loads(file.read_text("utf-8")) for file in Path(__file__).parent.glob("*.json")
}


def each(part):
    return [
        pytest.param(name, promised, id=f"{version}: {name}")
        for version, snapshot in SNAPSHOTS.items()
        for name, promised in snapshot[part].items()
    ]


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(("name", "promised"), each("commands"))
def test_options_and_keys(name, promised):
    flags = {flag for option in all_options(commands.load(name)) for flag in option.flags}
    assert set(promised["options"].split()) <= flags
    keys = {leaf.path for leaf in leaves(answer(f"{name} {promised['example']}"))}
    assert set(promised["keys"]) <= keys


@pytest.mark.parametrize(("name", "text"), each("files"))
def test_files(name, text, folder):
    (folder / name).write_text(text, "utf-8")
    if "[[check]]" in text:
        assert answer(f"check {name}")["passed"] == text.count("[[check]]")
    else:
        # The simulator honours every key of the format.
        stations = answer(f"simulate {name} --duration 1min --replications 2")["stations"]
        assert len(stations) == text.count("[stations.")


@pytest.mark.parametrize(
    ("command", "table"),
    [
        ("mm1", "Group,Start,lambda,mu\nSales,08:00,1,2\n"),
        ("queue M/M/1", "Method,Group,lambda,mu\nPOST,Sales,1,2\n"),
        ("size-trunks", "Where,Unit,load\nLeeds,Sales,12\n"),
        ("size-trunks", "Cost,Site,load\n100,Sales,12\n"),
        ("multirate --class a=1@1", "State,Site,capacity\nOhio,Sales,3\n"),
    ],
)
def test_a_column_of_labels_is_still_carried_when_an_option_takes_its_name(command, table, folder):
    (folder / "batch.csv").write_text(table, "utf-8")
    names, cells = (line.split(",")[:2] for line in table.splitlines())
    (row,) = answer(f"{command} --batch batch.csv")
    assert [row[name] for name in names] == cells


@pytest.mark.parametrize("name", SNAPSHOTS["0.2.0"]["commands"])
def test_no_newer_option_captures_a_column(name):
    command = commands.load(name)
    problem, known = Problem.read(command, {}), SNAPSHOTS["0.2.0"]["commands"][name]["options"]
    newer = [
        column
        for option in command.options
        for column, flag in zip(option.names, option.flags, strict=True)
        if command.is_model and not option.positional and flag not in known.split()
    ]
    assert [column for column in newer if variable_of(problem, column)] == []


@pytest.mark.parametrize(("column", "cell"), [("Growth", "10%"), ("Workers", "5")])
def test_a_column_that_the_first_release_carried_is_applied_with_a_warning(column, cell, folder):
    (folder / "batch.csv").write_text(f"load,{column}\n2,{cell}\n", "utf-8")
    assert f"Applied the column '{column}'" in qcalc("erlang-c -c 4 --batch batch.csv").err
