"""Discrete-event kernels and the analysis of their output."""
