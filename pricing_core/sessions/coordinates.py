"""Where a session took place, in degrees. A driver's own position is never read."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pricing_core.sessions.quantities import each_distinct
from pricing_core.sessions.roles.sample import Sample
from pricing_core.sessions.vocabulary import meanings, words

_NAMES = {
    "latitude": re.compile(r"lat|latitud\w*|breitengrad|breedtegraad|breddegrad"),
    "longitude": re.compile(r"lon|lng|long|longitud\w*|langengrad|lengtegraad|lengdegrad"),
}
_LARGEST = np.array([90, 180])
_DEGREES = re.compile(r"-?\d+(?:[.,]\d+)?")


def _pair(text: str) -> tuple[float, float]:
    """Latitude and longitude from one cell. A single number is given as both."""
    found = [float(each.replace(",", ".")) for each in _DEGREES.findall(text)]
    if len(found) not in (1, 2):
        return np.nan, np.nan
    longitude_first = text.upper().startswith(("POINT", "["))  # as WKT and GeoJSON have it
    return (found[-1], found[0]) if longitude_first else (found[0], found[-1])


def read_degrees(table: pd.DataFrame, roles: dict[str, str]) -> np.ndarray:
    """[row, latitude or longitude]. NaN where a cell is empty or impossible, and at 0, 0, which stands for unknown."""
    degrees = np.full((len(table), 2), np.nan, np.float32)
    if all(roles.get(role) for role in _NAMES):
        for axis, role in enumerate(_NAMES):
            degrees[:, axis] = np.clip(each_distinct(table[roles[role]], _pair, 2)[:, axis], -999, 999)
        degrees[~(np.abs(degrees) <= _LARGEST).all(axis=1) | ~degrees.any(axis=1)] = np.nan
    return degrees


def pick_coordinates(sample: Sample) -> None:
    """A column for each, or else one that holds both."""
    placed = [name for name in sample.free() if "person" not in meanings(name) and sample.filled(name) > 0]
    named = {
        role: next((name for name in placed if any(map(pattern.fullmatch, words(name)))), "")
        for role, pattern in _NAMES.items()
    }
    both = [
        dict.fromkeys(_NAMES, name)
        for name in placed
        if "coordinate" in meanings(name) and (sample.texts(name).str.count(_DEGREES.pattern) == 2).mean() > 0.5
    ]
    for roles in (named, *both):
        if np.isfinite(read_degrees(sample.cells, roles | sample.roles)).any():
            sample.roles |= roles | sample.roles
            return
