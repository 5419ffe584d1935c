"""Inverse optimisation over any oracle. Knows nothing of districts."""
