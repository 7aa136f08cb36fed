"""From a session log to the demand behind it."""

from pricing_core.demand.arrivals import day_factors, draw_drivers
from pricing_core.demand.chargers import suggest_chargers
from pricing_core.demand.fit import fit_demand, price_memory, site_log
from pricing_core.demand.forecast import forecast_table
from pricing_core.demand.history import history_table
from pricing_core.demand.holdout import EARLIER_SHARE
from pricing_core.demand.model import WEEK_SHARES, DayKind, Demand
from pricing_core.demand.options import FIT_CHOICES, FIT_LIMITS, NETWORK_OPTIONS, YEAR_DAYS, FitOptions
from pricing_core.demand.power import MonthPeak, Power
from pricing_core.demand.tables import (
    charger_table,
    duration_table,
    fate_table,
    form_records,
    occupancy_by_weekday,
    occupancy_table,
    start_table,
    week_table,
    weekly_table,
)
from pricing_core.demand.trend import SEASON_NEEDS_DAYS
from pricing_core.demand.under_limit import at_full_power, under_limit
from pricing_core.demand.year import month_factors, month_of, months_after, yearly_growth_percent
