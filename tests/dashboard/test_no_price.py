"""With no price, nothing that the operator reads may depend on the price that stands in for it."""

import re
import sys

import pandas as pd
import pytest

from dashboard.cli import main
from dashboard.state.workspace import EXPLORATION, Workspace
from pricing_core import Filters, Settings, advise, fit_demand, plan_trial, read_sessions, sample_path
from pricing_core.sessions import load
from tests.dashboard.pages.test_pages import finish, finished_report, opened, simulated, slides_on

STAND_IN = 77_777.0  # so large that any amount resting on it has five digits or more
AN_AMOUNT = re.compile(r"(?<![\w.#-])(\d{1,3}(,\d{3}){2,}|\d{2,3},\d{3}|[2-9]\d{4}|\d{6,})(?! days)")


@pytest.fixture
def export(tmp_path, monkeypatch):
    monkeypatch.setattr("pricing_core.site.model._ASSUMED_PRICE_PER_KWH", STAND_IN)
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    rows = pd.read_csv(sample_path()).drop(columns=["Cost", "Currency"])
    rows[~rows["Site"].str.startswith("Motorway")].to_csv(tmp_path / "export.csv", index=False)
    return tmp_path / "export.csv"


def amounts_in(text):
    return [text[max(found.start() - 50, 0) : found.end() + 20] for found in AN_AMOUNT.finditer(text)][:4]


def read(app):
    assert not app.exception
    texts = [element.proto.body for element in app.get("html") if "<style>" not in element.proto.body]
    texts += [frame.value.to_csv() for frame in app.dataframe]
    texts += [str(widget.value) for widget in (*app.text_input, *app.number_input)]
    return " ".join([*texts, *(" ".join(slider.options) for slider in app.select_slider)])


@pytest.mark.slow
def test_no_page_shows_it(export):
    work = Workspace.with_sample()
    work.open_files((load(export),))
    simulated(work).explore()
    finish(work, EXPLORATION)
    work.view |= {"Your question": "Vary a setting", "Vary": "price_cap"}
    pages = ("data", "demand", "timeslots", "simulate", "advice", "whatif", "report")
    assert not finished_report(work).waiting
    assert not {page: found for page in pages if (found := amounts_in(read(opened(work, page))))}
    assert not amounts_in(slides_on(opened(work, "report")))


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "fit",
        "simulate --days 3",
        "sweep --vary chargers=2,3 --days 3",
        "backtest",
        "sites",
        "trial",
        "trial --all-sites",
    ],
)
def test_no_command_prints_it(export, capsys, command):
    name, *flags = command.split()
    assert main([name, str(export), *flags]) == 0
    assert not amounts_in("".join(capsys.readouterr()))


def test_costs_and_limits_move_no_percent(export):
    demand = fit_demand(read_sessions(export).select(Filters(site="Retail")))
    plain, costed = Settings(), Settings(energy_cost=60_000, price_cap=70_000)
    assert plan_trial(demand, plain, 8).schedule == plan_trial(demand, costed, 8).schedule
    gains = [advise(demand, each, bookings=False).options for each in (plain, costed)]
    assert len({options["live"].percent_over(options["today"]).mean for options in gains}) == 1
