import html
from dataclasses import replace

import pytest

from dashboard.answers import answer
from dashboard.answers.advice import accounts
from dashboard.parts.scenario_editor import EDITOR
from dashboard.state.workspace import EXPLORATION, Workspace
from pricing_core import Project, Settings, advise
from pricing_core.project import Question
from pricing_core.studies import TaskRunner
from tests.dashboard.pages.test_pages import _restore_main, click, finish, opened, text_of  # noqa: F401
from tests.dashboard.pages.test_whatif import table_of

STUDY = Question("power-limit")


def workspace(demand, **facts):
    work = Workspace(Project(demand=demand, settings=Settings(energy_cost=0.25, policies=("flat",), **facts)), None)
    work.explore()
    finish(work, EXPLORATION)
    return work


def asked(demand, **facts):
    return answer(STUDY, TaskRunner(), Project(demand=demand, settings=Settings(**facts)), None)


def test_a_scenario_changes_or_lifts_the_limit_and_leaves_the_facts(village):
    work = workspace(village, power_limit=60.0)
    work.view[EDITOR] = True
    facts = work.project.settings
    app = click(opened(work, "whatif"), "One more charger")
    app.text_input("scenario:power_limit:One more charger").set_value("40").run()
    app.text_input("scenario:peak_charge:One more charger").set_value("12,5").run()
    column = table_of(work)["One more charger"]
    assert (
        column["Other changes"] == "1 charger more; a peak charge of 12.5 EUR per kW and month; a power limit of 40 kW"
    )
    slowed = float(column["Average stay (minutes)"])
    app.checkbox("scenario:lifted:One more charger").check().run()
    column = table_of(work)["One more charger"]
    assert column["Other changes"].endswith("; no power limit")
    assert float(column["Average stay (minutes)"]) < slowed
    app.checkbox("scenario:lifted:One more charger").uncheck().run()
    assert work.project.scenarios[-1].changed == ("peak_charge",)
    assert work.project.settings == facts


def test_the_best_limit_keeps_stays_short_and_becomes_a_scenario_with_its_figures(village):
    work = workspace(village, peak_charge=20.0)
    work.view["Your question"] = "Power limit"
    work.ask(STUDY)
    found = finish(work, STUDY).value
    stay = found.table["Average stay (minutes)"]
    gentle = found.table[stay < 1.1 * stay.iloc[-1]]
    best = gentle.loc[gentle["Profit a year (EUR)"].idxmax()]
    assert best["Profit a year (EUR)"] < found.table["Profit a year (EUR)"].max()
    assert found.message.startswith(f"A power limit of {best['Power limit']} would add ")
    assert "only if drivers keep coming" in found.detail
    assert found.chart.to_dict()
    app = click(opened(work, "whatif"), "Add the best as a scenario")
    assert "is among the scenarios" in html.unescape(text_of(app))
    column = table_of(work)[f"A limit of {best['Power limit']}"]
    assert column["Profit (EUR)"] == f"{best['Profit a year (EUR)']:,.0f}".replace("-", "−")
    assert column["Change in profit (EUR)"] == f"{best['Change from today (EUR)']:+,.0f}"


def test_without_a_peak_charge_a_cap_cannot_pay(village):
    found = asked(village, energy_cost=0.25)
    assert "cannot pay without a peak charge" in found.message
    assert found.scenario is None


def test_a_fit_without_power_says_that_it_needs_an_export(village):
    assert asked(replace(village, power=None), energy_cost=0.25).detail.startswith("It is worked out from an export")


@pytest.mark.parametrize(
    ("facts", "missing"), [({}, "the energy cost"), ({"price": 0.0, "energy_cost": 0.25}, "today's price")]
)
def test_the_study_says_what_is_missing(village, facts, missing):
    found = asked(village, **facts)
    assert found.message.endswith(f"which needs {missing}.")
    assert found.table is None


def test_a_limit_is_one_click_away_and_a_scenario_loses_a_name_that_would_mislead(village):
    work = workspace(village, peak_charge=20.0)
    work.view[EDITOR] = True
    app = opened(work, "whatif")
    app.radio("scenario:prices:The advised prices").set_value("today").run()
    click(app, "A power limit")
    renamed, limited = work.project.scenarios
    assert (renamed.name, renamed.prices) == ("My scenario", "today")
    assert limited.changes["power_limit"] == pytest.approx(0.8 * village.power.peak_kw, rel=0.05)


def test_the_whole_bill_is_the_sum_of_the_two_lines_of_the_accounts(village):
    found = accounts(advise(village, Settings(energy_cost=0.25, peak_charge=20.0), bookings=False))
    today = found.table.set_index("A year (EUR)")["Today"]
    assert f"whole electricity bill is {today['Energy'] + today['Peak charge']:,.0f} EUR" in found.detail
