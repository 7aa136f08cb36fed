"""What the sessions, names and positions of two sites say about whether they are one."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pricing_core.sessions.spelling import spelling_key
from pricing_core.sessions.statements import other_address
from pricing_core.sessions.vocabulary import plain

Links = list[tuple[str, str]]

_EARTH_M = 6_371_000
_TOUCHING_M, _IN_A_ROW_M, _ONE_CAR_PARK_M, WIDEST_M = 10, 30, 75, 250
_MOST_IN_A_ROW = 12
_SIDES = {"left", "right", "links", "rechts", "gauche", "droite", "izquierda", "derecha", "sinistra", "destra"}
_SIDES |= {"ac", "dc", "hpc", "ii", "iii", "iv", "vi", "gw"}


def _stem(name: str) -> tuple[str, ...]:
    """The name without what numbers a unit. A number in front is a house's, and stays."""
    house = re.findall(r"^\d+(?=\w? +[^\W\d]{2})", name)
    parts = re.findall(r"[^\W\d_]+", plain(name))
    return *house, *(word for word in parts if word not in _SIDES and (len(word) > 1 or not word.isascii()))


def _are_branch_numbers(one: str, other: str) -> bool:
    """Units side by side are numbered in a row, and shops are not."""
    first, second = (re.findall(r"\d{1,9}", name)[-1:] for name in (one, other))
    return bool(first and second) and abs(int(first[0]) - int(second[0])) > _MOST_IN_A_ROW


def points_m(degrees: pd.DataFrame) -> np.ndarray:
    """[place, x, y or z], from the Earth's centre, for rows of latitude and longitude."""
    north, east = np.radians(degrees.to_numpy(float)).T
    return _EARTH_M * np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def width_m(points: np.ndarray) -> float:
    return float(np.linalg.norm(np.ptp(points, axis=0)))


def is_exact(degrees: pd.DataFrame | pd.Series) -> bool:
    """Three decimals place a charger only to 100 m."""
    values = degrees.to_numpy(float)
    return bool((np.abs(values - values.round(3)) > 1e-5).any())


def _concurrent(one: pd.DataFrame, other: pd.DataFrame) -> float:
    """The larger share of either's arrivals that come while one of the other's cars is there."""
    shares = []
    for mine, theirs in ((one, other), (other, one)):
        start = np.sort(theirs["start"].to_numpy())
        end = np.sort((theirs["start"] + pd.to_timedelta(theirs["duration_min"].clip(2, 1440) - 2, "min")).to_numpy())
        shares.append(np.mean(np.searchsorted(start, mine["start"]) > np.searchsorted(end, mine["start"], "right")))
    return float(max(shares))


class WrittenSites:
    """The sites as the files name them."""

    def __init__(self, rows: pd.DataFrame) -> None:
        timed = rows["start"].notna() & (rows["duration_min"] > 0)
        self.rows = rows if timed.all() else rows[timed]
        self.names = [str(name) for name in self.rows["site"].unique() if name]
        placed = self.rows.loc[self.rows["latitude"].notna(), ["site", "latitude", "longitude"]]
        self.degrees = placed[placed["site"] != ""].groupby("site", observed=True).median().rename(index=str)
        self._own: dict[str, np.ndarray] = {}

    def at(self, name: str) -> pd.DataFrame:
        self._own = self._own or self.rows.groupby("site", observed=True).indices
        return self.rows[["start", "duration_min", "charger", "connector"]].take(self._own[name])

    def chargers(self, name: str) -> set[str]:
        return {spelling_key(label) for label in self.at(name)["charger"].unique()} - {""}

    def at_other_addresses(self, one: str, other: str) -> bool:
        if "address" not in self.rows:
            return False
        self._own = self._own or self.rows.groupby("site", observed=True).indices
        first, second = (self.rows["address"].take(self._own[name][-1:]).fillna("").iloc[0] for name in (one, other))
        return other_address(first, second)

    def width_m(self, names: list[str]) -> float:
        return width_m(points_m(self.degrees.reindex(names)))

    def in_use_together(self, one: str, other: str) -> bool:
        first, second = self.at(one)["start"], self.at(other)["start"]
        return bool(first.min() < second.max() and second.min() < first.max())

    def same_but_for_spelling(self, one: str, other: str) -> bool:
        """Not if they are far apart, would put two cars on one connector, or run at once with other chargers."""
        if self.width_m([one, other]) > WIDEST_M or self.at_other_addresses(one, other):
            return False
        first, second = self.at(one), self.at(other)
        if self.chargers(one) and self.chargers(other) and not self.chargers(one) & self.chargers(other):
            return not one.isdigit() or not self.in_use_together(one, other)
        both = pd.concat([first.assign(own=True), second.assign(own=False)])
        outlets = [each for _, each in both[both["charger"] != ""].groupby(["charger", "connector"], observed=True)]
        sides = [(each[each["own"]], each[~each["own"]]) for each in outlets if each["own"].nunique() == 2]
        excess = [_concurrent(a, b) - max(_concurrent(a, a), _concurrent(b, b)) for a, b in sides]
        return not excess or float(np.mean(excess)) < 0.04

    def units(self, name: str) -> int:
        """How many the file names. Where it names none, one for every two cars at once."""
        own = self.at(name)
        start = np.sort(own["start"].to_numpy())
        end = np.sort((own["start"] + pd.to_timedelta(own["duration_min"].clip(upper=1440), "min")).to_numpy())
        cars = np.quantile(np.arange(len(own)) + 1 - np.searchsorted(end, start, "right"), 0.95)
        return len(self.chargers(name)) or int(np.ceil(cars / 2))

    def neighbours(self, by_address: bool, by_position: bool) -> tuple[Links, Links]:
        """Pairs that are units of one site, and pairs that may be. `by_position` says that the names are chargers'."""
        names = list(self.degrees.index)
        if len(names) < 2:
            return [], []
        points, sure, unsure = points_m(self.degrees), [], []
        exact = is_exact(self.degrees)
        tree = KDTree(points)
        crowded = tree.query_ball_point(points, _ONE_CAR_PARK_M, return_length=True) > 100  # a head office's position
        placed = np.flatnonzero(~crowded)
        pairs = placed[KDTree(points[placed]).query_pairs(_ONE_CAR_PARK_M, output_type="ndarray")]
        units = {index: self.units(names[index]) for index in np.unique(pairs).tolist()}
        for first, second in pairs.tolist():
            one, other, most = names[first], names[second], max(units[first], units[second])
            metres, stem = float(np.linalg.norm(points[first] - points[second])), _stem(one)
            measured = exact and metres > 0  # a town's centre is the same for all its sites
            if stem == _stem(other) and not by_address and (measured or (stem and exact)):
                one_site = most <= 2 if metres <= _IN_A_ROW_M else most == 1 and bool(stem)
            else:
                one_site = measured and metres <= _TOUCHING_M and most <= 2
            if not measured and not by_position:  # one position for both may be a town's, or a head office's
                if self.at_other_addresses(one, other):
                    continue
                one_site &= not _are_branch_numbers(one, other)
            elif one_site and self.at_other_addresses(one, other):
                one_site = False
            if one_site or by_position:
                sure.append((one, other))
            elif metres <= (_TOUCHING_M if most > 1 else _IN_A_ROW_M) and exact:
                unsure.append((one, other))
        return sure, unsure

    def numbered_units(self) -> Links:
        """Without coordinates, single chargers that are named alike may be one site."""
        by_stem = defaultdict(list)
        for name in set(self.names) - set(self.degrees.index):
            by_stem[re.sub(r"\W*(?:\d+|\b[A-Z])\W*$", "", name)].append(name)
        groups = [group for stem, group in by_stem.items() if len(_stem(stem)) > 1 and 1 < len(group) <= 40]
        return [pair for group in groups if max(map(self.units, group)) == 1 for pair in pairwise(group)]
