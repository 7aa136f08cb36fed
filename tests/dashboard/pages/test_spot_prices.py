"""Market prices on Data and on the command line."""

import html

import pytest

from dashboard.parts.opening import open_uploads
from dashboard.state.energy_costs import take_energy_costs, waiting
from dashboard.state.workspace import Workspace
from pricing_core import load_project, sample_path
from pricing_core.sessions import Upload, load
from tests.dashboard.pages.test_pages import _restore_main, click, opened, text_of  # noqa: F401
from tests.pricing_core.test_spot_prices import table

VILLAGE = "Village Green (synthetic)"
TWO_MARKETS = table("Time (UTC),North (EUR/MWh),South (EUR/MWh)", lambda t, p: f"{t:%Y-%m-%d %H:%M},{p},80")


def prices_in(currency):
    return table(f"time,price ({currency}/MWh)", lambda t, _: f"{t:%Y-%m-%d %H:%M},80")


def test_data_asks_for_the_market_and_the_zone_and_the_prices_stay_at_their_site():
    work = Workspace.with_sample()
    site = work.project.name
    app = opened(work, "data")
    app.file_uploader[1].set_value(("prices.csv", TWO_MARKETS, "text/csv")).run()
    assert work.project.settings.spot_prices is None
    app.selectbox("Market").select("South (EUR/MWh)").run()
    app.selectbox("The site's time zone").select("Europe/Berlin").run()
    assert "their mean was 0.0800 EUR per kWh" in html.unescape(text_of(app))
    work.pick_site(VILLAGE)
    assert work.project.settings.spot_prices is None
    work.pick_site(site)
    work.open_files((load(sample_path()),))
    assert work.project.settings.spot_prices.market == "South (EUR/MWh)"
    click(app.run(), "Remove the market prices")
    assert work.project.settings.spot_prices is None


def test_an_export_among_the_market_prices_is_named_and_a_question_goes_with_the_next_export():
    work = Workspace.with_sample()
    export = load(sample_path())
    work.attempt(lambda: take_energy_costs(work, export))
    assert "looks like a list of charging sessions" in work.error and "upload at the top" in work.error
    assert waiting(work) is None
    take_energy_costs(work, Upload("prices.csv", TWO_MARKETS))
    assert waiting(work).markets
    open_uploads(work, (export,))
    assert waiting(work) is None


def test_prices_beside_the_export_are_taken_and_another_currency_is_refused():
    work = Workspace.with_sample()
    open_uploads(work, (Upload("prices.csv", prices_in("EUR")), load(sample_path())))
    before = work.project
    assert before.settings.spot_prices.mean_per_kwh == 0.08
    assert "leave out grid fees" in text_of(opened(work, "data"))
    work.attempt(lambda: open_uploads(work, (Upload("prices.csv", prices_in("PLN")),)))
    assert "are in PLN, but the site bills in EUR" in work.error
    assert work.project == before


@pytest.fixture
def files(tmp_path):
    (tmp_path / "two.csv").write_bytes(TWO_MARKETS)
    (tmp_path / "polish.csv").write_bytes(prices_in("PLN"))
    return tmp_path


def test_the_flags_choose_a_market_and_the_project_keeps_it(cli, files):
    saved, two = files / "project.json", ("--spot-prices", files / "two.csv")
    assert "North (EUR/MWh); South (EUR/MWh)" in cli("fit", "sample", *two, fails=True)
    assert "--timezone" in cli("fit", "sample", *two, "--spot-column", "south", fails=True)
    cli("fit", "sample", *two, "--spot-column", "south", "--timezone", "Europe/Berlin", "--out", saved)
    assert load_project(saved).settings.spot_prices.mean_per_kwh == 0.08
    flat = cli("review", saved, "--spot-prices", "none", "--energy-cost", 0.34)["review"]
    assert cli("review", saved, "--energy-cost", 0.26)["review"]["yearly_gain"] == pytest.approx(flat["yearly_gain"])
    assert "in PLN" in cli("review", saved, "--spot-prices", files / "polish.csv", fails=True)
    assert "--spot-prices" in cli("review", saved, "--energy-cost", files / "polish.csv", fails=True)
