"""Tables as people read them: plain headings with units, and numbers that stay numbers."""

from __future__ import annotations

import pandas as pd

from dashboard.names import POLICY, SETTING
from dashboard.wording import Units, number

# column: (heading, decimals). An interval's ends, NAME_low and NAME_high, follow from NAME.
_COLUMNS = {
    "value": ("{goal} ({value}/day)", 2),
    "change": ("Change ({value}/day)", 2),
    "revenue": ("Revenue ({money}/day)", 2),
    "margin": ("Margin ({money}/day)", 2),
    "gain": ("Gain ({value}/day)", 2),
    "gain_percent": ("Gain over flat (%)", 1),
    "yearly_gain": ("Gain ({value}/year)", 0),
    "oracle_percent": ("Share of oracle (%)", 1),
    "utilization_percent": ("Utilisation (%)", 1),
    "mean_rate": ("Mean price ({rate})", 3),
    "rate": ("Price ({rate})", 4),
    "price": ("Price of booking ({money})", 2),
    "acceptance": ("Chance of acceptance", 3),
    "expected_gain": ("Expected value ({value})", 3),
    "served": ("Served (/day)", 1),
    "priced_out": ("Priced out (/day)", 1),
    "turned_away": ("Turned away (/day)", 1),
    "growth": ("Demand (× present)", 2),
    "pays_at_growth": ("Pays at demand (× present)", 1),
    "sessions_per_day": ("Sessions (/day)", 1),
    "rounding_percent": ("Lost to rounding (%)", 1),
    "relative_error": ("ε₂/λ", 3),
    "seconds": ("Run time (s)", 1),
    "factor": ("True ÷ assumed", 2),
}
_POLICY_COLUMNS = ("policy", "from", "recommended")
POLICY_FIGURES = [
    *("policy", "revenue", "margin", "gain_percent", "gain_percent_low", "gain_percent_high", "oracle_percent"),
    *("utilization_percent", "mean_rate", "served", "priced_out", "turned_away"),
]


def heading(column: str, units: Units) -> str:
    base, _, end = column.rpartition("_")
    if end in ("low", "high") and base in _COLUMNS:
        return f"95% {end} ({heading(base, units).rpartition('(')[2]}"
    if column in _COLUMNS:
        return _COLUMNS[column][0].format(
            goal=units.goal.capitalize(), value=units.value, money=units.money, rate=units.per_rate
        )
    return SETTING[column][0] if column in SETTING else column.replace("_", " ").capitalize()


def readable(table: pd.DataFrame, units: Units) -> pd.DataFrame:
    """Rounded once, here, so that the screen and every export hold the very same numbers."""
    shown = {}
    for column in table:
        values, name = table[column], heading(column, units)
        if column in _POLICY_COLUMNS:
            values = values.map(lambda policy: POLICY[policy].name)
        elif known := _COLUMNS.get(column.removesuffix("_low").removesuffix("_high")):
            values = values.astype(float).round(known[1]) + 0.0
        while name in shown:
            name = f"{name[:-1]}, again)" if not column.endswith(("_low", "_high")) else f"Gain: {name}"
        shown[name] = values
    return pd.DataFrame(shown).reset_index(drop=True)


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Each number with its column's decimals."""

    def texts(values: pd.Series) -> pd.Series:
        if values.dtype.kind == "b":
            return values.map({True: "yes", False: "no"})
        if values.dtype.kind not in "fiu":
            return values.map(lambda value: "" if pd.isna(value) else str(value).removesuffix(" 00:00:00"))
        digits = next(
            (digits for digits in range(4) if ((values.round(digits) - values).abs().fillna(0) < 1e-9).all()), 4
        )
        return values.map(lambda value: number(value, digits))

    return pd.DataFrame({column: texts(table[column]) for column in table})


def safe_csv(table: pd.DataFrame, marked: bool = True) -> bytes:
    """A spreadsheet must not take a name for a formula. The byte-order mark tells it that the text is UTF-8."""

    def inert(value: object) -> object:
        return (
            f"'{value}"
            if isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
            else value
        )

    texts = {
        column: table[column].astype(object).map(inert) for column in table if table[column].dtype.kind not in "fiubM"
    }
    return table.assign(**texts).rename(columns=inert).to_csv(index=False).encode("utf-8-sig" if marked else "utf-8")
