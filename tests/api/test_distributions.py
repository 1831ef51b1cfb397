from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import qcalc


@pytest.mark.parametrize(
    "times",
    [
        [0.1, 0.3],
        np.array([0.1, np.nan, 0.3], dtype="float32"),
        np.ma.array([0.1, 0.3, 9], mask=[0, 0, 1]),
        np.array([100, 300], dtype="timedelta64[ms]"),
        pd.Series([0.1, None, 0.3], dtype="Float64"),
        pd.Series(pd.to_timedelta([100, None, 300], unit="ms")),
        [timedelta(seconds=0.1), None, "300ms"],
    ],
)
def test_observed_times_give_the_pollaczek_khinchine_wait(times):
    result = qcalc.mg1(arrival_rate="150/min", service=times)
    assert result.mean_wait == pytest.approx(2.5 * 0.05 / (2 * 0.5), rel=1e-12)
    assert result["inputs.service.count"] == 2


def test_observed_times_answer_as_their_log_does(folder):
    times = np.random.default_rng(1).lognormal(-3, 1, 80).round(5)
    (folder / "service").write_text("took\n" + "".join(f"{time:.5f}s\n" for time in times))
    asked = {"arrival_rate": "5/s", "require": "response_p99 < 10s"}
    array = qcalc.mg1(service=times, **asked)
    log = qcalc.mg1(service="empirical:service#took", **asked)
    assert array.response_p99 == pytest.approx(log.response_p99)
    assert array.caveats == log.caveats
    assert "80 rows" in array.caveats[0]


@pytest.mark.parametrize("service", [[0.5], stats.uniform(0, 1)])
def test_plain_numbers_have_no_unit_beside_other_plain_numbers(service):
    assert qcalc.mg1(arrival_rate=1, service=service).to_dict()["time_unit"] is None
    assert qcalc.mg1(load=0.5, service=service).to_dict()["time_unit"] == "s"
    assert qcalc.mg1(sweep={"lambda": [1]}, service=service)[0].utilization == 0.5


@pytest.mark.parametrize(
    "frozen",
    [
        stats.expon(scale=1e-7),
        stats.gamma(2.5, 0, 0.1),
        stats.erlang(a=3, scale=0.1),
        stats.lognorm(1.2, scale=0.02),
        stats.weibull_min(0.7, scale=3),
        stats.pareto(2.5, scale=0.1),
        stats.uniform(0.1, 0.2),
        stats.norm(5, 0.5),
        stats.binom(10, 0.3),
        stats.geom(0.25),
    ],
    ids=lambda frozen: frozen.dist.name,
)
def test_a_scipy_distribution_keeps_its_mean_and_percentiles(frozen):
    result = qcalc.dist(frozen, percentiles=[10, 99])
    expected = [frozen.mean(), *frozen.ppf([0.1, 0.99])]
    assert [result.mean, result.p10, result.p99] == pytest.approx(expected, rel=1e-9)


def test_a_scipy_distribution_in_a_model_and_in_a_sweep():
    service = stats.expon(scale=0.5)
    model = {"arrival_rate": "1/s", "stations": {"db": {"service": service}}}
    assert qcalc.network(model).mean_response == pytest.approx(1)
    assert qcalc.mg1(arrival_rate="1/s", sweep={"service": [service]})[0].mean_response == 1


def test_a_load_of_exactly_one_is_unstable():
    with pytest.raises(qcalc.UnstableError):
        qcalc.mg1(arrival_rate="10/3s", service=stats.erlang(3, scale=0.1))


@pytest.mark.parametrize(
    ("service", "message"),
    [
        ([], "no time above zero"),
        ([1, -1], "holds -1"),
        ([np.inf], "holds inf"),
        ([True], "not a time"),
        ([1, timedelta(seconds=1)], "has no unit"),
        (np.ones((2, 2)), "one column"),
        (pd.Series(pd.date_range("2026", periods=3)), "not dates"),
        (stats.expon(0.1), "loc=0.1"),
        (stats.expon, "no parameters"),
        (stats.gamma(-1), "not valid"),
        (stats.gamma([1, 2]), "array"),
        (stats.pareto(1), "no finite mean"),
        (stats.beta(1, 2), "give a sample"),
    ],
)
def test_what_is_not_a_distribution_of_times_is_refused(service, message):
    with pytest.raises(qcalc.InputError, match=f"`service`.*{message}"):
        qcalc.mg1(arrival_rate="1/h", service=service)


def test_clock_times_are_not_taken_for_the_times_between_arrivals():
    with pytest.raises(qcalc.InputError, match=r"numpy\.diff"):
        qcalc.queue("G/M/1", arrivals=np.arange(20), mu=2)


def test_patience_is_a_distribution_only_where_the_model_takes_one():
    result = qcalc.simulate("M/M/1", lambda_=1, mu=2, patience=[1e9], customers=2000)
    assert result.abandonment == 0
    with pytest.raises(qcalc.InputError, match="does not take a distribution"):
        qcalc.erlang_a(load=1, aht=1, servers=2, patience=stats.expon())
