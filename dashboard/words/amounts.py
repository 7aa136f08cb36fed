"""Amounts as people type them, with a decimal point or a decimal comma. One that can be read two ways is refused."""

from __future__ import annotations

import math
import re

from pricing_core import InputError

# The settings that may run into thousands.
SUMS = ("fixed_cost", "charger_cost", "power_limit", "logged_power_limit", "billed_peak")
_DECIMAL = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)")
_WITH_THOUSANDS = re.compile(
    r"(?P<whole>[+-]?[1-9][0-9]{0,2}(?P<mark>[., '’])[0-9]{3}((?P=mark)[0-9]{3})*)"
    r"((?!(?P=mark))[.,](?P<decimals>[0-9]*))?"
)
_BETWEEN_AMOUNTS = re.compile(r",?[;\s]+")


def parse_amount(text: str, most: float = math.inf, is_a_sum: bool = False) -> float | None:
    """None for an empty field. "1,234" may be thousands or decimals, and is refused unless 1234 is above `most`.

    A sum of money, unlike a rate, has no third decimal, so there it is thousands.

    >>> parse_amount("0,79"), parse_amount("1.234,50"), parse_amount("8,875", most=100)
    (0.79, 1234.5, 8.875)
    """
    text = " ".join(text.split()).replace("−", "-")
    if not text:
        return None
    as_thousands = None
    if match := _WITH_THOUSANDS.fullmatch(text):
        whole = match["whole"].replace(match["mark"], "")
        as_thousands = float(f"{whole}.{match['decimals'] or 0}")
    if not _DECIMAL.fullmatch(text):
        if as_thousands is None:
            raise InputError(f"{text!r} is not a number. Type one such as 0.79 or 0,79, without its unit.")
        return as_thousands
    if is_a_sum and as_thousands is not None:
        return as_thousands
    as_decimal = float(text.replace(",", "."))
    if as_thousands is not None and abs(as_thousands) <= most:
        raise InputError(
            f"{text!r} can be read in two ways. Type {as_thousands:.0f} if you mean thousands, or "
            f"{amount_text(as_decimal)} if you mean decimals."
        )
    return as_decimal


def parse_amounts(text: str) -> tuple[float, ...]:
    """Amounts with spaces or semicolons between them. A comma parts two amounts only if a space follows it."""
    amounts = (parse_amount(part) for part in _BETWEEN_AMOUNTS.split(text))
    return tuple(amount for amount in amounts if amount is not None)


def amount_text(amount: float | None) -> str:
    """What a field shows for an amount. `parse_amount` always takes it back."""
    if amount is None:
        return ""
    text = f"{amount:.10f}".rstrip("0").rstrip(".")
    if _WITH_THOUSANDS.fullmatch(text):
        return f"{text}0"  # a fourth decimal tells 1.234 from a thousand and more
    return text
