"""Opening an export, and reading it again with the operator's corrections."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.parts.controls import button, panel
from dashboard.parts.display import say
from dashboard.parts.reading import ReadingControls
from dashboard.state import mappings
from dashboard.state.energy_costs import PriceFile, drop_waiting, take_market_prices
from dashboard.state.opening import Unread
from dashboard.state.sample import sample
from dashboard.state.workspace import Workspace
from dashboard.words.keeping import overruled_sentences, project_name
from pricing_core import InputError, Project, ReadOptions
from pricing_core.project import is_project
from pricing_core.sessions import AmbiguousDatesError, TotalsError, Upload, read_table
from pricing_core.site import is_spot_prices


def open_uploads(work: Workspace, uploads: tuple[Upload, ...]) -> None:
    """Market prices among the files are for the site that the others open. Any that waited for an answer are not."""
    prices = [upload for upload in uploads if is_spot_prices(upload.data)]
    if len(prices) > 1:
        raise InputError("Several of these files hold market prices. Load one, or join them into one table.")
    if others := tuple(upload for upload in uploads if upload not in prices):
        _open_work(work, others)
        drop_waiting(work)
    if prices:
        take_market_prices(work, PriceFile(prices[0], with_export=True))


def _open_work(work: Workspace, uploads: tuple[Upload, ...]) -> None:
    """A project says itself how its export is read, so no remembered correction applies to that."""
    names = " + ".join(upload.name for upload in uploads)
    of_a_project = any(is_project(upload.data) for upload in uploads) or (
        work.log is None and work.project.origin.name == names
    )
    options = None if of_a_project else mappings.recall(uploads[0])
    work.view["recalled"] = uploads if options else None
    work.open_files(uploads, options)


def reread(work: Workspace, options: ReadOptions) -> None:
    """Read the present files, or those that need help, in another way. What works is remembered."""
    if work.unread:
        uploads = work.unread.uploads
        work.open_files(uploads, options)
    else:
        uploads, before = work.uploads, work.project.read_options
        work.refit(read_options=options)
        if mappings.corrections(options) == mappings.corrections(before):
            return
    if not work.unread:
        mappings.remember(uploads[0], options)


def say_recalled(work: Workspace, uploads: tuple[Upload, ...]) -> None:
    def forget() -> None:
        mappings.remember(uploads[0], ReadOptions())
        work.view["recalled"] = None
        if work.unread:
            work.open_files(uploads)
        else:
            work.refit(read_options=mappings.uncorrected(work.project.read_options))

    if uploads[0] in (work.view.get("recalled") or ()):
        note, cure = st.columns([3, 1], vertical_alignment="center")
        with note:
            say("Your corrections to an earlier file with the same headers were used for this one.", "note")
        with cure:
            button(work, "Forget them", forget, width="stretch")


def say_continued(work: Workspace) -> None:
    """What became of the entries when the open export arrived."""
    arrival, earlier = work.arrival, work.project.earlier
    if arrival is not None and not arrival.continued:
        if arrival.before.demand is not None and arrival.before is not sample()[0]:
            before = project_name(arrival.before)
            say(f"This export starts a new project, without the prices and costs of {before}.", "quiet")
        return
    if arrival is None and not earlier:
        return
    text = "This export goes on from your open project, and each site keeps what you entered for it."
    if earlier:
        text = (
            f"This export goes on from the one that ended on {earlier.last_day:%d %b %Y}. Your costs carry over, "
            "and so does what it showed of how many drivers a higher price loses."
        )
    note, cure = st.columns([3, 1], vertical_alignment="center")
    with note:
        say(text, "quiet")
    with cure:
        button(work, "Start afresh", work.start_afresh, width="stretch", help="For an export of another site.")
    if arrival is not None:
        for sentence in overruled_sentences(arrival.overruled):
            say(sentence, "note")


def sources(work: Workspace) -> None:
    key = f"upload:{work.view.get('uploads', 0)}"

    def opened() -> None:
        if files := st.session_state[key]:
            work.view["uploads"] = work.view.get("uploads", 0) + 1  # an empty box, ready for the next file
            work.attempt(lambda: open_uploads(work, tuple(Upload(file.name, file.getvalue()) for file in files)))

    def open_example(open_it: Callable[[], None]) -> None:
        open_it()
        drop_waiting(work)

    upload, others = st.columns([3, 1], vertical_alignment="bottom")
    upload.file_uploader(
        "Your charging export (CSV, Excel, JSON, Parquet or zip), or a saved project",
        accept_multiple_files=True,
        key=key,
        on_change=opened,
        help="Choose several files to load them together. Nothing leaves this computer.",
    )
    with others:
        button(
            work,
            "Use the sample",
            partial(open_example, work.open_sample),
            width="stretch",
            help="Made-up sessions at three sites.",
        )
        button(
            work,
            "Use the research example",
            partial(open_example, lambda: work.open_project(Project(demand=None))),
            width="stretch",
            help="The made-up site in the research paper that our pricing of bookings comes from.",
        )


def ask_how_to_read(work: Workspace, unread: Unread) -> None:
    say(f"{unread.error} Your work is unchanged.", "error")
    ambiguous = isinstance(unread.error, AmbiguousDatesError)
    orders = (
        {"day-first": "Day first: 03/04 is 3 April", "month-first": "Month first: 03/04 is 4 March"}
        if ambiguous
        else {}
    )
    with st.container(horizontal=True):
        for order, label in orders.items():
            button(
                work,
                label,
                partial(reread, work, replace(unread.options, date_order=order)),
                type="primary",
            )
        button(work, "Leave that file", partial(setattr, work, "unread", None))
    say_recalled(work, unread.uploads)
    sources(work)
    if isinstance(unread.error, TotalsError):
        return
    names: list[str] = []
    with suppress(InputError):
        names = list(read_table(unread.uploads[0], unread.options).columns)
    key = f"panel:unread:{unread.uploads[0].name}"
    with panel(work, "Say how to read the file", expanded=bool(names) and not ambiguous, key=key):
        ReadingControls(work, unread.options, names, None, partial(reread, work)).all_but()
