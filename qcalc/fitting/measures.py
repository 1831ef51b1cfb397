"""The measures of a fit, apart from the code that needs NumPy."""

from qcalc.core import measures
from qcalc.core.measures import Dimension, Measure

SERVICE = measures.group("service", "Durations")
SUGGESTION = measures.group("suggestion", "Suggested model")
CANDIDATES = measures.group("candidates", "Fits, by AIC")

SIGNIFICANCE = Measure("significance", "Significance level", "α", Dimension.FRACTION)
COUNT = Measure("count", "Count", "n", Dimension.COUNT)
LEFT_OUT = Measure("left_out", "Rows left out", "", Dimension.COUNT)
RESOLUTION = Measure("resolution", "Recorded to the nearest", "δ", Dimension.TIME)
AUTOCORRELATION = Measure("autocorrelation", "Rank autocorrelation", "r₁", Dimension.NUMBER)
AUTOCORRELATION_P = Measure("autocorrelation_p", "Autocorrelation test, p", "p", Dimension.NUMBER)
RUNS_P = Measure("runs_p", "Runs test, p", "p", Dimension.NUMBER)
INDEPENDENT = measures.text("independent", "Looks independent")

MINIMUM = Measure("minimum", "Minimum", "min", Dimension.TIME)
MAXIMUM = Measure("maximum", "Maximum", "max", Dimension.TIME)
ZEROS = Measure("zeros", "Zero, left out", "", Dimension.COUNT)
NEGATIVES = Measure("negatives", "Negative, left out", "", Dimension.COUNT)
BEST = measures.text("best", "Best family")
DISTRIBUTION = measures.text("distribution", "Distribution")
FITS = measures.text("fits", "Fits")
ERLANG_K = Measure("erlang_k", "Erlang stages that fit", "k", Dimension.COUNT)

PARAMETERS = Measure("parameters", "Parameters estimated", "k", Dimension.COUNT)
LOG_LIKELIHOOD = Measure("log_likelihood", "Log-likelihood", "ℓ", Dimension.NUMBER)
AIC = Measure("aic", "AIC", "AIC", Dimension.NUMBER)
DELTA_AIC = Measure("delta_aic", "ΔAIC", "Δ", Dimension.NUMBER)
KS_DISTANCE = Measure("ks_distance", "KS distance", "D", Dimension.FRACTION)
KS_P = Measure("ks_p", "KS p", "p", Dimension.NUMBER)
CHI_SQUARED = Measure("chi_squared", "Chi-squared", "χ²", Dimension.NUMBER)
DEGREES = Measure("degrees_of_freedom", "Degrees of freedom", "ν", Dimension.COUNT)
CHI_SQUARED_P = Measure("chi_squared_p", "χ² p", "p", Dimension.NUMBER)

RATE = Measure("rate", "Mean rate", "λ̄", Dimension.RATE)
SPAN = Measure("span", "First to last arrival", "T", Dimension.TIME)
GAP_CV = measures.CV.renamed("cv", "Variation of the gaps (cv)")
DISPERSION = Measure("dispersion", "Index of dispersion", "I", Dimension.NUMBER)
BUSY_HOUR = measures.text("busy_hour", "Busy hour begins")
PEAK_WINDOW = Measure("peak_window", "Peak window", "w", Dimension.TIME)
PEAK_COUNT = Measure("peak_count", "Arrivals in the peak window", "N", Dimension.COUNT)
PEAK_RATE = Measure("peak_rate", "Peak rate", "λpeak", Dimension.RATE)
PEAK_TO_MEAN = Measure("peak_to_mean", "Peak-to-mean ratio", "b", Dimension.NUMBER)
POISSON = measures.text("poisson", "Looks Poisson")
POISSON_P = Measure("poisson_p", "Test for Poisson, p", "p", Dimension.NUMBER)
STEADY = measures.text("steady", "Looks steady")
STEADY_P = Measure("steady_p", "Test for a steady rate, p", "p", Dimension.NUMBER)

COMMAND = measures.text("command", "Command")
REPLAY = measures.text("replay", "Replay")
FLEET = measures.text("fleet", "Behind a balancer")

IN_PROGRESS = measures.group("in_progress", "In progress at once")
MEAN_IN_PROGRESS = Measure("mean", "Mean", "L", Dimension.NUMBER)
PEAK_IN_PROGRESS = Measure("peak", "Peak", "", Dimension.COUNT)
SLOWDOWN = Measure("slowdown", "Duration ratio, busy to quiet", "", Dimension.NUMBER)

PEAKS = measures.group("peaks", "Peaks over shorter windows")
PEAK_START = measures.text("peak_start", "Peak window begins")
CHANCE_P = Measure("chance_p", "By chance, p", "p", Dimension.NUMBER)
BEYOND_CHANCE = measures.text("beyond_chance", "Spike")

MEAN_LOW = Measure("mean_low", "Interval for the mean, from", "m₋", Dimension.TIME)
MEAN_HIGH = Measure("mean_high", "Interval for the mean, to", "m₊", Dimension.TIME)
AGAINST = measures.group("against", "Against the stated distribution")
GROUPS = measures.group("groups", "Groups")
