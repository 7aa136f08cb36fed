"""Sessions that a file gives in several rows under one id: meter intervals, or parts cut at midnight or by a pause."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.sessions.roles.sample import FEW, Sample, rank_correlation
from pricing_core.sessions.statements import other_driver
from pricing_core.sessions.vocabulary import meanings

SLACK_MIN = 2.0  # clocks round, and a stop reaches the back office a little late
_LONGEST_PAUSE_MIN = 720
_OF_A_PLACE = {"site", "address", "station", "charger", "connector", "type", "coordinate", "currency", "region"}


def filled_down(table: pd.DataFrame, sample: Sample, ids: np.ndarray) -> pd.DataFrame:
    """Often only a session's first or last row names its place and its way of paying."""
    shared = (ids >= 0) & (np.bincount(ids + 1)[ids + 1] > 1)
    if shared.mean() < 0.3:
        return table
    for name in sample.free():
        is_label = sample.kind(name) == "text" or meanings(name) & _OF_A_PLACE
        if is_label and 0.1 < (table[name] == "").mean() < 1:
            known = table[name].mask(table[name].str.strip() == "").reset_index(drop=True)
            whole = known.groupby(ids).ffill().groupby(ids).bfill().where(shared, known)
            table = table.assign(**{name: whole.fillna("").array})
    return table


def _with_times(ids: np.ndarray, start_min: np.ndarray, minutes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where only a session's first row has times that can be read, the others share its stay in equal parts."""
    untimed = np.isnan(start_min) & (ids >= 0)
    if untimed.mean() < 0.3:
        return start_min, minutes
    whole = pd.DataFrame({"start": start_min, "minutes": minutes}).groupby(ids).ffill()[untimed]
    parts = whole.groupby([ids[untimed], whole["start"].fillna(0)])["start"]
    each = whole["minutes"] / parts.transform("size")
    start_min, minutes = start_min.copy(), minutes.copy()
    start_min[untimed], minutes[untimed] = whole["start"] + each * parts.cumcount(), each
    return start_min, minutes


def _moves_on(rows: pd.DataFrame) -> int:
    """How often an id goes on at another outlet after a pause, as that of a payment or an invoice does."""
    steps = rows.sort_values(["id", "start"], kind="stable")
    gap = steps["start"] - steps["end"].shift()
    return int(((steps["id"].diff() == 0) & (steps["outlet"].diff() != 0) & gap.between(0, _LONGEST_PAUSE_MIN)).sum())


def _chained(rows: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    """The rows in order, with a `chain` number shared by those of one id that are one stay at one outlet."""
    rows = rows.sort_values(["outlet", "start"], kind="stable")
    rows["turn"] = (rows["id"] != rows["id"].shift()).cumsum()
    rows = rows.sort_values(["outlet", "id", "start"], kind="stable")
    key = (rows[["outlet", "id"]].diff() != 0).any(axis=1).cumsum()
    gap = rows["start"] - rows["end"].groupby(key).cummax().groupby(key).shift()
    # A number that comes round again on other days joins only rows that touch, and one that most stays bear is no id.
    visits = (gap.isna() | (gap > _LONGEST_PAUSE_MIN)).groupby(key).transform("sum")
    stays = (~(gap <= SLACK_MIN)).groupby(key).transform("sum")
    all_stays = (~(gap <= SLACK_MIN)).groupby(rows["outlet"]).transform("sum")
    placeholder = (visits > 1) & (stays > 3) & (stays > 0.6 * all_stays)
    usually_touch = (gap.dropna() <= SLACK_MIN).mean() > 0.8
    undisturbed = rows["named"] & (rows["turn"].diff() == 0)
    paused = (visits == 1) & (undisturbed | usually_touch) & (gap <= _LONGEST_PAUSE_MIN)
    if (after_a_pause := paused & (gap > SLACK_MIN)).any():
        paused &= _moves_on(rows) <= max(2, 0.3 * after_a_pause.sum())
        place = np.flatnonzero(after_a_pause)
        paused.iloc[place[other_driver(frame, rows.index[place], rows.index[place - 1])]] = False
    # Where no charger is named, cars that overlap under one number are at chargers that each count for themselves.
    first = rows["start"].groupby(key).transform("first")
    side_by_side = ~rows["named"] & (not usually_touch) & (gap < -SLACK_MIN) & (rows["start"] > first)
    return rows.assign(chain=(~((gap <= SLACK_MIN) | paused) | placeholder | side_by_side).cumsum())


def _pieces(rows: pd.DataFrame) -> pd.DataFrame:
    """The chains of several pieces. A row that spans its chain is `whole`, and each piece `counts` once."""
    rows = rows[rows["chain"].duplicated(keep=False)]
    chains = rows.groupby("chain")
    first, last, size = chains["start"].transform("min"), chains["end"].transform("max"), chains["id"].transform("size")
    rows = rows.assign(stay=last - first, minutes=rows["end"] - rows["start"])
    whole = (rows["start"] == first) & (last - rows["end"] < 1e-3) & rows["timed"]
    # Intervals may all bear their session's own times. Unlike repeats, there are then more of them in a longer stay.
    alike = whole.groupby(rows["chain"]).transform("all")
    heads = alike & ~rows["chain"].duplicated()
    stamped = alike & (rank_correlation(size[heads].to_numpy(), rows["stay"][heads].to_numpy()) > 0.6)
    whole &= ~stamped
    counts = stamped | (~whole & ~rows.assign(whole=whole).duplicated(["chain", "start", "whole"], keep="last"))
    rows = rows.assign(whole=whole, counts=counts, minutes=rows["minutes"].mask(stamped, rows["stay"] / size))
    pieces = rows[counts].groupby("chain")
    apart = (pieces["start"].max() >= pieces["end"].min() - SLACK_MIN) & (pieces.size() > 1)
    apart |= ~pieces["timed"].all()
    return rows[stamped | rows["chain"].isin(apart.index[apart])]


def _spread(values: pd.Series) -> float:
    logs = np.log(values[values > 0])
    return float((logs - logs.median()).abs().mean())


class Intervals:
    """`frame` has each row's site, charger and connector. A session's first row stands for it: `head` gives that row
    for every row, and `later` marks the others."""

    def __init__(self, frame: pd.DataFrame, start_min: np.ndarray, ids: np.ndarray) -> None:
        self.later, self._rows = np.zeros(len(frame), bool), pd.DataFrame()
        self.head, timed = np.arange(len(frame)), ~np.isnan(start_min)
        start_min, minutes = _with_times(ids, start_min, frame["duration_min"].to_numpy())
        usable = (ids >= 0) & ~np.isnan(start_min) & (minutes >= 0) & ~frame["credit"].to_numpy()
        if np.bincount(ids[usable], minlength=1).max() < 2:
            return
        outlet = frame.groupby(["site", "charger", "connector"], observed=True).ngroup()
        named = (frame["charger"] != "") | (frame["connector"] != "")
        rows = pd.DataFrame(
            {"outlet": outlet, "id": ids, "start": start_min, "end": start_min + minutes, "named": named}
        )
        self._rows = _pieces(_chained(rows.assign(timed=timed)[usable], frame))
        self._heads = self._rows["chain"][timed[self._rows.index]].drop_duplicates()
        self._rows = self._rows[self._rows["chain"].isin(self._heads)]
        self.head[self._rows.index] = self._rows["chain"].map(pd.Series(self._heads.index, self._heads.to_numpy()))
        self.later = self.head != np.arange(len(frame))

    def __bool__(self) -> bool:
        return bool(self.later.any())

    def _at_heads(self, values: np.ndarray, by_chain: pd.Series) -> np.ndarray:
        joined = np.where(self.later, np.nan, values)
        joined[self._heads.index] = by_chain.reindex(self._heads).to_numpy()
        return joined

    def stays(self, minutes: np.ndarray) -> np.ndarray:
        """From each session's first start to its last end."""
        return self._at_heads(minutes, self._rows.groupby("chain")["stay"].first())

    def first(self, values: np.ndarray) -> np.ndarray:
        """Each session's first value that is not blank, as for a price."""
        if not self:
            return values
        return self._at_heads(values, pd.Series(values)[self._rows.index].groupby(self._rows["chain"]).first())

    def highest(self, values: np.ndarray) -> np.ndarray:
        """Each session's highest value, as for a power."""
        if not self:
            return values
        rows = self._rows.assign(value=values[self._rows.index])
        return self._at_heads(values, rows.groupby("chain")["value"].max())

    def _valued(self, values: np.ndarray) -> pd.DataFrame:
        rows = self._rows.assign(value=values[self._rows.index])
        pieces = rows[rows["counts"]].dropna(subset="value")
        return pieces.assign(step=pieces.groupby("chain")["value"].diff())

    def is_level(self, values: np.ndarray) -> bool:
        """Whether all the rows of a session show the same value."""
        later = self._valued(values).query("value != 0")["step"].dropna()
        return len(later) > 0 and (later == 0).mean() > 0.95

    def holds_totals(self, values: np.ndarray) -> bool:
        """Whether each row shows its session's total, in all or so far, and not a share of its own."""
        if not self:
            return False
        pieces = self._valued(values).query("value > 0 and minutes > 0")
        later = pieces["step"].notna()
        if not later.any() or (pieces["step"][later] >= 0).mean() < 0.95:
            return False
        rate = pieces["value"] / pieces["minutes"]
        if self.is_level(values):  # equal shares give a steady rate over a row, and a total gives one over the stay
            return later.sum() < FEW or _spread(pieces["value"] / pieces["stay"]) < _spread(rate)
        return bool((rate / rate.groupby(pieces["chain"]).transform("first"))[later].median() > 1.5)

    def totals(self, values: np.ndarray) -> np.ndarray:
        """Each session's energy or amount, in its first row."""
        if not self:
            return values
        pieces = self._valued(values).groupby("chain")["value"]
        summed = pieces.last() if self.holds_totals(values) else pieces.sum()
        spanning = self._rows[self._rows["whole"]]
        stated = pd.Series(values)[spanning.index].groupby(spanning["chain"]).max()
        summed, stated = summed.align(stated)
        # A row that spans the stay holds its total, unless it is only one interval that carries the session's times.
        is_a_share = (stated < 0.9 * summed).sum() > 0.5 * (stated + summed).count()
        total = stated.add(summed, fill_value=0) if is_a_share else stated.fillna(summed)
        return self._at_heads(values, total)
