"""The combined format with further fields. A decimal is nginx's $request_time, in seconds."""

from qcalc.files.logs import combined
from qcalc.files.logs.format import Format, Precedence

FORMAT = Format(combined.is_combined, combined.read, Precedence.COMBINED)
