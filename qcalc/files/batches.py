"""The rows of a --batch table, as the text that options are read from."""

import csv
from collections.abc import Mapping

from qcalc.core.errors import InputError
from qcalc.files.documents import SIZE
from qcalc.files.text import read_text


def read_batch(name: str) -> tuple[list[str], list[tuple[int, Mapping[str, str] | InputError]]]:
    """The column names, and each row's line number with its cells or what is wrong with it."""
    reader = csv.DictReader(read_text(name, SIZE).splitlines())
    return list(reader.fieldnames or ()), [(reader.line_num, row) for row in reader]
