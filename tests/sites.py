"""Synthetic sites whose truth is known. Nothing here uses the product's own model of a station or of demand."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core import read_sessions
from pricing_core.sessions import Upload

MONDAY = pd.Timestamp("2026-01-05")
PEAKS = (((8.5, 1.5), (13, 2.5), (17.5, 2)), ((11.5, 2), (14, 3), (16, 2.5)))  # weekdays, weekends


class History(NamedTuple):
    sessions: pd.DataFrame
    willing: float  # a day
    lost_share: float
    waited_share: float
    revenue: float  # a day

    def log(self, resolution="s"):
        table = self.sessions.assign(**{end: self.sessions[end].dt.floor(resolution) for end in ("Start", "End")})
        return read_sessions(Upload("site.csv", table.to_csv(index=False).encode()))


@dataclass(frozen=True)
class Site:
    willing: float = 150.0  # on a weekday
    chargers: int = 4
    patience_min: float = 0.0
    weekend_factor: float = 1.0
    by_weekday: tuple = (1,) * 7
    day_cv: float = 0.1
    stay_min: float = 32.0
    price: float = 0.6
    sensitivity: float = 10.2
    contract_share: float = 0.0  # of the drivers who are willing today; they ignore the posted price
    contract_price: float = 0.48  # 0 for free sessions
    member_share: float = 0.0  # they follow the posted price, less a discount
    member_discount: float = 0.1
    payment_column: bool = True  # whether the export tells these kinds apart, if there are several
    mover_share: float = 0.0  # of those who follow the posted price
    bother_per_hour: float = 0.5  # what a mover must save for each hour moved
    fixed_patience: bool = False  # breaks the product's assumption that it is exponential
    season: float = 0.0  # the swing of a yearly wave in demand, as a share
    peak_day: int = 200  # of that wave, from the first day
    growth: float = 0.0  # a year, as a share
    downtime: float = 0.0  # the share of its time in which each charger is broken
    repair_days: float = 7.0  # the mean of an exponential; faults begin at any hour
    chargers_from: tuple = ()  # pairs of a day and the number installed from then on, of at most `chargers`
    slow_chargers: int = 0  # beside the rapid ones, with drivers of their own, who count in none of the true figures
    days_gone: int = 0  # of the season and the growth, before the first day

    def level(self, day):
        """A factor on the willing drivers."""
        years = (day + self.days_gone) / 365.25
        return (1 + self.growth) ** years * (1 + self.season * np.cos(2 * np.pi * (years - self.peak_day / 365.25)))

    def slow_sessions(self, days, seed):
        table = Site(3 * self.slow_chargers, self.slow_chargers, stay_min=180).run(days, seed + 7919).sessions
        kwh = (7 * (table["End"] - table["Start"]) / pd.Timedelta(hours=1)).round(2)
        columns = {"Charger": "S" + table["Charger"], "Energy (kWh)": kwh, "Amount (EUR)": (0.4 * kwh).round(2)}
        return table.assign(**columns)

    def outages(self, days, seed):
        """Each time that a charger goes out of service: from and until in hours, and which. The latest comes first."""
        rng, found = np.random.default_rng([seed, 2]), []
        for (day, count), (until, _) in pairwise([*self.chargers_from, (days, 0)]):
            found += [(24.0 * day, 24.0 * until, charger) for charger in range(count, self.chargers)]
        for charger in range(self.chargers if self.downtime else 0):
            hour = -24.0 * 100
            while hour < 24 * days:
                since = hour + rng.exponential(24 * self.repair_days * (1 / self.downtime - 1))
                hour = since + rng.exponential(24 * self.repair_days)
                found.append((since, hour, charger))
        return sorted(found, reverse=True)

    def budgets(self):
        """Normal; 63% accept today's price, and `sensitivity` percent of those do not accept 10% more."""
        z_today, z_dearer = (NormalDist().inv_cdf(1 - 0.63 * kept) for kept in (1, 1 - self.sensitivity / 100))
        deviation = 0.1 * self.price / (z_dearer - z_today)
        return self.price - z_today * deviation, deviation

    def payments(self, luck):
        kinds = [luck < self.contract_share, luck < self.contract_share + self.member_share]
        return np.select(kinds, ["Roaming", "Member"], "Card")

    def moved(self, hours, kwh, tariff, luck):
        """Movers take the whole hours, up to two either way within the day, that save most after the bother."""
        shifts = np.array([0, -1, 1, -2, 2])
        then = hours[:, None] + shifts
        by_hour = np.array([np.mean(row) for row in tariff])
        bills = kwh[:, None] * by_hour[then.astype(int) % 24] + self.bother_per_hour * abs(shifts)
        best = shifts[np.where((then >= 0) & (then < 24), bills, np.inf).argmin(axis=1)]
        return hours + best * (luck < self.mover_share)

    def arrivals(self, rng, day, tariff, whims):
        """A day's drivers in order of arrival: hour, stay, patience, budget, gap before plugging in, kWh, payment."""
        weekend = day % 7 >= 5
        busy = rng.gamma(self.day_cv**-2, self.day_cv**2) if self.day_cv else 1
        busy *= self.level(day)
        count = rng.poisson(
            busy * self.by_weekday[day % 7] * self.willing / 0.63 * (self.weekend_factor if weekend else 1)
        )
        mean, deviation = np.array(PEAKS[weekend])[rng.integers(3, size=count)].T
        hours = np.sort(np.where(rng.random(count) < 0.08, 24 * rng.random(count), rng.normal(mean, deviation) % 24))
        stays = self.stay_min / 60 * rng.lognormal(-0.1, 0.45, count)
        patience = self.patience_min / 60 * (np.ones(count) if self.fixed_patience else rng.exponential(size=count))
        budgets = rng.normal(*self.budgets(), count)
        gaps, power, luck = rng.random((3, count))
        kwh, payments = np.round(60 * (1 - np.exp(-stays * 1.2)) * (0.8 + 0.4 * power), 2), self.payments(luck)
        if tariff is not None and self.mover_share:
            hours = self.moved(hours, kwh, tariff, np.where(payments == "Roaming", 1, whims.random(count)))
        order = np.argsort(hours, kind="stable")
        columns = (hours, stays, patience, budgets, gaps, kwh, payments)
        return zip(*(column[order].tolist() for column in columns), strict=True)

    def run(self, days=84, seed=0, prices=None, price_by_day=None):
        """`prices` is {"weekday" or "weekend": [hour][chargers free]}, or else `price_by_day` lists each day's flat
        price. By default today's price is posted."""
        rng, whims = np.random.default_rng(seed), np.random.default_rng([seed, 1])
        free_at, rows, willing, waited = [0.0] * self.chargers, [], 0, 0
        outages = self.outages(days, seed)
        for day in range(days):
            tariff = prices["weekend" if day % 7 >= 5 else "weekday"] if prices else None
            for hour, stay, will_wait, budget, gap, kwh, payment in self.arrivals(rng, day, tariff, whims):
                now, posted = 24 * day + hour, self.price if price_by_day is None else price_by_day[day]
                while outages and outages[-1][0] <= now:
                    _, until, broken = outages.pop()
                    free_at[broken] = max(free_at[broken], until)
                if prices:
                    posted = tariff[int(hour)][sum(t <= now for t in free_at)]
                if budget < (self.price if payment == "Roaming" else posted):
                    continue
                willing += 1
                if (soonest := min(free_at)) - now > will_wait:
                    continue
                charger, start = free_at.index(soonest), now if soonest <= now else soonest + (0.5 + 2 * gap) / 60
                free_at[charger], waited = start + stay, waited + (start > now)
                rate = {"Card": posted, "Member": posted * (1 - self.member_discount), "Roaming": self.contract_price}
                rows.append((f"C-{charger}", start, start + stay, kwh, round(kwh * rate[payment], 2), payment))
        table = pd.DataFrame(rows, columns=["Charger", "Start", "End", "Energy (kWh)", "Amount (EUR)", "Payment type"])
        if not (self.payment_column and (self.contract_share or self.member_share)):
            del table["Payment type"]
        for end in ("Start", "End"):
            table[end] = MONDAY + pd.to_timedelta(table[end], unit="h")
        revenue = table["Amount (EUR)"].sum() / days
        if self.slow_chargers:
            table = pd.concat([table, self.slow_sessions(days, seed)]).sort_values("Start", ignore_index=True)
        return History(table, willing / days, 1 - len(rows) / willing, waited / len(rows), revenue)
