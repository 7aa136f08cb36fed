"""Tables as people read them: plain headings with units, and numbers that stay numbers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from dashboard.words.accounts import gain_percent
from dashboard.words.drivers import WHO_CHARGE, WHO_LEAVE
from dashboard.words.fees import terms_of
from dashboard.words.names import OPTION, POLICY
from dashboard.words.options import distinct_options, option_name
from dashboard.words.posted_prices import as_posted
from dashboard.words.settings import SETTING, setting_label
from dashboard.words.trial_prices import trial_prices_table
from dashboard.words.wording import Units, bracketed, driver_decimals, per, price, rough
from pricing_core import Advice, Demand, Result
from pricing_core.booked import SiteMarket
from pricing_core.project import Origin
from pricing_core.site import bands_of

# column: (heading, decimals). An interval's ends, NAME_low and NAME_high, follow from NAME.
_COLUMNS = {
    "value": ("{daily_goal} ({value_a_day})", 2),
    "revenue": ("Revenue ({money_a_day})", 2),
    "margin": ("Profit{before_monthly_costs} ({money_a_day})", 2),
    "gain": ("Gain ({value_a_day})", 2),
    "gain_percent": ("Over the booked flat rate (%)", 1),
    "over_best": ("Against the best length (%)", 1),
    "over_today": ("Over today (%)", 1),
    "missed": ("What the best prices would add (%)", 1),
    "yearly_gain": ("Gain in {goal_word} ({value_a_year})", 0),
    "utilization_percent": ("Utilisation (%)", 1),
    "mean_rate": ("Mean price ({rate})", 3),
    "rate": ("Price ({rate})", 4),
    "booking_price": ("Price of booking{money}", 2),
    "acceptance": ("Chance that the driver accepts (0 to 1)", 3),
    "expected_gain": ("Expected gain{value}", 3),
    "served": (WHO_CHARGE, 1),
    "priced_out": ("Drivers a day lost to the price", 1),
    "turned_away": ("Drivers a day turned away", 1),
    "moved": ("Bookers a day who move", 1),
    "growth": ("Demand (× today's)", 2),
    "pays_at_growth": ("New prices would pay at (× today's demand)", 1),
    "sessions_per_day": ("Sessions a day", 1),
    "rounding_percent": ("Lost to rounding (%)", 1),
    "relative_error": ("ε₂/λ", 3),
    "seconds": ("Run time (s)", 1),
    "chargers": ("Chargers", 0),
    "peak_kw": ("Monthly peak (kW)", 0),
    "mean_price": ("Mean price ({rate})", 2),
    "lost": (WHO_LEAVE, 1),
    "waited_percent": ("Had to wait (%)", 0),
    "wait_min": ("Their wait (min)", 0),
    "moved_percent": ("Bookers moved (%)", 0),
    "over_walk_ins": ("Over the best without bookings (%)", 1),
    "payback_years": ("Payback (years)", 1),
}
_DRIVER_COUNTS = ("served", "lost", "priced_out", "turned_away")
_LOOKS = {"policy": POLICY, "option": OPTION, "advice": OPTION, "rival": OPTION}
_POLICY_FIGURES = [
    *("policy", "revenue", "margin", "gain_percent", "gain_percent_low", "gain_percent_high"),
    *("utilization_percent", "mean_rate", "served", "priced_out", "turned_away"),
]


def _is_money(column: str, units: Units) -> bool:
    return "¤" in heading(column, replace(units, money="¤"))


def heading(column: str, units: Units) -> str:
    base, _, end = column.rpartition("_")
    if base == "range":
        return f"{'At worst' if end == 'low' else 'At best'} ({per(units.value, 'year')})"
    if end in ("low", "high") and base in _COLUMNS:
        return f"95% {end} ({heading(base, units).rpartition('(')[2]}"
    if column in _COLUMNS:
        return _COLUMNS[column][0].format(
            daily_goal=units.daily_goal.capitalize(),
            before_monthly_costs=units.before_monthly_costs,
            goal_word=units.goal,
            value=bracketed(units.value),
            money=bracketed(units.money),
            value_a_day=per(units.value, "day"),
            value_a_year=per(units.value, "year"),
            money_a_day=per(units.money, "day"),
            rate=units.per_rate,
        )
    if column == "policy":
        return "Way to price"
    if column == "advice":
        return "Best way to price"
    return setting_label(column) if column in SETTING else column.replace("_", " ").capitalize()


def _as_drivers_are_shown(count: float) -> float:
    return round(count, driver_decimals(count))


def readable(table: pd.DataFrame, units: Units) -> pd.DataFrame:
    """Rounded once, here, so that the screen and every export hold the same numbers.

    Where the objective is revenue, `value` and `revenue` get one heading, and so one column.
    """
    shown = {}
    for column in table:
        values, name = table[column], heading(column, units)
        if not units.priced and _is_money(column, units):
            continue
        if column in _LOOKS:
            values = values.map({key: look.name for key, look in _LOOKS[column].items()})
        elif column.startswith(("yearly_gain", "range_")):
            values = values.astype(float).map(rough).round() + 0.0
        elif column in _DRIVER_COUNTS:
            values = values.astype(float).map(_as_drivers_are_shown)
        elif known := _COLUMNS.get(column.removesuffix("_low").removesuffix("_high")):
            values = values.astype(float).round(known[1]) + 0.0
        if name in shown and column.endswith(("_low", "_high")):  # a second interval in the same unit
            name = f"{heading(column.rpartition('_')[0], units).partition(' (')[0]}: {name}"
        shown[name] = values
    return pd.DataFrame(shown).reset_index(drop=True)


def policy_table(result: Result) -> pd.DataFrame:
    settings = result.problem.settings
    columns = [*_POLICY_FIGURES, *["moved"] * bool(settings.flex_minutes)]
    table = result.summary().reset_index()
    if isinstance(result.problem.market, SiteMarket):  # as for the options, only willing drivers can be lost
        table = table.assign(priced_out=table["willing_priced_out"], turned_away=table["willing_turned_away"])
    table = table[columns].dropna(axis=1, how="all")
    if not settings.has_energy_cost and settings.effective_objective == "revenue":
        table = table.drop(columns="margin")
    return readable(table, Units.of(result.problem))


def option_table(advice: Advice) -> pd.DataFrame:
    keys = [advice.baseline, *distinct_options(advice)]
    table = advice.summary().loc[keys].reset_index()
    table["waited_percent"] = 100 * table["waited_share"]
    table["over_today"] = [gain_percent(advice, key).mean for key in table["option"]]
    ranges = {key: np.multiply(ends, advice.days_per_year) for key, ends in advice.gain_ranges.items()}
    table[["range_low", "range_high"]] = [ranges.get(key, (np.nan, np.nan)) for key in table["option"]]
    ends = ["range_low", "range_high"] if ranges else ["yearly_gain_low", "yearly_gain_high"]
    money = ["revenue", "value", "yearly_gain", *ends, "mean_price", *["over_today"] * advice.price_assumed]
    drivers = ["served", "waited_percent", "wait_min", "lost", "priced_out"] if advice.demand else ["served"]
    power = ["peak_kw"] if advice.demand and advice.settings.peak_matters else []
    shown = readable(table[["option", *money, *drivers, *power]], Units.of(advice))
    shown["Option"] = [option_name(advice, key) for key in keys]
    return shown


def price_names(by_hour: np.ndarray) -> dict[float, str]:
    """What two or three prices are called on a sign."""
    prices = np.unique(by_hour).tolist()
    names = {2: ("Off-peak", "Peak"), 3: ("Off-peak", "Standard", "Peak")}.get(len(prices), ())
    return dict(zip(prices, names, strict=False))


def _posted_cells(advice: Advice, rate: float, key: str) -> dict[str, str]:
    return {per(advice.currency, unit): price(amount) for unit, amount in as_posted(advice, rate, key).items()}


def sign_table(advice: Advice, key: str) -> pd.DataFrame:
    """A tariff as on a sign: a row for each price, with the hours in which it holds."""
    by_hour, units = advice.tariff(key)[..., -1], Units.of(advice)
    bands, names = bands_of(by_hour), price_names(by_hour)
    rows = []
    for rate in np.unique(by_hour).tolist():
        row = {"Price": names.get(rate, "Standard" if not np.ptp(by_hour) else ""), **_posted_cells(advice, rate, key)}
        for days in dict.fromkeys(band.days for band in bands):
            spans = [band for band in bands if (band.days, band.price) == (days, rate)]
            hours = ("all day" if len(b.hours) == 24 else f"{b.from_hour:02}–{b.until_hour:02}" for b in spans)
            row[f"{days.replace('all', 'hours').capitalize()}{units.utc}"] = ", ".join(hours) or "–"
        rows.append(row)
    return pd.DataFrame(rows)


def prices_table(advice: Advice) -> pd.DataFrame | None:
    """The prices that the action calls for."""
    units, option = Units.of(advice), advice.options[advice.followed]
    if not advice.demand or advice.action == "ask":
        return None
    if advice.decision and (trial := advice.decision.trial):
        return trial_prices_table(trial, terms_of(advice))
    if option.prices is None:
        return pd.DataFrame({"Price": ["A booking, on average"], units.per_rate: [price(round(option.mean_price, 2))]})
    if advice.followed == "live":
        ends = {"When quietest": option.prices.min(), "When fullest": option.prices.max()}
        return pd.DataFrame({"Price": name, **_posted_cells(advice, rate, "live")} for name, rate in ends.items())
    return sign_table(advice, advice.followed)


def fit_table(demand: Demand) -> pd.DataFrame:
    stations = {"Recorded": demand.evidence.recorded, "Simulated": demand.evidence.simulated}
    figures = {
        name: [each.sessions, each.daily_deviation, each.energy_kwh, np.mean(each.occupancy)]
        for name, each in stations.items()
    }
    labels = ["Sessions a day", "Usual difference between days (sessions)", "Energy (kWh/day)", "Mean chargers in use"]
    return pd.DataFrame({"At today's price and chargers": labels, **figures}).round(1)


def row_counts(origin: Origin) -> pd.DataFrame:
    counts = {"Kept": origin.kept, **{f"Left out: {reason}": count for reason, count in origin.dropped}}
    return pd.DataFrame({"Rows": [*counts, "All"], "Count": [*counts.values(), origin.rows]})
