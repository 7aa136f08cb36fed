import datetime
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.tariffs import COUNCILS, TrueTariff, some_tariff
from pricing_core import Fees
from pricing_core.tariffs import DatedList, PriceList, lump_sum_is_lost, ocpi_prices
from pricing_core.tariffs.ocpi_biller import ocpi_bills
from tests import ocpi

MONDAY = "2026-01-05 12:00"


def price_list(true, rates=None):
    fees = Fees(**{name: value for name, value in asdict(true).items() if name not in ("per_kwh", "whole_minutes")})
    return PriceList.of(np.full((2, 24), true.per_kwh) if rates is None else rates, fees)


def billed(tariff, start, minutes, kwh):
    return [float(each[0]) for each in ocpi_bills(tariff, pd.DatetimeIndex([start]), np.array([minutes]), kwh)]


@pytest.mark.parametrize(
    "true",
    [
        COUNCILS["Stirling"],
        COUNCILS["Fife"],
        replace(COUNCILS["Highland"], per_minute=0.05, overstay=5),
        TrueTariff(0.3, per_minute=0.2, overstay_per_minute=1, overstay_after_min=40, whole_minutes=True),
    ],
)
def test_a_written_tariff_bills_as_the_real_one(true):
    tariff = ocpi_prices(price_list(true), 20, 60 if true.whole_minutes else 1)
    for kwh, minutes in [(1, 5.5), (20, 39.2), (30, 65.1), (40, 85), (45, 125.7)]:
        assert ocpi.bill(tariff, MONDAY, minutes, kwh) == pytest.approx(true.bill(kwh, minutes), abs=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_the_biller_agrees_with_one_that_steps_by_the_second(seed):
    rng = np.random.default_rng(seed)
    minutes = rng.integers(60, 3 * 3600, 25) / 60
    kwh = rng.uniform(1, 60, 25)
    start = pd.Timestamp("2026-01-09") + pd.to_timedelta(rng.integers(0, 3 * 86400, 25), unit="s")
    true = some_tariff(rng, minutes)
    by_the_clock = rng.choice([0.5, 1, 1.5], (2, 6)).repeat(4, axis=1)
    prices = price_list(true)
    prices = replace(prices, per_minute=by_the_clock * prices.per_minute, per_session=by_the_clock * prices.per_session)
    tariff = ocpi_prices(prices, 19, 60 if true.whole_minutes else 1)
    least, most = ocpi_bills(tariff, start, minutes, kwh)
    stepped = [ocpi.bill(tariff, *session) for session in zip(start, minutes, kwh, strict=True)]
    assert least == pytest.approx(stepped) and most == pytest.approx(stepped)


def test_a_stay_across_two_bands_may_have_drawn_its_energy_in_either():
    rates = np.tile(np.where(np.arange(24) >= 17, 0.6, 0.4), (2, 1))
    tariff = ocpi_prices(price_list(TrueTariff(0), rates), None, 1)
    assert billed(tariff, "2026-01-05 16:50", 30, 10) == pytest.approx([4, 6])
    assert billed(tariff, "2026-01-05 17:00", 30, 10) == pytest.approx([6, 6])


def test_only_the_first_flat_price_is_due():
    def flat(price):
        return [{"type": "FLAT", "price": price, "step_size": 1}]

    late = {"price_components": flat(11), "restrictions": {"min_duration": 2700}}
    assert billed({"elements": [late, {"price_components": flat(1)}]}, MONDAY, 60, 10) == [1, 1]
    assert billed({"elements": [late]}, MONDAY, 60, 10) == [11, 11]


@pytest.mark.parametrize(
    ("fees", "lost"),
    [
        (Fees(overstay=10, overstay_after_min=45), False),
        (Fees(overstay=10, overstay_after_min=45, overstay_every_min=15, overstay_cap=10), False),
        (Fees(overstay=10, overstay_after_min=45, overstay_every_min=15), True),
        (Fees(overstay=10, overstay_after_min=45, per_session=1), True),
    ],
)
def test_a_lump_sum_is_written_whole_or_not_at_all(fees, lost):
    prices = PriceList.of(np.full((2, 24), 0.5), fees)
    assert lump_sum_is_lost(prices) == lost
    assert ocpi.bill(ocpi_prices(prices, None, 1), MONDAY, 90, 10) == 5 + fees.per_session + (0 if lost else 10)


def test_dated_prices_in_another_unit_replace_the_usual_ones():
    nothing = np.zeros((2, 24))
    by_the_minute = PriceList(nothing, nothing + 0.3, nothing, Fees())
    week = DatedList(datetime.date(2026, 1, 5), datetime.date(2026, 1, 11), by_the_minute)
    tariff = ocpi_prices(price_list(TrueTariff(0.5)), None, 1, [week])
    days = ["2026-01-04", "2026-01-05", "2026-01-11", "2026-01-12"]
    assert [ocpi.bill(tariff, f"{day} 12:00", 30, 10) for day in days] == pytest.approx([5, 9, 9, 5])


@pytest.mark.parametrize("per_session", [0.0, 0.6])
def test_a_booking_fee_prices_the_reservation_and_leaves_a_sessions_bill_alone(per_session):
    prices = PriceList.of(np.full((2, 24), 0.48), Fees(per_session=per_session))
    tariff = ocpi_prices(prices, 20, 1, booking_fee=2.4)
    assert tariff["elements"][0] == {
        "price_components": [{"type": "FLAT", "price": 2.0, "vat": 20, "step_size": 1}],
        "restrictions": {"reservation": "RESERVATION"},
    }
    assert tariff["elements"][1:] == ocpi_prices(prices, 20, 1)["elements"]
    assert billed(tariff, MONDAY, 30, 10) == pytest.approx([4.8 + per_session] * 2)
