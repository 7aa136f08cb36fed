"""Tariffs of several parts, billed on real stays. `python -m benchmarks.tariffs FOLDER [CASES [SEED]]`

FOLDER holds the public exports. Each case takes a site and up to half a year at random, and bills it under a tariff
drawn at random. Half of them change their rate or their fees once. As many cases again have a tariff of another form,
in which only the history can be read. The bills are made with no code of the product.
"""

from __future__ import annotations

import math
import sys
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from pricing_core import Demand, Filters, SessionLog, fit_demand, read_sessions

FILES = ("dundee_lochee_hub", "perth_kinross", "boulder", "palo_alto_chargepoint")
OTHER_FORMS = ("idle time", "rising fee a minute", "blocks of energy")
_FEWEST_SESSIONS, _FEWEST_SHOWN = 200, 5


@dataclass(frozen=True)
class TrueTariff:
    per_kwh: float
    per_session: float = 0.0
    minimum: float = 0.0
    per_minute: float = 0.0
    overstay: float = 0.0
    overstay_per_minute: float = 0.0
    overstay_after_min: float = 0.0
    overstay_every_min: float = 0.0
    overstay_cap: float = 0.0
    whole_minutes: bool = False  # each one that was begun

    def bill(self, kwh: float, minutes: float) -> float:
        if not kwh > 0:
            return 0.0
        minutes = math.ceil(minutes) if self.whole_minutes else minutes
        ordinary = max(self.minimum, self.per_session + self.per_kwh * kwh + self.per_minute * minutes)
        over, fee = minutes - self.overstay_after_min, 0.0
        if over > 0:
            times = math.ceil(over / self.overstay_every_min) if self.overstay_every_min else 1
            fee = times * self.overstay + over * self.overstay_per_minute
        return round(ordinary + min(fee, self.overstay_cap or math.inf), 2)


# From the councils' own pages and the local press.
COUNCILS = {
    "Stirling": TrueTariff(0.59, minimum=2.0, overstay_per_minute=1.0, overstay_after_min=40, overstay_cap=60),
    "Highland": TrueTariff(0.70, minimum=1.0, overstay_per_minute=1.0, overstay_after_min=60, overstay_cap=30),
    "Clackmannanshire": TrueTariff(0.69, minimum=5.0, overstay=20, overstay_after_min=70, overstay_every_min=60),
    "Fife": TrueTariff(0.15, per_session=1.6),
}


def some_tariff(rng: np.random.Generator, minutes: np.ndarray) -> TrueTariff:
    """Its overstay begins where 5% to 40% of these stays would pay it."""
    tariff = TrueTariff(
        per_kwh=round(rng.uniform(0.15, 0.85), 2),
        per_session=float(rng.choice([0, 0, 0.35, 1.0, 1.6])),
        minimum=float(rng.choice([0, 0, 2.0, 3.5, 5.0])),
        per_minute=float(rng.choice([0, 0, 0, 0.02, 0.1])),
        whole_minutes=bool(rng.integers(2)),
    )
    after = 5.0 * max(2, round(np.quantile(minutes, rng.uniform(0.6, 0.95)) / 5))
    forms: list[dict[str, float]] = [
        {"overstay": 10.0},
        {"overstay": 5.0, "overstay_every_min": 30.0},
        {"overstay_per_minute": 0.25},
        {"overstay_per_minute": 1.0, "overstay_cap": 30.0},
    ]
    form = rng.integers(len(forms) + 1)
    return replace(tariff, overstay_after_min=after, **forms[form]) if form < len(forms) else tariff  # type: ignore[arg-type]


def billed(log: SessionLog, old: TrueTariff, new: TrueTariff | None = None, since: object = None) -> SessionLog:
    rows = log.sessions
    later = (rows["start"] >= since) if new else np.zeros(len(rows), bool)
    stays = zip(rows["energy_kwh"], rows["duration_min"], later, strict=True)
    cost = [(new if new and changed else old).bill(kwh, minutes) for kwh, minutes, changed in stays]
    return replace(
        log, sessions=rows.assign(cost=cost, price_per_kwh=np.nan, payment=""), amounts=None, _all_sites=None
    )


def wrong_parts(truth: TrueTariff, found: dict[str, float] | None, rows: pd.DataFrame) -> list[str]:
    """Those that are over 2% out, of the parts that at least five of these sessions show."""
    if found is None:
        return ["all"]
    stays, wrong = list(zip(rows["energy_kwh"], rows["duration_min"], strict=True)), []
    for name, value in found.items():
        if value is None:
            wrong.append(name)
        elif abs(value - getattr(truth, name)) > 0.02 * getattr(truth, name):
            as_read = replace(truth, **{name: value})  # type: ignore[arg-type]
            if sum(truth.bill(*stay) != as_read.bill(*stay) for stay in stays) >= _FEWEST_SHOWN:
                wrong.append(name)
    return wrong


def bills_off(truth: TrueTariff, found: dict[str, float] | None, rows: pd.DataFrame) -> int:
    """How many the tariff as read would put over 2% out. Failed starts are left out."""
    rows = rows[rows["energy_kwh"] >= 0.1]
    if found is None or found["per_kwh"] is None:
        return len(rows)
    as_read = replace(truth, **found)  # type: ignore[arg-type]
    stays = zip(rows["energy_kwh"], rows["duration_min"], strict=True)
    return sum(abs(as_read.bill(*stay) / truth.bill(*stay) - 1) > 0.02 for stay in stays)


def some_stays(log: SessionLog, rng: np.random.Generator) -> tuple[pd.DataFrame, int]:
    """And the days that they span."""
    starts = log.sessions["start"]
    while True:
        first = starts.iloc[rng.integers(len(starts))].normalize()
        site = log.sessions["site"].iloc[rng.integers(len(starts))]
        rows = log.sessions[(log.sessions["site"] == site) & starts.between(first, first + pd.Timedelta(days=182))]
        rows = rows[rows["speed"] == rows["speed"].mode().iloc[0]] if len(rows) else rows
        if len(rows) >= _FEWEST_SESSIONS and (days := (rows["start"].iloc[-1] - rows["start"].iloc[0]).days) >= 70:
            return rows, days


def _dated(demand: Demand, since: pd.Timestamp, rows: pd.DataFrame) -> bool:
    """Within two days of the change, or of the first session that shows it."""
    first_shown = rows["start"][(rows["start"] >= since) & (rows["energy_kwh"] > 0)].iloc[0]
    earliest, latest = (since - pd.Timedelta(days=2)).date(), (first_shown + pd.Timedelta(days=2)).date()
    return demand.last_change is not None and earliest <= demand.last_change.since <= latest


def outcome(log: SessionLog, seed: int) -> dict[str, object]:
    rng = np.random.default_rng(seed)
    rows, days = some_stays(log, rng)
    old = some_tariff(rng, rows["duration_min"].to_numpy())
    kind = ("none", "none", "rate", "all parts")[seed % 4]
    new = {"rate": replace(old, per_kwh=round(old.per_kwh * rng.uniform(1.1, 1.6), 2))}.get(kind)
    if kind == "all parts":
        new = replace(some_tariff(rng, rows["duration_min"].to_numpy()), per_kwh=round(old.per_kwh * 1.3, 2))
        new = replace(new, whole_minutes=old.whole_minutes)
    since = rows["start"].iloc[0].normalize() + pd.Timedelta(days=int(rng.integers(28, days - 27)))
    demand = fit_demand(billed(replace(log, sessions=rows), old, new, since).select(Filters()))
    assert demand.prices is not None
    tariff = demand.prices.tariff
    found = None if tariff is None else {"per_kwh": tariff.per_kwh, **asdict(tariff.fees)}
    shown = rows[rows["start"] >= since] if new else rows
    return {
        "change": kind,
        "seed": seed,
        "wrong": wrong_parts(new or old, found, shown),
        "bills off": bills_off(new or old, found, shown),
        "history right": _dated(demand, since, rows) if new else demand.last_change is None,
        "warned": tariff is None or tariff.unexplained > 0,
    }


def bills_of_another_form(form: str, rows: pd.DataFrame, rng: np.random.Generator) -> np.ndarray:
    """Their fees for time come to about as much as the energy, at a site of any speed."""
    kwh, minutes = rows["energy_kwh"].to_numpy(), rows["duration_min"].to_numpy()
    a_minute, usual_min = 0.3 * np.median(kwh / minutes), np.median(minutes)
    if form == "idle time":  # which the export does not show, since each car has its own power
        charging_min = kwh / np.quantile(kwh / minutes, 0.8) * rng.lognormal(0, 0.2, len(kwh))
        return 0.45 * kwh + 2 * a_minute * np.maximum(minutes - charging_min - usual_min / 5, 0)
    if form == "rising fee a minute":
        return 0.2 * kwh + a_minute * sum(np.maximum(minutes - share * usual_min, 0) for share in (0, 0.8, 1.5))
    return 4 * np.ceil(kwh / rng.choice([5, 7, 10]))


def outcome_of_another_form(log: SessionLog, seed: int) -> dict[str, object]:
    """Every other case makes all bills a quarter dearer."""
    rng, form, rose = np.random.default_rng(seed), OTHER_FORMS[seed % len(OTHER_FORMS)], seed % 2 == 1
    rows, days = some_stays(log, rng)
    rows = rows[rows["energy_kwh"] > 0]
    since = rows["start"].iloc[0].normalize() + pd.Timedelta(days=int(rng.integers(28, days - 27)))
    cost = bills_of_another_form(form, rows, rng) * np.where(rose & (rows["start"] >= since), 1.25, 1)
    rows = rows.assign(cost=cost.round(2), price_per_kwh=np.nan, payment="")
    demand = fit_demand(replace(log, sessions=rows, amounts=None, _all_sites=None).select(Filters()))
    return {
        "form": form,
        "rose": rose,
        "history right": _dated(demand, since, rows) if rose else demand.last_change is None,
        "no contract": demand.contract_share == 0,
    }


def main(folder: str, cases: int = 60, first_seed: int = 10_000) -> None:
    rows, others, seeds = [], [], range(first_seed, first_seed + cases)
    for name in FILES:
        log = read_sessions(Path(folder) / f"{name}.csv")
        rows += [{"file": name, **outcome(log, seed)} for seed in seeds]
        others += [outcome_of_another_form(log, seed) for seed in seeds]
    found = pd.DataFrame(rows)
    found["parts right"] = found["wrong"].map(len) == 0
    print(found[~(found["parts right"] & found["history right"])].to_string())
    for by in ("file", "change"):
        print(found.groupby(by)[["parts right", "history right", "warned"]].agg(["sum", "size"]).to_string())
    print(pd.DataFrame(others).groupby(["rose", "form"]).agg(["sum", "size"]).to_string())


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
