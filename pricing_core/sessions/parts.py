"""From one file to the sessions in each of its tables. What is passed over is said."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.notices import EncodingRemark, Remark
from pricing_core.sessions.columns import FileColumns
from pricing_core.sessions.files import Upload, read_tables
from pricing_core.sessions.formats.encoding import ENCODINGS
from pricing_core.sessions.formats.table import HEAD_ROWS, PART, Table, header_score
from pricing_core.sessions.log import match_label
from pricing_core.sessions.options import AmbiguousDatesError, ReadOptions
from pricing_core.sessions.quantities import MISSING, labels
from pricing_core.sessions.roles.sample import find_column

_AMOUNT_WITH_A_SIGN = r"-?[^ -~][-0-9., ]*|[-0-9., ]+[^ -~]"


class Part(NamedTuple):
    parsed: FileColumns
    text: pd.DataFrame  # each row's file, number and mapped cells


def _selected(table: pd.DataFrame, roles: dict[str, str], options: ReadOptions) -> np.ndarray:
    passes: dict[str, np.ndarray] = {}
    for wanted, value in options.where:
        name = roles[wanted] if wanted in roles and wanted not in table else find_column(wanted, list(table.columns))
        cells = pd.Series(labels(table[name]))
        if value.strip().isdigit() and not (cells == value.strip()).any():  # 1 must not select 10, 11 and 21
            raise InputError(f"No row has {name} = {value}. Check the value.", flag="--where")
        passes[name] = (
            passes.get(name, np.zeros(len(table), bool)) | cells.isin(match_label(value, cells, name)).to_numpy()
        )
    return np.logical_and.reduce([np.ones(len(table), bool), *passes.values()])


def _filler(parsed: FileColumns) -> np.ndarray:
    """Rows with nothing of a session in them, and a cell such as #N/A: a formula that ran on past the data."""
    frame = parsed.frame
    filler = (frame["start"].isna() & ~(frame["duration_min"] > 0) & ~(frame["energy_kwh"] > 0)).to_numpy(copy=True)
    if filler.any():
        cells = parsed.table[filler]
        marked = np.logical_or.reduce([cells[name].str.strip().str.fullmatch(MISSING) for name in cells])
        times = [name for role, name in parsed.roles.items() if role.startswith(("start", "end"))]
        dated = np.logical_or.reduce([cells[name].str.contains("20[0-9]{2}|[1-9][0-9]?:") for name in times])
        filler[filler] = marked & ~dated
    return filler


def _likeness(table: pd.DataFrame, frame: pd.DataFrame) -> np.ndarray:
    """With no charger and no energy, two real sessions can look alike. Then only wholly equal rows are duplicates."""
    likeness = np.zeros(len(frame), np.uint32)
    if (vague := ((frame["charger"] == "") & ~(frame["energy_kwh"] > 0)).to_numpy()).any():
        vague = vague & (frame["start"].duplicated(keep=False) & frame["start"].notna()).to_numpy()
        cells = pd.util.hash_pandas_object(table[vague].drop(columns=PART, errors="ignore"), index=False).to_numpy()
        alike = frame[vague].assign(cells=cells).groupby(["start", "duration_min"], dropna=False)["cells"]
        likeness[vague] = alike.rank(method="dense").to_numpy(np.uint32) - 1
    return likeness


def _encoding_remark(table: Table, parsed: FileColumns) -> list[str]:
    """Shows the texts that the wrong encoding would garble: names, headers and the signs of a currency."""
    if table.encoding is None or table.encoding_certain:
        return []
    texts = [*parsed.frame["site"].cat.categories, *parsed.frame["charger"].cat.categories, *table.cells]
    for _, cells in table.cells.head(HEAD_ROWS).items():  # a garbled sign keeps a column from being taken for money
        amounts = cells[cells.str.fullmatch(_AMOUNT_WITH_A_SIGN)]
        texts.extend(amounts.head(1))
    accented = [text for text in texts if not text.isascii()]
    if not accented:
        return []
    examples = "; ".join(text[:40] for text in accented[:4])
    encoding = ENCODINGS.get(table.encoding, table.encoding)
    return [
        EncodingRemark(
            f"The encoding of the file is a guess. As {encoding} text it reads: {examples}. "
            "If that is garbled, choose another encoding.",
            "--encoding",
        )
    ]


def _read_part(file_name: str, table: Table, options: ReadOptions) -> Part:
    parsed = FileColumns(table.cells, options)
    cells, frame = parsed.table, parsed.frame
    frame["selected"] = _selected(cells, parsed.roles, options)
    frame["filler"], frame["likeness"] = _filler(parsed), _likeness(cells, frame)
    parsed.warnings += [*table.warnings, *_encoding_remark(table, parsed)]
    if table.encoding:
        parsed.guesses["encoding"] = table.encoding
    source = pd.Categorical([file_name]).repeat(len(cells))
    if PART in cells:
        source = pd.Categorical(cells[PART]).rename_categories(lambda part: f"{file_name}: {part}")
    shown = {role: name for role, name in parsed.roles.items() if role != "session"}  # an id may embed a card's
    text = pd.DataFrame({"file": source, "row": cells.index})
    return Part(parsed, text.assign(**{role: cells[name].array for role, name in shown.items()}))


def _why_not_sessions(part: FileColumns, main: FileColumns) -> str | None:
    """Faults and bookings have starts and ends too, and a second view of the same sessions would count them twice."""
    if main.frame["energy_kwh"].notna().any() and part.frame["energy_kwh"].isna().all():
        return "It has no energy."
    starts = part.frame["start"].dropna()
    return "Its sessions are read elsewhere." if starts.isin(main.frame["start"]).mean() > 0.9 else None


def read_parts(upload: Upload, options: ReadOptions) -> list[Part]:
    """The main table comes first."""
    tables, unread = read_tables(upload, options)
    parts: dict[int, Part] = {}
    errors: dict[int, InputError] = {}
    for index, table in enumerate(tables):
        try:
            parts[index] = _read_part(upload.name, table, options)
        except InputError as error:
            if isinstance(error, AmbiguousDatesError) and not parts:
                raise
            errors[index] = error
    if not parts:
        raise errors[0]
    first = max(parts, key=lambda index: parts[index].parsed.frame["energy_kwh"].count())
    main = parts.pop(first)
    reasons = {index: str(error).partition(". ")[0].rstrip(".") + "." for index, error in errors.items()}
    reasons |= {index: why for index, part in parts.items() if (why := _why_not_sessions(part.parsed, main.parsed))}
    warnings = main.parsed.warnings
    for index, why in reasons.items():
        cells = tables[index].cells
        text = f"The sheet or file {tables[index].name!r} ({len(cells):,} rows) is not read. {why}"
        may_be_sessions = 2 * header_score(list(cells)) >= header_score(list(tables[first].cells))
        warnings.append(text if may_be_sessions and "elsewhere" not in why else Remark(text))
    for name, problem in unread.items():
        text = f"The file {name!r} in the archive is not read. {problem}"
        warnings.append(Remark(text) if name.lower().endswith((".pdf", ".png", ".jpg", ".txt", ".md")) else text)
    read = [first, *(index for index in parts if index not in reasons)]
    if len(read) > 1 or PART in tables[first].cells:
        names = ", ".join(tables[index].name for index in read)
        warnings.append(Remark(f"These sheets or files are read together: {names[:300]}."))
    return [main, *(parts[index] for index in read[1:])]
