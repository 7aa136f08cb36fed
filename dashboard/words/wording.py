"""Figures in words. Everything here is plain text; each medium escapes it in its own way."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from pricing_core import Advice, Demand
from pricing_core.booked import Problem
from pricing_core.site import Money
from pricing_core.statistics import Estimate

_NOT_ENTERED = {"vat": "VAT", "energy_cost": "grid fees", "fixed_cost": "fixed costs"}


def spaced(unit: str) -> str:
    """To follow an amount, which stands bare where the currency is unknown."""
    return f" {unit}" if unit else ""


def bracketed(unit: str) -> str:
    return f" ({unit})" if unit else ""


def per(unit: str, what: str) -> str:
    return f"{unit}/{what}" if unit else f"per {what}"


def number(value: float, digits: int | None = None, signed: bool = False) -> str:
    if not math.isfinite(value):
        return "–"
    digits = (0 if abs(value) >= 100 else 2) if digits is None else digits
    value = round(value, digits) + 0.0
    return f"{value:{'+' if signed and value else ''},.{digits}f}".replace("-", "−")


def price(rate: float) -> str:
    """A rate as it would be charged: two decimals, or as many as it has up to four."""
    return number(rate, next((digits for digits in (2, 3) if abs(rate - round(rate, digits)) < 1e-9), 4))


def rough(value: float) -> float:
    """Three significant digits: a yearly figure knows no more."""
    return float(f"{value:.3g}")


def interval(estimate: Estimate, digits: int | None = None, unit: str = "", signed: bool = True) -> str:
    if math.isnan(estimate.low):
        return "no interval"
    return (
        f"95% interval: {number(estimate.low, digits, signed)}{unit} to {number(estimate.high, digits, signed)}{unit}"
    )


def percent(estimate: Estimate, signed: bool = True) -> str:
    if math.isnan(estimate.mean):
        return "an unknown share"
    return f"{number(estimate.mean, 1, signed)}% ({interval(estimate, 1, '%', signed)})"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def driver_decimals(count: float) -> int:
    return 0 if count >= 10 else 1


def drivers_a_day(count: float) -> str:
    return number(count, driver_decimals(count))


def clock(hours: float) -> str:
    minutes = round(hours * 60) % 1440
    return f"{minutes // 60:02}:{minutes % 60:02}"


def length(minutes: float) -> str:
    if minutes < 1:
        return f"{minutes * 60:.3g} s"
    hours, rest = divmod(round(minutes), 60)
    return f"{minutes:.3g} min" if minutes < 120 else f"{hours} h {rest} min".removesuffix(" 0 min")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentences(*texts: str | None) -> str:
    return " ".join(filter(None, texts))


def paragraphs(*texts: str) -> str:
    return "\n".join(dict.fromkeys(filter(None, texts)))


def listed(things: Sequence[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(things[:-1]), *things[-1:]]))


def utc_mark(demand: Demand | None) -> str:
    """To follow any clock hour that is shown."""
    return " (UTC)" if demand and not demand.clock_is_local else ""


def not_entered_sentence(names: Collection[str]) -> str:
    """What stands beside a profit, for the settings of `Money.not_entered`."""
    missing = [words for name, words in _NOT_ENTERED.items() if name in names]
    if not missing:
        return ""
    verb = "has" if missing == ["VAT"] else "have"
    return f"Profit does not yet allow for {listed(missing)}, which {verb} not been entered."


@dataclass(frozen=True)
class Units:
    money: str
    tariff: str
    objective: str
    utc: str = ""
    priced: bool = True  # without today's price, no amount of money means anything
    not_entered: tuple[str, ...] = ()  # as `Money` gives them, but for the peak charge
    has_fixed_costs: bool = False
    has_peak_charge: bool = False

    @classmethod
    def of(cls, source: Problem | Advice) -> Units:
        market = source if isinstance(source, Advice) else source.market
        demand = getattr(market, "demand", None)
        missing = Money(source.settings).not_entered if demand else ()
        # Many sites pay no peak charge, so only the accounts mention it.
        not_entered = tuple(name for name in missing if name != "peak_charge")
        if getattr(getattr(market, "site", market), "needs_vat", False):  # net amounts hold no VAT to take out
            not_entered = tuple(name for name in not_entered if name != "vat")
        priced = not getattr(getattr(market, "site", market), "price_assumed", False)
        return cls(
            market.currency,
            market.unit,
            source.settings.effective_objective,
            utc_mark(demand),
            priced,
            not_entered,
            has_fixed_costs=bool(source.settings.fixed_cost),
            has_peak_charge=bool(demand and source.settings.peak_charge),
        )

    @property
    def goal(self) -> str:
        return self.objective.replace("utilization", "utilisation")

    @property
    def daily_goal(self) -> str:
        """The objective of an average day, which bears its share of the peak charge but not of the fixed costs."""
        return "profit before fixed costs" if self.objective == "profit" and self.has_fixed_costs else self.goal

    @property
    def before_monthly_costs(self) -> str:
        """To follow the profit of single sessions, which bear none of the costs that are billed by the month."""
        costs = {"the peak charge": self.has_peak_charge, "fixed costs": self.has_fixed_costs}
        left_out = [name for name, is_paid in costs.items() if is_paid]
        return f" before {listed(left_out)}" if left_out else ""

    @property
    def profit_note(self) -> str:
        """To follow amounts of the objective. Empty unless that is a profit which leaves something out."""
        return not_entered_sentence(self.not_entered) if self.objective == "profit" else ""

    @property
    def value(self) -> str:
        return "charger-hours" if self.objective == "utilization" else self.money

    @property
    def per_rate(self) -> str:
        return per(self.money, self.tariff)

    def rate(self, rate: float) -> str:
        """Prices are tried about 5% apart, so a sentence does not give one to four decimals."""
        short = float(f"{rate:.2g}") if rate < 0.1 else round(rate, 2)
        amount = price(rate) if math.isclose(rate, round(rate, 3)) else f"about {price(short)}"
        return f"{amount}{spaced(self.money)} per {self.tariff}"

    def amount(self, value: float, signed: bool = True) -> str:
        return f"{number(rough(value), 0, signed)}{spaced(self.value)}"

    def money_amount(self, value: float) -> str:
        return f"{number(rough(value), 0)}{spaced(self.money)}"

    def gain(self, value: float, signed: bool = True) -> str:
        """An amount of the objective, which says whether it is revenue or profit."""
        return self.amount(value, signed) + f" of {self.goal}" * (self.objective != "utilization")
