"""What `hey -o csv` writes. `offset` is the seconds from the start of the test."""

from qcalc.files.logs.keys import Keys

_KEYS = Keys("response-time", "s", "offset", status="status-code", succeeded="status<400")

FORMAT = _KEYS.in_table("hey's results", ["Response-delay"])
