"""The slides that follow what is recommended, which is the advice or a scenario, and the cautions that go with it."""

from __future__ import annotations

from dataclasses import replace

from dashboard.report.deck import basis, proposal
from dashboard.report.deck.choice import proposed, recommended
from dashboard.report.deck.decision import decision_slides, next_steps_slides, risk_slides
from dashboard.report.deck.fitting import text_slides, word_count
from dashboard.report.slides import Slide
from dashboard.words.assumptions import cautions
from dashboard.words.scenarios import NOTHING, other_changes
from pricing_core import Advice, Project
from pricing_core.studies import ScenarioComparison, ScenarioYear

_WORDS_OF_CAUTION = 45  # on the first slide, beside what it has to say itself


def _cautions(project: Project, advice: Advice, found: ScenarioComparison | None) -> list[str]:
    """Without its accounts, the advice gives no caution about what its own prices would do to the profit."""
    return cautions(project, replace(advice, accounts={}) if proposed(project, found) else advice)


def _with_cautions(project: Project, slides: list[Slide], texts: list[str]) -> list[Slide]:
    """Those that do not fit are on the slide of the assumptions, or else follow on a slide of their own."""
    first, *rest = slides
    shown = list(first.cautions)
    later = []
    for text in texts:
        if word_count([*shown, text]) <= _WORDS_OF_CAUTION:
            shown.append(text)
        else:
            later.append(text)
    if later and (project.slides is None or "assumptions" in project.slides):
        shown.append("Further cautions are listed with the assumptions.")
    elif later:
        shown.append("Further cautions follow.")
        rest += text_slides("Cautions", "These cautions bear on the figures.", texts)
    return [replace(first, cautions=tuple(shown)), *rest]


def decision(project: Project, advice: Advice, found: ScenarioComparison | None = None) -> list[Slide]:
    if found and (year := proposed(project, found)):
        return _with_cautions(project, proposal.proposal_slides(found, year), _cautions(project, advice, found))
    first, *rest = decision_slides(advice)
    if found and (wanted := recommended(project)):
        reason = dict(found.declined)[wanted.name]
        first = replace(
            first,
            cautions=(f"“{wanted.name}” could not be worked out, so this is what the analysis advises. {reason}",),
        )
    return _with_cautions(project, [first, *rest], cautions(project, advice))


def risk(project: Project, advice: Advice, found: ScenarioComparison | None = None) -> list[Slide]:
    if found and (year := proposed(project, found)):
        return proposal.proposal_risk_slides(found, year)
    return risk_slides(advice)


def next_steps(project: Project, advice: Advice, found: ScenarioComparison | None = None) -> list[Slide]:
    if found and (year := proposed(project, found)):
        return proposal.proposal_steps_slides(found, year)
    return next_steps_slides(advice)


def assumptions(project: Project, advice: Advice, found: ScenarioComparison | None = None) -> list[Slide]:
    return basis.assumption_slides(project, advice, _cautions(project, advice, found))


def as_an_alternative(slides: list[Slide], year: ScenarioYear | None) -> list[Slide]:
    """Slides about the advice say so in their titles, where something else is proposed."""
    if year is None or (year.scenario.prices == "advised" and other_changes(year) == NOTHING):
        return slides
    caution = f"This slide is about other prices that the analysis found. The proposal is “{year.scenario.name}”."
    return [
        replace(slide, title=f"Not the proposal: {slide.title}", cautions=(caution, *slide.cautions))
        for slide in slides
    ]
