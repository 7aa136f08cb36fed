"""The slides on bookings: MCTS against its yardsticks, a day as a Gantt chart, and bookings beside walk-ins."""

from __future__ import annotations

from dataclasses import replace

from dashboard.answers.beside_walk_ins import break_even, fees_compared, mixed_units, shares_compared
from dashboard.answers.common import Answer
from dashboard.answers.day import booked_day, mixed_day
from dashboard.answers.yardsticks import comparison_words, policies_compared
from dashboard.report.day_sheet import day_sheets
from dashboard.report.deck.fitting import answer_slides, new_slide, sentences_in, title_and_rest
from dashboard.report.slides import Slide
from dashboard.words.simulated import simulated_words
from dashboard.words.wording import Units, paragraphs, price, sentences, spaced
from dashboard.words.yardsticks import GLOSSES, bars_caveats, ceiling_sentence, share_sentence
from pricing_core import Project, Result
from pricing_core.booked import SiteMarket
from pricing_core.mixed import MixedResult
from pricing_core.studies import Outcome

_GLOSSES = {
    "mcts": "MCTS prices each booking by how scarce the chargers are likely to be.",  # the finding spells it out
    "flat": "The flat rate is the best single price for all bookings.",
    "oracle": GLOSSES["oracle"],
    "ceiling": GLOSSES["ceiling"],
}
_EVERYONE_BOOKS = "This supposes that every driver books ahead, which is not how the site runs today."


def _meanings(outcome: Outcome) -> list[str]:
    """Of all that the chart shows."""
    shown = set(outcome.result.offers)
    if outcome.ceiling and outcome.ceiling.holds:
        shown.add("ceiling")
    return [gloss for name, gloss in _GLOSSES.items() if name in shown]


def _cautions(result: Result, about_the_bars: str = "") -> tuple[str, ...]:
    supposed = _EVERYONE_BOOKS if isinstance(result.problem.market, SiteMarket) else ""
    first = sentences(supposed, about_the_bars, Units.of(result.problem).profit_note)
    return tuple(filter(None, [first, *result.warnings]))


def mcts_slides(outcome: Outcome) -> list[Slide]:
    found = policies_compared(outcome)
    name = "MCTS, the flat rate and the oracle"
    finding, *more = sentences_in(found.message)  # at a site, bookings against none come before MCTS
    title, lead = title_and_rest(finding, name)
    grid = outcome.result.problem.grid
    method = (
        f"We simulated {len(outcome.result.days):,} days, with bookings sold in timeslots of {grid.slot_minutes} "
        f"minutes. The planning error ε₂/λ, which is the share of requests that the plan overlooks, is "
        f"{grid.relative_error:.4f}."
    )
    assert found.table is not None
    slide = new_slide(
        name,
        title,
        tuple(filter(None, [*lead, *more, *_meanings(outcome)])),
        chart=found.chart,
        cautions=_cautions(outcome.result, bars_caveats(outcome.advice, outcome.ceiling)),
        notes=paragraphs(found.detail, method),
        sheets={found.name: found.table},
    )
    return [slide]


def booked_figures_slides(outcome: Outcome) -> list[Slide]:
    found = policies_compared(outcome)
    about_mcts = sentences_in(found.message)[-1]
    message = sentences("These are the figures behind each way of pricing bookings.", about_mcts)
    detail = paragraphs(sentences(*_meanings(outcome)), found.detail)
    return answer_slides(replace(found, message=message, chart=None, detail=detail), _cautions(outcome.result))


def ceiling_slides(outcome: Outcome) -> list[Slide]:
    found = policies_compared(outcome)
    title = share_sentence(outcome.ceiling) or "How near does MCTS come to the best possible pricing of bookings?"
    points = (GLOSSES["mcts"], ceiling_sentence(outcome.result, outcome.ceiling), comparison_words(outcome).distance)
    slide = new_slide("The ceiling", title, tuple(filter(None, points)), chart=found.chart, notes=found.sentence)
    return [replace(slide, cautions=_cautions(outcome.result, bars_caveats(outcome.advice, outcome.ceiling)))]


def day_slide(found: Answer, cautions: tuple[str, ...] = (), meanings: str = "") -> Slide:
    """A Gantt chart takes most of the slide, so it has room only for how to read it."""
    title, lead = title_and_rest(found.message, found.name)
    points = (sentences(*lead, sentences_in(found.detail)[0], meanings),)
    assert found.day is not None
    sheets = day_sheets(found.name, found.day)
    return new_slide(found.name, title, points, chart=found.chart, cautions=cautions, notes=found.detail, sheets=sheets)


def booked_day_slides(outcome: Outcome) -> list[Slide]:
    result = outcome.result
    meanings = "MCTS prices each booking by how scarce the chargers are." if "mcts" in result.offers else ""
    if "oracle" in result.offers:
        meanings = sentences(meanings, "The oracle knows all requests in advance.")
    cautions = (_EVERYONE_BOOKS,) if isinstance(result.problem.market, SiteMarket) else ()
    return [day_slide(booked_day(result), cautions, meanings)]


def tried_slides(project: Project, outcome: Outcome) -> list[Slide]:
    """The booked slides under the changes of `Project.simulated`. Each says so in its title and in a caution."""
    changes = simulated_words(project.simulated) or "other settings"
    caution = f"This is not the site as it is, but a scenario with {changes}."
    slides = []
    for slide in (*mcts_slides(outcome), *booked_day_slides(outcome)):
        title = f"In a scenario: {slide.title}"
        sheets = {f"Scenario {name}": table for name, table in slide.sheets.items()}
        slides.append(replace(slide, title=title, cautions=(caution, *slide.cautions), sheets=sheets))
    return slides


def _terms(mixed: MixedResult) -> str:
    terms = mixed.terms
    fee = "" if mixed.site.price_assumed else f" for a fee of {price(terms.fee)}{spaced(mixed.site.currency)}"
    return f"This supposes that {terms.share:.0%} of drivers would book{fee}, and that the others come without booking."


def beside_walk_ins_slides(mixed: MixedResult) -> list[Slide]:
    return [
        *answer_slides(break_even(mixed), [_terms(mixed), mixed_units(mixed).profit_note]),
        *answer_slides(fees_compared(mixed), [_terms(mixed), mixed_units(mixed).profit_note]),
        *answer_slides(shares_compared(mixed), [mixed_units(mixed).profit_note]),
    ]


def mixed_day_slides(mixed: MixedResult) -> list[Slide]:
    return [day_slide(mixed_day(mixed), (_terms(mixed),))]
