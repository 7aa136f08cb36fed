"""Makes every download hold what is on screen.

A field sends its text only when it loses the focus, which is on the very click that starts a download. Streamlit's
button would hand out the file of the run before. So `downloads.js` holds the click back and asks for one more run of
the whole page. At the end of that run we tell it which buttons were drawn and what was refused, and it either passes
the click on or says why there is no file. Only the browser remembers a click, so no later run can repeat a download.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_DRAWN = "downloads:drawn"


def enrol_button(identity: str) -> str:
    """Note that a download button is drawn in this run. Returns its key, by which the script finds it."""
    key = f"download-{hashlib.sha256(identity.encode()).hexdigest()[:16]}"
    st.session_state.setdefault(_DRAWN, set()).add(key)
    return key


@contextmanager
def fresh_downloads(refusals: Sequence[str]) -> Iterator[None]:
    """Goes around a whole page. `refusals` has the reason for each change that has been refused so far."""
    script = st.components.v2.component("downloads", js=_SCRIPT)
    st.session_state[_DRAWN] = set()
    listener = script(key="unseen-listener", data={"refusals": len(refusals)}, on_asked_change=lambda: None)
    yield
    if asked := listener.get("asked"):
        answer = {"asked": asked, "drawn": sorted(st.session_state[_DRAWN]), "refusals": list(refusals)}
        script(key="unseen-answer", data={"answer": answer})
