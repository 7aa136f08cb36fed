"""Where both searches keep their nodes: a fixed table, addressed by a hash of the state.

Two paths to one state share a node. A node whose timestep has passed is dead, and its place is reused.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pricing_core.compiled import inlined, mix, signed

ABSENT = -1
_PROBES = 8


class Nodes(NamedTuple):
    state: np.ndarray  # [size]: hash of (chargers free, timestep, product)
    step: np.ndarray  # [size]: −1 when never used
    visits: np.ndarray  # [size]


def empty_nodes(expected: int) -> Nodes:
    size = 1 << min(max(expected, 64), 1 << 18).bit_length()
    return Nodes(np.zeros(size, np.uint64), np.full(size, -1, np.int32), np.zeros(size, np.int32))


@inlined
def booking_hash(first: int, end: int) -> Any:
    """Adds up over adjoining runs, so the sum over any bookings depends only on the capacity that they take."""
    return mix(end) - mix(first)


@inlined
def capacity_hash(free: np.ndarray) -> Any:
    total = np.uint64(0)
    for slot in range(len(free)):
        total -= np.uint64(free[slot]) * booking_hash(slot, slot + 1)
    return total


@inlined
def state_hash(capacity: Any, step: int, first: int, end: int) -> Any:
    return mix(capacity ^ ((np.uint64(step) << np.uint64(32)) | (np.uint64(first) << np.uint64(16)) | np.uint64(end)))


@inlined
def find(nodes: Nodes, state: Any, now: int) -> Any:
    mask = np.uint64(len(nodes.state) - 1)
    for probe in range(_PROBES):
        node = signed((state + np.uint64(probe)) & mask)
        if nodes.state[node] == state and nodes.step[node] >= now:
            return node
    return ABSENT


@inlined
def add(nodes: Nodes, state: Any, step: int, now: int) -> Any:
    """A new node with no visits, or ABSENT when its part of the table is full."""
    mask = np.uint64(len(nodes.state) - 1)
    for probe in range(_PROBES):
        node = signed((state + np.uint64(probe)) & mask)
        if nodes.step[node] < now:
            nodes.state[node], nodes.step[node], nodes.visits[node] = state, step, 0
            return node
    return ABSENT
