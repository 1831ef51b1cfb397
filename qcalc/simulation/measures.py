"""The measures that only a simulation has."""

from qcalc.core import measures
from qcalc.core.measures import Dimension, Measure

CUSTOMERS = Measure("customers", "Customers measured", "n", Dimension.COUNT)
ATTEMPTS = Measure("attempts", "Attempts simulated", "n", Dimension.COUNT)
ELAPSED = Measure("time_measured", "Time measured", "T", Dimension.TIME)
DURATION = Measure("duration", "Duration", "T", Dimension.TIME)
REPLICATIONS = Measure("replications", "Replications", "r", Dimension.COUNT)
BATCHES = Measure("batches", "Batches", "b", Dimension.COUNT)
WARMUP = Measure("warmup", "Warm-up customers", "d", Dimension.COUNT)
CONFIDENCE_LEVEL = Measure("confidence_level", "Confidence level", "1−α", Dimension.FRACTION)
PRECISION = Measure("precision", "Precision", "ε", Dimension.FRACTION)
VARIANCE_SAVED = Measure("variance_saved", "Variance saved", "v", Dimension.FRACTION)

STRANDED = Measure("stranded", "Never served", "Ps", Dimension.FRACTION)
MEAN_ATTEMPTS = Measure("mean_attempts", "Mean attempts", "a", Dimension.NUMBER)
PERIODS = measures.group("periods", "Periods")
START_TIME = Measure("start_time", "From", "t0", Dimension.TIME)
END_TIME = Measure("end_time", "To", "t1", Dimension.TIME)

REPLICA_HOURS = Measure("replica_hours", "Replica hours", "H", Dimension.NUMBER)
MEAN_REPLICAS = Measure("mean_replicas", "Mean replicas", "N", Dimension.NUMBER)
PEAK_REPLICAS = Measure("peak_replicas", "Peak replicas", "Nmax", Dimension.NUMBER)
AT_MAXIMUM = Measure("time_at_maximum", "Time held at the maximum", "", Dimension.FRACTION)
