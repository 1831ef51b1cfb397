"""The measures of networks that single stations do not have."""

from qcalc.core.measures import Dimension, Measure, group, text

BOTTLENECK = text("bottleneck", "Bottleneck")
MEAN_RESIDENCE = Measure("mean_residence", "Mean residence", "R", Dimension.TIME)
PROPAGATION = Measure("propagation", "Propagation", "Tp", Dimension.TIME)
SATURATION_FACTOR = Measure("saturation_factor", "Growth to saturation", "g", Dimension.NUMBER)
ROUTE = group("route", "Quickest route")
PATH = text("path", "Path")
REPLICAS = Measure("replicas", "Replicas", "N0", Dimension.COUNT)
RETRIES = Measure("retries", "Retries", "r", Dimension.COUNT)
CORES = Measure("cores", "Cores", "m", Dimension.COUNT)
CPU_UTILIZATION = Measure("cpu_utilization", "CPU utilization", "ρc", Dimension.FRACTION)

MIN_RESPONSE = Measure("min_response", "Minimum response", "Wmin", Dimension.TIME)
SATURATION_POPULATION = Measure(
    "saturation_population", "Saturation population", "N*", Dimension.NUMBER
)
BALANCED_POPULATION = Measure("balanced_population", "Balanced population", "N+", Dimension.NUMBER)
ASYMPTOTIC = group("asymptotic", "Asymptotic bounds")
BALANCED = group("balanced", "Balanced bounds")
THROUGHPUT_LOW = Measure("throughput_low", "Throughput at least", "Xlow", Dimension.RATE)
THROUGHPUT_HIGH = Measure("throughput_high", "Throughput at most", "Xhigh", Dimension.RATE)
RESPONSE_LOW = Measure("response_low", "Response at least", "Wlow", Dimension.TIME)
RESPONSE_HIGH = Measure("response_high", "Response at most", "Whigh", Dimension.TIME)
TARGET_RESPONSE = Measure("target_response", "Target response", "T", Dimension.TIME)
FEASIBLE = text("feasible", "Target within the bound")
SPEEDUP = Measure("speedup", "Speedup needed", "f", Dimension.NUMBER)
DIAGRAM = text("diagram", "Diagram")
