"""One site's sessions, with who paid what and when."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pricing_core.tariffs.levels import switching_hour
from pricing_core.tariffs.payers import Payers
from pricing_core.tariffs.timeline import Timeline
from pricing_core.tariffs.typed import Told


@dataclass(frozen=True)
class Charges:
    sessions: pd.DataFrame
    origin: pd.Timestamp  # from which days count: the first midnight, or the hour at which prices switch
    payers: Payers
    timeline: Timeline
    told: Told

    @classmethod
    def of(cls, sessions: pd.DataFrame, told: Told) -> Charges:
        first_day, last_day = sessions["start"].iloc[[0, -1]].dt.normalize()
        payers, length = Payers.of(sessions, first_day, told), (last_day - first_day).days + 1
        bills = payers.billing.bills.showing(payers.in_full)
        origin = first_day + pd.Timedelta(hours=switching_hour(bills))
        if origin != first_day:
            day = (sessions["start"] - origin).dt.days.to_numpy()
            bills = replace(bills.showing((day >= 0) & (day < length)), day=day.clip(0, length - 1))
        timeline = Timeline.of(bills, sessions["duration_min"].to_numpy(float), payers.fee_spells, length)
        timeline = timeline.with_typed(first_day.date(), told.price_history)
        timeline = timeline.with_typed(first_day.date(), told.calendar, ends=True)
        timeline = timeline.with_index(first_day.date(), told.calendar_index)
        return cls(sessions, origin, payers, timeline.with_trials(), told)

    @property
    def first_day(self) -> pd.Timestamp:
        return self.sessions["start"].iloc[0].normalize()

    @cached_property
    def answering(self) -> np.ndarray:
        """The sessions known to pay the posted price. A blank amount among known ones may be a contract's."""
        billed, posted, timeline = self.payers.billed, self.payers.posted, self.timeline
        shows_amounts = np.bincount(billed.day, billed.rated, len(timeline.typed)) > 0
        # Where the operator typed a price and nothing was billed, an amount of zero does not mean free.
        by_the_bills = (shows_amounts | ~timeline.typed)[billed.day] & billed.shows_a_price
        return np.where(by_the_bills, posted & ~billed.unbilled, posted | billed.free)


def pays_posted(sessions: pd.DataFrame, told: Told) -> np.ndarray:
    """For each of one site's sessions, whether the driver is one who pays the posted price, and so may answer to it."""
    return Payers.of(sessions, sessions["start"].iloc[0].normalize(), told).posted
