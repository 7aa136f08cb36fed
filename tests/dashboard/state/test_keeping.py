"""Nothing that was entered is lost: not to another export, another site, a correction or a bad file."""

import json
from dataclasses import replace

import pandas as pd
import pytest

from dashboard.parts.opening import open_uploads, reread
from dashboard.state import autosave
from dashboard.state.workspace import Workspace
from pricing_core import InputError, ReadOptions, load_project
from pricing_core.project import Place
from pricing_core.sessions import Upload
from tests.conftest import ROOT
from tests.dashboard.pages.test_pages import _restore_main, click, text_of  # noqa: F401
from tests.dashboard.pages.test_pages import opened as page
from tests.networks import AMOUNT, export, rows_of
from tests.sites import MONDAY, Site

A, B = Place("A", "rapid"), Place("B", "rapid")
ROWS = pd.concat([rows_of("A", Site(16, 4), 56), rows_of("B", Site(10, 3, price=0.45), 56, 1)])
TYPED = {
    "A": {"price": 0.7, "going_rate": 0.66, "energy_cost": (0.31,), "vat": 20.0, "price_cap": 0.9},
    "B": {"price": 0.5, "going_rate": 0.55, "energy_cost": (0.27,), "vat": 5.0, "price_cap": 0.8},
}


def weeks(first, last, name="export.csv", rows=ROWS):
    week = (rows["Start"] - MONDAY).dt.days // 7 + 1
    return export(rows[week.between(first, last)], name=name)


def load(work, *uploads):
    work.attempt(lambda: open_uploads(work, uploads))
    assert (work.error, work.unread) == (None, None)
    return work


def with_entries(upload):
    work = load(Workspace.with_sample(), upload)
    for site in "BA":
        work.pick_site(site)
        work.attempt(lambda site=site: work.set(**TYPED[site]))
    return work


def in_force(work, site):
    work.pick_site(site)
    return {name: getattr(work.project.settings, name) for name in TYPED[site]}


@pytest.mark.parametrize(
    "upload",
    [
        weeks(3, 6),
        weeks(3, 6, "renamed.csv"),
        weeks(1, 6, "longer.csv"),
        weeks(4, 5, "shorter.csv"),
        weeks(1, 2, "earlier.csv"),
        weeks(3, 8, "later, without prices.csv", ROWS.drop(columns=AMOUNT)),
    ],
    ids=lambda upload: upload.name,
)
def test_entries_belong_to_their_sites_whatever_the_exports_dates_or_name(upload):
    work = load(with_entries(weeks(3, 6)), upload)
    assert work.project.origin.name == upload.name
    assert {site: in_force(work, site) for site in "AB"} == TYPED
    assert len(autosave.recent()) == 1


def test_a_site_that_one_export_leaves_out_has_its_entries_in_the_next():
    work = load(with_entries(weeks(3, 6)), weeks(3, 6, "B.csv", ROWS[ROWS["Site"] == "B"]))
    assert in_force(work, "B") == TYPED["B"]
    assert in_force(load(work, weeks(3, 6)), "A") == TYPED["A"]


def test_a_typed_price_outlives_a_renamed_export_when_dates_are_chosen():
    work = with_entries(weeks(3, 6))
    work.refit(filters=replace(work.project.filters, last_day="2026-02-01"))
    load(work, weeks(3, 6, "renamed.csv"))
    assert (work.project.settings.price, work.project.filters.last_day) == (0.7, "2026-02-01")


def test_the_page_says_which_typed_prices_gave_way_to_a_later_export():
    work = load(with_entries(weeks(3, 6)), weeks(1, 8, "later.csv"))
    assert "replaces the one that you typed: 0.5 at B; 0.7 at A." in text_of(page(work, "data"))
    assert {site: in_force(work, site) for site in "AB"} == {site: TYPED[site] | {"price": None} for site in "AB"}


def test_dates_that_an_earlier_export_does_not_reach_give_way_and_the_page_says_so():
    work = with_entries(weeks(3, 6))
    work.refit(filters=replace(work.project.filters, first_day="2026-01-26"))
    load(work, weeks(1, 2, "earlier.csv"))
    assert (work.project.filters.first_day, work.project.settings.price) == (None, 0.7)
    assert "the day that you chose: 2026-01-26 at A." in text_of(page(work, "data"))


def test_an_export_that_names_no_site_is_known_by_its_sessions():
    here, elsewhere = (ROWS[ROWS["Site"] == site].drop(columns="Site") for site in "AB")
    work = load(Workspace.with_sample(), weeks(3, 6, rows=here))
    work.set(**TYPED["A"])
    load(work, weeks(1, 6, "longer.csv", here))
    assert (work.project.settings.price, work.project.settings.energy_cost) == (0.7, (0.31,))
    load(work, weeks(1, 6, "other.csv", elsewhere))
    assert (work.project.settings.price, work.project.settings.energy_cost) == (None, (0.0,))
    assert "starts a new project" in text_of(page(work, "data"))


def test_starting_afresh_leaves_the_project_as_it_was_before_the_export():
    work = with_entries(weeks(3, 6))
    before = work.project
    load(work, weeks(7, 8, "later.csv"))
    work.attempt(work.start_afresh)
    assert work.project.settings.energy_cost == (0.0,)
    assert {saved.project for saved in autosave.recent()} == {before, work.project}


def test_an_amount_typed_at_a_second_site_never_replaces_the_firsts():
    work = with_entries(weeks(3, 6))
    assert {site: in_force(work, site) for site in "AB"} == TYPED
    assert set(work.defaults.values()) == {None}


def test_defaults_fill_only_empty_fields_and_a_typed_zero_is_not_empty():
    work = load(Workspace.with_sample(), weeks(3, 6))
    work.enter(B, energy_cost=0.27, session_cost=0.0)
    work.set_defaults(energy_cost=0.2, session_cost=0.1)
    assert (work.project.name, work.project.settings.energy_cost, work.entered(A)["energy_cost"]) == ("A", (0.2,), None)
    work.pick_site("B")
    assert (work.project.settings.energy_cost, work.project.settings.session_cost) == ((0.27,), 0)
    work.set(energy_cost=None)
    assert (work.project.settings.energy_cost, work.entered()["energy_cost"]) == ((0.2,), None)
    with pytest.raises(InputError, match="price cannot be entered as a default"):
        work.set_defaults(price=0.5)


def test_the_next_export_keeps_the_time_zone_and_merged_sites_beside_a_remembered_correction():
    rows = ROWS.assign(Other=8.0)
    work = load(Workspace.with_sample(), weeks(1, 4, rows=rows))
    options = ReadOptions(columns={"energy": "Other"}, timezone="Europe/Oslo", merge_sites=[("A", "B")])
    reread(work, options)
    work.set(energy_cost=0.31)
    load(work, weeks(5, 8, "later.csv", rows))
    assert (work.project.read_options, work.project.name) == (options, "A + B")
    assert work.project.settings.energy_cost == (0.31,)
    click(page(work, "data"), "Forget them")
    assert work.project.read_options == replace(options, columns=())


def test_an_export_in_another_layout_keeps_the_entries_and_the_time_zone():
    work = with_entries(weeks(3, 6, rows=ROWS.assign(Other=8.0)))
    work.refit(read_options=ReadOptions(columns={"energy": "Other"}, timezone="Europe/Oslo"))
    load(work, weeks(3, 6, "new layout.csv"))
    assert (work.project.read_options, in_force(work, "B")) == (ReadOptions(timezone="Europe/Oslo"), TYPED["B"])


def test_a_merged_site_keeps_its_entries_through_an_export_that_lacks_one_of_its_names():
    work = load(Workspace.with_sample(), weeks(1, 4))
    reread(work, ReadOptions(merge_sites=[("A", "B")]))
    work.set(energy_cost=0.31)
    load(work, weeks(5, 6, "A.csv", ROWS[ROWS["Site"] == "A"]))
    assert (work.project.name, work.project.settings.energy_cost) == ("A", (0.31,))
    work.set(energy_cost=0.33)
    load(work, weeks(1, 6))
    assert (work.project.name, work.project.settings.energy_cost) == ("A + B", (0.33,))


@pytest.mark.parametrize(
    ("first", "corrected"),
    [({}, {"energy": "Other"}), ({"site": ""}, {"site": "Site"})],
    ids=["the energy", "the site"],
)
def test_correcting_a_column_keeps_the_dates_and_the_costs(first, corrected):
    work = Workspace.with_sample()
    work.open_files((weeks(1, 6, rows=ROWS.assign(Other=8.0)),), ReadOptions(columns=first))
    work.set(energy_cost=0.31)
    work.refit(filters=replace(work.project.filters, first_day="2026-01-12", last_day="2026-02-01"))
    reread(work, ReadOptions(columns=corrected))
    demand = work.project.demand
    assert (demand.name, str(demand.first_day), str(demand.last_day)) == ("A", "2026-01-12", "2026-02-01")
    assert work.project.settings.energy_cost == (0.31,)


@pytest.mark.parametrize(
    "bad",
    [
        [Upload("empty.csv", b"")],
        [Upload("plan.csv", b"date,price\n2026-01-05,0.5\n2026-01-06,0.6\n")],
        [weeks(1, 4), Upload("plan.csv", b"date,price\n2026-01-05,0.5\n2026-01-06,dear\n")],
    ],
    ids=["an empty export", "a calendar without its export", "a bad calendar"],
)
def test_a_project_that_comes_with_a_bad_file_leaves_the_open_work_unchanged(bad):
    other = Upload("other.json", Workspace.with_sample().project.to_bytes())
    work = with_entries(weeks(3, 6))
    project, log, uploads, saved = work.project, work.log, work.uploads, autosave.recent()
    work.attempt(lambda: open_uploads(work, (other, *bad)))
    assert work.error or work.unread
    assert (work.project, work.log is log, work.uploads, autosave.recent()) == (project, True, uploads, saved)


def test_a_project_waits_while_the_operator_says_how_to_read_its_export():
    project = Upload("work.json", with_entries(weeks(3, 6)).project.to_bytes())
    work = Workspace.with_sample()
    upload = weeks(3, 6)
    work.open_files((project, upload), ReadOptions(columns={"start": "No such column"}))
    reread(work, ReadOptions())
    assert (work.unread, in_force(work, "B")) == (None, TYPED["B"])


@pytest.mark.parametrize("version", [3, 4])
def test_the_costs_that_an_old_project_shared_are_its_defaults(version):
    path = ROOT / "tests" / "fixtures" / f"project_v{version}.json"
    (shared,) = (entry["entered"] for entry in json.loads(path.read_bytes())["costs"] if not entry.get("site"))
    work = Workspace.with_sample()
    work.open_project(load_project(path))
    assert any(shared["energy_cost"])
    assert work.defaults["energy_cost"] == tuple(shared["energy_cost"])
    work.set(energy_cost=0.99)
    assert work.defaults["energy_cost"] == tuple(shared["energy_cost"])
