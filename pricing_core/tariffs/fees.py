"""The parts of a tariff beside its rate per kWh.

bill = max(minimum, per session + rate × kWh + per minute × minutes) + overstay(minutes)
"""

from __future__ import annotations

from dataclasses import astuple, dataclass, fields

import numpy as np

from pricing_core.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Fees:
    """What a session pays beside the rate per kWh, with VAT. 0 stands for a part that the tariff lacks.

    Attributes:
        per_session, per_minute: For every session, and every minute of its stay.
        minimum: The least that it pays, before any overstay.
        overstay, overstay_per_minute: A lump sum for a stay of over `overstay_after_min`, and a fee a minute after.
        overstay_every_min: The lump sum is due again after each so many minutes.
        overstay_cap: The most that overstaying costs.
    """

    per_session: float = 0.0
    minimum: float = 0.0
    per_minute: float = 0.0
    overstay: float = 0.0
    overstay_per_minute: float = 0.0
    overstay_after_min: float = 0.0
    overstay_every_min: float = 0.0
    overstay_cap: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (isinstance(value, int | float) and 0 <= value <= 1e7):
                raise InputError(f"The fee {name.replace('_', '-')} must be from 0 to 10,000,000, not {value}.")

    def __bool__(self) -> bool:
        return any(astuple(self)[:5])

    def __str__(self) -> str:
        """The inverse of `parse`."""
        parts = [f"{name.replace('_', '-')}={value:.10g}" for name, value in vars(self).items() if value]
        return ",".join(parts) or "none"

    @classmethod
    def parse(cls, text: str) -> Fees:
        """From a text such as "minimum=2,overstay=10,overstay-after-min=60", or "none"."""
        names, parts = [each.name for each in fields(cls)], {}
        for part in text.replace(",", " ").split() if text.strip().lower() != "none" else ():
            name, _, value = part.replace("-", "_", part.partition("=")[0].count("-")).partition("=")
            try:
                parts[names[names.index(name)]] = float(value)
            except ValueError:
                known = ", ".join(names).replace("_", "-")
                raise InputError(f"Write each fee like minimum=2.00, not {part!r}. Choose from {known}.") from None
        return cls(**parts)


def ordinary_bill(fees: Fees, for_energy: np.ndarray, minutes: np.ndarray) -> np.ndarray:
    """Without any overstay."""
    return np.maximum(fees.minimum, fees.per_session + for_energy + fees.per_minute * minutes)


def without_overstay(fees: Fees) -> Fees:
    return Fees(per_session=fees.per_session, minimum=fees.minimum, per_minute=fees.per_minute)


def overstay_fee(fees: Fees, minutes: np.ndarray) -> np.ndarray:
    over = np.maximum(minutes - fees.overstay_after_min, 0)
    lumps = np.ceil(over / fees.overstay_every_min) if fees.overstay_every_min else np.sign(over)
    fee = fees.overstay * lumps + fees.overstay_per_minute * over
    return np.minimum(fee, fees.overstay_cap) if fees.overstay_cap else fee


def overstay_pace(fees: Fees, minutes: np.ndarray) -> np.ndarray:
    """What a minute more or less may do to a fee by the minute."""
    rising = minutes > fees.overstay_after_min - 1
    if fees.overstay_cap:
        rising &= overstay_fee(fees, minutes - 1) < fees.overstay_cap
    return np.where(rising, fees.overstay_per_minute, 0.0)
