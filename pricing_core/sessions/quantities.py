"""Numbers and lengths of time, as people write them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pricing_core.sessions.calendar_words import TIME_UNITS, UNIT_STEMS
from pricing_core.sessions.vocabulary import plain, words

PADDING = " \t\r\n\xa0\u202f\u200b\ufeff'\"="  # with the marks that make a spreadsheet keep a cell as text
# A cell that says only that it has no value, as a spreadsheet's errors do in any language: #N/A, #NV, #DIV/0!, #Н/Д.
MISSING = r"(?i)n/?a|nan|null|none|nat|-|\\N|#(n/?[a-z]|i/t|n/?a n/?a|saknas|н/д|nen._k_dispozici|[^ !?]+[!?])"

_NUMBER = re.compile(
    r"(\(?)\s*([-−–+]?)\s*(?:[A-Za-z]{2,3}\.?|[A-Z]{0,2}[€£Ł$¥₹₩₺₫])?\s*([-−]?)([\d.,][\d.,'’\s]*)([eE][-+]?\d{1,3})?\s*([^\d:/]{0,12})"
)
_CLOCK = re.compile(
    r"(-?)(?:(\d{1,5})(?:\s*[a-z]+,?\s*|\.))?(\d{1,6}):(\d\d?)(?::(\d\d?(?:[.,]\d+)?))?\s*([ap]m|h|hrs)?"
)
_MINUTES_IN = {word: minutes for minutes, known in TIME_UNITS.values() for word in known.split()}
_MINUTES_BY_STEM = {plain(stems): TIME_UNITS[unit][0] for unit, stems in UNIT_STEMS.items()}


def each_distinct(column: pd.Series, parse: Callable[[str], Any], width: int = 0) -> np.ndarray:
    """Parse each distinct text once. Exports repeat themselves, which is what makes Python fast enough here."""
    codes, texts = pd.factorize(column)
    values = np.array(
        [parse(unicodedata.normalize("NFKC", text.strip(PADDING)[:100])) for text in texts.tolist()], dtype=float
    )
    # Column by column, which is how they are used.
    return np.take(values.reshape(-1, width).T, codes, axis=1).T if width else values[codes]


def guess_decimal_mark(texts: Iterable[str]) -> str | None:
    """None when nothing decides it: 1,234 could be either."""
    votes = {"point": 0, "comma": 0}
    for text in texts:
        if (match := _NUMBER.fullmatch(text.strip(PADDING)[:100])) and (
            marks := re.findall("[.,]", digits := match[4].strip())
        ):
            alone = marks.count(marks[-1]) == 1
            if alone and (len(marks) > 1 or not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits)):
                votes["point" if marks[-1] == "." else "comma"] += 1
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def _number(text: str, mark: str | None) -> float:
    if not (match := _NUMBER.fullmatch(text)):
        return math.nan
    if re.search(r"\d\s+(?!\d{3}(?!\d))\d", match[4]):  # a space parts thousands, so FK4 7EN is a postcode
        return math.nan
    digits = re.sub(r"['’\s]", "", match[4])
    thousands = {"point": ",", "comma": "."}.get(mark or "", "")
    for sign in ".,":
        grouped = re.fullmatch(rf"[1-9]\d{{0,2}}(\{sign}\d{{3}})+([^\d{sign}]\d*)?", digits)
        if grouped and (sign == thousands or grouped[2] or digits.count(sign) > 1):
            digits = digits.replace(sign, "")
            break
    try:
        value = float(digits.replace(",", ".") + (match[5] or ""))
    except ValueError:
        return math.nan
    return -value if match[1] or match[2] not in ("", "+") or match[3] or match[6].startswith("-") else value


def numbers(column: pd.Series, mark: str | None) -> np.ndarray:
    """NaN where a cell holds no number. Units, currency signs and thousands separators are passed over."""
    values = None
    if mark != "comma":
        try:
            cells = pa.array(column)
            values = pc.cast(pc.if_else(pc.equal(cells, ""), None, cells), pa.float64()).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            pass  # not all plain numbers
    if values is None:
        values = each_distinct(column, lambda text: _number(text, mark))
    return np.where(np.abs(values) < 1e30, values, np.nan)


def _minutes_in(unit: str) -> float:
    if unit in _MINUTES_IN:
        return _MINUTES_IN[unit]
    return next((minutes for stems, minutes in _MINUTES_BY_STEM.items() if re.match(stems, unit)), math.nan)


def _span_minutes(text: str) -> float:
    text = plain(text)
    if match := _CLOCK.fullmatch(text):
        hours = int(match[3]) % 12 + 12 * (match[6] == "pm") if match[6] in ("am", "pm") else int(match[3])
        minutes = (
            1440 * int(match[2] or 0) + 60 * hours + int(match[4]) + float((match[5] or "0").replace(",", ".")) / 60
        )
        return -minutes if match[1] else minutes
    text = re.sub(r"^pt?|(?<=d)t", "", text)  # ISO 8601: PT1H5M
    text = re.sub(r"^(\d+\s*h)\s*(\d\d)$", r"\1\2m", text)
    part = r"(\d+(?:[.,]\d+)?)\s*([^\W\d_]+)[.,]?\s*(?:(?:and|und|et|en|og|och|ja|[aeiyи]) )?"
    if not re.fullmatch(f"(?:{part})+", text):
        return math.nan
    return sum(float(amount.replace(",", ".")) * _minutes_in(unit) for amount, unit in re.findall(part, text))


def spans(column: pd.Series) -> np.ndarray:
    """Minutes, from texts that carry their own unit: 27:03:10, 0 days 03:43:57, 1h 5min."""
    return each_distinct(column, _span_minutes)


def time_unit_in(name: str) -> str | None:
    parts = words(name)
    return next((unit for unit, (_, known) in TIME_UNITS.items() if set(known.split()) & set(parts)), None)


def labels(column: pd.Series) -> pd.Categorical:
    """Names without padding, and empty where a cell only says that it is missing."""
    codes, texts = pd.factorize(column)
    clean = [" ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").split()) for text in texts.tolist()]
    return pd.Categorical(pd.array(["" if re.fullmatch(MISSING, text) else text for text in clean], dtype="str"))[codes]
