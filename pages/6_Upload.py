"""Bring your own files."""
