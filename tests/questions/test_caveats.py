"""Caveats on verdicts, and what `--strict` does with them."""

import csv
import io
import math
import pickle
from xml.etree import ElementTree

import pytest

import qcalc as api
from tests.support import answer, qcalc, refusal

LOSSY = "fleet --arrival-rate 400/s --service-time 40ms --capacity 2"
FAST = "--require 'response_p99 < 400ms'"
PLAN = """[[check]]
name = "API"
command = "fleet"
arrival_rate = "400/s"
service_time = "40ms"
replicas = 2
capacity = 2
require = "response_p99 < 400ms"
"""


def caveats(line, status=0):
    return [each["caveats"] for each in answer(line, status)["requirements"]]


def blocking(replicas):
    """Of M/M/1/2, which each replica is."""
    load = 16 / replicas
    return load**2 / (1 + load + load**2)


def test_a_pass_by_turning_requests_away_has_a_caveat_that_strict_fails():
    ((caveat,),) = caveats(f"{LOSSY} --replicas 2 {FAST}")
    assert f"{blocking(2):.1%} of arrivals" in caveat
    assert "--require 'blocking < 1%'" in caveat
    (verdict,) = answer(f"{LOSSY} --replicas 2 {FAST} --strict", 1)["requirements"]
    assert (verdict["holds"], verdict["caveats"]) == (False, [caveat])
    assert verdict["margin"] > 0


@pytest.mark.parametrize(
    "covering", ["--require 'blocking < 90%'", "--deadline 1s --require 'on_time > 5%'"]
)
def test_any_limit_on_the_loss_covers_it(covering):
    assert caveats(f"{LOSSY} --replicas 2 {FAST} {covering} --strict") == [[], []]


def test_a_failure_has_no_caveat():
    assert caveats(f"{LOSSY} --replicas 2 --require 'response_p99 < 1ms'", 1) == [[]]


@pytest.mark.parametrize(
    ("line", "measure"),
    [
        ("erlang-a --lambda 10 --mu 1 -c 8 --patience 1", "abandonment"),
        ("mm1 --lambda 2 --mu 1 --capacity 3", "blocking"),
        ("fleet --lambda 1 --mu 1 --replicas 2 --timeout 3 --customers 20000", "failure"),
    ],
)
def test_the_caveat_names_the_loss_to_require(line, measure):
    ((caveat,),) = caveats(f"{line} --require 'mean_response < 9'")
    assert f"'{measure} < 1%'" in caveat
    covered = f"{line} --require 'mean_response < 9' --require '{measure} < 90%' --strict"
    assert caveats(covered) == [[], []]


def test_a_class_is_judged_by_its_own_loss(folder):
    (folder / "m.toml").write_text(
        "[classes.a]\narrival_rate = 1\n[classes.b]\narrival_rate = 1\n"
        "[stations.x]\nservice_time = { a = 1 }\ncapacity = 2\n"
        "[stations.y]\nservice_time = { b = 0.1 }\n"
    )
    limits = "--require 'a.mean_response < 9' --require 'b.mean_response < 9'"
    lossy, lossless = caveats(f"simulate m.toml --customers 20000 {limits}")
    assert ("classes.a.blocking < 1%" in lossy[0], lossless) == (True, [])


def test_a_target_covers_its_loss():
    assert caveats("size-trunks --load 12 --blocking 5% --require 'trunks < 20' --strict") == [[]]


def test_a_strict_solve_finds_the_fewest_with_no_caveat():
    fewest = next(replicas for replicas in range(1, 999) if blocking(replicas) <= 0.01)
    line = f"{LOSSY} --solve replicas {FAST}"
    assert answer(line)["solved"] == {"replicas": 1}
    assert answer(f"{line} --strict")["solved"] == {"replicas": fewest}
    cheapest = answer(f"{line} --strict --cost replicas=1 --minimize cost")
    assert cheapest["solved"] == {"replicas": fewest}


def test_a_strict_solve_of_a_real_input_stops_where_the_caveat_starts():
    line = "mm1 --mu 1 --capacity 2 --solve lambda --require 'mean_response < 9' --strict"
    assert answer(line)["blocking"] == pytest.approx(0.01, rel=1e-6)


def test_a_strict_solve_that_no_value_can_rid_of_its_caveat_says_why():
    line = "queue M/G/c --lambda 5 --mu 1 --cv 2 --solve servers --require 'response_p99_9 < 99'"
    assert "without a caveat" in refusal(f"{line} --strict", 3)


@pytest.mark.parametrize("form", ["--get replicas", "--json", "--format csv"])
def test_a_script_sees_the_caveat_on_standard_error(form):
    assert qcalc(f"{LOSSY} --replicas 2 {FAST} {form}").err.count("Caveat: response_p99") == 1


@pytest.mark.parametrize("form", ["table", "markdown", "csv"])
@pytest.mark.parametrize("replicas", ["--replicas 2", "--sweep replicas=2,200"])
def test_every_format_shows_it(form, replicas):
    assert "87.7% of arrivals" in qcalc(f"{LOSSY} {replicas} {FAST} --format {form}").out


def test_each_row_of_a_sweep_has_its_own():
    outcome = qcalc(f"{LOSSY} --sweep replicas=200,2 {FAST} --strict --format csv")
    rows = list(csv.DictReader(io.StringIO(outcome.out)))
    assert [(row["requirements_hold"], bool(row["caveats"])) for row in rows] == [
        ("true", False),
        ("false", True),
    ]
    assert outcome.status == 1


@pytest.mark.parametrize(
    ("plan", "option", "status"),
    [
        (PLAN, "", 0),
        (PLAN, "--strict", 1),
        (f"strict = true\n{PLAN}", "", 1),
        (f"[defaults]\nstrict = true\n{PLAN}", "", 1),
        (f"{PLAN}strict = true\n", "", 1),
        (f"strict = true\n{PLAN}strict = false\n", "", 0),
        (f"{PLAN}strict = false\n", "--strict", 1),
    ],
)
def test_a_plan_is_strict_by_its_key_or_by_the_option(folder, plan, option, status):
    (folder / "plan.toml").write_text(plan)
    outcome = qcalc(f"check plan.toml {option} --junit report.xml")
    assert outcome.status == status
    assert "87.7% of arrivals" in outcome.out
    assert "87.7% of arrivals" in "".join(ElementTree.parse("report.xml").getroot().itertext())


def test_a_swept_check_reports_the_point_that_has_a_caveat(folder):
    plan = PLAN.replace("replicas = 2", 'sweep = "replicas=200,20"')
    (folder / "plan.toml").write_text(plan)
    assert answer("check plan.toml")["checks"]["API"]["requirements"][0]["caveats"]


def test_python_has_them_and_they_pickle():
    options = {"arrival_rate": 2, "service_time": 1, "capacity": 3, "require": "mean_wait < 9"}
    result = pickle.loads(pickle.dumps(api.mm1(**options, strict=True)))
    assert not result.passed
    assert "require='blocking < 1%'" in result.caveats[0].replace('"', "'")


def test_a_mean_and_a_cv_need_a_margin_as_wide_as_their_error():
    line = "queue M/G/4 --lambda 2 --mu 1 --cv 3"
    p99 = answer(line)["response_p99"]
    narrow, wide = caveats(f"{line} --require 'response_p99 < {1.5 * p99}' --require 'W < {p99}'")
    assert ("factor of" in narrow[0], wide) == (True, [])


@pytest.mark.parametrize(
    "line",
    [
        "mg1 --lambda 0.5 --mu 1 --cv 3 --require 'mean_wait < 5.01'",
        "queue M/G/4 --lambda 2 --mu 1 --cv 3 --require 'utilization < 51%'",
        "queue M/G/1/100000 --lambda 0.5 --service erlang:k=2,mean=1 --require 'blocking < 1%'",
    ],
)
def test_what_does_not_depend_on_the_approximation_has_none(line):
    assert caveats(f"{line} --strict") == [[]]


def test_percentiles_say_nothing_past_their_last_point():
    line = "mg1 --arrival-rate 1/s --service percentiles:p50=20ms,p99=300ms"
    assert "past p99" in caveats(f"{line} --require 'response_p99_9 < 1h'")[0][0]
    assert caveats(f"{line},max=1s --require 'response_p99_9 < 1h'") == [[]]
    wait = answer(line)["mean_wait"]
    narrow, wide = caveats(f"{line} --require 'Wq < {2 * wait}s' --require 'Wq < {50 * wait}s'")
    assert ("far longer" in narrow[0], wide) == (True, [])


def test_caveats_leave_the_figures_alone():
    line = "mg1 --lambda 0.5 --service percentiles:p50=0.5,p99=4"
    judged = answer(f"{line} --require 'mean_wait < 1e9'")
    assert math.isclose(judged["mean_wait"], answer(line)["mean_wait"], rel_tol=0)
