"""What both ways of selling share: settings, tariffs and their limits, drivers' answer to price, and money."""

from pricing_core.site.anchor import BEYOND, FAR_BELOW
from pricing_core.site.changes import (
    changed,
    including,
    parse_setting,
    reset,
    setting_name,
    setting_text,
    trying,
    with_power_limit,
)
from pricing_core.site.export_gaps import MAY_BE_LEFT_OUT, ONLY_IN_OCPI, Gap, gaps_of, in_the_way
from pricing_core.site.hourly_costs import read_hourly_costs
from pricing_core.site.margins import NOTABLE_SHARE
from pricing_core.site.model import Site, open_by_hour
from pricing_core.site.money import TIE_BREAK, Accounts, Money
from pricing_core.site.power_limit import booked_limit_notices, doubt_about_the_bill, logged_limit_kw
from pricing_core.site.price_limits import within_limits
from pricing_core.site.response import AS_ASSUMED, Response, StressScenario, spelled_out
from pricing_core.site.settings import (
    BESIDE_WALK_INS,
    IN_MONEY,
    OF_A_SITE,
    SLOT_MINUTES,
    SPECS,
    Closure,
    Settings,
    settings_in,
)
from pricing_core.site.spot_file import (
    SessionsNotPricesError,
    SeveralMarketsError,
    has_dated_rows,
    is_spot_prices,
    read_spot_prices,
)
from pricing_core.site.spot_prices import SpotPrices
from pricing_core.site.tariffs import DAYS, Band, bands_of, prices_by_hour
from pricing_core.site.terms import Terms
from pricing_core.site.todays_price import gross_factor, is_free, logged_price, price_of, tariff_of, with_vat
