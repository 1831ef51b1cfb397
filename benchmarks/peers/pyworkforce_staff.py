"""Staff a CSV of 15-minute intervals for 80% in 20 s with pyworkforce, and print it as CSV."""

import csv
import sys
from pathlib import Path

from pyworkforce.queuing import ErlangC

with Path(sys.argv[1]).open(newline="") as file:
    header, *rows = csv.reader(file)
writer = csv.writer(sys.stdout, lineterminator="\n")
writer.writerow([*header, "servers", "scheduled", "service_level", "utilization", "p_wait"])
for time, calls, aht in rows:
    queue = ErlangC(transactions=float(calls), aht=float(aht), asa=20, interval=900, shrinkage=0.3)
    writer.writerow([time, calls, aht, *queue.required_positions(service_level=0.8).values()])
