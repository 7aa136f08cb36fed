"""The report on screen."""

from __future__ import annotations

from dashboard.answers.common import NEED_SESSIONS, Answer
from dashboard.parts.controls import button
from dashboard.parts.display import bullets, notes, say, show_verdict
from dashboard.parts.runs import watch
from dashboard.report.story import Story, left_out, tell
from dashboard.workspace import SIMULATION, Workspace

_CONTENTS = (
    "The verdict, its yearly gain, and the assumptions that it rests on.",
    "Your demand against the fit, the policies compared, and where the gain comes from.",
    "A typical day, charger by charger, and a tariff that a back office can run.",
    "The questions for which you tick “Put it in the report” on the What-if page.",
)


def fresh_story(work: Workspace) -> Story | None:
    """Only ever from fresh results. Whatever is missing or stale is offered to be run."""
    questions = [question for question in work.project.picked if work.log or question.kind not in NEED_SESSIONS]
    missing = [kind for kind in (SIMULATION, *questions) if work.fresh(kind) is None]

    def prepare() -> None:
        if SIMULATION in missing:
            work.simulate()
        for question in questions:
            if question in missing:
                work.ask(question)

    if missing:
        if not sum(watch(work, kind) for kind in missing):
            say("The report needs results for the present data and settings.", "lead")
            button(work, "Prepare the report", prepare, type="primary", icon=":material/play_arrow:")
            say("It will hold:")
            bullets(_CONTENTS)
        return None
    answers: list[Answer] = [
        work.fresh(question) if question in questions else left_out(question) for question in work.project.picked
    ]
    return tell(work.project, work.fresh(SIMULATION), answers)


def first_page(story: Story) -> None:
    say(f"{story.title} · {story.byline}", "quiet")
    show_verdict(story.verdict)
    say("What this rests on", "title")
    bullets(story.assumptions)
    notes(story.cautions)
    if story.notes:
        say(story.notes)
