"""`--deadline` and `on_time`, against integrals and against the simulator."""

import math

import pytest
from scipy import integrate, stats

from tests.support import answer, check_working, qcalc, refusal

pytestmark = pytest.mark.usefixtures("folder")

LOGNORMAL = "--service lognormal:mean=1,cv=1.5"


def test_one_server_has_an_exponential_response():
    line = "mm1 --arrival-rate 5/s --service-time 100ms --deadline 400ms"
    assert answer(line)["on_time"] == pytest.approx(1 - math.exp(-2), rel=1e-12)
    assert check_working(line) > check_working(line.removesuffix("--deadline 400ms"))


def test_it_counts_the_service_and_a_service_level_does_not():
    line = "erlang-c --arrival-rate 50/s --service-time 200ms --servers 14"
    found = answer(f"{line} --deadline 300ms --within 300ms")
    delayed, service = found["p_wait"], stats.expon(scale=0.2)
    waited, _ = integrate.quad(lambda w: 20 * math.exp(-20 * w) * service.cdf(0.3 - w), 0, 0.3)
    assert found["on_time"] == pytest.approx((1 - delayed) * service.cdf(0.3) + delayed * waited)
    assert found["service_level"] > 0.999
    assert "Service level (wait)" in qcalc(f"{line} --within 300ms").out


def test_those_turned_away_are_late():
    chances = [1.5**n / sum(1.5**k for k in range(4)) for n in range(3)]
    expected = sum(chance * stats.gamma.cdf(2, n + 1) for n, chance in enumerate(chances))
    found = answer("mm1 --lambda 1.5 --mu 1 --capacity 3 --deadline 2")
    assert found["on_time"] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "queue",
    [
        "M/M/3 --lambda 4 --mu 1 --patience 1.5",
        "M/M/3/5 --lambda 4 --mu 1 --patience 1.5",
        "M/M/2/4/6 --think-time 2 --mu 1",
        f"M/G/1 --lambda 0.6 {LOGNORMAL}",
        f"M/G/1/4 --lambda 1.2 {LOGNORMAL}",
        f"M/G/3/3 --lambda 3 {LOGNORMAL}",
        "M/D/1 --lambda 0.7 --mu 1",
        "M/D/3 --lambda 2.5 --mu 1",
        "E2/M/2 --lambda 1.5 --mu 1",
        "E2/E3/2/5 --lambda 2.5 --mu 1",
        "M/M/2/6 --lambda 0.8 --mu 1 --group 2",
    ],
)
def test_each_formula_agrees_with_a_simulation(queue):
    exact = answer(f"queue {queue} --deadline 2 --method exact")["on_time"]
    line = f"simulate {queue} --deadline 2 --customers 200000 --confidence-level 99.9%"
    interval = answer(line)["confidence"]["on_time"]
    assert interval["low"] <= exact <= interval["high"] < interval["low"] + 0.05


@pytest.mark.parametrize(
    "line", ["mg1 --lambda 0.5", "queue M/G/inf --lambda 5", "queue M/G/2/2 --lambda 0"]
)
def test_a_service_that_ends_at_the_deadline_is_on_time(line):
    service = "--service discrete:50%@0.1,50%@0.3"
    at, before = (answer(f"{line} {service} --deadline {d}")["on_time"] for d in (0.1, 0.0999))
    assert before == pytest.approx(0, abs=1e-9)
    assert at == pytest.approx(0.45 if "mg1" in line else 0.5, abs=1e-4)


def test_a_fleet_is_exact_or_counts_its_failures_as_late():
    line = "fleet --lambda 10 --mu 1 --replicas 20 --deadline 3"
    assert answer(line)["on_time"] == pytest.approx(1 - math.exp(-1.5), rel=1e-12)
    found = answer(f"{line} --timeout 2 --customers 200000")
    assert found["on_time"] == pytest.approx(1 - found["failure"])
    assert found["on_time"] == pytest.approx(1 - math.exp(-1), abs=0.01)


def test_a_line_of_stations_is_exact_and_any_other_network_is_simulated(folder):
    stations = "[stations.a]\nservice_time = 1\n[stations.b]\nservice_time = 1\n"
    (folder / "m.toml").write_text(f"arrival_rate = 0.5\n{stations}")
    found = answer("network m.toml --deadline 5 --method exact")
    assert found["on_time"] == pytest.approx(stats.gamma.cdf(5, 2, scale=2), rel=1e-9)
    roomy = answer("network m.toml --deadline 5 --set a.servers=99 --set b.servers=99")
    assert roomy["classes"]["all"]["on_time"] == pytest.approx(stats.gamma.cdf(5, 2), abs=0.003)


def test_the_first_class_of_a_preemptive_queue_has_it_to_itself():
    found = answer("priority --class a=0.5@1 --class b=0.2@1 --preemptive --deadline 3")
    assert found["classes"]["a"]["on_time"] == pytest.approx(1 - math.exp(-1.5), abs=0.01)
    assert found["classes"]["a"]["mean_response"] == 2


@pytest.mark.parametrize("order", ["lifo", "ps"])
def test_other_orders_of_service_are_simulated(order):
    line = f"--lambda 0.5 --mu 1 --discipline {order} --deadline 2"
    assert "on_time" in answer(f"queue M/M/1 {line}")["confidence"]
    assert "--deadline" in refusal(f"mg1 {line}")


def test_it_names_the_option_that_gives_it():
    assert "--deadline" in refusal("mm1 --lambda 1 --mu 2 --require 'on_time > 50%'")


@pytest.mark.parametrize("model", ["mm1", "queue M/M/1"])
def test_a_column_called_deadline_is_carried_unless_on_time_is_asked_for(folder, model):
    (folder / "b.csv").write_text("Deadline,lambda,mu\n2,1,2\n")
    line = f"{model} --batch b.csv"
    (row,) = answer(line)
    assert (row["Deadline"], "on_time" in row) == ("2", False)
    assert "name on_time in --require or --get" in qcalc(line).err
    for asking in ("--get on_time", "--deadline 9"):
        assert answer(f"{line} {asking}")[0]["on_time"] == pytest.approx(1 - math.exp(-2))
