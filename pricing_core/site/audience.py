"""Whom a posted price is for."""

from __future__ import annotations

from typing import NamedTuple

from pricing_core.demand import Demand
from pricing_core.site.settings import Settings


class Audience(NamedTuple):
    """`site` is a `SessionLog.identity`, and `ad_hoc_only` says that other drivers there are on contract."""

    site: str = ""
    ad_hoc_only: bool = False
    in_utc: bool = False  # the site's hours are known only in UTC

    @classmethod
    def of(cls, demand: Demand | None, settings: Settings) -> Audience:
        if demand is None:
            return cls()
        share = demand.contract_share if settings.contract_share is None else settings.contract_share
        return cls(demand.identity or demand.name, share > 0, not demand.clock_is_local)
