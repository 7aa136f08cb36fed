"""Policies played against the same days, and the figures that come of it."""

from pricing_core.simulation.quotes import Quote, Quoter
from pricing_core.simulation.result import Result, Scores
from pricing_core.simulation.run import run_problem, simulate
from pricing_core.simulation.statistics import Estimate

__all__ = ["Estimate", "Quote", "Quoter", "Result", "Scores", "run_problem", "simulate"]
