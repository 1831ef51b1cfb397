"""What `simulate` accepts, refuses and shows."""

import csv
import io

import pytest

from qcalc.core.limits import Limit
from qcalc.simulation.run import experiment
from tests.support import answer, check_working, qcalc, refusal

pytestmark = pytest.mark.usefixtures("folder")

QUEUE = "M/M/1 --lambda 0.5 --mu 1"
THINNED = """
[stations.gate]
arrival_rate = 3
service_time = 1
capacity = 1
routes = { desk = 1 }
[stations.desk]
service_time = 1
"""


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("M/M/1 --lambda 1 --mu 1", "--duration"),
        ("M/M/2 --class a=1@1 --class b=1@1", "At least 3 servers"),
        ("M/M/0 --lambda 1 --mu 1", "Unstable"),
        ("M/M/0/3 --lambda 1 --mu 1", "nobody is ever served"),
        ("examples/three-tier.toml --arrival-rate 200/s", "'db'"),
    ],
)
def test_an_unstable_model_has_no_steady_state(line, words):
    assert words in refusal(f"simulate {line}", 3)


def test_but_it_can_be_watched_for_a_while():
    # The fluid limit: the queue grows at rate 1, so an arrival at time t waits about t.
    found = answer("simulate M/M/1 --lambda 2 --mu 1 --duration 1000 --replications 40")
    assert found["mean_wait"] == pytest.approx(500, rel=0.03)
    assert "analytic" not in found


def test_stability_after_a_loss_is_decided_by_the_run(folder):
    # The gate is an Erlang loss system that passes 3/4 a unit of time.
    (folder / "m.toml").write_text(THINNED)
    found = answer("simulate m.toml --customers 200000")
    assert found["stations"]["desk"]["utilization"] == pytest.approx(0.75, rel=0.02)
    assert found["stations"]["desk"]["blocking"] == 0
    assert "'desk'" in refusal("simulate m.toml --customers 50000 --set desk.service_time=1.5", 3)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("nothing", "neither a file nor"),
        ("missing.toml", "Cannot read"),
        ("M/X/1 --lambda 1 --mu 2", "not a distribution"),
        ("M/M/1 --lambda 0 --mu 1", "Nobody arrives"),
        (f"{QUEUE} --duration 5 --customers 9", "--customers cannot"),
        (f"{QUEUE} --report-every 5", "needs --duration"),
        (f"{QUEUE} --precision-of mean_wait", "needs --precision"),
        (f"{QUEUE} --antithetic --replications 3", "even"),
        (f"{QUEUE} --preemptive", "needs classes"),
        (f"{QUEUE} --discipline ps --patience 1", "processor sharing"),
        (f"{QUEUE} --discipline ps --within 1", "processor sharing"),
        (f"{QUEUE} --unit s", "--trace"),
        (f"{QUEUE} --confidence-level 5%", "50%"),
        (f"{QUEUE} --server-schedule 0=1,5=2", "write c"),
        ("M/M/1/LIFO --load 0.5 --discipline ps", "disagree"),
        ("M/M/1 --load 0.5 --duration 9", "service time"),
        ("M/M/1 --mu 1 --arrival-schedule 0=1,5=2", "needs an end"),
        ("M/M/1 --mu 1 --arrival-schedule 1=1,5=0", "starts at time 0"),
        ("M/M/1 --mu 1 --arrival-schedule 3", "TIME=VALUE"),
        ("M/M/1 --class a=0.1@deterministic:mean=1", "write G"),
        ("examples/three-tier.toml --servers 3", "--set"),
        ("examples/three-tier.toml --independent-lengths", "link_rate"),
        ("examples/time-sharing.toml --think-time 0 --set cpu.capacity=3", "think time"),
        (f"{QUEUE} --customers 1e11", "Past the limit"),
        (f"{QUEUE} --duration 1e20", "Past the limit"),
        (f"{QUEUE} --duration 9 --replications 1e9", "Past the limit"),
        (f"{QUEUE} --duration 9 --report-every 1e-9", "Past the limit"),
        (f"{QUEUE} --vacation 1e-7 --customers 2", "Past the limit"),
        ("M/M/2 --lambda 1 --service-time 1e10 --vacation 1 --duration 1", "Past the limit"),
        ("M/M/inf --lambda 1e9 --mu 1", "Past the limit"),
        ("M/M/1//1e9 --think-time 1 --mu 1", "Past the limit"),
        ("M/M/1 --lambda 1e5 --mu 1 --duration 20 --replications 2", "present at once"),
    ],
)
def test_refusals(line, words):
    assert words in refusal(f"simulate {line}")


@pytest.mark.parametrize(
    "line",
    [
        "simulate M/M/2/4 --lambda 100/h --service-time 1min --patience 2min --customers 9000",
        "simulate M/M/2 --load 1 --customers 9000 --control-variates",
        "simulate examples/three-tier.toml --customers 9000",
        "simulate examples/lunch-rush.toml --replications 8",
        "aloha --slotted --attempt-rate 500/s --frame-time 1ms --simulate --attempts 9000",
    ],
)
def test_working_adds_up(line):
    assert check_working(line) >= 3


def test_with_only_a_load_nothing_has_a_time():
    found = answer("simulate M/M/2 --load 1 --customers 9000")
    for part in (found, found["confidence"], found["analytic"]):
        assert "p_wait" in part
        assert not {"mean_wait", "throughput", "wait_p99"} & set(part)


def test_an_approximate_formula_is_marked_as_one():
    found = answer("simulate G/G/3 --load 2 --mu 1 --cv 0.5 --arrival-cv 2 --customers 20000")
    assert "analytic.mean_wait" in found["approximate"]
    assert "analytic.utilization" not in found["approximate"]


def test_an_exact_formula_is_not():
    line = f"simulate {QUEUE} --customers 9000 --get analytic.mean_wait"
    assert qcalc(line)[1:] == ("1.0\n", "")


def test_rows_show_their_analytic_values_too():
    assert "12.5%\n" in qcalc(f"simulate {QUEUE} --customers 9000 --states 2").out
    shown = qcalc("simulate examples/three-tier.toml --customers 9000").out
    assert "48.00%" in shown.partition("Stations: analytic")[2]


def test_the_usual_length_gives_way_to_what_was_asked(monkeypatch):
    monkeypatch.setattr(experiment, "_CUSTOMERS", 10_000)
    monkeypatch.setattr(experiment, "UNASKED_VISITS", Limit("visits", 400_000))
    assert answer(f"simulate {QUEUE} --replications 50")["customers"] == 100_000
    assert answer(f"simulate {QUEUE} --duration 300000")["replications"] == 2
    assert "--replications" in refusal(f"simulate {QUEUE} --duration 900000")


def test_periods_are_the_rows_of_csv_and_can_be_required():
    line = "simulate examples/lunch-rush.toml --replications 20"
    rows = list(csv.DictReader(io.StringIO(qcalc(f"{line} --format csv").out)))
    assert [float(row["start_time"]) / 3600 for row in rows] == [0, 1, 2, 2.5]
    assert qcalc(f"{line} --require 'periods.*.abandonment < 30%'").status == 0
    assert qcalc(f"{line} --require 'periods.*.abandonment < 1%'").status == 1


def test_a_model_file_can_be_changed_and_solved():
    line = "simulate examples/three-tier.toml --customers 30000 --arrival-rate 200/s"
    found = answer(f"{line} --solve db.servers --require 'db.utilization < 50%'")
    assert found["solved"] == {"db.servers": 3}


def test_a_run_in_which_nobody_arrives():
    found = answer("simulate M/M/1 --lambda 1e-9 --mu 1 --duration 1")
    assert (found["customers"], found["mean_wait"], found["p_empty"]) == (0, None, 1)


def test_aloha_options_need_simulate():
    assert "--simulate" in refusal("aloha --attempt-rate 1 --seed 2")
    assert "Nothing is sent" in refusal("aloha --attempt-rate 0 --simulate")


def test_the_title_drops_a_size_that_a_question_has_changed():
    line = "simulate M/M/3 --lambda 1 --mu 1 --customers 1000 --set servers=5 --all"
    assert qcalc(line).out.startswith("M/M/c queue")
