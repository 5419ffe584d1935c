"""Saved runs: the file, and an independent check of what it says."""
