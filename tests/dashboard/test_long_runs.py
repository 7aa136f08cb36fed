import threading

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.cli.output import terminal_runner
from dashboard.state.jobs import Job
from dashboard.state.workspace import EXPLORATION, Workspace
from dashboard.words.progress import long_run_sentence
from pricing_core.workers import Workers


@pytest.mark.parametrize(("seconds", "time"), [(100, "2 minutes"), (1790, "30 minutes"), (11_000, "3 hours")])
def test_a_long_run_says_roughly_how_long(seconds, time):
    assert f"about {time}. That is a rough guess" in long_run_sentence(seconds)


def test_a_command_warns_once_of_minutes_and_never_of_seconds(capsys):
    terminal_runner(1).stages(5, 10)
    assert capsys.readouterr().err == ""
    first, _ = terminal_runner(1).stages(200, 100)
    first.stages(100, 100)
    said = capsys.readouterr().err
    assert said.count("This is a large job") == 1 and "about 5 minutes" in said


def _advice_page():
    import streamlit as st

    from dashboard.parts.following import follow_advice

    follow_advice(st.session_state["work"], lambda advice: None)


def test_a_long_advice_warns_shows_its_bar_and_can_be_cancelled_and_started_again(monkeypatch):
    monkeypatch.setattr("dashboard.parts.following._WAIT_S", 0.0)
    under_way = threading.Event()

    def long_advice(job):
        job.expect(300)
        job.report(0.4, "advice")
        under_way.set()
        job.cancel.wait(60)
        Workers(1, job.cancel).check()

    work = Workspace.with_sample()
    job = work.jobs[EXPLORATION] = Job(work.inputs(EXPLORATION), long_advice)
    under_way.wait(60)
    app = AppTest.from_function(_advice_page, default_timeout=60)
    app.session_state["work"] = work
    app.run()
    assert "about 5 minutes" in app.get("html")[0].proto.body
    (bar,) = app.get("progress")
    assert bar.proto.value == 40 and bar.proto.text.startswith("Working out the best prices")

    app.button(key=f"cancel:{EXPLORATION}").click().run()
    job.wait_for_an_answer(60)
    app.run().button(key=f"again:{EXPLORATION}").click().run()
    work.explore().wait_for_an_answer(300)
    assert work.advice_so_far() is not None
