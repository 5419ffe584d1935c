"""A second implementation of every figure in a run, from its definition.

Nothing here may import the code that produced those figures. What looks like repetition is the check.
"""
