"""Several names that are one site, and sites that only look so."""

import json

import numpy as np
import pandas as pd
import pytest

from pricing_core import Filters, InputError, Project, ReadOptions, read_sessions
from pricing_core.demand import suggest_chargers
from pricing_core.project import project_from_bytes
from pricing_core.sessions import Upload
from tests.pricing_core.sessions.exports import BASE, T, assert_true_to, csv, doubts, read

MILL, MIDDLE = T.site == "Mill Lane", T.start.dt.day == 18
COUNTS = sorted(T.site.value_counts())


def placed(names, north_m, **more):
    """The second site is 3 km from the first."""
    north = 48.20817 + (north_m + 3000 * ~MILL) / 111_195
    return BASE | {"Site": names, "Latitude": north.round(6), "Longitude": 16.37382} | more


UNITS = placed(T.site + " " + T.unit.astype(str), 6 * T.unit)


@pytest.mark.parametrize(
    ("usual", "other"), [("0002", "2"), ("0120", "120.0"), ("S-007", "S-7"), ("Mill Lane", "MILL LANE")]
)
def test_spellings_of_one_name_are_one_site(usual, other):
    names = pd.Series(usual, T.index).mask(MIDDLE, other).where(MILL, "20")
    log = read(BASE | {"Site": names, "Charger": ("00" + T.charger.astype(str)).mask(MIDDLE, T.charger)})
    assert_true_to(log, "site", "charger")
    assert log.merged_sites == {usual: tuple(sorted([usual, other]))}
    assert f"read as one site: {', '.join(sorted([usual, other]))}." in " ".join(log.warnings)
    assert log.select(Filters(site=other)).sites() == {usual: MILL.sum()}
    assert not doubts(log)


def test_zeros_may_be_lost_in_one_file_of_two():
    rows = pd.DataFrame(BASE | {"Site": T.site_no.astype(str)})
    files = [csv(rows[:60].assign(Site="0" + rows.Site)), csv(rows[60:])]
    assert set(read_sessions([Upload("", data) for data in files]).sites()) == {"0801", "0802"}


@pytest.mark.parametrize("names", [("1.1", "1.10"), ("2", "20"), ("01", "1")])
@pytest.mark.parametrize("chargers", [pytest.param(T.charger, marks=pytest.mark.slow), T.unit])
def test_codes_that_only_look_alike_stay_apart(names, chargers):
    columns = BASE | {"Site ID": np.where(MILL, *names), "Charger": chargers}
    del columns["Site"]
    assert sorted(read(columns, columns={"site": "Site ID"}).sites().values()) == COUNTS


@pytest.mark.parametrize(
    ("columns", "name"),
    [
        (UNITS, "Mill Lane"),
        (UNITS | {"Charger": 1}, "Mill Lane"),
        (UNITS | {"Charger": UNITS["Site"], "Site": ""}, "Mill Lane"),
        (placed("STADT / " + T.site + " LP" + T.unit.astype(str), 22 * T.unit), "STADT / Mill Lane"),
        (placed(T.site + T.unit.map({1: " - A", 2: " - B", 3: " - C"}), 0 * T.unit), "Mill Lane"),
        (
            placed(
                T.charger.map(dict(zip(sorted(set(T.charger)), ["Ås", "Bo", "Cy", "Di", "El", "Fa"], strict=True))),
                4 * T.unit,
            ),
            "Bo + Cy + Ås",
        ),
    ],
)
def test_units_side_by_side_are_one_site(columns, name):
    log = read(columns)
    assert sorted(log.sites().values()) == COUNTS
    assert suggest_chargers(log.select(Filters(site=name)).sessions) == 3
    assert all(unit in " ".join(log.warnings) for unit in set(columns["Site"]))
    assert not doubts(log)


@pytest.mark.parametrize(
    ("names", "metres"),
    [(("Aldi", "Shell"), 25), (("12 High Street", "15 High Street"), 20), (("Services 1", "Services 2"), 40)],
)
def test_two_sites_across_a_street_stay_apart(names, metres):
    log = read(placed(np.where(MILL, *names), (metres - 3000) * ~MILL))
    assert sorted(log.sites().values()) == COUNTS
    assert not log.warnings


def test_single_chargers_far_apart_or_at_a_towns_centre_stay_apart():
    assert len(read(placed(UNITS["Site"], 400 * T.unit)).sites()) == 6
    assert len(read(UNITS | {"Latitude": 48.21, "Longitude": 16.37}).sites()) == 6


def test_a_doubt_is_said_for_the_sites_that_it_concerns():
    log = read(placed(T.site.mask(MILL, T.unit.map({1: "Aldi", 2: "Bank", 3: "Café"})), 20 * T.unit * MILL))
    assert len(log.sites()) == 4
    assert "may be one site, by their names or positions: Aldi, Bank, Café." in doubts(log.select(Filters(site="Bank")))
    assert not doubts(log.select(Filters(site="Ferry")))
    assert "may be one site" in doubts(read(BASE | {"Site": UNITS["Site"]}))


def test_the_operator_merges_and_parts():
    assert set(read(UNITS, part_sites=["Mill Lane 3"]).sites()) == {"Mill Lane", "Mill Lane 3", "Ferry Road"}
    assert len(read(UNITS, part_sites=["mill lane"]).sites()) == 4
    both = read(BASE | {"Charger": T.unit}, merge_sites=[("Mill Lane", "Ferry Road")])
    assert both.sites() == {"Ferry Road + Mill Lane": len(T)}
    assert suggest_chargers(both.sessions) == 6
    assert "no site called 'Mil Lane'" in doubts(read(BASE, merge_sites=[("Mil Lane", "Ferry Road")]))
    with pytest.raises(InputError, match="two or more"):
        ReadOptions(merge_sites=[("Mill Lane",)])


def test_flags_are_saved_and_earlier_projects_keep_their_sites(cli, tmp_path):
    (export := tmp_path / "export.csv").write_bytes(csv(UNITS))
    shown = cli("inspect", export, "--part-site", "Mill Lane 3", "--merge-sites", "Mill Lane 3", "Ferry Road")
    assert sorted(map(len, shown["merged_sites"].values())) == [2, 4]
    assert len(cli("inspect", export, "--site-merging", "off")["sites"]) == 6

    options = ReadOptions(merge_sites=[("Mill Lane", "Ferry Road")])
    saved = Project(demand=None, read_options=options).fitted_to(read_sessions(export, options)).to_bytes()
    assert project_from_bytes(saved).read_options == options
    earlier = project_from_bytes(json.dumps(json.loads(saved) | {"format_version": 2, "read_options": {}}).encode())
    log = read_sessions(export, earlier.read_options)
    assert len(log.sites()) == 6
    assert "may be one site" in doubts(log)
