"""What was charged: a tariff's rate and fees, who paid them, and one timeline of how they changed."""

from pricing_core.tariffs.bill_check import MOST_REDUCED, BillCheck, Tier, check_bills
from pricing_core.tariffs.bills import LASTING_DAYS, PRICE_LIMITS, SAME_RATE, Bills, amounts_filled
from pricing_core.tariffs.calendar import calendar_options, is_trial_calendar
from pricing_core.tariffs.charges import Charges, pays_posted
from pricing_core.tariffs.fees import Fees, ordinary_bill, overstay_fee
from pricing_core.tariffs.fortnights import weekly_arms
from pricing_core.tariffs.group_names import FREE, RATE_NAMES, pays_ad_hoc
from pricing_core.tariffs.ocpi_elements import DAYS_OF_WEEK, DatedList, lump_sum_is_lost, lump_sum_repeats, ocpi_prices
from pricing_core.tariffs.payers import DriverGroup
from pricing_core.tariffs.price_list import WEEK_HOURS, PriceList, fees_moved, hour_spans
from pricing_core.tariffs.rebilling import misfit
from pricing_core.tariffs.runs import runs_of
from pricing_core.tariffs.timeline import Sides, Timeline
from pricing_core.tariffs.typed import TODAY_INDEX, Told, dated_prices
