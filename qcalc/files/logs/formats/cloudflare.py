"""Cloudflare's HTTP request logs. A request runs from the edge's start to its end."""

from qcalc.files.logs.keys import Keys

FORMAT = Keys(
    None,
    start="EdgeStartTimestamp",
    end="EdgeEndTimestamp",
    status="EdgeResponseStatus",
    endpoint="ClientRequestURI",
).in_json("Cloudflare's log")
