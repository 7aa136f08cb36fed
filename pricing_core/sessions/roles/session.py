"""The column of the session's id, which shows the rows that belong to one session. It never enters the log."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from pricing_core.sessions.quantities import MISSING, PADDING
from pricing_core.sessions.roles.sample import FEW, Sample
from pricing_core.sessions.vocabulary import meanings, words

_OF_A_SESSION = re.compile(
    r"sess|sesi|sesj|sitzung|trans[as]?[ckz]|transacao|^txn?|plugin|event|evenement|vorgang|^cdr|okt|istunto|tapahtuma|relac"
    r"|recharge|recarga|ricarica|laadbeurt|laddning|ladning|ladung|^charg(e|ing)(log)?(id|no|number|ref)"
)
_MAY_BE_SAID = {"id", "plugged", "charging", "part"}
_CREDIT = re.compile(r"credit|refund|storn|gutschrift|erstatt|rembours|avoir|reembols|abono|rimbors|kredit|revers")
_NO = {"", "0", "false", "no", "n", "nein", "non", "nee", "nej", "nei", "falsch", "faux", "none", "null", "-"}
_NO_ID = rf"{MISSING}|[-0.]*|-1"  # a charger that is offline numbers every session alike


def _all_differ(cells: pd.Series) -> bool:
    """Whether they are plain numbers and no two are the same, which is much quicker to show than for texts."""
    try:
        return bool(np.diff(np.sort(pa.array(cells).cast(pa.int64()).to_numpy(zero_copy_only=False))).all())
    except pa.ArrowInvalid:
        return False


def session_numbers(cells: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """A number for each row's id, or -1 where it has none, and the ids."""
    if _all_differ(cells):
        return np.arange(len(cells)), pd.Index(cells)
    codes, ids = pd.factorize(cells)
    if len(ids) < len(cells):
        repeated = np.flatnonzero(np.bincount(codes) > 1)
        blank = repeated[ids[repeated].str.strip(PADDING).str.fullmatch(_NO_ID)]
        codes = np.where(np.isin(codes, blank), -1, codes)
    return codes, ids


def _touching(sample: Sample, name: str) -> tuple[int, float]:
    """How many rows repeat a value, and the share of them that start with an earlier row of it or just as that ends."""
    rows = pd.DataFrame({"id": sample.codes(name), "start": sample.start_min, "end": sample.start_min + sample.minutes})
    rows = rows[rows["id"] >= 0].sort_values(["start", "end"], ascending=[True, False])
    before = rows.groupby("id")[["start", "end"]].shift().dropna()
    start = rows["start"][before.index]
    touching = ((start - before["end"]).abs() <= 1) | (start == before["start"])
    return len(before), float(touching.mean()) if len(before) else 0.0


def pick_session(sample: Sample) -> None:
    """Of a record's id and a session's, the session's. Under a name that says nothing, the values must show it."""

    def merit(said: frozenset[str], name: str) -> float:
        parts = words(name)
        named = bool(_OF_A_SESSION.search("".join(parts))) or parts in (["id"], ["uid"], ["uuid"])
        allowed = _MAY_BE_SAID | ({"start", "connector", "charger", "station"} if named else set())
        if not said <= allowed or "[]" in name or _CREDIT.search("".join(parts)) or sample.filled(name) < 0.5:
            return 0
        if sample.kind(name) == "number" and sample.decimals(name):
            return 0
        repeats, touching = _touching(sample, name)
        share = repeats / len(sample.cells)
        if repeats >= FEW and touching > 0.8 and sample.distinct(name) >= 3:
            return 3 + named + share
        if not named or (share >= 0.5 and touching <= 0.3):
            return 0
        is_the_sessions = bool(re.search("sess|sesi|sesj|sitzung|vorgang", "".join(parts)))  # not a payment's
        return 1 + (len(parts) > 1) + 0.6 * is_the_sessions + 0.4 * share

    if len(sample.cells):
        sample.pick("session", "text number span", merit)


def mostly_in_pieces(sample: Sample) -> bool:
    """Whether most rows go on from another of the same session."""
    pick_session(sample)
    repeats, touching = _touching(sample, name) if (name := sample.roles.get("session")) else (0, 0.0)
    return repeats * touching > 0.3 * len(sample.cells)


def marked_as_credit(table: pd.DataFrame, sample: Sample) -> np.ndarray:
    """Rows that a flag such as OCPI's `credit`, or a type such as "Refund", marks as taking a bill back."""
    marked = np.zeros(len(table), bool)
    for name in sample.free():
        parts = [word for word in words(name) if word not in ("is", "cdr", "flag", "note")]
        is_flag = len(parts) == 1 and _CREDIT.match(parts[0]) and "card" not in parts[0]
        if not is_flag and not (meanings(name) & {"type"} and not meanings(name) & {"paid", "person"}):
            continue
        codes, texts = pd.factorize(table[name])
        if len(texts) <= FEW:
            said = [text.strip().lower() for text in texts]
            by_word = [bool(_CREDIT.match(text)) and len(text.removesuffix(" note").split()) == 1 for text in said]
            yes = [text not in _NO and not re.search(r"\d[.,]\d", text) for text in said] if is_flag else by_word
            marked |= np.array(yes)[codes]
    return marked
