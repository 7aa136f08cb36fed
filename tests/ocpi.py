"""An OCPI 2.2.1 biller that steps through a stay second by second, and shares no code with the product."""

import numpy as np
import pandas as pd


def _matching(restrictions, start, seconds):
    moments = pd.Timestamp(start) + pd.to_timedelta(seconds, unit="s")
    minute_of_day = 60 * moments.hour + moments.minute
    matches = np.ones(len(seconds), bool)
    for name, value in restrictions.items():
        if name == "min_duration":
            matches &= seconds >= value
        elif name == "max_duration":
            matches &= seconds < value
        elif name == "start_time":
            matches &= minute_of_day >= 60 * int(value[:2]) + int(value[3:])
        elif name == "end_time":
            matches &= minute_of_day < 60 * int(value[:2]) + int(value[3:])
        elif name == "start_date":
            matches &= moments >= pd.Timestamp(value)
        elif name == "end_date":
            matches &= moments < pd.Timestamp(value)
        else:
            assert name == "day_of_week"
            matches &= moments.day_name().str.upper().isin(value)
    return matches


def bill(tariff, start, minutes, kwh):
    """With VAT. The energy flows evenly, and only the first FLAT price that the session meets is due."""
    seconds = np.arange(round(60 * minutes))
    prices = {kind: np.full(len(seconds), np.nan) for kind in ("FLAT", "TIME", "PARKING_TIME", "ENERGY")}
    step = 1
    for element in reversed(tariff["elements"]):  # so that the first that matches is written last
        matches = _matching(element.get("restrictions", {}), start, seconds)
        for part in element["price_components"]:
            prices[part["type"]][matches] = part["price"] * (1 + part.get("vat", 0) / 100)
            if part["type"] == "TIME":
                step = part["step_size"]
    assert np.array_equal(prices["TIME"], prices["PARKING_TIME"], equal_nan=True)
    flat, by_time = (prices[kind][~np.isnan(prices[kind])] for kind in ("FLAT", "TIME"))
    total = kwh * np.nan_to_num(prices["ENERGY"]).mean() + flat[:1].sum()
    total += (by_time.sum() + by_time[-1:].sum() * (-len(by_time) % step)) / 3600
    least = tariff.get("min_price", {})
    return max(total, least.get("incl_vat", least.get("excl_vat", 0)))


def bills(body, sessions):
    """For a file that holds one Tariff, or one for each set of chargers."""
    tariffs = {tariff["id"]: tariff for tariff in body.get("tariffs", ())}
    at = {charger: tariffs[row["tariff_id"]] for row in body.get("in_force", ()) for charger in row["chargers"]}
    return np.array(
        [
            bill(at[row.charger] if at else body, row.start, row.duration_min, row.energy_kwh)
            for row in sessions.itertuples()
        ]
    )
