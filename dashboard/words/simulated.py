"""How the Simulate page's scenario differs from the facts, in words."""

from __future__ import annotations

from dashboard.words.wording import counted, listed
from pricing_core.project import Scenario


def simulated_words(scenario: Scenario) -> str:
    """To follow "a scenario with". Empty if it changes nothing."""
    changes = scenario.changes
    parts = []
    if "demand_scale" in changes:
        parts.append(f"{changes['demand_scale']:g} × today's demand")
    if changes.get("flex_minutes"):
        parts.append(f"bookers who will move by {counted(changes['flex_minutes'], 'minute')}")
    elif "flex_minutes" in changes:
        parts.append("no booker who will move")
    return listed(parts)
