"""One table of text, turned into the columns of a session log.

Each step is checked against those before it: times, then places, then energy, then money.
"""

from __future__ import annotations

from functools import cache

import numpy as np
import pandas as pd

from pricing_core.notices import ColumnQuestion, Notice, Remark
from pricing_core.sessions.coordinates import pick_coordinates, read_degrees
from pricing_core.sessions.currencies import TO_THE_EURO, currencies_in, currency_in
from pricing_core.sessions.durations import read_minutes
from pricing_core.sessions.energy import read_energy
from pricing_core.sessions.fees import fee_lines, lapsed_bookings
from pricing_core.sessions.intervals import Intervals, filled_down
from pricing_core.sessions.neighbours import WIDEST_M, is_exact, points_m, width_m
from pricing_core.sessions.options import ROLES, ReadOptions
from pricing_core.sessions.quantities import labels
from pricing_core.sessions.reading import Reading
from pricing_core.sessions.roles.energy import pick_energy
from pricing_core.sessions.roles.money import pick_money
from pricing_core.sessions.roles.payment import pick_payment
from pricing_core.sessions.roles.places import pick_places, site_id_column
from pricing_core.sessions.roles.sample import Sample, median
from pricing_core.sessions.roles.session import marked_as_credit, pick_session, session_numbers
from pricing_core.sessions.roles.times import GapsFilled, pick_times
from pricing_core.sessions.roles.vat import find_vat, rates
from pricing_core.sessions.statements import consulted_columns
from pricing_core.sessions.times import FileTimes
from pricing_core.sessions.vocabulary import meanings, words
from pricing_core.workers import Workers

NAMES = ["site", "charger", "connector", "charger_type"]
CENTS = {"cents", "cent", "ct", "pence", "p", "ore", "minor", "centimes", "centimos", "centavos", "groszy"}


def _same(text: str, rows: int) -> pd.Categorical:
    return pd.Categorical.from_codes(np.zeros(rows, np.int8), pd.Index([text], dtype="str"))


def _currencies(file: Reading) -> pd.Categorical:
    """From a column of its own, else from the signs beside the amounts, else from their header."""
    roles, rows = file.roles, len(file.table)
    if roles.get("currency") and ((codes := currencies_in(file.table[roles["currency"]])) != "").any():
        return codes
    for name in filter(None, (roles.get("cost"), roles.get("tariff"))):
        signs = set(map(currency_in, file.sample.texts(name))) - {""}
        if len(signs) > 1:
            return currencies_in(file.table[name].str.replace(r"[\d.,]+", " ", regex=True))
        if code := currency_in(name) or next(iter(signs), ""):
            return _same(code, rows)
    return _same("", rows)


def _may_be_thousands(file: Reading, name: str) -> bool:
    undecided = file.options.decimal_mark == "auto" and not file.sample.own_mark(name)
    return undecided and file.sample.texts(name).str.contains(r"\d[.,]\d{3}").mean() > 0.5


def _money(file: Reading, role: str, frame: pd.DataFrame) -> np.ndarray:
    values, name = file.numbers(role), file.roles.get(role)
    if not name:
        return values
    if np.sum(values < 0) > 0.9 * np.sum(np.abs(values) > 0):  # a statement of account, on which payments are debits
        values = 0 - values
    values = file.with_fees(file.intervals.totals(values)) if role == "cost" else file.intervals.first(values)
    if CENTS & set(words(name)):
        return values / 100
    currencies = set(frame["currency"].cat.categories) - {""}
    if role == "cost" and currencies <= {"USD"} and _may_be_thousands(file, name):  # pesos have a dollar sign too
        text = (
            f"Amounts such as {file.sample.texts(name).iloc[0][:20]!r} in the column {name!r} could have three "
            "decimals or be thousands. Check the price, and set the decimal mark if it is a thousand times out."
        )
        file.warnings.append(Notice(text, "--decimal-mark"))
    if not currencies or not currencies <= TO_THE_EURO.keys():
        return values
    rates = values / frame["energy_kwh"].where(lambda kwh: kwh > 0).to_numpy() if role == "cost" else values
    worth = np.array([TO_THE_EURO.get(code, np.nan) for code in frame["currency"].cat.categories])
    rate, in_euros = median(rates), median(rates / worth[frame["currency"].cat.codes])
    may_be_cents = file.options.cents != "off" and (role == "tariff" or file.sample.decimals(name) == 0)
    if 8 < in_euros < 200 and may_be_cents:
        text = f"The column {name!r} gives {rate:.3g} per kWh, so its {np.sum(values > 0):,} amounts are read as cents."
        file.warnings.append(Notice(text, "--cents off"))
        return values / 100
    if in_euros > 5 or in_euros < 0.004:
        file.warnings.append(
            Notice(f"The column {name!r} gives {rate:.3g} per kWh. Check it and the currency.", "--column")
        )
    return values


class FileColumns:
    """`frame` has a row for every row of `table`, with NaN where a value cannot be read."""

    def __init__(self, table: pd.DataFrame, options: ReadOptions) -> None:
        self.table, dated = pick_times(table, options)
        roles = dated.roles
        self.times = FileTimes(self.table, dated.cells, {role: name for role, name in roles.items() if name}, options)
        file = Reading(self.table, dated, options, dict(self.times.guesses), [*dated.warnings, *self.times.warnings])
        minutes = read_minutes(file, self.times)
        self.frame = frame = pd.DataFrame(
            {"written_start": self.times.written, "start": self.times.written, "duration_min": minutes}
        )
        frame["zone"] = self.times.zones
        frame["offset_s"] = self.times.offset_s.astype(np.float32)
        frame["is_utc"] = self.times.is_utc

        ids = self._read_ids(file)
        pick_places(sample := file.sample)
        named = [role for role in NAMES if roles.get(role)]
        found = dict(zip(named, Workers(2).map(labels, [self.table[roles[role]] for role in named]), strict=True))
        for role in NAMES:
            frame[role] = found[role] if role in found else _same("", len(frame))
        for role, name in consulted_columns(sample).items():
            frame[role] = self.table[name].array
        if site_id := site_id_column(sample):
            frame["site_id"] = self.table[site_id].array
            frame["station_id"] = "site" not in meanings(site_id)
        pick_energy(sample)
        is_fee = self._mark_fee_lines(file)
        self._join_intervals(file, np.where(is_fee, -1, ids))
        frame["energy_kwh"] = np.where(is_fee, np.nan, read_energy(file, frame))
        if file.intervals:
            self._judge_whole_sessions(file)
        pick_money(sample, frame["energy_kwh"].to_numpy()[file.intervals.head[sample.rows]])
        frame["currency"] = _currencies(file)
        frame["cost"], frame["price_per_kwh"] = _money(file, "cost", frame), _money(file, "tariff", frame)
        self.amounts = self._read_vat(file)
        frame["lapsed"] = lapsed_bookings(file, frame)
        pick_payment(sample)
        frame["payment"] = labels(self.table[roles["payment"]]) if roles.get("payment") else _same("", len(frame))
        pick_coordinates(sample)
        frame["latitude"], frame["longitude"] = read_degrees(self.table, roles).T
        self.sites_by_position = self._place_chargers(file)
        self.roles = {role: roles[role] for role in ROLES if roles.get(role)}
        self.guesses, self.warnings = file.guesses, file.warnings

    def _sample(self, file: Reading) -> Sample:
        minutes, mark = self.frame["duration_min"].to_numpy(), file.options.decimal_mark
        file.sample = Sample.of_sessions(self.table, file.roles, mark, self.times.written_s, minutes)
        file.sample.warnings = file.warnings
        return file.sample

    def _read_ids(self, file: Reading) -> np.ndarray:
        """A number for each row's session, which is its place in `ids`, or -1."""
        pick_session(sample := self._sample(file))
        self.frame["credit"] = marked_as_credit(self.table, sample)
        ids, self.ids = np.full(len(self.table), -1), pd.Index([], dtype="str")
        if name := file.roles.get("session"):
            ids, self.ids = session_numbers(self.table[name])
            if len(self.ids) == len(ids) and "session" not in dict(file.options.columns):
                del file.roles["session"]  # it changes nothing within this table
            elif file.options.row_joining != "off":
                self.table = file.table = filled_down(self.table, sample, ids)
                self._sample(file)
        self.frame["session"] = (ids + 1).astype(np.int32)
        return ids

    def _mark_fee_lines(self, file: Reading) -> np.ndarray:
        """Which rows are fees of a session in another row. One with no start of its own takes that of its session."""
        frame = self.frame
        frame["fee_line"] = fee_lines(file, frame)
        is_fee = (frame["fee_line"] != "").to_numpy()
        if (untimed := is_fee & frame["start"].isna()).any():
            starts = frame["start"].groupby(frame["session"]).ffill().groupby(frame["session"]).bfill()
            frame.loc[untimed, ["start", "written_start"]] = starts[untimed]
        return is_fee

    def _join_intervals(self, file: Reading, ids: np.ndarray) -> None:
        frame, off = self.frame, file.options.row_joining == "off"
        file.intervals = found = Intervals(frame, self.times.written_s / 60, ids)
        if off:
            file.intervals = Intervals(frame, self.times.written_s / 60, np.full(len(ids), -1))
        frame["later"], frame["seems_later"] = file.intervals.later, found.later
        if file.intervals:
            frame["duration_min"] = found.stays(frame["duration_min"].to_numpy())
            file.warnings.append(
                Remark(
                    f"{found.later.sum():,} rows are further intervals of the same session, by their id in "
                    f"{file.roles['session']!r}. Each session's rows are joined into one.",
                    "--row-joining off",
                )
            )
            if found.later.mean() > 0.3:  # it is then no surprise that only some rows have the session's own times
                file.warnings[:] = [text for text in file.warnings if not isinstance(text, GapsFilled)]

    def _judge_whole_sessions(self, file: Reading) -> None:
        """Money is judged by each session's total, which a single row need not show."""
        sample, intervals = file.sample, file.intervals

        def whole(name: str) -> np.ndarray:
            values = file.column(name)
            joined = intervals.first(values) if intervals.is_level(values) else intervals.totals(values)
            return joined[intervals.head[sample.rows]]

        sample.values = cache(whole)
        sample.minutes = self.frame["duration_min"].to_numpy()[intervals.head[sample.rows]]

    def _place_chargers(self, file: Reading) -> bool:
        """With no column for the site, the chargers' exact positions answer the question of which town or position is.

        Returns whether they are spread out. Each is then a site, until it is merged with its neighbours.
        """
        frame, asked = self.frame, [text for text in file.warnings if isinstance(text, ColumnQuestion)]
        asked = [text for text in asked if text.role == "site" and meanings(text.column) & {"coordinate", "region"}]
        if not asked or "site" in file.roles or file.options.site_merging == "off":
            return False
        placed = frame.loc[frame["start"].notna(), ["charger", "latitude", "longitude"]].astype({"latitude": float})
        moves = placed.groupby("charger", observed=True)["latitude"].std().max() > 1e-3
        if moves or (placed["charger"] == "").any() or placed.isna().any(axis=None) or not is_exact(placed["latitude"]):
            return False
        file.warnings.remove(asked[0])
        if spread_out := width_m(points_m(placed[["latitude", "longitude"]].drop_duplicates())) > WIDEST_M:
            frame["site"] = frame["charger"]
        return spread_out

    def _read_vat(self, file: Reading) -> str | None:
        vat, role = find_vat(file.sample, file.options.amounts), "cost" if file.roles.get("cost") else "tariff"
        amounts = file.with_fees(file.numbers(role)) if vat.is_of_whole_bill else file.numbers(role)
        percent = file.intervals.first(rates(vat, amounts, file.column(vat.column))) if vat.column else np.nan
        self.frame["vat_percent"] = percent
        if vat.amounts:
            file.guesses["amounts"] = vat.amounts
        if vat.amounts == "net" and file.options.amounts == "auto":
            file.warnings.append(Remark(f"The amounts in {file.roles[role]!r} exclude VAT, so drivers paid more."))
        return vat.amounts
