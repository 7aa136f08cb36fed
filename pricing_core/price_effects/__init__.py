"""What a price did: the step in demand at a change, the effect of a trial, and the sensitivity that they show."""

from pricing_core.price_effects.carry_over import Earlier, PriceMemory, carried_over
from pricing_core.price_effects.change import PostedTariff, PriceChange
from pricing_core.price_effects.curve import WIDEST_MARGIN, Contrast
from pricing_core.price_effects.index import at_rate
from pricing_core.price_effects.nearby import named_sites, nearby_groups
from pricing_core.price_effects.network import all_sites_of, site_and_speed
from pricing_core.price_effects.network_trial import network_outlooks, network_sensitivities, speaks_for_the_network
from pricing_core.price_effects.pooling import LEAST_BETWEEN
from pricing_core.price_effects.read import FARTHEST_ANCHOR, last_change, on_the_networks_calendar, read_prices
from pricing_core.price_effects.record import (
    PLAUSIBLE,
    SENSITIVITY_LIMITS,
    NetworkOutlook,
    PriceRecord,
    Sensitivity,
    TariffParts,
)
from pricing_core.price_effects.step import Step, energy_step
from pricing_core.price_effects.trial import FEWEST_DAYS, FEWEST_WEEKS, season_and_week, weekly_quantile
from pricing_core.price_effects.vat import (
    as_paid,
    change_times,
    fees_times,
    prices_times,
    tariff_times,
    times,
    vat_factor,
)
from pricing_core.price_effects.weeks import SiteLog
from pricing_core.price_effects.willingness import ACCEPT_TODAY, NEUTRAL_SENSITIVITY, Willingness
