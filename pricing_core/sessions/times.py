"""When one file's sessions start and end, on its own clock and on the site's."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.notices import Notice, Remark
from pricing_core.sessions.clock import looks_like_utc
from pricing_core.sessions.date_order import decide_dates
from pricing_core.sessions.options import ReadOptions
from pricing_core.sessions.stamps import Stamps, parse_stamps, with_time
from pricing_core.sessions.statements import is_ocpi, says_local
from pricing_core.sessions.vocabulary import meanings, words
from pricing_core.sessions.zones import zones_in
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
    """The times as the file gives them. They are moved to each site's clock later, once the sites are known.

    Attributes:
        written, written_s: The starts, as times and in seconds since 1970.
        offset_s: How far each start is ahead of UTC. NaN for one that is on its site's clock as written.
        zones: The zone that each row names, or an empty text.
        naive: Whether nothing tells of clock changes.
    """

    def __init__(self, table: pd.DataFrame, sample: pd.DataFrame, roles: dict[str, str], options: ReadOptions) -> None:
        self._table, self._sample, self.roles, self._options = table, sample, roles, options
        self.guesses: dict[str, str] = {}
        self.warnings: list[str] = []
        self.zones = zones_in(table[roles["zone"]]) if "zone" in roles else pd.Categorical([""]).repeat(len(table))
        self._named_zones = set(self.zones.categories) - {""}
        self.looks_like_utc = False
        headers = [name for role, name in roles.items() if role.startswith(("start", "end"))]
        self.said_local = options.clock == "local" or any(map(says_local, headers))
        self._read_times()
        self.written = _times(self.written_s)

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
        """A zone column may name the site's zone, beside times that are not in it. The commonest zone is judged."""
        zone = self._options.timezone
        if self._named_zones:
            commonest = self.zones[self.zones != ""].value_counts().idxmax()
            written_s = written_s[(self.zones == commonest) | (self.zones == "")]
            zone = commonest if len(self._named_zones) > 1 else zone or commonest
        if np.isnan(written_s).all() or self.said_local:
            return False
        middle = pd.Timestamp(np.nanmean(written_s), unit="s", tz="UTC")
        offset_h = middle.tz_convert(zone).utcoffset().total_seconds() / 3600 if zone else None
        return looks_like_utc(written_s, offset_h, bool(self._named_zones))

    def _says_utc(self) -> bool:
        """By the start's header, or by a column for the file's own zone, which may stand beside one for the site's."""
        if {"utc", "gmt"} & set(words(self.roles["start"])) or self._named_zones == {"UTC"}:
            return True
        others = [name for name in self._sample if meanings(name) & {"zone", "end", "person"} == {"zone"}]
        return "zone" in self.roles and any(set(zones_in(self._sample[name])) == {"UTC"} for name in others)

    def _read_clock(self, start: Stamps) -> float:
        """Settle whether the file is in UTC. Returns the offset of times that bear none, or NaN if they are local."""
        clock = self._options.clock
        marked = start.offset_s[~np.isnan(start.offset_s)]
        ocpi = is_ocpi(self.roles["start"], list(self._table))
        if clock != "auto":
            self.is_utc = clock == "utc"
        elif len(marked):
            self.is_utc = not marked.any()
        elif ocpi:
            self.is_utc = True
            text = "These are OCPI records, so their times are read as UTC although they do not end in Z."
            self.warnings.append(Remark(text, "--clock local"))
        else:
            self.is_utc = self._says_utc()
            self.looks_like_utc = not self.is_utc and self._may_be_utc(self.written_s)
        self.guesses["clock"] = "utc" if self.is_utc else "local"
        self.naive = not (self.is_utc or len(marked) or self._options.timezone or self._named_zones)
        if len(marked) and clock != "local":
            return 0.0 if ocpi else float(np.median(marked))
        return 0.0 if self.is_utc else np.nan

    def _instants(self, wall_s: np.ndarray, offset_s: np.ndarray, usual_offset_s: float, summer: bool) -> np.ndarray:
        """Seconds on a clock that never changes. `summer` chooses within the hour that comes twice in autumn."""
        if not np.isnan(usual_offset_s):
            return wall_s - np.where(np.isnan(offset_s), usual_offset_s, offset_s)
        instants_s = wall_s.copy()
        for named in self.zones.categories:
            given = self._options.timezone
            zone = named or given if len(self._named_zones) > 1 else given or next(iter(self._named_zones), None)
            if zone:
                rows = self.zones == named
                ambiguous = np.full(rows.sum(), summer)
                instants_s[rows] = _seconds(
                    _times(wall_s[rows]).tz_localize(zone, ambiguous=ambiguous, nonexistent=pd.Timedelta(hours=1))
                )
        return instants_s

    def _offsets_stand(self) -> bool:
        """An offset such as +08:00 says more than an abbreviation such as CST, which several zones share."""
        if self.is_utc or self._options.timezone or not self._named_zones:
            return False
        return not self._sample[self.roles["zone"]].str.contains("/").any()

    def _read_times(self) -> None:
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
        self.written_s = written = 86_400 * start.days(*reading) + start.seconds
        usual_offset_s = self._read_clock(start)
        begin = self._instants(written, start.offset_s, usual_offset_s, summer=True)
        as_written = np.isnan(usual_offset_s) or self._offsets_stand()
        self.offset_s = np.full(len(written), np.nan) if as_written else written - begin
        if end is None:
            self.elapsed_min = np.full(len(written), np.nan)
            return
        finish = 86_400 * end.days(*reading) + end.seconds
        if "end" not in self.roles:
            finish += 86_400 * (finish < written)  # an end without a date, after midnight
        elapsed = self._instants(finish, end.offset_s, usual_offset_s, summer=True) - begin
        backwards = (elapsed <= 0) & (finish != written)
        if backwards.any():  # in the hour that a clock repeats, the end is the later of the two
            later = self._instants(finish, end.offset_s, usual_offset_s, summer=False) - begin
            elapsed = np.where(backwards, later, elapsed)
        self.elapsed_min = elapsed / 60
