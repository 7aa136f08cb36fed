"""From files to one session log."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.notices import InUtc, Notice, Remark
from pricing_core.sessions.columns import NAMES, FileColumns
from pricing_core.sessions.currencies import currency_of, settle_currencies
from pricing_core.sessions.files import Upload, load
from pricing_core.sessions.log import SessionLog, usual_vat
from pricing_core.sessions.namesakes import part_namesakes
from pricing_core.sessions.options import ReadOptions
from pricing_core.sessions.parts import Part, read_parts
from pricing_core.sessions.reasons import account_for
from pricing_core.sessions.sites import merge_sites, read_as_one
from pricing_core.sessions.speed import speeds
from pricing_core.sessions.statements import CONSULTED
from pricing_core.sessions.vocabulary import meanings
from pricing_core.sessions.zones import settle_zones, zone_of

File = str | Path | Upload
_SESSION_COLUMNS = [
    *("start", "duration_min", "energy_kwh", "cost", "price_per_kwh", *NAMES),
    *("speed", "payment", "idle_min", "highest_kw"),
]


def sample_path() -> Path:
    """The path of the synthetic export that comes with chargeyield: three sites, for `read_sessions`."""
    package = Path(__file__).resolve().parents[1]
    bundled = package / "bundled" / "sample_sessions.csv"
    return bundled if bundled.exists() else package.parent / "data" / bundled.name


def _warnings(log: SessionLog, looks_like_utc: bool, said_local: bool) -> Iterator[str]:
    hours = np.bincount(log.sessions["start"].dt.hour, minlength=24)
    rush = int(np.argmax(hours + np.roll(hours, 1) + np.roll(hours, -1)))
    if log.needs_timezone and "zone" in log.mapping and (sites := log.sites_in_utc()) != list(log.sites()):
        yield InUtc(
            f"The file names no known time zone for {'; '.join(sites[:5])}, so times of day there are shown in UTC. "
            "Set the site's time zone.",
            "--timezone",
        )
    elif log.needs_timezone:
        yield InUtc(
            "The times are in UTC and the file names no time zone, so every time of day is shown in UTC. "
            "Set the site's time zone.",
            "--timezone",
        )
    elif not (log.is_utc or said_local) and hours.sum() >= 30 and (rush >= 23 or rush <= 4):
        yield Notice(
            f"The rush hour falls at {rush:02}:00, at night, so the times may be in UTC. If they are, say so and name "
            "the site's time zone.",
            "--clock utc --timezone ZONE",
        )
    elif looks_like_utc:
        yield Notice(
            "Cars come at unusual hours, so the times may be in UTC. If they are, say so and name "
            "the site's time zone.",
            "--clock utc --timezone ZONE",
        )
    if any("\ufffd" in site for site in log.sites()):
        yield Notice(
            "Some site names hold unreadable characters, so one site may appear as two. Check the sites.", "--encoding"
        )
    priced = log.sessions.loc[log.sessions["energy_kwh"] != 0, "cost" if "cost" in log.mapping else "price_per_kwh"]
    if (priced > 0).any() and (blank := priced.isna().mean()) >= 0.02:
        yield Remark(f"{blank:.0%} of sessions have a blank amount or price. That counts as unknown, and not as free.")
    unread = sum(log.dropped.get(reason, 0) for reason in ("no readable start", "no end or duration"))
    if unread > max(2, 0.05 * (rows := log.rows - log.dropped.get("filler", 0))):
        yield (
            f"{unread:,} of {rows:,} rows have no readable start or end, so demand may be "
            "understated. Check the rows left out."
        )


def _parts(upload: Upload, options: ReadOptions) -> list[Part]:
    try:
        return read_parts(upload, options)
    except InputError as error:
        raise type(error)(f"{upload.name}: {error}", flag=error.flag) from None
    except MemoryError:
        raise InputError(f"{upload.name}: The file does not fit in memory. Export a shorter period.") from None


def _shared_numbers(parsed: Sequence[FileColumns]) -> np.ndarray:
    """Each table numbers its sessions' ids from 1. These numbers hold across them all, and 0 is still none."""
    numbers = pd.factorize(parsed[0].ids.append([file.ids for file in parsed[1:]]))[0] + 1
    by_file = np.split(numbers, np.cumsum([len(file.ids) for file in parsed[:-1]]))
    return np.concatenate([np.r_[0, own][file.frame["session"]] for own, file in zip(by_file, parsed, strict=True)])


def read_sessions(files: File | Sequence[File], options: ReadOptions | None = None) -> SessionLog:
    """Read one export or several into a log. A session that is in more than one counts once.

    Args:
        files: A path, or several. CSV, TSV, XLSX, JSON, XML, HTML or Parquet, which may be in zip or gzip.
        options: Overrides of the reader's guesses.

    Raises:
        InputError: A file holds no sessions. Whatever is only in doubt is in the log's `warnings`.

    >>> list(read_sessions(sample_path()).sites())
    ['Motorway Hub (synthetic)', 'Retail Park (synthetic)', 'Village Green (synthetic)']
    """
    options = options or ReadOptions()
    given = [files] if isinstance(files, File) else list(files)
    if not given:
        raise InputError("No file is given. Choose a session export.")
    uploads = [file if isinstance(file, Upload) else load(file) for file in given]
    parsed, texts = zip(*(part for upload in uploads for part in _parts(upload, options)), strict=True)
    rows = pd.concat([file.frame for file in parsed], ignore_index=True)
    rows = rows.astype(dict.fromkeys([*NAMES, "currency", "payment", "zone", "fee_line"], "category"))
    if len(parsed) > 1:
        rows["session"] = _shared_numbers(parsed)
    by_address = "address" in meanings(parsed[0].roles.get("site", ""))
    of_names = part_namesakes(rows)
    merged, of_sites = merge_sites(rows, options, by_address, parsed[0].sites_by_position)
    of_sites = [*of_names, *of_sites, *settle_zones(rows, options)]
    of_money = settle_currencies(rows)
    if len(amounts := {file.amounts for file in parsed} - {None}) > 1:
        of_money.append("Some of the files give amounts with VAT and others without, so their prices do not compare.")
    order = np.argsort(rows["start"].to_numpy().view(np.int64), kind="stable")
    of_rows = account_for(rows, order, options)
    rows = rows.drop(columns=list(CONSULTED), errors="ignore")
    kept = order[(rows["reason"] == "").to_numpy()[order]]
    if not len(kept):
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in Counter(rows["reason"]).items())
        raise InputError(
            f"{uploads[0].name}: no row is a usable session ({reasons}). Check the columns taken for start and end.",
            flag="--column",
        )
    rows["speed"] = speeds(rows)
    first, (currency, mixed) = parsed[0], currency_of(rows["currency"].take(kept))
    timezone, needs_timezone = zone_of(rows, kept)
    if needs_timezone and len({file.times.is_utc for file in parsed}) > 1:
        raise InputError(
            "Some files are in UTC and others in local time. Name the site's time zone.", flag="--timezone"
        )
    log = SessionLog(
        name=" + ".join(upload.name for upload in uploads),
        sessions=rows[_SESSION_COLUMNS].take(kept),
        mapping=first.roles,
        columns=tuple(first.table.columns),
        guesses=first.guesses,
        currency=currency,
        amounts=next(iter(amounts)) if len(amounts) == 1 else None,
        vat_percent=usual_vat(rows, kept),
        timezone=timezone,
        needs_timezone=needs_timezone,
        is_utc=all(file.times.is_utc for file in parsed),
        warnings=(),
        merged_sites=merged,
        _rows=rows,
        _text=pd.concat(texts, ignore_index=True),
    )
    as_one = []
    if set(log.sites()) == {""} and "site" not in dict(options.columns) and not options.where:
        as_one.append(read_as_one([name for name in log.sessions["charger"].unique() if name]))
    of_files = [text for file in parsed for text in file.warnings]
    of_log = _warnings(log, any(file.times.looks_like_utc for file in parsed), first.times.said_local)
    return replace(
        log, warnings=tuple(dict.fromkeys([*of_files, *of_sites, *of_rows, *of_money, *of_log, *mixed, *as_one]))
    )
