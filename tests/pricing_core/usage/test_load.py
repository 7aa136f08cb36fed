"""The load of sessions, against sums taken minute by minute and figures worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from pricing_core.usage import calendar, log_load, monthly_peaks, quarter_hour_load


def sessions(*rows):
    """Each row has a start, minutes and kWh, and may add minutes idle and a highest power."""
    columns = ["start", "duration_min", "energy_kwh", "idle_min", "highest_kw"]
    table = pd.DataFrame([(*row, np.nan, np.nan)[:5] for row in rows], columns=columns)
    return table.assign(start=pd.to_datetime(table["start"])).sort_values("start")


def daily(first, last):
    """One session at 40 kW each noon."""
    return [(f"{day:%Y-%m-%d} 12:00", 30, 20.0) for day in pd.date_range(first, last)]


def test_the_load_conserves_energy_and_matches_a_sum_by_the_minute():
    rng = np.random.default_rng(0)
    begins = rng.integers(0, 2 * 1440, 200)
    lengths = rng.integers(1, 600, 200)
    energy_kwh = rng.uniform(1, 80, 200)
    tapers = rng.uniform(1, 2, 200)
    by_minute = np.zeros(3 * 1440)
    for begin, length, kwh, taper in zip(begins, lengths, energy_kwh, tapers, strict=True):
        mean_kw = 60 * kwh / length
        for minute in range(length):
            by_minute[begin + minute] += np.interp(minute + 0.5, [0, length], [taper * mean_kw, (2 - taper) * mean_kw])
    load = quarter_hour_load(begins / 60, (begins + lengths) / 60, energy_kwh, tapers, days=3)
    assert load.ravel() == pytest.approx(by_minute.reshape(-1, 15).mean(axis=1))
    assert load.sum() / 4 == pytest.approx(energy_kwh.sum())


def test_what_is_drawn_outside_the_days_is_left_out():
    begin_h = np.array([-5.0, -1.0, 23.0, 30.0])
    load = quarter_hour_load(begin_h, begin_h + 2, np.full(4, 20.0), 1.0, days=1)
    assert load[0].tolist() == [10.0] * 4 + [0.0] * 88 + [10.0] * 4


def test_a_session_across_a_months_end_loads_both_months_by_clock_quarter_hours():
    kw = log_load(sessions(("2025-01-31 23:50", 30, 30.0))).kw
    assert kw["2025-01-31 23:30":"2025-02-01 00:30"].tolist() == pytest.approx([0, 40, 60, 20, 0])


def test_energy_is_drawn_while_charging_and_from_the_highest_power_down():
    load = log_load(sessions(("2025-01-01 10:00", 120, 20.0, 90, 60.0)))
    assert load.kw["2025-01-01 10:00":"2025-01-01 10:30"].tolist() == pytest.approx([50, 30, 0])


@pytest.mark.parametrize(("day", "last_quarter"), [("2025-03-30", "05:45"), ("2025-10-26", "03:45")])
def test_a_session_across_a_clock_change_ends_when_it_did(day, last_quarter):
    kw = log_load(sessions((f"{day} 01:00", 240, 40.0)), "Europe/Berlin").kw
    drawn = kw[kw > 1e-9]
    assert drawn.tolist() == pytest.approx([10] * 16)
    assert f"{drawn.index[-1]:%H:%M}" == last_quarter


def test_an_impossible_row_keeps_its_energy_and_sets_no_peak():
    rows = sessions(*daily("2025-01-01", "2025-01-31"), ("2025-01-10 18:00", 6, 48.0))
    load = log_load(rows)
    assert load.kw.max() == pytest.approx(40 + 48 / 24)
    assert load.kw.sum() / 4 == pytest.approx(rows["energy_kwh"].sum())


@pytest.mark.parametrize(
    ("first", "last", "counted"),
    [("2025-01-20", "2025-04-03", ["2025-02", "2025-03"]), ("2025-01-28", "2025-02-10", ["2025-02"])],
)
def test_only_whole_months_count_or_else_the_fullest(first, last, counted):
    rows = sessions(*daily(first, last))
    days = calendar(rows["start"], "all")
    months = monthly_peaks(log_load(rows).daily_peaks_kw(days.index), days)
    assert months.index[months["counted"]].astype(str).tolist() == counted
