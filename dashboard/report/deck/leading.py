"""The slides that follow what is recommended, which is our advice or a scenario, and the cautions that go with it."""

from __future__ import annotations

from dataclasses import replace

from dashboard.report.deck import basis, scenarios
from dashboard.report.deck.choice import recommended
from dashboard.report.deck.decision import decision_slides, next_steps_slides, risk_slides
from dashboard.report.deck.fitting import text_slides, word_count
from dashboard.report.slides import Slide
from dashboard.words.assumptions import cautions
from pricing_core import Advice, Project
from pricing_core.studies import ScenarioComparison, ScenarioYear

_WORDS_OF_CAUTION = 45  # on the first slide, beside what it has to say itself


def _proposal(project: Project, found: ScenarioComparison | None) -> ScenarioYear | None:
    """None for our advice, which also stands in for a scenario that could not be worked out."""
    wanted = recommended(project)
    if wanted is None or found is None:
        return None
    return next((year for year in found.years if year.scenario.name == wanted.name), None)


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
    if found and (year := _proposal(project, found)):
        # Without its accounts, the advice gives no caution about what its own prices would do to the profit.
        about_the_site = cautions(project, replace(advice, accounts={}))
        return _with_cautions(project, scenarios.proposal_slides(found, year), about_the_site)
    first, *rest = decision_slides(advice)
    if found and (wanted := recommended(project)):
        reason = dict(found.declined)[wanted.name]
        first = replace(
            first, cautions=(f"This is our advice, since “{wanted.name}” could not be worked out. {reason}",)
        )
    return _with_cautions(project, [first, *rest], cautions(project, advice))


def risk(project: Project, advice: Advice, found: ScenarioComparison | None = None) -> list[Slide]:
    if found and (year := _proposal(project, found)):
        return scenarios.proposal_risk_slides(found, year)
    return risk_slides(advice)


def next_steps(project: Project, advice: Advice, found: ScenarioComparison | None = None) -> list[Slide]:
    if found and (year := _proposal(project, found)):
        return scenarios.proposal_steps_slides(found, year)
    return next_steps_slides(advice)


def assumptions(project: Project, advice: Advice) -> list[Slide]:
    return basis.assumption_slides(project, advice, cautions(project, advice))
