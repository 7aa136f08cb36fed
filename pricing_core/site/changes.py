"""Changes to settings, by name and from text, as flags, sweeps and scenarios give them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from pricing_core.errors import InputError
from pricing_core.site.settings import SPECS, Closure, Settings
from pricing_core.site.tariffs import Band
from pricing_core.tariffs import Fees

_YES_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def setting_name(text: str) -> str:
    if (name := text.strip().lstrip("-").replace("-", "_")) not in SPECS:
        raise InputError(f"There is no setting called {text!r}. Choose from {', '.join(SPECS).replace('_', '-')}.")
    return name


def _closure(text: str) -> Closure:
    if not (match := re.fullmatch(r"(\d{1,2})-(\d{1,2})(?::(\d{1,3}))?", text)):
        raise InputError(
            f"{text!r} is not a closure. Write FROM-UNTIL:CHARGERS, such as 17-19:2 for "
            "two chargers from 17:00 to 19:00."
        )
    return Closure(int(match[1]), int(match[2]), int(match[3] or 0))


def parse_setting(name: str, text: str) -> Any:
    text, parts = text.strip(), text.replace(",", " ").replace(";", " ").split()
    if name == "own_fees" and text.lower() not in ("", "auto"):  # to charge "none" is a change too
        return Fees.parse(text)
    if text.lower() in ("", "none", "auto") and getattr(Settings, name) in (None, (), (0.0,)):
        return getattr(Settings, name)
    if name == "spot_prices":
        raise InputError("Market prices are read from a file. To try dearer energy, change the energy cost on top.")
    try:
        if limits := SPECS[name].limits:
            value = float(text)
            return int(value) if isinstance(limits[0], int) and value.is_integer() else value
        if SPECS[name].choices:
            return text.lower().replace("utilisation", "utilization")
        if name == "currency":
            return text
        if name == "closures":
            return tuple(map(_closure, parts))
        if name == "own_tariff":
            return tuple(map(Band.parse, parts))
        if name == "energy_cost":
            return tuple(map(float, parts))
        return tuple(parts) if name == "policies" else _YES_NO[text.lower()]
    except InputError:
        raise
    except (ValueError, KeyError):
        kind = "yes or no" if isinstance(getattr(Settings, name), bool) else "a number, with a decimal point"
        raise InputError(f"{name.replace('_', '-')} must be {kind}, not {text!r}.") from None


def setting_text(value: Any) -> str:
    """The inverse of `parse_setting`."""
    if isinstance(value, tuple):
        return " ".join(map(setting_text, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def changed(settings: Settings, **changes: Any) -> Settings:
    """A flat price of the operator's own is only of use beside the others, so its policy goes when it does."""
    settings = replace(settings, **changes)
    if "flat_price" in changes and "policies" not in changes and settings.flat_price is None:
        return replace(settings, policies=tuple(name for name in settings.policies if name != "own-flat") or ("flat",))
    return settings


def with_power_limit(facts: Settings, limit_kw: float | None) -> Settings:
    """The site under another limit, or under none. Its log is still that of the limit in the facts."""
    if limit_kw == facts.power_limit:
        return facts
    logged_kw = facts.logged_power_limit
    if logged_kw is None:
        logged_kw = facts.power_limit or 0.0
    return replace(facts, power_limit=limit_kw, logged_power_limit=logged_kw)


def trying(facts: Settings, **changes: Any) -> Settings:
    """The facts with the changes of a scenario or a sweep, which say nothing of how the log was recorded."""
    if "power_limit" in changes:
        facts = with_power_limit(facts, changes["power_limit"])
    return changed(facts, **changes)


def reset(settings: Settings, names: Iterable[str]) -> Settings:
    return changed(settings, **{name: getattr(Settings, name) for name in names})


def including(settings: Settings, *policies: str) -> Settings:
    return replace(settings, policies=(*settings.policies, *policies))
