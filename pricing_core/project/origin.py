"""Where a fit came from."""

from __future__ import annotations

import datetime
from dataclasses import dataclass


@dataclass(frozen=True)
class Origin:
    """How the export was read."""

    name: str = ""
    rows: int = 0
    dropped: tuple[tuple[str, int], ...] = ()
    mapping: tuple[tuple[str, str], ...] = ()
    warnings: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # those of the warnings that bear on a result
    speed: str | None = None  # of the sessions fitted, as in `Place`. None if it is not known
    last_day: datetime.date | None = None  # of the whole export. None if it is not known
    merged_sites: tuple[tuple[str, tuple[str, ...]], ...] = ()  # each with the names in the file that make it up

    @property
    def kept(self) -> int:
        return self.rows - sum(count for _, count in self.dropped)
