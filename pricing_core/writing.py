"""Writing a file so that nothing is lost."""

from __future__ import annotations

import os
import uuid
from contextlib import suppress
from pathlib import Path

from pricing_core.errors import InputError


def _draft_beside(path: str | Path) -> Path:
    return Path(path).parent / f".chargeyield-{uuid.uuid4().hex}.draft"


def _cannot_write(path: str | Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {error.strerror}. Check the folder, and that no program has the file open."
    )


def check_writable(path: str | Path) -> None:
    """Raise an `InputError` now if the file could not be written later. Nothing is changed."""
    target = Path(os.path.realpath(path))
    try:
        if not target.parent.is_dir():
            raise InputError(f"The folder of {path} does not exist. Make it first.")
        if target.is_file():
            target.open("r+b").close()
        elif target.exists():
            raise InputError(f"{path} is a folder or a device. Give the name of a file.")
        # Only a trial tells whether a folder can be written to: `os.access` does not know Windows' rights.
        draft = _draft_beside(target)
        draft.touch()
        draft.unlink()
    except OSError as error:
        raise _cannot_write(path, error) from None


def write_atomically(path: str | Path, data: bytes) -> None:
    """The file is either as it was or wholly new, even if the power fails.

    The draft is an ordinary file beside its target, so that it gets the rights of that folder and no narrower ones.
    """
    draft = _draft_beside(path)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()
