from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd
import pytest
from scipy import special

from benchmarks.priced_sites import FIRST_DAY, Site, log_of, prices_of
from benchmarks.sensitivity import DAY, RISE, SCENES, STEADY, outcomes
from pricing_core import Filters, InputError, read_sessions
from pricing_core.price_effects import Contrast, PriceRecord, Sensitivity, Willingness
from pricing_core.tariffs import BillCheck, dated_prices
from tests.conftest import REAL_FILES, skip_unless


def sessions_of(prices, name="Site", **changes):
    return Site(prices, **{"drivers": 40} | changes).sessions(np.random.default_rng(list(name.encode())), name)


def steps(record):
    return [(price, len(list(days))) for price, days in groupby(record.daily)]


def record_of(scene):
    rng = np.random.default_rng(0)
    sites = SCENES[scene](rng)
    return prices_of(log_of(*(site.sessions(rng, str(n)) for n, site in enumerate(sites))))


def shared(*parts):
    path = REAL_FILES.parent.joinpath(*parts)
    skip_unless(path.exists(), f"{path.name} is not in ../shared")
    return path


@pytest.fixture(scope="module")
def rise():
    """A site whose price rose, and two whose price stayed."""
    return [sessions_of(prices, name, drivers=100) for prices, name in ((RISE, "A"), (STEADY, "B"), (STEADY, "C"))]


def test_the_history_is_cleaned_into_steps():
    prices = np.select([DAY < 14, DAY == 30, DAY < 56], [0, 0.3, 0.59], 0.6)
    record = prices_of(log_of(sessions_of(prices)))
    assert steps(record) == [(0.0, 14), (0.59, 16), (0.3, 1), (0.59, 25), (0.6, 56)]
    assert (record.present, record.lowest, record.highest, record.only_an_average) == (0.6, 0.3, 0.6, False)
    assert record.free_share == 0


@pytest.mark.parametrize(
    "tariff",
    [
        {"peak_surcharge": 0.4},
        {"weekend_surcharge": -0.25},
        {"member_share": 0.15},
        {"connection_fee": 1.0, "minute_fee": 0.05},
        {"free_share": 0.6, "connection_fee": 1.0},
    ],
)
def test_the_present_price_gives_what_was_billed_since_the_last_change(tariff):
    sessions = sessions_of(RISE, **tariff)
    record, since = prices_of(log_of(sessions)), sessions[sessions["start"] >= FIRST_DAY + pd.Timedelta(days=56)]
    assert [days for _, days in steps(record)] == [56, 56]
    assert record.only_an_average == any("surcharge" in name for name in tariff)
    paying_kwh = (1 - record.contract_share) * record.paid_of_posted * since["energy_kwh"].sum()
    assert record.present * paying_kwh == pytest.approx(since["cost"].sum(), rel=0.005)


def test_a_quiet_site_with_free_sessions_has_one_price_and_no_free_days():
    sessions = sessions_of(STEADY, drivers=4, free_share=0.6)
    sessions.loc[sessions.index[::10], ["energy_kwh", "cost"]] = 0.0  # failed to start
    sessions.loc[sessions["cost"].idxmax(), "cost"] = 9999.0
    record = prices_of(log_of(sessions))
    assert (set(record.daily), record.only_an_average) == ({0.6}, False)
    assert record.free_share == pytest.approx(0.6, abs=0.06)


def test_amounts_that_are_missing_or_all_zero_show_no_price():
    sessions = sessions_of(RISE)
    for cost in (0.0, np.nan):
        record = prices_of(log_of(sessions.assign(cost=cost)))
        assert (set(record.daily), record.present, record.free_share) == ({None}, None, 0)
    late = sessions.assign(cost=sessions["cost"].where(sessions["start"] >= "2026-03-02"))
    assert steps(prices_of(log_of(late))) == [(None, 56), (0.75, 56)]
    stated = sessions.assign(price_per_kwh=0.45, cost=np.nan, energy_kwh=np.nan)
    assert prices_of(log_of(stated)).present == 0.45


@pytest.mark.parametrize("scene", ["Trial, long queues", "Rise, sensitivity 16"])
@pytest.mark.slow
def test_intervals_cover_the_truth(scene):
    found = outcomes(SCENES[scene], range(12))
    assert len(found) >= 11 and found["covered"].sum() >= len(found) - 2
    assert abs(found["error"].mean()) < 1 and found["width"].median() < 8


@pytest.mark.parametrize(
    "scene", ["Trial, prices switched at 09:00", "Trial, members, fees and free sessions", "Rise of a weekend tariff"]
)
def test_an_untidy_tariff_is_still_measured(scene):
    assert record_of(scene).sensitivity.value == pytest.approx(10, abs=3)
    assert record_of(scene).sensitivity.measured


@pytest.mark.parametrize(
    ("scene", "reason"),
    [
        ("Rise, no other site", "no other site to compare"),
        ("Rise at every site", "no other site stayed"),
        ("Rise 2 weeks before the end", "only 14 days"),
        ("Rise, a rival opens 2 to 6 weeks later", "while the price stood still"),
        ("Rise, then a lockdown of unlike depth", "The price went from 0.6 to 0.75"),
        ("Free to paid", "Fees began on 2 March 2026"),
        ("No change, a shock", "never changed"),
        ("No change, clock and weekend tariff", "vary with the time of day"),
        ("No change, more members", "never changed"),
        ("No change, fees, 4 drivers a day", "never changed"),
    ],
)
def test_what_cannot_be_measured_is_not(scene, reason):
    found = record_of(scene).sensitivity
    assert found == Sensitivity(False, 10.2, 4, 16, found.basis, None) and reason in found.basis


def test_prices_that_follow_a_market_are_no_trial():
    assert outcomes(SCENES["Prices that follow a market and its weather"], range(6)).empty


def test_another_change_at_the_same_time_spoils_a_step(rise):
    site, *others = rise
    before = site["start"] < "2026-03-02"
    grown = site[~before | ~site["charger"].isin(["A-1", "A-2"])]
    assert "number of chargers" in prices_of(log_of(grown, *others)).sensitivity.basis
    staff_pay = site.assign(cost=site["cost"].mask(before & (site.index % 4 == 0), 0.0))
    assert "free or contract sessions" in prices_of(log_of(staff_pay, *others)).sensitivity.basis


def test_typed_prices_stand_in_for_amounts(rise):
    typed = dated_prices("2026-03-02=0,75; 2025-01-01=0.6, 2030-01-01 = 2")
    blank = [sessions.assign(cost=np.nan) for sessions in rise]
    record, billed = prices_of(log_of(*blank), price_history=typed), prices_of(log_of(*rise))
    assert record.sensitivity.measured and "taken to have stayed" in record.sensitivity.basis
    assert record == replace(
        billed, tariff=None, check=BillCheck(), sensitivity=replace(billed.sensitivity, basis=record.sensitivity.basis)
    )
    # Where the others' price cannot be seen and rose too, no effect shows, and that is not taken for a measurement.
    also = sessions_of(RISE, "B", drivers=100).assign(cost=np.nan)
    assert "may have changed too" in prices_of(log_of(blank[0], also), price_history=typed).sensitivity.basis
    with pytest.raises(InputError, match="Write each past price"):
        dated_prices("2026-03-02")


@pytest.mark.parametrize("prices", [(0.6, 0.75), (0.51, 0.69), (3.0, 6.0), (0.6, 0.64)])
@pytest.mark.parametrize("sensitivity", [3, 16, 30])
def test_the_models_curve_passes_through_what_was_seen(prices, sensitivity):
    log_ratio = -np.log(1 - sensitivity / 100) * np.log(prices[1] / prices[0]) / np.log(1.1)
    found = Contrast(*prices).measure(log_ratio, 0.01, "", "")
    budgets = Willingness.around(found.at_price, found.value)
    cheap, dear = special.ndtr((budgets.mean - np.array(prices)) / budgets.deviation)
    assert found.value == sensitivity and np.log(cheap / dear) == pytest.approx(log_ratio, rel=0.02)


def test_impossible_records_are_refused():
    with pytest.raises(InputError):
        Sensitivity(True, 5, 6, 7, "", 0.5)
    with pytest.raises(InputError):
        PriceRecord((0.5, -1.0), 0.5, 0.5, 0.5, 0, False, Sensitivity.assumed(""))


def test_only_the_samples_hub_is_measured(sample):
    found = [prices_of(sample.select(Filters(site=site))).sensitivity for site in sample.sites()]
    truth = 100 * (1 - 1.28 ** -(np.log(1.1) / np.log(0.59 / 0.47)))
    assert [each.measured for each in found] == [True, False, False] and found[0].low < truth < found[0].high


@pytest.mark.parametrize(("name", "chargers", "present", "truth"), [("trial", 4, 0.6, 5), ("price-rise", 8, 0.75, 16)])
def test_known_sites(name, chargers, present, truth):
    record = prices_of(read_sessions(shared("known-sites", f"{name}.csv")).select(Filters(site="Ferry")))
    found = record.sensitivity
    assert found.measured and record.present == present and found.value == pytest.approx(truth, abs=2)
    assert found.low <= truth <= found.high < found.low + 8.5


@pytest.mark.parametrize(
    ("name", "reason"), [("sap_labs_france", "the season or a local event"), ("lugano_ail", "no lasting change")]
)
def test_public_exports_give_no_measurement(name, reason):
    found = prices_of(read_sessions(shared("real-files", f"{name}.csv"))).sensitivity
    assert not found.measured and reason in found.basis
