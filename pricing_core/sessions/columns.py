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
from pricing_core.sessions.power import read_highest_kw, read_idle_min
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

_MOSTLY_DEBITS = 0.9  # the share of negative amounts that marks a statement of account
_MOSTLY_THREE_DIGITS = 0.5  # the share of amounts like 43.650 that raises the question of thousands
# Prices per kWh, in euros' worth. Outside the believable range a price is doubted, unless it makes sense as cents.
_LEAST_BELIEVABLE_PRICE = 0.004
_MOST_BELIEVABLE_PRICE = 5
_LEAST_PRICE_IN_CENTS = 8
_MOST_PRICE_IN_CENTS = 200
_MANY_INTERVALS = 0.3  # the share of rows that continue a session, in a file that is written by intervals
_MOST_DRIFT_DEGREES = 1e-3  # about 100 m; a position that varies more is not that of a fixed charger
_NO_SESSION = -1


def _same(text: str, rows: int) -> pd.Categorical:
    return pd.Categorical.from_codes(np.zeros(rows, np.int8), pd.Index([text], dtype="str"))


def _currencies(file: Reading) -> pd.Categorical:
    """From a column of its own, else from the signs beside the amounts, else from their header."""
    rows = len(file.table)
    if name := file.roles.get("currency"):
        codes = currencies_in(file.table[name])
        if (codes != "").any():
            return codes
    for role in ("cost", "tariff"):
        name = file.roles.get(role)
        if not name:
            continue
        in_cells = {currency_in(text) for text in file.sample.texts(name)} - {""}
        if len(in_cells) > 1:
            without_numbers = file.table[name].str.replace(r"[\d.,]+", " ", regex=True)
            return currencies_in(without_numbers)
        if in_header := currency_in(name):
            return _same(in_header, rows)
        if in_cells:
            return _same(in_cells.pop(), rows)
    return _same("", rows)


def _ask_about_thousands(file: Reading, name: str) -> None:
    if file.options.decimal_mark != "auto" or file.sample.own_mark(name):
        return
    cells = file.sample.texts(name)
    if cells.str.contains(r"\d[.,]\d{3}").mean() > _MOSTLY_THREE_DIGITS:
        text = (
            f"Amounts such as {cells.iloc[0][:20]!r} in the column {name!r} could have three "
            "decimals or be thousands. Check the price, and set the decimal mark if it is a thousand times out."
        )
        file.warnings.append(Notice(text, "--decimal-mark"))


def _checked_by_price(file: Reading, role: str, name: str, values: np.ndarray, frame: pd.DataFrame) -> np.ndarray:
    """The values, divided by 100 if the price that they imply shows them to be cents. An absurd price is doubted."""
    if role == "cost":
        energy_kwh = frame["energy_kwh"].where(frame["energy_kwh"] > 0).to_numpy()
        prices = values / energy_kwh
    else:
        prices = values
    currency = frame["currency"].cat
    units_per_euro = np.array([TO_THE_EURO.get(code, np.nan) for code in currency.categories])
    price = median(prices)
    price_in_euros = median(prices / units_per_euro[currency.codes])

    may_be_cents = file.options.cents != "off" and (role == "tariff" or file.sample.decimals(name) == 0)
    if may_be_cents and _LEAST_PRICE_IN_CENTS < price_in_euros < _MOST_PRICE_IN_CENTS:
        count = np.sum(values > 0)
        text = f"The column {name!r} gives {price:.3g} per kWh, so its {count:,} amounts are read as cents."
        file.warnings.append(Notice(text, "--cents off"))
        return values / 100
    if price_in_euros > _MOST_BELIEVABLE_PRICE or price_in_euros < _LEAST_BELIEVABLE_PRICE:
        text = f"The column {name!r} gives {price:.3g} per kWh. Check it and the currency."
        file.warnings.append(Notice(text, "--column"))
    return values


def _money(file: Reading, role: str, frame: pd.DataFrame) -> np.ndarray:
    """Each session's amount paid (the role "cost") or price per kWh ("tariff"), in whole units of its currency."""
    values = file.numbers(role)
    name = file.roles.get(role)
    if not name:
        return values
    are_debits = np.sum(values < 0) > _MOSTLY_DEBITS * np.sum(np.abs(values) > 0)
    if are_debits:
        values = 0 - values  # unlike -values, this leaves no negative zeros
    if role == "cost":
        values = file.intervals.totals(values)
        values = file.with_fees(values)
    else:
        values = file.intervals.first(values)
    if CENTS & set(words(name)):
        return values / 100
    currencies = set(frame["currency"].cat.categories) - {""}
    if role == "cost" and currencies <= {"USD"}:  # pesos have a dollar sign too
        _ask_about_thousands(file, name)
    if currencies and currencies <= TO_THE_EURO.keys():
        return _checked_by_price(file, role, name, values, frame)
    return values


def _asks_for_site_by_position(warning: str) -> bool:
    """Whether it asks if a column of towns or coordinates is the site."""
    if not isinstance(warning, ColumnQuestion) or warning.role != "site":
        return False
    return bool(meanings(warning.column) & {"coordinate", "region"})


def _have_exact_positions(chargers: pd.DataFrame) -> bool:
    """Whether every row names its charger, and gives it a position that is fixed and not rounded."""
    if (chargers["charger"] == "").any() or chargers.isna().any(axis=None):
        return False
    drift_degrees = chargers.groupby("charger", observed=True)["latitude"].std().max()
    if drift_degrees > _MOST_DRIFT_DEGREES:
        return False
    return is_exact(chargers["latitude"])


class FileColumns:
    """`frame` has a row for every row of `table`, with NaN where a value cannot be read."""

    def __init__(self, table: pd.DataFrame, options: ReadOptions) -> None:
        self.table, dated = pick_times(table, options)
        time_roles = {role: name for role, name in dated.roles.items() if name}
        self.times = FileTimes(self.table, dated.cells, time_roles, options)
        warnings = [*dated.warnings, *self.times.warnings]
        file = Reading(self.table, dated, options, dict(self.times.guesses), warnings)

        self.frame = self._read_times(file)
        ids = self._read_ids(file)
        self._read_places(file)
        self._read_energy(file, ids)
        self._read_money(file)
        self.amounts = self._read_vat(file)
        self.frame["lapsed"] = lapsed_bookings(file, self.frame)
        self._read_payment(file)
        self._read_coordinates(file)
        self.sites_by_position = self._place_chargers(file)
        self.frame["idle_min"] = read_idle_min(file, self.frame)
        self.frame["highest_kw"] = read_highest_kw(file, self.frame)

        self.roles = {role: file.roles[role] for role in ROLES if file.roles.get(role)}
        self.guesses = file.guesses
        self.warnings = file.warnings

    def _read_times(self, file: Reading) -> pd.DataFrame:
        times = self.times
        minutes = read_minutes(file, times)
        frame = pd.DataFrame({"written_start": times.written, "start": times.written, "duration_min": minutes})
        frame["zone"] = times.zones
        frame["offset_s"] = times.offset_s.astype(np.float32)
        frame["is_utc"] = times.is_utc
        return frame

    def _draw_sample(self, file: Reading) -> None:
        """The rows by which the columns are judged."""
        minutes = self.frame["duration_min"].to_numpy()
        decimal_mark = file.options.decimal_mark
        file.sample = Sample.of_sessions(self.table, file.roles, decimal_mark, self.times.written_s, minutes)
        file.sample.warnings = file.warnings

    def _read_ids(self, file: Reading) -> np.ndarray:
        """A number for each row's session, which is its place in `self.ids`, or -1."""
        self._draw_sample(file)
        pick_session(file.sample)
        self.frame["credit"] = marked_as_credit(self.table, file.sample)
        ids = np.full(len(self.table), _NO_SESSION)
        self.ids = pd.Index([], dtype="str")
        if name := file.roles.get("session"):
            ids, self.ids = session_numbers(self.table[name])
            all_differ = len(self.ids) == len(ids)
            if all_differ and "session" not in dict(file.options.columns):
                del file.roles["session"]  # it changes nothing within this table
            elif file.options.row_joining != "off":
                self.table = filled_down(self.table, file.sample, ids)
                file.table = self.table
                self._draw_sample(file)
        self.frame["session"] = (ids + 1).astype(np.int32)
        return ids

    def _read_places(self, file: Reading) -> None:
        frame = self.frame
        pick_places(file.sample)
        named = [role for role in NAMES if file.roles.get(role)]
        columns = [self.table[file.roles[role]] for role in named]
        found = dict(zip(named, Workers(2).map(labels, columns), strict=True))
        for role in NAMES:
            frame[role] = found[role] if role in found else _same("", len(frame))
        for role, name in consulted_columns(file.sample).items():
            frame[role] = self.table[name].array
        if site_id := site_id_column(file.sample):
            frame["site_id"] = self.table[site_id].array
            frame["station_id"] = "site" not in meanings(site_id)

    def _read_energy(self, file: Reading, ids: np.ndarray) -> None:
        pick_energy(file.sample)
        is_fee = self._mark_fee_lines(file)
        self._join_intervals(file, np.where(is_fee, _NO_SESSION, ids))
        energy_kwh = read_energy(file, self.frame)
        self.frame["energy_kwh"] = np.where(is_fee, np.nan, energy_kwh)

    def _mark_fee_lines(self, file: Reading) -> np.ndarray:
        """Which rows are fees of a session in another row. One with no start of its own takes that of its session."""
        frame = self.frame
        frame["fee_line"] = fee_lines(file, frame)
        is_fee = (frame["fee_line"] != "").to_numpy()
        untimed = is_fee & frame["start"].isna()
        if untimed.any():
            starts = frame["start"].groupby(frame["session"]).ffill()
            starts = starts.groupby(frame["session"]).bfill()
            frame.loc[untimed, ["start", "written_start"]] = starts[untimed]
        return is_fee

    def _join_intervals(self, file: Reading, ids: np.ndarray) -> None:
        frame = self.frame
        start_min = self.times.written_s / 60
        found = Intervals(frame, start_min, ids)
        if file.options.row_joining == "off":
            file.intervals = Intervals(frame, start_min, np.full(len(ids), _NO_SESSION))
        else:
            file.intervals = found
        frame["later"] = file.intervals.later
        frame["seems_later"] = found.later
        if not file.intervals:
            return
        frame["duration_min"] = found.stays(frame["duration_min"].to_numpy())
        text = (
            f"{found.later.sum():,} rows are further intervals of the same session, by their id in "
            f"{file.roles['session']!r}. Each session's rows are joined into one."
        )
        file.warnings.append(Remark(text, "--row-joining off"))
        if found.later.mean() > _MANY_INTERVALS:
            # It is then no surprise that only some rows have the session's own times.
            file.warnings[:] = [warning for warning in file.warnings if not isinstance(warning, GapsFilled)]

    def _read_money(self, file: Reading) -> None:
        frame = self.frame
        first_rows = file.intervals.head[file.sample.rows]  # of the sessions in the sample
        if file.intervals:
            self._judge_whole_sessions(file, first_rows)
        pick_money(file.sample, frame["energy_kwh"].to_numpy()[first_rows])
        frame["currency"] = _currencies(file)
        frame["cost"] = _money(file, "cost", frame)
        frame["price_per_kwh"] = _money(file, "tariff", frame)

    def _judge_whole_sessions(self, file: Reading, first_rows: np.ndarray) -> None:
        """Money is judged by each session's total, which a single row need not show."""
        intervals = file.intervals

        def of_whole_sessions(name: str) -> np.ndarray:
            values = file.column(name)
            if intervals.is_level(values):
                return intervals.first(values)[first_rows]
            return intervals.totals(values)[first_rows]

        file.sample.values = cache(of_whole_sessions)
        file.sample.minutes = self.frame["duration_min"].to_numpy()[first_rows]

    def _read_vat(self, file: Reading) -> str | None:
        """Returns "gross" if the amounts include VAT, "net" if they do not, and None if that is unknown."""
        vat = find_vat(file.sample, file.options.amounts)
        role = "cost" if file.roles.get("cost") else "tariff"
        amounts = file.numbers(role)
        if vat.is_of_whole_bill:
            amounts = file.with_fees(amounts)
        self.frame["vat_percent"] = np.nan
        if vat.column:
            percent = rates(vat, amounts, file.column(vat.column))
            self.frame["vat_percent"] = file.intervals.first(percent)
        if vat.amounts:
            file.guesses["amounts"] = vat.amounts
        if vat.amounts == "net" and file.options.amounts == "auto":
            file.warnings.append(Remark(f"The amounts in {file.roles[role]!r} exclude VAT, so drivers paid more."))
        return vat.amounts

    def _read_payment(self, file: Reading) -> None:
        pick_payment(file.sample)
        if name := file.roles.get("payment"):
            self.frame["payment"] = labels(self.table[name])
        else:
            self.frame["payment"] = _same("", len(self.frame))

    def _read_coordinates(self, file: Reading) -> None:
        pick_coordinates(file.sample)
        degrees = read_degrees(self.table, file.roles)
        self.frame["latitude"] = degrees[:, 0]
        self.frame["longitude"] = degrees[:, 1]

    def _place_chargers(self, file: Reading) -> bool:
        """With no column for the site, exact positions spare the user the question of whether a town is the site.

        Returns whether the chargers are spread out. Each is then a site, until it is merged with its neighbours.
        """
        frame = self.frame
        questions = [warning for warning in file.warnings if _asks_for_site_by_position(warning)]
        if not questions or "site" in file.roles or file.options.site_merging == "off":
            return False
        chargers = frame.loc[frame["start"].notna(), ["charger", "latitude", "longitude"]]
        chargers = chargers.astype({"latitude": float})
        if not _have_exact_positions(chargers):
            return False
        file.warnings.remove(questions[0])
        positions = chargers[["latitude", "longitude"]].drop_duplicates()
        are_spread_out = width_m(points_m(positions)) > WIDEST_M
        if are_spread_out:
            frame["site"] = frame["charger"]
        return are_spread_out
