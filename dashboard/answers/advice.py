"""What stands behind the advice: its prices, its gain range, its effect on drivers and the source of its gain."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd

from dashboard.answers.common import Answer
from dashboard.answers.last_change import did_it_work
from dashboard.charts import Chart
from dashboard.charts import advice as charts
from dashboard.charts import demand as demand_charts
from dashboard.charts.gantt import gantt_chart_for_a_slide
from dashboard.charts.gantt_days import LEFT, nobody_books
from dashboard.charts.review import weeks_earned
from dashboard.words.accounts import (
    accounts_sentence,
    accounts_table,
    electricity_sentence,
    elsewhere_sentences,
    loss_sentence,
    peak_sentence,
)
from dashboard.words.day import chart_key
from dashboard.words.drivers import export_average_sentence, new_drivers_sentence, todays_drivers_sentence
from dashboard.words.names import OPTION, meanings, option_words
from dashboard.words.options import (
    LIVE_PRICE_MEANING,
    distinct_options,
    others_sentence,
    pays_sentence,
    prices_phrase,
    range_words,
)
from dashboard.words.posted_prices import rates_words
from dashboard.words.sensitivity import sensitivity_sentence
from dashboard.words.tables import fit_table, option_table, sign_table
from dashboard.words.wording import Units, clock, counted, sentences
from pricing_core import Advice
from pricing_core.advice import BOOKED, NEAREST, OPTIONS, PREVIOUS, TODAY


def prices_to_set(advice: Advice) -> Answer | None:
    """The advised tariff, if there is one to post."""
    if advice.followed in (TODAY, NEAREST, PREVIOUS) or not advice.demand:
        return None
    prices, units = advice.tariff(advice.option), Units.of(advice)
    if advice.option == "live":
        message = f"The price runs from {rates_words(advice, prices)}, and rises as the site fills."
        detail = "A driver sees the price on arrival, and keeps it for the session."
        return Answer(message, detail, charts.live_prices(advice), None, "Prices")
    message = f"One price holds all day: {rates_words(advice, advice.options['flat'].prices)}."  # type: ignore[arg-type]
    if advice.option == "time-of-day":
        weekend, hour, _ = np.unravel_index(prices.argmax(), prices.shape)
        days = "" if np.array_equal(*prices) else (" on weekdays", " at weekends")[weekend]
        message = f"Prices are highest when the site is fullest: from {clock(int(hour))}{units.utc}{days}."
    return Answer(message, "", charts.bands(advice, advice.option), sign_table(advice, advice.option), "Prices")


def how_sure(advice: Advice) -> Answer | None:
    if not (advice.gain_by_sensitivity and advice.sensitivity):
        return None
    if advice.action == "ask" or advice.followed == PREVIOUS:
        return None
    span = f"From the worst case to the best, it brings {range_words(advice, advice.option)}."
    detail = sentences(span, sensitivity_sentence(advice), advice.sensitivity.basis)
    return Answer(pays_sentence(advice), detail, charts.gain_curve(advice), None, "How sure")


def last_change(advice: Advice) -> Answer | None:
    return did_it_work(advice.review, Units.of(advice)) if advice.review else None


def leading_chart(advice: Advice) -> Chart:
    """What stands under the headline: the options, or the weeks that show why to go back."""
    if advice.review and advice.followed == PREVIOUS:
        return weeks_earned(advice.review, Units.of(advice))
    return charts.options(advice)


def accounts(advice: Advice) -> Answer | None:
    if advice.price_assumed or advice.needs_vat or not advice.accounts:
        return None
    detail = sentences(
        loss_sentence(advice), electricity_sentence(advice), peak_sentence(advice), elsewhere_sentences(advice)
    )
    table = accounts_table(advice)
    return Answer(
        accounts_sentence(advice), detail, charts.accounts(table) if len(table) > 1 else None, table, "Accounts"
    )


def effect_on_drivers(advice: Advice) -> Answer:
    message = todays_drivers_sentence(advice)
    live = LIVE_PRICE_MEANING if "live" in distinct_options(advice) else ""
    detail = sentences(new_drivers_sentence(advice) if advice.action == "set" else "", live, others_sentence(advice))
    return Answer(message, detail, charts.drivers(advice), option_table(advice), "Options", meaning=live)


def gain_sources(advice: Advice) -> Answer | None:
    """What each option adds to the one before it."""
    keys, units = [key for key in OPTIONS if key in advice.compared], Units.of(advice)
    if keys[-1] == BOOKED != advice.runner_up():  # a large loss would flatten the gains
        keys.pop()
    if len(keys) < 2 or advice.held_back or advice.followed in (advice.baseline, NEAREST, PREVIOUS):
        return None
    steps = [
        advice.options[key].over(advice.options[before]).times(advice.days_per_year) for before, key in pairwise(keys)
    ]
    table = pd.DataFrame(steps).assign(option=keys[1:])
    taken = table.iloc[: keys.index(advice.option)]
    largest = taken.loc[taken["mean"].idxmax()]
    what = "moving the price" if largest["option"] == "flat" else option_words(largest["option"])
    message = f"The largest part of the gain comes from {what}: {units.gain(largest['mean'])} a year."
    detail = sentences("Each bar is what one way of pricing adds to the one above it.", *meanings(keys[1:], OPTION))
    chart = charts.added_gains(advice, dict(zip(pairwise(keys), table["mean"], strict=True)))
    return Answer(message, detail, chart, None, "Source of the gain")


def can_show_walk_ins(advice: Advice | None) -> bool:
    return bool(advice and advice.demand and advice.bookings and advice.bookings.days[0].start_h is not None)


def typical_day(advice: Advice) -> Answer | None:
    if not (can_show_walk_ins(advice) and advice.bookings):
        return None
    index = advice.bookings.notable_days(advice.booked_policy or advice.bookings.scores.names[0])["typical"]
    keys = tuple(dict.fromkeys([TODAY, advice.followed]))
    day = nobody_books(advice, index, keys)
    drivers = day.drivers
    delayed = ((drivers["kind"] == LEFT) | (drivers["wait_h"] > 0)).groupby(drivers["group"]).sum()
    delayed = delayed.reindex(keys, fill_value=0)
    message = f"On one typical simulated day, {counted(delayed[TODAY], 'driver')} cannot charge at once"
    message += f", against {delayed.iloc[-1]} with {prices_phrase(advice, keys[-1])}." if len(keys) > 1 else "."
    if not delayed.any():
        message = "On one typical simulated day, every driver charges at once."
    return Answer(
        message,
        chart_key(day.bookers, day.walk_ins),
        gantt_chart_for_a_slide(day),
        None,
        "A day without bookings",
        day=day,
    )


def demand_fit(advice: Advice) -> Answer:
    demand = advice.demand
    assert demand is not None
    detail = sentences(
        "An export does not record those who leave, so they are estimated from how often the site was full.",
        export_average_sentence(advice),
    )
    return Answer(todays_drivers_sentence(advice), detail, demand_charts.fates(demand), fit_table(demand), "Demand")
