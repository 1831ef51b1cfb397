import math

import pytest

from tests.support import answer, qcalc, refusal

QUEUE = "mm1 --arrival-rate 50/s --service-time 10ms"


@pytest.mark.parametrize(
    ("requirement", "status"),
    [
        ("mean_response <= 20ms", 0),
        ("mean_response < 20ms", 1),
        ("mean_response >= 0.02s", 0),
        ("mean_response > 20ms", 1),
        ("throughput>=3000/min", 0),
        ("utilization ≤ 49.9%", 1),
        ("inputs.service_time < 11ms", 0),
    ],
)
def test_exit_status(requirement, status):
    assert qcalc(f"{QUEUE} --require '{requirement}'").status == status


@pytest.mark.parametrize("name", ["response_p99_99", "response_p99.99"])
def test_any_percentile_that_is_named_is_computed(name):
    (verdict,) = answer(f"{QUEUE} --require '{name} < 100ms'", 1)["requirements"]
    assert verdict["actual"] == pytest.approx(0.02 * math.log(10**4), rel=1e-13)
    assert verdict["margin"] == pytest.approx(0.1 - verdict["actual"])


def test_a_star_is_judged_by_its_worst_row():
    (verdict,) = answer(f"{QUEUE} --states 3 --require 'states.*.probability > 10%'", 1)[
        "requirements"
    ]
    assert (verdict["path"], verdict["actual"]) == ("states.3.probability", pytest.approx(1 / 16))


def test_a_near_miss_gets_the_digits_that_show_it():
    assert (
        "20 ms"
        not in qcalc(
            "mm1 --lambda 50.001/s --aht 10ms --require 'mean_response<=20ms' --get load"
        ).err
    )


def test_an_undefined_measure_fails():
    assert qcalc("erlang-b --load 1 --trunks 0 --require 'utilization < 50%'").status == 1


@pytest.mark.parametrize(
    ("requirement", "words"),
    [
        ("mean_wait == 1s", "one of < <= > >="),
        ("mean_wait", "one of < <= > >="),
        ("__import__('os') < 1", "has no"),
        ("mean_wait < 200", "200s"),
        ("mean_wait < 5%", "not a time"),
        ("utilization < 80", "write 80%"),
        ("service_level > 80%", "--within"),
        ("response_p999 < 1s", "p99_9"),
        ("inputs < 1", "holds many values"),
    ],
)
def test_a_bad_requirement_is_never_a_pass(requirement, words):
    assert words in refusal([*QUEUE.split(), "--require", requirement])


def test_a_failed_estimate_names_the_confidence_limit_and_not_its_path():
    line = "simulate M/M/1 --lambda 1 --mu 2 --customers 5000 --get Wq --require"
    assert "(the upper confidence limit of mean_wait is" in qcalc(f"{line} 'Wq < 0.01'").err
    assert "(the lower confidence limit of mean_wait is" in qcalc(f"{line} 'Wq > 9'").err
