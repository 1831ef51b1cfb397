"""Traffic curves: series of rates, counts or counters in time, and logs that are counted."""
