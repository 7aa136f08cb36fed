"""The controls that overrule the reader's guesses."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, cycle
from typing import Any

import streamlit as st

from dashboard.parts.controls import amount, button, control
from dashboard.parts.display import bullets, notes, say
from dashboard.state.workspace import Workspace
from dashboard.words.names import choice_name
from dashboard.words.settings import READ_OPTION
from pricing_core import ReadOptions, SessionLog
from pricing_core.notices import ColumnQuestion, EncodingRemark, InUtc, Remark
from pricing_core.sessions import ENCODINGS, OPTION_CHOICES, ROLES, zone_names

_AUTO, _NONE = "(automatic)", "(none)"
# The flag that comes with a repair, or with one that was passed over, and the option that switches it.
_SWITCHES = {
    "--row-joining off": "row_joining",
    "--row-joining auto": "row_joining",
    "--part-site NAME": "site_merging",
    "--swap-repair off": "swap_repair",
    "--cents off": "cents",
}


def casts_doubt(warning: str) -> bool:
    """Whether the operator should check the reading. Other warnings only tell how it was done."""
    return isinstance(warning, EncodingRemark) or not isinstance(warning, Remark)


@dataclass(frozen=True)
class ReadingControls:
    """`names` are the file's columns, and `log` is None for a file that could not be read."""

    work: Workspace
    options: ReadOptions
    names: Sequence[str]
    log: SessionLog | None
    apply: Callable[[ReadOptions], None]

    def _set(self, name: str, value: Any) -> None:
        changes: dict[str, Any] = {name: None if value in ("", _AUTO) else value}
        self.apply(replace(self.options, **changes))

    def _set_role(self, role: str, name: str) -> None:
        others = tuple(pair for pair in self.options.columns if pair[0] != role)
        self._set("columns", others if name == _AUTO else (*others, (role, "" if name == _NONE else name)))

    def _select(self, name: str, label: str, value: str, **widget: Any) -> None:
        change = partial(self._set_role if name in ROLES else self._set, name)
        control(self.work, st.selectbox, label, value, change, key=f"role:{name}" if name in ROLES else label, **widget)

    def _role(self, role: str, **widget: Any) -> None:
        chosen = dict(self.options.columns).get(role, _AUTO) or _NONE
        guess = self.log.mapping.get(role) if self.log and chosen == _AUTO else None
        automatic = f"{guess or 'No column'} {_AUTO}" if chosen == _AUTO else _AUTO
        self._select(
            role,
            ROLES[role],
            chosen,
            options=list(dict.fromkeys([_AUTO, _NONE, *self.names, chosen])),
            format_func=lambda name: automatic if name == _AUTO else name,
            help="The column of your file that holds this.",
            **widget,
        )

    def _override(self, name: str, **widget: Any) -> None:
        words = READ_OPTION[name]
        chosen = getattr(self.options, name)
        guess = self.log.guesses.get(name, "") if self.log and chosen == "auto" else ""
        self._select(
            name,
            words.name,
            chosen,
            options=OPTION_CHOICES[name],
            format_func=lambda value: (
                f"{choice_name(guess)} {_AUTO}" if value == "auto" and guess else choice_name(value)
            ),
            help=words.help,
            **widget,
        )

    def _zone(self) -> None:
        guess = self.log.timezone if self.log and not self.options.timezone else None
        self._select(
            "timezone",
            "The site's time zone",
            self.options.timezone or _AUTO,
            options=[_AUTO, *zone_names().values()],
            format_func=lambda zone: f"{guess} {zone}" if guess and zone == _AUTO else zone,
            help="Times of day are shown in this zone. Type a city to search.",
        )

    def _encoding(self) -> None:
        """Names the encoding that was taken. Each choice shows a name from the file as it would then be read."""
        chosen = self.options.encoding or _AUTO
        taken = self.log.guesses.get("encoding") if self.log else None
        example = b""
        if self.log and taken and not taken.startswith(("utf-16", "utf-32")):
            accented = [text for text in (*self.log.sites(), *self.names) if not text.isascii()]
            if accented:
                example = accented[0][:30].encode(taken, "replace")

        def described(encoding: str) -> str:
            if encoding == chosen == _AUTO and taken:
                return f"{ENCODINGS.get(taken, taken)} {_AUTO}"
            if example and encoding in ENCODINGS and encoding != "utf-16":
                return f"{ENCODINGS[encoding]}: {example.decode(encoding, 'replace')}"
            return ENCODINGS.get(encoding, encoding)

        self._select(
            "encoding",
            "Encoding",
            chosen,
            options=list(dict.fromkeys([_AUTO, *ENCODINGS, chosen])),
            format_func=described,
            accept_new_options=True,
            help="How the file stores letters. If names look garbled, pick another, or type one such as koi8-r.",
        )

    def _longest_stay(self) -> None:
        def change(hours: float | None) -> None:
            self._set("longest_stay_h", hours or ReadOptions().longest_stay_h)

        text = "Longer stays are left out as errors."
        amount(self.work, "Longest stay (hours)", self.options.longest_stay_h, change, (0.01, 8760.0), help=text)

    def field(self, name: str, **widget: Any) -> None:
        """The control for a role, or for a field of ReadOptions."""
        change = partial(self._set, name)
        if name in ROLES:
            self._role(name, **widget)
        elif name in READ_OPTION:
            self._override(name, **widget)
        elif name == "timezone":
            self._zone()
        elif name == "encoding":
            self._encoding()
        elif name == "longest_stay_h":
            self._longest_stay()
        else:
            value, text = getattr(self.options, name) or "", f"Leave empty to have the {name} detected."
            control(self.work, st.text_input, name.capitalize(), value, change, placeholder=_AUTO, help=text)

    def all_but(self, shown: Collection[str] = ()) -> None:
        for group in (ROLES, [*READ_OPTION, "timezone", "longest_stay_h", "encoding", "separator", "sheet"]):
            for column, name in zip(cycle(st.columns(4)), (name for name in group if name not in shown)):
                with column:
                    self.field(name)

    def warnings(self, warnings: Sequence[str], shown: Collection[str] = ()) -> list[str]:
        """Each warning that a click can settle has its control beside it, unless that is `shown` already.

        Returns the fields that the warnings call for.
        """
        questions = [text for text in warnings if isinstance(text, ColumnQuestion)]
        curable = [text for text in warnings if isinstance(text, EncodingRemark | InUtc)]
        cures: dict[str, str] = {"timezone" if isinstance(text, InUtc) else "encoding": text for text in curable}
        for text in warnings:
            if getattr(text, "flag", "").startswith("--clock"):
                cures["clock"] = text
        repairs: dict[str, list[str]] = {}
        for text in warnings:
            if switch := _SWITCHES.get(getattr(text, "flag", "")):
                repairs.setdefault(switch, []).append(text)
        settled = (*questions, *cures.values(), *chain(*repairs.values()))
        notes(text for text in warnings if text not in settled)
        for index, question in enumerate(questions):
            note, yes, no = st.columns([6, 1, 1], vertical_alignment="center")
            with note:
                say(question, "note")
            for column, label, name in ((yes, "Use it", question.column), (no, "Do not", _NONE)):
                with column:
                    answer = partial(self._set_role, question.role, name)
                    button(self.work, label, answer, key=f"{label}:{index}", width="stretch")
        for name, text in cures.items():
            note, cure = st.columns([3, 1], vertical_alignment="center")
            with note:
                say(text, "note")
            if name not in shown:
                with cure:
                    self.field(name)
        if repairs:
            say("Repairs", "strong")
        for name, texts in repairs.items():
            note, switch_column = st.columns([3, 1], vertical_alignment="center")
            with note:
                bullets(texts)
            if name not in shown:
                with switch_column:
                    self.field(name)
        return [*cures, *repairs]
