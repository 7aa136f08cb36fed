"""Today's tariff in words, with the fees to correct or enter."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import cycle

import streamlit as st

from dashboard.parts.controls import amount, button, panel
from dashboard.parts.display import say
from dashboard.state.workspace import Workspace
from dashboard.words.fees import FEE_LABEL, tariff_sentence
from pricing_core import Fees
from pricing_core.site import Site

FEE_LIMITS = (0.0, 1e7)


def show_fees(work: Workspace, site: Site) -> None:
    options, fees = work.project.fit_options, site.tariff.fees

    def use(given: Fees | None) -> None:
        work.refit(fit_options=replace(options, fees=given))

    def change(name: str, fee: float | None) -> None:
        use(replace(fees, **{name: fee or 0.0}))

    if sentence := tariff_sentence(site):
        say(sentence)
    if work.log is None:
        return
    title = "Correct the fees" if fees else "Enter a minimum, a session fee or an overstay fee"
    with panel(work, title, key="panel:fees"):
        say("With VAT. The advice moves the rate per kWh, and keeps these.", "quiet")
        for column, (name, label) in zip(cycle(st.columns(4)), FEE_LABEL.items()):
            with column:
                amount(work, label, getattr(fees, name) or None, partial(change, name), FEE_LIMITS, placeholder="none")
        if options.fees is not None:
            button(work, "Read the fees from the bills again", partial(use, None))
