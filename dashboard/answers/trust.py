"""Answers about how far the advice can be trusted."""

from __future__ import annotations

import math
from functools import partial

import pandas as pd

from dashboard.answers.common import SENSITIVITY_HELD_FIXED, Answer, units_of
from dashboard.charts import advice as charts
from dashboard.charts import whatifs
from dashboard.words.accounts import todays_total
from dashboard.words.assumptions import sensitivity_sentence
from dashboard.words.names import option_words
from dashboard.words.options import prices_phrase
from dashboard.words.sensitivity import site_of
from dashboard.words.tables import option_table, readable
from dashboard.words.wording import Units, capital, listed, number, paragraphs, sentences
from dashboard.words.yardsticks import before_fixed_costs
from pricing_core import Advice, Project, SessionLog
from pricing_core.advice import TODAY
from pricing_core.studies import Outcome, Task, TaskRunner, backtest, stress

_LEAST_SHOWN_PERCENT = 0.1
_ASSUMPTIONS = {
    "demand": "demand",
    "willingness": "what drivers will pay",
    "patience": "the time that drivers will wait",
    "going_rate": "what rivals charge",
}


def _case(advice: Advice, assumption: str, truth: float) -> str:
    if assumption == "none":
        return "all is as assumed"
    if assumption == "sensitivity":
        return f"a price 10% higher loses {site_of(advice).shown_at_todays_price(truth):g}% of drivers"
    if assumption == "no_going_rate":
        return f"rivals charge {truth:g} times today's price"
    if assumption == "movers":
        return f"{truth:.0%} of drivers will move to a cheaper hour" if truth else "no driver will move"
    change = {0.5: "half", 2.0: "double"}.get(truth, f"{abs(truth - 1):.0%} {'lower' if truth < 1 else 'higher'}")
    return f"{_ASSUMPTIONS[assumption]} is {change}"


def _advised_words(advice: Advice) -> str:
    return "today's price" if advice.followed == TODAY else "the advised prices"


def _missed_sentences(worst: pd.Series, advice: Advice, units: Units) -> tuple[str, str]:
    """About the case in which the advised prices are furthest from the best: the finding, and what that case is."""
    advised = _advised_words(advice)
    margin = max(advice.settings.margin_percent, _LEAST_SHOWN_PERCENT)
    if not worst["missed"] >= margin:
        return f"If any one assumption is wrong, no other prices are shown to earn {margin:g}% more than {advised}.", ""
    best = option_words(worst["advice"])
    if units.priced and worst["advice"] != TODAY:
        best += f", at {units.rate(worst['mean_price'])} on average"
    finding = (
        f"If one assumption is wrong, other prices could earn up to {number(worst['missed'], 1)}% more than {advised}."
    )
    return finding, f"That happens if {worst['case']}. The best choice would then be {best}."


def wrong_assumptions(runner: TaskRunner, project: Project) -> Answer:
    table, advice = stress(runner, project.source, project.settings)
    units = units_of(project)
    table.insert(0, "case", list(map(partial(_case, advice), table.pop("assumption"), table.pop("truth"))))
    base = option_words(advice.baseline)
    shown = prices_phrase(advice, table["option"][0])
    worst = table.loc[table["missed"].fillna(0).idxmax()]
    message, worst_case = _missed_sentences(worst, advice, units)

    method = "We changed one assumption at a time, and worked out the prices that would then be best."
    if advice.demand is None:
        method = "We changed one assumption at a time, and left each way to price bookings as it was."
    basis = f"Each percent is of a day's profit{before}." if (before := before_fixed_costs(advice.settings)) else ""
    low, high = (number(end, 1, True) for end in table["over_today"].agg(["min", "max"]))
    held = ""
    if table["over_today"].any():  # or else the tuned prices are today's
        held = f"Across these cases, the gain of {shown} over {base} runs from {low}% to {high}%."
    losses = table["case"][table["over_today_high"] < 0].tolist()
    loss = ""
    if losses and advice.option != advice.baseline:
        loss = f"It is a loss of up to {-table['over_today'].min():.1f}% if {listed(losses, 'or if')}."
    table["case"] = table["case"].map(capital)
    chart = whatifs.bars(table, "case", "missed", f"What the best prices would add to {_advised_words(advice)} (%)")
    detail = paragraphs(sentences(worst_case, held, loss, basis), method)
    return Answer(message, detail, chart, readable(table.drop(columns="option"), units))


def _change(units: Units, total: float, yearly_gain: float) -> str:
    """In percent of the `total` of a year's accounts, or in money where those show a loss."""
    direction = "less" if yearly_gain < 0 else "more"
    if total > 0:
        return f"{number(100 * abs(yearly_gain) / total, 1)}% {direction} {units.goal}"
    return f"{units.amount(abs(yearly_gain), signed=False)} {direction} a year"


def own_days(runner: TaskRunner, project: Project, log: SessionLog) -> Answer:
    runner.announce(Task(project.source, project.settings).seconds())
    test = backtest(project, log, runner.workers, runner.progress)
    replayed, promised = test.replayed, test.promised
    key = replayed.runner_up() if replayed.option == TODAY else replayed.option
    gained = replayed.yearly_gain(key)
    units = Units.of(replayed)
    as_promised = partial(_change, units, todays_total(promised))
    busier = replayed.options[TODAY].value - promised.options[TODAY].value  # a day, on the later days
    as_replayed = partial(_change, units, todays_total(promised) + busier * promised.days_per_year)
    message = f"On the later days of the export, {option_words(key)} would have brought {as_replayed(gained.mean)}."
    promise = f"The earlier days had promised {as_promised(promised.yearly_gain(key).mean)}."
    if replayed.option == TODAY:
        promise = "The earlier days had favoured today's price, and this was the best alternative."
    luck = ""
    if math.isfinite(gained.low):
        luck = (
            f"The luck of so few days could put it anywhere between {as_replayed(gained.low)} and "
            f"{as_replayed(gained.high)}."
        )
    settings = replayed.settings
    as_recorded = settings.chargers == test.demand.chargers_today and not (settings.closures or project.settings.price)
    today = (
        "what was billed" if as_recorded else "the same drivers under the present settings, not with what was billed"
    )
    limit = "An export cannot show how drivers would have answered to other prices, so that part is still simulated."
    method = (
        f"We took the prices from the sessions up to {test.demand.last_day:%d %b %Y}, and tried them on "
        f"{len(test.dates)} recorded days from {test.dates[0]:%d %b %Y}. They are compared with {today}. This tests "
        f"only our forecast of demand. {sensitivity_sentence(promised)}"
    )
    return Answer(
        message,
        paragraphs(sentences(promise, luck, limit, SENSITIVITY_HELD_FIXED, units.profit_note), method),
        charts.options(replayed),
        option_table(replayed),
        outcome=Outcome(test.result, replayed),
        day_names=[f"{date:%a %d %b %Y}" for date in test.dates],
        caution=SENSITIVITY_HELD_FIXED,
    )
