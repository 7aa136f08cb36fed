"""Drivers on contract are found, kept out of the posted price, and counted in the takings."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.priced_sites import prices_of
from pricing_core import (
    FitOptions,
    InputError,
    Project,
    ReadOptions,
    Settings,
    advise,
    fit_demand,
    read_sessions,
    simulate,
)
from pricing_core.sessions import Upload
from pricing_core.site import Site as Model
from pricing_core.tariffs import Told, pays_posted
from tests.sites import Site

BUSY = Site(220, 6, patience_min=10)
TRIAL = np.where(np.random.default_rng(0).random(84) < 0.5, 0.51, 0.69)
RISE = np.repeat([0.6, 0.75], 21)


def everyday(rates):
    return dict.fromkeys(("weekday", "weekend"), rates)


BY_CLOCK = everyday([[0.75 if 11 <= hour < 19 else 0.55] * 7 for hour in range(24)])
LIVE = everyday([[0.85, 0.75, 0.7, 0.6, 0.6, 0.55, 0.55]] * 24)


def log_of(table, **options):
    return read_sessions(Upload("site.csv", table.to_csv(index=False).encode()), ReadOptions(**options))


@pytest.fixture(scope="module")
def roaming():
    return replace(BUSY, contract_share=0.4).run(42)


@pytest.fixture(scope="module")
def fitted(roaming):
    return fit_demand(roaming.log())


@pytest.mark.parametrize(
    ("run", "present"),
    [({}, 0.6), ({"price_by_day": RISE}, 0.75), ({"prices": BY_CLOCK}, None), ({"prices": LIVE}, None)],
)
def test_rates_alone_tell_who_is_on_contract(run, present):
    table = replace(BUSY, contract_share=0.4).run(42, **run).sessions.sort_values("Start")
    log = log_of(table.drop(columns="Payment type"))
    assert np.mean(pays_posted(log.sessions, Told()) == (table["Payment type"] == "Card").to_numpy()) > 0.999
    record = prices_of(log)
    assert [group.rate for group in record.contracts] == [0.48]
    assert record.present == present or record.only_an_average
    assert set(record.by_clock) == ({0.55, 0.75} if run.get("prices") is BY_CLOCK else set())


@pytest.mark.parametrize("run", [{"price_by_day": TRIAL}, {"prices": BY_CLOCK}, {"prices": LIVE}])
def test_one_tariff_of_several_rates_is_no_contract(run):
    assert prices_of(BUSY.run(42, **run).log()).groups == ()


def test_a_price_for_each_charger_or_a_name_for_each_band_is_no_contract():
    table = BUSY.run(21).sessions
    dearer = table["Amount (EUR)"] * np.where(table["Charger"] < "C-3", 1.2, 1)
    assert prices_of(log_of(table.assign(**{"Amount (EUR)": dearer.round(2)}))).contract_share == 0
    table = Site(100, 6).run(21, prices=BY_CLOCK).sessions
    named = log_of(table.assign(Tariff=np.where(table["Start"].dt.hour.between(11, 18), "Peak", "Night")))
    record = prices_of(named)
    assert (named.mapping["payment"], record.contract_share, set(record.by_clock)) == ("Tariff", 0, {0.55, 0.75})


@pytest.mark.parametrize(("share", "rate", "column"), [(0.7, 0.48, True), (0.4, 0.65, False)])
def test_a_trial_is_read_from_those_who_pay_the_posted_price(share, rate, column):
    site = replace(BUSY, contract_share=share, contract_price=rate, payment_column=column)
    record = prices_of(site.run(84, price_by_day=TRIAL).log())
    assert (record.present, record.contract_share) == pytest.approx((0.6, share), abs=0.02)
    assert record.sensitivity.measured and record.sensitivity.low < site.sensitivity < record.sensitivity.high


def test_members_whose_rate_has_moved_with_the_price_pay_it_less_a_discount():
    site = replace(BUSY, member_share=0.3, member_discount=0.2, payment_column=False)
    record = prices_of(site.run(42, price_by_day=RISE).log())
    assert (record.present, record.contract_share, record.only_an_average) == (0.75, 0, False)
    assert record.paid_of_posted == pytest.approx(1 - 0.3 * 0.2, abs=0.01)


def test_the_operator_says_who_pays_the_posted_price():
    history = replace(BUSY, contract_share=0.4, contract_price=0.79, payment_column=False).run(28)
    options = FitOptions(posted_groups=("second",))
    demand = fit_demand(history.log(), options)
    assert (demand.price_per_kwh, demand.contract_share) == pytest.approx((0.6, 0.4), abs=0.03)
    with pytest.raises(InputError, match=r"The site has: .*Second rate"):
        prices_of(history.log(), posted_groups=("Fleet",))


def test_a_blank_amount_is_unknown_and_not_free():
    history = BUSY.run(28)
    table = history.sessions.copy()
    table.loc[table.index % 5 < 2, "Amount (EUR)"] = np.nan
    log = log_of(table)
    demand = fit_demand(log)
    assert any(text.startswith("40% of sessions have a blank") for text in log.warnings)
    assert (demand.free_share, demand.contract_share) == (0, 0)
    assert demand.evidence.billed_per_day == pytest.approx(history.revenue, rel=0.01)


def test_no_id_is_kept(roaming):
    table = roaming.sessions
    cards = pd.Series([f"04A1B2C3D4{n % 7:02}" for n in range(len(table))])
    assert "payment" not in log_of(table.assign(**{"Payment type": cards})).mapping
    with pytest.raises(InputError, match="never kept"):
        log_of(table.assign(Fleet=cards), columns={"payment": "Fleet"})
    some = table.assign(**{"Payment type": table["Payment type"].mask(table.index % 9 == 0, "DE-ABC-C12345678")})
    assert b"C12345678" not in Project(demand=None).fitted_to(log_of(some)).to_bytes()


@pytest.mark.slow
def test_takings_and_the_gain_come_true(fitted):
    site, advice = replace(BUSY, contract_share=0.4), advise(fitted, bookings=False)
    today, flat = (site.run(280, 9, everyday(advice.tariff(key)[0])).revenue for key in ("today", "flat"))
    assert (advice.options["today"].mean_price, advice.options["today"].revenue) == pytest.approx(
        (0.6, today), rel=0.03
    )
    assert advice.options["flat"].over(advice.options["today"]).mean == pytest.approx(flat - today, rel=0.25)


def test_settings_overrule_the_log_for_walk_ins_and_bookings_alike(fitted):
    settings = Settings(chargers=60, contract_share=0.7, contract_price=0.3, vat=20.0, policies="current", days=30)
    per_kwh = (0.3 * 0.6 + 0.7 * 0.3) / 1.2
    booked = simulate(fitted, settings).summary().loc["current"]
    assert booked["revenue"] / booked["energy_kwh"] == pytest.approx(per_kwh, rel=0.02)
    year = advise(fitted, replace(settings, energy_cost=0.1), bookings=False).accounts["today"]
    assert year.revenue / (year.energy_cost / 0.1) == pytest.approx(per_kwh, rel=0.01)


def test_a_contract_below_the_cost_of_energy_is_named(fitted, roaming):
    assert Model(fitted, Settings(energy_cost=0.47)).warnings == ()
    site = Model(fitted, Settings(energy_cost=0.5, payment_fee=2.0))
    lost = 0.02 * roaming.sessions.query("`Payment type` == 'Roaming'")["Energy (kWh)"].sum() / 42 * 365.25
    assert f"0.48 (Roaming) per kWh, against 0.50. That loses about {round(lost, -3):,.0f} EUR" in site.warnings[0]
    assert site.group_margins()["margin"].tolist() == pytest.approx([0.6 * 0.98 - 0.5, 0.48 * 0.98 - 0.5])


def test_the_known_roaming_site(real_files):
    advice = advise(fit_demand(read_sessions(real_files.with_name("known-sites") / "roaming.csv.gz")), bookings=False)
    assert (advice.demand.price_per_kwh, advice.demand.contract_share) == pytest.approx((0.65, 0.55), abs=0.01)
    assert 0.74 <= advice.tariff("flat").max() <= 0.81
    assert advice.options["flat"].percent_over(advice.options["today"]).mean == pytest.approx(2.3, rel=0.25)


def billed(posted, others, named=False, share=0.3):
    """The functions give the posted rate from the day and hour, and the others' from that. Demand ignores both."""
    table = Site(60, 6).run(80).sessions
    start, other = table["Start"], np.random.default_rng(0).random(len(table)) < share
    rate = posted((start - start.min().normalize()).dt.days.to_numpy(), start.dt.hour.to_numpy())
    table["Amount (EUR)"] = (np.where(other, others(rate), rate) * table["Energy (kWh)"]).round(2)
    return log_of(table.assign(Payment=np.where(other, "RFID", "Card")) if named else table), rate


def peak(hour):
    return (hour >= 16) & (hour < 20)


POSTED = {
    "rise": lambda day, hour: np.where(day < 40, 0.6, 0.75),
    "cut": lambda day, hour: np.where(day < 40, 0.6, 0.5),
    "offer": lambda day, hour: np.where((day > 20) & (day < 50), 0.48, 0.6),
    "bands": lambda day, hour: np.where(peak(hour), 0.75, 0.6),
    "new bands": lambda day, hour: np.where(peak(hour) & (day >= 40), 0.75, 0.6),
    "three bands": lambda day, hour: np.select([peak(hour), hour < 11], [0.75, 0.48], 0.6),
    "weekends": lambda day, hour: np.where(day % 7 >= 5, 0.75, 0.6),
    "trial": lambda day, hour: np.where(day < 24, 0.6, TRIAL[day]),
    "spot": lambda day, hour: np.random.default_rng(1).uniform(0.5, 0.7, 80).round(2)[day],
}
CONTRACTS = [("rise", 0.6), ("cut", 0.55), ("offer", 0.6), ("bands", 0.6), ("new bands", 0.6), ("new bands", 0.45)]
CONTRACTS += [("three bands", 0.48), ("weekends", 0.6), ("trial", 0.51), ("trial", 0.6), ("spot", 0.45)]


def assert_read_as_without_the_others(record, posted):
    alone = prices_of(billed(posted, lambda rate: rate)[0])
    assert record.present == pytest.approx(alone.present, rel=0.02) and set(record.by_clock) == set(alone.by_clock)
    assert np.mean(np.isclose(record.daily, alone.daily, rtol=0.02)) > 0.95


@pytest.mark.slow
@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize(("posted", "contract"), CONTRACTS)
def test_a_contract_is_followed_though_the_posted_price_meets_or_crosses_it(posted, contract, named):
    record = prices_of(billed(POSTED[posted], lambda rate: contract, named)[0])
    assert_read_as_without_the_others(record, POSTED[posted])
    assert record.contract_share == pytest.approx(0.3, abs=0.05)
    assert [group.rate for group in record.contracts] == [contract]


@pytest.mark.parametrize("posted", ["rise", "offer", "bands", "new bands", "three bands", "weekends", "trial"])
def test_members_are_followed_though_their_rate_is_the_posted_one_of_another_time(posted):
    record = prices_of(billed(POSTED[posted], lambda rate: 0.8 * rate)[0])
    assert_read_as_without_the_others(record, POSTED[posted])
    assert (record.contract_share, record.paid_of_posted) == pytest.approx((0, 1 - 0.3 * 0.2), abs=0.01)


@pytest.mark.parametrize("share", [0.15, 0.4])
def test_contracts_that_stay_at_the_old_price_are_not_counted_as_drivers_lost(share):
    """Nobody was lost, though all paid the posted rate before the rise and only some after it."""
    logs = (billed(POSTED["rise"], lambda rate: 0.6, named, share)[0] for named in (False, True))
    by_rates, by_name = (prices_of(log).sensitivity for log in logs)
    assert by_rates.value == pytest.approx(by_name.value, abs=2)


def test_a_named_group_that_changes_its_own_rate_does_not_pay_the_posted_price():
    log, _ = billed(POSTED["cut"], lambda rate: rate, named=True)
    table = log.sessions
    table.loc[table["payment"] == "Card", "cost"] = (0.6 * table["energy_kwh"]).round(2)
    record = prices_of(log)
    assert (record.present, [group.rate for group in record.contracts]) == (0.6, [0.5])


@pytest.mark.parametrize("site", [Site(15, 2), Site(80, 3, patience_min=10)])
@pytest.mark.parametrize("tariff", ["band at the end", "band minute by minute", "spot by the hour", "less for more"])
def test_one_tariff_that_gives_sessions_side_by_side_different_rates_is_no_contract(site, tariff):
    table = site.run(90).sessions
    start, stay, kwh = table["Start"], table["End"] - table["Start"], table["Energy (kWh)"]
    bands = [np.where(peak((start + stay * part).dt.hour), 0.75, 0.55) for part in np.linspace(0, 1, 25)]
    hour = (start - start.min().normalize()) // pd.Timedelta(hours=1)
    rate = {
        "band at the end": bands[-1],
        "band minute by minute": np.mean(bands, axis=0),
        "spot by the hour": np.random.default_rng(0).uniform(0.4, 0.8, hour.max() + 1).round(2)[hour],
        "less for more": np.where(kwh > 25, 0.55, 0.6),
    }[tariff]
    assert prices_of(log_of(table.assign(**{"Amount (EUR)": (rate * kwh).round(2)}))).contract_share == 0


@pytest.mark.parametrize("posted", [0.144, 0.6, 1.04, 1.24, 14.4])
def test_the_dearer_rate_is_the_posted_one_in_any_currency(posted):
    log, _ = billed(lambda day, hour: np.full(len(day), posted), lambda rate: 0.94 * rate, named=False, share=0.6)
    assert prices_of(log).present == pytest.approx(posted, rel=0.01)


@pytest.mark.parametrize("unit", [1, 11, 170])
def test_members_follow_a_spot_price_in_any_currency(unit):
    record = prices_of(billed(lambda day, hour: unit * POSTED["spot"](day, hour), lambda rate: 0.9 * rate)[0])
    assert (record.contract_share, record.paid_of_posted) == pytest.approx((0, 1 - 0.3 * 0.1), abs=0.01)


@pytest.mark.parametrize("share", [0.003, 0.01])
@pytest.mark.parametrize("named", [False, True])
def test_a_rare_group_leaves_the_posted_price_as_it_is(share, named):
    record = prices_of(billed(POSTED["rise"], lambda rate: 0.45, named, share)[0])
    assert record.present == pytest.approx(0.75, rel=0.01) and record.contract_share < 2 * share
