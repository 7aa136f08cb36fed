"""Rows that tell of a session again: a stop sent twice, a credit and its new bill, a resumed session, or one
that was cut at midnight.

They are found across all the files, from the session's id and from the fact that a connector holds one car at a time.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.notices import Notice, Remark
from pricing_core.sessions.credits import Joined, settle_credits
from pricing_core.sessions.fees import add_fee_rows
from pricing_core.sessions.intervals import SLACK_MIN
from pricing_core.sessions.statements import other_driver

_PLACE = ["site", "charger", "connector"]
_SOON_MIN, _LATE_MIN = 15, 240  # after which a session resumes: in any file, and in one that shows the habit
_SHOWS_ONE_CAR = 12  # sessions that never overlap, at a charger whose connectors are not named
_MOST_REPEATED = 0.5  # of an outlet's rows that start with another. More are a second port
_CLEARLY_TOO_FAST = 1.6  # times an outlet's top power


def _by_outlet(rows: pd.DataFrame, order: np.ndarray) -> pd.DataFrame:
    """The rows in `order`, which is that of their starts, outlet by outlet and with times in minutes."""
    outlet = np.zeros(len(rows), np.int64)
    for role in _PLACE:
        outlet = outlet * len(rows[role].cat.categories) + rows[role].cat.codes.to_numpy()
    outlet = pd.factorize(outlet)[0]
    order = order[np.argsort(outlet[order].astype(np.min_scalar_type(outlet.max())), kind="stable")]
    start = rows["start"].to_numpy()[order].view(np.int64) / 60
    columns = {"outlet": outlet[order], "start": start, "end": start + rows["duration_min"].to_numpy()[order]}
    columns |= {"named": ((rows["charger"] != "") | (rows["connector"] != "")).to_numpy()[order]}
    columns |= {name: rows[name].to_numpy()[order] for name in ("energy_kwh", "session")}
    return pd.DataFrame(columns, index=order, copy=False)


def _overlapping(stays: pd.DataFrame) -> pd.DataFrame:
    """Rows that start together at an outlet, or overlap under one id, and whether it otherwise holds `one_car`."""
    outlet, start, end, session = (stays[name].to_numpy() for name in ("outlet", "start", "end", "session"))
    overlaps = (np.diff(outlet) == 0) & (start[1:] < np.maximum(end[:-1] - SLACK_MIN, start[:-1] + 1e-3))
    alike = overlaps & ((np.diff(start) <= 1) | ((np.diff(session) == 0) & (session[1:] > 0)))
    counts = np.bincount(outlet)
    clashes = np.bincount(outlet[1:][overlaps & ~alike], minlength=len(counts))
    suspects = stays[np.r_[False, alike] | np.r_[alike, False]]
    one_car, proven = clashes < 0.03 * counts, (clashes < 0.005 * counts) & (counts >= _SHOWS_ONE_CAR)
    at = suspects["outlet"]
    proven &= np.bincount(at, minlength=len(counts)) <= np.maximum(_MOST_REPEATED * counts, 4)
    return suspects.assign(one_car=suspects["named"] & one_car[at], proven=proven[at])


def _repeats(rows: pd.DataFrame, stays: pd.DataFrame, why: np.ndarray) -> list[str]:
    """Of the rows for one stay, the one with most energy is kept, and of those the one that ends first."""
    if len(stays) < 2 or (suspects := _overlapping(stays)).empty:
        return []
    # Another car may have come between two rows of a session, if the outlet is a unit with two ports.
    stays = suspects.sort_values(["outlet", "start", "session"], kind="stable")
    before = stays.shift()
    same_id = (stays["session"] > 0) & (stays["session"] == before["session"])
    no_ids = (stays["session"] == 0) | (before["session"] == 0)
    lag, overlap = stays["start"] - before["start"], np.fmin(before["end"], stays["end"]) - stays["start"]
    same_end = (stays["end"] - before["end"]).abs() <= SLACK_MIN
    same_kwh = (stays["energy_kwh"] > 0) & ((stays["energy_kwh"] - before["energy_kwh"]).abs() < 0.002)
    again = same_id & ((lag == 0) | (stays["named"] & same_end & (2 * overlap > stays["end"] - stays["start"])))
    again |= (lag <= 1) & same_kwh & (stays["one_car"] | (same_end & (stays["named"] | (lag == 0))))
    one_socket = stays["proven"] | (rows["connector"] != "").to_numpy()[stays.index]
    # Where other chargers start at the same moment, a timer is at work, and a shared start is no evidence.
    site = rows["site"].cat.codes.to_numpy()[stays.index]
    by_a_timer = stays.groupby([site, stays["start"]])["outlet"].transform("nunique") > 1
    again |= (lag == 0) & no_ids & stays["one_car"] & one_socket & (overlap > SLACK_MIN) & ~by_a_timer
    again &= same_id | ~other_driver(rows, stays.index, np.roll(stays.index, 1))
    again &= stays["outlet"] == before["outlet"]
    if not again.any():
        return []
    versions = stays.assign(stay=(~again).cumsum(), cost=rows["cost"], row=stays.index)
    versions["superseded"] = rows["superseded"]
    versions = versions[versions["stay"].duplicated(keep=False)].round({"energy_kwh": 2})
    ranked = versions.sort_values(["superseded", "energy_kwh", "end", "row"], ascending=[True, False, True, True])
    kept = ranked.drop_duplicates("stay").set_index("stay")
    # A bill that is sent again with another amount has been corrected.
    alike = versions[(versions["energy_kwh"] == versions["stay"].map(kept["energy_kwh"])) & ~versions["superseded"]]
    latest = alike.sort_values("row").groupby("stay")["cost"].last().dropna()
    rows.loc[kept["row"][latest.index], "cost"] = latest.to_numpy()
    why[versions.index.difference(kept["row"])] = Joined.REPEAT
    changed = versions.groupby("stay")[["start", "end", "energy_kwh"]].nunique().max(axis=1) > 1
    text = (
        f"{changed.sum():,} sessions are repeated in rows that differ a little, as when a stop is sent twice. Each "
        "counts once, and its other rows are left out as duplicates."
    )
    return [Remark(text, "--row-joining off")] if changed.any() else []


def _top_power_kw(outlet: pd.Series, power_kw: pd.Series) -> np.ndarray:
    """For rows in order of outlet. NaN at one with fewer than three sessions of some power."""
    firsts = np.flatnonzero(np.diff(outlet, prepend=-1))
    shown = np.add.reduceat((power_kw > 0).to_numpy(int), firsts) >= 3
    top_kw = np.where(shown, np.fmax.reduceat(power_kw.to_numpy(), firsts), np.nan)
    return np.repeat(top_kw, np.diff(firsts, append=len(outlet)))


def _resumptions(stays: pd.DataFrame) -> pd.Series:
    """Rows that hold more energy than their outlet can give in the time, and enough for the row before as well."""
    minutes, kwh = stays["end"] - stays["start"], stays["energy_kwh"]
    gap, added = stays["start"] - stays["end"].shift(), kwh.diff()
    follows = (stays["outlet"].diff() == 0) & gap.between(-SLACK_MIN, _LATE_MIN)
    carries = follows & (added >= 0) & (kwh.shift() > 0.5)
    if not carries.any():
        return carries
    mostly_carried = carries & (added < 0.5 * kwh)
    power_kw = 60 * kwh / (minutes + 1)  # a minute may be lost to rounding
    top_kw = _top_power_kw(stays["outlet"], (60 * kwh / minutes).where(~mostly_carried & (minutes >= 10), 0))
    excess = power_kw / top_kw
    explained = carries & (60 * added <= 1.2 * top_kw * (minutes + 1))
    clear = explained & (excess > _CLEARLY_TOO_FAST)
    # Where many rows are too fast for other reasons, a few of them will follow a row of like energy by chance.
    share = clear.sum() / max((excess > _CLEARLY_TOO_FAST).sum(), 1)
    if clear.sum() >= 3 and share > 0.3:
        return clear | (explained & (excess > 1.1) & (gap <= gap[clear].max()))
    return clear & (gap <= _SOON_MIN) & mostly_carried & (share > 0.3)


def _uncarry(rows: pd.DataFrame, own: pd.Index, before: pd.Index) -> list[str]:
    """Another driver's row is a session of its own. Its energy is corrected only if its bill shows the need."""
    kwh, cost = rows["energy_kwh"].to_numpy(), rows["cost"].to_numpy()
    added, due = kwh[own] - kwh[before], cost[own] * kwh[before] / np.where(cost[before] > 0, cost[before], np.nan)
    carried, said = np.abs(due - added) < np.abs(due - kwh[own]) / 3, list[str]()
    if carried.any():
        rows.loc[own[carried], "energy_kwh"] = added[carried]
        text = (
            f"{carried.sum():,} rows also hold the energy of another driver's session before them, as their bills "
            "show. That is taken off."
        )
        said.append(Remark(text, "--row-joining off"))
    if unbilled := np.isnan(due).sum():
        said.append(
            f"{unbilled:,} rows hold more energy than their charger usually gives in the time, and may include that of "
            "another driver before them. They are read as written."
        )
    return said


def _join_resumed(rows: pd.DataFrame, stays: pd.DataFrame, why: np.ndarray) -> list[str]:
    resumed = _resumptions(stays)
    place = np.flatnonzero(resumed)
    place = place[other_driver(rows, stays.index[place], stays.index[place - 1])]
    said = _uncarry(rows, stays.index[place], stays.index[place - 1]) if len(place) else []
    resumed.iloc[place] = False
    if not resumed.any():
        return said
    parts = stays.assign(stay=(~resumed).cumsum(), row=stays.index, cost=rows["cost"])
    parts = parts[resumed | resumed.shift(-1, fill_value=False)]
    whole = parts.groupby("stay")
    first = whole["row"].first().to_numpy()
    rows.loc[first, "duration_min"] = (whole["end"].max() - whole["start"].first()).to_numpy()
    rows.loc[first, "energy_kwh"] = whole["energy_kwh"].last().to_numpy()
    cost_repeats = whole["cost"].last() >= whole["cost"].max()
    rows.loc[first, "cost"] = whole["cost"].last().where(cost_repeats, whole["cost"].sum(min_count=1)).to_numpy()
    why[stays.index[resumed]] = Joined.RESUMED
    return [
        *said,
        Remark(
            f"{resumed.sum():,} rows resume the session before them and repeat its energy: they hold more energy than "
            "their charger could give in the time. Each is joined to that session, whose energy counts once.",
            "--row-joining off",
        ),
    ]


def _join_at_midnight(rows: pd.DataFrame, stays: pd.DataFrame, why: np.ndarray) -> list[str]:
    """Chance seldom ends one stay and starts the next at midnight, and would let others run on through it."""
    start, end, outlet, session = (stays[name].to_numpy() for name in ("start", "end", "outlet", "session"))
    at_midnight = np.flatnonzero(start.astype(np.int64) % 1440 == 0)
    if len(at_midnight) < 3:
        return []
    through = np.sum((end - 1.01).astype(np.int64) // 1440 > start.astype(np.int64) // 1440)
    if len(at_midnight) < 5 * through:
        return []
    cut_short = np.sum(np.abs((end + 720) % 1440 - 720) <= 1.01)
    if min(len(at_midnight), cut_short) < max(3, 5 * through):
        return []
    later = at_midnight[at_midnight > 0]
    later = later[(outlet[later] == outlet[later - 1]) & (np.abs(start[later] - end[later - 1]) <= 1.01)]
    stated_apart = (session[later] > 0) & (session[later - 1] > 0) & (session[later] != session[later - 1])
    stated_apart |= other_driver(rows, stays.index[later], stays.index[later - 1])
    later = later[stays["named"].to_numpy()[later] & ~stated_apart]
    said: list[str] = []
    if (left := min(len(at_midnight), cut_short) - len(later)) >= max(3, len(later) / 2):
        said.append(
            f"{left:,} sessions end at midnight just as others start, so stays may have been cut in two there. The "
            "file does not show which belong together, so each row counts as a session."
        )
    if len(later) < 3:
        return said
    goes_on = np.isin(np.arange(len(stays)), later)
    parts = stays.assign(stay=np.cumsum(~goes_on), row=stays.index, cost=rows["cost"])[goes_on | np.roll(goes_on, -1)]
    whole = parts.groupby("stay")
    first = whole["row"].first().to_numpy()
    rows.loc[first, "duration_min"] = (whole["end"].max() - whole["start"].first()).to_numpy()
    rows.loc[first, ["energy_kwh", "cost"]] = whole[["energy_kwh", "cost"]].sum(min_count=1).to_numpy()
    why[stays.index[later]] = Joined.AFTER_MIDNIGHT
    text = f"{len(later):,} rows go on from a stay that was cut at midnight. Each is joined to that session."
    return [*said, Remark(text, "--row-joining off")]


def _unjoined_intervals(stays: pd.DataFrame) -> list[str]:
    minutes = stays["end"] - stays["start"]
    touching = (stays["outlet"].diff() == 0) & (stays["start"] == stays["end"].shift()) & (stays["session"] == 0)
    if (touching & (minutes.diff() == 0)).mean() < 0.4 or len(stays) < 20:
        return []
    text = (
        "Most rows are of one length and follow each other without a break, so they may be meter intervals, several "
        "rows to a session. Each is counted as a session. If a column holds the session's id, name it."
    )
    return [Notice(text, "--column session=NAME")]


def join_repeats(rows: pd.DataFrame, order: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Why each row is `Joined` to another, or 0, and what to say. The rows that stay are corrected in place."""
    why = np.zeros(len(rows), np.int8)
    rows["superseded"] = False
    usable = (rows["selected"] & rows["start"].notna() & ~rows["later"]).to_numpy()
    stays = _by_outlet(rows, order[usable[order]])
    said = add_fee_rows(rows, stays, why)
    if why.any():
        stays = _by_outlet(rows, order[(usable & (why == 0))[order]])
    if (lapsed := rows["lapsed"].to_numpy()[stays.index]).any():
        stays = stays[~lapsed]
    said += settle_credits(rows, stays, why)
    lasts = (stays["end"] > stays["start"]).to_numpy()
    for step in (_repeats, _join_resumed, _join_at_midnight):
        left = lasts & (why == 0)[stays.index]
        said += step(rows, standing := stays if left.all() else stays[left], why)
    return why, [*said, *_unjoined_intervals(standing)]
