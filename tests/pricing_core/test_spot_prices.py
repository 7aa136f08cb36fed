"""Dated market prices: reading them, and what they make energy cost."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pricing_core import InputError, Project, Settings, advise, sample_path
from pricing_core.advice.gate import Objection, cut_objection
from pricing_core.booked import build_problem
from pricing_core.project import project_from_bytes
from pricing_core.site import Site, has_dated_rows, is_spot_prices, read_spot_prices
from pricing_core.streams import Stream, generator
from pricing_core.walk_in import WalkInSite
from tests.conftest import SHARED, skip_unless

BERLIN = "Europe/Berlin"
AUTUMN = pd.date_range("2025-10-01", "2025-11-01", freq="h", tz=BERLIN, inclusive="left")
SPRING = pd.date_range("2025-03-01", "2025-04-01", freq="h", tz=BERLIN, inclusive="left")
HOUR = pd.Timedelta(hours=1)


def per_mwh(time):
    """Negative in the small hours of a weekend."""
    return 10 * time.month + 3 * time.hour - 120 * (time.weekday() >= 5) + 0.25


def table(header, row, times=AUTUMN):
    return "\n".join([header, *(row(time, per_mwh(time)) for time in times)]).encode()


def comma(value):
    return f"{value:.2f}".replace(".", ",")


def numbered_hour(time):
    return round((time - time.normalize()) / HOUR) + 1


LAYOUTS = {
    "SMARD": (
        "Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;Polen [€/MWh] Originalauflösungen",
        lambda t, p: f"{t:%d.%m.%Y %H:%M};{t + HOUR:%d.%m.%Y %H:%M};{comma(p)};-",
    ),
    "SMARD in English": (
        "Start date;End date;Germany/Luxembourg [€/MWh] Calculated resolutions",
        lambda t, p: f"{t:%b} {t.day}, {t:%Y} {t.hour % 12 or 12}:00 {t:%p};{t + HOUR:%b %d, %Y %I:%M %p};{p}",
    ),
    "older SMARD": (
        "Datum;Anfang;Ende;Deutschland/Luxemburg [€/MWh]",
        lambda t, p: f"{t:%d.%m.%Y;%H:%M};{t + HOUR:%H:%M};{comma(p)}",
    ),
    "older ENTSO-E": (
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"',
        lambda t, p: f'"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}","{p}","EUR"',
    ),
    "ENTSO-E in UTC": (
        '"MTU (UTC)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Period (UTC)","Intraday Price (EUR/MWh)"',
        lambda t, p: (
            f'"{t.tz_convert("UTC"):%d/%m/%Y %H:%M:%S} - {(t + HOUR).tz_convert("UTC"):%d/%m/%Y %H:%M:%S}",'
            f'"BZN|NL","Without Sequence","{p}","","N/A"'
        ),
    ),
    "ENTSO-E with marks at a clock change": (
        '"MTU (CET/CEST)","Area","Day-ahead Price (EUR/MWh)"',
        lambda t, p: f'"{t:%d/%m/%Y %H:%M:%S}{f" ({t:%Z})" * (t.day in (26, 30))} - {t + HOUR:%d/%m/%Y %H:%M}",NL,{p}',
    ),
    "offsets": ("time,price (EUR/kWh)", lambda t, p: f"{t.isoformat()},{p / 1000:.5f}"),
    "cents": ("Datum;Stunde;Preis ct/kWh", lambda t, p: f"{t:%d.%m.%Y};{t.hour};" + f"{p / 10:.3f}0".replace(".", ",")),
    "hours from 1": ("Date,Hour,Price EUR/MWh", lambda t, p: f"{t:%Y-%m-%d},{numbered_hour(t)},{p}"),
    "intervals": ("Date,Time,EUR/MWh,Volume (MWh)", lambda t, p: f"{t:%m/%d/%Y,%H:%M}-{t + HOUR:%H:%M},{p},7"),
    "a column for the unit": ("start,price,unit", lambda t, p: f"{t:%Y-%m-%d %H:%M},{p},EUR/MWh"),
    "ends": ("Period end,Price (EUR/MWh)", lambda t, p: f"{(t + HOUR).tz_convert('UTC'):%Y-%m-%dT%H:%MZ},{p}"),
}
PLAIN = ("time,price (EUR/MWh)", lambda t, p: f"{t:%Y-%m-%d %H:%M},{p}")


def expected(month):
    return (10 * month + 3 * np.arange(24) - np.array([[0], [120]]) + 0.25) / 1000


@pytest.fixture(scope="module")
def year():
    return read_spot_prices(table(*PLAIN, pd.date_range("2025-01-01", "2025-12-31 23:00", freq="h")))


@pytest.mark.parametrize("times", [AUTUMN, SPRING], ids=["autumn", "spring"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_prices_across_a_clock_change(layout, times):
    data = table(*LAYOUTS[layout], times)
    prices = read_spot_prices(data, timezone=BERLIN)
    assert prices.table[times[0].month - 1] == pytest.approx(expected(times[0].month))
    assert prices.mean_per_kwh == pytest.approx(np.mean([per_mwh(time) for time in times]) / 1000, abs=1e-6)
    assert has_dated_rows(data)
    assert is_spot_prices(data)


def test_times_go_to_the_sites_clock():
    prices = read_spot_prices(table(*LAYOUTS["older ENTSO-E"]), timezone="Europe/Lisbon")
    assert prices.table[9, :, 5] == pytest.approx(expected(10)[:, 6])


def test_hours_and_quarter_hours_count_by_their_length():
    hours = pd.date_range("2025-09-01", "2025-09-14 23:00", freq="h")
    quarters = pd.date_range("2025-09-15", "2025-09-28 23:45", freq="15min")
    data = table(PLAIN[0], lambda t, _: f"{t},{100 if t.day < 15 else 170 + 4 * t.minute / 3}", hours.append(quarters))
    prices = read_spot_prices(data)
    assert prices.table == pytest.approx(0.15)
    assert prices.mean_per_kwh == 0.15


def test_the_files_mean_stands_in_for_the_months_that_it_lacks():
    prices = read_spot_prices(table(*PLAIN, pd.date_range("2026-02-01", "2026-03-28 23:00", freq="h")))
    assert prices.months_lacking == (1, *range(4, 13))
    assert prices.table[6] == pytest.approx(expected(2.5))


def test_areas_and_sequences_are_markets_to_choose_from():
    def rows(time, price):
        return f"{time:%d/%m/%Y %H:%M},DE-LU,Sequence 1,{price}\n{time:%d/%m/%Y %H:%M},DE-LU,Sequence 2,50"

    data = table("MTU,Area,Sequence,Day-ahead Price (EUR/MWh)", rows)
    with pytest.raises(InputError, match=r"several markets.*Sequence 1.*Sequence 2"):
        read_spot_prices(data)
    assert read_spot_prices(data, "sequence 2").mean_per_kwh == 0.05
    assert read_spot_prices(data, "sequence 1").table[9] == pytest.approx(expected(10))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (table("time,price (EUR)", PLAIN[1]), "per MWh or per kWh"),
        (table(*PLAIN, AUTUMN[: 24 * 20]), "20 of the 28 days"),
        (table(*LAYOUTS["SMARD"], AUTUMN[:48]), "four weeks"),
        (table(*PLAIN, AUTUMN[::2]), "more than an hour apart"),
        (table(PLAIN[0], lambda t, p: f"{t:%Y-%m-%d},{p}", AUTUMN[::24]), "no hours"),
        (table(PLAIN[0], lambda t, p: f"{t:%Y-%m-%d %H:%M},n/e"), "no column with prices"),
        (table(PLAIN[0], lambda t, p: f"{t:%Y-%m-%d %H:%M},{p}\n{t:%Y-%m-%d %H:%M},1"), "several prices"),
        (table(*LAYOUTS["offsets"]), "site's time zone"),
        (table(*LAYOUTS["ENTSO-E in UTC"]), "site's time zone"),
        (b"hour,cost\n0,0.2\n1,0.3", "no column of dates"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_used_is_refused_with_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read_spot_prices(data)


def test_an_export_is_not_taken_for_market_prices():
    assert not is_spot_prices(sample_path().read_bytes())
    assert not is_spot_prices(table("start,Energy (kWh),Cost (EUR)", lambda t, p: f"{t:%Y-%m-%d %H:%M},7,{p}"))


@pytest.mark.parametrize(("name", "mean"), [("smard_2023.csv", 0.09518), ("smard_2025.csv", 0.08932)])
def test_smards_own_files(name, mean):
    skip_unless((SHARED / "energy-prices").is_dir(), "the market prices are not in ../shared/energy-prices")
    prices = read_spot_prices((SHARED / "energy-prices" / name).read_bytes(), "deutsch")
    assert (prices.currency, prices.months_lacking) == ("EUR", ())
    assert prices.mean_per_kwh == pytest.approx(mean, abs=6e-6)


def test_each_driver_pays_the_prices_of_their_month_day_and_minutes(retail, year):
    site = WalkInSite(retail, Settings(spot_prices=replace(year, currency=None), energy_cost=0.1, mover_share=0.5))
    drawn = site.draw(12, generator(0, Stream.WALK_INS))
    prices = site.today * np.where(np.arange(24) % 2, 0.5, 1.5)[:, None]
    moved = site.moved(drawn, prices)
    assert not np.array_equal(moved.drivers.arrive_h, drawn.drivers.arrive_h)
    for walk_ins in (drawn, moved):
        for index in range(0, len(walk_ins.day), 97):
            day = walk_ins.day[index]
            month = (retail.last_day.month + 5 * day) % 12 + 1
            moments = walk_ins.drivers.arrive_h[index] + walk_ins.drivers.stay_h[index] * np.arange(0.5, 2000) / 2000
            per_kwh = 0.1 + expected(month)[int(day % 7 >= 5), np.floor(moments).astype(int) % 24].mean()
            assert walk_ins.energy_cost[index] == pytest.approx(per_kwh * walk_ins.energy_kwh[index], rel=1e-3)


def test_a_years_energy_cost_matches_a_hand_calculation(retail, year):
    """Energy costs 0.30 in the first three months ahead and 0.10 in the rest, while demand doubles over the year."""
    dear = [(retail.last_day.month + ahead) % 12 for ahead in range(3)]
    profile = np.repeat([0.3 if month in dear else 0.1 for month in range(12)], 48)
    prices = replace(year, currency=None, profile=tuple(profile.tolist()))
    settings = Settings(chargers=30, yearly_growth=100.0, energy_cost=1.0, objective="revenue")
    yearly_kwh = advise(retail, settings, bookings=False).accounts["today"].energy_cost
    settings = replace(settings, energy_cost=0.05, spot_prices=prices)
    months = Site(retail, settings).months
    per_kwh = 0.05 + (0.3 * months[:3].sum() + 0.1 * months[3:].sum()) / months.sum()
    accounts = advise(retail, settings, bookings=False).accounts["today"]
    assert accounts.energy_cost == pytest.approx(yearly_kwh * per_kwh, rel=0.005)
    problem = build_problem(retail, settings)
    assert problem.energy_cost == pytest.approx(per_kwh * problem.market.products.energy_kwh)


def test_market_prices_alone_allow_no_cut(retail, year):
    settings = Settings(spot_prices=replace(year, currency=None), vat=20.0)
    site = Site(retail, settings)
    assert cut_objection(site) is Objection.CUT_WITH_NO_COST
    assert any("grid fees" in warning for warning in site.warnings)
    assert cut_objection(Site(retail, replace(settings, energy_cost=0.1))) is None


def test_prices_in_another_currency_leave_the_energy_cost_unknown(retail, year):
    site = Site(retail, Settings(spot_prices=year, energy_cost=0.1, currency="CHF"))
    assert not site.settings.has_energy_cost
    assert any("in EUR" in warning for warning in site.warnings)


def test_a_project_keeps_the_profile(retail, year):
    saved = Project(demand=retail, settings=Settings(spot_prices=year)).to_bytes()
    assert project_from_bytes(saved).settings.spot_prices == year
