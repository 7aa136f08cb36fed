"""From a project and the results at hand to its deck."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, NamedTuple

from dashboard.report.deck.catalogue import SlideEntry, chosen, chosen_keys
from dashboard.report.deck.decision import NEXT_STEPS
from dashboard.report.deck.fitting import WORDS_ABOVE_A_TABLE, text_slides
from dashboard.report.deck.needs import QUICKEST_FIRST, Need, Results
from dashboard.report.slides import Deck, Slide
from dashboard.words.wording import counted
from pricing_core import Project
from pricing_core.booked import build_problem
from pricing_core.project import Choice

_SHORT_NOTE_CHARACTERS = 6 * WORDS_ABOVE_A_TABLE
_FILE_ENDING = re.compile(r"\.(csv|tsv|txt|xls[xmb]?|ods|jsonl?|parquet|zip|gz)\b", re.IGNORECASE)

KeptSlides = dict[Choice, tuple[Any, list[Slide]]]  # each entry's slides, with what they were made from


class BuiltDeck(NamedTuple):
    deck: Deck  # of the slides that are ready
    waiting: list[SlideEntry]


def needs_of(project: Project) -> list[Need]:
    """What the chosen slides need, the quickest first."""
    needs = dict.fromkeys(need for entry in chosen(project) for need in entry.needs(project))
    return [need for need in QUICKEST_FIRST if need in needs] + [need for need in needs if need not in QUICKEST_FIRST]


def _slides_of(entry: SlideEntry, project: Project, results: list[Any], kept: KeptSlides) -> list[Slide]:
    """They are not made again while the title or the notes are typed, or other slides are moved."""
    facts = replace(project, title="", organisation="", notes="", slides=None)
    made_from = (facts, results, "assumptions" in chosen_keys(project))
    if entry.key not in kept or kept[entry.key][0] != made_from:
        kept[entry.key] = made_from, [replace(slide, key=entry.name) for slide in entry.build(project, *results)]
    return kept[entry.key][1]


def _with_notes(project: Project, slides: list[Slide]) -> list[Slide]:
    """The operator's notes follow the next steps. A short one would leave a slide bare, so it joins theirs."""
    notes = [line.strip() for line in project.notes.splitlines() if line.strip()]
    if not notes:
        return slides
    place = next((index for index, slide in enumerate(slides) if slide.name == NEXT_STEPS), len(slides) - 1)
    is_short = len(notes) <= 2 and sum(map(len, notes)) <= _SHORT_NOTE_CHARACTERS
    if is_short and slides:
        points = (*slides[place].points, *(f"Note: {note}" for note in notes))
        return [*slides[:place], replace(slides[place], points=points), *slides[place + 1 :]]
    own = [replace(slide, key="notes") for slide in text_slides("Notes", "Notes on this review", notes)]
    return [*slides[: place + 1], *own, *slides[place + 1 :]]


def _site_name(project: Project) -> str:
    """A site that its export does not name goes by the file's name, unless the operator has given a better one."""
    if project.name != project.origin.name:
        return project.name
    return "" if project.title or project.organisation else _FILE_ENDING.sub("", project.name)


def _byline(project: Project) -> str:
    demand = project.demand
    period = f"{demand.first_day:%d %b %Y} to {demand.last_day:%d %b %Y}" if demand else ""
    chargers = build_problem(project.source, project.settings).market.chargers
    return " · ".join(filter(None, [project.organisation, _site_name(project), period, counted(chargers, "charger")]))


def build_deck(project: Project, results: Results, kept: KeptSlides | None = None) -> BuiltDeck:
    """An entry waits while `results` lacks any of its needs. With the same `kept`, unchanged slides are reused."""
    kept = {} if kept is None else kept
    slides = []
    waiting = []
    for entry in chosen(project):
        needs = entry.needs(project)
        if all(need in results for need in needs):
            slides += _slides_of(entry, project, [results[need] for need in needs], kept)
        else:
            waiting.append(entry)
    mark = "SYNTHETIC DATA: not a real site" if project.synthetic else ""
    deck = Deck(project.title or "Pricing review", _byline(project), mark, tuple(_with_notes(project, slides)))
    return BuiltDeck(deck, waiting)
