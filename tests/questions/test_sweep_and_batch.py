import csv
import gc
import io
import re
import sys
import tracemalloc

import openpyxl
import pytest

from tests import reference
from tests.support import answer, qcalc, refusal


@pytest.mark.parametrize(
    ("sweep", "name", "values"),
    [
        ("servers=3..5", "servers", [3, 4, 5]),
        ("agents=9..3:3,20", "servers", [9, 6, 3, 20]),
        ("servers=2..20:x2", "servers", [2, 4, 8, 16]),
        ("lambda=0.1/s..0.3/s:0.1/s", "arrival_rate", [0.1, 0.2, 0.3]),
        ("service-time=10ms..12ms", "service_time", [0.01, 0.011, 0.012]),
        ("within=0:30..1:00:15s", "within", [30, 45, 60]),
        ("shrinkage=10%..12%", "shrinkage", [0.1, 0.11, 0.12]),
    ],
)
def test_lists_and_ranges_have_exact_steps(sweep, name, values):
    rows = answer(f"erlang-c --lambda 1/s --service-time 1s --servers 2 --sweep {sweep}")
    assert [row["inputs"][name] for row in rows] == values


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        ("load", "Write it like"),
        ("lod=1,2", "Did you mean load?"),
        ("load=0.1..0.5", "needs a step"),
        ("load=1..2:0", "above zero"),
        ("trunks=1..9:0.5", "whole number"),
        ("load=1..1e9", "limit"),
        ("load=1..1000 --sweep trunks=1..1000", "limit"),
        ("load=1,2 --sweep load=3", "varied twice"),
        ("load=1,2 --require 'bloking < 1%'", "Did you mean blocking?"),
    ],
)
def test_a_bad_sweep(sweep, words):
    assert words in refusal(f"erlang-b --load 1 --trunks 2 --sweep {sweep}")


def test_a_point_with_no_answer_is_a_row_and_fails_a_gate():
    line = "erlang-c --load 10 --sweep servers=10..11"
    unstable, stable = answer(line)
    assert "Unstable" in unstable["error"]
    assert stable["p_wait"] == pytest.approx(float(reference.erlang_c(10, 11)))
    assert qcalc(f"{line} --require 'p_wait < 99%'").status == 1
    hopeless = qcalc("erlang-c --load 10 --sweep servers=9..10")
    assert hopeless.status == 3
    assert "2 of 2 points have no answer" in hopeless.err


def test_a_sweep_of_a_solve():
    rows = answer("mm1 --sweep mu=2,4,0.5 --solve lambda --require 'mean_response <= 1'")
    assert [row.get("solved") for row in rows] == [{"lambda": 1}, {"lambda": 3}, None]


def test_the_traffic_table_is_a_matrix():
    text = qcalc("erlang-b --sweep trunks=1,2 --sweep blocking=20%,50%").out
    # One trunk takes B / (1 − B) erlangs; two take 1 at 20% and 1 + √3 at 50%.
    rows = [line.replace(" E", "").split() for line in text.splitlines() if line.startswith("  ")]
    assert rows == [["Trunks", "20%", "50%"], ["1", "0.250", "1.000"], ["2", "1.000", "2.732"]]


def test_csv_keeps_a_target_apart_from_the_measure_of_its_name():
    text = qcalc("size-trunks --load 12 --sweep blocking=1%,2% --format csv").out
    first, _ = csv.DictReader(io.StringIO(text))
    assert first["inputs.blocking"] == "0.01"
    assert float(first["blocking"]) == pytest.approx(float(reference.erlang_b(12, 20)))


def test_a_batch_answers_the_good_rows_and_names_the_bad(folder):
    (folder / "sites.csv").write_text("Site,Load,blocking\nnorth,12,\nwest,lots,1%\nsouth,1,20%\n")
    rows = answer("size-trunks --batch sites.csv", 2)
    assert [(row["Site"], row.get("trunks")) for row in rows] == [
        ("north", 20),
        ("west", None),
        ("south", 2),
    ]
    assert "Line 3: Load: 'lots' is not a load" in qcalc("size-trunks --batch sites.csv").err


def test_a_batch_from_standard_input_with_its_own_requirements(monkeypatch):
    table = b"trunks,require\n20,blocking<=1%\n19,blocking<=1%\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(table)))
    rows = answer("erlang-b --load 12 --batch -", 1)
    assert [row["requirements"][0]["holds"] for row in rows] == [True, False]


def test_a_mistyped_column_is_not_silently_carried(folder):
    (folder / "sites.csv").write_text("load,bloking\n12,5%\n")
    assert "Did you mean blocking?" in qcalc("size-trunks --batch sites.csv").err
    (folder / "sites.csv").write_text("site,town\na,b\n")
    assert "No column" in refusal("size-trunks --load 1 --batch sites.csv")


def test_a_bare_row_is_not_shown_in_the_units_of_its_neighbours(folder):
    (folder / "mixed.csv").write_text("lambda,mu\n1,2\n1/min,2/min\n")
    outcome = qcalc("mm1 --batch mixed.csv")
    assert "Some rows have units" in outcome.err
    assert [line.split()[2] for line in outcome.out.splitlines() if "50%" in line] == ["1", "60"]


def test_a_sweep_shows_what_its_input_moves_and_what_is_plotted():
    assert "81.61%" in qcalc("mm1 --lambda 1 --mu 2 --sweep within=1,2").out  # 1 − e⁻¹/2
    grid = qcalc("mm1 --mu 2 --sweep within=1,2 --sweep lambda=1,1.5").out
    assert "Service level (wait) by" in grid
    table = qcalc("mm1 --mu 2 --sweep lambda=1,1.5 --plot p_empty").out.partition("Given")[0]
    assert "empty" in table


def test_a_sweep_has_a_title_and_units_that_fit_every_row():
    assert "M/M/1" not in qcalc("queue M/M/c --lambda 1 --mu 2 --sweep servers=1..3").out
    table = qcalc("mm1 --service-time 200us --sweep lambda=1000/s,2000/s,4970/s").out
    assert "33.33 ms" in table


@pytest.mark.parametrize("name", ["GoS", "Blocking Target", "Grade of service"])
def test_a_batch_reads_a_target_by_its_trade_name(folder, name):
    (folder / "sites.csv").write_text(f"Site,Load,{name}\nA,20,0.1%\n")
    assert answer("size-trunks --batch sites.csv")[0]["trunks"] == 35


def test_a_batch_warns_of_a_column_that_looks_like_an_option(folder):
    (folder / "sites.csv").write_text("Site,Load,Peak Load,Shrinkage,Owner\nA,20,30,30%,B\n")
    lines = qcalc("size-trunks --batch sites.csv").err.splitlines()
    assert [line.split("'")[1] for line in lines] == ["Peak Load", "Shrinkage"]


@pytest.mark.parametrize("form", ["sweep", "batch", "plan"])
@pytest.mark.parametrize("model", ["mg1", "fleet --replicas 2 --timeout 50 --customers 2000"])
def test_memory_does_not_grow_with_the_answers(folder, form, model):
    line = f"{model} --service empirical:log.csv --lambda 0.1"
    (folder / "log.csv").write_text("1\n2.5\n3.1\n9\n")
    keys = re.sub(r" --(\S+) (\S+)", r"\n\1 = '\2'", line).split("\n", 1)

    def peak(count):
        (folder / "b.csv").write_text("growth\n" + "1%\n" * count)
        check = f"command = '{keys[0]}'\n{keys[1]}\nrequire = 'utilization < 1'"
        (folder / "p.toml").write_text(f"[defaults]\n{check}\n" + "[[check]]\n" * count)
        lines = {
            "sweep": f"{line} --sweep growth=" + ",".join(["1%"] * count),
            "batch": f"{line} --batch b.csv",
            "plan": "check p.toml",
        }
        gc.disable()
        tracemalloc.start()
        try:
            answer(lines[form])
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
            gc.enable()

    answer(line)
    assert peak(10) < 1.5 * peak(1)


@pytest.mark.parametrize(
    "line",
    [
        "erlang-b --sweep load=0,0.001,3,12.5,1000 --sweep trunks=0,1,12,1000",
        "size-trunks --sweep load=0,0.001,1,12.5,13000 --sweep blocking=0.1%,20%",
        "size-trunks --sweep load=0,12,30 --module T1",
        "size-trunks --sweep load=0,12 --get trunks,headroom",
        "size-trunks --sweep load=12,13 --get neighbours.0.blocking,inputs.blocking",
        "size-trunks --batch sites.csv",
        "size-trunks --batch gaps.csv --blocking 2%",
    ],
)
@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_shortcut_prints_what_the_full_command_does(line, form, folder, monkeypatch):
    (folder / "sites.csv").write_text("site,Load,blocking\n=A1,12,1%\n,432ccs,0.02\n")
    (folder / "gaps.csv").write_text("site,load,blocking\na,12,\nb,-1,1%\n")
    quick = qcalc(f"{line} --format {form}")
    for module in ("sweep", "batch"):
        monkeypatch.setattr(f"qcalc.questions.{module}.by_shortcut", lambda *given: [])
    full = qcalc(f"{line} --format {form}")
    assert quick.out
    assert (quick.status, quick.out, quick.err) == (full.status, full.out, full.err)


def test_a_plain_table_of_trunks_never_builds_a_full_result(monkeypatch):
    monkeypatch.delattr("qcalc.questions.problem.Problem.answer")
    assert qcalc("size-trunks --sweep load=12,13 --get trunks").out == "20\n22\n"


@pytest.mark.parametrize("how", ["--sweep state=m1=0,m1=1", "--batch states.csv"])
def test_a_value_made_of_names_and_numbers_can_be_varied(how, folder):
    # Two jobs: the weights of 0, 1 and 2 at m1 are 1, 2 and 4.
    model = "population = 2\n[stations.m1]\nservice_time = 2\n[stations.m2]\nservice_time = 1\n"
    (folder / "m.toml").write_text(model)
    (folder / "states.csv").write_text("state,site\nm1=0,a\nm1=1,b\n")
    rows = answer(f"network m.toml {how}")
    assert [row["p_state"] for row in rows] == pytest.approx([1 / 7, 2 / 7])
    assert [row["inputs"]["state"] for row in rows] == [{"m1": 0}, {"m1": 1}]
    assert "m1 1" in qcalc(f"network m.toml {how}").out
    assert qcalc(f"network m.toml {how} --output states.xlsx").status == 0
    sheet = openpyxl.load_workbook("states.xlsx")["Results"]
    assert [cell.value for cell in sheet["A"][1:]] == ["m1 0", "m1 1"]
