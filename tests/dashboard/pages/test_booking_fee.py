"""A flat booking fee in the advice, as a scenario, and in that scenario's tariff."""

from dataclasses import replace

import pytest

from dashboard.answers.scenarios import comparison_answer
from dashboard.report.ocpi import Issuer
from dashboard.report.tariff import Tariff
from dashboard.state.scenarios import COMPARISON
from dashboard.words.booking_fee import break_even_sentence, steep_fee_sentence
from dashboard.words.verdict import verdict
from pricing_core import Settings, advise
from pricing_core.mixed import flat_fee
from pricing_core.project import Scenario
from pricing_core.studies import TaskRunner, compare_scenarios
from pricing_core.walk_in import WalkInSite
from tests.dashboard.pages.test_pages import _restore_main, click, finish, opened  # noqa: F401
from tests.dashboard.pages.test_whatif import work  # noqa: F401

FACTS = Settings(energy_cost=0.3, vat=20, chargers=2, hold_minutes=30)
TERMS = {"booking_share": 0.2, "booking_fee": 2.4}


@pytest.fixture(scope="module")
def advice(retail):
    return advise(retail, replace(FACTS, **TERMS), bookings=False)


def compared(retail, advice, *scenarios):
    return compare_scenarios(TaskRunner(), retail, replace(FACTS, **TERMS), scenarios, advice)


def test_a_scenario_at_the_fee_that_the_advice_names_breaks_even(retail, advice):
    fee = advice.beside_walk_ins.break_even_fee
    [sentence] = [each for each in verdict(advice).sentences if "booking fee" in each]
    assert f"a booking fee of {fee:.2f} EUR or more" in sentence
    assert "That assumes that 20% of the drivers" in sentence

    even, dearer = compared(
        retail,
        advice,
        Scenario("Even").with_settings(booking_fee=fee),
        Scenario("Dearer").with_settings(booking_fee=fee + 1.2),
    ).years
    assert even.change == pytest.approx(0, abs=1)
    # 1.20 with VAT leaves 1.00 from each booking.
    assert dearer.change == pytest.approx(dearer.bookings.bookings * advice.days_per_year, rel=1e-3)
    assert dearer.change_range[0] < 0.8 * dearer.change < dearer.change < dearer.change_range[1]  # if fewer book
    by_hour = dearer.hours["revenue"] - even.hours["revenue"]
    assert by_hour.sum() == pytest.approx(dearer.bookings.bookings, rel=0.05)


def test_the_sentence_holds_without_a_price_and_where_bookings_cost_nothing(advice):
    found = advice.beside_walk_ins
    unpriced = replace(found, break_even_fee=None, break_even_share_of_bill=0.08)
    assert "8% of a usual bill" in break_even_sentence(unpriced, "")
    costless = replace(found, break_even_fee=-0.4, break_even_share_of_bill=-0.02)
    assert "at any booking fee" in break_even_sentence(costless, "EUR")
    assert break_even_sentence(replace(found, break_even_fee=None, break_even_share_of_bill=None), "EUR") == ""


def test_a_scenario_in_which_everyone_would_book_keeps_that_share(retail):
    scenario = Scenario("All").with_settings(booking_share=1.0)
    [year] = compare_scenarios(TaskRunner(), retail, FACTS, [scenario]).years
    assert year.bookings.terms.share == 1


@pytest.mark.parametrize("prices", ["today", "advised"])
def test_only_a_scenario_with_bookings_exports_their_fee(retail, advice, prices):
    plain = Scenario("Plain", prices=prices)
    found = compared(retail, advice, plain, replace(plain, name="Booked").with_settings(**TERMS))
    assert "It assumes that 20% of the drivers" in comparison_answer(found).detail
    without, booked = (Tariff.of_scenario(found, year).export for year in found.years)
    body, notes = booked.ocpi(Issuer())
    reservation, *others = body["elements"]
    assert reservation["restrictions"] == {"reservation": "RESERVATION"}
    assert reservation["price_components"][0]["price"] == 2.0
    assert others == without.ocpi(Issuer())[0]["elements"]
    assert any("booking ahead" in note for note in notes)
    assert set(booked.table()["Booking fee (EUR)"]) == {2.4}
    assert "Booking fee (EUR)" not in without.table()
    assert "RESERVATION" not in str(Tariff.advised(advice).export.ocpi(Issuer())[0])


def test_bookings_are_tried_on_what_if_and_leave_the_facts_alone(work):  # noqa: F811
    facts = work.project.settings
    app = click(opened(work, "whatif"), "Bookings for a fee")
    app.text_input("scenario:booking_fee:Bookings for a fee").set_value("1,5").run()
    table = finish(work, COMPARISON).value.answer.table
    assert table["Bookings for a fee"].iloc[1].startswith("Bookings for a fee of 1.50, at most")
    assert work.project.settings == facts
    app.checkbox("scenario:bookings:Bookings for a fee").uncheck().run()
    assert work.project.scenarios[-1].changed == ()


def test_advice_and_what_if_follow_the_terms_that_were_set_on_simulate(work):  # noqa: F811
    terms = {"booking_share": 0.35, "booking_fee": 1.5, "hold_minutes": 45}
    work.project = replace(work.project, simulated=work.project.simulated.with_settings(**terms))
    on_simulate = flat_fee(WalkInSite(work.project.demand, work.project.as_simulated().settings))
    click(opened(work, "whatif"), "Bookings for a fee")
    assert work.project.scenarios[-1].changes == terms
    advice = finish(work, COMPARISON).value.figures.advice
    assert advice.beside_walk_ins.break_even_fee != on_simulate.break_even_fee
    followed = advice.with_booking_terms(**work.project.simulated.booking_terms).beside_walk_ins
    assert followed.break_even_fee == on_simulate.break_even_fee
    assert "held for each for 45 minutes" in break_even_sentence(followed, "EUR")


def test_a_fee_that_few_would_pay_is_called_into_doubt(advice):
    terms = replace(advice.beside_walk_ins.terms, usual_bill=20.0)
    assert steep_fee_sentence(replace(terms, fee=2.0)) == ""
    assert "the fee is 50% of a usual bill" in steep_fee_sentence(replace(terms, fee=10.0))
