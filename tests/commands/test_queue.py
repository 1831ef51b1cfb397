"""Kendall's notation, the choice of a method, and the commands that must agree with `queue`."""

import math
import subprocess
import sys

import pytest

from tests.support import answer, check_working, qcalc, refusal

EXACT = [
    "M/M/1 --lambda 0.8 --mu 1",
    "M/M/3 --lambda 2 --mu 1",
    "M/M/2/5 --arrival-rate 240/h --service-time 30s --within 10s",
    "M/M/1//20 --lambda 0.04 --mu 1",
    "M/M/2/5/20 --think-time 10 --service-time 1",
    "M/G/3/3/9 --think-time 4 --service uniform:low=0,high=2",
    "G/G/inf//9 --arrivals deterministic:mean=4 --service uniform:low=0,high=2",
    "M/G/inf --lambda 3 --service uniform:low=0,high=2",
    "M/G/5/5 --lambda 3 --service deterministic:mean=1",
    "M/E2/1 --lambda 0.8 --mu 1",
    "M/H2/1 --lambda 0.5 --mu 1 --cv 2",
    "M/D/1/4 --lambda 1.5 --mu 1 --within 1.5",
    "M/D/5 --lambda 4 --mu 1",
    "D/M/1 --lambda 0.8 --mu 1 --within 1",
    "E3/M/4 --lambda 3 --mu 1",
    "D/D/1 --lambda 1 --service-time 0.75",
]
APPROXIMATE = [
    "M/E2/3 --lambda 2 --mu 1",
    "G/G/4 --lambda 3 --mu 1 --arrival-cv 1.5 --cv 2 --within 1",
    "D/E4/1 --lambda 0.9 --mu 1",
    "G/M/2 --lambda 1 --mu 1 --arrival-cv 1",
    "M/G/1/5 --lambda 1 --mu 1 --cv 2",
]


@pytest.mark.parametrize("line", EXACT + APPROXIMATE)
def test_littles_law_the_working_and_the_label(line):
    line += " --method approximate" * (line in APPROXIMATE)
    approximate = "approximate" in line
    found = answer(f"queue {line}")
    assert found["mean_in_system"] == pytest.approx(found["throughput"] * found["mean_response"])
    assert found["mean_in_queue"] == pytest.approx(found["throughput"] * found["mean_wait"])
    assert ("mean_wait" in found["approximate"]) == approximate
    assert bool(found["approximate"]) == approximate
    assert found["warnings"] == []
    assert check_working(f"queue {line}") >= 3


@pytest.mark.parametrize(
    ("line", "same"),
    [
        ("m/m/c/k --servers 2 --capacity 5", "M/M/2/5"),
        ("M/M/2 --capacity 5", "M/M/2/5/inf/FIFO"),
        ("'(M/M/2):(GD/5/∞)'", "M/M/2/5"),
        ("M/M/2/FCFS/5/9", "M/M/2/5/9"),
        ("M/M/c/c --servers 3", "M/G/3/3"),
        ("M/M/2/N/N --population 6", "M/M/2/∞/6"),
        ("M/Ek/1 --scv 1/3", "M/E_3/1"),
        ("GI/M/2 --arrivals erlang:k=2,mean=2", "E2/M/2"),
        ("M/G/2 --cv 0", "M/D/2"),
        ("M/M/2+M --patience 1", "M/M/2 --patience 1"),
    ],
)
def test_spellings_of_one_queue(line, same):
    first, second = (answer(f"queue {each} --lambda 0.5 --mu 1") for each in (line, same))
    assert first["mean_in_system"] == second["mean_in_system"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("M/M", "not Kendall's notation"),
        ("M/X/1", "not a distribution"),
        ("M/M/2.5", "not a size"),
        ("M/M/1e999", "limit"),
        ("M/M/c", "Give --servers"),
        ("M/M/3 --servers 4", "Write a letter"),
        ("M/M/3/inf --capacity 4", "Write a letter"),
        ("M/M/c/c --servers 2 --capacity 3", "differ"),
        ("M/M/3/2", "less than the number of servers"),
        ("M/M/inf/2", "less than the number of servers"),
        ("M/M/1 --cv 2", "--cv contradicts"),
        ("M/D/1 --service exponential:mean=1", "--service contradicts"),
        ("M/E2/1 --service erlang:k=3,mean=1", "--service contradicts"),
        ("M/H2/1 --cv 0.5", "--cv contradicts"),
        ("M/H2/1", "give --cv"),
        ("M/Ek/1", "write the stages"),
        ("M/M/1 --think-time 1", "needs a population"),
        ("M/M/1//5 --think-time 1", "already gives"),
        ("M/M/1+M", "--patience is missing"),
        ("M/D/2/9 --method exact", "Leave out --method exact, and it is simulated"),
        ("M/D/1//9 --method approximate", "Leave out --method approximate"),
        ("M/D/2 --patience 1 --method exact", "With patience"),
        ("M/D/1/9999 --within 1 --method exact", "service level"),
        ("M/G/2 --service pareto:mean=1,shape=1.5 --method approximate", "infinite"),
        ("M/G/2 --service lognormal:mean=1,cv=2 --method exact", "No exact method"),
        ("M/G/2 --cv 2 --method exact", "for an approximation"),
        ("M/M/2 --method exact --seed 2", "does not simulate"),
        ("M/D/2/9 --longer-than 1", "--longer-than cannot be used"),
    ],
)
def test_refusals(line, words):
    assert words in refusal(f"queue {line} --lambda 0.5 --mu 1")


@pytest.mark.parametrize("queue", ["M/M/2", "M/D/2", "D/M/2", "E2/E2/2", "D/D/1", "M/M/0/3"])
def test_overload_has_no_answer(queue):
    assert "server" in refusal(f"queue {queue} --lambda 2 --mu 1", 3)


def test_constant_times_never_queue_even_when_fully_loaded():
    full = answer("queue D/D/2 --lambda 2 --mu 1")
    assert (full["mean_wait"], full["utilization"], len(full["warnings"])) == (0, 1, 1)
    states = answer("queue D/D/3 --lambda 1.25 --mu 1 --states 2")["states"]
    assert [row["probability"] for row in states] == [0, 0.75, 0.25]
    assert answer("queue D/G/1 --lambda 0.5 --service uniform:low=0,high=2")["p_wait"] == 0


def test_infinite_servers():
    found = answer("queue M/G/inf --lambda 3 --service uniform:low=0,high=2 --at-least 1")
    assert found["p_at_least"] == pytest.approx(1 - math.exp(-3))
    assert found["response_p95"] == pytest.approx(1.9)
    unstated = answer("queue M/G/inf --lambda 3 --mu 1")
    assert (unstated["warnings"], "response_p95" in unstated) == ([], False)


def test_a_question_varies_a_size_that_is_written_as_a_number(tmp_path):
    line = "--lambda 1 --mu 1 --solve capacity --require 'blocking <= 10%'"
    assert answer(f"queue M/M/1/5 {line}")["solved"] == {"capacity": 9}
    rows = answer("queue M/M/8 --lambda 1 --mu 1 --sweep servers=2,3")
    assert [row["p_wait"] for row in rows] == pytest.approx([1 / 3, 1 / 11])
    (tmp_path / "rows.csv").write_text("kendall,servers\nM/M/2,2\nM/M/2,3\n")
    assert "Write a letter" in qcalc(f"queue --load 1 --batch {tmp_path}/rows.csv").out


def test_solving_for_a_letter():
    line = "queue M/M/c/K --lambda 9 --mu 1"
    found = answer(f"{line} --capacity 30 --solve servers --require 'mean_wait < 0.1'")
    servers = found["solved"]["servers"]
    fewer = answer(f"{line} --capacity 30 --servers {servers - 1}")
    assert found["mean_wait"] < 0.1 <= fewer["mean_wait"]


@pytest.mark.parametrize(
    ("line", "other"),
    [
        ("queue M/M/15/15 --lambda 12 --mu 1", "erlang-b --lambda 12 --mu 1 --trunks 15"),
        ("queue M/M/5/5/20 --lambda 0.2 --mu 1", "engset --sources 20 -c 5 --idle-load 0.2 --mu 1"),
        ("engset --sources 1e12 --trunks 15 --load 12", "erlang-b --load 12 --trunks 15"),
        ("queue M/M/2/5/1e12 --lambda 2e-12 --mu 1", "queue M/M/2/5 --lambda 2 --mu 1"),
        ("birth-death --births 3,2,1 --deaths 2,2,2 -c 1", "queue M/M/1//3 --lambda 1 --mu 2"),
        (
            "birth-death --births 5 --deaths 2,4,6 --repeat-last -c 3",
            "erlang-c --lambda 5 --mu 2 -c 3",
        ),
    ],
)
def test_models_agree_where_they_meet(line, other):
    first, second = (answer(f"{each} --at-least 4 --states 5") for each in (line, other))
    shared = [name for name, value in first.items() if isinstance(value, float) and name in second]
    assert len(shared) >= 5
    for name in shared:
        assert first[name] == pytest.approx(second[name], rel=1e-9), name
    assert first["states"] == [pytest.approx(row, rel=1e-9) for row in second["states"]]


def test_markovian_queues_need_no_numpy():
    lines = [
        "queue M/M/2/5/9 --lambda 1 --mu 1",
        "queue M/M/2/5 --lambda 1 --mu 1",
        "erlang-a --lambda 9 --mu 1 --patience 1 -c 8",
        "size-trunks --load 12 --sources 40",
        "birth-death --births 1 --deaths 2",
    ]
    script = (
        "import sys; from qcalc.cli.main import run;"
        f"sys.exit(any(run(line.split()) for line in {lines}) or 'numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_a_discipline_before_the_capacity_is_told_where_to_go():
    assert "M/M/1/5/PS" in refusal("queue M/M/1/PS/5 --lambda 1 --mu 2")
    assert answer("queue M/M/1/5/PS --lambda 1 --mu 2")["blocking"] == pytest.approx(1 / 63, 0.05)


FIXED_PATIENCE = "queue M/M/2 --lambda 2 --mu 1 --patience deterministic:mean=0.5"


def test_a_fixed_patience_is_simulated():
    # Barrer's formula for M/M/c+D gives 2/7 here; an exponential patience gives 0.311.
    found = answer(FIXED_PATIENCE)
    assert found["method"].startswith("simulation")
    assert found["abandonment"] == pytest.approx(2 / 7, rel=0.03)


def test_an_exponential_patience_is_exact_however_it_is_written():
    # With the patience equal to the service time, the number present is Poisson.
    for patience in ("1", "exponential:mean=1"):
        found = answer(f"queue M/M/1 --lambda 1 --mu 1 --patience {patience} --method exact")
        assert found["p_empty"] == pytest.approx(math.exp(-1), rel=1e-12)


def test_vacations_are_exact_in_mg1():
    # The M/M/1 wait of 0.5, plus half of a fixed vacation.
    found = answer("queue M/M/1 --lambda 1 --mu 2 --vacation deterministic:mean=3")
    assert (found["mean_wait"], found["approximate"]) == (pytest.approx(2), [])


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    "station",
    [
        "M/M/2 --lambda 1 --mu 2 --vacation 1 --customers 5000",
        "M/M/1 --class a=0.2@1 --class b=0.3@1 --preemptive --customers 5000",
        "M/M/c --mu 2 --arrival-schedule 0=3,20=0 --server-schedule 0=1,10=2",
        "M/M/1 --lambda 3 --mu 2 --duration 10",
        "G/G/2 --trace examples/counter-trace.csv",
    ],
)
def test_the_station_options_of_simulate_give_its_answer(station):
    assert answer(f"queue {station}")["mean_wait"] == answer(f"simulate {station}")["mean_wait"]
    line = f"queue {station.removesuffix(' --customers 5000')} --method exact"
    assert "Leave out --method exact, and it is simulated." in refusal(line)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{FIXED_PATIENCE} --method exact", "need an exponential --patience"),
        (f"{FIXED_PATIENCE} --at 1", "a patience that is not exponential"),
        (f"{FIXED_PATIENCE} --longer-than 1", "a simulation gives"),
        (FIXED_PATIENCE.replace("M/M/2", "M/M/2+M"), "Leave +M out"),
        ("queue M/M/inf --lambda 1 --mu 2 --vacation 1", "a number of servers"),
        ("queue M/M/1/PS --lambda 1 --mu 2 --vacation 1", "processor sharing"),
        ("queue M/M/1 --lambda 1 --mu 2 --unit s", "the file of --trace"),
    ],
)
def test_what_cannot_go_with_the_options_of_simulate_is_refused(line, words):
    assert words in refusal(line)


def test_an_older_batch_or_plan_does_not_give_the_options_of_simulate(folder):
    (folder / "b.csv").write_text("Vacation,Class,Duration,Trace,Sheet,mu\n3,gold,5,x,y,2\n")
    (row,) = answer("queue M/M/1 --lambda 1 --batch b.csv")
    assert (row["Vacation"], row["Class"], row["mean_wait"]) == ("3", "gold", 0.5)
    (folder / "plan.toml").write_text(
        '[defaults]\nvacation = 3\n[[check]]\ncommand = "queue"\nkendall = "M/M/1"\n'
        'lambda = 1\nmu = 2\nrequire = "mean_wait <= 0.5"\n'
    )
    assert answer("check plan.toml")["passed"] == 1


@pytest.mark.parametrize("command", ["simulate M/M/1 --customers 2000", "queue M/M/1 --vacation 1"])
def test_a_vacation_column_is_taken_by_simulate_or_when_the_option_is_typed(command, folder):
    (folder / "b.csv").write_text("vacation,mu\n3,2\n")
    (row,) = answer(f"{command} --lambda 1 --batch b.csv")
    assert row["inputs"]["vacation"]["mean"] == 3
