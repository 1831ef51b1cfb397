"""The combined format as Apache writes it. Without `input_format`, nginx.py recognises it."""

from qcalc.files.logs import combined
from qcalc.files.logs.format import Format

FORMAT = Format(lambda source: False, combined.read)
