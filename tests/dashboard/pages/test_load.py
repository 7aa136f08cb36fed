"""The site's load on Data, and the facts of its grid connection."""

import html
from dataclasses import replace

from dashboard.state.site_table import cells, enter_cell, table_rows
from dashboard.state.workspace import Workspace
from dashboard.words.load import months_counted
from pricing_core.demand import MonthPeak
from tests.dashboard.pages.test_pages import ALERT, _restore_main, opened, text_of  # noqa: F401
from tests.dashboard.pages.test_site_facts import HUB, VILLAGE, typed

FIELDS = {"Peak charge (per kW and month)": "20", "Power limit (kW)": "700", "Peak on your bills (kW)": "600"}


def facts(work):
    settings = work.project.settings
    return settings.peak_charge, settings.power_limit, settings.billed_peak


def test_the_facts_of_power_correct_the_load_and_stay_with_their_site():
    work = Workspace.with_sample()
    app = opened(work, "data")
    assert "drew about 558 kW. This is an estimate" in html.unescape(text_of(app))
    for label, text in FIELDS.items():
        shown = typed(app, label, text)
    assert ALERT not in shown
    assert "drew 600 kW" in shown and "multiplied by 1.07" in shown
    app.sidebar.selectbox("Site").set_value(VILLAGE).run()
    assert facts(work) == (0, None, None)
    app.sidebar.selectbox("Site").set_value(HUB).run()
    assert facts(work) == (20, 700, 600)
    work.open_project(work.project)
    assert "drew 600 kW" in text_of(opened(work, "data"))


def test_the_table_of_sites_takes_a_default_charge_and_one_sites_limit():
    work = Workspace.with_sample()
    defaults, hub, other, _ = table_rows(work)
    enter_cell(work, defaults, "peak_charge", "12,5")
    enter_cell(work, other, "power_limit", "1,200")
    assert facts(work) == (12.5, None, None)
    assert [cells(work, row)["power_limit"] for row in (hub, other)] == [None, "1200"]
    assert opened(work, "data").text_input("Peak charge (per kW and month)").placeholder == "12.5 (default)"


def test_the_months_for_the_bills_are_named_exactly():
    power = Workspace.with_sample().project.demand.power

    def named(*months):
        return months_counted(replace(power, months=tuple(MonthPeak(f"2025-{m:02}", 9, 30, True) for m in months)))

    assert named(3) == "March 2025"
    assert named(1, 6, 9) == "January 2025, June 2025 and September 2025"
    assert named(1, 2, 4, 5, 6) == "January 2025 to June 2025 (without March 2025)"


def test_fit_gives_the_monthly_peaks_as_the_bills_correct_them(cli):
    found = cli("fit", "sample", "--site", "Village", "--billed-peak", 50)
    peaks_kw = [month["peak_kw"] for month in found["monthly_peaks"] if month["counted"]]
    assert round(sum(peaks_kw) / len(peaks_kw), 3) == round(found["peak_kw"], 3) == 50
