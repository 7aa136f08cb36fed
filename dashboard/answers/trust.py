"""Answers about how far the advice can be trusted."""

from __future__ import annotations

import pandas as pd

from dashboard.answers.common import Answer, units_of
from dashboard.charts import advice as charts
from dashboard.charts import whatifs
from dashboard.words.assumptions import sensitivity_sentence
from dashboard.words.names import option_words
from dashboard.words.tables import option_table, readable
from dashboard.words.wording import Units, capital, listed, number, percent, sentences
from pricing_core import Advice, Project, SessionLog
from pricing_core.advice import TODAY
from pricing_core.studies import Outcome, Task, TaskRunner, backtest, stress

_LEAST_SHOWN_PERCENT = 0.1
_ASSUMPTIONS = {
    "demand": "demand",
    "willingness": "willingness to pay",
    "patience": "patience",
    "going_rate": "the going rate",
}


def _world(assumption: str, truth: float) -> str:
    if assumption == "none":
        return "all is as assumed"
    if assumption == "sensitivity":
        return f"10% dearer loses {truth:g}%"
    if assumption == "no_going_rate":
        return f"rivals charge {truth:g} times today's price"
    if assumption == "movers":
        return f"{truth:.0%} of drivers will move to a cheaper hour" if truth else "no driver will move"
    change = {0.5: "half", 2.0: "double"}.get(truth, f"{abs(truth - 1):.0%} {'lower' if truth < 1 else 'higher'}")
    return f"{_ASSUMPTIONS[assumption]} is {change}"


def _advised_words(advice: Advice) -> str:
    return "today's price" if advice.followed == TODAY else "the advised prices"


def _missed_sentence(worst: pd.Series, advice: Advice, units: Units) -> str:
    """About the world in which the advised prices are furthest from the best."""
    advised = _advised_words(advice)
    margin = max(advice.settings.margin_percent, _LEAST_SHOWN_PERCENT)
    if not worst["missed"] >= margin:
        return f"Whichever one assumption is wrong, no other option is shown to earn {margin:g}% more than {advised}."
    best = option_words(worst["advice"])
    if units.priced and worst["advice"] != TODAY:
        best += f", at a mean of {units.rate(worst['mean_price'])},"
    return f"If {worst['case']}, {best} would earn {number(worst['missed'], 1)}% more than {advised}."


def wrong_assumptions(runner: TaskRunner, project: Project) -> Answer:
    table, advice = stress(runner, project.source, project.settings)
    units = units_of(project)
    table.insert(0, "case", list(map(_world, table.pop("assumption"), table.pop("truth"))))
    base = option_words(advice.baseline)
    shown = option_words(table["option"][0])
    worst = table.loc[table["missed"].fillna(0).idxmax()]
    message = _missed_sentence(worst, advice, units)

    method = "In each case, the prices without bookings are tuned again as if the truth were known."
    if advice.demand is None:
        method = "The booked policies stay as they were tuned for the assumed world."
    low, high = (number(end, 1, True) for end in table["over_today"].agg(["min", "max"]))
    held = ""
    if table["over_today"].any():  # or else the tuned prices are today's
        held = f"With prices held as they were set, the gain of {shown} over {base} runs from {low}% to {high}%."
    losses = table["case"][table["over_today_high"] < 0].tolist()
    loss = ""
    if losses and advice.option != advice.baseline:
        loss = (
            f"That option earns up to {-table['over_today'].min():.1f}% less than {base} if {listed(losses, 'or if')}."
        )
    table["case"] = table["case"].map(capital)
    chart = whatifs.bars(table, "case", "missed", f"What the best prices there add to {_advised_words(advice)} (%)")
    return Answer(message, sentences(method, held, loss), chart, readable(table.drop(columns="option"), units))


def own_days(runner: TaskRunner, project: Project, log: SessionLog) -> Answer:
    runner.announce(Task(project.source, project.settings).seconds())
    test = backtest(project, log, runner.workers, runner.progress)
    replayed, promised = test.replayed, test.promised
    key = replayed.runner_up() if replayed.option == TODAY else replayed.option
    gained, expected = (each.options[key].percent_over(each.options[TODAY]) for each in (replayed, promised))
    message = f"On your own later days, {option_words(key)} would have added {number(gained.mean, 1)}%."
    promise = f"The earlier days promised {number(expected.mean, 1, True)}%; the replay gives {percent(gained)}."
    if replayed.option == TODAY:
        message = (
            f"Earlier days favour today's price; on the later ones no option adds over {max(gained.mean, 0):.1f}%."
        )
        promise = ""
    settings = replayed.settings
    as_recorded = settings.chargers == test.demand.chargers_today and not (settings.closures or project.settings.price)
    today = "what was billed" if as_recorded else "the recorded drivers under your levers, and not what was billed"
    detail = (
        f"Fitted up to {test.demand.last_day:%d %b %Y}, and replayed on {len(test.dates)} recorded days from "
        f"{test.dates[0]:%d %b %Y}. Today is {today}. Budgets and unseen drivers are drawn, so this tests the "
        f"fit of demand alone. {sensitivity_sentence(promised)}"
    )
    return Answer(
        message,
        sentences(promise, detail, Units.of(replayed).profit_note),
        charts.options(replayed),
        option_table(replayed),
        outcome=Outcome(test.result, replayed),
        day_names=[f"{date:%a %d %b %Y}" for date in test.dates],
    )
