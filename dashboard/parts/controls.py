"""Widgets that show the work's own values, so that a page switch, a reload or a refusal cannot put them out of step."""

from __future__ import annotations

from collections.abc import Callable
from itertools import cycle
from typing import Any

import streamlit as st
from streamlit.elements.lib.mutable_expander_container import ExpanderContainer

from dashboard.state.workspace import Workspace
from dashboard.words.amounts import SUMS, amount_text, parse_amount, parse_amounts
from dashboard.words.names import LEAD_SHAPE, POLICY, choice_name
from dashboard.words.settings import SETTING, setting_label
from pricing_core import InputError, Settings
from pricing_core.site import SPECS, parse_setting, setting_text


def control(
    work: Workspace,
    widget: Callable[..., Any],
    label: str,
    value: Any,
    change: Callable[[Any], object],
    /,
    **options: Any,
) -> Any:
    """A widget that always shows `value`. If `change` refuses a new one, the error is shown and the old one returns."""
    key = options.pop("key", label)
    # A widget that appears late, as one in a closed panel may, starts from its default.
    default = _as_default(widget, value, options)
    options = default | options
    relabelled = _labels_changed(key, options)  # the browser knows the chosen option by its label
    # Assigning sends the value to the browser, where it would undo what was typed or clicked since this run began.
    if not default or relabelled or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return widget(label, key=key, on_change=lambda: work.attempt(lambda: change(st.session_state[key])), **options)


def _as_default(widget: Callable[..., Any], value: Any, options: dict[str, Any]) -> dict[str, Any]:
    """The argument that makes `value` the widget's default, or nothing where it cannot be the default."""
    choices = list(options.get("options", ()))
    if "index" in options:  # a list that can be emptied, which takes an empty default
        return {"index": None} if value is None else {}
    kind = getattr(widget, "__name__", "")  # a column has methods of its own, and a partial has no name
    if kind in ("selectbox", "radio"):
        return {"index": choices.index(value)} if value in choices else {}
    if kind in ("multiselect", "pills", "segmented_control"):
        chosen = value if isinstance(value, list) else [value]
        return {"default": [each for each in chosen if each in choices]}
    if choices and value not in choices:
        return {}
    return {"value": value}


def _labels_changed(key: str, options: dict[str, Any]) -> bool:
    """Whether the labels of a widget's options differ from those of its last run, which they then replace."""
    labels = list(map(options.get("format_func", str), options.get("options", ())))
    changed = st.session_state.get(f"labels:{key}") != labels
    st.session_state[f"labels:{key}"] = labels
    return changed


def by_name(change: Callable[..., object], name: str) -> Callable[[Any], object]:
    return lambda new: change(**{name: new})


def choice(work: Workspace, widget: Callable[..., Any], label: str, default: Any, **options: Any) -> Any:
    """A control that changes only the view, and is remembered across pages."""
    key = options.pop("key", label)
    value = work.view.get(key, default)
    allowed = "options" not in options or value in options["options"]
    if not allowed or ("max_value" in options and value is not None and value > options["max_value"]):
        value = default
    return control(work, widget, label, value, lambda new: work.view.update({key: new}), key=key, **options)


def panel(work: Workspace, label: str, expanded: bool = False, **options: Any) -> ExpanderContainer:
    """An expander that stays as the operator left it, even if the page is drawn without it for a while.

    One that has opened by itself stays open too, since what is typed into it may remove the reason for `expanded`.
    """
    key = options.pop("key", f"panel:{label}")
    if expanded:
        work.view.setdefault(key, True)
    st.session_state[key] = work.view.get(key, False)
    return st.expander(label, key=key, on_change=lambda: work.view.update({key: st.session_state[key]}), **options)


def amount(
    work: Workspace,
    label: str,
    value: float | None,
    change: Callable[[float | None], object],
    limits: tuple[float, float],
    is_a_sum: bool = False,
    **options: Any,
) -> None:
    """The field for any number that may have decimals. `change` gets None when it is emptied.

    It is a text field, because a browser's number field drops a decimal comma and so turns 0,79 into 79.
    """
    least, most = limits

    def typed(text: str) -> None:
        new = parse_amount(text, most, is_a_sum)
        if new is not None and not least <= new <= most:
            raise InputError(f"{label} must be from {amount_text(least)} to {amount_text(most)}, not {text.strip()}.")
        change(new)

    control(work, st.text_input, label, amount_text(value), typed, autocomplete="off", **options)


def setting(work: Workspace, name: str, shown: Settings | None = None, **options: Any) -> None:
    """The control for one setting of the project. `shown` has the source's defaults filled in."""
    settings = shown or work.project.settings
    value = getattr(settings, name)
    if SPECS[name].group == "cost" and value == getattr(Settings, name):
        value = None
    if name == "objective":
        options |= {"index": None, "placeholder": f"{choice_name(settings.effective_objective)} (automatic)"}
    setting_field(work, name, value, by_name(work.set, name), **options)


def setting_field(work: Workspace, name: str, value: Any, change: Callable[[Any], object], **options: Any) -> None:
    """The control for a setting's value, wherever that is kept. An empty field is None, to show and to `change`."""
    spec = SPECS[name]
    label = setting_label(name)
    options = {"help": SETTING[name].help, **options}
    empty = {"placeholder": "automatic" if "mcts" in name else "none"}

    def parsed(text: str) -> None:
        if not text.strip():
            change(None)
        elif name == "energy_cost":
            change(parse_amounts(text))
        else:
            change(parse_setting(name, text))

    if spec.limits and isinstance(spec.limits[0], int):
        whole = {"min_value": spec.limits[0], "max_value": spec.limits[1], "step": SETTING[name].step}
        if getattr(Settings, name) is None:
            whole["value"] = None  # which lets it be emptied
        control(work, st.number_input, label, value, change, **(empty | whole | options))
    elif spec.limits:
        amount(work, label, value, change, spec.limits, name in SUMS, **(empty | options))
    elif spec.choices:
        words = LEAD_SHAPE.get if name == "lead_shape" else choice_name
        control(work, st.selectbox, label, value, change, options=spec.choices, format_func=words, **options)
    elif name == "policies":
        offered = [policy for policy in POLICY if policy != "own-flat"]
        chosen = [policy for policy in value if policy in offered]
        options |= {"options": offered, "format_func": lambda policy: POLICY[policy].name}
        control(work, st.multiselect, label, chosen, change, **options)
    elif isinstance(value, bool):
        control(work, st.toggle, label, value, change, **options)
    elif name == "energy_cost":
        control(work, st.text_input, label, " ".join(map(amount_text, value or ())), parsed, **(empty | options))
    else:
        control(work, st.text_input, label, setting_text(value) if value else "", parsed, **(empty | options))


def settings_row(work: Workspace, *names: str, shown: Settings | None = None) -> None:
    for column, name in zip(cycle(st.columns(min(len(names), 5))), names):
        with column:
            setting(work, name, shown)


def button(work: Workspace, label: str, action: Callable[[], object], **options: Any) -> None:
    st.button(label, on_click=work.attempt, args=(action,), **options)
