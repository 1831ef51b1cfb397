"""Options that say how to read an ambiguous table, for every command that reads one."""

import codecs

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError, quote
from qcalc.core.options import Given, Option
from qcalc.core.units import Units
from qcalc.files.tables.hints import DATE_ORDERS, DECIMAL_MARKS, DELIMITERS, Hints


def _read_encoding(text: str, units: Units, where: str) -> str:
    try:
        "a".encode(text)  # Refuses the codecs that are not for text, such as zip.
        return codecs.lookup(text).name
    except (LookupError, ValueError):
        raise InputError(
            f"{where}: {quote(text)} is not an encoding. Write it like utf-8, cp1252 or cp932."
        ) from None


DECIMAL = Option(
    measures.text("decimal", "Decimal mark"),
    kinds.Choice(*DECIMAL_MARKS),
    "The table's decimal mark. Use it if a number such as 1,250 is ambiguous.",
)
DATE_ORDER = Option(
    measures.text("date_order", "Date order"),
    kinds.Choice(*DATE_ORDERS),
    "The order of day, month and year. Use it if a date such as 01/02/2026 is ambiguous.",
)
DELIMITER = Option(
    measures.text("delimiter", "Delimiter"),
    kinds.Choice(*DELIMITERS),
    "The table's column separator, if it is not detected.",
)
ENCODING = Option(
    measures.text("encoding", "Encoding"),
    kinds.Custom("NAME", _read_encoding),
    "The table's encoding, such as cp1251, if its text is read incorrectly.",
)
SHEET = Option(
    measures.text("sheet", "Sheet"),
    kinds.verbatim("NAME"),
    "The sheet of a workbook to read, by name or number.",
)

UNDATED_OPTIONS = (DECIMAL, DELIMITER, ENCODING, SHEET)
OPTIONS = (*UNDATED_OPTIONS, DATE_ORDER)
COLUMN = kinds.verbatim("COLUMN")
"""The kind of an option that picks a column, by name or number."""


def hints(given: Given) -> Hints:
    return Hints(*map(given.get, (DECIMAL, DATE_ORDER, DELIMITER, ENCODING, SHEET)))
