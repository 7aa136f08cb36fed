"""Which sites are so close together that drivers would swap one for another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse, spatial

from pricing_core.errors import InputError
from pricing_core.sessions import SessionLog, match_label

_EARTH_KM = 6371.0
_CLOSE_KM = (1.0, 0.5, 0.25)  # a shorter one is taken where the longer would chain much of a city together
_SMALL_GROUP, _LARGEST_SHARE = 8, 0.25  # of the sites

SiteGroups = tuple[tuple[str, ...], ...]


def _points_km(positions: pd.DataFrame) -> np.ndarray:
    north, east = np.radians(positions[["latitude", "longitude"]].to_numpy(float)).T
    return _EARTH_KM * np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def _linked(pairs: np.ndarray, count: int) -> np.ndarray:
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    return np.asarray(sparse.csgraph.connected_components(links, directed=False)[1])


def _close_pairs(positions: pd.DataFrame) -> np.ndarray:
    tree = spatial.KDTree(_points_km(positions))
    for distance_km in _CLOSE_KM:
        pairs = tree.query_pairs(distance_km, output_type="ndarray")
        if np.bincount(_linked(pairs, tree.n)).max() <= max(_SMALL_GROUP, _LARGEST_SHARE * tree.n):
            break
    return np.asarray(pairs)


def nearby_groups(log: SessionLog, together: SiteGroups = ()) -> dict[str, int]:
    """A number for each site, shared by those that are linked by short distances or by the operator's groups."""
    sites, positions = pd.Index(log.all_sites()["site"].unique().tolist()), log.positions()
    pairs = [np.empty((0, 2), int)]
    if len(positions) > 1:
        pairs.append(sites.get_indexer(positions.index)[_close_pairs(positions)])
    for group in together:
        members = sites.get_indexer([site for site in sites if site in group])
        pairs.append(np.column_stack([members[:-1], members[1:]]))
    return dict(zip(sites, _linked(np.vstack(pairs), len(sites)).tolist(), strict=True))


def named_sites(log: SessionLog, names: Sequence[str]) -> tuple[str, ...]:
    """The whole names of the sites that these names, or parts of names, stand for."""
    sites = tuple(dict.fromkeys(site for name in names for site in match_label(name, log.sessions["site"], "site")))
    if len(sites) < 2:
        raise InputError(f"A group needs two sites or more, and this has only {sites[0]}.", flag="--together")
    return sites
