"""A clean export comes back whole, whatever its shape."""

import numpy as np
import pandas as pd
import pytest

from pricing_core import advise, fit_demand
from pricing_core.demand.in_service import charger_record
from tests.pricing_core.sessions.exports import read

SHAPES = {
    "by day": {},
    "by evening": {"hour": 19},
    "by night": {"hour": 0},
    "dual units": {"ports": 2},
    "a fleet on a timer": {"hour": 22, "spread_h": 0, "ports": 2, "stay_min": 200},
    "a fleet at midnight": {"hour": 0, "spread_h": 0.01, "stay_min": 200},
    "numbered branches": {"sites": ("Corner Shop 114", "Corner Shop 327", "Corner Shop 652")},
    "unlike cars on slow chargers": {"powers": (3.6, 7, 7, 11, 22), "stay_min": 110},
}


def export(seed, hour=13, spread_h=3.0, ports=1, stay_min=35, sites=("Mill Lane",), powers=(45, 60, 90)):
    rng, rows = np.random.default_rng(seed), []
    for site in sites:
        free_at, count = np.zeros((3, ports)), int(rng.integers(150, 450))
        for minute in np.sort(1440 * rng.integers(1, 29, count) + (60 * rng.normal(hour, spread_h, count)).round()):
            if len(free := np.argwhere(free_at < minute)):
                unit, port = free[rng.integers(len(free))]
                stay = 5 + round(rng.gamma(4, stay_min / 4))
                free_at[unit, port] = minute + stay
                kwh = round(stay / 60 * rng.choice(powers) * rng.uniform(0.6, 1), 3)
                rows.append((site, f"{site[-3:].strip()}-{unit + 1}", minute, minute + stay, kwh))
    table = pd.DataFrame(rows, columns=["Site", "Charger", "Start", "End", "kWh"]).sort_values("Start")
    for side in ("Start", "End"):
        table[side] = pd.Timestamp("2025-09-15") + pd.to_timedelta(table[side], "min")
    optional = {
        "Cost (EUR)": (0.59 * table["kWh"]).round(2),
        "Session ID": 5000 + np.arange(len(table)),
        "User ID": rng.integers(100, 180, len(table)),
        "Time zone": "America/Los_Angeles",
        "Address": table["Site"].map({site: f"{7 * place + 2} Kiln Road" for place, site in enumerate(sites)}),
    }
    table = table.assign(**{name: cells for name, cells in optional.items() if rng.random() < 0.5})
    return table.assign(Latitude=52.48142, Longitude=-1.89983) if rng.random() < 0.5 else table


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_every_session_and_kwh_comes_back_with_no_repair(shape):
    for seed in range(12):
        table = export(seed, **SHAPES[shape])
        log = read(table)
        assert log.sessions["start"].tolist() == table["Start"].tolist(), seed
        assert log.sessions["energy_kwh"].sum() == pytest.approx(table["kWh"].sum()), seed
        assert log.sites() == table["Site"].value_counts().to_dict(), seed
        assert not [
            text for text in log.warnings if getattr(text, "flag", "").endswith((" off", "--part-site NAME"))
        ], seed
        own = log.sessions[log.sessions["site"] == table["Site"].iloc[0]]
        assert len(charger_record(own).names) == 3, seed


def test_a_driver_is_consulted_and_never_kept():
    log = read(export(0).assign(**{"User ID": "card-of-ada"}))
    assert "card-of-ada" not in log._rows.to_csv() + log._text.to_csv() + log.sessions.to_csv()


@pytest.mark.slow
def test_a_network_with_no_column_for_the_site_is_doubted_and_not_advised():
    table = export(0).drop(columns=["Site", "Address", "Latitude", "Longitude"], errors="ignore")
    assert "all of it is read as one site." in " ".join(read(table).warnings)
    many = pd.concat(table.assign(Charger=f"P{copy}" + table["Charger"].str[-2:]) for copy in range(40))
    log = read(many.drop(columns="Session ID", errors="ignore").assign(**{"Cost (EUR)": 0.5 * many["kWh"]}))
    assert "120 chargers it is likely to be several sites" in " ".join(log.warnings)
    assert advise(fit_demand(log), bookings=False).decision.reason == "unsuited"


@pytest.mark.parametrize(
    ("currency", "rate", "doubted"), [("NOK", 5.9, False), ("NOK", 590.5, True), ("HUF", 220, False)]
)
def test_a_price_is_judged_in_its_own_currency(currency, rate, doubted):
    table = export(1).drop(columns="Cost (EUR)", errors="ignore")
    log = read(table.assign(**{f"Cost ({currency})": (rate * table["kWh"]).round(2)}))
    assert any("per kWh. Check" in text for text in log.warnings) == doubted
