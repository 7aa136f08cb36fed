"""Widgets that show the work's own values, so that a page switch, a reload or a refusal cannot put them out of step."""

from __future__ import annotations

from collections.abc import Callable
from itertools import cycle
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.state.workspace import Workspace
from dashboard.words.names import LEAD_SHAPE, POLICY, choice_name
from dashboard.words.settings import SETTING, setting_label
from pricing_core import Settings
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
    # Assigning sends the value to the browser, where it would undo what has been typed since this run began.
    # A list of options needs it all the same, since the browser knows the chosen one by a label that may have changed.
    if "options" in options or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return widget(label, key=key, on_change=lambda: work.attempt(lambda: change(st.session_state[key])), **options)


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


def panel(work: Workspace, label: str, expanded: bool = False, **options: Any) -> DeltaGenerator:
    """An expander that stays as the operator left it, even if the page is drawn without it for a while."""
    key = options.pop("key", f"panel:{label}")
    is_open = work.view.get(key, expanded)
    return st.expander(
        label, is_open, key=key, on_change=lambda: work.view.update({key: st.session_state[key]}), **options
    )


def setting(work: Workspace, name: str, shown: Settings | None = None, **options: Any) -> None:
    """The control for one setting. `shown` has the source's defaults filled in."""
    spec = SPECS[name]
    words = SETTING[name]
    settings = shown or work.project.settings
    value: Any = settings.effective_objective if name == "objective" else getattr(settings, name)

    def change(new: Any) -> None:
        if isinstance(new, str):
            new = parse_setting(name, new)
        work.set(**{name: getattr(Settings, name) if new is None else new})

    widget: Callable[..., Any]
    if "widget" in options:
        widget = options.pop("widget")
    elif spec.limits:
        least, most = spec.limits
        may_be_empty = getattr(Settings, name) is None or spec.group == "cost"
        empty = value is None or (spec.group == "cost" and not value)
        widget, value = st.number_input, None if empty else type(least)(value)
        options = {
            "min_value": least,
            "max_value": most,
            "placeholder": "automatic" if "mcts" in name or name == "flex_minutes" else "none",
            "step": words.step,
            **options,
        }
        options |= {"value": None} if may_be_empty else {}
        options |= {} if isinstance(least, int) else {"format": "%g"}
    elif spec.choices:
        widget = st.selectbox
        options = {"options": spec.choices, "format_func": LEAD_SHAPE.get if name == "lead_shape" else choice_name}
    elif name == "policies":
        widget, value = st.multiselect, [policy for policy in value if policy in POLICY and policy != "own-flat"]
        options = {
            "options": [policy for policy in POLICY if policy != "own-flat"],
            "format_func": lambda policy: POLICY[policy].name,
        }
    elif isinstance(value, bool):
        widget = st.toggle
    else:
        widget, value = st.text_input, setting_text(value) if value and value != (0.0,) else ""
        options = {"placeholder": "none", **options}
    control(work, widget, setting_label(name), value, change, help=words.help, **options)


def settings_row(work: Workspace, *names: str, shown: Settings | None = None) -> None:
    for column, name in zip(cycle(st.columns(min(len(names), 5))), names):
        with column:
            setting(work, name, shown)


def button(work: Workspace, label: str, action: Callable[[], object], **options: Any) -> None:
    st.button(label, on_click=work.attempt, args=(action,), **options)
