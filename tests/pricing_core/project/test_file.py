import json
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pricing_core import (
    Closure,
    InputError,
    Project,
    Settings,
    advise,
    load_project,
    read_sessions,
    sample_path,
    simulate,
)
from pricing_core.booked import build_problem
from pricing_core.project import FORMAT_VERSION, project_from_bytes
from tests.conftest import FIXTURES
from tests.networks import export, rows_of, trial_prices
from tests.sites import Site

VERSION_1 = FIXTURES / "project_v1.json"


def test_a_saved_project_gives_the_same_figures(retail, tmp_path):
    project = Project(demand=retail, settings=Settings(days=5, closures=[Closure(22, 2, 1)], policies=("flat", "mcts")))
    project.save(tmp_path / "work.json")
    opened = load_project(tmp_path / "work.json")
    assert opened == project
    assert simulate(opened.source, opened.settings).log().equals(simulate(retail, project.settings).log())


def values_in(node, path=()):
    """Every plain value of a JSON tree, by its path."""
    if not isinstance(node, dict | list):
        return {path: node}
    children = node.items() if isinstance(node, dict) else enumerate(node)
    return {where: value for key, child in children for where, value in values_in(child, (*path, key)).items()}


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_format_opens_whole(version):
    path = VERSION_1.with_name(f"project_v{version}.json")
    saved = json.loads(path.read_bytes())
    assert saved.pop("format_version") == version
    project = load_project(path)
    opened = json.loads(project.to_bytes())
    # A scenario now holds only its changes, which must give back all the settings that it held.
    for scenario, as_json in zip(project.scenarios, opened["scenarios"], strict=True):
        whole = replace(project, settings=scenario.applied_to(project.settings, project.demand))
        as_json["settings"] = json.loads(whole.to_bytes())["settings"]
    # An entry of the costs that names a site is now that site's record.
    for entry in [entry for entry in saved.get("costs", []) if entry.get("site")]:
        saved["costs"].remove(entry)
        saved[entry["site"]] = entry["entered"]
        opened[entry["site"]] = next(each["entered"] for each in opened["records"] if each["place"][0] == entry["site"])
    # The what-ifs of the report are now among its slides.
    opened["picked"] = [slide for slide in opened["slides"] or () if isinstance(slide, dict)]
    now = values_in(opened)
    not_given = {("objective", "auto"): None, ("flex_minutes", -1000): 0, ("price_sensitivity", 10.2): None}
    for where, value in values_in(saved).items():
        if where[-1] == "trend_per_month" or (where[-1], value) in [("use_measured", True), ("site", None)]:
            continue  # these said nothing that any figure rests on
        expected = not_given[where[-1], value] if (where[-1], value) in list(not_given) else value
        assert now[where] == expected, where


@pytest.mark.parametrize(
    ("saved", "expected"),
    [
        ({"objective": "auto", "flex_minutes": -1000, "price_sensitivity": 10.2, "use_measured": True}, Settings()),
        ({"objective": "revenue", "flex_minutes": 0}, Settings(objective="revenue", flex_minutes=0)),
        ({"price_sensitivity": 10.2, "use_measured": False}, Settings(price_sensitivity=10.2)),
        ({"price_sensitivity": 20.0, "use_measured": True}, Settings(price_sensitivity=20)),
        ({"price_sensitivity": 8.6, "use_measured": True}, Settings()),  # 8.6 is the one that was measured
        ({"price_sensitivity": 8.6, "use_measured": False}, Settings(price_sensitivity=8.6)),
    ],
)
def test_what_an_old_project_left_unset_opens_as_none(saved, expected):
    project = project_from_bytes(in_format_3(settings=saved, scenarios=[{"name": "Same", "settings": saved}]))
    assert project.settings == project.scenarios[0].applied_to(project.settings, project.demand) == expected


def test_a_format_1_fit_that_was_saved_again_in_format_4_opens():
    body = json.loads(VERSION_1.read_bytes()) | {"format_version": 4}
    body["demand"] |= {"prices": None, "identity": ""}
    memory = {"prices": None, "last_day": "2026-06-21", "amounts": None, "vat_percent": None}
    body["records"] = [{"place": [body["demand"]["name"], "all"], "latest": memory}]
    project = project_from_bytes(json.dumps(body).encode())
    assert project.demand == load_project(VERSION_1).demand
    assert project.records[0].latest.prices.present is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_project_that_an_editor_saved_in_another_encoding_opens(encoding):
    assert project_from_bytes(VERSION_1.read_text().encode(encoding)) == load_project(VERSION_1)


def test_format_1_is_a_site_with_one_kind_of_day_and_no_queue():
    project = load_project(VERSION_1)
    today = advise(project.source, bookings=False).options["today"]
    assert (project.demand.week, today.waited_share) == ((), 0)
    assert today.served == pytest.approx(project.demand.sessions_per_day, rel=0.03)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b'"format_version":1', b'"format_version":99', "newer"),
        (b'"days":20', b'"days":-1', "days must be"),
        (b"}", b"", "damaged"),
        (b'"demand":', b'"other":', "lacks a part"),
    ],
)
def test_unusable_projects_name_the_cause(old, new, cause):
    with pytest.raises(InputError, match=cause):
        project_from_bytes(VERSION_1.read_bytes().replace(old, new))


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.randoms(), st.none() | st.floats() | st.integers() | st.text(max_size=4) | st.lists(st.integers(), max_size=2)
)
@pytest.mark.slow
def test_any_changed_value_gives_a_project_or_an_input_error(rng, value):
    node = body = json.loads(VERSION_1.with_name(f"project_v{rng.randint(1, FORMAT_VERSION)}.json").read_bytes())
    while True:
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (isinstance(node[key], dict | list) and node[key]) or rng.random() < 0.1:
            break
        node = node[key]
    node[key] = value
    try:
        project = project_from_bytes(json.dumps(body).encode())
        problem = build_problem(project.source, project.settings)
    except InputError:
        return
    assert 0 <= problem.grid.relative_error < 1


def test_the_flags_in_a_format_1_warning_are_taken_out():
    old = b'"warnings":["Demand rose. Fit the recent dates (--from).","Daily counts vary."]},"settings"'
    demand = project_from_bytes(VERSION_1.read_bytes().replace(b'"warnings":[]},"settings"', old)).demand
    assert demand.doubts == ("Demand rose. Fit the recent dates.",)


def in_format_3(**fields):
    return json.dumps(json.loads((FIXTURES / "project_v3.json").read_bytes()) | fields).encode()


def test_format_3s_costs_stay_with_their_sites(sample):
    costs = [
        {"site": None, "currency": "EUR", "entered": {"energy_cost": [0.21], "price": 0.9}},
        {"site": "Retail Park (synthetic)", "currency": "EUR", "entered": {"energy_cost": [0.31], "price": 0.52}},
        {"site": "Motorway Hub (synthetic)", "currency": "EUR", "entered": {"energy_cost": [0.34]}},
    ]
    project = project_from_bytes(in_format_3(costs=costs))
    retail = project.at_site(sample, "Retail")
    village = project_from_bytes(retail.to_bytes()).at_site(sample, "Village")
    entered = [(each.settings.energy_cost, each.settings.price) for each in (retail, village)]
    assert entered == [((0.31,), 0.52), ((0.21,), None)]
    assert village.at_site(sample, "Motorway").settings == project.settings


def test_format_3s_price_for_all_sites_holds_where_the_export_shows_none():
    costs = [{"site": None, "currency": None, "entered": {"price": 0.9}}]
    saved_again = project_from_bytes(in_format_3(costs=costs)).to_bytes()
    log = read_sessions(export(rows_of("A", Site(20, 2), 28)))
    unpriced = replace(log, sessions=log.sessions.assign(cost=float("nan"), price_per_kwh=float("nan")))
    assert project_from_bytes(saved_again).at_site(unpriced, "A").settings.price == 0.9


def test_format_3s_calendar_comes_to_an_end():
    prices = trial_prices(12)
    dates = [str(day.date()) for day in pd.date_range("2026-01-05", periods=85)]
    history = [*zip(dates[:-1:7], prices[::7], strict=True), (dates[-1], 0.6)]
    project = project_from_bytes(in_format_3(fit_options={"price_history": history}, filters={}, earlier=None))
    log = read_sessions(export(rows_of("A", Site(40, 4), 126, prices=[*prices, *[0.8] * 42])))
    assert project.fitted_to(log).demand.price_per_kwh == 0.8


def test_scenarios_that_release_1_3_saved_at_two_sites_keep_their_changes():
    project = load_project(FIXTURES / "scenarios_at_two_sites_v4.json")
    assert [(each.name, each.changes) for each in project.scenarios] == [("Busy", {"demand_scale": 2.0})]
    hub = project.at_site(read_sessions(sample_path()), "Motorway Hub (synthetic)")
    seven, mine = hub.scenarios
    assert (seven.prices, seven.changes) == ("best", {"chargers": 7})
    assert (mine.prices, [str(band) for band in mine.changes["own_tariff"]]) == ("own", ["0-24=0.7"])
    assert (project.settings.energy_cost, hub.settings.energy_cost) == ((0.2,), (0.3,))
