"""Workbooks, read back by openpyxl."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.support import answer, qcalc, refusal

pytestmark = pytest.mark.usefixtures("folder")


def _rows(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_a_plan_for_a_manager():
    result = answer("staff examples/week.csv --service-level 80/20 --shift 8h --output plan.xlsx")
    book = load_workbook("plan.xlsx")
    assert book.sheetnames[:6] == [
        "Summary",
        "Queues",
        "Days",
        "Intervals",
        "Shifts",
        "Assumptions",
    ]
    assert dict(row[:2] for row in book["Summary"].values)["Peak agents"] == result["peak_servers"]
    assert len(book["Summary"]._charts) == 1
    rows = _rows(book["Intervals"])
    assert [row["Agents"] for row in rows] == [row["servers"] for row in result["intervals"]]
    assert rows[0]["Calls Offered"] == 31
    assert rows[0]["Occupancy"] == pytest.approx(result["intervals"][0]["utilization"])
    assert (
        book["Intervals"].cell(2, list(rows[0]).index("Occupancy") + 1).number_format.endswith("%")
    )
    assert sum(row["Shift hours"] for row in _rows(book["Shifts"])) == result["shift_hours"]


def test_two_sweeps_make_a_grid():
    answer("erlang-b --sweep trunks=10,20 --sweep blocking=1%,5% --output grid.xlsx")
    *_, across, ten, twenty = load_workbook("grid.xlsx")["Grid"].values
    assert across[1:] == (0.01, 0.05)
    assert [*ten, *twenty] == pytest.approx([10, 4.46, 6.22, 20, 12.03, 15.25], abs=0.005)


def test_text_stays_text_and_an_error_is_a_row():
    Path("b.csv").write_text(
        '=site,id,load\n=1+1,007,12\n"{=A1}",008,x\nhttp://a.example\x01,009,1\n'
    )
    assert qcalc("size-trunks --batch b.csv --output b.xlsx").status == 2
    sheet = load_workbook("b.xlsx")["Results"]
    assert [cell.value for cell in sheet["A"]] == [
        "=site",
        "=1+1",
        "{=A1}",
        "http://a.example\\x01",
    ]
    assert {cell.data_type for cell in (*sheet["A"], *sheet["B"])} == {"s"}
    assert "not a load" in _rows(sheet)[1]["Error"]


@pytest.mark.parametrize(
    "line",
    [
        "mm1 --lambda 1 --mu 2 --require utilization<90% --fractions",
        "network examples/shop.toml",
        "queue M/M/c --lambda 3 --mu 1 --sweep servers=2..5",
        "dist exponential:mean=1s",
    ],
)
def test_any_model_has_a_workbook(line):
    assert qcalc(f"{line} --output a.xlsx").out == qcalc(line).out
    assert "Assumptions" in load_workbook("a.xlsx").sheetnames


def test_nothing_is_written_after_a_failure():
    assert ".xlsx" in refusal("erlang-b --load 1 --trunks 2 --output a.csv")
    assert "Cannot write" in refusal("erlang-b --load 1 --trunks 2 --output no/a.xlsx")
    refusal("mm1 --lambda 2 --mu 1 --output a.xlsx", 3)
    assert not [*Path().glob("a.*"), *Path().glob(".qcalc*")]
