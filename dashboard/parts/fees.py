"""The fees of today's tariff, to correct or enter."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import cycle

import streamlit as st

from dashboard.parts.controls import amount, button, panel
from dashboard.parts.display import say
from dashboard.state.workspace import Workspace
from dashboard.words.fees import FEE_LABEL
from pricing_core import Fees
from pricing_core.site import Site

FEE_LIMITS = (0.0, 1e7)


def correct_fees(work: Workspace, site: Site) -> None:
    options, fees = work.project.fit_options, site.tariff.fees

    def use(given: Fees | None) -> None:
        work.refit(fit_options=replace(options, fees=given))

    def change(name: str, fee: float | None) -> None:
        use(replace(fees, **{name: fee or 0.0}))

    if work.log is None:
        return
    with panel(work, "Correct the fees that you already charge"):
        say(
            "Enter only the fees that drivers paid in this export, with VAT. They are taken to have always been there, "
            "so they put nobody off, and the advice keeps them. To try a new fee, make a scenario on What-if.",
            "quiet",
        )
        for column, (name, label) in zip(cycle(st.columns(4)), FEE_LABEL.items()):
            with column:
                amount(work, label, getattr(fees, name) or None, partial(change, name), FEE_LIMITS, placeholder="none")
        if options.fees is not None:
            button(work, "Read the fees from the bills again", partial(use, None))
