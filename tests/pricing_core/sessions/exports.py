"""Sessions whose truth is known, and files made of them."""

import numpy as np
import pandas as pd
import pytest

from pricing_core import InputError, ReadOptions, read_sessions
from pricing_core.notices import Remark
from pricing_core.sessions import Upload

RATE = 0.62


def _truth(seed=0, count=130, kw=55):
    """Two sites of three chargers over five days. A driver who finds no free charger leaves."""
    rng, free_at, rows = np.random.default_rng(seed), {}, []
    for minute in np.sort(rng.integers(0, 5, count) * 1440 + rng.integers(420, 1200, count)):
        site = int(rng.random() < 0.4)
        free = [unit for unit in range(1, 4) if free_at.get((site, unit), 0) <= minute]
        if free:
            unit, stay = int(rng.choice(free)), int(rng.integers(15, 75))
            free_at[site, unit] = minute + stay + 1
            rows.append((site, unit, minute, stay, round(stay / 60 * kw * rng.uniform(0.75, 1.1), 3)))
    site, unit, minute, stay, kwh = map(pd.Series, zip(*rows, strict=True))
    start = pd.Timestamp("2024-09-16") + pd.to_timedelta(minute, "min")
    charger = 10 * site + unit + 40
    meter = kwh.groupby(charger).cumsum() + 137 * charger
    return pd.DataFrame(
        {
            "site": site.map({0: "Mill Lane", 1: "Ferry Road"}),
            "site_no": site + 801,
            "unit": unit,
            "charger": charger,
            "start": start,
            "end": start + pd.to_timedelta(stay, "min"),
            "minutes": stay,
            "kwh": kwh,
            "before": (meter - kwh).round(3),
            "after": meter.round(3),
            "paid": (RATE * kwh).round(2),
            "driver": rng.integers(5000, 5060, len(kwh)),
        }
    )


T = _truth()
TIMES = {"Start": T.start, "End": T.end}
BASE = {"Site": T.site, "Charger": T.charger, **TIMES, "kWh": T.kwh, "Cost": T.paid}


def csv(columns, encoding="utf-8", **layout):
    return pd.DataFrame(columns).to_csv(index=False, **layout).encode(encoding)


def read(data, **options):
    return read_sessions(Upload("export", data if isinstance(data, bytes) else csv(data)), ReadOptions(**options))


def doubts(log):
    """The warnings that bear on the result, but for the one on UTC."""
    return " ".join(text for text in log.warnings if not isinstance(text, Remark) and "UTC" not in text)


def assert_sound_or_refused(data):
    try:
        log = read(data)
    except InputError:
        return
    assert log.rows == len(log.sessions) + sum(log.dropped.values())
    assert (log.sessions["duration_min"] > 0).all()


def assert_true_to(log, *fields):
    sessions = log.sessions
    assert sessions["start"].tolist() == T.start.tolist()
    assert sessions["duration_min"].tolist() == pytest.approx(T.minutes.tolist(), abs=0.02)
    if "energy" in fields:
        assert sessions["energy_kwh"].tolist() == pytest.approx(T.kwh.tolist(), abs=1e-3)
    if "cost" in fields:
        assert sessions["cost"].tolist() == pytest.approx(T.paid.tolist())
    for role in {"site", "charger"} & set(fields):  # the same grouping, whatever the labels
        assert pd.factorize(sessions[role])[0].tolist() == pd.factorize(T[role])[0].tolist(), log.mapping
