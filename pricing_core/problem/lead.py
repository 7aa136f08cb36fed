"""How long before its first slot a booking is made. Each shape has a mean of 1 and a longest lead."""

from __future__ import annotations

from typing import Any

from scipy import stats

_CUT = 4.0  # the exponential ends here, in scale lengths, so that selling has an opening time

LEAD_SHAPES: dict[str, Any] = {
    "exponential": stats.truncexpon(_CUT, scale=1 / stats.truncexpon.mean(_CUT)),
    "uniform": stats.uniform(0, 2),
    "bell": stats.triang(0.5, 0, 2),
}
