"""Work kept in the user's data folder, in one file for each project. Only the operator deletes one."""

from __future__ import annotations

import datetime
import os
import threading
import uuid
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import platformdirs

from pricing_core import InputError, Project
from pricing_core.project import project_from_bytes
from pricing_core.writing import write_atomically

_writing = threading.Lock()  # each browser tab has a thread of its own


class Saved(NamedTuple):
    """An autosave, as it was when it was last read or written."""

    path: Path
    when: datetime.datetime
    data: bytes
    project: Project


def folder() -> Path:
    return (
        Path(os.environ.get("CHARGEYIELD_DATA_DIR") or platformdirs.user_data_dir("chargeyield", appauthor=False))
        / "autosave"
    )


def save(project: Project, last: Saved | None) -> Saved:
    """Write the project over its `last` autosave. If another tab has changed that since, it gets a new file.

    Raises:
        InputError: The file cannot be written.
    """
    data = project.to_bytes()
    with suppress(OSError):  # writing reports the fault
        folder().mkdir(parents=True, exist_ok=True)
    with _writing:
        if last is None:  # a project file may be opened many times, and is still one project
            last = next((saved for saved in recent() if saved.project == project), None)
        if last is None or _was_changed(last):
            path = folder() / f"{uuid.uuid4().hex}.json"
        else:
            path = last.path
        write_atomically(path, data)
        _parsed.pop(path, None)  # two writes may fall within one tick of the clock
    return Saved(path, datetime.datetime.now(), data, project)


def _was_changed(saved: Saved) -> bool:
    try:
        return saved.path.read_bytes() != saved.data
    except FileNotFoundError:
        return False
    except OSError:  # what cannot be read is not written over
        return True


# Every page lists the autosaves, so a file is parsed only when its time of writing has changed.
_parsed: dict[Path, tuple[int, Saved | None]] = {}


def _read(path: Path) -> Saved | None:
    """None for a file that is damaged, or from a newer release. It is left as it is."""
    status = path.stat()
    if path not in _parsed or _parsed[path][0] != status.st_mtime_ns:
        data, saved = path.read_bytes(), None
        with suppress(InputError):
            saved = Saved(path, datetime.datetime.fromtimestamp(status.st_mtime), data, project_from_bytes(data))
        _parsed[path] = (status.st_mtime_ns, saved)
    return _parsed[path][1]


def _all(but: Path | None = None) -> list[Saved]:
    found = []
    for path in folder().glob("*.json"):
        with suppress(OSError):  # another tab has just forgotten it
            if path != but and (saved := _read(path)):
                found.append(saved)
    return found


def recent(but: Saved | None = None) -> list[Saved]:
    """The newest first. Release 1.3 could leave identical copies, and only the newest of those is listed."""
    found: dict[bytes, Saved] = {}
    for saved in sorted(_all(but.path if but else None), key=lambda saved: saved.when, reverse=True):
        found.setdefault(saved.data, saved)
    return list(found.values())


def forget(saved: Saved) -> None:
    """Delete it and its identical copies. If a tab has changed it since it was listed, the newer work stays."""
    with _writing:
        for copy in _all():
            if copy.data == saved.data:
                try:
                    copy.path.unlink(missing_ok=True)
                except OSError as error:
                    raise InputError(f"Cannot delete {copy.path}: {error.strerror}.") from None
