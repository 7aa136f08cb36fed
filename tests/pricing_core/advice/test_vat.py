"""What is advised, and what is said, while the VAT rate is not known."""

from dataclasses import replace

import pytest

from dashboard.words.accounts import accounts_sentence
from dashboard.words.verdict import verdict
from pricing_core import Settings, advise, fit_demand
from pricing_core.price_effects import Sensitivity
from tests.networks import export, rows_of, saved
from tests.sites import Site

QUICK = ("--days", 2, "--policies", "flat")


def advised(demand, **settings):
    return advise(demand, Settings(**settings), bookings=False)


@pytest.fixture(scope="module")
def history():
    return Site(60, 8, price=0.4).run(56)


@pytest.fixture(scope="module")
def net_history(history):
    return history._replace(sessions=history.sessions.rename(columns={"Amount (EUR)": "Net amount (EUR)"}))


@pytest.fixture(scope="module")
def net(net_history):
    return fit_demand(net_history.log())


@pytest.fixture(scope="module")
def too_dear(history):
    demand = fit_demand(history.log())
    found = Sensitivity(True, 30, 28, 32, "Measured.", demand.price_per_kwh)
    return replace(demand, prices=replace(demand.prices, sensitivity=found))


@pytest.mark.parametrize("gross", [{}, {"going_rate": 0.5}, {"price": 0.5}, {"price_floor": 0.45}, {"price_cap": 0.35}])
def test_net_amounts_with_no_rate_are_answered_with_a_question(net, gross):
    advice = advised(net, energy_cost=0.25, **gross)
    words = verdict(advice)
    assert (advice.action, advice.to_post, advice.at_stake, advice.price_assumed) == ("ask", "today", None, False)
    assert words.headline == "Enter the VAT rate, or 0 if there is none."
    assert "0.40 per kWh before VAT" in words.charge
    assert advice.warnings[0].flag == "--vat"
    assert "allow for VAT" not in accounts_sentence(advice)


def test_a_net_price_is_not_compared_with_the_going_rate(net):
    assert advised(net, going_rate=0.5).sensitivity == advised(net).sensitivity


@pytest.mark.parametrize(("vat", "drivers_pay"), [(0, 0.4), (25, 0.5)])
def test_any_rate_is_an_answer(net, vat, drivers_pay):
    advice = advised(net, energy_cost=0.25, going_rate=0.5, vat=vat)
    assert advice.action != "ask"
    assert advice.tariff("today").max() == pytest.approx(drivers_pay)


def test_no_cut_is_advised_until_the_rate_is_known(too_dear):
    unknown, known = advised(too_dear, energy_cost=0.05), advised(too_dear, energy_cost=0.05, vat=0)
    assert (known.action, known.tariff(known.to_post).max() < 0.4) == ("set", True)
    assert (unknown.action, unknown.to_post) == ("keep", "today")
    assert "a cut is not safe while the VAT rate is unknown" in verdict(unknown).headline


def test_both_are_asked_for_where_a_cut_needs_both(too_dear):
    assert "the energy cost and the VAT rate" in verdict(advised(too_dear)).sentences[-1]


def test_going_back_to_a_lower_price_is_a_cut(cli, tmp_path):
    site = Site(150, 12, sensitivity=25)
    rows = rows_of("A", site, 168, prices=[0.6] * 84 + [0.8] * 84), rows_of("B", replace(site, willing=100), 168, 1)
    flags = [saved(tmp_path, export(*rows)), "--site", "A", "--energy-cost", 0.05]
    advice = cli("simulate", *flags, *QUICK)["advice"]
    assert (advice["action"], advice["reason"]) == ("keep", "vat unknown")
    assert "Enter the VAT rate" in cli("review", *flags)["answer"]
    assert cli("review", *flags, "--vat", 0)["review"]["go_back"]


@pytest.mark.parametrize(
    ("entered", "note"),
    [
        ({}, "Profit does not yet allow for VAT and fixed costs, which have not been entered."),
        ({"vat": 0}, "Profit does not yet allow for fixed costs, which have not been entered."),
        ({"fixed_cost": 100}, "Profit does not yet allow for VAT, which has not been entered."),
        ({"vat": 19, "fixed_cost": 100}, None),
    ],
)
def test_beside_a_profit_stands_what_has_not_been_entered(retail, entered, note):
    advice = advised(retail, energy_cost=0.22, **entered)
    for text in (verdict(advice).gain, accounts_sentence(advice)):
        assert text.endswith(note) if note else "entered" not in text


def test_sites_says_what_its_profits_leave_out(cli):
    found = cli("sites", "sample", "--energy-cost", 0.3, "--fixed-cost", 100)
    assert "Profit does not yet allow for VAT, which has not been entered." in found["answer"]


def test_sites_asks_for_the_rate_and_not_for_a_price(cli, tmp_path, net_history):
    found = cli("sites", saved(tmp_path, export(net_history.sessions)), "--going-rate", 0.5, *QUICK)
    assert [(site["action"], site["reason"]) for site in found["sites"]] == [("ask", "net amounts")]
    assert found["answer"].startswith("Enter the VAT rate at the one site")
