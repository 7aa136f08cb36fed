"""How often `review` covers the truth, and how often its verdict is false. `python -m benchmarks.review FOLDER`

FOLDER holds the public exports. Each site is given amounts and one change of price, and loses at random the sessions
that a known sensitivity implies. The truth is what those weeks then earned, over what all their sessions would have.
The model's constants were chosen on CHOSEN_ON alone: add `--chosen-on` to see those.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core import Filters, SessionLog, Settings, fit_demand, read_sessions
from pricing_core.advice import review_of
from pricing_core.site import Site

CHOSEN_ON = ("cary.csv", "palo_alto_chargepoint.csv", "norway_apartments.csv", "sap_labs_france.csv")
REPORTED = ("boulder.csv", "perth_kinross.csv", "lugano_ail.csv", "dundee_lochee_hub.csv")
ONLY_ALONE = ("epfl_dcfast.xlsx", "berkeley_slrpev.json", "hawaii_rapid.csv")  # reported too
PRICE = 0.60
_FEWEST_A_DAY = 1.3


class Change(NamedTuple):
    peak: float  # the new price from 11:00 to 19:00
    off_peak: float
    elasticity: float
    energy_cost: float = 0.0
    size_elasticity: float = 0.0  # of the energy that a session takes


CHANGES = {
    "A rise that changes nothing": Change(0.75, 0.75, 1.0),
    "A rise that pays, in profit": Change(0.75, 0.75, 0.45, 0.36),
    "A rise that loses": Change(0.75, 0.75, 3.0),
    "Bands that change nothing": Change(0.78, 0.66, 1.0),
    "Bands that pay, in profit": Change(0.78, 0.60, 0.9, 0.36),
}
PLAIN_RISES = {name: CHANGES[name] for name in ("A rise that changes nothing", "A rise that loses")}
SMALLER_SESSIONS = {"A rise that changes nothing, half through smaller sessions": Change(0.75, 0.75, 0.5, 0, 0.5)}


def with_a_change(
    log: SessionLog, site: str, days: pd.DatetimeIndex, change: Change, rng: np.random.Generator, alone: bool = False
) -> tuple[SessionLog, float]:
    """The log from the first of three days until the last, changed on the second; and the true gain in percent."""
    rows = log.sessions[(log.sessions["start"] >= days[0]) & (log.sessions["start"] < days[2])]
    rows = rows[rows["site"] == site] if alone else rows
    changed = (rows["site"] == site) & (rows["start"] >= days[1])
    rate = np.where(changed, np.where(rows["start"].dt.hour.between(11, 18), change.peak, change.off_peak), PRICE)
    stays = rng.random(len(rows)) < (rate / PRICE) ** -change.elasticity
    kwh = rows["energy_kwh"] * (rate / PRICE) ** -change.size_elasticity
    earned = ((rate - change.energy_cost) * kwh)[changed & stays]
    without = (PRICE - change.energy_cost) * rows["energy_kwh"][changed]
    billed = rows.assign(energy_kwh=kwh, cost=(rate * kwh).round(2), price_per_kwh=np.nan)[stays]
    changed_log = replace(log, sessions=billed, amounts=None)
    own = changed_log if alone else changed_log.select(Filters(site=site))
    return own, 100 * (earned.sum() / without.sum() - 1)


def as_one_site(log: SessionLog) -> SessionLog:
    """Few public sites are busy, so a whole network stands in for a busy site with no other to compare with."""
    sessions = log.sessions
    charger = sessions["site"].astype(str) + " " + sessions["charger"].astype(str)
    site = pd.Categorical(["All"] * len(sessions))
    return replace(log, sessions=sessions.assign(site=site, charger=charger.astype("category")))


def _cases(
    log: SessionLog, rng: np.random.Generator, count: int, busier: bool
) -> Iterator[tuple[str, pd.DatetimeIndex]]:
    """Sites and dates at random, with 4 to 26 weeks before and 4 to 16 after.

    `busier` takes one of the three busiest sites, with at least 6 weeks on each side.
    """
    starts, sites = log.sessions["start"], log.sessions["site"]
    first, length = starts.iloc[0].normalize(), (starts.iloc[-1] - starts.iloc[0]).days
    while count:
        before, after = 7 * rng.integers(6 if busier else 4, 27), 7 * rng.integers(6 if busier else 4, 17)
        if before + after > length:
            continue
        days = first + pd.to_timedelta(rng.integers(length - before - after + 1) + np.cumsum([0, before, after]), "D")
        counts = pd.crosstab(sites[within := starts.between(days[0], days[2])], starts[within] >= days[1])
        if counts.shape[1] < 2:
            continue
        on_both_sides = (counts / [before, after]).min(axis=1) > _FEWEST_A_DAY / 2
        busy = counts.sum(axis=1)[on_both_sides & (counts.sum(axis=1) > _FEWEST_A_DAY * (before + after))]
        if len(busy):
            count -= 1
            yield str(rng.choice((busy.nlargest(3) if busier else busy).index)), days


def outcomes(
    log: SessionLog,
    count: int,
    seed: int = 0,
    busier: bool = False,
    changes: dict[str, Change] = CHANGES,
    always_alone: bool = False,
) -> pd.DataFrame:
    """A row for each case.

    Every other round of changes is made without the other sites: none if they are `busier`, and all if `always_alone`.
    """
    rng, rows = np.random.default_rng(seed), []
    for number, (site, days) in enumerate(_cases(log, rng, count, busier)):
        name, change = list(changes.items())[number % len(changes)]
        odd_round = number // len(changes) % 2 == 1
        alone = always_alone or (odd_round and not busier)
        own, truth = with_a_change(log, site, days, change, rng, alone)
        review = review_of(Site(fit_demand(own), Settings(energy_cost=(change.energy_cost,))))
        gain, verdict = review and review.percent, review.verdict if review else None
        on_average = 0 if change.elasticity + change.size_elasticity == 1 else np.sign(truth)
        rows.append(
            {
                "change": name,
                "other sites": bool(review and review.change.other_sites),
                "Dated within 3 days": bool(review and abs((review.change.since - days[1].date()).days) <= 3),
                "With figures": bool(gain),
                "Covered": float(gain.low <= truth <= gain.high) if gain else np.nan,
                "Verdict given": verdict in ("paid", "lost"),
                "False verdict": (verdict == "paid" and on_average <= 0) or (verdict == "lost" and on_average >= 0),
                "margin": (gain.high - gain.low) / 2 / (1 + gain.mean / 100) if gain else np.nan,
                "points": (gain.high - gain.low) / 2 if gain else np.nan,
            }
        )
    return pd.DataFrame(rows)


def show(found: pd.DataFrame) -> None:
    shares = [column for column in found if column[0].isupper()]
    print("| | Cases |", " | ".join(shares), "| Median margin | In points |\n" + "|---" * (len(shares) + 4) + "|")
    compared = found["other sites"].map({True: "Against other sites", False: "On its own history"})
    for name, rows in [*found.groupby("file"), *found.groupby("change"), *found.groupby(compared), ("All", found)]:
        cells = [name, len(rows), *(f"{rows[each].mean():.1%}" for each in shares), f"±{rows['margin'].median():.0f}%"]
        print("|", " | ".join(map(str, cells)), f"| ±{rows['points'].median():.0f} |")


def main(folder: str, *flags: str) -> None:
    files = CHOSEN_ON if "--chosen-on" in flags else REPORTED
    logs = {name: read_sessions(Path(folder) / name) for name in files}
    show(pd.concat([outcomes(log, 150).assign(file=name) for name, log in logs.items()], ignore_index=True))
    networks = {name: log for name, log in logs.items() if log.sessions["site"].nunique() > 2}
    for changes in (PLAIN_RISES, SMALLER_SESSIONS):
        print("\nA rise of 25% at one of a network's three busiest sites")
        rises = [outcomes(log, 60, busier=True, changes=changes).assign(file=name) for name, log in networks.items()]
        show(pd.concat(rises, ignore_index=True))
    if files == REPORTED:
        logs |= {name: read_sessions(Path(folder) / name) for name in ONLY_ALONE}
    print("\nEach whole file as one site, with no other to compare with")
    lone = [outcomes(as_one_site(log), 100, always_alone=True).assign(file=name) for name, log in logs.items()]
    show(pd.concat(lone, ignore_index=True))


if __name__ == "__main__":
    main(*sys.argv[1:])
