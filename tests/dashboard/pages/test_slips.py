"""Slips that are easily made in a hurry are understood or pointed out."""

from dashboard.state.workspace import Workspace
from dashboard.words.amounts import parse_amount
from dashboard.words.network import odd_prices_sentence
from pricing_core.project import Place
from pricing_core.sessions import Upload
from pricing_core.studies import TaskRunner, rank_sites
from tests.networks import rows_of
from tests.sites import Site


def unpriced_sites():
    tables = [rows_of(name, Site(12, 2), 56, seed) for seed, name in enumerate("ABC")]
    lines = [
        table.drop(columns="Amount (EUR)").to_csv(index=False, header=place == 0) for place, table in enumerate(tables)
    ]
    work = Workspace.with_sample()
    work.open_files((Upload("sites.csv", "".join(lines).encode()),))
    return work


def test_a_sum_of_money_with_one_mark_is_in_thousands():
    assert [parse_amount(text, is_a_sum=True) for text in ("80,000", "1.500", "12,50")] == [80_000, 1_500, 12.5]


def test_the_first_currency_holds_at_all_sites_and_a_second_replaces_none():
    work = unpriced_sites()
    work.pick_site("A")
    work.set(currency="GBP")
    work.pick_site("B")
    assert work.project.settings.currency == "GBP"
    work.set(currency="EUR")
    for site in "AC":
        work.pick_site(site)
        assert work.project.settings.currency == "GBP"


def test_a_price_in_pence_is_pointed_out():
    work = unpriced_sites()
    for site, price in {"A": 0.35, "B": 35.0, "C": 0.45}.items():
        work.enter(Place(site, "rapid"), price=price)
    network = rank_sites(TaskRunner(), work.project, work.log)
    assert odd_prices_sentence(network).startswith("Check the price at B, which")
