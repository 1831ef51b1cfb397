"""The usual answer and the short help fit a terminal of 80 by 24."""

import math
import shlex

import pytest

from qcalc import commands
from tests.support import qcalc

EVERY = commands.load_all()


def height(outcome):
    return sum(math.ceil(len(line) / 80) or 1 for line in (outcome.out + outcome.err).splitlines())


def test_qcalc_alone_names_every_command_and_its_examples_run():
    shown = qcalc([])
    assert height(shown) < 24
    assert all(command.name in shown.out for command in EVERY)
    examples = [line.split(None, 1)[1] for line in shown.out.splitlines() if "  qcalc " in line]
    assert [qcalc(example).status for example in examples] == [0] * 4


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("command", EVERY, ids=lambda command: command.name)
def test_help_and_the_first_example(command):
    assert height(qcalc([command.name, "-h"])) < 24
    assert height(qcalc([command.name, *shlex.split(command.examples[0])])) < 24


def test_the_answer_is_first_and_all_gives_the_rest():
    usual, whole = (qcalc(f"mm1 --lambda 5 --mu 6 {more}").out for more in ("", "--all"))
    assert usual.startswith("The mean response is 1,")
    assert "variance_in_system" in whole
    assert "variance_in_system" not in usual
    more = whole.count("\n  ") - usual.count("\n  ")
    assert f"--all for {more} more measures" in usual


@pytest.mark.parametrize(
    ("option", "shown"),
    [
        ("--percentiles 50,90", "wait_p50"),
        ("--at-least 3", "p_at_least"),
        ("--deadline 2", "on_time"),
        ("--states 40", "\n  40 "),
        ("--cost mean_in_system=2", "cost"),
    ],
)
def test_what_was_asked_for_is_never_left_out(option, shown):
    assert shown in qcalc(f"mm1 --lambda 5 --mu 6 {option}").out


def test_the_headline_of_a_fleet_names_its_defaults():
    headline = qcalc("fleet --lambda 4 --mu 1 --replicas 9").out.partition("\n\n")[0]
    assert "the random balancer, 1 worker per replica and exponential" in " ".join(headline.split())


def test_digits_suit_the_number_unless_they_are_set():
    assert "grow 0.26% " in qcalc("size-trunks --load 12").out
    assert "0.2551%" in qcalc("size-trunks --load 12 --digits 4").out
    assert "39.38 ms" in qcalc("mg1 --lambda 1/s --service lognormal:p50=20ms,p99=300ms").out
    rows = qcalc("erlang-b --trunks 1 --sweep load=1,2").out
    assert "50.00%" in rows
    assert "66.67%" in rows
