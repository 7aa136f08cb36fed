"""Prices for a site without bookings, where drivers walk in and queue."""

from pricing_core.walk_in.faults import yearly_fault_cost
from pricing_core.walk_in.own_fees import OwnFeesSite, cut_short, own_site, stay_minutes
from pricing_core.walk_in.power import load_of
from pricing_core.walk_in.shapes import LEAST_APART
from pricing_core.walk_in.site import ALWAYS, WalkInSite
from pricing_core.walk_in.tally import FIGURES, LATE_MINUTES, PEAK, WalkIns, ledger_table, tally, without_peak
from pricing_core.walk_in.tuning import climb, tune, varying_gain_percent
