"""A trial's calendar is read the same after a spreadsheet has saved it."""

import io

import numpy as np
import pandas as pd
import pytest

from pricing_core import FitOptions, InputError, sample_path
from pricing_core.tariffs import calendar_options, is_trial_calendar

DATES = pd.date_range("2027-03-01", periods=28)
PERCENTS = np.repeat([-15, 15, 15, -15], 7)
CHANGES = ("2027-03-01", "2027-03-08", "2027-03-22", "2027-03-29")
PRICED = {"site_calendar": tuple(zip(CHANGES, (0.51, 0.69, 0.51, 0.6), strict=True)), "site_calendar_index": ()}
IN_PERCENT = {"site_calendar": (), "site_calendar_index": tuple(zip(CHANGES, (85, 115, 85, 100), strict=True))}


def calendar(**changes):
    prices = (0.6 + 0.006 * PERCENTS).round(2)
    columns = {"date": DATES, "weekday": DATES.day_name(), "price": prices, "unit": "EUR/kWh", "percent": PERCENTS}
    return pd.DataFrame(columns | changes)


def csv(table, encoding="utf-8", **options):
    return table.to_csv(index=False, **options).encode(encoding)


def xlsx(table):
    file = io.BytesIO()
    table.to_excel(file, index=False, engine="xlsxwriter")
    return file.getvalue()


SAVED = {
    "as written": csv,
    "german": lambda table: csv(table, "cp1252", sep=";", decimal=",", date_format="%d.%m.%Y"),
    "american": lambda table: csv(table, date_format="%m/%d/%y"),
    "british": lambda table: csv(table, "utf-8-sig", date_format="%d/%m/%Y"),
    "month names": lambda table: csv(table, date_format="%d-%b-%y"),
    "unicode text": lambda table: csv(table, "utf-16", sep="\t", date_format="%d/%m/%Y %H:%M"),
    "percent signs": lambda table: csv(table.assign(percent=[f"{each:+}%" for each in PERCENTS])),
    "workbook": xlsx,
    "workbook with percent cells": lambda table: xlsx(table.assign(percent=PERCENTS / 100)),
    "own columns": lambda table: csv(table.assign(done="yes", sessions=41, Notes="").rename(columns=str.title)),
    "blank rows": lambda table: b"Our trial\n\n" + csv(table).replace(b"2027-03-08", b",,\n\n2027-03-08") + b"End\n",
    "latest first": lambda table: csv(table[::-1]),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_however_it_is_saved(save):
    for table, expected in ((calendar(), PRICED), (calendar().drop(columns=["price", "unit"]), IN_PERCENT)):
        assert is_trial_calendar(save(table))
        assert calendar_options(save(table)) == expected


@pytest.mark.parametrize("order", ["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%y-%m-%d"])
def test_days_that_follow_each_other_settle_the_order_of_day_and_month(order):
    found = calendar_options(csv(calendar()[["date", "price"]][:12], date_format=order))
    assert found["site_calendar"][:2] == PRICED["site_calendar"][:2]


def test_the_weekdays_settle_it_or_else_the_cause_is_named():
    two_days = calendar().iloc[[0, 7]]
    for order in ("%d/%m/%Y", "%m/%d/%Y"):
        assert calendar_options(csv(two_days, date_format=order)) == {"price_history": PRICED["site_calendar"][:2]}
    with pytest.raises(InputError, match="'01/03/2027' could have the day or the month first"):
        calendar_options(csv(two_days.drop(columns="weekday"), date_format="%d/%m/%Y"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"2027-03-03", b"soon", "Row 4 .* 'soon' in place of a date"),
        (b"03,Wednesday,0.51", b"03,Wednesday,", "Row 4 .* no price"),
        (b"2027-03-08", b"2027-03-07", "2027-03-07 a second price"),
        (b"0.", b"0,", "decimal commas, such as 0,51"),
        (b"date", b"when", "column headed date"),
    ],
)
def test_a_damaged_calendar_is_refused_with_its_cause(old, new, cause):
    with pytest.raises(InputError, match=cause):
        calendar_options(csv(calendar()).replace(old, new))


def test_the_price_that_release_1_3_invented_is_not_believed():
    invented = 0.5 + 0.005 * PERCENTS
    assert calendar_options(csv(calendar(price=invented, unit="per kWh"))) == IN_PERCENT
    assert calendar_options(csv(calendar(price=invented)))["site_calendar"]
    assert calendar_options(csv(calendar(unit="per kWh"))) == PRICED


@pytest.mark.parametrize("unit", ["EUR/minute", "per minute", "EUR/session"])
def test_prices_by_the_minute_or_the_session_are_not_taken_for_prices_per_kwh(unit):
    assert calendar_options(csv(calendar(unit=unit))) == IN_PERCENT


def test_a_network_may_have_prices_at_some_sites_and_percents_at_others():
    both = pd.concat([calendar(site="7", speed=""), calendar(site="'=B", speed="rapid", price=np.nan, unit="")])
    options = FitOptions(**calendar_options(xlsx(both)))
    assert options.calendar_prices("007", "slow") == PRICED["site_calendar"]
    assert options.calendar_index("=B", "rapid") == IN_PERCENT["site_calendar_index"]
    assert options.calendar_prices("=B", "rapid") == options.calendar_index("=B", "slow") == ()


def test_an_export_is_no_calendar():
    sessions = pd.DataFrame({"Date": DATES, "Weekday": DATES.day_name(), "Price": 12.5, "Duration": 30})
    assert not any(map(is_trial_calendar, [csv(sessions), xlsx(sessions), sample_path().read_bytes(), b"", b"PK"]))
