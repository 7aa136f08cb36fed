"""Everything that an operator can set about a simulation, validated once."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, NamedTuple

from pricing_core.errors import InputError
from pricing_core.site.spot_prices import SpotPrices
from pricing_core.site.tariffs import Band, check_hours, prices_by_hour
from pricing_core.tariffs import Fees

SLOT_MINUTES = tuple(minutes for minutes in range(5, 721, 5) if 1440 % minutes == 0)
_MOST_PRICE = 100_000.0


class Spec(NamedTuple):
    """What a setting allows. Its check, flag, control, sweep and row in the report follow from this."""

    group: str  # "site", "cost" and "lever" move the walk-in prices; "booking", "question", "run", "solver" do not
    limits: tuple[float, float] | None = None  # whole-number bounds mark a whole-number setting
    unit: str = ""
    choices: tuple[str, ...] = ()
    of_a_site: bool = False  # it means nothing at another site
    money: bool = False  # it means nothing in another currency


def _setting(default: Any, *spec: Any, **more: Any) -> Any:
    return field(default=default, metadata={"spec": Spec(*spec, **more)})


def _check_number(name: str, value: object, least: float, most: float) -> None:
    whole = isinstance(least, int)
    if isinstance(value, bool) or not isinstance(value, Integral if whole else Real) or not least <= value <= most:  # type: ignore[operator]
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name.replace('_', '-')} must be {kind} from {least:,} to {most:,}, not {value}.")


@dataclass(frozen=True)
class Closure:
    """Fewer chargers from one clock hour until another, every day. It may span midnight.

    Attributes:
        from_hour, until_hour: 0 to 23, and 0 to 24. For the whole day, use 0 and 24.
        chargers_left: How many stay open.
    """

    from_hour: int
    until_hour: int
    chargers_left: int = 0

    def __post_init__(self) -> None:
        check_hours("closure", self.from_hour, self.until_hour)
        _check_number("the number of chargers left in a closure", self.chargers_left, 0, 500)

    def __str__(self) -> str:
        return f"{self.from_hour}-{self.until_hour}:{self.chargers_left}"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Levers and assumptions. None leaves a setting to the source, or switches a lever off.

    Prices and price limits are per unit of the tariff, and include VAT where its rate is known.

    Attributes:
        chargers: How many are simulated. By default today's number.
        slot_minutes: The length of a timeslot. By default 15, or 60 for the published instance.
        steps_per_slot: The planner's timesteps. By default the fewest that meet `error_target`, or 24 for the
            published instance.
        error_target: For ε₂/λ. The default is the paper's.
        demand_scale: A factor on the fitted demand.
        yearly_growth: Of demand, in percent a year from the log's end. By default the forecast's own, which is damped.
        price: Today's, always per kWh, and 0 if charging is free. By default the export's.
        going_rate: What other chargers of this speed charge nearby, per kWh. It anchors the assumed answer to price.
        currency: An ISO 4217 code. It names amounts and converts none. By default the export's.
        price_sensitivity: The percent of drivers lost when today's price rises by 10%. One that is given overrules
            the log and the going rate. By default it is measured from the log, or else assumed to be 10.2.
        vat: In percent. By default the export's.
        contract_share, contract_price: The share of today's drivers who ignore the posted price, from 0 to 1, and
            what they pay per kWh, with VAT. By default the log's; failing that, none, and today's price.
        mover_share: The share of walk-ins at the posted price who will come up to two hours earlier or later, for a
            saving that is worth the bother. Prices are measured with them, and not tuned for them.
        lead_hours, lead_shape: The mean time from a booking to its start, and its spread: "exponential", "uniform"
            or "bell".
        flex_minutes: How far before or after their own start a booker will move. By default nobody does.
        flat_price: Adds the booked policy "own-flat", and the option "own".
        objective: What prices maximise: "revenue", "profit" or "utilization". By default it is profit once the energy
            cost is known, and revenue until then. `effective_objective` says which.
        energy_cost: Per kWh sold, without VAT: one value, or 24 from midnight. 0 means that it is not known.
        spot_prices: Market prices, from `read_spot_prices`. `energy_cost` is then what is paid on top of them.
        payment_fee: In percent of what drivers pay, VAT included.
        session_cost, fixed_cost: For each session, and for each month. Fixed costs move no price.
        peak_charge: For each kW of a month's highest quarter hour, without VAT. 0 means that it has not been entered.
        power_limit: The most kW that the site's chargers may draw together. By default there is no limit.
        logged_power_limit: The limit in kW under which the log was recorded, or 0 if there was none. By default it is
            `power_limit`, unless the log's load clearly passes that.
        billed_peak: The mean of the monthly peaks on the electricity bills, in kW, over the months for which the log
            gives an estimate. It corrects that estimate, and the simulated load with it.
        tariff: Its unit: "kwh" or "minute".
        price_floor, price_cap, price_step: Price limits. Prices are multiples of the step.
        closures: Hours with fewer chargers.
        no_show_share, no_shows_pay: The share of bookers who never come, from 0 to 0.9, and whether they pay.
        booking_share: The share of the drivers at the posted price who book, from 0 to 1, while the rest walk in. It
            is an assumption. Without it, or at 1 with no fee, everyone books, as in the paper.
        booking_fee: What a booking costs beside walk-ins, with VAT, on top of the posted price. By default it is
            about a tenth of a usual bill.
        bookable: The most bookings that may share a timeslot, beside walk-ins. By default a third of the chargers.
        hold_minutes: From this long before its start, a booking takes the next charger that comes free.
        own_tariff: Bands that cover the week. They add the option "own".
        own_fees: The whole set of fees to try in place of today's, which drivers answer to. They add the option "own",
            at today's rates unless `own_tariff` or `flat_price` gives others.
        charger_cost: Of one more, installed.
        policies: The booked ones to compare: "current", "own-flat", "flat", "time-of-day", "bid-price", "uct", "mcts",
            "exact" and "oracle".
        margin_percent: What an option must add to be advised over a simpler one.
        days, seed: How many booked days are simulated, and which.
        effort: Of MCTS: "quick", "standard" or "thorough". It sets `mcts_iterations` and `mcts_depth`, unless given.
        uct_iterations, uct_depth, uct_exploration, uct_reuse: For the paper's search, whose values are the defaults.

    >>> Settings().effective_objective, Settings(energy_cost=0.25).effective_objective
    ('revenue', 'profit')
    """

    chargers: int | None = _setting(None, "site", (1, 500), of_a_site=True)
    slot_minutes: int | None = _setting(None, "booking", (5, 720), "minutes")
    steps_per_slot: int | None = _setting(None, "booking", (1, 1_000_000), of_a_site=True)
    error_target: float = _setting(0.06, "booking", (0.001, 0.5))
    demand_scale: float = _setting(1.0, "site", (0.0, 100.0), "× today's")
    yearly_growth: float | None = _setting(None, "site", (-90.0, 300.0), "% a year", of_a_site=True)

    price: float | None = _setting(None, "site", (0.0, _MOST_PRICE), "per kWh", of_a_site=True, money=True)
    going_rate: float | None = _setting(None, "site", (0.001, _MOST_PRICE), "per kWh", of_a_site=True, money=True)
    currency: str | None = _setting(None, "run", money=True)
    price_sensitivity: float | None = _setting(None, "site", (1.0, 80.0), "%", of_a_site=True)
    vat: float | None = _setting(None, "site", (0.0, 100.0), "%", money=True)
    contract_share: float | None = _setting(None, "site", (0.0, 1.0), "0 to 1", of_a_site=True)
    contract_price: float | None = _setting(None, "site", (0.0, _MOST_PRICE), "per kWh", of_a_site=True, money=True)
    mover_share: float = _setting(0.0, "site", (0.0, 1.0), "0 to 1")
    lead_hours: float = _setting(2.0, "booking", (0.1, 48.0), "hours")
    lead_shape: str = _setting("exponential", "booking", choices=("exponential", "uniform", "bell"))
    flex_minutes: int = _setting(0, "booking", (0, 240), "minutes")

    flat_price: float | None = _setting(None, "question", (0.0001, _MOST_PRICE), of_a_site=True, money=True)
    objective: str | None = _setting(None, "lever", choices=("revenue", "profit", "utilization"))
    energy_cost: tuple[float, ...] = _setting((0.0,), "cost", unit="per kWh", money=True)
    spot_prices: SpotPrices | None = _setting(None, "cost", money=True)  # noqa: RUF009
    payment_fee: float = _setting(0.0, "cost", (0.0, 40.0), "%", money=True)
    session_cost: float = _setting(0.0, "cost", (0.0, _MOST_PRICE), money=True)
    fixed_cost: float = _setting(0.0, "cost", (0.0, 1e10), "a month", money=True)
    peak_charge: float = _setting(0.0, "cost", (0.0, 1e6), "per kW and month", money=True)
    power_limit: float | None = _setting(None, "site", (1.0, 100_000.0), "kW", of_a_site=True)
    logged_power_limit: float | None = _setting(None, "site", (0.0, 100_000.0), "kW", of_a_site=True)
    billed_peak: float | None = _setting(None, "site", (1.0, 100_000.0), "kW", of_a_site=True)
    tariff: str = _setting("kwh", "lever", choices=("kwh", "minute"))
    price_floor: float | None = _setting(None, "lever", (0.0, _MOST_PRICE), money=True)
    price_cap: float | None = _setting(None, "lever", (0.0001, _MOST_PRICE), money=True)
    price_step: float | None = _setting(None, "lever", (0.0001, _MOST_PRICE), money=True)
    closures: tuple[Closure, ...] = _setting((), "lever", of_a_site=True)
    no_show_share: float = _setting(0.0, "booking", (0.0, 0.9), "0 to 0.9")
    no_shows_pay: bool = _setting(False, "booking")
    booking_share: float | None = _setting(None, "booking", (0.0, 1.0), "0 to 1")
    booking_fee: float | None = _setting(None, "booking", (0.0, _MOST_PRICE), money=True)
    bookable: int | None = _setting(None, "booking", (1, 500), of_a_site=True)
    hold_minutes: int = _setting(10, "booking", (0, 120), "minutes")
    own_tariff: tuple[Band, ...] = _setting((), "question", of_a_site=True)
    own_fees: Fees | None = _setting(None, "question", of_a_site=True, money=True)  # noqa: RUF009
    charger_cost: float | None = _setting(None, "question", (0.0, 1e10), money=True)

    policies: tuple[str, ...] = _setting(("current", "flat", "time-of-day", "mcts", "oracle"), "run")
    margin_percent: float = _setting(2.0, "solver", (0.0, 100.0), "%")
    days: int = _setting(100, "run", (1, 100_000))
    seed: int = _setting(0, "solver", (0, 2**32 - 1))
    effort: str = _setting("standard", "solver", choices=("quick", "standard", "thorough"))
    mcts_iterations: int | None = _setting(None, "solver", (1, 1_000_000))
    mcts_depth: int | None = _setting(None, "solver", (1, 100))
    uct_iterations: int = _setting(10_000, "solver", (1, 1_000_000))
    uct_depth: int = _setting(10, "solver", (1, 100))
    uct_exploration: float = _setting(3.0, "solver", (0.0, 1000.0))
    uct_reuse: bool = _setting(True, "solver")

    @property
    def peak_matters(self) -> bool:
        """Whether the site's peak is charged for or limited."""
        return bool(self.peak_charge or self.power_limit)

    @property
    def has_energy_cost(self) -> bool:
        """Whether anything is known of what energy costs, so that a profit can be counted."""
        return any(self.energy_cost) or self.spot_prices is not None

    @property
    def has_only_market_prices(self) -> bool:
        """Whether nothing is entered on top of market prices, which leave out grid fees and levies."""
        return self.spot_prices is not None and not any(self.energy_cost)

    @property
    def effective_objective(self) -> str:
        """The objective that was given. Without one it is profit once the energy cost is known, and else revenue."""
        if self.objective is not None:
            return self.objective
        return "profit" if self.has_energy_cost else "revenue"

    @property
    def beside_walk_ins(self) -> bool:
        """Whether some drivers book for a fee and the rest walk in. If not, everyone books, as in the paper."""
        if self.booking_share is None:
            return False
        return self.booking_share < 1 or self.booking_fee is not None

    def __post_init__(self) -> None:
        # Settings are cache keys, so sequences must be hashable whatever the caller passed.
        cost = (self.energy_cost,) if isinstance(self.energy_cost, Real) else tuple(self.energy_cost)
        names = self.policies.split(",") if isinstance(self.policies, str) else self.policies
        object.__setattr__(self, "energy_cost", cost)
        object.__setattr__(self, "closures", tuple(self.closures))
        object.__setattr__(self, "own_tariff", tuple(self.own_tariff))
        object.__setattr__(self, "policies", tuple(dict.fromkeys(name.strip() for name in names if name.strip())))

        if self.currency is not None:
            if not re.fullmatch("[A-Za-z]{3}", self.currency):
                raise InputError(f"The currency must be 3 letters, such as EUR, not {self.currency!r}.")
            object.__setattr__(self, "currency", self.currency.upper())
        for name, spec in SPECS.items():
            value = getattr(self, name)
            if value is None and getattr(Settings, name) is None:
                continue
            if spec.limits:
                _check_number(name, value, *spec.limits)
            if spec.choices and value not in spec.choices:
                raise InputError(f"{name.replace('_', '-')} must be one of {', '.join(spec.choices)}, not {value!r}.")
        if self.slot_minutes is not None and self.slot_minutes not in SLOT_MINUTES:
            listed = ", ".join(map(str, SLOT_MINUTES))
            raise InputError(f"Timeslots of {self.slot_minutes} minutes do not fit a day. Choose one of {listed}.")
        if len(cost) not in (1, 24):
            raise InputError(f"Give one energy cost, or 24 (one for each hour from midnight), not {len(cost)}.")
        for value in cost:
            _check_number("energy_cost", value, -100_000.0, 100_000.0)
        if self.price:
            _check_number("price", self.price, 0.001, _MOST_PRICE)
        if self.own_tariff:
            prices_by_hour(self.own_tariff)
        if not isinstance(self.own_fees, Fees | None):
            raise InputError(f"own-fees must be given as Fees, such as Fees(per_session=0.5), not {self.own_fees!r}.")
        if not isinstance(self.spot_prices, SpotPrices | None):
            raise InputError(f"spot-prices must be what read_spot_prices returns, not {self.spot_prices!r}.")
        if not self.policies:
            raise InputError("No way to price bookings is chosen. Choose at least one, such as flat or mcts.")
        if (self.price_floor or 0.0) > (self.price_cap or math.inf):
            raise InputError(
                f"The price floor ({self.price_floor:g}) is above the cap "
                f"({self.price_cap:g}). Lower it or raise the cap."
            )


SPECS: dict[str, Spec] = {each.name: each.metadata["spec"] for each in fields(Settings)}
OF_A_SITE = tuple(name for name, spec in SPECS.items() if spec.of_a_site)
IN_MONEY = tuple(name for name, spec in SPECS.items() if spec.money)
BESIDE_WALK_INS = ("booking_share", "booking_fee", "bookable", "hold_minutes")


def settings_in(*groups: str) -> list[str]:
    return [name for name, spec in SPECS.items() if spec.group in groups]
