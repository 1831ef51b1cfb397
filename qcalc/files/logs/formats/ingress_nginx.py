"""The default log of Kubernetes' ingress-nginx, before and since it had an alternative upstream."""

from qcalc.files.logs.format import any_of
from qcalc.files.logs.lines import LineFormat

_WHAT = "an ingress-nginx access log"
_FORMAT = (
    '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" '
    '"$http_user_agent" $request_length $request_time [$proxy_upstream_name] {}$upstream_addr '
    "$upstream_response_length $upstream_response_time $upstream_status"
)
_OTHER = r"^[IWE]\d{4} |^\d{4}/\d\d/\d\d "  # The controller's messages, and nginx's.

FORMAT = any_of(
    LineFormat(_WHAT, _FORMAT.format("[$proxy_alternative_upstream_name] "), other=_OTHER),
    LineFormat(_WHAT, _FORMAT.format(""), other=_OTHER),
)
