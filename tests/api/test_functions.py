import inspect
import multiprocessing
import pickle
import re
import shlex
import subprocess
import sys
from fractions import Fraction

import pytest

import qcalc
from qcalc import commands
from qcalc.cli.application import written_on
from tests.support import ROOT, answer

# Released names and arguments. Add to these; never take from them.
RELEASED = {
    "ask": ["command", "options"],
    "mm1": ["arrival_rate", "service_time", "capacity", "options"],
    "erlang_b": ["load", "trunks", "blocking", "options"],
    "erlang_c": ["arrival_rate", "service_time", "servers", "options"],
    "network": ["file", "options"],
}
CLASSES = ["Result", "QcalcError", "InputError", "LimitError", "NoAnswerError", "UnstableError"]
CLASSES += ["Results", "QcalcWarning"]


def test_released_names_stay():
    assert {*RELEASED, *CLASSES} <= set(qcalc.__all__)
    assert all(inspect.isclass(getattr(qcalc, name)) for name in CLASSES)
    for name, arguments in RELEASED.items():
        assert set(arguments) <= set(inspect.signature(getattr(qcalc, name)).parameters)


def test_numbers_of_any_type_are_bare_and_exact():
    assert qcalc.mm1(arrival_rate=Fraction(1, 3), service_time=1.5).mean_response == 3
    with pytest.raises(qcalc.UnstableError):
        qcalc.mm1(arrival_rate=0.1, service_time=10)
    with pytest.raises(qcalc.InputError, match="no unit"):
        qcalc.mm1(arrival_rate=Fraction(1, 3), service_time="1s")


def test_results_are_frozen_and_say_what_they_lack():
    result = qcalc.erlang_b(load=1, trunks=2, require=["blocking < 10%"])
    assert (result.blocking, result["inputs.trunks"], result.passed) == (
        pytest.approx(0.2),
        2,
        False,
    )
    with pytest.raises(AttributeError):
        result.blocking = 0
    with pytest.raises(AttributeError, match="mean_wait"):
        _ = result.mean_wait


def test_a_network_from_a_path():
    result = qcalc.network(ROOT / "examples/three-tier.toml", set={"db.servers": 7})
    assert result["db.servers"] == 7


def with_flags(sentence):
    """A sentence with each Python keyword written as its flag."""

    def flag(match):
        return f"--{match[1].replace('_', '-')} {match[2] or ''}".rstrip()

    return re.sub(r'`(\w+)(?:="([^"]*)")?`', flag, sentence)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("name", commands.names())
def test_each_function_answers_as_its_command_does_and_pickles(name):
    command = commands.load(name)
    function = getattr(qcalc, name.replace("-", "_"))
    assert function.__name__ in qcalc.__all__
    assert function.__doc__.startswith(command.summary)
    assert "--" not in function.__doc__
    assert pickle.loads(pickle.dumps(function)) is function
    written = written_on(command, shlex.split(command.examples[0]))
    result = function(**{str(option.measure): value for option, value in written.items()})
    found = result.to_dict()
    for key in found.keys() & {"notes", "warnings"}:
        found[key] = [with_flags(sentence) for sentence in found[key]]
    assert found == answer(f"{name} {command.examples[0]}")
    twin = pickle.loads(pickle.dumps(result))
    assert (twin.to_dict(), twin.explain()) == (result.to_dict(), result.explain())
    assert twin._repr_html_() == result._repr_html_()
    assert list(twin.words.charts) == list(result.words.charts)


def test_keywords_are_named_and_the_first_argument_may_be_positional():
    assert {"load", "service_time", "require"} <= set(inspect.signature(qcalc.mm1).parameters)
    assert qcalc.mm1(load=0.5).mean_in_system == 1
    assert qcalc.queue("M/M/1", lambda_=1, mu=2).mean_response == 1
    with pytest.raises(TypeError):
        qcalc.mm1(0.5)
    with pytest.raises(qcalc.InputError, match="Did you mean load"):
        qcalc.mm1(lod=0.5)


def test_importing_qcalc_loads_no_command_and_nothing_heavy():
    script = "import sys, qcalc; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert not {"numpy", "typer", "qcalc.commands", "qcalc.api"} & set(modules)


def test_errors_name_keywords():
    with pytest.raises(qcalc.InputError, match="Add `service_time`") as caught:
        qcalc.mm1(load=0.5, within=1)
    assert "--" not in str(caught.value)
    with pytest.raises(qcalc.InputError, match="`file` is missing"):
        qcalc.network()
    assert "`capacity`" in str(qcalc.mm1(sweep={"load": [0.5, 2]}).errors[1])


def test_an_error_in_a_worker_reaches_the_caller():
    with pytest.raises(qcalc.UnstableError) as caught:
        qcalc.mm1(load=2)
    twin = pickle.loads(pickle.dumps(caught.value))
    assert (type(twin), str(twin), twin.utilization) == (qcalc.UnstableError, str(caught.value), 2)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply_async(qcalc.mm1, kwds={"load": 0.5}).get(60).mean_in_system == 1
        with pytest.raises(qcalc.UnstableError):
            pool.apply_async(qcalc.mm1, kwds={"load": 2}).get(60)


@pytest.mark.parametrize("inputs", [{"arrival_rate": 1}, {"sweep": "lambda=1,2"}])
def test_an_option_for_a_batch_is_refused_without_one(inputs):
    with pytest.raises(qcalc.InputError, match="`decimal` cannot be used here"):
        qcalc.mm1(mu=4, decimal="comma", **inputs)


def test_the_stub_gives_each_result_its_typed_measures():
    stub = (ROOT / "qcalc/__init__.pyi").read_text("utf-8")
    measures = stub.partition("class _ErlangCResult(Result):")[2].partition("@")[0]
    assert {"servers: int", "service_level: float"} <= set(map(str.strip, measures.splitlines()))
    assert "-> Results[_ErlangCResult]" in stub
