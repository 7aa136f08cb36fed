"""Work kept in the user's data folder. Each browser tab writes a file of its own, so none can overwrite another."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import platformdirs

from pricing_core import InputError, Project, load_project

_OFFERED = 8


class Saved(NamedTuple):
    tab: str
    when: datetime.datetime
    project: Project


def folder() -> Path:
    return (
        Path(os.environ.get("CHARGEYIELD_DATA_DIR") or platformdirs.user_data_dir("chargeyield", appauthor=False))
        / "autosave"
    )


def save(tab: str, project: Project) -> None:
    with suppress(OSError):  # saving reports the fault
        folder().mkdir(parents=True, exist_ok=True)
    project.save(folder() / f"{tab}.json")


def _all() -> Iterator[Saved]:
    for path in folder().glob("*.json"):
        with suppress(InputError, OSError):  # a damaged or newer file is left as it is
            yield Saved(path.stem, datetime.datetime.fromtimestamp(path.stat().st_mtime), load_project(path))


def recent() -> list[Saved]:
    """The newest first, and each distinct piece of work once."""
    newest: dict[Project, Saved] = {}
    for saved in sorted(_all(), key=lambda saved: saved.when, reverse=True):
        newest.setdefault(saved.project, saved)
    return list(newest.values())[:_OFFERED]


def forget(project: Project) -> None:
    for saved in list(_all()):
        if saved.project == project:
            (folder() / f"{saved.tab}.json").unlink(missing_ok=True)
