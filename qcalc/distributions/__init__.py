"""Distributions of times: moments, tails, transforms and samples."""
