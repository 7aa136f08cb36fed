"""How many cars a site can charge at once, from a log with stray overlaps and repeated rows."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.usage import in_use, spans

_SLACK_H = 3 / 60  # one session's end may be logged this long after the next one's start
MOST_CHARGERS = 500
CABLES = " | "  # between the names of one unit's
_BY_CHANCE = 8  # meetings, of which none would be seen once in 3,000 times


def _without_repeats(sessions: pd.DataFrame) -> pd.DataFrame:
    """Two rows of one charger that start and end together are one car, logged twice."""
    begin_h, end_h = spans(sessions)
    unit = pd.factorize(sessions["charger"])[0]
    order = np.argsort(unit, kind="stable")
    other, begin, end, kwh = (
        np.abs(np.diff(each[order])) for each in (unit, begin_h, end_h, sessions["energy_kwh"].to_numpy(float))
    )
    repeated = np.zeros(len(unit), bool)
    repeated[order[1:]] = (other == 0) & (begin < _SLACK_H) & (end < _SLACK_H) & ~(kwh > 1)
    return sessions[~repeated] if repeated.any() else sessions


def _peak(begin_h: np.ndarray, end_h: np.ndarray, rarest: float, fewest: int) -> int:
    """The most cars at once, leaving aside overlaps that are too short or too rare to be anything but errors."""
    end_h = np.maximum(end_h - _SLACK_H, begin_h + 1e-6)
    present = np.sort(in_use(begin_h, end_h, begin_h))
    return max(1, int(present[-min(max(int(rarest * len(present)) + 1, fewest), len(present))]))


def _ports(begin_h: np.ndarray, end_h: np.ndarray) -> int:
    """The busier a unit is, the more often a real second port would be in use beside the first."""
    busy = np.sum(end_h - begin_h) / (24 * len(np.unique(begin_h // 24)))
    return _peak(begin_h, end_h, float(np.clip(busy / 4, 0.03, 0.1)), 2)


def _arrivals_during(begin_h: np.ndarray, other: tuple[np.ndarray, np.ndarray], shift_h: float = 0.0) -> int:
    begun, ended = (np.searchsorted(np.sort(each) + shift_h, begin_h, "right") for each in other)
    return int(np.sum(begun > ended))


def as_units(sessions: pd.DataFrame) -> pd.DataFrame:
    """Cables of one unit get one name. They are named alike and never in use together, though chance would have it.

    What chance would give is how often one's cars come while the other's of the day before or after are there.
    """
    places = sessions.groupby("charger", observed=True).indices
    names, (begin_h, end_h) = sorted(filter(None, places)), spans(sessions)
    stays = {name: (begin_h[own], np.maximum(end_h[own] - _SLACK_H, begin_h[own])) for name, own in places.items()}

    def meetings(one: str, other: str, shift_h: float) -> int:
        return sum(_arrivals_during(stays[a][0], stays[b], shift_h) for a, b in ((one, other), (other, one)))

    def exclusive(one: str, other: str) -> bool:
        met = meetings(one, other, 0)
        if met > 0.01 * len(stays[one][0]):
            return False
        return (meetings(one, other, 24) + meetings(one, other, -24)) / 2 >= _BY_CHANCE + 20 * met

    units = [[name] for name in names[:1]]
    for name in names[1 : MOST_CHARGERS + 1]:
        if len(units[-1]) < 3 and all(exclusive(cable, name) for cable in units[-1]):
            units[-1].append(name)
        else:
            units.append([name])
    if not (renamed := {name: CABLES.join(unit) for unit in units if len(unit) > 1 for name in unit}):
        return sessions
    return sessions.assign(charger=sessions["charger"].astype(str).replace(renamed))


def ports_of(sessions: pd.DataFrame) -> dict[str, int]:
    """Each named unit counts for as many cars as it often charges together, not for its cables."""
    named = _without_repeats(sessions)
    named = named[named["charger"] != ""]
    units = named.groupby("charger", observed=True).indices
    if not 0 < len(units) <= MOST_CHARGERS:
        return {}
    begin_h, end_h = spans(named)
    return {str(name): min(_ports(begin_h[own], end_h[own]), MOST_CHARGERS) for name, own in sorted(units.items())}


def suggest_chargers(sessions: pd.DataFrame, ports: dict[str, int] | None = None) -> int:
    """The most that the site had: what its units add up to, or its peak concurrency where they fall short of that.

    Only units in use in the same month add up, since some replace others. `ports` is `ports_of`, if at hand.
    """
    ports = ports_of(sessions) if ports is None else ports
    begin_h, end_h = spans(_without_repeats(sessions))
    if not ports:
        return min(_peak(begin_h, end_h, 0.005, 1 + (len(begin_h) >= 200)), MOST_CHARGERS)
    unit, month = pd.Index(list(ports)).get_indexer(sessions["charger"]), sessions["start"].to_numpy("datetime64[M]")
    month, unit = np.divmod(np.unique(((month - month[0]).astype(int) * len(ports) + unit)[unit >= 0]), len(ports))
    listed = int(np.bincount(month, np.array(list(ports.values()))[unit]).max())
    return min(max(listed, _peak(begin_h, end_h, 0.03, 2)), MOST_CHARGERS)
