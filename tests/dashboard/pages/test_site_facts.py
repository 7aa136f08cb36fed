"""The site's tariff, prices and costs on Data, and the sidebar's switch."""

import html
import re
from dataclasses import replace

import numpy as np
import pytest

from dashboard.state.workspace import Workspace
from dashboard.words.todays_site import tariff_parts, tariff_remarks
from pricing_core import Band, Settings, fit_demand, read_sessions
from pricing_core.sessions import Upload, load
from pricing_core.site import Site
from tests import sites
from tests.conftest import SHARED, skip_unless
from tests.dashboard.pages.test_pages import ALERT, _restore_main, click, opened, text_of  # noqa: F401

GOING_RATE, ENERGY = "Going rate (per kWh)", "Energy cost (per kWh)"
HUB, VILLAGE = "Motorway Hub (synthetic)", "Village Green (synthetic)"


def typed(app, label, text):
    return html.unescape(text_of(app.text_input(label).set_value(text).run()))


def test_a_decimal_comma_is_taken_and_an_amount_in_doubt_is_refused():
    work = Workspace.with_sample()
    app = opened(work, "data")
    for label, text in ((GOING_RATE, "0,79"), (ENERGY, "0,31"), ("Minimum", "1,5")):
        assert ALERT not in typed(app, label, text)
    before = work.project
    assert (before.settings.going_rate, before.settings.energy_cost) == (0.79, (0.31,))
    assert before.fit_options.fees.minimum == 1.5
    assert "Type 1234 if you mean thousands" in typed(app, GOING_RATE, "1,234")
    assert "VAT (%) must be from 0 to 100" in typed(app, "VAT (%)", "120")
    assert work.project == before
    assert app.text_input(GOING_RATE).value == "0.79"
    typed(app, "Fixed cost (a month)", "1,234")  # a sum has no third decimal
    assert work.project.settings.fixed_cost == 1234


def test_an_empty_field_shows_the_default_and_the_sidebar_switches_site():
    work = Workspace.with_sample()
    work.set(energy_cost=None)
    work.set_defaults(energy_cost=(0.28,))
    app = opened(work, "data")
    assert (app.text_input(ENERGY).value, app.text_input(ENERGY).placeholder) == ("", "0.28 (default)")
    typed(app, ENERGY, "0.4")
    opened(work, "timeslots").sidebar.selectbox("Site").set_value(VILLAGE).run()
    assert (work.project.name, work.project.settings.energy_cost) == (VILLAGE, (0.28,))
    assert app.run().text_input(ENERGY).value == ""
    assert app.sidebar.selectbox("Site").set_value(HUB).run().text_input(ENERGY).value == "0.4"
    typed(app, ENERGY, "")
    assert work.project.settings.energy_cost == (0.28,)


def test_prices_and_costs_can_be_edited_without_the_export():
    work = Workspace.with_sample()
    work.set(going_rate=0.71)
    work.open_project(work.project)
    app = opened(work, "data")
    assert work.log is None and app.text_input(GOING_RATE).value == "0.71"
    assert "0.59 EUR" in typed(app, ENERGY, "0.37")
    typed(app, "Price cap", "0,9")
    assert (work.project.settings.energy_cost, work.project.settings.price_cap) == ((0.37,), 0.9)


def test_what_if_values_among_the_facts_are_shown_and_can_be_taken_off():
    work = Workspace.with_sample()
    facts = work.project.settings
    assert "not for the site as it is" not in text_of(opened(work, "data"))
    tried = replace(facts, demand_scale=4.0, chargers=8, own_tariff=(Band(0, 24, 0.7),), flat_price=0.65)
    work.open_project(replace(work.project, settings=tried))
    app = opened(work, "data")
    for words in ("4 times today's demand", "8 chargers in place of today's 6", "0-24=0.7", "(0.65)"):
        assert words in html.unescape(text_of(app))
    assert "not for the site as it is" not in text_of(click(app, "Take them off"))
    assert work.project.settings == facts


def test_energy_costs_by_hour_are_read_from_a_file():
    work = Workspace.with_sample()
    costs = [0.2] * 7 + [0.35] * 17
    table = "hour,cost\n" + "".join(f"{hour},{cost}\n" for hour, cost in enumerate(costs))
    app = opened(work, "data")
    app.file_uploader[1].set_value(("costs.csv", table.encode(), "text/csv")).run()
    assert list(work.project.settings.energy_cost) == costs
    assert app.text_input(ENERGY).value.split() == list(map(str, costs))


def site_billed(bill, settings=None):
    table = sites.Site(30, 4).run(60).sessions
    table["Amount (EUR)"] = bill(table["Energy (kWh)"], table["Start"].dt.hour).round(2)
    log = read_sessions(Upload("site.csv", table.to_csv(index=False).encode()))
    return Site(fit_demand(log), settings or Settings())


def test_a_tariff_is_shown_with_its_hours_and_its_fees():
    site = site_billed(lambda kwh, hour: np.where(hour.between(16, 19), 0.75, 0.6) * kwh)
    assert tariff_parts(site) == [("16:00 to 20:00", "0.75 EUR", "per kWh"), ("20:00 to 16:00", "0.60 EUR", "per kWh")]
    site = site_billed(lambda kwh, hour: np.maximum(0.6 * kwh + 1.5, 12), Settings(price=0.65))
    assert [part.amount for part in tariff_parts(site)] == ["0.65 EUR", "1.50 EUR", "12.00 EUR"]


@pytest.mark.parametrize(
    ("file", "vat", "parts", "remark"),
    [
        (
            "price-changes/hawaii_rapid.csv",
            None,
            ["09:00 to 17:00 0.49 USD", "17:00 to 22:00 0.57 USD", "22:00 to 09:00 0.54 USD"],
            "On average",
        ),
        ("wrong-exports/tiers.csv", None, ["0.79 EUR per kWh at CA-1", "0.59 EUR per kWh at CA-2 and CA-3"], "^$"),
        ("wrong-exports/by-the-minute.csv", None, ["0.45 EUR a minute"], "On average"),
        ("wrong-exports/net-amounts.csv", None, ["0.40 EUR per kWh"], "without VAT"),
        ("wrong-exports/net-amounts.csv", 19.0, ["0.476 EUR per kWh"], "include VAT"),
    ],
)
def test_the_tariffs_of_known_exports(file, vat, parts, remark):
    skip_unless((SHARED / file).exists(), "the export is not in ../shared")
    site = Site(fit_demand(read_sessions(load(SHARED / file))), Settings(vat=vat))
    for shown, expected in zip(tariff_parts(site), parts, strict=True):
        assert expected in " ".join(shown)
    assert re.search(remark, tariff_remarks(site))
