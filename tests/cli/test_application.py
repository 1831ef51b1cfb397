"""Parsing the command line. CI runs these on the pinned Typer and on the newest."""

import random

import pytest

from qcalc import __version__, commands
from qcalc.cli import application, parsing
from qcalc.options.questions import all_options
from tests.support import qcalc, refusal


def test_version_and_help():
    assert qcalc("--version").out == f"qcalc {__version__}\n"
    assert qcalc("").out == qcalc("-h").out
    assert qcalc("help mm1").out == qcalc("mm1 --help").out == qcalc("mm1 --mu 1 --help").out
    assert "complete -F _qcalc qcalc" in qcalc("--completion bash").out


@pytest.mark.parametrize(
    "servers", ["--servers 2", "--servers=2", "-c 2", "-c2", "--workers 2", "-c 2 --agents 2"]
)
def test_every_spelling_of_an_option(servers):
    assert qcalc(f"queue M/M/c --lambda 1 --mu 1 {servers} --get utilization").out == "0.5\n"


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("erlangc", "Did you mean erlang-c?"),
        ("mm1 --arival-rate 1", "--arrival-rate"),
        ("mm1 --lambda", "requires an argument. See 'qcalc mm1 --help'."),
        ("mm1 --lambda 1 --lambda 2", "given twice"),
        ("mm1 --lambda -1 --mu 2", "at least 0"),
        ("mm1 extra", "extra"),
        ("--verison", "--version"),
    ],
)
def test_usage_errors(line, said):
    assert said in refusal(line)


@pytest.mark.parametrize("name", ["erlang-b", "fit", "network", "queue"])
def test_a_plain_line_is_read_as_typer_reads_it(name):
    command, draw, plain = commands.load(name), random.Random(1), 0
    flags = [flag for option in all_options(command) for flag in option.flags]
    for _ in range(40):
        pairs = ([draw.choice(flags), draw.choice(["1", "", "-3", "--json"])] for _ in range(3))
        words = [word for pair in pairs for word in pair[: draw.choice([1, 2, 2, 2])]]
        words[:0] = draw.choice([[], [], ["a"], ["a", "b"], ["--"], ["--get=a=b"], ["--all="]])
        if (typed := application._plainly_parsed(command, words)) is not None:
            plain += 1
            assert [*typed.items()] == [*parsing.of_command(command, words)[0].items()], words
    assert plain >= 5
