"""Trunk sizing, staffing and fitting."""
