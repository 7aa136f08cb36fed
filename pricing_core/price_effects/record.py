"""A log's prices and the drivers' answer to them, as plain numbers that a project file can carry."""

from __future__ import annotations

from dataclasses import dataclass, field

from pricing_core.errors import InputError
from pricing_core.price_effects.willingness import NEUTRAL_SENSITIVITY
from pricing_core.tariffs import FREE, PRICE_LIMITS, RATE_NAMES, BillCheck, DriverGroup, Fees

PLAUSIBLE = (4.0, 16.0)  # the range of sensitivities to allow for when none is measured
SENSITIVITY_LIMITS = (1.0, 80.0)


def _is_price(value: float | None) -> bool:
    return value is None or PRICE_LIMITS[0] <= value <= PRICE_LIMITS[1]


@dataclass(frozen=True)
class Sensitivity:
    """The percent of drivers lost when the price rises by 10%.

    Attributes:
        measured: Whether it comes from the log. If not, the figures are the default and the plausible range.
        value, low, high: The estimate and its 95% interval, in percent.
        basis: What it was measured from, or why it was not, in a sentence or two.
        at_price: The price per kWh from which the 10% is counted, near the middle of those compared. None when
            nothing was measured.
        measured_on: The ISO date on which the export that showed it ends, once it is carried over to a later one.
        rests_on: "site" if it rests mostly on the site's own drivers, and "network" if on those of other sites.
        indexed: Whether `at_price` is an index, with today's price as 100, since only percents were known.
    """

    measured: bool
    value: float
    low: float
    high: float
    basis: str
    at_price: float | None
    measured_on: str | None = None
    rests_on: str | None = None
    indexed: bool = False

    def __post_init__(self) -> None:
        least, most = SENSITIVITY_LIMITS
        anchored = self.measured == (self.at_price is not None) and _is_price(self.at_price)
        if not (least <= self.low <= self.value <= self.high <= most and anchored):
            raise InputError("The price sensitivity has impossible values. Fit it again from the export.")

    @classmethod
    def assumed(cls, reason: str) -> Sensitivity:
        """The default and its plausible range, with the `reason` why nothing was measured."""
        return cls(False, NEUTRAL_SENSITIVITY, *PLAUSIBLE, reason, None)


@dataclass(frozen=True)
class NetworkOutlook:
    """How exact a trial across the file's chargers of one speed would be.

    Attributes:
        sites: How many would take part.
        variance: Of the log ratio of demand at the two prices, times the trial's weeks.
        shared: The `sites` and `variance` that set the length of the network's one trial. None once it has had one.
    """

    sites: int
    variance: float
    shared: tuple[int, float] | None = None

    def __post_init__(self) -> None:
        trials = filter(None, [(self.sites, self.variance), self.shared])
        if not all(sites > 1 and variance >= 0 for sites, variance in trials):
            raise InputError("The figures for the other sites are impossible. Fit it again from the export.")


@dataclass(frozen=True)
class TariffParts:
    """Today's tariff, and what its fees come to on the site's own sessions.

    Attributes:
        per_kwh: The rate, or the mean of several. 0 if only fees are charged, and None if the log shows no amounts.
        markup: What the fees add to each kWh of an ordinary session, which is one that does not overstay.
        rate_share: The share of the energy on which the rate is paid, in sessions above the minimum.
        a_session: What a session pays beside that, on average.
        paid_per_kwh: All that is paid, over the energy.
        unexplained: The share of the bills that these parts do not give, if notable. `a_session` has what they add.
        other_fees: Each payment type that pays the posted rate with fees of its own, and those. `a_session` has them.
    """

    per_kwh: float | None
    fees: Fees
    markup: float = 0.0
    rate_share: float = 1.0
    a_session: float = 0.0
    paid_per_kwh: float | None = None
    unexplained: float = 0.0
    other_fees: tuple[tuple[str, Fees], ...] = ()

    def __post_init__(self) -> None:
        amounts = (self.per_kwh or 0.0, self.markup, abs(self.a_session))
        sound_shares = 0 < self.rate_share <= 1 and 0 <= self.unexplained <= 1
        if not (all(0 <= each < 1e9 for each in amounts) and sound_shares and _is_price(self.paid_per_kwh)):
            raise InputError("The tariff has impossible values. Fit it again from the export.")


@dataclass(frozen=True)
class PriceRecord:
    """A site's prices per kWh, in the log's currency. A price is what an ordinary session costs: the rate, and fees.

    Attributes:
        daily: The price of paid sessions on each calendar day from the first session's to the last one's. Days at one
            price hold the same number. 0.0 marks a day when all was free, and None one whose price is unknown.
        present: Today's price: the last one, or the one that a trial was set around. None when none was ever paid.
        lowest, highest: The range of the prices that drivers have met.
        free_share: The share of energy delivered free of late, at the present tariff, from 0 to 1.
        only_an_average: Whether `present` is paid amounts over paid energy, since sessions paid different rates.
        sensitivity: How drivers answered to the changes, if that could be measured.
        tariff: Today's, in parts. None if the bills fit no such form.
        by_clock: Where today's rate follows the clock: its 24 values on a weekday, then its 24 at a weekend.
        all_free: No price shows, because the amounts are zero and not because they are missing.
        first_price: The usual one of the first half year, in this log or an earlier one of the project.
        network: What a trial with the file's other sites could tell, if it has any.
        groups: Who pays what. Empty when all drivers are alike.
        indexed: Whether the prices are an index, with today's as 100. They then come from a calendar in percent.
        check: Whether today's tariff, written as OCPI, gives the recent bills.
    """

    daily: tuple[float | None, ...]
    present: float | None
    lowest: float | None
    highest: float | None
    free_share: float
    only_an_average: bool
    sensitivity: Sensitivity
    by_clock: tuple[float, ...] = ()
    first_price: float | None = None
    network: NetworkOutlook | None = None
    groups: tuple[DriverGroup, ...] = ()
    all_free: bool = False
    tariff: TariffParts | None = None
    indexed: bool = False
    check: BillCheck = field(default_factory=BillCheck)

    def __post_init__(self) -> None:
        paid = set(self.daily) - {0}
        priced = all(map(_is_price, (self.present, self.first_price, self.lowest, self.highest, *self.by_clock, *paid)))
        ordered = (self.lowest or 0) <= (self.present or 0) <= (self.highest or 0)
        has_a_rate = self.rate is None or self.rate > 0
        if not (priced and ordered and has_a_rate and 0 <= self.free_share < 1 and len(self.by_clock) in (0, 48)):
            raise InputError("The price history has impossible values. Fit it again from the export.")

    @property
    def markup(self) -> float:
        return 0.0 if self.tariff is None else self.tariff.markup

    @property
    def rate(self) -> float | None:
        """Today's price without its fees."""
        return None if self.present is None else round(self.present - self.markup, 12)

    @property
    def contracts(self) -> tuple[DriverGroup, ...]:
        """The groups that ignore the posted price. Where no groups were told apart, those are the free sessions."""
        if self.free_share and not self.groups:
            return (DriverGroup(FREE, self.free_share, 0.0, None),)
        return tuple(group for group in self.groups if group.of_posted is None)

    @property
    def contract_share(self) -> float:
        """The share of energy that goes to drivers on contract, from 0 to 0.99."""
        return min(round(sum((group.share for group in self.contracts), 0.0), 4), 0.99)

    @property
    def told_by_rates(self) -> bool:
        """Whether no column named the groups, so that which of them pays the posted price is a guess."""
        return any(group.name in RATE_NAMES for group in self.contracts)

    @property
    def paid_of_posted(self) -> float:
        """The share of the posted price that those who follow it pay on average, after any discounts."""
        paying = [(group.share, group.of_posted) for group in self.groups if group.of_posted]
        whole = sum(share for share, _ in paying)
        return sum(share * paid for share, paid in paying) / whole if whole else 1.0

    @property
    def anchor(self) -> float | None:
        """The price at which the sensitivity holds, as far as the log tells."""
        return self.sensitivity.at_price or self.present
