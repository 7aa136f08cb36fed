"""Bookings beside walk-ins: some drivers book for a fee on top of the posted price, and the rest walk in."""

from pricing_core.mixed.figures import SiteFigures
from pricing_core.mixed.flat import TABLE_SHARES, FlatFee, flat_fee, share_table
from pricing_core.mixed.hours import hourly_change
from pricing_core.mixed.result import BEST_FLAT, FLAT, NO_BOOKINGS, MixedResult
from pricing_core.mixed.run import check_mixed, mixed_seconds, run_mixed, simulate_beside_walk_ins
from pricing_core.mixed.terms import ASSUMED_SHARE, BookingTerms, terms_of
