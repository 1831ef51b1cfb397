"""A queueing calculator and capacity planner."""

__version__ = "0.1.0"
