"""Examine a districting plan by inverse optimisation."""
