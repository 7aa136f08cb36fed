"""The fitted forms, with their parameters in words and units."""

from __future__ import annotations

import pandas as pd

from dashboard.words.names import choice_name
from dashboard.words.wording import clock, length, number
from pricing_core import Demand
from pricing_core.demand import form_records

# The research paper uses these two, so the charts show them beside the form in use.
TEXTBOOK_FORMS = {"normal": "Simple bell curve", "exponential": "Simple falling curve"}


def _parameter(name: str, value: float) -> str:
    label, _, unit = name.rpartition("_")
    label = label.replace("_", " ").replace("bandwidth", "smoothed over")
    if unit == "hour":
        return f"{label} {clock(value)}"
    if unit in ("min", "hours"):
        return f"{label} {length(round(value * (60 if unit == 'hours' else 1), 1))}"
    return f"{value:g} {name}" if name == "bands" else f"{name.replace('sigma', 'σ of the logarithm')} {value:.2f}"


def parameters_words(parameters: dict[str, float]) -> str:
    if "bands" in parameters:
        shortest, longest = (length(round(parameters[f"{end}_median_min"])) for end in ("shortest", "longest"))
        return f"{parameters['bands']:g} parts of the day, medians {shortest} to {longest}"
    return ", ".join(_parameter(name, value) for name, value in parameters.items())


def form_table(demand: Demand, quantity: str) -> pd.DataFrame:
    """The one in use first, and then by score."""
    forms = [each for each in form_records(demand) if each["quantity"] == quantity]
    forms.sort(key=lambda each: (not each["in_use"], -(each["score"] or 0)))
    return pd.DataFrame(
        {
            "Start times" if quantity == "start" else "Stays": [
                choice_name(each["form"]) + " ✓" * each["in_use"] for each in forms
            ],
            "Parameters": [parameters_words(each["parameters"]) or "–" for each in forms],
            "Score": ["–" if each["score"] is None else number(each["score"], 3) for each in forms],
        }
    )


def in_use_words(demand: Demand, quantity: str) -> str:
    form = next(each for each in form_records(demand) if each["quantity"] == quantity and each["in_use"])
    parameters = parameters_words(form["parameters"])
    return f"{choice_name(form['form'])}: {parameters}." if parameters else f"{choice_name(form['form'])}."
