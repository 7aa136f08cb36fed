"""Rapid and slow chargers, which drivers do not swap one for the other.

A unit is rapid if its type says so, or else if one of its sockets delivers rapid power. A socket on a rapid unit is
slow if it has often been used, and delivers far less than the rapid ones beside it.
"""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

SPEEDS = RAPID, SLOW = ("rapid", "slow")
FEWEST_TO_FIT = 20  # sessions
_RAPID_KW = 25.0  # above every AC outlet but the rare 43 kW one
_FEWEST = 8  # sessions that show a socket's power
_ENOUGH, _MOST_SAMPLED = 1000, 200_000
_CLEARLY_LESS = 0.7
_RAPID_WORDS = re.compile(r"(?<![a-z])(dc|dcfc|hpc|ccs|chademo|(?<!semi.)rapide?|ultra)(?![a-z])", re.IGNORECASE)
_RATING = re.compile(r"(\d+(?:[.,]\d+)?) ?kw(?!h)", re.IGNORECASE)
_UNIT = ["site", "charger_type", "charger"]


def _named_rapid(charger_type: str) -> bool:
    ratings = [float(kw.replace(",", ".")) for kw in _RATING.findall(charger_type)]
    return bool(_RAPID_WORDS.search(charger_type)) or max(ratings, default=0) >= 40


def _rapid_sockets(sockets: pd.DataFrame) -> pd.Series:
    """From each socket's names, its `timed` sessions, and the `power_kw` that a tenth of those exceed."""

    def over(names: list[str], values: pd.Series, how: str) -> pd.Series:
        return values.groupby([sockets[name] for name in names], observed=True).transform(how)

    power_kw, timed, types = sockets["power_kw"], sockets["timed"], sockets["charger_type"].astype(str)
    fast, shown = power_kw > _RAPID_KW, timed >= _FEWEST
    # A unit that has seldom been used goes with the others of its type, or of its site.
    mostly_fast = [over([name], timed * fast, "sum") > over([name], timed, "sum") / 2 for name in _UNIT[:2]]
    like_others = np.where(types == "", fast | (power_kw.isna() & mostly_fast[0]), mostly_fast[1])
    by_power = np.where(over(_UNIT, shown, "any"), over(_UNIT, fast & shown, "any"), like_others)
    # Where long stays bring every socket near the limit, chance must not split them.
    near_rapid = power_kw > _CLEARLY_LESS * over(["site"], power_kw.where(fast & shown), "median")
    slow_socket = shown & ~fast & over(_UNIT, fast & shown, "any")
    return ((types.map(_named_rapid).astype(bool) | by_power) & ~slow_socket) | near_rapid


def speeds(rows: pd.DataFrame) -> pd.Categorical:
    """Each row's group, "rapid" or "slow", from its site, charger type, charger, connector, energy and stay."""
    minutes, kwh = rows["duration_min"], rows["energy_kwh"]
    power_kw = (60 * kwh / minutes).where((minutes >= 5) & (kwh > 0))
    names, socket = [*_UNIT, "connector"], np.zeros(len(rows), np.int64)
    for name in names:
        socket = socket * (len(rows[name].cat.categories) + 1) + rows[name].cat.codes.to_numpy() + 1
    socket, found = pd.factorize(socket)
    timed, last = np.bincount(socket, power_kw.notna()), np.zeros(len(found), int)
    last[socket] = np.arange(len(rows))
    # A few hundred sessions show a socket's power as well as all do.
    sampled = (timed[socket] < _ENOUGH) | (np.arange(len(rows)) % (1 + len(rows) // _MOST_SAMPLED) == 0)
    top_kw = power_kw[sampled].groupby(socket[sampled]).quantile(0.9).reindex(range(len(found)))
    sockets = rows[names].iloc[last].reset_index(drop=True).assign(power_kw=top_kw, timed=timed)
    rapid = _rapid_sockets(sockets).to_numpy(bool)[socket]
    return pd.Categorical.from_codes(np.where(rapid, 0, 1), SPEEDS)


def main_speed(counts: dict[str, int]) -> str | None:
    """The group to fit by default: the rapid one, unless it is too small. None where all sessions are of one."""
    if len(counts) < len(SPEEDS):
        return None
    return RAPID if counts[RAPID] >= min(FEWEST_TO_FIT, counts[SLOW]) else SLOW
