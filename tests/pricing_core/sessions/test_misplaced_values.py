"""Cells that are not what their place or their look suggests."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from tests.pricing_core.sessions.exports import BASE, RATE, TIMES, T, assert_true_to, csv, doubts, read

ROW = T.index.to_series()
PRICED = {"Site": T.site, **TIMES, "kWh": T.kwh, "Price per kWh": RATE}


@pytest.mark.parametrize("header", [pytest.param("Postcode", marks=pytest.mark.slow), "Irányítószám"])
@pytest.mark.parametrize("codes", [("G5 2RS", "FK4 7EN"), ("1012 RS", "3511 KC"), ("EUR 12", "EUR 31")])
def test_a_code_is_no_amount(header, codes):
    log = read(PRICED | {header: np.where(T.site == "Mill Lane", *codes)})
    assert (log.currency, log.mapping.get("cost"), set(log.sessions["price_per_kwh"])) == (None, None, {RATE})


def test_an_amount_that_fails_its_check_is_asked_about_and_not_used():
    log = read(PRICED | {"Amount": T.paid.sample(frac=1, random_state=0).to_numpy()})
    assert log.sessions["cost"].isna().all()
    assert "Does the column 'Amount' hold the amount paid?" in doubts(log)


def arrivals(hours, zone, header="Time Zone", ahead_h=0, **options):
    days = np.arange(len(hours)) % 28
    start = pd.Timestamp("2025-07-01") + pd.to_timedelta(np.round(60 * (24 * days + hours - ahead_h)), "min")
    log = read({"Start": start, "End": start + pd.Timedelta(minutes=30), header: zone}, **options)
    return log, (log.sessions["start"] - pd.Series(start)).dt.total_seconds().mean() / 3600


RNG = np.random.default_rng(0)
BY_DAY = np.concatenate([RNG.normal(10, 2, 120), RNG.normal(16, 2.5, 180)])


@pytest.mark.parametrize(
    ("zone", "header", "ahead_h"),
    [("MDT", "Time Zone", -6), ("PDT", "Időzóna", -7), ("America/New_York", "tz", -4), ("AEST", "Zeitzone", 10)],
)
def test_utc_beside_a_zone_is_doubted_and_local_time_is_not(zone, header, ahead_h):
    log, moved_h = arrivals(BY_DAY, zone, header, ahead_h)
    assert moved_h == 0 and "may be in UTC" in log.warnings[0]
    assert arrivals(BY_DAY, zone, header, ahead_h, clock="utc")[1] == ahead_h
    log, moved_h = arrivals(BY_DAY, zone, header)
    assert moved_h == 0 and not any("UTC" in text for text in log.warnings)


@pytest.mark.parametrize(
    "hours",
    [RNG.uniform(21, 27, 300), RNG.uniform(0, 24, 300), np.r_[RNG.normal(19, 2.2, 240), RNG.uniform(7, 16, 60)]],
    ids=["a depot", "round the clock", "homes"],
)
def test_sites_that_are_busy_late_are_not_moved(hours):
    assert arrivals(hours, "MDT")[1] == 0


def test_unusual_hours_without_a_zone_get_a_warning():
    log, moved_h = arrivals(BY_DAY, "UTC-7", ahead_h=-7)
    assert moved_h == 0
    assert "may be in UTC" in log.warnings[0]


NET = (T.paid / 1.2).round(2)
OLD = pd.DataFrame(BASE | {"Currency": "NOK"})


def grown(at, added, separator=","):
    new = OLD.copy()
    for offset, values in enumerate(added):
        new.insert(at + offset, f"Added {offset}", values)
    return csv(OLD[:70], sep=separator), csv(new[70:], sep=separator)


@pytest.mark.parametrize(
    ("at", "added"),
    [(0, [ROW + 500]), (2, ["CCS", ""]), (4, [T.minutes]), (5, [NET]), (6, [NET, 0.0]), (7, ["a note"])],
)
@pytest.mark.parametrize("header_again", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_rows_that_outgrow_the_header_are_realigned(at, added, header_again):
    before, after = grown(at, added, ";" if header_again else ",")
    log = read(before + (after if header_again else after.partition(b"\n")[2]))
    assert_true_to(log, "energy", "cost", "site", "charger")
    assert log.currency == "NOK"
    assert ("more cells than the header" in doubts(log)) == (at < 7 or header_again)


def test_rows_from_before_the_header_grew_and_in_a_workbook():
    before, after = grown(5, [T.minutes, "app"])
    header, _, newer = after.partition(b"\n")
    assert_true_to(read(b"\n".join([header, before.partition(b"\n")[2] + newer])), "energy", "cost")
    sheet = pd.read_csv(io.BytesIO(before + newer), names=range(9), dtype=str)
    sheet.to_excel(book := io.BytesIO(), header=False, index=False)
    assert_true_to(read(book.getvalue()), "energy", "cost")


def test_rows_that_only_lack_their_last_cells_stay_as_they_are():
    data = csv(BASE | {"Roaming fee": (T.paid / 3).round(2).where(ROW % 2 == 0)}).replace(b",\n", b"\n")
    assert_true_to(log := read(data), "energy", "cost")
    assert not log.warnings


@pytest.mark.parametrize("wrap", ["[{},\n]", '{{"data": [{} , ], "next": null,}}', "[,{}]"])
def test_a_stray_comma_in_json_is_passed_over(wrap):
    records = pd.DataFrame(BASE | {"Site": T.site + ",]"}).astype(str).to_dict("records")
    log = read(wrap.format(",".join(json.dumps(record)[:-1] + ",}" for record in records)).encode())
    assert_true_to(log, "energy", "cost")
    assert set(log.sites()) == {"Mill Lane,]", "Ferry Road,]"}
    (remark,) = log.warnings
    assert f"passed over, and {len(T)} records were read" in remark
