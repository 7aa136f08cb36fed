"""Where everyone books: MCTS against its yardsticks, for the page, the report and the command line."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from dashboard.answers.bookings import foremost
from dashboard.answers.common import Answer
from dashboard.charts.results import against_yardsticks
from dashboard.words import yardsticks as words
from dashboard.words.tables import policy_table
from dashboard.words.wording import Units, paragraphs, per, sentences
from pricing_core.studies import Outcome, expected_by_policy, rivals_of

_A_DAY = ("/day)", "(per day)")  # how the headings of amounts of money end


class ComparisonWords(NamedTuple):
    headline: str
    distance: str  # how far drivers would have to move for bookings to win
    reasons: str  # why MCTS earns what it does
    meanings: str  # what the oracle and the ceiling are, and how near MCTS comes
    grounds: str  # how sure the figures are


def comparison_words(outcome: Outcome) -> ComparisonWords:
    result, ceiling = outcome.result, outcome.ceiling
    units = Units.of(result.problem)
    rivals = rivals_of(outcome.advice)
    if rivals:
        gain, how_sure = words.booked_gain(result)
        headline = sentences(words.against_no_bookings(rivals, units, result.problem.settings), gain)
        share = words.share_sentence(ceiling)
    else:
        headline, how_sure = words.booked_gain(result, ceiling)
        share = ""
    distance = words.distance_sentence(result, rivals, outcome.distance)
    meanings = sentences(words.yardstick_meanings(result, ceiling), share)
    caveats = words.bars_caveats(outcome.advice, ceiling)
    grounds = sentences(how_sure, words.ceiling_sentence(result, ceiling), caveats, units.profit_note)
    return ComparisonWords(headline, distance, words.why_sentence(result), meanings, grounds)


def policies_in_figures(outcome: Outcome) -> pd.DataFrame:
    """The means of the simulated days. Where the bars differ from those, their figures come first."""
    result, ceiling = outcome.result, outcome.ceiling
    table = policy_table(result)
    units = Units.of(result.problem)
    rivals = rivals_of(outcome.advice)
    if units.priced and (rivals or (ceiling and ceiling.earned)):
        of_these_days = {
            name: name.replace(" (", " on the simulated days (") for name in table if name.endswith(_A_DAY)
        }
        table = table.rename(columns=of_these_days)
        expected = expected_by_policy(result, rivals, ceiling)
        heading = f"Expected {words.expected_goal(units, rivals)} ({per(units.value, 'day')})"
        table.insert(1, heading, [round(expected[name], 2) for name in result.scores.names])
    return table


def policies_compared(outcome: Outcome) -> Answer:
    said = comparison_words(outcome)
    chart = against_yardsticks(outcome.result, rivals_of(outcome.advice), outcome.ceiling, foremost(outcome.result))
    detail = paragraphs(sentences(said.reasons, said.meanings, said.distance), said.grounds)
    return Answer(said.headline, detail, chart, policies_in_figures(outcome), "Ways to price bookings")
