"""What a tariff needs from the operator before it can be downloaded."""

from __future__ import annotations

from collections.abc import Iterable

import streamlit as st

from dashboard.parts.controls import by_name, choice, setting, setting_field
from dashboard.parts.display import notes, say
from dashboard.report.checked import Export, without_a_file
from dashboard.report.ocpi import Issuer
from dashboard.state.workspace import Workspace
from dashboard.words.export_gaps import LEFT_OUT, gap_sentences
from pricing_core import InputError
from pricing_core.site import MAY_BE_LEFT_OUT, Gap

_ISSUER = {
    "Country code": "The two letters of your country, such as GB. An OCPI tariff names its operator's country.",
    "Party id": "The three characters by which your back office and your roaming partners know you.",
}


def ask_issuer(work: Workspace, for_all_sites: bool = False) -> Issuer | None:
    """None while what was typed cannot be used."""
    columns = st.columns(len(_ISSUER) + 1)
    typed = [
        choice(work, column.text_input, label, "", key=f"tariff:{label}", help=text)
        for column, (label, text) in zip(columns, _ISSUER.items(), strict=False)
    ]
    with columns[-1]:
        if for_all_sites:
            change = by_name(work.set_defaults, "vat")
            text = "The default for all sites. A rate that was entered at a site stays."
            setting_field(
                work, "vat", work.defaults["vat"], change, key="tariffs:vat", placeholder="not entered", help=text
            )
        else:
            setting(work, "vat", key="tariff:vat", placeholder="not entered")
    try:
        return Issuer(*(text.strip() for text in typed))
    except InputError as error:
        say(str(error), "error")
        return None


def _ask_to_leave_out(work: Workspace, gaps: Iterable[Gap], key: str) -> set[Gap]:
    text = "The file will then lack this part of your tariff, and you must set it up in your back office."
    return {
        gap
        for gap in gaps
        if gap in MAY_BE_LEFT_OUT
        and choice(work, st.checkbox, f"Write the tariff without {LEFT_OUT[gap]}", False, key=f"{key}:{gap}", help=text)
    }


def show_gaps(work: Workspace, export: Export) -> set[Gap]:
    """Say what one site's tariff would lack. Returns what the operator leaves out on purpose, there alone."""
    notes(gap_sentences(gap, export.terms) for gap in export.gaps)
    return _ask_to_leave_out(work, export.gaps, f"leave out:{export.terms.site}")


def show_gaps_of_sites(work: Workspace, exports: dict[str, Export], key: str) -> set[Gap]:
    """The same for an archive of many sites' tariffs."""
    found = {gap for export in exports.values() for gap in export.gaps}
    above = st.container()
    left_out = _ask_to_leave_out(work, [gap for gap in Gap if gap in found], f"leave out:{work.tab}:{key}")
    with above:
        notes(without_a_file(exports, left_out))
    return left_out
