"""Policies played against the same days, and the figures that come of it."""
