"""Searches, series and transforms that stay accurate at any size."""
