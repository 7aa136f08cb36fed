"""What a flat fee, MCTS and the oracle earn a site that also serves walk-ins."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pricing_core.booked import Result
from pricing_core.mixed.budgets import budgets_at
from pricing_core.mixed.figures import SiteFigures
from pricing_core.mixed.flat import FlatFee
from pricing_core.mixed.requests import slot_minutes_of
from pricing_core.mixed.terms import BookingTerms
from pricing_core.mixed.weeks import BookingWeeks, PlayedWeeks
from pricing_core.statistics import Estimate, mean_of
from pricing_core.walk_in import FIGURES, WalkInSite, ledger_table, without_peak

FLAT = "flat"  # the given fee
BEST_FLAT = "best-flat"  # the flat fee that is tuned on the training days
NO_BOOKINGS = "no-bookings"


@dataclass(frozen=True, eq=False)
class MixedResult:
    """Ways of pricing bookings beside walk-ins, as `simulate_beside_walk_ins` returns them.

    The flat fee and no bookings are measured on many weeks. The other policies are played beside both on fewer days,
    and only their differences from those two are taken from these days, so that the days' own luck cancels. Those
    days are too few for monthly peaks, so a policy changes the peak as the flat fee does, booking for booking.

    The oracle's bookings are the best in hindsight for the model that the policies plan with. That model knows only
    the mean cost of a booking, so the oracle is no bound on profit.

    Attributes:
        flat_fee: The given fee beside no bookings, with the break-even fee.
        names: The policies that were run, of "flat", "mcts" and "oracle".
        days: How many they were played on.
        best_flat_fee: The flat fee that earns most in the planning model, with VAT. None if only "flat" was run.
        table: That of `share_table`, if it was asked for.
        planning: The policies as tuned, with their quotes. None if only "flat" was run.
    """

    flat_fee: FlatFee
    names: tuple[str, ...]
    days: int
    weeks: BookingWeeks
    played: dict[str, PlayedWeeks]  # for each name, and for NO_BOOKINGS and BEST_FLAT
    best_flat_fee: float | None
    seconds: dict[str, float]
    warnings: tuple[str, ...]
    table: pd.DataFrame | None
    planning: Result | None

    @property
    def site(self) -> WalkInSite:
        """The site that was simulated."""
        return self.weeks.drawn.site

    @property
    def terms(self) -> BookingTerms:
        """The share who book, the fee, the limit and the hold, with their defaults filled in."""
        return self.flat_fee.terms

    @property
    def slot_minutes(self) -> int:
        """The length of the timeslots in which bookings are counted against the limit."""
        return slot_minutes_of(self.site)

    def _weight(self, name: str) -> float:
        """How far the policy stands from no bookings, at 0, toward the flat fee, at 1, by its number of bookings."""
        if name == NO_BOOKINGS:
            return 0.0
        column = FIGURES.index("bookings")
        of_flat = self.played[FLAT].figures[: self.days, column].sum()
        own = self.played[name].figures[: self.days, column].sum()
        return min(float(own / of_flat), 1.0) if of_flat else 1.0

    def _residuals(self, name: str) -> np.ndarray:
        """[day, FIGURES]: the policy's days, less that same mix of the flat fee's and those with no bookings."""
        weight = self._weight(name)
        mix = weight * self.played[FLAT].figures + (1 - weight) * self.played[NO_BOOKINGS].figures
        return without_peak(self.played[name].figures - mix)[: self.days]

    def _figures(self, name: str) -> SiteFigures:
        long_run = self.flat_fee.mean_day - (1 - self._weight(name)) * self.flat_fee.change
        mean_day = long_run + self._residuals(name).mean(axis=0)
        # On very few days, chance can take a small count below nothing. Energy alone can truly cost less than that.
        mean_day = np.where(long_run < 0, mean_day, np.maximum(mean_day, 0))
        more_refused = (self.played[name].refused - self.played[FLAT].refused)[: self.days].mean()
        return SiteFigures.of(self.site, mean_day, max(self.flat_fee.after.refused + more_refused, 0))

    @cached_property
    def policies(self) -> dict[str, SiteFigures]:
        """The whole site's day under each policy."""
        return {name: self._figures(name) for name in self.names}

    def values(self, name: str) -> np.ndarray:
        """What the site earned on each day played, in the money of `flat_fee.measure`, before the peak charge."""
        return self.site.earnings(without_peak(self.played[name].figures[: self.days]))

    def gain(self, name: str, over: str = FLAT) -> Estimate:
        """A day's gain with its 95% interval. `over` may be another policy, BEST_FLAT or NO_BOOKINGS."""
        if name == over or {name, over} == {FLAT, NO_BOOKINGS}:
            on_these_days = Estimate(0.0, 0.0, 0.0)
        else:
            differences = self.site.earnings(self._residuals(name) - self._residuals(over))
            on_these_days = mean_of(differences, self.terms.fee)
        long_run = self.flat_fee.daily_gain.times(self._weight(name) - self._weight(over))
        mean = long_run.mean + on_these_days.mean
        half = math.hypot(long_run.high - long_run.mean, on_these_days.high - on_these_days.mean)
        return Estimate(mean, mean - half, mean + half)

    def summary(self) -> pd.DataFrame:
        """A row for each policy: the whole site's means a day, and its gain over the flat fee with a 95% interval."""
        flat = self.flat_fee.after
        flat_value = flat.margin if self.flat_fee.measure == "profit" else flat.revenue
        rows = {}
        for name, figures in self.policies.items():
            gain = self.gain(name)
            percent = gain.times(100 / flat_value if flat_value > 0 else math.nan)
            rows[name] = asdict(figures) | {
                "mean_fee": figures.mean_fee,
                "gain": gain.mean,
                "gain_low": gain.low,
                "gain_high": gain.high,
                "gain_percent": percent.mean,
                "gain_percent_low": percent.low,
                "gain_percent_high": percent.high,
                "seconds": self.seconds[name],
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("policy")

    def notable_days(self, name: str) -> dict[str, int]:
        """The policy's typical, best and worst days."""
        order = np.argsort(self.values(name), kind="stable")
        return {"typical": int(order[len(order) // 2]), "best": int(order[-1]), "worst": int(order[0])}

    def _ledger(self, name: str) -> pd.DataFrame:
        """Of all the days played, with each day's hours counted from its own midnight."""
        played = self.played[name]
        requests = self.weeks.requests
        table = ledger_table(self.weeks.walk_ins, played.ledger).rename_axis("driver")
        accounts = self.site.money.accounts(table["paid"], table["energy_cost"], played.ledger.served)
        asked = pd.DataFrame(
            {
                "booked_at_h": requests.booked_at_h,
                "budget": budgets_at(requests.rank, self.terms),
                "offered": played.offered,
            },
            index=requests.driver,
        )
        asked["request"] = asked.groupby(self.weeks.walk_ins.day[requests.driver]).cumcount()
        table = table.join(asked).assign(
            asked=table.index.isin(requests.driver),
            shows_up=~table.index.isin(requests.driver[~requests.shows_up]),
            revenue=accounts.revenue,
            profit=accounts.profit,
        )
        moments = ["booked_at_h", "arrive_h", "held_from_h", "held_until_h", "start_h", "end_h", "gave_up_h"]
        table[moments] = table[moments].sub(24 * table["day"], axis=0)
        return table[table["day"] < self.days]

    def day_ledger(self, name: str, day: int) -> pd.DataFrame:
        """A row for each driver who arrives on this day. The rows are the same under every policy and NO_BOOKINGS.

        It has the columns of `walk_in.ledger_table`, with hours from the day's midnight, and each driver's `revenue`
        and `profit`. Those who `asked` to book did so at `booked_at_h`, with a `budget`, and were `offered` a fee or
        NaN. `request` is their position in the `planning` day. `shows_up` is false for one who books and stays away,
        or who stays away for want of a booking.
        """
        table = self._ledger(name)
        return table[table["day"] == day]

    def log(self) -> pd.DataFrame:
        """A row for each day, policy and request to book, in the order asked. Amounts are with VAT."""
        columns = ["day", "policy", "request", "booked_at_h", "arrive_h", "budget", "offered", "booked", "shows_up"]
        columns += ["outcome", "charger", "wait_h", "fee", "paid"]
        tables = [self._ledger(name).query("asked").assign(policy=name) for name in self.names]
        log = pd.concat([table.sort_values(["day", "request"]) for table in tables])[columns]
        log["outcome"] = log["outcome"].mask(~log["shows_up"] & ~log["booked"], "stayed away")
        log = log.astype({"request": int, "booked": int, "shows_up": int, "charger": "Int64"})
        return log.sort_values("day", kind="stable", ignore_index=True)
