"""`uct` against the monte-carlo-tree-search package: python -m benchmarks.library (needs the benchmark extra).

Both search the first request of a published day for 10,000 iterations, with random rollouts. The package has no chance
nodes, so it is spared the drawing of futures and plays one throughout.
"""

from __future__ import annotations

import random
from typing import Any

from mcts.base.base import BaseState
from mcts.searcher.mcts import MCTS

from benchmarks.speed import seconds
from pricing_core import Published, Settings
from pricing_core.booked import build_problem
from pricing_core.booked.policies.futures import imagine
from pricing_core.booked.policies.uct.policy import Uct
from pricing_core.booked.simulation.engine import requests_of
from pricing_core.workers import Workers

PROBLEM = build_problem(Published(), Settings(slot_minutes=60, uct_reuse=False))
FUTURE = imagine(PROBLEM, 1).requests.tolist()
RATES, ACCEPTANCE = [*PROBLEM.rates.tolist(), 0.0], [[*row, 0.0] for row in PROBLEM.acceptance.tolist()]
ACTIONS = list(range(len(RATES)))


class State(BaseState):
    def __init__(self, free: list[int], requests: list[Any], position: int, earned: float) -> None:
        while position < len(requests) and not all(free[requests[position][1] : requests[position][2]]):
            position += 1
        self.free, self.requests, self.position, self.earned = free, requests, position, earned

    def get_current_player(self) -> int:
        return 1

    def get_possible_actions(self) -> list[int]:
        return ACTIONS

    def take_action(self, action: int) -> State:
        _, first, end, curve, slope, *_ = self.requests[self.position]
        if random.random() >= ACCEPTANCE[curve][action]:
            return State(self.free, self.requests, self.position + 1, self.earned)
        free = [*self.free[:first], *(left - 1 for left in self.free[first:end]), *self.free[end:]]
        return State(free, self.requests, self.position + 1, self.earned + slope * RATES[action])

    def is_terminal(self) -> bool:
        return self.position == len(self.requests)

    def get_reward(self) -> float:
        return self.earned


def main() -> None:
    random.seed(0)
    request, policy = next(requests_of(PROBLEM, PROBLEM.draw_day(0))), Uct(PROBLEM, Workers()).for_day()
    root = (request.step, request.first_slot, request.first_slot + request.slots, request.curve, request.slope)
    state = State(PROBLEM.capacity.tolist(), [root, *(later for later in FUTURE if later[0] > request.step)], 0, 0.0)
    ours = seconds(lambda: policy.quote(request, PROBLEM.capacity), 5)
    theirs = seconds(lambda: MCTS(iteration_limit=10_000, exploration_constant=3).search(initial_state=state), 3)
    print(f"uct {1000 * ours:.1f} ms, library {1000 * theirs:.0f} ms, {theirs / ours:.0f} times")


if __name__ == "__main__":
    main()
