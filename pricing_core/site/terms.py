"""What an exported tariff needs to know of a site beside its rates: the fees, who pays, and how that was checked."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from pricing_core.demand import Demand
from pricing_core.price_effects import PostedTariff, PriceRecord, fees_times, tariff_times, vat_factor
from pricing_core.sessions import SessionLog
from pricing_core.site.settings import Settings
from pricing_core.site.todays_price import ANOTHER_UNIT, vat_of
from pricing_core.tariffs import MOST_REDUCED, WEEK_HOURS, BillCheck, DriverGroup, Fees, PriceList, pays_ad_hoc

NOTABLE_GROUP = 0.02  # of the energy or of the bills. Those of a smaller group are as rare as errors


@dataclass(frozen=True, eq=False, kw_only=True)
class Terms:
    """Amounts are with VAT.

    Attributes:
        site: Its `SessionLog.identity`.
        in_utc: Its hours are known only in UTC.
        today: The rates per kWh, [weekday or weekend, hour]. None where the price is not known, or charging is free.
        vat_needed: The export's amounts are without VAT, and nobody has given its rate.
        fees_come_to: For a tariff that has only fees, the rate per kWh that stands in for them.
        only_an_average: The bills fit no tariff, so its rate is what was paid over the energy.
        in_another_unit: The typed price is in another unit than the bills, from which the fees were read.
        typed_contracts: The operator says that some drivers are on contract.
        other_fees: The payment types that pay fees of their own instead.
    """

    site: str = ""
    in_utc: bool = False
    currency: str = ""
    today: np.ndarray | None = None
    vat_percent: float | None = None
    vat_needed: bool = False
    fees: Fees = field(default_factory=Fees)
    fees_come_to: float | None = None
    only_an_average: bool = False
    in_another_unit: bool = False
    groups: tuple[DriverGroup, ...] = ()
    typed_contracts: bool = False
    other_fees: tuple[tuple[str, Fees], ...] = ()
    check: BillCheck = field(default_factory=BillCheck)

    @classmethod
    def of(cls, demand: Demand, settings: Settings, priced: bool) -> Terms:
        """`settings` are those of a `Site`, whose price is a stand-in unless it is `priced`."""
        terms = cls(
            site=demand.identity,
            in_utc=not demand.clock_is_local,
            currency=settings.currency or demand.currency or "",
            vat_percent=vat_of(demand, settings),
            typed_contracts=bool(settings.contract_share),
        )
        return terms._with_prices(demand.prices, demand.amounts, settings.price if priced else None)

    @classmethod
    def of_log(cls, log: SessionLog, record: PriceRecord | None, settings: Settings, price: float | None) -> Terms:
        """For a site with too few sessions to fit. The `record` is already with VAT, if its rate is known."""
        terms = cls(
            site=log.identity(),
            in_utc=log.needs_timezone,
            currency=settings.currency or log.currency or "",
            vat_percent=log.vat_percent,
            typed_contracts=bool(settings.contract_share),
        )
        return terms._with_prices(record, log.amounts if log.vat_percent is None else "gross", price)

    def _with_prices(self, record: PriceRecord | None, amounts: str | None, price: float | None) -> Terms:
        if not price:
            return self
        terms = replace(self, today=np.full(WEEK_HOURS, price))
        if record is None:
            return terms
        terms = replace(terms, groups=record.groups, check=record.check)
        gross = vat_factor(amounts, self.vat_percent)
        tariff = tariff_times(record.tariff, gross)
        if tariff is not None:
            terms = replace(terms, fees=tariff.fees, other_fees=tariff.other_fees)
        if record.rate is None or record.indexed:
            return terms

        logged = record.rate * gross
        if record.by_clock:
            terms = replace(terms, today=(price * np.reshape(record.by_clock, WEEK_HOURS) / record.rate).round(10))
        return replace(
            terms,
            vat_needed=amounts == "net" and self.vat_percent is None,
            fees_come_to=logged if tariff is not None and tariff.per_kwh == 0 else None,
            only_an_average=tariff is None and record.only_an_average,
            in_another_unit=not 1 / ANOTHER_UNIT < price / logged < ANOTHER_UNIT,
        )

    def as_before(self, old: PostedTariff, gross: float) -> Terms:
        """With the fees of an earlier tariff. `gross` turns its amounts into what drivers paid."""
        fees = fees_times(old.fees, gross)
        only_fees = (fees.per_session or fees.per_minute) and not old.markup
        fees_come_to = float(np.mean(old.rates)) * gross if only_fees else None
        check = replace(self.check, passed=False) if old.only_an_average else self.check
        only_an_average = self.only_an_average or old.only_an_average
        return replace(self, fees=fees, fees_come_to=fees_come_to, check=check, only_an_average=only_an_average)

    def with_fees(self, fees: Fees) -> Terms:
        """With other fees than today's. The bills cannot show how many would pay both their minimum and an overstay."""
        if fees == self.fees:
            return self
        return replace(self, fees=fees, check=replace(self.check, lost_to_the_minimum=0.0))

    def price_list(self, rates: np.ndarray, unit: str = "kWh") -> PriceList:
        """The whole tariff at these rates [weekday or weekend, hour], each per "kWh" or per "minute"."""
        if unit == "kWh":
            return PriceList.of(rates, self.fees, self.fees_come_to)
        nothing = np.zeros(WEEK_HOURS)
        if self.fees_come_to is not None:  # the rates stand for all that an ordinary session pays
            return PriceList(nothing, rates, nothing, self.fees)
        prices = PriceList.of(nothing, self.fees)
        return replace(prices, per_minute=prices.per_minute + rates)

    @property
    def other_rates(self) -> list[DriverGroup]:
        """The groups that pay more or less than the posted rate, in step with it, at the same chargers."""
        if self.check.tiers:
            return []
        return [group for group in self.groups if group.of_posted not in (None, 1)]

    @property
    def outsiders(self) -> list[DriverGroup]:
        """The groups that ignore the posted price: those on contract, and those who charge free."""
        return [group for group in self.groups if group.of_posted is None]

    @property
    def _has_contracts(self) -> bool:
        """A few free sessions are no contract: they are given away under any tariff."""
        free = sum(group.share for group in self.outsiders if group.rate == 0)
        paying = sum(group.share for group in self.outsiders if group.rate != 0)
        return self.typed_contracts or paying >= NOTABLE_GROUP or free > MOST_REDUCED

    @property
    def ad_hoc_only(self) -> bool:
        """Whether OCPI's type AD_HOC_PAYMENT keeps the contracts out, and all who pay the posted price in."""
        posted = [group for group in self.groups if group.of_posted is not None]
        left_out = sum(group.share for group in posted if not pays_ad_hoc(group.name))
        return self._has_contracts and left_out < NOTABLE_GROUP

    @property
    def covers_contracts(self) -> bool:
        """Whether an OCPI Tariff for all who pay the posted price would bill the drivers on contract too."""
        return self._has_contracts and not self.ad_hoc_only
