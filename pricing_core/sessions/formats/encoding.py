"""From bytes to text."""

from __future__ import annotations

from typing import NamedTuple

import chardet

from pricing_core.errors import InputError

# The encodings that an operator is offered, with their names on screen.
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1253": "Greek",
    "cp1251": "Cyrillic",
    "gb18030": "Simplified Chinese",
    "big5hkscs": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "mac-roman": "Mac",
    "cp850": "DOS",
}
_OTHER_UNICODE = {"ascii", "utf-8-sig", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"}
# An export has few accents to go by, so as candidates these would often win over the common European encodings.
_ONLY_BY_CHOICE = {"big5hkscs", "mac-roman", "cp850"}
_CANDIDATES = sorted((ENCODINGS.keys() | _OTHER_UNICODE) - _ONLY_BY_CHOICE)


class Text(NamedTuple):
    text: str
    encoding: str
    certain: bool  # whether the encoding was chosen by the user, or is one of Unicode's


def _detect(data: bytes) -> str:
    # Without max_bytes, a file whose first accent comes late would be misread.
    found = chardet.detect(data, include_encodings=_CANDIDATES, max_bytes=max(len(data), 1), compat_names=False)
    encoding = found["encoding"]
    if encoding is None:
        raise InputError("The file is binary, not a table. Export the sessions as CSV, XLSX or JSON.")
    if encoding in ("ascii", "utf-8-sig"):
        return "utf-8"
    return encoding


def read_text(data: bytes, chosen: str | None = None) -> Text:
    """The text in the chosen encoding, or else in the detected one. A byte that does not fit becomes U+FFFD."""
    encoding = chosen or _detect(data)
    try:
        text = data.decode(encoding, "replace")
    except (UnicodeError, LookupError):
        raise InputError(
            f"The file is not text in {encoding}. Export it again as CSV, or name its encoding.", flag="--encoding"
        ) from None
    text = text.lstrip("\ufeff")  # the byte order mark
    text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    return Text(text, encoding, certain=bool(chosen) or encoding.startswith("utf"))
