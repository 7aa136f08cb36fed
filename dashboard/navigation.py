"""Page set-up and navigation."""

from __future__ import annotations

import streamlit as st

from dashboard.pages import advice, data, demand, present, report, simulate, sites, timeslots, whatif
from dashboard.parts.frame import ICON, framed, visibility

PAGES = {
    "Your site": (("Data", "upload_file", data.show), ("Demand", "bar_chart", demand.show)),
    "Test bookings": (("Timeslots", "schedule", timeslots.show), ("Simulate", "play_circle", simulate.show)),
    "Decide": (("Advice", "lightbulb", advice.show), ("What-if", "tune", whatif.show), ("Sites", "hub", sites.show)),
    "Share": (("Report", "description", report.show), ("Present", "co_present", present.show)),
}


def show() -> None:
    st.set_page_config(page_title="chargeyield", page_icon=ICON, layout="wide", initial_sidebar_state=230)
    groups = {
        group: [
            st.Page(
                framed(page),
                title=title,
                icon=f":material/{icon}:",
                url_path=title.lower(),
                visibility=visibility(title),
            )
            for title, icon, page in pages
        ]
        for group, pages in PAGES.items()
    }
    st.session_state.pages = {page.title: page for pages in groups.values() for page in pages}
    st.navigation(groups, expanded=True).run()
