import json
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from benchmarks.network_trial import halves
from benchmarks.priced_sites import Site, export
from dashboard.state.workspace import Workspace
from pricing_core import load_project
from pricing_core.studies import TaskRunner, rank_sites

QUICK = ("--days", 5, "--policies", "flat")


def test_the_archive_holds_the_schedule_as_calendars_and_tariffs(cli, tmp_path):
    dates = ("--weeks", 12, "--start", "2027-03-01", "--together", "Retail", "Village")
    plan = cli("trial", "sample", "--all-sites", *QUICK, *dates, "--out", tmp_path / "plan.zip")
    schedule = pd.DataFrame(plan["schedule"])
    assert plan["weeks"] == 12 and len(schedule) == 3 * 84 and plan["measurable"] and 0 < plan["margin"] < 3
    assert plan["at_stake"] > plan["cost"] > 0 and "is expected to add" in plan["answer"]
    hub, retail, village = (schedule.pivot(index="site", columns="date", values="percent") > 0).to_numpy()
    assert (retail == village).all() and (hub != retail).all()
    with zipfile.ZipFile(tmp_path / "plan.zip") as folder:
        keys = ["site", "date", "price"]
        assert pd.read_csv(folder.open("calendars.csv"))[keys].equals(schedule[keys])
        tariffs = [json.load(folder.open(name)) for name in folder.namelist() if name.endswith(".json")]
    assert len({tariff["id"] for tariff in tariffs}) == 3
    first = tariffs[0]["elements"][0]
    assert (first["restrictions"]["start_date"], first["price_components"][0]["price"]) == (
        "2027-03-01",
        schedule["price"][0],
    )


def test_groups_are_saved_and_bad_requests_name_their_cause(cli, tmp_path):
    cli("fit", "sample", "--together", "Retail", "Village", "--out", tmp_path / "project.json")
    together = load_project(tmp_path / "project.json").fit_options.together
    assert together == (("Retail Park (synthetic)", "Village Green (synthetic)"),)
    assert "sessions themselves" in cli("trial", tmp_path / "project.json", "--all-sites", fails=True)
    assert "two sites or more" in cli("trial", "sample", "--all-sites", "--together", "Retail", fails=True)
    assert "Nowhere" in cli("trial", "sample", "--all-sites", "--together", "Retail", "Nowhere", fails=True)
    assert "one site or for all" in cli("trial", "sample", "--all-sites", "--site", "Retail", fails=True)


def test_the_sites_table_says_what_each_site_rests_on(cli, tmp_path):
    rng = np.random.default_rng(0)
    prices = halves(["Busy", "Quiet"], rng).apply(lambda days: (0.6 * days / days.mean()).round(2), axis=1)
    sites = [
        Site(prices.loc[name].to_numpy(), drivers=count).sessions(rng, name)
        for name, count in (("Busy", 90), ("Quiet", 5))
    ]
    (tmp_path / "export.csv").write_text(export(pd.concat(sites)))
    found = cli("sites", tmp_path / "export.csv", *QUICK, "--out", tmp_path / "sites.csv")
    overall, table = found["price_sensitivity"], pd.read_csv(tmp_path / "sites.csv", index_col="Site")
    assert overall["measured"] and overall["low"] < 10 < overall["high"] and "a trial at 2 sites" in found["answer"]
    assert table["Measured on"]["Quiet"] == "All the sites"
    assert cli("fit", tmp_path / "export.csv", "--site", "Quiet")["price_sensitivity"]["rests_on"] == "network"


def script():
    import streamlit as st

    from dashboard.parts.network_trial import show_network_trial
    from dashboard.report.ocpi import Issuer

    show_network_trial(st.session_state["work"], st.session_state["network"], Issuer())


@pytest.mark.slow
def test_one_button_shows_the_plan(monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # AppTest would leave its script there
    app, work = AppTest.from_function(script, default_timeout=120), Workspace.with_sample()
    project = work.project
    app.session_state["work"] = work
    app.session_state["network"] = rank_sites(TaskRunner(), project, work.log)
    app.run().button[0].click().run().number_input[0].set_value(10).run()
    text = " ".join(element.proto.body for element in app.get("html"))
    assert not app.exception and "For 10 weeks" in text and "at 1 site " in text and "of profit" in text
    assert app.dataframe[0].value.shape == (1, 12)
