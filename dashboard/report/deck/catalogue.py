"""Every slide that a deck can have: when it applies, which results it needs, and how it is made."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from dashboard.answers import advice as findings
from dashboard.answers.common import TOPICS, Answer, has_own_tariff, units_of
from dashboard.charts import advice as charts
from dashboard.report.deck import basis, bookings, leading, proposal_detail, scenarios, site
from dashboard.report.deck.choice import proposed, recommended
from dashboard.report.deck.fitting import answer_slides
from dashboard.report.deck.needs import ADVICE, BOOKED_RUN, COMPARED, MIXED_RUN, TRIED_RUN, WITH_CEILING, Need
from dashboard.report.slides import Slide
from dashboard.words.wording import Units, sentences
from pricing_core import Advice, InputError, Project
from pricing_core.advice import TODAY
from pricing_core.project import QUESTIONS, Choice, Question
from pricing_core.site import price_of
from pricing_core.studies import Outcome, ScenarioComparison, ScenarioYear

DEFAULT = ("decision", "today", "scenarios", "risk", "mcts", "booked-day", "next-steps", "assumptions")
_CLOSING = ("next-steps", "assumptions")  # a slide that is added goes before these
_ON_THE_PUBLISHED_INSTANCE = ("sweep", "break-even", "charger", "slots", "timesteps", "stress")
_IN_MONEY = ("tariff", "charger", "timesteps", "power-limit")

Needs = Callable[[Project], tuple[Need, ...]]


def name_of(key: Choice) -> str:
    return key if isinstance(key, str) else " ".join([key.kind, *key.vary])


def _always(project: Project) -> bool:
    return True


@dataclass(frozen=True)
class SlideEntry:
    """`build` takes the project and then the result of each need. It gives no slide where there is nothing to say."""

    key: Choice
    label: str
    needs: Needs
    build: Callable[..., list[Slide]]
    applies: Callable[[Project], bool] = _always
    why_empty: str = ""  # where only the results can tell that it has nothing to show

    @property
    def name(self) -> str:
        return name_of(self.key)


def _at_a_site(project: Project) -> bool:
    return project.demand is not None


def _has_a_price(project: Project) -> bool:
    return project.demand is not None and price_of(project.demand, project.settings) is not None


def _has_changed_its_price(project: Project) -> bool:
    return project.demand is not None and project.demand.last_change is not None


def _tries_something(project: Project) -> bool:
    return bool(project.where_everyone_books().simulated.changed)


def _only(*needs: Need) -> Needs:
    return lambda project: needs


def _what_is_recommended(project: Project) -> tuple[Need, ...]:
    return (ADVICE, COMPARED) if recommended(project) else (ADVICE,)


def _booked(project: Project) -> tuple[Need, ...]:
    """The ceiling takes long, and it refines the other figures. So either all booked slides wait for it, or none."""
    return (WITH_CEILING,) if "ceiling" in chosen_keys(project) else (BOOKED_RUN,)


def _of_the_result(build: Callable[..., list[Slide]]) -> Callable[..., list[Slide]]:
    return lambda project, result: build(result)


def _of_the_advice(
    key: str,
    label: str,
    find: Callable[[Advice], Answer | None],
    applies: Callable[[Project], bool] = _at_a_site,
    why_empty: str = "",
    of_the_proposal: Callable[[ScenarioComparison, ScenarioYear], list[Slide]] | None = None,
) -> SlideEntry:
    """Where a scenario is recommended, it gives way to `of_the_proposal`, or else says that it is not about that."""

    def build(project: Project, advice: Advice, found: ScenarioComparison | None = None) -> list[Slide]:
        year = proposed(project, found)
        if found and year and of_the_proposal:
            return of_the_proposal(found, year)
        return leading.as_an_alternative(site.finding_slides(advice, find(advice)), year)

    return SlideEntry(key, label, _what_is_recommended, build, applies, why_empty)


def _for_the_walk_in_day(project: Project) -> tuple[Need, ...]:
    return (BOOKED_RUN, COMPARED) if recommended(project) else (BOOKED_RUN,)


def _walk_in_day(project: Project, outcome: Outcome, found: ScenarioComparison | None = None) -> list[Slide]:
    advice = outcome.advice
    if advice is None or (day := findings.typical_day(advice)) is None:
        return []
    slides = [bookings.day_slide(day)]
    return slides if advice.followed == TODAY else leading.as_an_alternative(slides, proposed(project, found))


def _titled(title: str, found: Answer) -> Answer:
    return replace(found, message=sentences(title, found.message))


def _accounts(advice: Advice) -> Answer | None:
    """Revenue alone, which has no chart, is already on the slide of the site today."""
    found = findings.accounts(advice)
    return found if found and found.chart is not None else None


def _drivers(advice: Advice) -> Answer:
    return _titled(
        "The price decides how many drivers charge, and how many find the site full.",
        findings.effect_on_drivers(advice),
    )


def _demand(project: Project, advice: Advice) -> list[Slide]:
    title = "The simulated demand is checked against the sessions that were recorded."
    return site.finding_slides(advice, _titled(title, findings.demand_fit(advice)))


def _options(advice: Advice) -> Answer | None:
    if advice.demand is None:
        return None
    message = f"This is what each way of pricing would add to today's {Units.of(advice).goal}."
    detail = "Each bar is a year's gain, and its line shows how far that could differ if drivers react otherwise."
    return Answer(message, detail, charts.options(advice), None, "Ways of pricing")


_ENTRIES = (
    SlideEntry("decision", "The decision", _what_is_recommended, leading.decision),
    SlideEntry("today", "The site today", _only(ADVICE), site.today_slides, _at_a_site),
    SlideEntry("scenarios", "The scenarios' accounts", _only(COMPARED), _of_the_result(scenarios.comparison_slides)),
    SlideEntry("risk", "The risk", _what_is_recommended, leading.risk, _at_a_site),
    SlideEntry("mcts", "MCTS against the flat rate and the oracle", _booked, _of_the_result(bookings.mcts_slides)),
    SlideEntry(
        "booked-day", "Gantt chart of a booked day", _only(BOOKED_RUN), _of_the_result(bookings.booked_day_slides)
    ),
    SlideEntry("next-steps", "The next steps", _what_is_recommended, leading.next_steps, _at_a_site),
    SlideEntry("assumptions", "The assumptions", _what_is_recommended, leading.assumptions),
    SlideEntry(
        "last-change",
        "What the last price change earned",
        _only(ADVICE),
        site.last_change_slides,
        _has_changed_its_price,
    ),
    _of_the_advice(
        "accounts",
        "The accounts line by line",
        _accounts,
        _has_a_price,
        "The accounts need the VAT rate and at least one cost.",
        proposal_detail.accounts_slides,
    ),
    _of_the_advice(
        "prices",
        "The advised prices by hour",
        findings.prices_to_set,
        _has_a_price,
        "The analysis has no new prices of its own to show.",
    ),
    _of_the_advice("ways-of-pricing", "What each way of pricing would add", _options),
    _of_the_advice(
        "sensitivity",
        "How the gain depends on price sensitivity",
        findings.how_sure,
        _has_a_price,
        "The advice has no gain that depends on the price sensitivity.",
    ),
    _of_the_advice(
        "gain-sources",
        "Where the gain comes from",
        findings.gain_sources,
        _always,
        "A gain can be split up only if the advice is to move all the way to the best prices. "
        "A first step, a return to old prices and keeping today's have no parts to show.",
    ),
    _of_the_advice("drivers", "What becomes of the drivers", _drivers, of_the_proposal=proposal_detail.drivers_slides),
    SlideEntry("demand", "The demand, recorded and simulated", _only(ADVICE), _demand, _at_a_site),
    SlideEntry(
        "scenarios-by-hour",
        "The scenarios by hour",
        _only(COMPARED),
        _of_the_result(scenarios.by_hour_slides),
        _at_a_site,
        "None of the scenarios that are shown differs from today.",
    ),
    SlideEntry("walk-in-day", "Gantt chart of a day without bookings", _for_the_walk_in_day, _walk_in_day, _at_a_site),
    SlideEntry("booked-figures", "The figures behind MCTS", _booked, _of_the_result(bookings.booked_figures_slides)),
    SlideEntry("ceiling", "MCTS against the ceiling (takes longer)", _booked, _of_the_result(bookings.ceiling_slides)),
    SlideEntry(
        "beside-walk-ins",
        "Bookings beside walk-ins",
        _only(MIXED_RUN),
        _of_the_result(bookings.beside_walk_ins_slides),
        _at_a_site,
    ),
    SlideEntry(
        "mixed-day",
        "Gantt chart of a day with some bookings",
        _only(MIXED_RUN),
        _of_the_result(bookings.mixed_day_slides),
        _at_a_site,
    ),
    SlideEntry(
        "tried", "MCTS in the scenario that was simulated", _only(TRIED_RUN), bookings.tried_slides, _tries_something
    ),
    SlideEntry("data", "The data that were read", _only(), basis.data_slides, _at_a_site),
    SlideEntry("settings", "The settings", _only(ADVICE), basis.settings_slides),
)
_BY_KEY = {entry.name: entry for entry in _ENTRIES}
_STUDIES = tuple(kind for kind in QUESTIONS if kind != "sweep")  # a sweep must be told what to vary
SLIDE_NAMES = (*_BY_KEY, *_STUDIES)


def _study(question: Question) -> SlideEntry:
    def applies(project: Project) -> bool:
        if project.demand is None:
            return question.kind in _ON_THE_PUBLISHED_INSTANCE
        if question.kind in _IN_MONEY and not _has_a_price(project):
            return False
        return question.kind != "tariff" or has_own_tariff(project.settings)

    label = " ".join([TOPICS[question.kind].title, *question.vary])

    def build(project: Project, found: Answer) -> list[Slide]:
        apart = f"This study does not include the scenario “{wanted.name}”." if (wanted := recommended(project)) else ""
        return answer_slides(replace(found, name=label), [apart, units_of(project).profit_note])

    return SlideEntry(question, f"Study: {label}", _only(question), build, applies)


def choice_named(name: str) -> Choice:
    if name not in SLIDE_NAMES:
        raise InputError(f"There is no slide called {name!r}. Choose from {', '.join(SLIDE_NAMES)}.", flag="--slides")
    return name if name in _BY_KEY else Question(name)


def chosen_keys(project: Project) -> tuple[Choice, ...]:
    """Also those that do not apply to the open site, since they may to another."""
    return DEFAULT if project.slides is None else tuple(dict.fromkeys(project.slides))


def chosen(project: Project) -> list[SlideEntry]:
    """The deck's entries in their order."""
    entries = (_study(key) if isinstance(key, Question) else _BY_KEY.get(key) for key in chosen_keys(project))
    return [entry for entry in entries if entry and entry.applies(project)]


def offered(project: Project) -> list[SlideEntry]:
    """All that apply to the open site. Of the sweeps, only those that are chosen."""
    sweeps = [key for key in chosen_keys(project) if isinstance(key, Question) and key.kind == "sweep"]
    return chosen(replace(project, slides=(*map(choice_named, SLIDE_NAMES), *sweeps)))


def with_slide(project: Project, key: Choice, wanted: bool = True) -> tuple[Choice, ...]:
    """The project's slides with this one, before the closing ones, or without it."""
    keys = list(chosen_keys(project))
    if not wanted:
        return tuple(each for each in keys if each != key)
    if key not in keys:
        place = len(keys)
        while place and keys[place - 1] in _CLOSING and key not in _CLOSING:
            place -= 1
        keys.insert(place, key)
    return tuple(keys)
