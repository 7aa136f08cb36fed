"""The time zone of each site. One export can span several, and every time of day is on its own site's clock."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.notices import Notice, OfSites
from pricing_core.sessions.calendar_words import ZONE_LABELS
from pricing_core.sessions.options import ReadOptions, zone_names
from pricing_core.sessions.quantities import labels

_STRAY = 0.05  # the share of a site's rows that may name another zone by mistake


def _zone_called(label: str) -> str:
    label = label.lower().replace("etc/utc", "utc")
    return ZONE_LABELS[label][0] if label in ZONE_LABELS else zone_names().get(label, "")


def zones_in(cells: pd.Series) -> pd.Categorical:
    """The zone that each cell names, or an empty text."""
    named = labels(cells)
    return pd.Categorical(pd.array([_zone_called(label) for label in named.categories], "str"))[named.codes]


def _named_by_site(rows: pd.DataFrame) -> dict[str, str]:
    """The zone that each site's rows name most often, or an empty text."""
    counts = rows[rows["start"].notna()].groupby(["site", "zone"], observed=True).size()
    pairs = counts.sort_values(kind="stable").index.tolist()
    return {site: "" for site, _ in pairs} | {site: zone for site, zone in pairs if zone}


def _for_rows(rows: pd.DataFrame, by_site: dict[str, str]) -> pd.Categorical:
    sites = rows["site"].cat
    return pd.Categorical(pd.array([by_site.get(site, "") for site in sites.categories], "str"))[sites.codes]


def _in_several_zones(rows: pd.DataFrame, own: dict[str, str]) -> list[str]:
    if len(set(rows["zone"].cat.categories) - {"", "UTC"}) < 2:
        return []
    said: list[str] = []
    for site, zones in rows["zone"][~rows["zone"].isin(["", "UTC"])].groupby(rows["site"], observed=True):
        if site in own and (zones != own[site]).mean() > _STRAY:
            text = (
                f"{site or 'The file'} has sessions in several time zones, and {own[site]} is used for all of them. "
                "It may be more than one site, so check the column for the site."
            )
            doubt = OfSites(text, "--column site=NAME")
            doubt.sites = frozenset([site])
            said.append(doubt)
    return said


def settle_zones(rows: pd.DataFrame, options: ReadOptions) -> list[str]:
    """Give all the rows of a site its zone, and move their starts to its clock. Returns what to say.

    The operator's zone corrects a file that names one zone for all. Among sites in different zones it cannot be right
    for all, so there it is for those that name none.
    """
    named = _named_by_site(rows)
    if options.clock == "auto" and "UTC" in named.values():
        labelled_utc = (_for_rows(rows, named) == "UTC") & rows["offset_s"].isna()
        rows.loc[labelled_utc, "offset_s"] = 0
        rows["is_utc"] |= labelled_utc

    own = {site: zone for site, zone in named.items() if zone not in ("", "UTC")}  # UTC is a file's clock
    if options.timezone and len(set(named.values())) == 1:
        own = {}
    said = _in_several_zones(rows, own)
    rows["zone"] = _for_rows(rows, dict.fromkeys(named, options.timezone or "") | own)

    for zone in set(rows["zone"].cat.categories) - {""}:
        moved = (rows["zone"] == zone) & rows["offset_s"].notna()
        offsets = rows["offset_s"][moved].to_numpy(np.int64).astype("timedelta64[s]")
        in_utc = (rows["written_start"][moved] - offsets).dt.tz_localize("UTC")
        rows.loc[moved, "start"] = in_utc.dt.tz_convert(zone).dt.tz_localize(None)

    if not options.timezone or set(own.values()) <= {options.timezone}:
        return said
    text = (
        f"The file gives its sites different time zones, so {options.timezone} is used only for sites that have none. "
        "To use it for all of them, choose no column for the time zone."
    )
    return [*said, Notice(text, "--column zone=")]


def zone_of(rows: pd.DataFrame, kept: np.ndarray) -> tuple[str | None, bool]:
    """The one zone of the kept rows, if they have one, and whether some are left in UTC for want of a zone."""
    zones = rows["zone"].take(kept)
    distinct = zones.unique().tolist()
    left_in_utc = bool(((zones == "") & rows["is_utc"].take(kept)).any())
    return (distinct[0] or None) if len(distinct) == 1 else None, left_in_utc
