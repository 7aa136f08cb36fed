"""Sentences on the load that a log's sessions put on the grid connection."""

from __future__ import annotations

import pandas as pd

from dashboard.words.wording import counted, listed, sentences
from pricing_core import Settings
from pricing_core.demand import Power
from pricing_core.usage import EVEN

NO_ENERGY = "The export gives no energy, so the site's load cannot be estimated."
NOT_SAVED = "This project holds nothing about the site's load. Load the export again to have it estimated."
_PAST_AND_AHEAD = "That is the record, while the accounts use the peak that we expect in the year ahead."


def kilowatts(power_kw: float) -> str:
    return f"{power_kw:,.0f} kW" if power_kw >= 20 else f"{power_kw:.1f} kW"


def _month_name(month: pd.Period) -> str:
    return str(month.strftime("%B %Y"))


def months_counted(power: Power) -> str:
    """The months in the mean, named exactly, so that the operator can take out the same months' bills."""
    months = [pd.Period(month.month, "M") for month in power.counted_months]
    left_out = [month for month in pd.period_range(months[0], months[-1]) if month not in months]
    if len(months) <= len(left_out) + 2:
        return listed([_month_name(month) for month in months])
    span = f"{_month_name(months[0])} to {_month_name(months[-1])}"
    if left_out:
        return f"{span} (without {listed([_month_name(month) for month in left_out])})"
    return span


def peak_sentence(power: Power, settings: Settings) -> str:
    return f"{_recorded_peak(power, settings)} {_PAST_AND_AHEAD}"


def _recorded_peak(power: Power, settings: Settings) -> str:
    months = months_counted(power)
    if len(power.counted_months) == 1:
        subject = f"The highest quarter hour of {months}"
    else:
        subject = f"On average over {months}, a month's highest quarter hour"
    if settings.billed_peak is None:
        return f"{subject} drew about {kilowatts(power.peak_kw)}. This is an estimate from the sessions, not a reading."
    return (
        f"{subject} drew {kilowatts(settings.billed_peak)}, by the peak that you entered from your bills. The sessions "
        f"give an estimate of {kilowatts(power.peak_kw)}, so every estimated load is multiplied by "
        f"{power.correction(settings.billed_peak):.2f}."
    )


def method_sentences(power: Power, settings: Settings) -> str:
    if power.taper > EVEN:
        said = ["Each session is taken to start at its highest power and to slow down steadily."]
    else:
        said = [
            "Each session is taken to draw its energy evenly. Cars draw most at first, so true peaks can be higher."
        ]
    month = power.counted_months[0]
    if len(power.counted_months) == 1 and month.days < pd.Period(month.month, "M").days_in_month:
        said.append(f"The export covers only {counted(month.days, 'day')} of that month, so it may miss the peak.")
    highest_kw = max(month.peak_kw for month in power.months) * power.correction(settings.billed_peak)
    if settings.power_limit is not None:
        said.append("The dashed line is your power limit.")
        if highest_kw > settings.power_limit:
            said.append(
                "The estimate passes it, either because the limit is newer than the sessions or because the export "
                "does not show when cars were held back."
            )
    return sentences(*said)


def impossible_sentence(count: int) -> str:
    return (
        f"For {counted(count, 'session')}, the energy is too much for the time recorded, so it is spread over a day "
        "and sets no peak."
    )


def other_chargers_sentence(site_peak_kw: float) -> str:
    return (
        "Only the chosen chargers are counted, here and in the peak charge and the power limit. With the "
        f"site's other chargers, the estimate for the same months is {kilowatts(site_peak_kw)}."
    )


def billed_peak_help(power: Power) -> str:
    months = months_counted(power)
    if len(power.counted_months) == 1:
        wanted = f"the peak on your electricity bill for {months}"
    else:
        wanted = f"the mean of the monthly peaks on your electricity bills for {months}"
    return (
        f"To correct the estimated load, enter {wanted}. Take off what other chargers or buildings on the same meter "
        "add to it. Enter it again whenever these months change, as they do with a new export."
    )
