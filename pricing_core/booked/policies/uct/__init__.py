"""The paper's UCT, its Algorithms 1 and 2."""
