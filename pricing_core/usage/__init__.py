"""What a log shows directly of a site's use: chargers taken and free, load, days in service, and failed starts."""

from pricing_core.usage.failed_starts import charged, failures_by_charger
from pricing_core.usage.load import EVEN, QUARTERS_A_DAY, STEEPEST, quarter_hour_load, slowing_when_crowded
from pricing_core.usage.log_load import LogLoad, log_load, monthly_peaks
from pricing_core.usage.occupancy import hourly_use, hours_since, in_use, spans
from pricing_core.usage.openings import HANDOVER_H, hours_covered, openings
from pricing_core.usage.service import calendar
