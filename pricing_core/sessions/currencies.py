"""The currency of amounts. It belongs to a site, since one export can span countries."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pricing_core.notices import MixedCurrencies

# Very roughly, and only to tell a price that is a hundred times out. Nothing is ever converted.
TO_THE_EURO = {
    code: worth
    for worth, codes in {
        1: "EUR GBP USD CHF CAD AUD NZD SGD BGN",
        4: "PLN RON ILS AED SAR MYR BRL",
        8: "DKK CNY HKD NOK SEK",
        25: "CZK MXN ZAR TRY TWD THB UAH",
        100: "ISK RSD RUB INR JPY",
        400: "HUF",
        1000: "KRW CLP ARS",
        4000: "COP",
        15000: "IDR VND",
    }.items()
    for code in codes.split()
}
_SIGNS = {code.lower(): code for code in TO_THE_EURO} | {
    sign: code
    for code, signs in {
        "EUR": "€ euro euros",
        "GBP": "£ ł",  # Windows has one byte for both, and a file with no other accent cannot show which is meant
        "BRL": "r$ reais",
        "PLN": "zł zl",
        "CZK": "kč kc",
        "HUF": "forint",
        "IDR": "rp rupiah",
        "VND": "₫ đ vnđ",
        "CNY": "yuan rmb 元",
        "JPY": "yen 円",
        "KRW": "₩ won 원",
        "INR": "₹ rs rupees",
        "RUB": "₽ руб",
        "UAH": "₴ грн",
        "TRY": "₺",
        "AUD": "a$",
        "NZD": "nz$",
        "CAD": "c$ ca$",
    }.items()
    for sign in signs.split()
}


def currency_in(text: str) -> str:
    """The code of the currency that a header or a cell names, or an empty text."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).lower()
    tokens = re.findall(r"\b[a-z]{1,2}\$|[^\W\d_]+|[€£₩₹₽₴₺₫]", spaced)
    return next((_SIGNS[token] for token in tokens if token in _SIGNS), "USD" if "$" in text else "")


def currencies_in(cells: pd.Series) -> pd.Categorical:
    """Each cell's currency. A cell that is three capitals is taken as a code, known or not."""
    positions, texts = pd.factorize(cells)
    codes = [currency_in(text) or "".join(re.findall("^[A-Z]{3}$", text.strip())) for text in texts.tolist()]
    return pd.Categorical(pd.array(["" if code in ("NAN", "XXX") else code for code in codes], dtype="str"))[positions]


def _priced(rows: pd.DataFrame) -> pd.Series:
    return (rows["cost"] > 0) | (rows["price_per_kwh"] > 0)


def settle_currencies(rows: pd.DataFrame) -> list[str]:
    """Give all the rows of a site its commonest currency, and blank amounts in any other. Returns the warnings."""
    named = rows["currency"] != ""
    codes = rows["currency"][named].unique()
    if len(codes) < 2:
        rows["currency"] = pd.Categorical([codes[0] if len(codes) else ""]).repeat(len(rows))
        return []
    # A row without an amount decides only at a site where no row has one.
    votes = (_priced(rows) + 1e-9)[named].groupby([rows["site"], rows["currency"]], observed=True).sum()
    usual = dict(votes.sort_values(kind="stable").index.tolist())
    own = np.array([usual.get(site, "") for site in rows["site"].cat.categories])[rows["site"].cat.codes]
    foreign = named & (rows["currency"].to_numpy() != own) & _priced(rows)
    warnings = [
        f"{site or 'The file'} has amounts in several currencies. Those in {usual[site]} are used, and "
        f"{len(others):,} in {', '.join(sorted(others.unique()))} are set aside."
        for site, others in rows["currency"][foreign].groupby(rows["site"], observed=True)
    ]
    rows.loc[foreign, ["cost", "price_per_kwh"]] = np.nan
    rows["currency"] = pd.Categorical(own)
    return warnings


def currency_of(currencies: pd.Series) -> tuple[str | None, list[str]]:
    """The one currency of some sessions, or None and a warning if they have several."""
    codes = sorted(set(currencies.unique()) - {""})
    if len(codes) < 2:
        return next(iter(codes), None), []
    text = f"The sites are in different currencies ({', '.join(codes)}), so amounts do not add up. Pick one."
    return None, [MixedCurrencies(text, "--site")]
