import html
import json
import re

import pandas as pd
import pytest

from dashboard.answers.scenarios import comparison_answer, shown_scenarios
from dashboard.cli import main
from dashboard.parts.scenario_editor import EDITOR
from dashboard.report.deck import DEFAULT
from dashboard.state.jobs import cancel_all
from dashboard.state.scenarios import COMPARISON, add_scenario
from dashboard.state.workspace import EXPLORATION, Workspace
from dashboard.words.accounts import accounts_table
from pricing_core import Band, Fees, Project, Settings, read_sessions
from pricing_core.project import Question, Scenario
from pricing_core.studies import TaskRunner, compare_scenarios
from tests import sites
from tests.dashboard.pages.test_pages import ALERT, _restore_main, click, finish, opened, text_of  # noqa: F401


@pytest.fixture
def work(retail):
    work = Workspace(Project(demand=retail, settings=Settings(energy_cost=0.34, policies=("flat",))), None)
    work.view[EDITOR] = True
    work.explore()
    finish(work, EXPLORATION)
    yield work
    cancel_all()


def table_of(work):
    table = finish(work, COMPARISON).value.answer.table
    return table.set_index(table.columns[0])


def test_the_page_opens_on_today_and_the_advice_with_the_figures_of_the_advice_page(work):
    opened(work, "whatif")
    accounts = accounts_table(work.advice_so_far()).set_index("A year (EUR)")
    table = table_of(work)
    assert list(table) == ["Today", "The advised prices"]
    for line in ("Revenue", "Profit"):
        assert list(table.loc[f"{line} (EUR)"]) == [f"{amount:,.0f}" for amount in accounts.loc[line]]


def test_nothing_on_the_page_changes_the_facts_or_starts_the_advice_again(work):
    facts, exploration = work.project.settings, work.jobs[EXPLORATION]
    app = click(opened(work, "whatif"), "10% dearer")
    app.text_input("scenario:energy_cost:10% dearer").set_value("0,32").run()
    app.text_input("scenario:per_session:10% dearer").set_value("0,5").run()
    assert work.project.scenarios[-1].changes == {"energy_cost": (0.32,), "own_fees": Fees(per_session=0.5)}
    assert table_of(work)["10% dearer"].iloc[0] == "0.539, with 0.50 a session"
    app.text_input("scenario:energy_cost:10% dearer").set_value("").run()
    assert work.project.scenarios[-1].changed == ("own_fees",)
    assert (work.project.settings, work.jobs[EXPLORATION]) == (facts, exploration)


def test_a_tariff_that_shows_an_error_cannot_be_saved(work):
    app = click(opened(work, "whatif"), "My own tariff")
    before = work.project.scenarios

    def save(*bands):
        draft = work.view["bands:draft"]
        table = pd.DataFrame(bands, columns=draft.first_table.columns)
        work.view["bands:draft"] = draft._replace(first_table=table, number=draft.number + 1)
        return click(app, "Save these bands")  # which arrives together with the edit

    assert "No band covers" in text_of(save(("all", 0, 20, "0,6")))
    assert work.project.scenarios == before
    assert next(button for button in app.button if button.label == "Save these bands").disabled
    click(app, "Start from today")
    assert ALERT not in text_of(save(("all", 0, 20, "0,6"), ("all", 20, 24, "0.5")))
    assert work.project.scenarios[-1].changes == {"own_tariff": (Band(0, 20, 0.6), Band(20, 24, 0.5))}


def test_no_scenario_is_replaced_and_a_deleted_one_comes_back(work):
    first = Scenario("Rent").with_settings(fixed_cost=1.0)
    for scenario in (first, first.with_settings(fixed_cost=2.0), Scenario("Note")):
        add_scenario(work, scenario)
    assert [each.name for each in shown_scenarios(work.project)] == ["Rent", "Rent (2)", "Note"]
    saved = work.project.scenarios
    assert len(saved) == 4
    app = opened(work, "whatif")
    assert "is called “Rent” already" in html.unescape(
        text_of(app.text_input("scenario:name:Note").set_value("Rent").run())
    )
    click(app, "Delete it")
    assert work.project.scenarios == saved[:-1]
    click(app, "Undo")
    assert work.project.scenarios == saved


def test_a_sweeps_values_may_have_decimal_commas(work):
    work.view |= {"Your question": "Vary a setting", "values:0:demand_scale": "0,5, 1,5"}
    app = opened(work, "whatif")
    next(box for box in app.checkbox if box.label == "Put it in the report").check().run()
    assert set(work.project.slides) == {*DEFAULT, Question("sweep", ("demand-scale=0.5, 1.5",))}


def test_without_a_price_the_comparison_is_in_percent(tmp_path):
    sites.Site(40, 2).run(60).sessions.drop(columns="Amount (EUR)", errors="ignore").to_csv(tmp_path / "a.csv")
    project = Project(demand=None, settings=Settings(policies=("flat",))).fitted_to(read_sessions(tmp_path / "a.csv"))
    scenarios = (Scenario("Charger", more_chargers=1), Scenario("Dearer", price_change_percent=10.0))
    found = comparison_answer(compare_scenarios(TaskRunner(), project.source, project.settings, scenarios))
    table = found.table.set_index(found.table.columns[0])
    assert table.loc["Prices", "Dearer"] == "+10% on today's"
    assert re.fullmatch(r"\+\d+\.\d%", table.loc["Change in revenue", "Charger"])
    assert not any("Profit" in label or "Revenue" in label for label in table.index)
    assert found.chart.to_dict()


def test_a_scenarios_tariff_is_exported_by_its_name(retail, tmp_path, capsys):
    dearer = Scenario("Dearer", price_change_percent=10.0).with_settings(own_fees=Fees(per_session=0.5))
    settings = Settings(vat=0.0, policies=("flat",))
    Project(demand=retail, settings=settings, scenarios=(dearer,)).save(tmp_path / "project.json")
    command = ["tariff", str(tmp_path / "project.json"), "--out", str(tmp_path / "tariff.json"), "--scenario"]
    assert main([*command, "Dearer"]) == 0
    elements = json.loads((tmp_path / "tariff.json").read_text())["elements"]
    parts = {part["type"]: part["price"] for element in elements for part in element["price_components"]}
    assert parts == {"ENERGY": 0.539, "FLAT": 0.5}
    assert "not the advice" in capsys.readouterr().out
