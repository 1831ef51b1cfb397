import pickle
import sys

import numpy as np
import pandas as pd
import pytest

import qcalc
from tests.support import answer


def test_a_result_says_what_it_holds():
    result = qcalc.mm1(arrival_rate=5, service_rate=6)
    assert "mean_wait" in result
    assert "inputs.load" in result
    assert "abandonment" not in result
    assert "mean_wait" in dir(result)
    assert "ρ / (1 − ρ)" in result.explain()


@pytest.mark.parametrize("loads", [[0.5, 0.75, 1], np.linspace(0.5, 1, 3), "0.5..1:0.25"])
def test_a_sweep_makes_a_data_frame(loads):
    results = qcalc.mm1(sweep={"load": loads})
    frame = pd.DataFrame(results.to_records())
    assert list(frame.load) == [0.5, 0.75, 1]
    assert list(frame.mean_in_system[:2]) == [1, 3]
    assert (results[2], results.passed) == (None, False)
    assert frame.error[2].startswith("Unstable")
    assert results[:2] == list(results)[:2]
    assert pickle.loads(pickle.dumps(results)).to_records() == results.to_records()


def test_a_grid_and_a_batch_agree_with_the_command_line():
    grid = qcalc.erlang_b(sweep={"trunks": range(1, 3), "load": (load for load in (1, 2))})
    assert grid.to_dict() == answer("erlang-b --sweep trunks=1,2 --sweep load=1,2")
    sites = pd.DataFrame({"site": ["a", "b"], "load": [1, 2], "trunks": [1, 2]})
    rows = qcalc.erlang_b(batch=sites).to_records()
    assert [row["site"] for row in rows] == ["a", "b"]
    assert [row["blocking"] for row in rows] == pytest.approx([1 / 2, 2 / 5])


def test_plots_are_figures():
    (axes,) = qcalc.mm1(sweep={"load": [0.5, 0.75]}).plot("mean_in_system").axes
    assert list(axes.lines[0].get_ydata()) == [1, 3]
    figure = pickle.loads(pickle.dumps(qcalc.mm1(load=0.5))).plot()
    assert figure.axes[0].patches[0].get_height() == pytest.approx(50)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_users_text_stays_text_in_html():
    name = "<script>&"
    network = qcalc.network({"arrival_rate": 1, "stations": {name: {"service_time": 0.5}}})
    for shown in (network, qcalc.mm1(batch=[{"<script>": name, "load": 0.5}])):
        assert "&lt;script&gt;&amp;" in shown._repr_html_()
        assert "<script" not in shown._repr_html_()


def test_the_unit_of_time_shapes_what_is_exported_and_not_the_attributes():
    result = qcalc.mm1(load=0.5, service_time="1s", time_unit="ms")
    assert (result.mean_response, result.to_dict()["mean_response"]) == (2, 2000)


def test_a_plan_with_a_check_that_cannot_run_raises():
    check = {"name": "a", "command": "mm1", "lod": 0.5, "require": "utilization < 1"}
    with pytest.raises(qcalc.InputError, match="lod"):
        qcalc.check({"check": [check]})


@pytest.mark.filterwarnings("ignore::qcalc.QcalcWarning")
@pytest.mark.parametrize("time_unit", [None, "min"])
def test_the_users_own_columns_keep_their_numbers(time_unit):
    day = {"start": ["09:00", "09:30"], "calls": [18, 19], "id": ["007", "8"], "x": [2.5, None]}
    plan = qcalc.staff(day, aht="3min", service_level="80/20", time_unit=time_unit)
    own = [(row["calls"], row["id"], row["x"]) for row in plan.to_records()]
    assert own == [(18, "007", 2.5), (19, "8", None)]
    assert plan.to_dataframe()["calls"].sum() == 37
    sites = {"load": [1, 2], "floor": [3, 4], "id": ["007", "8"], "utilization": [5, 6]}
    frame = qcalc.erlang_b(batch=sites, trunks=2, time_unit=time_unit).to_dataframe()
    assert frame[["floor", "id", "inputs.utilization"]].to_numpy().tolist() == [
        [3, "007", 5],
        [4, "8", 6],
    ]


def test_a_data_frame_without_pandas_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(qcalc.InputError, match="pip install pandas"):
        qcalc.mm1(load=0.5).to_dataframe()


def test_printing_shows_the_table():
    one = qcalc.mm1(load=0.5, service_time="10ms")
    many = qcalc.mm1(sweep={"load": [0.5, 0.75]}, service_time="10ms")
    for shown in (one, many):
        assert str(shown).startswith("M/M/1")
        assert "20 ms" in str(shown)
        assert repr(shown).startswith("<Result")


def test_each_warning_is_issued_once_at_the_callers_line():
    heavy = {"service": "pareto:mean=1,shape=1.5"}
    with pytest.warns(qcalc.QcalcWarning, match="infinite second moment") as issued:
        found = [
            qcalc.mg1(sweep={"load": [0.1, 0.2]}, **heavy),
            qcalc.ask("mg1", load=0.1, **heavy),
        ]
    assert [str(each.message) for each in issued] == [*found[0].warnings, *found[1].warnings]
    assert [each.filename for each in issued] == [__file__] * 2
    assert issubclass(qcalc.QcalcWarning, UserWarning)
