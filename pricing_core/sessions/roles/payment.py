"""The column that tells kinds of driver apart: by payment or authorisation type, provider or tariff name."""

from __future__ import annotations

import re

import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions.roles.sample import Sample
from pricing_core.sessions.vocabulary import words

_MOST_KINDS = 60
_OF_PAYING = re.compile(r"pay|zahl|paiement|betaal|betal|pag[oa]|maksu|platnos|platb|billing|abrechn|roaming")
_OF_A_PLAN = re.compile(r"tarif|priceplan|pricing|rateplan|ratename|subscription|membership|abonnement|^plan")
_OF_ACCESS = re.compile(r"auth|autori[sz]|provider|emsp|^msp|^emp$|anbieter|fournisseur|(user|roaming)operator")
_OF_A_KIND = re.compile(
    r"(user|driver|customer|account|contract|token|card|tag|transaction|session|access|kunden|client)"
    r"(typ|group|gruppe|categor|class|segment)|typ(e|o)de?(client|utilisateur|usuario)"
)
_OF_SOMETHING_ELSE = re.compile(r"status|state$|time|date|curren|error|reason|reference|number|required")
_AN_ID = re.compile(r"\d{5}|@|\*{2}|\d\D{0,2}\d\D{0,2}\d\D{0,2}\d\D{0,2}\d|(?=\w*\d)\b[0-9a-f]{8}", re.IGNORECASE)
_OF_A_PERSON = re.compile(
    r"(user|driver|customer|member|card|tag|token|rfid|contract|account|auth|vehicle|holder|payer)"
    r"(id|uid|no|nr|number|name|holder)$|^(user|driver|rfid|idtag|e?mail|vin|emaid)$"
)


def looks_like_an_id(label: str) -> bool:
    """As a card's number, a contract's or an e-mail address does."""
    return bool(_AN_ID.search(label))


def _names_drivers(name: str, cells: pd.Series) -> bool:
    labels = [str(label) for label in cells.dropna().unique()[: _MOST_KINDS + 1]]
    by_header = _OF_A_PERSON.search("".join(words(name)))
    return bool(by_header) or len(labels) > _MOST_KINDS or sum(map(looks_like_an_id, labels)) > len(labels) / 2


def _merit(sample: Sample, name: str) -> float:
    header = "".join(words(name))
    kinds = (_OF_ACCESS, _OF_A_KIND, _OF_PAYING, _OF_A_PLAN)
    merit = max((rank for rank, pattern in enumerate(kinds, 1) if pattern.search(header)), default=0)
    if not merit or _OF_SOMETHING_ELSE.search(header) or _names_drivers(name, sample.cells[name]):
        return 0
    kinds_seen = sample.distinct(name) + (sample.filled(name) < 1)
    return merit if 2 <= kinds_seen <= max(4, len(sample.cells) / 5) else 0


def pick_payment(sample: Sample) -> None:
    """A column of drivers' or cards' ids is never taken, even if the operator names it."""
    if (name := sample.roles.get("payment")) and _names_drivers(name, sample.cells[name]):
        raise InputError(
            f"The column {name!r} seems to name single drivers or cards, and their ids are never kept. For the "
            "payment type, choose a column of a few kinds, such as card, app and roaming.",
            flag="--column payment=NAME",
        )
    sample.pick("payment", "text", lambda _, name: _merit(sample, name))
