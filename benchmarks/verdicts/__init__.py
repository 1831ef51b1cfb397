"""Verdicts

**Slow requests.** 200 seeded workloads have 2 to 64 servers, 50% to 90% busy, and one in three has
bursty arrivals (cv 1.5 to 3). In 75, from 0.05% to 2% of the requests take 20 to 300 times as long
as the rest; 65 are lognormal, with a p99 of 5 to 50 times the p50; 30 are hyperexponential; and 30
are lines of two or three such stations. The truth is exact for the hyperexponential ones, which are
then asked with `--method simulate`. For the others it is a run of up to 100 million jobs (40
million in a line) by the independent simulator in `benchmarks/peers`, whose own error counts
against the coverage.

Each workload is asked once, with limits a fifth under and a fifth over the truth on `response_p99`,
`mean_response` and, where it is a twentieth of the response or more, `mean_wait`. A percentile
that sits on a fixed service time is all but certain, so it is left out of the coverage.

**Rare work.** In 20 models a class with one job in 1,000 to 10 million holds 5% to 30% of a shared
server's time. In 10 a route as rare leads to a station that it keeps half busy. They are simulated,
and the true `mean_response` is from the Pollaczek-Khinchine formula or Jackson's theorem.

**Spells.** 24 logs of 50,000 rows have spells of slow requests, or of short gaps, that last 20 to
500 rows. The truth is the `response_p99` of 100 replays in the independent simulator.

**Short logs.** `mg1 --strict` is given 60 logs of each length from each of three services, at 60%
busy: lognormals with a p99 of 5 and 15 times the p50, and one where 1% of requests take 20 times as
long. The limits are on `response_p99`, and the truth is from the independent simulator. Each row
has a figure for each service, in that order.
"""

from collections.abc import Iterator

from benchmarks.harness import Figure
from benchmarks.verdicts import logs, rare_work, slow_requests


def measure() -> Iterator[Figure]:
    yield from slow_requests.measure()
    yield from rare_work.measure()
    yield from logs.in_spells()
    yield from logs.short()
