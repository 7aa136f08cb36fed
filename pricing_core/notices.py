"""The kinds of warning. Each is a text, and a plain `str` is one that bears on the result and needs no more said."""

from __future__ import annotations

from typing import Self


class Notice(str):
    """A text that any front end can show. `flag` is the command line's name for the cure, which only it adds."""

    flag: str

    def __new__(cls, text: str, flag: str = "") -> Self:
        notice = super().__new__(cls, text)
        notice.flag = flag
        return notice


class Remark(Notice):
    """Tells how a file was read, and casts no doubt on any figure."""


class EncodingRemark(Remark):
    """Shows names that the wrong encoding would have garbled."""


class OfSites(Notice):
    """Concerns only `sites`, and goes when another is picked."""

    sites: frozenset[str] = frozenset()


class TooLargeForASite(Notice):
    """The file names no site, and has too many chargers to be one."""


class InUtc(Notice):
    """Clock hours are in UTC, for want of a time zone."""


class ColumnQuestion(Notice):
    """Asks whether `column` holds `role`. Naming a column for that role, or none, answers it."""

    role: str
    column: str

    @classmethod
    def about(cls, role: str, column: str, text: str) -> ColumnQuestion:
        question = cls(f"{text}.", f"--column {role}=NAME")
        question.role, question.column = role, column
        return question


class MixedCurrencies(Notice):
    """Holds for one selection of sessions, and goes when a single site is picked."""


class GridReplaced(Notice):
    """The timesteps that were asked for give no valid model, and more are used."""
