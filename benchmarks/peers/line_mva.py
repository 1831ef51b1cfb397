"""line-solver's exact mean value analysis of a JSON model; prints each class's throughput."""

import json
import sys
from pathlib import Path

import numpy as np
from line_solver.api.pfqn import pfqn_mva

model = json.loads(Path(sys.argv[1]).read_text())
classes = model["classes"]
demands = [[station["demand"][name] for name in classes] for station in model["stations"].values()]
populations = [each["population"] for each in classes.values()]
think_times = [each["think_time"] for each in classes.values()]
throughputs = pfqn_mva(np.array(demands), np.array(populations), np.array(think_times))[0]
print(*np.ravel(throughputs).tolist())
