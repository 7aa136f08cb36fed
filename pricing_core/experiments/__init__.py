"""Questions that take several simulations to answer."""

from pricing_core.experiments.studies import sweep

__all__ = ["sweep"]
