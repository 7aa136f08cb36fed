"""When one file's sessions start and end, on its own clock and on the site's."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.notices import Notice
from pricing_core.sessions.calendar_words import ZONE_LABELS
from pricing_core.sessions.clock import looks_like_utc
from pricing_core.sessions.date_order import decide_dates
from pricing_core.sessions.options import ReadOptions, zone_names
from pricing_core.sessions.stamps import Stamps, parse_stamps, with_time
from pricing_core.sessions.statements import says_local
from pricing_core.sessions.vocabulary import words
from pricing_core.workers import Workers


def _times(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(
        np.where(np.isnan(seconds), np.iinfo(np.int64).min, np.nan_to_num(seconds).astype(np.int64)).view(
            "datetime64[s]"
        )
    )


def _seconds(times: pd.DatetimeIndex) -> np.ndarray:
    return np.where(times.isna(), np.nan, times.as_unit("s").asi8)


class FileTimes:
    """`written` and `local` are the starts. `naive` says that nothing tells of clock changes."""

    def __init__(self, table: pd.DataFrame, sample: pd.DataFrame, roles: dict[str, str], options: ReadOptions) -> None:
        self._table, self._sample, self.roles, self._options = table, sample, roles, options
        self.guesses: dict[str, str] = {}
        self.warnings: list[str] = []
        self._named_zone, self.looks_like_utc = self._zone_in_file(), False
        self.timezone = options.timezone or self._named_zone
        headers = [name for role, name in roles.items() if role.startswith(("start", "end"))]
        self.said_local = options.clock == "local" or any(map(says_local, headers))
        written_s, self.local_s, self.elapsed_min = self._read_times()
        self.written, self.local = _times(written_s), _times(self.local_s)

    def _zone_in_file(self) -> str | None:
        if "zone" not in self.roles:
            return None
        seen = self._sample[self.roles["zone"]].str.strip().str.lower()
        zones = seen.map(
            lambda label: ZONE_LABELS[label][0] if label in ZONE_LABELS else zone_names().get(label)
        ).value_counts()
        if len(zones) > 1 and not self._options.timezone:
            self.warnings.append(
                Notice(
                    f"The file names several time zones, and {zones.index[0]} is used for all. For "
                    "a site elsewhere, set its time zone.",
                    "--timezone",
                )
            )
        return zones.index[0] if len(zones) else None

    def _stamps(self, side: str, dates: Stamps | None = None) -> Stamps | None:
        if side in self.roles:
            dates = parse_stamps(self._table[self.roles[side]])
        elif f"{side}_time" not in self.roles:
            return None
        assert dates is not None
        if f"{side}_time" in self.roles:
            return with_time(dates, self._table[self.roles[f"{side}_time"]])
        return dates._replace(seconds=np.nan_to_num(dates.seconds)) if self._midnights(side) else dates

    def _midnights(self, side: str) -> bool:
        """Spreadsheets drop a time of 00:00. A date alone means midnight where no cell shows that time."""
        cells = self._sample[self.roles[side]]
        return cells.str.contains(":").mean() > 0.8 and not cells.str.contains(r"[ T]0?0:00(?::00)?(?:$|[^:\d])").any()

    def _may_be_utc(self, written_s: np.ndarray) -> bool:
        """A zone column may name the site's zone, beside times that are not in it."""
        if np.isnan(written_s).all() or self.said_local:
            return False
        middle = pd.Timestamp(np.nanmean(written_s), unit="s", tz="UTC")
        offset_h = middle.tz_convert(self.timezone).utcoffset().total_seconds() / 3600 if self.timezone else None
        return looks_like_utc(written_s, offset_h, bool(self._named_zone))

    def _read_times(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Starts as written and in local time, in seconds since 1970, and the minutes from start to end."""
        if "end" in self.roles:
            start, end = Workers(2).map(self._stamps, ("start", "end"))
        else:
            end = self._stamps("end", start := self._stamps("start"))
        assert start is not None
        reading = decide_dates(start, end, self._options, self._table[self.roles["start"]].iloc[0][:40])
        self.guesses |= {"date_order": reading.order, "swap_repair": "on" if reading.swapped else "off"}
        if reading.swapped:
            moved = np.sum(np.abs(start.days(*reading) - start.days(*reading._replace(swapped=False))) > 0)
            self.warnings.append(
                Notice(
                    f"Day and month were swapped in {moved:,} start dates, as a spreadsheet does to days up to "
                    "the 12th. They are repaired, unless you switch that off.",
                    "--swap-repair off",
                )
            )
        written = 86_400 * start.days(*reading) + start.seconds
        marked = start.offset_s[~np.isnan(start.offset_s)]
        says_utc = {"utc", "gmt"} & set(words(self.roles["start"])) or self._named_zone == "UTC"
        is_utc = not marked.any() if len(marked) else bool(says_utc)
        if self._options.clock == "auto" and not (is_utc or len(marked)):
            self.looks_like_utc = self._may_be_utc(written)
        self.is_utc = is_utc if self._options.clock == "auto" else self._options.clock == "utc"
        self.guesses["clock"] = "utc" if self.is_utc else "local"
        if self.timezone == "UTC" and not self._options.timezone:
            self.timezone = None  # the column names the file's clock, not the site's

        def instants(wall: np.ndarray, offset_s: np.ndarray, summer: bool) -> np.ndarray:
            if self.is_utc or (len(marked) and self._options.clock != "local"):
                return wall - np.where(np.isnan(offset_s), np.median(marked) if len(marked) else 0, offset_s)
            if not self.timezone:
                return wall
            return _seconds(
                _times(wall).tz_localize(
                    self.timezone, ambiguous=np.full(len(wall), summer), nonexistent=pd.Timedelta(hours=1)
                )
            )

        begin, local = instants(written, start.offset_s, True), written
        if self.timezone and (self.is_utc or (len(marked) and self._options.timezone)):
            local = _seconds(_times(begin).tz_localize("UTC").tz_convert(self.timezone).tz_localize(None))
        self.naive = not (self.is_utc or len(marked) or self.timezone)
        if end is None:
            return written, local, np.full(len(written), np.nan)
        finish = 86_400 * end.days(*reading) + end.seconds
        if "end" not in self.roles:
            finish += 86_400 * (finish < written)  # an end without a date, after midnight
        elapsed = instants(finish, end.offset_s, True) - begin
        if self.timezone and (elapsed <= 0).any():  # in the hour that a clock repeats, the end is the later of the two
            elapsed = np.where(
                (elapsed <= 0) & (finish != written), instants(finish, end.offset_s, False) - begin, elapsed
            )
        return written, local, elapsed / 60
