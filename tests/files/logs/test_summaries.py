"""Histograms and tables of percentiles, through `fit` and `empirical:`."""

import json
import shlex

import numpy as np
import pytest

from tests.support import answer, check_working, qcalc, refusal

METRICS = """\
# TYPE go_gc_duration_seconds summary
go_gc_duration_seconds_sum 0.5
response_size_bytes_bucket{le="+Inf"} 9
http_request_duration_seconds_bucket{route="/a",code="200",le="0.1"} 40
http_request_duration_seconds_bucket{route="/a",code="200",le="1"} 59
http_request_duration_seconds_bucket{route="/a",code="200",le="+Inf"} 60
http_request_duration_seconds_sum{route="/a",code="200"} 12
http_request_duration_seconds_bucket{le="0.1",route="/{b}",code="500"} 10 1773050400000
http_request_duration_seconds_bucket{le="1",route="/{b}",code="500"} 40
http_request_duration_seconds_bucket{le="+Inf",route="/{b}",code="500"} 40
http_request_duration_seconds_sum{route="/{b}",code="500"} 1.3e1
"""
HISTOGRAM = """\
       Value     Percentile TotalCount 1/(1-Percentile)

       2.000 0.000000000000          1           1.00
     100.000 0.500000000000         50           2.00
    1000.000 0.990000000000         99         100.00
    2000.000 1.000000000000        100
#[Mean    =      250.000, StdDeviation   =      300.000]
"""
LOCUST = """\
Type,Name,Request Count,Average Response Time,50%,95%,99%,100%
GET,/a,60,200,80,600,900,1000
GET,/b,40,325,150,800,1200,2000
GET,/c,0,0,N/A,N/A,N/A,N/A
,Aggregated,100,250,100,700,1000,2000
"""
K6 = {"avg": 250, "min": 2, "med": 100, "max": 2000, "p(99)": 1000}
SUMMARIES = {
    "k6": json.dumps({"metrics": {"http_req_duration": K6, "http_reqs": {"count": 100}}}),
    "k6, text": "http_req_duration...: avg=250ms min=2000µs med=100ms max=2s p(99)=1s\n"
    "http_reqs...: 100  3.3/s",
    "prometheus": METRICS,
    "wrk2": f"Running 30s test\n  Detailed Percentile spectrum:\n{HISTOGRAM}----\nRequests/sec: 3",
    "locust": LOCUST,
    "locust, resaved": "Run 7\n"
    + LOCUST.upper().replace(",", ";").replace("AGGREGATED", "Aggregated"),
    "percentiles": "Percentile,Latency (ms)\np50,100\n99%,1000\nmean,250",
    "quantiles": "quantile;seconds\n0,5;0,1\n0,99;1\nmean;0,25",
    "counts": "took_ms,requests\n100,50\n200,20\n500,28\n1000,2",
}


@pytest.fixture
def fit(folder):
    def fitted(text, options=""):
        (folder / "s.txt").write_text(text)
        return answer(f"fit s.txt {options}")

    return fitted


@pytest.mark.parametrize("name", SUMMARIES)
def test_the_same_durations_in_each_summary(fit, name):
    found = fit(SUMMARIES[name])
    service = found["service"]
    assert [service[key] for key in ("mean", "p50", "p99")] == pytest.approx([0.25, 0.1, 1])
    assert service["count"] == (None if name in ("percentiles", "quantiles") else 100)
    assert (found["arrivals"], found["warnings"], service.get("fits")) == (None, [], None)
    model = answer(shlex.split(found["suggestion"]["command"])[1:])
    assert model["inputs"]["service_time"] == pytest.approx(0.25)
    assert check_working("fit s.txt") == 1


def test_counts_agree_with_the_durations_written_out(fit):
    service = fit("minutes,frequency\n1,3\n4,2\n1,1\n9,0")["service"]
    durations = np.array([1, 1, 1, 1, 4, 4]) * 60
    assert service["stddev"] == pytest.approx(durations.std(ddof=1))
    assert (service["minimum"], service["maximum"]) == (60, 240)


@pytest.mark.parametrize(
    "text",
    [
        "le_ms,count\n100,50\n1000,99\n+Inf,100",
        "upper_ms,count\n100,50\n1000,49\ninf,1",
        "ms,frequency\n0-100,50\n100-1000,49\n1000+,1",
    ],
)
def test_buckets_are_not_taken_for_their_upper_bounds(fit, text):
    found = fit(text)
    assert [found["service"][key] for key in ("count", "p50", "p99")] == pytest.approx(
        [100, 0.1, 1]
    )
    assert "mean" in found["approximate"]


@pytest.mark.parametrize("text", [METRICS, LOCUST])
def test_labels_choose_and_divide(fit, text):
    assert fit(text, "--where endpoint=/a")["service"]["mean"] == pytest.approx(0.2)
    groups = list(fit(text, "--by endpoint")["groups"].values())
    assert [(row["count"], row["mean"]) for row in groups[:2]] == [(60, 0.2), (40, 0.325)]


def test_two_summaries_are_one_mixture(fit, folder):
    (folder / "slow.txt").write_text(HISTOGRAM)
    service = fit(HISTOGRAM.replace("250.", "150."), "slow.txt --unit ms")["service"]
    assert [service[key] for key in ("count", "mean", "p99")] == pytest.approx([200, 0.2, 1])


def test_a_histogram_with_no_unit_is_given_none(fit):
    assert fit(HISTOGRAM)["time_unit"] is None
    assert "unit=" in refusal("mg1 --lambda 1/s --service empirical:s.txt")
    assert "* data" in qcalc("fit s.txt --plot tail").out


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (METRICS + METRICS, "", "one scrape"),
        (METRICS.replace("} 59", "} 30").replace("} 10 ", "} 39 "), "", "never fall"),
        (METRICS + 'db_request_seconds_bucket{le="+Inf"} 1', "", "metric=NAME"),
        (METRICS, "--servers 2", "is a summary"),
        (METRICS, "--peak-window 1min", "a summary"),
        (HISTOGRAM.partition("    2000")[0], "", "ends before percentile"),
        ("percentile,ms\n50,20\n99,10", "", "p99 must not be shorter"),
        ("percentile,ms\n50,-3\n99,5", "", "negative"),
        ("percentile,ms\n99,5", "", "a single percentile"),
        ("ms,count\n1e200,5\n2,1", "", "too large"),
        ("percentile,ms\n50,20\n150,30", "", "not a percentile"),
        ("ms,count\n50,2.5\n60,1", "", "whole number"),
        (LOCUST.replace("Type", "Timestamp,Type"), "", "_stats.csv"),
    ],
)
def test_refusals(folder, text, options, message):
    (folder / "s.txt").write_text(text)
    assert message in refusal(f"fit s.txt {options}")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            SUMMARIES["wrk2"] + "\n  100 requests in 30s\n  Non-2xx or 3xx responses: 7",
            "7 of 100 requests in log failed",
        ),
        (
            "Type,Name,Request Count,Failure Count,50%,95%,99%,100%\nGET,/a,60,6,80,600,920,917",
            "--where 'Failure Count=0'",
        ),
        (
            "timeStamp,elapsed,success\n1772442000000,5,false\n1772442001000,90,true",
            "--where success=true",
        ),
        (SUMMARIES["wrk2"].replace("300.000", "300000.000"), "more than its maximum"),
    ],
)
def test_failures_and_an_impossible_footer_are_warned_of(folder, text, words):
    (folder / "log").write_text(text)
    assert words in " ".join(answer("fit log")["warnings"])


def test_two_scrapes_add_up_only_if_they_are_of_different_processes(folder):
    for name, start, sum_ in (("a", 5, "12"), ("b", 5, "13"), ("c", 6, "12")):
        text = METRICS.replace("} 12", f"}} {sum_}")
        (folder / name).write_text(f"{text}process_start_time_seconds {start}\n")
    assert answer("fit a c")["service"]["count"] == 200
    assert "a and b hold the same requests" in refusal("fit a b")
