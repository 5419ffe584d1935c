"""The full-resolution search: it finds real plans, and proves nothing about those it misses."""
