import pytest
from matplotlib.figure import Figure

import qcalc
from tests.support import qcalc as command

RATES = {"service_time": "100ms", "sweep": {"arrival_rate": "1/s..9/s:2/s"}}


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_an_axis_has_the_unit_of_its_column_and_a_legend_has_words():
    shown = command("mm1 --mu 10/s --sweep lambda=1/s..9/s:2/s --plot response_p99,mean_wait").out
    assert "4,605 ms" in shown  # ln(100) / (10 - 9) seconds
    assert "Time (ms)" in shown
    assert shown.split()[-6:] == ["*", "Response", "p99", "o", "Mean", "wait"]


def test_a_log_axis_of_shares_is_in_percent():
    (axes,) = qcalc.erlang_b(load=1, sweep={"trunks": "1..8"}).plot("blocking").axes
    assert (axes.get_ylabel(), axes.get_yscale()) == ("Blocking (%, log scale)", "log")
    assert axes.lines[0].get_ydata()[:2] == pytest.approx([50, 20])


def test_a_legend_names_stations_and_inputs_without_paths():
    model = {"arrival_rate": 1, "stations": {"db": {"service_time": 0.5}}}
    grid = qcalc.network(model, sweep={"arrival_rate": [0.5, 1, 1.5], "db.servers": [1, 4]})
    figure = grid.plot("db.mean_wait")
    assert legend(figure) == ["db servers 1", "db servers 4"]
    assert figure.axes[0].get_ylabel() == "db mean wait"


def test_a_second_plot_in_the_same_axes_keeps_the_units_of_the_first():
    figure = Figure()
    left, right = figure.subplots(1, 2, sharey=True)
    assert qcalc.mm1(**RATES).plot("mean_response", ax=left) is figure
    slow = qcalc.mm1(service_time="2s", sweep={"arrival_rate": ["15/min"]})
    slow.plot("mean_wait", ax=left)
    slow.plot("mean_wait", ax=right)
    assert left.lines[1].get_xydata().tolist() == [pytest.approx([0.25, 2000])]
    assert (left.get_ylabel(), right.get_ylabel()) == ("Time (ms)", "Mean wait (ms)")
    assert [text.get_text() for text in left.get_legend().texts] == ["Mean response", "Mean wait"]
    with pytest.raises(qcalc.InputError, match="already shows Time"):
        slow.plot("utilization", ax=left)
    left.figure.clear()
    assert slow.plot("utilization", ax=figure.subplots()).axes[0].get_ylabel() == "Utilization (%)"


def test_a_result_draws_into_axes_and_refuses_anything_else():
    result, figure = qcalc.mm1(load=0.5), Figure()
    result.plot(ax=figure.subplots())
    assert figure.axes[0].patches[0].get_height() == pytest.approx(50)
    with pytest.raises(qcalc.InputError, match="matplotlib axes"):
        result.plot(ax=figure)
    with pytest.raises(qcalc.InputError, match="1 panel"):
        result.plot(ax=Figure().subplots(2))


def test_a_figure_grows_to_hold_a_further_plot():
    (axes,) = qcalc.mm1(**RATES).plot("mean_response").axes
    qcalc.mm1(**RATES).plot("response_p99", ax=axes)
    assert axes.get_ylim()[1] > 4605
    assert max(axes.get_yticks()) >= 4000
    assert axes.get_legend().texts[0].get_text() == "Mean response"
