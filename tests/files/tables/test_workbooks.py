"""Workbooks as other programs write them. Every format must give the same answers."""

import io
import re
import zipfile
from datetime import datetime

import pytest
import xlsxwriter
import xlwt

from qcalc.core.errors import InputError, LimitError
from qcalc.core.kinds import FileName
from qcalc.files.cells.numbers import read_durations, read_numbers
from qcalc.files.cells.timestamps import read_timestamps
from qcalc.files.tables.hints import Hints
from qcalc.files.tables.table import read_table
from tests.support import answer, refusal

CLOCK, PERCENT, STAMP = "h:mm:ss", "0%", "yyyy-mm-dd hh:mm:ss"
STAFF = "staff book --service-level 80% --within 20s"


def parts(cell):
    """A cell is a value, or a value and its number format."""
    return cell if isinstance(cell, tuple) else (cell, "General")


def xlsx(rows, from_1904=False):
    book = xlsxwriter.Workbook(data := io.BytesIO(), {"date_1904": from_1904})
    sheet = book.add_worksheet()
    for line, row in enumerate(rows):
        for column, (value, code) in enumerate(map(parts, row)):
            if str(value).startswith("#"):
                sheet.write_formula(line, column, "=1/0", None, value)
            else:
                sheet.write(line, column, value, book.add_format({"num_format": code}))
    book.close()
    return data.getvalue()


def terse_xlsx(rows):
    """As some libraries write it: with a prefix on each tag, and no cell's place."""
    source, data = zipfile.ZipFile(io.BytesIO(xlsx(rows))), io.BytesIO()
    with zipfile.ZipFile(data, "w") as target:
        for name in source.namelist():
            xml = source.read(name)
            if "worksheets/" in name:
                xml = re.sub(rb"(</?)(?=\w)", rb"\1x:", re.sub(rb' r="\w+"', b"", xml))
                xml = xml.replace(b"xmlns=", b"xmlns:x=")
            target.writestr(name, xml)
    return data.getvalue()


def xls(rows, from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Data")
    for line, row in enumerate(rows):
        for column, (value, code) in enumerate(map(parts, row)):
            if str(value).startswith("#"):
                sheet.row(line).set_cell_error(column, value.replace("#N/A", "#N/A!"))
            else:
                sheet.write(line, column, value, xlwt.easyxf(num_format_str=code))
    book.save(data := io.BytesIO())
    return data.getvalue()


def ods_of(tables, styles=""):
    spaces = " ".join(
        f'xmlns:{part}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"'
        for part in ("office", "style", "table", "text")
    )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        content = f"<office:document-content {spaces}>{styles}{tables}</office:document-content>"
        archive.writestr("content.xml", content)
    return data.getvalue()


def ods_cell(cell):
    value, code = parts(cell)
    if str(value).startswith("#"):
        stored = 'table:formula="of:=1/0" office:value-type="float" office:value="0"'
    elif isinstance(value, str):
        stored = 'office:value-type="string"'
    elif code == CLOCK:
        hours, seconds = divmod(round(value * 86400, 6), 3600)
        stored = f'office:value-type="time" office:time-value="PT{hours:.0f}H00M{seconds:f}S"'
    else:
        kind = "percentage" if code == PERCENT else "float"
        stored = f'office:value-type="{kind}" office:value="{value}"'
    return f"<table:table-cell {stored}><text:p>{value}</text:p></table:table-cell>"


def ods(rows):
    edge = '<table:table-cell table:number-columns-repeated="16000"/>'
    body = "".join(
        f"<table:table-row>{''.join(map(ods_cell, row))}{edge}</table:table-row>" for row in rows
    )
    body += f'<table:table-row table:number-rows-repeated="1048000">{edge}</table:table-row>'
    return ods_of(f'<table:table table:name="Data">{body}</table:table>')


def columns(data, **hints):
    return read_table(FileName("book", data), Hints(**hints)).columns


every_format = pytest.mark.parametrize("written", [xlsx, terse_xlsx, xls, ods])


@every_format
def test_durations_keep_their_days_and_their_microseconds(written):
    seconds = [7200, 26 * 3600, 50 * 3600, 60.5 * 86400, 0.000123, 86400]
    (column,) = columns(written([["repair"], *([(each / 86400, CLOCK)] for each in seconds)]))
    assert read_durations(column).values == seconds


@pytest.mark.parametrize("written", [xlsx, xls])
def test_a_negative_duration_is_not_a_time_of_the_day_before(written):
    (column,) = columns(written([["took"], [(-0.25, CLOCK)]], from_1904=True))
    assert read_durations(column).values == [-6 * 3600]


@every_format
def test_a_percentage_is_not_divided_twice(folder, written):
    (folder / "book").write_bytes(written([["load", "Blocking (%)"], [12, (0.01, PERCENT)]]))
    assert answer("size-trunks --batch book")[0]["trunks"] == 20


@every_format
@pytest.mark.parametrize("mark", ["#REF!", "#DIV/0!", "#N/A"])
def test_an_error_mark_is_never_a_blank(folder, written, mark):
    (folder / "book").write_bytes(written([["time", "calls"], ["08:00", 9], ["08:30", mark]]))
    assert f"line 3, column 'calls': '{mark}'" in refusal(f"{STAFF} --aht 3min")
    (folder / "book").write_bytes(written([["blocking", "load"], [0.01, 12], [mark, 12]]))
    assert mark in answer("size-trunks --batch book", 2)[1]["error"]


@pytest.mark.parametrize("cells", [["#REF!", "5", "6"], ["5", "#NAME?", "6"], ["5", "6", "#REF!"]])
def test_an_error_mark_is_not_left_out_as_a_comment(cells):
    text = "\n".join(["took,note,more", *(f"{cell},x," for cell in cells)])
    with pytest.raises(InputError, match="spreadsheet error"):
        read_durations(columns(text.encode())[0])


@pytest.mark.parametrize("written", [xlsx, terse_xlsx])
def test_formulas_that_were_never_calculated_are_refused(folder, written):
    rows = [["time", "calls", "aht"], ["08:00", "=9*2", 180], ["08:30", "=9*3", 180]]
    (folder / "book").write_bytes(written(rows))
    assert "recalculate it and save it" in refusal(STAFF)


def test_a_calculated_zero_is_a_zero():
    book = xlsxwriter.Workbook(data := io.BytesIO())
    sheet = book.add_worksheet()
    sheet.write("A1", "calls")
    sheet.write_formula("A2", "=2*9", None, 18)
    sheet.write_formula("A3", "=0*9", None, 0)
    book.close()
    assert read_numbers(columns(data.getvalue())[0]) == [18, 0]


@pytest.mark.parametrize("written", [xlsx, xls])
@pytest.mark.parametrize(("from_1904", "day"), [(False, 46035), (True, 46035 - 1462)])
def test_timestamps_keep_their_date_and_their_microseconds(written, from_1904, day):
    seconds = [0, 30600, 30600.00025]
    rows = [["at"], *([(day + each / 86400, STAMP)] for each in seconds)]
    midnight = (datetime(2026, 1, 13) - datetime(1970, 1, 1)).total_seconds()
    found = read_timestamps(columns(written(rows, from_1904))[0]).seconds
    assert [each - midnight for each in found] == pytest.approx(seconds, abs=2e-6)


@pytest.mark.parametrize("written", [xlsx, xls])
@pytest.mark.parametrize("from_1904", [False, True])
def test_a_forecast_runs_past_midnight(folder, written, from_1904):
    rows = [["time", "calls", "aht"], *([(half / 48, CLOCK), 100, 180] for half in range(46, 52))]
    (folder / "book").write_bytes(written(rows, from_1904))
    found = answer(STAFF)
    assert (len(found["intervals"]), found["peak_servers"]) == (6, 14)


@pytest.mark.parametrize("second_date", ["2026-01-13", "2026-01-14"])
def test_a_day_past_midnight_is_counted_once(second_date):
    rows = [["date", "time"], ["2026-01-13", (47 / 48, CLOCK)], [second_date, (49 / 48, CLOCK)]]
    dates, times = columns(xlsx(rows))
    first, second = read_timestamps(times, dates).seconds
    assert second - first == 3600


def test_an_ods_file_repeats_cells_and_hides_sheets():
    def table(name, style, repeats):
        cell = ods_cell(7).replace(" ", ' table:number-columns-repeated="2" ', 1)
        row = f'<table:table-row table:number-rows-repeated="{repeats}">{cell}</table:table-row>'
        return f'<table:table table:name="{name}" table:style-name="{style}">{row}</table:table>'

    hidden = '<style:style style:name="h"><style:p table:display="false"/></style:style>'
    data = ods_of(table("Old", "h", 2) + table("New", "v", 3), hidden)
    assert [column.cells for column in columns(data)] == [["7"] * 3] * 2
    assert columns(data, sheet="old")[0].cells == ["7"] * 2
    with pytest.raises(LimitError, match="rows"):
        columns(ods_of(table("Endless", "v", 10**12)))
