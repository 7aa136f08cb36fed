"""Sites that share a name, such as the branches of a supermarket, and are told apart by their ids."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.notices import OfSites, Remark
from pricing_core.sessions.intervals import SLACK_MIN
from pricing_core.sessions.neighbours import WIDEST_M, points_m
from pricing_core.sessions.quantities import labels
from pricing_core.sessions.spelling import spelling_key
from pricing_core.sessions.statements import other_address

_RARE_OVERLAP = 0.02  # the share of stays at one connector that overlap through errors in the clock
_LISTED = 6


class _Location(NamedTuple):
    """What the rows with one name and one id say of their place."""

    id: str
    rows: pd.Index
    chargers: set[str]
    address: str
    zone: str
    point_m: np.ndarray
    first: pd.Timestamp
    last: pd.Timestamp


def _commonest(cells: pd.Series) -> str:
    named = cells[cells != ""].dropna()
    return str(named.mode().iloc[0]) if len(named) else ""


def _location(rows: pd.DataFrame) -> _Location:
    return _Location(
        id=max(rows["site_id"].unique(), key=len),
        rows=rows.index,
        chargers={spelling_key(name) for name in rows["charger"].unique() if name},
        address=_commonest(pd.Series(labels(rows["address"].fillna("")))) if "address" in rows else "",
        zone=_commonest(rows["zone"]),
        point_m=points_m(rows[["latitude", "longitude"]].median().to_frame().T)[0],
        first=rows["start"].min(),
        last=rows["start"].max(),
    )


def _ids_are_of_sites(rows: pd.DataFrame) -> bool:
    """Some systems give each charger a location id of its own. Then no id has two chargers, or two cars at once."""
    rows = rows[~rows["station_id"] & (rows["duration_min"] > 0)]
    if (rows["charger"] != "").any():
        return bool(rows[rows["charger"] != ""].groupby("id_key", observed=True)["charger"].nunique().max() > 1)
    stays = rows.drop_duplicates(["id_key", "start"]).sort_values("start")
    outlets = stays.groupby(["id_key", "connector"], observed=True)
    since_last_min = outlets["start"].diff().dt.total_seconds() / 60
    return bool((since_last_min < outlets["duration_min"].shift() - SLACK_MIN).mean() > _RARE_OVERLAP)


def _are_two_sites(one: _Location, other: _Location, ids_are_of_sites: bool) -> bool:
    far_apart = np.linalg.norm(one.point_m - other.point_m) > WIDEST_M
    other_zone = one.zone and other.zone and one.zone != other.zone
    if far_apart or other_zone or other_address(one.address, other.address):
        return True
    same_address = bool(one.address and other.address)
    in_use_together = one.first < other.last and other.first < one.last
    if not in_use_together and (same_address or one.chargers & other.chargers):
        return False  # the site was given a new id
    if same_address and len(one.chargers) == len(other.chargers) == 1:
        return False
    return ids_are_of_sites


def _sites_among(locations: list[_Location], ids_are_of_sites: bool) -> list[list[_Location]]:
    sites: list[list[_Location]] = []
    for location in sorted(locations, key=lambda location: location.id):
        for site in sites:
            if not any(_are_two_sites(location, other, ids_are_of_sites) for other in site):
                site.append(location)
                break
        else:
            sites.append([location])
    return sites


def _names_for(name: str, sites: list[list[_Location]]) -> list[str]:
    """With their addresses if those tell them apart, and otherwise with their ids."""
    marks = [site[0].address for site in sites]
    if not all(marks) or len(set(map(spelling_key, marks))) < len(marks):
        marks = [site[0].id for site in sites]
    return [f"{name} ({mark})" for mark in marks]


def _with_keys(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a name and an id. One without an id takes its charger's, if that has only one."""
    rows = rows[rows["site"] != ""]
    rows = rows.assign(site_id=labels(rows["site_id"].fillna("")), station_id=rows["station_id"].eq(True))
    if (rows["site_id"] == "").any():
        ids = rows["site_id"].where(rows["site_id"] != "")
        by_charger = ids.groupby([rows["site"], rows["charger"]], observed=True)
        rows["site_id"] = ids.fillna(by_charger.transform("first").where(by_charger.transform("nunique") == 1))
        rows = rows.dropna(subset="site_id")
    return rows.assign(name_key=rows["site"].map(spelling_key), id_key=rows["site_id"].map(spelling_key))


def part_namesakes(rows: pd.DataFrame) -> list[str]:
    """Rename the sites in `rows` that share a name and have ids of their own. Returns what to say."""
    if "site_id" not in rows:
        return []
    known = _with_keys(rows)
    shared = known[known.groupby("name_key", observed=True)["id_key"].transform("nunique") > 1]
    if shared.empty:
        return []
    ids_are_of_sites = _ids_are_of_sites(known)
    names = rows["site"].to_numpy(object, copy=True)
    parted: list[str] = []
    doubted: list[str] = []
    for _, namesakes in shared.groupby("name_key", observed=True):
        name = _commonest(namesakes["site"])
        locations = [_location(own) for _, own in namesakes.groupby("id_key", observed=True)]
        sites = _sites_among(locations, ids_are_of_sites)
        if len(sites) > 1:
            for own_name, site in zip(_names_for(name, sites), sites, strict=True):
                parted.append(own_name)
                names[np.concatenate([location.rows for location in site])] = own_name
        elif not (ids_are_of_sites or namesakes["station_id"].any()):
            placed = all(location.address or np.isfinite(location.point_m).all() for location in locations)
            if not placed:
                doubted.append(name)
    rows["site"] = pd.Categorical(pd.array(names, "str"))
    return _notices(parted, doubted)


def _notices(parted: list[str], doubted: list[str]) -> list[str]:
    said: list[str] = []
    if parted:
        text = (
            f"{len(parted):,} sites share a name with another but have ids of their own, so they are kept apart under "
            f"names such as these: {'; '.join(parted[:_LISTED])}."
        )
        said.append(Remark(text, "--merge-sites NAME NAME"))
    if doubted:
        text = (
            f"Each charger has a site id of its own at {'; '.join(doubted[:_LISTED])}. Chargers under one name are "
            "read as one site. If they stand at different places, choose the column of ids for the site."
        )
        question = OfSites(text, "--column site=NAME")
        question.sites = frozenset(doubted)
        said.append(question)
    return said
