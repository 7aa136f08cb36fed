"""Each site keeps its own clock, and two sites with one name stay two."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from dashboard.parts.opening import open_uploads
from dashboard.state.workspace import Workspace
from pricing_core import Filters, ReadOptions, read_sessions
from pricing_core.project import NO_FLAGS, site_inputs
from pricing_core.sessions import Upload
from pricing_core.studies.site_fits import NetworkSites
from tests.pricing_core.sessions.exports import BASE, T, assert_true_to, csv, doubts, read

AT_THE_MILL = T.site == "Mill Lane"
ZONES = T.site.map({"Mill Lane": "America/New_York", "Ferry Road": "America/Los_Angeles"})
BEHIND_UTC = pd.to_timedelta(np.where(AT_THE_MILL, 4, 7), "h")  # in September


def in_utc(mark="Z", ahead_h=0):
    shift = BEHIND_UTC + pd.Timedelta(hours=ahead_h)
    return {side: (BASE[side] + shift).dt.strftime(f"%Y-%m-%dT%H:%M:%S{mark}") for side in ("Start", "End")}


def assert_local(log, site, zone):
    own = log.select(Filters(site=site))
    assert own.sessions["start"].tolist() == T.start[T.site == site].tolist()
    assert (own.timezone, own.needs_timezone) == (zone, False)
    assert "UTC" not in " ".join(text for text in own.warnings if "OCPI" not in text)


def assert_both_local(log):
    assert_local(log, "Mill Lane", "America/New_York")
    assert_local(log, "Ferry Road", "America/Los_Angeles")


@pytest.mark.parametrize(
    "columns",
    [
        {**in_utc(), "Time zone": ZONES},
        {**in_utc("+02:00", 2), "Time zone": ZONES},
        {**in_utc(), "Time zone": ZONES.where(T.index % 3 == 0)},
        {**in_utc(), "User time zone": "Asia/Tokyo", "Zeitzone": ZONES},
        {**in_utc(""), "Time zone": "UTC", "Site time zone": ZONES},
        {**in_utc(), "tz": np.where(AT_THE_MILL, "EDT", "PDT")},
        {"Time zone": ZONES},
    ],
)
def test_each_site_is_on_its_own_clock(columns):
    log = read(BASE | columns)
    assert_both_local(log)
    assert log.timezone is None
    zones = {name: part().timezone for name, (_, part) in log.split(log.groups()).items()}
    assert zones == dict(zip(T.site, ZONES, strict=True))


def test_one_given_zone_does_not_move_sites_that_have_their_own():
    rows = pd.DataFrame(BASE | in_utc() | {"Time zone": ZONES})
    files = [Upload(site, csv(own)) for site, own in rows.groupby("Site")]
    log = read_sessions(files, ReadOptions(timezone="America/New_York"))
    assert_both_local(log)
    assert "only for sites that have none" in doubts(log)


def test_a_site_without_a_zone_does_not_borrow_one():
    columns = BASE | in_utc() | {"Time zone": ZONES.where(AT_THE_MILL)}
    log = read(columns)
    assert_local(log, "Mill Lane", "America/New_York")
    assert log.select(Filters(site="Ferry Road")).needs_timezone
    assert "no known time zone for Ferry Road" in " ".join(log.warnings)
    assert_both_local(read(columns, timezone="America/Los_Angeles"))


def test_one_site_in_two_zones_is_doubted():
    assert "several time zones" in doubts(read(BASE | in_utc() | {"Site": "Everywhere", "Time zone": ZONES}))


def test_every_route_fits_the_same_demand_as_from_local_times():
    bills = {"Cost": (T.kwh * np.where(T.start.dt.hour >= 16, 0.75, 0.5)).round(2)}
    upload = Upload("export", csv(BASE | bills | in_utc() | {"Time zone": ZONES}))
    local = read(BASE | bills)
    work = Workspace.with_sample()
    open_uploads(work, (upload,))
    project = work.project
    network = NetworkSites(project, read_sessions(upload), NO_FLAGS)
    for site in local.sites():
        expected = site_inputs(project, local.select(Filters(site=site))).fit()
        work.refit(filters=Filters(site=site))
        for demand in (network.fit(site).demand, work.project.demand):
            np.testing.assert_equal(asdict(demand), asdict(expected))


def test_a_stay_across_a_clock_change_follows_its_own_zone():
    times = {"Start": "2025-03-30 00:30", "End": "2025-03-30 03:30"}
    log = read({"Site": ["Leeds", "Boston"], **times, "Time zone": ["Europe/London", "America/New_York"]})
    assert log.sessions["duration_min"].tolist() == [120, 180]


def cdrs(location_key="cdr_location", end_key="end_date_time", **location):
    times = in_utc("")
    places = pd.DataFrame({"name": T.site, "evse_uid": T.charger, **location}).to_dict("records")
    records = [
        {"start_date_time": start, end_key: end, location_key: place, "total_energy": kwh}
        for start, end, place, kwh in zip(times["Start"], times["End"], places, T.kwh, strict=True)
    ]
    return json.dumps(records).encode()


def test_ocpi_times_are_in_utc_without_a_z():
    assert read(cdrs()).needs_timezone
    assert_local(read(cdrs(), timezone="America/New_York"), "Mill Lane", "America/New_York")
    assert_both_local(read(cdrs("location", "stop_date_time", time_zone=ZONES)))
    assert not read(cdrs(), clock="local").is_utc


def test_other_files_with_such_headers_are_local():
    assert not read({"start_date_time": T.start, "end_date_time": T.end, "total_energy": T.kwh}).is_utc


ONE_NAME = BASE | {"Site": "Supermarket"}
ADDRESSES = T.site + " 1"


@pytest.mark.parametrize(
    ("columns", "marks"),
    [
        ({"Site ID": T.site_no}, {"801", "802"}),
        ({"Standortnummer": T.site_no}, {"801", "802"}),
        ({"Location ID": T.site_no, "Address": ADDRESSES}, set(ADDRESSES)),
        ({"Site ID": T.site_no.where(T.index % 7 > 0).astype("Int64")}, {"801", "802"}),
        ({"Site ID": T.site_no, "Charger": ""}, {"801", "802"}),
        ({"Site ID": T.charger + 500, "Address": ADDRESSES}, set(ADDRESSES)),
    ],
)
def test_sites_with_one_name_and_their_own_ids_are_two(columns, marks):
    log = read(ONE_NAME | columns)
    assert_true_to(log, "site")
    assert set(log.sites()) == {f"Supermarket ({mark})" for mark in marks}
    assert len({log.select(Filters(site=site)).identity() for site in log.sites()}) == 2


@pytest.mark.parametrize(
    "columns",
    [
        {"Site ID": T.charger + 500},
        {"Location ID": T.charger + 500, "Address": ADDRESSES},
        {"Site ID": T.charger + 500, "Charger": ""},
        {"Station ID": T.charger // 2},
        {"Site ID": T.site_no + 100 * (T.start > "2024-09-19")},
        {"Site ID": T.site_no.astype(str).where(T.index % 2 == 0, "0" + T.site_no.astype(str))},
        {"Hub ID": T.driver % 2 + 1},
    ],
)
def test_ids_of_chargers_and_ids_that_change_part_no_site(columns):
    assert set(read(BASE | columns).sites()) == set(T.site)


def test_sites_with_one_name_that_both_have_a_charger_1_are_two():
    assert_true_to(read(ONE_NAME | {"Site ID": T.site_no, "Charger": T.unit}), "site")


def test_sites_with_one_name_can_be_merged_again():
    names = ("Supermarket (801)", "Supermarket (802)")
    assert list(read(ONE_NAME | {"Site ID": T.site_no}, merge_sites=(names,)).sites()) == ["Supermarket"]


def test_the_shared_exports(real_files, cli):
    folder = real_files.with_name("wrong-exports")
    seen = cli("inspect", folder / "times-without-z.json.gz", "--timezone", "Europe/Berlin")
    assert seen["first_start_local"].endswith("07:17:47")
    seen = cli("inspect", folder / "two-time-zones.csv", "--site", "Hill Street")
    assert seen["first_start_local"].endswith("08:12:38")
    assert len(cli("inspect", folder / "one-name-two-places.json.gz")["sites"]) == 2
