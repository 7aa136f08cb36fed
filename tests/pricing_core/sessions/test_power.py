"""The columns that tell how a session drew its energy."""

import numpy as np
import pandas as pd
import pytest

from pricing_core import ReadOptions, read_sessions
from pricing_core.sessions import Upload

RNG = np.random.default_rng(0)
STARTS = pd.date_range("2025-01-13 09:00", periods=40, freq="D")
MINUTES = RNG.integers(20, 60, 40)
MEAN_KW = RNG.uniform(30, 90, 40).round(1)
HIGHEST_KW = (MEAN_KW * RNG.uniform(1.2, 1.9, 40)).round(1)


def read(more, **columns):
    ends = STARTS + pd.to_timedelta(MINUTES, "min")
    table = pd.DataFrame(
        {"Plugged in": STARTS, "Unplugged": ends, "Energy (kWh)": (MEAN_KW * MINUTES / 60).round(3), **more}
    )
    return read_sessions(Upload("a.csv", table.to_csv(index=False).encode()), ReadOptions(columns=columns)).sessions


@pytest.mark.parametrize(
    ("name", "scale"), [("Pmax (W)", 1000), ("Max power (kW)", 1), ("peakPower", 1000), ("Max. Ladeleistung", 1)]
)
def test_the_highest_power_is_read_in_kw_or_w(name, scale):
    assert read({name: scale * HIGHEST_KW})["highest_kw"].to_numpy() == pytest.approx(HIGHEST_KW)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Max power (kW)", np.resize([150, 300], 40)),
        ("Max power (kW)", MEAN_KW),
        ("Average power (kW)", HIGHEST_KW),
        ("Preq_max (W)", 1000 * HIGHEST_KW),
    ],
)
def test_a_rating_a_mean_or_a_request_is_not_the_highest_power(name, values):
    assert read({name: values})["highest_kw"].isna().all()


def test_the_operator_can_name_the_highest_power_or_refuse_it():
    assert read({"X": HIGHEST_KW}, highest_power="X")["highest_kw"].to_numpy() == pytest.approx(HIGHEST_KW)
    assert read({"Pmax (kW)": HIGHEST_KW}, highest_power="")["highest_kw"].isna().all()


@pytest.mark.parametrize(
    "more",
    [
        {"Charging time (min)": MINUTES - 10},
        {"Total duration (min)": MINUTES, "Charging time": [f"00:{minutes - 10}:00" for minutes in MINUTES]},
        {"Total duration (min)": MINUTES, "Charging time": 60 * (MINUTES - 10)},
        {"Done charging": STARTS + pd.to_timedelta(MINUTES - 10, "min")},
        {"Idle time (s)": np.full(40, 600)},
    ],
)
def test_the_time_without_charging_is_read_and_the_stay_is_kept(more):
    found = read(more)
    assert found["idle_min"].to_numpy() == pytest.approx(10)
    assert found["duration_min"].to_numpy() == pytest.approx(MINUTES)
