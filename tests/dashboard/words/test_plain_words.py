"""Sentences that a board must be able to follow, and the figures in them."""

import re
from dataclasses import replace

import pytest

from benchmarks.ordinary_sites import Ordinary
from dashboard.words.assumptions import assumptions
from dashboard.words.drivers import export_average_sentence, year_ahead_parts
from dashboard.words.scenarios import bands_words, peak_rise_sentence
from dashboard.words.setting_phrases import setting_phrase
from pricing_core import Settings, advise, fit_demand
from pricing_core.project import Scenario
from pricing_core.site import Band, Closure, Site
from pricing_core.studies import TaskRunner, compare_scenarios
from tests import sites


def test_the_way_from_the_export_to_the_year_ahead_has_its_true_parts():
    """The site is hardly ever full, so those who charge follow those who come."""
    case = Ordinary(sites.Site(25, 8, growth=0.4), 546)
    demand = fit_demand(case.log(seed=0))
    settings = Settings(yearly_growth=20.0)
    advice = advise(demand, settings, bookings=False)
    today = advice.options["today"]
    parts = year_ahead_parts(Site(demand, settings), today)
    at_the_end = demand.sessions_per_day + parts.level
    assert at_the_end == pytest.approx(case.willing_today, rel=0.06)
    assert parts.growth == pytest.approx(0.1 * at_the_end, rel=0.15)  # half of a year's growth, on average
    assert abs(parts.entered) + abs(parts.room) + abs(parts.rest) < 0.02 * today.served
    sentence = export_average_sentence(advice)
    said = [float(part.replace("−", "-")) for part in re.findall(r"\(([+−][\d.]+)\)", sentence)]
    assert demand.sessions_per_day + sum(said) == pytest.approx(today.served, abs=0.3)
    assert sentence in assumptions(advice)


@pytest.mark.parametrize(
    ("name", "value", "phrase"),
    [
        ("energy_cost", (0.28,), "energy at 0.28 USD per kWh"),
        ("payment_fee", 3.0, "a payment fee of 3%"),
        ("fixed_cost", 9000.0, "fixed costs of 9,000 USD a month"),
        ("peak_charge", 0.0, "no peak charge"),
        ("price_cap", 0.9, "a price cap of 0.90 USD per kWh"),
        ("going_rate", 0.6, "going rate: 0.60 USD per kWh"),
        ("closures", (Closure(17, 19, 2),), "only 2 chargers from 17:00 to 19:00"),
    ],
)
def test_a_setting_has_its_unit_and_currency(name, value, phrase):
    assert setting_phrase(name, value, "USD", "kwh") == phrase


def test_no_line_breaks_between_a_price_and_its_hour():
    bands = [Band(9, 17, 0.539, "weekdays"), Band(17, 9, 0.6, "weekdays"), Band(0, 24, 0.5, "weekends")]
    assert bands_words(bands) == "weekdays: 0.539\xa0from\xa009:00, 0.60\xa0from\xa017:00; weekends: 0.50"


def test_drivers_who_pay_nothing_are_said_to_charge_for_free(village):
    site = Site(village, Settings(energy_cost=0.28, contract_share=0.2, contract_price=0.0))
    assert site.below_cost()[0].startswith("Drivers on contract charge for free, though their energy costs 0.28 EUR")


def test_a_higher_peak_is_named_with_what_it_adds_to_the_accounts(village):
    settings = Settings(energy_cost=0.28, peak_charge=8.0)
    advice = advise(village, settings, bookings=False)
    found = compare_scenarios(TaskRunner(), village, settings, [Scenario("More", more_chargers=1)], advice)
    [year] = found.years
    added = re.search(r"adds ([\d,]+) EUR a year", peak_rise_sentence(found, year))[1].replace(",", "")
    assert float(added) == pytest.approx(year.accounts.peak_cost - found.today.accounts.peak_cost, rel=0.01)
    assert not peak_rise_sentence(found, replace(year, option=found.today.option))
