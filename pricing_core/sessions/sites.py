"""What one site is. Names are merged where they differ only in spelling, or are units that stand side by side."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations, pairwise, takewhile

import pandas as pd

from pricing_core.notices import Notice, OfSites, Remark, TooLargeForASite
from pricing_core.sessions.neighbours import WIDEST_M, Links, WrittenSites
from pricing_core.sessions.options import ReadOptions
from pricing_core.sessions.spelling import spelling_key

Groups = list[list[str]]

_LISTED, _MOST_CHARGERS = 5, 80


def _grouped(links: Iterable[tuple[str, str]]) -> Groups:
    groups: dict[str, set[str]] = {}
    for one, other in links:
        joined = groups.get(one, {one}) | groups.get(other, {other})
        groups |= dict.fromkeys(joined, joined)
    return sorted(sorted(group) for group in set(map(frozenset, groups.values())) if len(group) > 1)


def _alike(names: Iterable[str]) -> Links:
    by_key = defaultdict(list)
    for name in names:
        by_key[spelling_key(name)].append(name)
    return [pair for group in by_key.values() for pair in combinations(group, 2)]


def _renamed(labels: pd.Series, names: dict[str, str]) -> pd.Categorical:
    return pd.Categorical(pd.array([names.get(name, name) for name in labels.cat.categories], "str"))[labels.cat.codes]


def _name_for(group: list[str], taken: set[str]) -> str:
    """The fullest spelling, or the words with which all the names begin, or else the names in a row."""
    if len(set(map(spelling_key, group))) == 1:
        return max(group, key=lambda name: (len(name.removesuffix(".0")), name.istitle(), -len(name)))
    in_common = takewhile(lambda letters: len(set(letters)) == 1, zip(*group, strict=False))
    shared = "".join(letters[0] for letters in in_common)
    cuts_a_word = any(name[len(shared) : len(shared) + 1].isalnum() for name in group)
    shared = re.sub(r"(?:[^\W\d_]\d+|\d+|[^\W\d_]+)$", "", shared) if cuts_a_word else shared
    shared = re.sub(r"(?i)(?:\W+(?:no|nr|[^\W\d]))?[\W_]*$", "", shared)
    if len(shared) >= 4 and shared not in taken - set(group):
        return shared
    return " + ".join(group) if len(group) <= 3 else f"{group[0]} + {len(group) - 1} more"


def _keep_chargers_apart(rows: pd.DataFrame, sites: WrittenSites, groups: Groups) -> None:
    """Units that each call their charger 1, or name none, are known by their own names once they are one site."""
    prefixed = [
        name
        for group in groups
        if len(set(map(spelling_key, group))) > 1
        for own in [{name: sites.chargers(name) for name in group}]
        if any(own[a] & own[b] and sites.in_use_together(a, b) for a, b in combinations(group, 2))
        or not all(own.values())
        for name in group
    ]
    if (chosen := rows["site"].isin(prefixed)).any():
        charger = rows["charger"].astype("str")
        named = (rows["site"][chosen].astype("str") + " " + charger[chosen]).str.strip()
        rows["charger"] = charger.mask(chosen, named).astype("category")


def _respell_outlets(rows: pd.DataFrame) -> None:
    """A spreadsheet that drops the zeros of a site's code drops those of its chargers too."""
    for role in ("charger", "connector"):
        names: dict[str, str] = {}
        for group in _grouped(_alike(name for name in rows[role].cat.categories if name[:1].isdigit())):
            starts = rows.loc[rows[role].isin(group), ["site", role, "start"]].dropna()
            days = starts.assign(start=starts["start"].dt.normalize()).drop_duplicates()
            if days.duplicated(["site", "start"]).mean() < 0.2 and days.groupby("site")[role].nunique().max() > 1:
                names |= dict.fromkeys(group, max(group, key=len))
        if names:
            rows[role] = _renamed(rows[role], names)


def _listed(groups: Iterable[list[str]]) -> str:
    texts = [
        ", ".join(group[: 2 * _LISTED]) + f" and {len(group) - 2 * _LISTED} more" * (len(group) > 2 * _LISTED)
        for group in groups
    ]
    return "; ".join(texts[:_LISTED]) + f"; and {len(texts) - _LISTED} more groups" * (len(texts) > _LISTED)


def read_as_one(chargers: list[str]) -> str:
    """What to say of a file that names no site. A doubt, if its chargers' names or their number suggest many."""
    stems = Counter(re.sub(r"[\W_]*(?:[A-Z]{0,3}\d[\w*-]*|\b[A-Z])$", "", name).strip() for name in chargers)
    places = [stem for stem in stems if len(re.sub(r"[\W\d_]", "", stem)) >= 4]
    one_site, flag = "The file names no site, so all of it is read as one site", "--column site=NAME, --where"
    if len(chargers) > _MOST_CHARGERS:
        text = f"{one_site}. With {len(chargers):,} chargers it is likely to be several sites. Name their column."
        return TooLargeForASite(text, flag)
    if len(places) > 2 or (len(places) == 2 and min(stems[stem] for stem in places) > 1):
        names = ", ".join(places[:3])
        return Notice(
            f"{one_site}. Its chargers' names suggest several places, such as {names}. Export each apart.", flag
        )
    return Remark(f"{one_site}.")


def _asked_for(options: ReadOptions, known: dict[str, list[str]]) -> Iterator[str]:
    for name in dict.fromkeys([*options.part_sites, *(name for group in options.merge_sites for name in group)]):
        if name.casefold() not in known:
            yield Notice(f"The file has no site called {name!r} to merge or part. Give its whole name.")


def merge_sites(
    rows: pd.DataFrame, options: ReadOptions, by_address: bool, by_position: bool
) -> tuple[dict[str, tuple[str, ...]], list[str]]:
    """Rename the sites in `rows`. Returns the names in the files that each merged site stands for, and what to say."""
    sites = WrittenSites(rows)
    respelt = [pair for pair in _alike(sites.names) if sites.same_but_for_spelling(*pair)]
    near, unsure = sites.neighbours(by_address, by_position)
    too_wide = {
        name for group in _grouped(near) if sites.width_m(group) > WIDEST_M and not by_position for name in group
    }
    near, unsure = [pair for pair in near if pair[0] not in too_wide], [*unsure, *sites.numbered_units()]

    known = {_name_for(group, set(sites.names)).casefold(): group for group in _grouped([*respelt, *near])}
    known |= {name.casefold(): [name] for name in sites.names}

    def members(names: Iterable[str]) -> list[str]:
        return [each for name in names for each in ([name] if name in sites.names else known.get(name.casefold(), []))]

    parted = set(members(options.part_sites))
    respelt, near, unsure = ([pair for pair in links if not parted & set(pair)] for links in (respelt, near, unsure))
    if options.site_merging == "off":
        respelt, near, unsure = [], [], [*respelt, *near]
    chosen = [pair for group in options.merge_sites for pair in pairwise(members(group))]
    merged: dict[str, tuple[str, ...]] = {}
    for group in (groups := _grouped([*respelt, *near, *chosen])):
        merged[_name_for(group, {*sites.names, *merged})] = tuple(group)
    names = {name: whole for whole, group in merged.items() for name in group}
    if merged:
        _keep_chargers_apart(rows, sites, groups)
        rows["site"] = _renamed(rows["site"], names)
    if options.site_merging != "off":
        _respell_outlets(rows)

    why = {"differ only in leading zeros or capitals": respelt, "are units next to each other": near}
    why["were merged by you"] = chosen
    said: list[str] = [
        Remark(
            f"These {len(set().union(*links)):,} names {reason}, and are read as one site: {_listed(_grouped(links))}.",
            "--part-site NAME",
        )
        for reason, links in why.items()
        if _grouped(links)
    ]
    if doubted := _grouped(pair for pair in unsure if names.get(pair[0], pair[0]) != names.get(pair[1], pair[1])):
        text = (
            f"These may be one site, by their names or positions: {_listed(doubted)}. They are kept apart, so each "
            "may look fuller than it is. If drivers choose between them, merge them."
        )
        said.append(question := OfSites(text, "--merge-sites NAME NAME"))
        question.sites = frozenset(names.get(name, name) for group in doubted for name in group)
    return merged, [*said, *_asked_for(options, known)]
