"""Verdicts

Can a requirement pass when it should fail? A *tight* limit is 20% below the true value, so it
should fail. True values come from exact formulas, or from up to 100 million jobs in the independent
simulator in `benchmarks/peers`.

**Slow requests.** 200 workloads have 2 to 64 servers that are 50% to 90% busy. A third have bursty
arrivals. In 75 workloads, up to 2% of requests take 20 to 300 times as long as the rest. Another 65
are lognormal, with a p99 of 5 to 50 times the p50. The rest are hyperexponential (30) or stations
in series (30). All use the default method, except that the hyperexponential workloads are
simulated. The limits are on `response_p99`, `mean_response` and, if it is at least 5% of the
response, `mean_wait`. The coverage leaves out percentiles that equal a fixed service time. The
approximations are measured on the same workloads, and verdicts quote those errors.

**Rare work.** In 30 simulated models, a rare class or route (one job in 1,000 to 10 million) takes
5% to 50% of a server's time. The limits are on `mean_response`.

**Spells.** In 24 logs of 50,000 rows, slow requests or short gaps come in spells of 20 to 500 rows.
The true `response_p99` comes from 100 replays of the log.

**Short logs.** `mg1 --strict` judges `response_p99` at 60% busy, from logs of 50, 200, 1,500, 5,000
and 20,000 rows. Each length has 60 logs from each of three services: two lognormals (p99 of 5 and
15 times the p50), and one where 1% of requests take 20 times as long. The table gives the worst
service at each length.
"""

from collections.abc import Iterator

from benchmarks.harness import Figure
from benchmarks.verdicts import logs, rare_work, slow_requests


def measure() -> Iterator[Figure]:
    yield from slow_requests.measure()
    yield from rare_work.measure()
    yield from logs.in_spells()
    yield from logs.short()
