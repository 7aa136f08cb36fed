"""Names that are the same but for how they are written: `0002`, `2` and `2.0`, or a name in capitals."""

from __future__ import annotations

import re


def spelling_key(label: str) -> str:
    """What is left of a name once a spreadsheet or a typist can no longer have changed it."""
    whole = re.sub(r"^'?(\d+)(?:[.,]0)?$", r"\1", label)
    return re.sub(r"(?<![\d.,])0+(?=\d)", "", whole).casefold()
