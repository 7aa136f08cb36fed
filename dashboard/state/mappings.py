"""The operator's corrections to how a file is read, kept for the next file with the same headers.

Only the app uses them. A command gives the same result on any computer.
"""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from dashboard.state import autosave
from pricing_core import InputError, ReadOptions
from pricing_core.sessions import PART, Upload, read_table
from pricing_core.writing import write_atomically

# What the same system would write the same way again. A time zone belongs to a site, and dates to a locale.
_OF_A_LAYOUT = ("columns", "duration_unit", "energy_unit", "amounts", "clock")


def _folder() -> Path:
    return autosave.folder().with_name("mappings")


def _path(upload: Upload) -> Path:
    headers = sorted(set(read_table(upload, ReadOptions()).columns) - {PART})
    return _folder() / f"{hashlib.sha256(json.dumps(headers).encode()).hexdigest()[:32]}.json"


def corrections(options: ReadOptions) -> dict[str, Any]:
    return {name: value for name in _OF_A_LAYOUT if (value := getattr(options, name)) != getattr(ReadOptions, name)}


def uncorrected(options: ReadOptions) -> ReadOptions:
    return replace(options, **{name: getattr(ReadOptions, name) for name in _OF_A_LAYOUT})


def remember(upload: Upload, options: ReadOptions) -> None:
    """Options that correct nothing forget what was kept. The work goes on even if nothing can be written."""
    with suppress(OSError, InputError):
        if corrected := corrections(options):
            _folder().mkdir(parents=True, exist_ok=True)
            write_atomically(_path(upload), json.dumps(corrected).encode())
        else:
            _path(upload).unlink(missing_ok=True)


def recall(upload: Upload) -> ReadOptions | None:
    with suppress(OSError, ValueError, TypeError, AttributeError):  # none is kept, or it is damaged
        if any(_folder().iterdir()):
            kept = json.loads(_path(upload).read_bytes())
            options = ReadOptions(**{name: value for name, value in kept.items() if name in _OF_A_LAYOUT})
            return options if all(isinstance(column, str) for _, column in options.columns) else None
    return None
