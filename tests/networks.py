"""Exports of several synthetic sites, put together from `tests.sites`."""

import numpy as np
import pandas as pd

from pricing_core.sessions import Upload
from tests.sites import MONDAY

AMOUNT = "Amount (EUR)"


def rows_of(name, site, days=84, seed=0, first_day=0, prices=None):
    """One site's sessions. `prices` is one flat price, or one for each day. `first_day` is a multiple of 7."""
    by_day = None if prices is None else np.resize(prices, days)
    rows, shift = site.run(days, seed, price_by_day=by_day).sessions, pd.Timedelta(days=first_day)
    rows = rows[rows["Start"] < MONDAY + pd.Timedelta(days=days)]
    return rows.assign(Site=name, Charger=name + rows["Charger"], Start=rows["Start"] + shift, End=rows["End"] + shift)


def trial_prices(weeks, cheap=0.51, dear=0.69, seed=0):
    """For each day. Every fortnight has a week at each price."""
    rng = np.random.default_rng(seed)
    return np.concatenate([rng.permutation([cheap, dear]) for _ in range(weeks // 2)]).repeat(7)


def calendar_of(prices, first_day=0):
    dates = pd.date_range(MONDAY + pd.Timedelta(days=first_day), periods=len(prices))
    return Upload("plan.csv", pd.DataFrame({"date": dates, "price": prices}).to_csv(index=False).encode())


def with_vat(rows, percent, net):
    """The same bills, from a back office that states the rate of VAT, and gives its amounts with it or without."""
    amounts = (rows[AMOUNT] / (1 + percent / 100)).round(4) if net else rows[AMOUNT]
    heading = f"Amount {'excl.' if net else 'incl.'} VAT (EUR)"
    return rows.drop(columns=AMOUNT).assign(**{heading: amounts, "VAT rate (%)": percent})


def export(*parts, name="export.csv"):
    rows = pd.concat(parts).sort_values("Start")
    return Upload(name, rows.to_csv(index=False, date_format="%Y-%m-%d %H:%M:%S").encode())


def saved(folder, upload):
    (folder / upload.name).write_bytes(upload.data)
    return folder / upload.name
