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


def save(tab: str, project: Project) -> str | None:
    """Why it failed, if it did. The work itself goes on either way."""
    with suppress(OSError):  # saving reports the fault
        folder().mkdir(parents=True, exist_ok=True)
    try:
        project.save(folder() / f"{tab}.json")
    except InputError as error:
        return str(error)
    return None


def _all() -> Iterator[Saved]:
    """The newest first."""
    stamps = {}
    for path in folder().glob("*.json"):
        with suppress(OSError):  # another tab has just forgotten it
            stamps[path] = path.stat().st_mtime
    for path in sorted(stamps, key=stamps.__getitem__, reverse=True):
        with suppress(InputError):  # a damaged or newer file is left as it is
            yield Saved(path.stem, datetime.datetime.fromtimestamp(stamps[path]), load_project(path))


def recent() -> list[Saved]:
    """Each distinct piece of work once."""
    newest: dict[Project, Saved] = {}
    for saved in _all():
        newest.setdefault(saved.project, saved)
        if len(newest) == _OFFERED:
            break
    return list(newest.values())


def forget(project: Project) -> None:
    for saved in list(_all()):
        if saved.project == project:
            (folder() / f"{saved.tab}.json").unlink(missing_ok=True)
