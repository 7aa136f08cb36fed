"""Page set-up and navigation."""

import streamlit as st

from dashboard.pages import data, demand, report, simulate, timeslots, whatif
from dashboard.pages.frame import framed

PAGES = (
    ("Data", "upload_file", data.show),
    ("Demand", "bar_chart", demand.show),
    ("Timeslots", "schedule", timeslots.show),
    ("Simulate", "play_circle", simulate.show),
    ("What-if", "tune", whatif.show),
    ("Report", "description", report.show),
    ("Present", "co_present", report.present),
)

# An inline icon: Streamlit would fetch an emoji or a Material one from the internet.
ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path fill="#0072B2" '
    'd="M14 1 4 14h6l-1 9 11-14h-7z"/></svg>'
)

st.set_page_config(page_title="chargeyield", page_icon=ICON, layout="wide", initial_sidebar_state=220)
st.navigation(
    [
        st.Page(framed(show), title=title, icon=f":material/{icon}:", url_path=title.lower())
        for title, icon, show in PAGES
    ]
).run()
