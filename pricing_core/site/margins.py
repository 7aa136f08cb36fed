"""What each group of drivers pays for a kWh, and what that leaves."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.demand import Demand
from pricing_core.site.money import Money

NOTABLE_SHARE = 0.01


def _energy_cost(demand: Demand, money: Money) -> float:
    """Per kWh, at the hours when drivers come."""
    return float(np.resize(money.cost_by_hour, 24) @ demand.start_share_by_hour())


def group_margins(demand: Demand, money: Money, gross_factor: float) -> pd.DataFrame:
    """A row for each group: its `share` of the energy, the `rate` that it pays with VAT, and whether that is `posted`.

    `margin` is what a kWh leaves after VAT, energy and fees. It is NaN while the rate or the energy cost is not known.
    """
    groups = demand.prices.groups or demand.prices.contracts
    rates = gross_factor * np.array([group.rate for group in groups], float)
    recorded, cost = demand.evidence.recorded, _energy_cost(demand, money)
    margins = money.accounts(rates, cost or np.nan, recorded.sessions / max(recorded.energy_kwh, 1e-9)).profit
    columns = {
        "group": [group.name for group in groups],
        "share": [group.share for group in groups],
        "rate": rates,
        "margin": margins,
        "posted": np.array([group.of_posted is not None for group in groups], bool),
    }
    return pd.DataFrame(columns)


def below_cost(demand: Demand, money: Money, currency: str, contracts: list[tuple[str, float, float]]) -> list[str]:
    """A warning, if any of these contracts, each a name, a share and a rate with VAT, does not cover its energy."""
    cost = _energy_cost(demand, money)
    net = [(name, share, rate * money.net_share) for name, share, rate in contracts]
    losing = [(name, share, rate) for name, share, rate in net if rate < cost and share >= NOTABLE_SHARE]
    if not losing:
        return []
    yearly_kwh = demand.evidence.recorded.energy_kwh * demand.days_per_year
    loss = yearly_kwh * sum(share * (cost - rate) for _, share, rate in losing)
    digits = 2 if all(cost - rate >= 0.01 for *_, rate in losing) else 4
    rates = " and ".join(f"{rate:.{digits}f}" + f" ({name})" * bool(name) for name, _, rate in losing)
    amount = f"{float(f'{loss:.2g}'):,.0f} {currency}".strip()
    vat = " without VAT" * (money.net_share < 1)
    if not any(rate for *_, rate in losing):
        who = "Drivers" if len(losing) == len(contracts) else "Some drivers"
        price = f"{cost:.{digits}f} {currency}".strip()
        cause = f"{who} on contract charge for free, though their energy costs {price} per kWh"
    else:
        cause = f"Drivers on contract pay less than their energy costs: {rates} per kWh{vat}, against {cost:.{digits}f}"
    return [f"{cause}. That loses about {amount} a year, which only a new contract can mend."]
