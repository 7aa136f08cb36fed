"""Opening a project file, of this format or an earlier one."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pricing_core.errors import InputError
from pricing_core.project.migrations import migrate
from pricing_core.project.model import ADAPTER, FORMAT, FORMAT_VERSION, Project
from pricing_core.sessions import load


def is_project(data: bytes) -> bool:
    return data[:20].strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{") and bool(
        re.search(rb'"format_version"|"chargeyield-project"', data[:2_000_000].replace(b"\0", b""))
    )


def _parsed(data: bytes) -> Any:
    try:
        return json.loads(data)
    except (ValueError, RecursionError):
        raise InputError(
            "The project file is damaged: it is not whole JSON. Open an earlier copy, or fit the export again."
        ) from None


def _version_of(body: Any) -> int:
    is_ours = isinstance(body, dict) and body.get("format") == FORMAT
    version = body.get("format_version") if is_ours else None
    if type(version) is not int or version < 1:
        raise InputError(
            "This is not a chargeyield project. Choose a file that was saved as one from the Report page.",
            flag="--out of the fit command",
        )
    if version > FORMAT_VERSION:
        raise InputError(
            f"The project has format version {version}, from a newer chargeyield; this one reads up "
            f"to {FORMAT_VERSION}. Update chargeyield."
        )
    return version


def _validated(body: dict[str, Any]) -> Project:
    try:
        project = ADAPTER.validate_json(json.dumps(body))
        project.to_bytes()  # it refuses numbers that are not finite
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"The project file is damaged at {'.'.join(map(str, first['loc']))}: {first['msg']}. Open an earlier copy."
        ) from None
    except ValueError:
        raise InputError(
            "The project file is damaged: it holds a number that is not finite. Open an earlier copy."
        ) from None
    return project


def project_from_bytes(data: bytes) -> Project:
    body = _parsed(data)
    version = _version_of(body)
    try:
        migrate(body, version)
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        raise InputError(
            f"The project file is damaged: it lacks a part that format {version} has. Open an earlier copy."
        ) from None
    return _validated(body)


def load_project(path: str | Path) -> Project:
    """Open a project that this or any earlier release saved.

    Args:
        path: Of its JSON file.

    Raises:
        InputError: The file is missing, damaged, not a project, or from a newer release.
    """
    return project_from_bytes(load(path).data)
