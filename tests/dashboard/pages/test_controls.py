"""A redraw must not send a control's value again, since that would undo a click which is on its way to the server."""

import pytest
from streamlit.testing.v1 import AppTest


def one_control(kind):
    from types import SimpleNamespace

    import streamlit as st

    from dashboard.parts.controls import control

    state = st.session_state
    work = SimpleNamespace(attempt=lambda change: change())
    suffix = state.get("suffix", "")
    options = {"options": ["a", "b", "c"], "format_func": lambda option: option + suffix}
    control(work, getattr(st, kind), "Choice", state["value"], lambda new: None, **options)


def sent(app, kind):
    return app.run().get("button_group" if kind == "segmented_control" else kind)[0].proto


@pytest.mark.parametrize("kind", ["selectbox", "radio", "segmented_control", "select_slider", "multiselect"])
def test_a_choice_is_sent_to_the_browser_only_when_it_or_its_label_has_changed(kind):
    app = AppTest.from_function(one_control, args=(kind,), default_timeout=120)
    app.session_state["value"] = ["b"] if kind == "multiselect" else "b"
    assert sent(app, kind).set_value

    redrawn = sent(app, kind)
    assert not redrawn.set_value
    assert redrawn.default in (1, [1])  # from which a control that is drawn late starts

    app.session_state["value"] = ["c"] if kind == "multiselect" else "c"
    assert sent(app, kind).set_value
    app.session_state["suffix"] = " renamed"
    assert sent(app, kind).set_value
