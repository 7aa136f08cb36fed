"""The random streams that keep reported days apart from everything tuned."""

from __future__ import annotations

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    """Each use of random numbers has its own stream, so no two can share a day."""

    REPORTED = 0
    TRAINING = 1
    FUTURES = 2
    QUOTES = 3
    REPLAY = 4
    WALK_INS = 5
    WALK_IN_TRAINING = 6
    PATIENCE = 7
    POWER = 8


def generator(seed: int, stream: Stream, index: int = 0) -> np.random.Generator:
    return np.random.default_rng([seed, int(stream), index])
