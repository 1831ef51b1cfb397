"""Races against peers and checks against references. Run them with `python -m benchmarks`."""
