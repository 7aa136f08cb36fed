import datetime
import json
import re
import sys

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from dashboard.charts.demand import price_history
from dashboard.state.workspace import Workspace


def test_the_calendar_and_the_tariff_give_the_schedule(cli, tmp_path):
    command = ("trial", "sample", "--site", "Retail", "--weeks", 5, "--start", "2027-02-15", "--vat", 25, "--out")
    plan = cli(*command, tmp_path / "plan.csv")
    assert (plan["weeks"], len(plan["schedule"])) == (5, 35) and plan["margin"] > 0 and plan["cost"] > 0
    assert pd.read_csv(tmp_path / "plan.csv")[["date", "price"]].to_dict("records") == plan["schedule"]

    cli(*command, tmp_path / "plan.json")
    elements = json.loads((tmp_path / "plan.json").read_text())["elements"]

    def charged(date):
        """The first element that applies. OCPI counts start_date in, and end_date out."""
        for element in elements:
            limits = element.get("restrictions", {})
            if limits.get("start_date", "") <= date < limits.get("end_date", "9"):
                (part,) = element["price_components"]
                return round(part["price"] * (1 + part["vat"] / 100), 4)
        return None

    assert [charged(day["date"]) for day in plan["schedule"]] == [day["price"] for day in plan["schedule"]]
    assert charged("2027-02-14") == charged("2027-03-22") == 0.49


def test_bad_trials_name_their_cause(cli):
    assert "real site" in cli("trial", "published", fails=True)
    assert "not a date" in cli("trial", "sample", "--start", "soon", fails=True)
    assert ".csv or .json" in cli("trial", "sample", "--out", "plan.pdf", fails=True)


def test_the_chart_is_valid_and_shows_both_prices(hub):
    spec = price_history(hub, "EUR").to_dict(validate=True)
    assert {row["price"] for rows in spec["datasets"].values() for row in rows} == {0.47, 0.59}


def script():
    import streamlit as st

    from dashboard.parts.sensitivity import show_sensitivity

    show_sensitivity(st.session_state["work"])


@pytest.fixture
def app(monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # AppTest would leave its script there
    app = AppTest.from_function(script, default_timeout=120)
    app.session_state["work"] = Workspace.with_sample()
    return app.run()


def text_of(app):
    assert not app.exception
    return " ".join(element.proto.body for element in app.get("html"))


def buttons(app, label):
    return [button for button in app.button if button.label.startswith(label)]


def test_the_operator_overrules_the_measurement_and_takes_it_back(app):
    assert "Measured from the change" in text_of(app) and not buttons(app, "Use the")
    (shown,) = re.findall(r"would lose ([\d.]+)% of drivers", text_of(app))
    assert app.text_input[0].value == shown
    assert "would lose 20% of drivers" in text_of(app.text_input[0].set_value("20").run())
    assert "Measured from the change" in text_of(buttons(app, "Use the")[0].click().run())


def test_typed_prices_and_the_trials_dates_take_effect(app):
    work = app.session_state["work"]
    app.text_input[1].set_value("March=cheap").run()
    assert "past price" in work.error and "Measured from" in text_of(app)
    assert "never changed" in text_of(app.text_input[1].set_value("2026-01-01=0.5").run())
    assert "can serve several of your sites" in text_of(app) and not app.date_input
    app.toggle[0].set_value(True).run()
    app.number_input(key="trial:weeks").set_value(12).run()
    app.date_input[0].set_value(datetime.date(2027, 5, 3)).run()
    assert "For 12 weeks from 3 May 2027, charge 0.43 in some weeks and 0.57 EUR" in text_of(app)
