"""MCTS: a tree search on opportunity costs, which starts from the bid prices and a value function."""
