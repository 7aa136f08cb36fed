"""Each session's energy in kWh, checked against its length, its charger's power and the meter's readings."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.notices import Notice
from pricing_core.sessions.reading import Reading
from pricing_core.sessions.roles.energy import LEAST_KW, MOST_KW, running_within, steps
from pricing_core.sessions.roles.sample import FEW, median
from pricing_core.sessions.vocabulary import words

MOST_KWH = 1500.0  # above the largest lorry's battery
_AC_KW = 23.0  # any outlet may give this much, however long cars idle at it
_KWH_IN = {"kwh": 1.0, "wh": 1e-3, "mwh": 1e3}


def _kwh_in_unit(file: Reading, role: str, values: np.ndarray, minutes: np.ndarray) -> float:
    name, unit = file.roles[role], file.options.energy_unit
    if unit != "auto":
        return _KWH_IN[unit]
    said = {*words(name), *words(" ".join(file.sample.texts(name).head(5)))}
    scale = next((scale for unit, scale in _KWH_IN.items() if unit in said), None)
    power = median(60 * values / np.maximum(minutes, 1))
    fitting = 1e-3 if power > MOST_KW else 1.0
    if np.isnan(power) or LEAST_KW < power * (scale or fitting) < MOST_KW:
        return scale or fitting
    file.warnings.append(
        Notice(
            f"The values in {name!r} do not fit its unit, and are read as {power * fitting:.3g} kW "
            "for a typical session. Check the column, the unit of energy and the decimal mark.",
            "--column, --energy-unit, --decimal-mark",
        )
    )
    return fitting


def _per_session(file: Reading, values: np.ndarray, frame: pd.DataFrame) -> np.ndarray:
    """A running total gives a session's energy as its step from the session before."""
    name = file.roles["energy"]
    if file.intervals.holds_totals(values) or (within := running_within(file.sample, name)) is None:
        return values
    order = np.argsort(frame["start"].to_numpy(), kind="stable")
    changes = np.empty(len(values))
    changes[order] = steps(values[order], [frame[role].cat.codes.to_numpy()[order] for role in within])
    from_zero = np.isnan(changes) & (values <= np.nanmax(changes))
    file.warnings.append(f"The column {name!r} is a running total, so each session's energy is taken as its increase.")
    return np.where(from_zero, values, changes)


def _beyond_power(energy_kwh: np.ndarray, frame: pd.DataFrame) -> np.ndarray:
    """Far more power than the charger gives, and far more energy than any session that it could have given.

    Where only the power is too high, the likelier fault is in the times, and the energy stands.
    """
    power_kw = 60 * energy_kwh / np.maximum(frame["duration_min"].to_numpy(), 1)
    suspect = (power_kw > _AC_KW) & (energy_kwh > 3 * median(energy_kwh))
    if not suspect.any():
        return suspect
    rows = frame[["site", "charger", "connector"]].assign(kw=power_kw, kwh=energy_kwh)[energy_kwh > 0]
    outlets = rows.groupby(["site", "charger", "connector"], observed=True)["kw"]
    at_site = rows.groupby("site", observed=True)["kw"].transform("median")
    usual_kw = outlets.transform("median").where(outlets.transform("size") >= FEW, np.fmax(at_site, 50))
    too_fast = rows["kw"] > np.maximum(3 * usual_kw, _AC_KW)
    largest_kwh = rows["kwh"].where(rows["kw"] <= 2 * usual_kw).groupby(rows["site"], observed=True).transform("max")
    beyond = too_fast & (rows["kwh"] > 1.5 * largest_kwh)
    return suspect & beyond.reindex(frame.index, fill_value=False).to_numpy()


def _reconciled(
    file: Reading, stated: np.ndarray, metered: np.ndarray, rounding_kwh: float, frame: pd.DataFrame
) -> np.ndarray:
    """The meter is what bills are checked against, so it wins wherever its own reading is believable."""
    name = file.roles["energy"]
    usable = (metered > 0) & (metered <= MOST_KWH) & ~_beyond_power(metered, frame)
    usable &= 60 * metered < MOST_KW * np.maximum(frame["duration_min"].to_numpy(), 1)
    differs = usable & (np.abs(stated - metered) > rounding_kwh + 0.02 * metered)
    if differs.any():
        file.warnings.append(
            Notice(
                f"In {differs.sum():,} rows the energy in {name!r} disagrees with the meter readings, which are used "
                "instead. To keep that column, name it.",
                "--column energy=NAME",
            )
        )
    return np.where(differs | (usable & np.isnan(stated)), metered, stated)


def _taken_back(energy_kwh: np.ndarray, frame: pd.DataFrame) -> np.ndarray:
    """A credit may give its bill's energy with a minus sign, which is no fault of the meter."""
    negative = energy_kwh < 0
    if not negative.any():
        return negative
    mirrored = pd.DataFrame({"start": frame["start"], "kwh": np.abs(energy_kwh)}).duplicated(keep=False)
    return negative & (mirrored | frame["credit"]).to_numpy()


def read_energy(file: Reading, frame: pd.DataFrame) -> np.ndarray:
    """`frame` has each row's start, duration_min, site, charger and connector."""
    minutes, roles = frame["duration_min"].to_numpy(), file.roles
    sources = {"meter_end": file.numbers("meter_end") - file.numbers("meter_start")} if roles.get("meter_end") else {}
    if roles.get("energy"):
        sources["energy"] = _per_session(file, file.numbers("energy"), frame)
    energy_kwh, rounding_kwh = np.full(len(frame), np.nan), 0.05
    for role, by_row in sources.items():
        if np.isnan(values := file.intervals.totals(by_row)).all():
            continue
        scale = _kwh_in_unit(file, role, values, minutes)
        file.guesses["energy_unit"] = "wh" if scale == 1e-3 else "kwh"
        rounding_kwh += scale * 10.0 ** -file.sample.decimals(roles[role])
        both = not np.isnan(energy_kwh).all()
        energy_kwh = _reconciled(file, values * scale, energy_kwh, rounding_kwh, frame) if both else values * scale
    energy_kwh = np.where(_taken_back(energy_kwh, frame), np.nan, energy_kwh)
    if (impossible := (energy_kwh < 0) | (energy_kwh > MOST_KWH)).any():
        file.warnings.append(
            f"{impossible.sum():,} rows have impossible energy (negative, or over {MOST_KWH:,.0f} kWh). "
            "It is set aside, and the sessions are kept."
        )
        energy_kwh = np.where(impossible, np.nan, energy_kwh)
    if (beyond := _beyond_power(energy_kwh, frame)).any():
        file.warnings.append(
            f"{beyond.sum():,} rows have more energy than their charger could give in the time (up to "
            f"{energy_kwh[beyond].max():,.0f} kWh). It is set aside, and the sessions are kept."
        )
    return np.where(beyond, np.nan, energy_kwh)
