"""Readers of users' files, and the one safe way to write ours."""
