"""The default access logs of Envoy and of Istio, as text or as JSON."""

from qcalc.files.logs.format import any_of
from qcalc.files.logs.keys import Keys
from qcalc.files.logs.lines import LineFormat

_WHAT = "an access log of Envoy or Istio"
_START = '[%START_TIME%] "%REQ(:METHOD)% %REQ(:PATH)% %PROTOCOL%" %RESPONSE_CODE% %RESPONSE_FLAGS%'
_ISTIO = ' %RESPONSE_CODE_DETAILS% %CONNECTION_TERMINATION_DETAILS% "%UPSTREAM_TRANSPORT_FAILURE%"'
_END = (
    " %BYTES_RECEIVED% %BYTES_SENT% %DURATION% %RESP(X-ENVOY-UPSTREAM-SERVICE-TIME)% "
    '"%REQ(X-FORWARDED-FOR)%" "%REQ(USER-AGENT)%" "%REQ(X-REQUEST-ID)%" "%REQ(:AUTHORITY)%" '
    '"%UPSTREAM_HOST%"'
)
# A TCP connection, and the messages of Envoy and of Istio's agent.
_OTHER = r'^\S+ "- - -" |^\[[^]]+\]\[\d+\]\[|^\S+\t(?:info|warn|warning|error)\t'
_JSON = Keys("duration", "ms", "start_time", status="response_code", endpoint="path")

FORMAT = any_of(
    LineFormat(_WHAT, _START + _END, other=_OTHER),
    LineFormat(_WHAT, _START + _ISTIO + _END, other=_OTHER),
    _JSON.in_json(_WHAT, "response_flags", "upstream_service_time", "upstream_host"),
)
