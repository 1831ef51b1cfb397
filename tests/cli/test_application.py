"""Parsing the command line. CI runs these on the pinned Typer and on the newest."""

import pytest

from qcalc import __version__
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
