"""Every site of the export with its action, sorted by what is at stake."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dashboard.answers.network import network_table
from dashboard.parts.controls import button
from dashboard.parts.display import say
from dashboard.parts.frame import page_title
from dashboard.parts.network import show_network, show_so_far
from dashboard.parts.report import offer_for_the_report
from dashboard.parts.runs import watch
from dashboard.parts.site_table import show_site_table
from dashboard.state.workspace import Workspace
from pricing_core.project import Question

_SITES = Question("sites")


def show(work: Workspace) -> None:
    page_title(work, "Sites", then="Report")
    if not work.has_several_sites:
        say("This page needs an export with several sites. Load one on the Data page.", "lead")
        return
    show_site_table(work)  # first, so that the results' coming and going does not move it under the cursor
    if not ((job := work.jobs.get(_SITES)) and job.inputs == work.inputs(_SITES)):
        work.ask(_SITES)
    job = work.jobs[_SITES]
    with st.container():
        watch(work, _SITES, lambda: len(job.so_far.advice) if job.so_far else 0)
    if found := work.fresh(_SITES):
        show_network(work, found)
        offer_for_the_report(work, _SITES)
        return
    if job.problem:
        button(work, "Go on", partial(work.ask, _SITES), type="primary")
    if job.so_far:
        show_so_far(network_table(job.so_far))
