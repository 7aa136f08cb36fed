"""A proven upper bound on what any booked policy can expect, without knowing budgets or the future."""

from pricing_core.ceiling.result import Ceiling, ceiling_of, ceiling_seconds, ceilings, expected_values, out_of_reach
