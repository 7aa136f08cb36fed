"""Bid prices: a quick estimate of each booking's opportunity cost, and the policy that quotes by it."""
