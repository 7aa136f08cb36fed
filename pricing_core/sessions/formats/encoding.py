"""From bytes to text."""

from __future__ import annotations

import codecs
import io
import re
from itertools import islice

from charset_normalizer import from_bytes

from pricing_core.errors import InputError

_CODE_PAGES = ["cp1252", "mac_roman", "cp850", "cp1250"]


def _legacy_encoding(data: bytes) -> str:
    lines = b"\n".join(islice((line for line in io.BytesIO(data) if not line.isascii()), 500))
    as_utf8 = lines.decode(errors="replace")
    if 4 * as_utf8.count("\ufffd") < sum(not char.isascii() for char in as_utf8):
        return "utf-8"  # with a few stray bytes
    if re.search(rb"[\x80-\xff]{5}", lines) and (match := from_bytes(lines).best()):
        return match.encoding  # whole words outside the Latin alphabet
    # A few accents are too little for statistics, so take the code page with the fewest unlikely characters.
    unlikely = r"[^ -~\sÀ-ÖØ-öø-ÿ€£°–’]|[a-z][À-Þ]|[A-Z][ß-ÿ][A-Z]"
    return min(_CODE_PAGES, key=lambda page: len(re.findall(unlikely, lines.decode(page, "replace"))))


def decode(data: bytes, encoding: str | None = None) -> str:
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
    encoding = encoding or next((name for mark, name in marks.items() if data.startswith(mark)), None)
    if not encoding and data[:400].count(0) > len(data[:400]) / 3:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        if encoding:
            raise InputError(
                f"The file is not text in {encoding}. Export it again as CSV, or name its encoding (--encoding)."
            ) from None
        text = data.decode(_legacy_encoding(data), "replace")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if len(re.findall(r"[\0-\x08\x0e-\x1a]", text[:4000])) > len(text[:4000]) / 100:
        raise InputError("The file is binary, not a table. Export the sessions as CSV, XLSX or JSON.")
    return text
