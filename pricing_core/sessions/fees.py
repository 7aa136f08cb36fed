"""Rows that bill for something other than a charge: a session's fees, and bookings that lapsed."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from pricing_core.notices import Remark
from pricing_core.sessions.credits import Joined, same_stay
from pricing_core.sessions.intervals import SLACK_MIN
from pricing_core.sessions.reading import Reading
from pricing_core.sessions.vocabulary import fee_kind, meanings, plain, speaks_of_booking

_MOST_KINDS = 20  # of rows, in a column that says what each row is
_MOSTLY = 0.8  # of the rows that are called fees must have a session, or the column is about something else
_HALF_A_CENT = 0.005
_SAYS_SO = r"(?i)true|yes|ja|oui|1|expired|lapsed|missed|cancell?ed"  # under "No-show" or "Booking status"
_NOT_A_CHARGE = re.compile(r"^(total|gesamt|summe|totaal)|pre.?auth|vorautor|\bhold\b|deposit|kaution")


def _kinds_of_row(file: Reading, says: Callable[[str], bool]) -> Iterator[pd.Series]:
    """Each column of a few words of which some pass the test. One called "Type" may have been taken for a role."""
    types = [file.roles[role] for role in ("charger_type", "payment") if file.roles.get(role)]
    for name in (*file.sample.free(), *types):
        if file.sample.kind(name) in ("text", "empty") and file.sample.distinct(name) <= _MOST_KINDS:
            texts = file.table[name].unique()
            if len(texts) <= 2 * _MOST_KINDS and any(map(says, texts)):
                yield file.table[name].reset_index(drop=True)


def _passing(cells: pd.Series, says: Callable[[str], bool]) -> np.ndarray:
    return cells.isin(list(filter(says, cells.unique()))).to_numpy()


def _is_not_a_charge(text: str) -> bool:
    return bool(_NOT_A_CHARGE.search(plain(text)))


def _names_a_part(text: str) -> bool:
    return fee_kind(text) in ("time", "session", "service")


def _names_a_fee(text: str) -> bool:
    return _names_a_part(text) and "cost" in meanings(text)


def _shares(frame: pd.DataFrame, others: np.ndarray, keys: list[str]) -> np.ndarray:
    """Whether each row has the same outlet and `keys` as one of the `others`."""
    rows = frame[["site", "charger", "connector", *keys]]
    return pd.MultiIndex.from_frame(rows).isin(pd.MultiIndex.from_frame(rows[others].dropna()))


def fee_lines(file: Reading, frame: pd.DataFrame) -> pd.Series:
    """What each row is called, if it is a further line of the bill in another row. Otherwise an empty text.

    A row that is called only "Parking" or "Total" may be one of a session's intervals, unless it has the same times.
    """
    if file.options.row_joining != "off":
        for names in _kinds_of_row(file, _names_a_part):
            named = _passing(names, _names_a_part) | _passing(names, _is_not_a_charge)
            has_id = frame["session"] > 0
            repeated = frame["start"].duplicated(keep=False) | (has_id & frame["session"].duplicated(keep=False))
            if repeated[named].mean() <= _MOSTLY:  # this is much quicker to show than what follows
                continue
            by_id = has_id.to_numpy() & _shares(frame, ~named, ["session"])
            of_a_session = by_id | _shares(frame, ~named, ["start"])
            same_times = _shares(frame, ~named, ["start", "duration_min"])
            is_line = named & (same_times | (of_a_session & _passing(names, _names_a_fee)))
            if is_line.sum() > _MOSTLY * named.sum():
                return names.where(is_line, "").astype("category")
    return pd.Series(pd.Categorical([""]).repeat(len(frame)))


def add_fee_rows(rows: pd.DataFrame, stays: pd.DataFrame, why: np.ndarray) -> list[str]:
    """A row with an amount and no energy, for the same stay as one with energy, is a line of that session's bill."""
    cost = rows["cost"].to_numpy(copy=True)
    is_credit = (cost < 0) | rows["credit"].to_numpy()
    without_energy = ~(rows["energy_kwh"] > 0).to_numpy()
    named = (rows["fee_line"] != "").to_numpy()
    is_line = ~is_credit & (named | ((cost > 0) & without_energy))
    if not is_line[stays.index].any():
        return []
    pairs = same_stay(stays[is_line[stays.index]], stays[(~named & ~is_credit)[stays.index]])
    pairs["name"] = rows["fee_line"].take(pairs["row_x"]).to_numpy(str)
    pairs["fee"] = np.nan_to_num(cost[pairs["row_x"]])
    # Without a name, a row with another end is an earlier version of the bill.
    same_times = ~(pairs["end_x"] > pairs["start_x"]) | ((pairs["end_x"] - pairs["end_y"]).abs() <= SLACK_MIN)
    pairs = pairs[(pairs["name"] != "") | (same_times & (pairs["energy_kwh_y"] > 0))]
    pairs = pairs[pairs["apart"] == pairs.groupby("row_x")["apart"].transform("min")]

    # Files that overlap hold a line twice, and a line may repeat the bill or give its total.
    lines = pairs.drop_duplicates(["row_y", "name", "fee"])
    lines = lines[~_passing(lines["name"], _is_not_a_charge)]
    rest_of_bill = cost[lines["row_y"]] + lines.groupby("row_y")["fee"].transform("sum") - lines["fee"]
    lines = lines[(lines["name"] != "") | ~((lines["fee"] - rest_of_bill).abs() < _HALF_A_CENT)]
    why[pairs["row_x"][pairs["name"] != ""]] = Joined.FEE
    if lines.empty:
        return []
    why[pairs["row_x"][pairs["row_y"].isin(lines["row_y"])]] = Joined.FEE
    bills = lines.groupby("row_y")
    sessions = bills.size().index
    rows.loc[sessions, "cost"] = np.nan_to_num(cost[sessions]) + bills["fee"].sum()
    # A row for idle time may begin where the charging ends.
    last_end = np.fmax(bills["end_x"].max(), bills["end_y"].first())
    longer = last_end > bills["end_y"].first()
    rows.loc[sessions[longer], "duration_min"] = (last_end - bills["start_y"].first())[longer]
    text = f"{np.sum(why == Joined.FEE):,} rows are further lines of a session's bill. Their fees are added to it."
    return [Remark(text, "--row-joining off")]


def lapsed_bookings(file: Reading, frame: pd.DataFrame) -> np.ndarray:
    """Rows without energy that bill for a booking, are called one, or have a booking's times and none of their own."""
    lapsed = np.zeros(len(frame), bool)
    no_energy = ~(frame["energy_kwh"] > 0).to_numpy()
    if no_energy.all() or not no_energy.any():
        return lapsed
    for names in _kinds_of_row(file, speaks_of_booking):
        lapsed |= _passing(names, speaks_of_booking)
    for name in filter(speaks_of_booking, [*file.sample.free(), *file.sample.fees]):
        if "cost" in meanings(name):
            lapsed |= file.column(name) > 0
        elif "start" in meanings(name):
            lapsed |= (file.table[name] != "").to_numpy() & frame["start"].isna().to_numpy()
        else:
            lapsed |= file.table[name].str.fullmatch(_SAYS_SO).to_numpy()
    return lapsed & no_energy
