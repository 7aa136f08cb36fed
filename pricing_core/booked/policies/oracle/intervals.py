"""The worthiest set of fixed stays that fits the chargers: the oracle's program when nobody moves.

Each stay covers consecutive slots, so the program is a flow. A node is the moment between two slots, and a charger
is a unit that crosses each slot either idle or in a stay. The units are sent one at a time, each along the path that
gains most, which may undo earlier choices (successive shortest paths, by Bellman and Ford's method).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.compiled import inlined, kernel

_UNREACHED = -(2**62)
_PRECISION = 2**46  # worths become whole numbers up to this, so that rounding cannot make a cycle seem to gain


class _FlowGraph(NamedTuple):
    """Arcs run forwards in time, and are in order of `first`."""

    first: np.ndarray  # [arcs]
    end: np.ndarray
    worth: np.ndarray
    limit: np.ndarray
    flow: np.ndarray
    supply: np.ndarray  # [nodes]: chargers that come into service, or leave it when negative
    gain: np.ndarray  # [nodes]: of the best path found
    via: np.ndarray  # [nodes]: its last arc


@inlined
def _find_paths(network: _FlowGraph, source: int) -> None:
    first, end, worth, limit, flow, _, gain, via = network
    for node in range(len(gain)):
        gain[node] = 0 if node == source else _UNREACHED
    improved = True
    while improved:
        improved = False
        for arc in range(len(first)):
            tail, head = first[arc], end[arc]
            if flow[arc] < limit[arc] and gain[tail] != _UNREACHED and gain[tail] + worth[arc] > gain[head]:
                gain[head], via[head], improved = gain[tail] + worth[arc], arc, True
        for arc in range(len(first) - 1, -1, -1):
            tail, head = end[arc], first[arc]
            if flow[arc] > 0 and gain[tail] != _UNREACHED and gain[tail] - worth[arc] > gain[head]:
                gain[head], via[head], improved = gain[tail] - worth[arc], arc, True


@kernel
def _route(network: _FlowGraph) -> None:
    supply = network.supply
    for source in range(len(supply)):
        while supply[source] > 0:
            _find_paths(network, source)
            node = source
            while supply[node] >= 0:  # a later node lacks a charger, and idling always leads there
                node += 1
            supply[source] -= 1
            supply[node] += 1
            while node != source:
                arc = network.via[node]
                forwards = network.end[arc] == node
                network.flow[arc] += 1 if forwards else -1
                node = network.first[arc] if forwards else network.end[arc]


def best_stays(first: np.ndarray, end: np.ndarray, worth: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """Which stays to take. Each covers the slots from `first` up to `end`, and has a `worth` above zero."""
    slots, stays = np.arange(len(capacity)), len(first)
    whole_worth = np.ceil(worth / worth.max(initial=0) * _PRECISION)
    stay_arcs = (first, end, whole_worth, np.ones(stays))
    idle_arcs = (slots, slots + 1, np.zeros(len(slots)), np.full(len(slots), capacity.sum()))
    arcs = np.hstack([stay_arcs, idle_arcs]).astype(np.int64)
    order = np.argsort(arcs[0], kind="stable")
    supply = np.diff(capacity.astype(np.int64), prepend=0, append=0)
    flow, gain, via = np.zeros_like(order), np.zeros_like(supply), np.zeros_like(supply)
    tail, head, value, limit = np.ascontiguousarray(arcs[:, order])
    _route(_FlowGraph(tail, head, value, limit, flow, supply, gain, via))
    return flow[np.argsort(order)[:stays]] > 0
