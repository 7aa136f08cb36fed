"""Did the last change of price work?"""

from __future__ import annotations

import pandas as pd

from dashboard.answers.common import Answer
from dashboard.charts.review import weeks_earned
from dashboard.words.review import review_basis, review_headline, review_sentences
from dashboard.words.wording import Units, bracketed, sentences
from pricing_core.advice import Review


def week_table(review: Review, units: Units) -> pd.DataFrame | None:
    """The weeks since the change. One with days left out is scaled up to a whole week."""
    if review.weeks is None:
        return None
    weeks = review.weeks[review.weeks["after"]]
    amounts = {
        f"Earned{bracketed(units.value)}": weeks["earned"],
        f"At the old prices{bracketed(units.value)}": weeks["at_old_prices"],
    }
    return pd.DataFrame({"Week from": weeks["start"].dt.strftime("%Y-%m-%d"), **amounts}).round().reset_index(drop=True)


def did_it_work(review: Review, units: Units) -> Answer:
    detail = sentences(*review_sentences(review, units), review_basis(review, units), units.profit_note)
    chart = None if review.weeks is None else weeks_earned(review, units)
    return Answer(review_headline(review, units), detail, chart, week_table(review, units), "Did it work")
