"""A session log, in which every row of the files is either kept or left out for a reason."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.notices import InUtc, MixedCurrencies, OfSites
from pricing_core.sessions.currencies import currency_of
from pricing_core.sessions.options import Filters
from pricing_core.sessions.speed import SLOW, SPEEDS, main_speed
from pricing_core.sessions.spelling import spelling_key
from pricing_core.sessions.zones import zone_of

DUPLICATE, TOO_LONG = "duplicate", "over-long stay"


def match_label(wanted: str, labels: pd.Series, what: str) -> list[str]:
    """The label itself, else those equal but for case or leading zeros, else those that contain it."""
    known = [str(label) for label in labels.value_counts().loc[lambda count: count > 0].index]
    key = wanted.strip().casefold()
    for matches in (
        [x for x in known if x == wanted],
        [x for x in known if x.casefold() == key],
        [x for x in known if spelling_key(x) == spelling_key(key)],
        [x for x in known if key in x.casefold()],
    ):
        if matches:
            return matches
    listed = "; ".join(filter(None, known[:20])) or "none (no column was taken for it)"
    raise InputError(f"No session has the {what} {wanted!r}. The file has: {listed}.")


def _still_holds(warning: str, sites: pd.Series, needs_timezone: bool) -> bool:
    if isinstance(warning, InUtc):
        return needs_timezone
    if isinstance(warning, OfSites):
        return not warning.sites.isdisjoint(sites.unique())
    return not isinstance(warning, MixedCurrencies)


def usual_vat(rows: pd.DataFrame, kept: np.ndarray) -> float | None:
    """The rate in per cent over the latest sessions, since rates change."""
    percent = rows["vat_percent"].to_numpy()[kept]
    percent = percent[~np.isnan(percent)][-200:]
    return round(float(np.quantile(percent, 0.5, method="lower")), 1) if len(percent) else None


@dataclass(frozen=True, eq=False)
class SessionLog:
    """The sessions of an export, as `read_sessions` returns them.

    Attributes:
        name: The files'.
        sessions: Those kept, in order of start, with the columns start (on the site's clock), duration_min, energy_kwh,
            cost, price_per_kwh (NaN when unknown), site, charger, connector and charger_type (empty when unknown),
            speed ("rapid" or "slow", judged on the whole file), payment (its type, or empty), and idle_min and
            highest_kw (the part of the stay without charging, and the highest power; NaN when unknown).
        mapping: The column taken for each role.
        columns: All of the first file's.
        guesses: What was used for each field of `ReadOptions`.
        currency: Of these sessions. None when unknown or mixed.
        timezone: Of these sessions. None when it is unknown, or when their sites are in different zones.
        is_utc: Whether the file's times were in UTC.
        needs_timezone: Whether some clock hours are still in UTC, for want of their site's zone.
        warnings: Whatever is in doubt.
        amounts: "gross" if cost and price_per_kwh include VAT, "net" if not, None when unknown.
        vat_percent: The rate, where the file shows it.
        merged_sites: For each site that was merged from several, their names in the file.
    """

    name: str
    sessions: pd.DataFrame
    mapping: dict[str, str]
    columns: tuple[str, ...]
    guesses: dict[str, str]
    currency: str | None
    timezone: str | None
    is_utc: bool
    warnings: tuple[str, ...]
    _rows: pd.DataFrame  # every row as parsed, with the reason for leaving it out
    _text: pd.DataFrame  # every row's file, number and mapped cells
    amounts: str | None = None
    vat_percent: float | None = None
    _all_sites: pd.DataFrame | None = None  # the sessions from which one site was selected
    merged_sites: dict[str, tuple[str, ...]] = field(default_factory=dict)
    needs_timezone: bool = False

    @property
    def rows(self) -> int:
        """How many the files hold, kept or not."""
        return len(self._rows)

    @property
    def dropped(self) -> dict[str, int]:
        """How many rows were left out, for each reason."""
        return {
            str(reason): int(count) for reason, count in self._rows["reason"].value_counts().items() if count and reason
        }

    def left_out(self) -> pd.DataFrame:
        """The rows that were left out: file, row number, reason and the cells that were read."""
        out = (self._rows["reason"] != "").to_numpy()
        table = self._text[out].copy()
        table.insert(2, "reason", self._rows["reason"][out].astype(str))
        return table

    def sites(self) -> dict[str, int]:
        """Sessions at each site, busiest first."""
        counts = self.sessions["site"].value_counts()
        return {str(site): int(count) for site, count in counts.items() if count}

    def sites_in_utc(self) -> list[str]:
        """Those whose clock hours are in UTC for want of a time zone, busiest first."""
        rows = self._rows.loc[self.sessions.index, ["site", "zone", "is_utc"]]
        without_zone = set(rows["site"][rows["is_utc"] & (rows["zone"] == "")].unique())
        return [site for site in self.sites() if site in without_zone]

    def positions(self) -> pd.DataFrame:
        """The median latitude and longitude of each of `all_sites` for which the file gives them, in degrees."""
        placed = self._rows.loc[self.all_sites().index, ["site", "latitude", "longitude"]].dropna()
        return placed.groupby("site", observed=True).median().rename(index=str)

    def speeds(self) -> dict[str, int]:
        """Sessions at rapid chargers and at slow ones, where there are any."""
        counts = self.sessions["speed"].value_counts(sort=False)
        return {str(speed): int(count) for speed, count in counts.items() if count}

    def identity(self) -> str:
        """What tells these chargers from the operator's others, in this export and the next.

        That is the site's name, with a mark if all are slow. Without one it is the file's name and its first charger's.
        """
        sites = sorted(filter(None, self.sessions["site"].unique()))
        place = " + ".join(sites) or f"{self.name} {min(self.sessions['charger'].unique().tolist())}".strip()
        return f"{place} ({SLOW})" if (self.sessions["speed"] == SLOW).all() else place

    def groups(self) -> dict[str, Filters]:
        """The filters for each set of chargers that is fitted by itself, busiest site first.

        A site's main group has the site's name. Where it has both speeds, the other is called like "Mill Lane (slow)".
        """
        counts, groups = self.sessions.groupby(["site", "speed"], observed=True).size(), {}
        for site in self.sites():
            main = main_speed(counts[site].to_dict())
            groups[site] = Filters(site=site, speed=main)
            for other in set(SPEEDS) - {main} if main else ():
                groups[f"{site or self.name} ({other})"] = Filters(site=site, speed=other)
        return groups

    def split(self, groups: dict[str, Filters]) -> dict[str, tuple[int, Callable[[], SessionLog]]]:
        """For each of the log's `groups`: its number of sessions, and a function that gives its log to fit.

        Unlike `select`, that is as quick in a large file as in a small one, as it marks no rows as left out.
        """
        places = self.sessions.groupby("site", observed=True).indices
        of_speed = {speed: (self.sessions["speed"] == speed).to_numpy() for speed in SPEEDS}

        def part(rows: np.ndarray) -> SessionLog:
            kept = self.sessions.iloc[rows]
            labels = {name: kept[name].cat.remove_unused_categories() for name in ("site", "charger")}
            return replace(self._keeping(kept.assign(**labels)), _all_sites=self.all_sites())

        def rows_of(group: Filters) -> np.ndarray:
            rows = places[group.site]
            return rows[of_speed[group.speed][rows]] if group.speed in SPEEDS else rows

        return {name: (len(rows := rows_of(group)), partial(part, rows)) for name, group in groups.items()}

    def all_sites(self) -> pd.DataFrame:
        """The sessions, with the `other_sites` among them if one site was selected."""
        return self.sessions if self._all_sites is None else self._all_sites

    @property
    def has_other_sites(self) -> bool:
        """Whether there are any `other_sites`."""
        if self._all_sites is None:
            return False
        own = self.sessions["site"].unique()
        return not (self._all_sites["site"].iloc[:200].isin(own).all() and self.other_sites().empty)

    def other_sites(self) -> pd.DataFrame:
        """After `select` with a site: the sessions of the file's other sites within the same dates, in order of start.

        They have the columns of `sessions`, with chargers of every type and amounts in each site's own currency.
        """
        if self._all_sites is None:
            return self.sessions.iloc[:0]
        return self._all_sites[~self._all_sites["site"].isin(self.sessions["site"].unique())]

    def figures(self, valid: bool = False) -> dict[str, object]:
        """Of the kept sessions, or of all valid ones, which include duplicates and over-long stays."""
        rows = self._rows[self._rows["reason"].isin(["", DUPLICATE, TOO_LONG] if valid else [""])]
        mark = "+00:00" if self.is_utc else ""
        return {
            "sessions": len(rows),
            "first_start": rows["written_start"].min().isoformat() + mark,
            "last_start": rows["written_start"].max().isoformat() + mark,
            "median_duration_min": float(rows["duration_min"].median()),
            "total_kwh": float(rows["energy_kwh"].sum()) if rows["energy_kwh"].notna().any() else None,
        }

    def select(self, filters: Filters) -> SessionLog:
        """The log of the sessions that pass the filters. The other rows are left out, each with its reason."""
        rows, sessions, all_sites, tests = self._rows, self.sessions, self._all_sites, {}
        if filters.site is not None:
            sites = match_label(filters.site, sessions["site"], "site")
            if len(sites) > 1:
                raise InputError(
                    f"{filters.site!r} matches several sites: {'; '.join(sites[:20])}. Give the whole name."
                )
            tests["another site"] = rows["site"] == sites[0]
        if filters.charger_types:
            types = [
                name
                for wanted in filters.charger_types
                for name in match_label(wanted, sessions["charger_type"], "charger type")
            ]
            tests["another charger type"] = rows["charger_type"].isin(types)
        if filters.speed in SPEEDS:
            tests[f"not a {filters.speed} charger"] = rows["speed"] == filters.speed
        if tests and all_sites is None:  # in whatever order they are selected, a site's sessions get the same controls
            all_sites = sessions
        if filters.first_day or filters.last_day:
            day = rows["start"].to_numpy().astype("datetime64[D]")
            within = (day >= np.datetime64(filters.first_day or "0001-01-01")) & (
                day <= np.datetime64(filters.last_day or "9999-01-01")
            )
            tests["outside the dates"] = within | rows["start"].isna()
            all_sites = None if all_sites is None else all_sites[within[all_sites.index]]
        reason = rows["reason"]
        for name, passes in tests.items():
            reason = reason.cat.set_categories(list(dict.fromkeys([*reason.cat.categories, name])))
            reason = reason.where(passes | ~reason.isin(["", DUPLICATE, TOO_LONG]), name)
        kept = sessions[(reason == "").to_numpy()[sessions.index]] if tests else sessions
        if kept.empty:
            first, last = sessions["start"].iloc[[0, -1]]
            raise InputError(
                f"The filters leave no session. The file runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}: widen "
                "the dates, or pick another site, speed or charger type."
            )
        return replace(self._keeping(kept), _rows=rows.assign(reason=reason), _all_sites=all_sites)

    def _keeping(self, kept: pd.DataFrame) -> SessionLog:
        currency, mixed = currency_of(self._rows["currency"].take(kept.index))
        timezone, needs_timezone = zone_of(self._rows, kept.index.to_numpy())
        warnings = [text for text in self.warnings if _still_holds(text, kept["site"], needs_timezone)]
        return replace(
            self,
            sessions=kept,
            currency=currency,
            vat_percent=usual_vat(self._rows, kept.index.to_numpy()),
            timezone=timezone,
            needs_timezone=needs_timezone,
            warnings=(*warnings, *mixed),
        )
