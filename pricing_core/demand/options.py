"""What an operator can tell a fit that the log does not."""

from __future__ import annotations

import datetime
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import takewhile

from pricing_core.demand.forms import DURATION_FORMS, START_FORMS
from pricing_core.demand.hidden import MOST_PATIENCE_MIN
from pricing_core.errors import InputError
from pricing_core.sessions import spelling_key
from pricing_core.tariffs import Fees

YEAR_DAYS = 365.25
DAYS_PER_YEAR = {"all": YEAR_DAYS, "weekdays": YEAR_DAYS * 5 / 7, "weekends": YEAR_DAYS * 2 / 7}
FIT_CHOICES = {
    "day_type": tuple(DAYS_PER_YEAR),
    "start_form": ("auto", *START_FORMS),
    "duration_form": ("auto", *DURATION_FORMS),
}
FIT_LIMITS: dict[str, tuple[float, float]] = {
    "chargers_today": (1, 500),
    "power_kw": (0.1, 2000.0),
    "patience_min": (0.0, MOST_PATIENCE_MIN),
}
NETWORK_OPTIONS = ("trial_calendar", "trial_calendar_index", "together")  # the others are chosen for one site

NetworkCalendar = tuple[tuple[str, str, str, float], ...]


def _dated_price(day: object, price: float) -> tuple[str, float]:
    try:
        dated = datetime.date.fromisoformat(str(day).strip()).isoformat(), float(price)
    except (ValueError, TypeError):
        raise InputError(
            f"A past price needs a date and a number, such as 2026-03-02=0.75, not {day}={price}."
        ) from None
    if not (dated[1] == 0 or 0.001 <= dated[1] <= 100_000):
        raise InputError(f"The price from {day} must be 0, or from 0.001 to 100,000 per kWh, not {price}.")
    return dated


def _dated_prices(pairs: tuple[tuple[str, float], ...]) -> tuple[tuple[str, float], ...]:
    dated = sorted(_dated_price(day, price) for day, price in pairs)
    if len(dict(dated)) < len(dated):
        raise InputError("The price history names one date twice. Give each date one price.")
    return tuple(dated)


def _site_key(row: tuple[str, str, str, float]) -> str:
    """A spreadsheet may have turned a site called 007 into 7."""
    return spelling_key(row[0])


@lru_cache(maxsize=4)  # each of a network's sites has options with the same long calendar
def _checked_calendar(rows: NetworkCalendar) -> NetworkCalendar:
    checked = sorted((site, speed, *_dated_price(day, price)) for site, speed, day, price in rows)
    return tuple(sorted(checked, key=_site_key))


def _days_of(calendar: NetworkCalendar, site: str, speed: str) -> tuple[tuple[str, float], ...]:
    key = spelling_key(site)
    rows = takewhile(lambda row: _site_key(row) == key, calendar[bisect_left(calendar, key, key=_site_key) :])
    return tuple(sorted((day, price) for _, of_speed, day, price in rows if of_speed in ("", speed)))


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """Choices for `fit_demand`. None, or "auto", leaves a choice to the log.

    Attributes:
        day_type: "all", or only "weekdays" or "weekends".
        start_form, duration_form: The shapes of start times and stays. "auto" takes the best on held-out days.
        chargers_today: How many cars could charge at once in the recorded period.
        power_kw: The mean power, for a log without energy.
        patience_min: How long drivers will wait on average, in minutes. 0 means that nobody queues.
        price_history: Pairs of an ISO date and the rate per kWh from that day on, with VAT. They replace the log's.
        site_calendar: The same for the days of a trial. The last pair's date is the first day after it.
        trial_calendar: That for a trial across sites, with each pair after its site and its speed, or "" for both.
        site_calendar_index, trial_calendar_index: The same for calendars in percent, with today's rate as 100.
        fees: The tariff's, in place of those found in the bills. The rate is then read from what they leave.
        together: Groups of sites, by their whole names, that drivers would swap for one another.
        posted_groups: The names of the groups of drivers that pay the posted price. The others are on contract.
    """

    day_type: str = "all"
    start_form: str = "auto"
    duration_form: str = "auto"
    chargers_today: int | None = None
    power_kw: float | None = None
    patience_min: float | None = None
    price_history: tuple[tuple[str, float], ...] = ()
    posted_groups: tuple[str, ...] = ()
    trial_calendar: tuple[tuple[str, str, str, float], ...] = ()
    together: tuple[tuple[str, ...], ...] = ()
    site_calendar: tuple[tuple[str, float], ...] = ()
    fees: Fees | None = None
    site_calendar_index: tuple[tuple[str, float], ...] = ()
    trial_calendar_index: tuple[tuple[str, str, str, float], ...] = ()

    def __post_init__(self) -> None:
        for name, choices in FIT_CHOICES.items():
            if getattr(self, name) not in choices:
                listed = ", ".join(choices)
                raise InputError(f"{name.replace('_', '-')} must be one of {listed}, not {getattr(self, name)!r}.")
        for name, (least, most) in FIT_LIMITS.items():
            if (value := getattr(self, name)) is not None and not least <= value <= most:
                raise InputError(f"{name.replace('_', '-')} must be from {least:g} to {most:,g}, not {value}.")
        for name in ("price_history", "site_calendar", "site_calendar_index"):
            object.__setattr__(self, name, _dated_prices(getattr(self, name)))
        named = (self.posted_groups,) if isinstance(self.posted_groups, str) else self.posted_groups
        object.__setattr__(self, "posted_groups", tuple(named))
        for name in ("trial_calendar", "trial_calendar_index"):
            object.__setattr__(self, name, _checked_calendar(tuple(map(tuple, getattr(self, name)))))
        if any(isinstance(group, str) or len(set(group)) < 2 for group in self.together):
            raise InputError("Each group of sites needs two names or more.", flag="--together")
        object.__setattr__(self, "together", tuple(map(tuple, self.together)))

    @cached_property
    def for_the_network(self) -> FitOptions:
        """Only what bears on all sites together."""
        return replace(self.for_another_site(), posted_groups=self.posted_groups)

    def calendar_prices(self, site: str, speed: str) -> tuple[tuple[str, float], ...]:
        """What `trial_calendar` gives for one site's chargers, in the form of `site_calendar`."""
        return _days_of(self.trial_calendar, site, speed)

    def calendar_index(self, site: str, speed: str) -> tuple[tuple[str, float], ...]:
        """The same from `trial_calendar_index`."""
        return _days_of(self.trial_calendar_index, site, speed)

    def in_network(self, network: FitOptions) -> FitOptions:
        """These choices for one site, with those that `network` holds for all sites."""
        return replace(self, **{name: getattr(network, name) for name in NETWORK_OPTIONS})

    def for_another_site(self) -> FitOptions:
        """Without all that was chosen for one site."""
        return FitOptions().in_network(self)
