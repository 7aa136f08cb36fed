"""Reading a file of dated market prices, such as SMARD's or ENTSO-E's."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions import (
    CENTS,
    ReadOptions,
    SmallTable,
    Times,
    currency_in,
    is_workbook,
    local_starts,
    meanings,
    period_lengths,
    read_small_tables,
    times_in,
    words,
)
from pricing_core.site.spot_prices import PROFILE_SHAPE, SpotPrices

_WHAT = "table of market prices"
_LAYOUT = "It needs a date, an hour and a price in each row, under a header with the unit, such as Price (EUR/MWh)."
_HOUR = pd.Timedelta(hours=1)
_FEWEST_DAYS = 28
_FEWEST_DAYS_OF_A_MONTH = 7
_LONGEST_DAY_H = 25
_MOST_REPEATED = 0.02  # the share of rows whose time may come twice, as an hour does in autumn
_MOST_UNDATED = 0.01  # the share of rows with a price whose time may be unreadable, as that of a total is
_MOST_MARKETS = 100
_DECIMALS = 6
_ENERGY_UNITS = {"kwh", "mwh"}
_MONEY = {"cost", "tariff", "money"}
# To tell such a file from an export, only its first rows are read.
_HEAD_BYTES = 8_000
_LARGEST_WORKBOOK_BYTES = 1_000_000
_STEPS_S = (0, 900, 1800, 3600)
_MOSTLY = 0.9
_GRID_MINUTES = 5  # every market's periods are a multiple of this
_LEAST_ON_THE_GRID = 0.5  # as a share of the rows. Of times that fall at random, a fifth are on it


class SeveralMarketsError(InputError):
    """The operator has to choose one of `markets`."""

    markets: tuple[str, ...] = ()


class SessionsNotPricesError(InputError):
    """A charging export was given in place of market prices."""


class _PriceColumn(NamedTuple):
    table: SmallTable  # its rows alone
    column: str


def _is_unit(text: str) -> bool:
    return bool(set(words(text)) & (_ENERGY_UNITS | CENTS))


def _is_named_as_price(header: str) -> bool:
    return bool(meanings(header) & _MONEY or set(words(header)) & CENTS)


def _has_figures(table: SmallTable, name: str) -> bool:
    return bool(table.cells[name].str.match(r"\W*\d").any() and np.isfinite(table.numbers(name)).any())


def _price_columns(table: SmallTable, times: Times) -> list[str]:
    """Those that a header names as prices, or else all with figures that are not amounts of energy or power."""
    with_figures = [name for name in table.cells if name not in times.columns and _has_figures(table, name)]
    named = [name for name in with_figures if _is_named_as_price(name)]
    return named or [name for name in with_figures if not meanings(name) & {"energy", "power"}]


def _market_columns(table: SmallTable, times: Times, prices: list[str]) -> list[str]:
    """Where each time has several rows, the columns that tell them apart, such as the area and the sequence."""
    keys = list(times.columns)
    found: list[str] = []
    for name in table.cells:
        repeated = table.cells.duplicated([*keys, *found]).mean()
        if name in (*keys, *prices) or repeated <= _MOST_REPEATED or table.cells[name].nunique() > _MOST_MARKETS:
            continue
        if table.cells.duplicated([*keys, *found, name]).mean() < repeated - _MOST_REPEATED:
            found.append(name)
    return found


def _is_irregular(times: Times) -> bool:
    """Sessions start at any minute. A market's periods keep to a grid, though it may be shifted, as in 00:59."""
    minutes = pd.Series(times.stamps.seconds).dropna() // 60
    if len(minutes) <= _LONGEST_DAY_H:
        return False
    return bool((minutes % _GRID_MINUTES).value_counts(normalize=True).max() < _LEAST_ON_THE_GRID)


def _markets(table: SmallTable) -> dict[str, _PriceColumn]:
    times = times_in(table)
    if times is None:
        raise InputError(f"The {_WHAT} has no column of dates. {_LAYOUT}")
    if _is_irregular(times):
        raise SessionsNotPricesError(
            f"The {_WHAT} looks like a list of charging sessions, because its times are not evenly spaced. "
            "Give it as the export instead."
        )
    prices = _price_columns(table, times)
    if not prices:
        raise InputError(f"The {_WHAT} has no column with prices in it. {_LAYOUT}")
    keys = _market_columns(table, times, prices)
    if not keys:
        return {name: _PriceColumn(table, name) for name in prices}
    markets = {}
    for labels, cells in table.cells.groupby(keys, sort=False):
        part = SmallTable(cells, table.what)
        for name in prices:
            if _has_figures(part, name):
                markets[", ".join([*map(str, labels), name])] = _PriceColumn(part, name)
    return markets


def _all_markets(data: bytes) -> dict[str, _PriceColumn]:
    markets: dict[str, _PriceColumn] = {}
    errors = []
    for number, table in enumerate(read_small_tables(data, _WHAT), start=1):
        try:
            found = _markets(table)
        except InputError as error:
            errors.append(error)
            continue
        for name, market in found.items():
            markets[f"{name}, table {number}" if name in markets else name] = market
    if not markets:
        raise errors[0]
    return markets


def _chosen(names: list[str], wanted: str | None) -> str:
    if wanted in names:
        return str(wanted)
    matching = [name for name in names if (wanted or "").casefold() in name.casefold()]
    if len(matching) == 1:
        return matching[0]
    if wanted is None:
        cause = f"The {_WHAT} has several markets."
    elif matching:
        cause = f"Several markets have {wanted!r} in their name."
    else:
        cause = f"No market has {wanted!r} in its name."
    error = SeveralMarketsError(f"{cause} Choose one of these: {'; '.join(matching or names)}.", flag="--spot-column")
    error.markets = tuple(matching or names)
    raise error


def _stated_beside(market: _PriceColumn, kinds: set[str]) -> list[str]:
    """The distinct texts of the columns whose header is one of these words, or has one of these meanings."""
    cells = market.table.cells
    names = [name for name in cells if name != market.column and kinds & {*meanings(name), name.casefold()}]
    return sorted({text for name in names for text in market.table.labels(name).unique() if text})


def _unit_and_currency(market: _PriceColumn) -> tuple[str, str | None]:
    """All the text that tells the unit, and the currency's code."""
    cells = market.table.cells[market.column]
    units = _stated_beside(market, {"unit", "einheit"})
    if len(units) > 1:
        raise InputError(f"The {_WHAT} mixes several units: {', '.join(units)}. Keep the rows of one.")
    unit = " ".join([market.column, *units, cells[cells.str.contains("[0-9]")].iloc[0]])
    if not _is_unit(unit):
        raise InputError(
            f"The {_WHAT} does not say whether {market.column!r} is per MWh or per kWh. "
            "Add the unit to that header, such as EUR/MWh, EUR/kWh or ct/kWh."
        )
    codes = {currency_in(text) for text in (unit, *_stated_beside(market, {"currency"}))} - {""}
    if len(codes) > 1:
        raise InputError(f"The {_WHAT} names several currencies: {', '.join(sorted(codes))}. Keep the prices of one.")
    return unit, next(iter(codes), None)


def _periods(market: _PriceColumn, unit: str, timezone: str | None) -> pd.DataFrame:
    """The `start` on the site's clock, the `hours` and the `price` per kWh of each row that has a price.

    A price holds until the next row's time, and for an hour at most. A column of ends is not needed for that.
    """
    table = market.table
    times = times_in(table)
    if times is None or np.isnan(times.stamps.seconds).all():
        raise InputError(f"The {_WHAT} has dates, but no hours. {_LAYOUT}")
    with_unit = SmallTable(table.cells.rename(columns={market.column: unit}), table.what)
    rows = pd.DataFrame({"start": local_starts(times, timezone, _WHAT), "price": with_unit.amounts_per_kwh(unit)})
    undated = (rows["start"].isna() & rows["price"].notna()).to_numpy()
    if undated.mean() > _MOST_UNDATED:
        raise InputError(f"Row {table.cells.index[undated.argmax()]} of the {_WHAT} has no readable time. {_LAYOUT}")
    rows = rows.dropna(subset="start")
    if rows.drop_duplicates()["start"].duplicated().mean() > _MOST_REPEATED:
        raise InputError(f"The {_WHAT} has several prices for the same time. Keep the rows of one market.")
    if pd.Series(np.unique(rows["start"])).diff().median() > _HOUR:
        raise InputError(f"The rows of the {_WHAT} are more than an hour apart. It needs a price for every hour.")
    return rows.assign(hours=period_lengths(rows["start"]) / _HOUR).dropna()


def _profile(rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The mean prices in `PROFILE_SHAPE`, and for each month whether the file holds enough of it."""
    start = rows["start"].dt
    cell = np.ravel_multi_index((start.month - 1, (start.day_of_week >= 5).astype(int), start.hour), PROFILE_SHAPE)
    hours = np.bincount(cell, rows["hours"], math.prod(PROFILE_SHAPE)).reshape(PROFILE_SHAPE)
    cost = np.bincount(cell, rows["hours"] * rows["price"], hours.size).reshape(PROFILE_SHAPE)
    days = round(hours.sum() / 24)
    if days < _FEWEST_DAYS:
        raise InputError(
            f"The {_WHAT} covers too short a time: {days} of the {_FEWEST_DAYS} days that are needed. "
            "Download a longer period, and a whole year if you can."
        )
    if not hours.sum(axis=0).all():
        kind, hour = np.argwhere(hours.sum(axis=0) == 0)[0]
        raise InputError(f"The {_WHAT} has no price for {hour:02}:00 on {('weekdays', 'weekends')[kind]}.")
    held = hours.all(axis=(1, 2)) & (hours.sum(axis=(1, 2)) >= 24 * _FEWEST_DAYS_OF_A_MONTH)
    profile = np.tile(cost.sum(axis=0) / hours.sum(axis=0), (len(held), 1, 1))
    profile[held] = cost[held] / hours[held]
    return profile, held


def read_spot_prices(data: bytes, market: str | None = None, timezone: str | None = None) -> SpotPrices:
    """The profile of a table of dated prices, for `Settings.spot_prices`.

    Args:
        data: The file's content.
        market: Part of the name of the one to read, where the table has several.
        timezone: The site's, such as "Europe/Berlin". It is needed if the table's times name a time zone.

    Raises:
        InputError: The table cannot be used, or the market or the time zone is needed.
    """
    timezone = ReadOptions(timezone=timezone).timezone  # which checks it
    markets = _all_markets(data)
    name = _chosen(list(markets), market)
    unit, currency = _unit_and_currency(markets[name])
    rows = _periods(markets[name], unit, timezone)
    profile, held = _profile(rows)
    return SpotPrices(
        market=name,
        currency=currency,
        first_day=rows["start"].min().date(),
        last_day=rows["start"].max().date(),
        mean_per_kwh=round(float(np.average(rows["price"], weights=rows["hours"])), _DECIMALS),
        profile=tuple(profile.round(_DECIMALS).ravel().tolist()),
        months_lacking=tuple((np.flatnonzero(~held) + 1).tolist()),
    )


def has_dated_rows(data: bytes) -> bool:
    """Whether a file of energy costs has dates for more than the hours of one day."""
    found = (times_in(table) for table in read_small_tables(data, "table of energy costs"))
    return any(times and np.isfinite(times.stamps.date[:, 1]).sum() > _LONGEST_DAY_H for times in found)


def _tells_of_sessions(header: str) -> bool:
    if _is_named_as_price(header) or "mwh" in words(header):  # a market's volume is in MWh
        return False
    return bool(meanings(header) & {"energy", "charger", "duration"})


def is_spot_prices(data: bytes) -> bool:
    """Whether a file among exports has a price for one hour or quarter hour after another, and no sessions."""
    if not is_workbook(data):
        data = data[:_HEAD_BYTES]
    elif len(data) > _LARGEST_WORKBOOK_BYTES:
        return False
    try:
        table = read_small_tables(data, _WHAT)[0]
    except InputError:
        return False
    if any(map(_tells_of_sessions, table.cells)) or not any(map(_is_named_as_price, table.cells)):
        return False
    times = times_in(table)
    if times is None or pd.Series(times.stamps.seconds).nunique() < 4:
        return False
    steps = np.abs(np.diff(times.stamps.seconds))
    return bool(np.isin(steps, _STEPS_S).mean() > _MOSTLY)
