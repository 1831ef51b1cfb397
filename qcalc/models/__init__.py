"""Stations, chains and channels: plain functions from numbers to results."""
