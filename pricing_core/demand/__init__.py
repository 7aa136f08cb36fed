"""From a session log to the demand behind it."""

from pricing_core.demand.arrivals import day_factors, draw_drivers
from pricing_core.demand.change.record import MOST_WEEKS_AFTER, PostedTariff, PriceChange
from pricing_core.demand.chargers import suggest_chargers
from pricing_core.demand.facts import hourly_use, spans
from pricing_core.demand.fit import fit_demand, price_memory
from pricing_core.demand.forecast import forecast_table
from pricing_core.demand.holdout import EARLIER_SHARE
from pricing_core.demand.in_service import chargers_in_service
from pricing_core.demand.model import WEEK_SHARES, DayKind, Demand
from pricing_core.demand.nearby import named_sites, nearby_groups
from pricing_core.demand.openings import openings
from pricing_core.demand.options import FIT_CHOICES, FIT_LIMITS, YEAR_DAYS, FitOptions
from pricing_core.demand.prices.bills import SAME_RATE, amounts_filled
from pricing_core.demand.prices.carry_over import PriceMemory
from pricing_core.demand.prices.contracts import pays_posted
from pricing_core.demand.prices.curve import WIDEST_MARGIN, Contrast
from pricing_core.demand.prices.history import dated_prices
from pricing_core.demand.prices.network_estimate import network_sensitivities, speaks_for_the_network
from pricing_core.demand.prices.network_outlook import network_outlooks
from pricing_core.demand.prices.pooling import LEAST_BETWEEN
from pricing_core.demand.prices.read import FARTHEST_ANCHOR, read_prices
from pricing_core.demand.prices.record import PLAUSIBLE, SENSITIVITY_LIMITS, DriverGroup, NetworkOutlook, Sensitivity
from pricing_core.demand.prices.trial_calendar import calendar_options, is_trial_calendar
from pricing_core.demand.prices.trial_estimate import FEWEST_DAYS, FEWEST_WEEKS, season_and_week, weekly_quantile
from pricing_core.demand.prices.willingness import ACCEPT_TODAY, NEUTRAL_SENSITIVITY, Willingness
from pricing_core.demand.service import calendar
from pricing_core.demand.tables import (
    charger_table,
    duration_table,
    fate_table,
    form_scores,
    occupancy_by_weekday,
    occupancy_table,
    start_table,
    week_table,
    weekly_table,
)
from pricing_core.demand.trend import SEASON_NEEDS_DAYS
from pricing_core.demand.vat import vat_factor
from pricing_core.demand.year import month_factors, month_of, yearly_growth_percent
