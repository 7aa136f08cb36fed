"""The site, the charger and the connector. A charger holds one car at a time, and belongs to one site."""

from __future__ import annotations

import re
from itertools import product

import numpy as np

from pricing_core.sessions.formats.table import PART
from pricing_core.sessions.roles.labels import KINDS, innermost, is_label, label_merit, type_merit, unnamed_labels
from pricing_core.sessions.roles.occupancy import Occupancy
from pricing_core.sessions.roles.sample import Sample
from pricing_core.sessions.vocabulary import meanings, words

_MOST_CARS = 3  # on one unit with several outlets
_ID_ENDING = re.compile(r"(id|nr|nummer|code|kod|tunnus)$")  # as in Standortnummer


class _Places:
    """A column's name is empty where a role has none."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.roles, self.cars = sample, sample.roles, Occupancy(sample)

    def column(self, role: str) -> str:
        return self.roles.get(role, "")

    def candidates(self, role: str) -> dict[str, float]:
        if role in self.roles:
            return {self.roles[role]: 0}
        best = self.sample.ranked(KINDS, lambda _, name: label_merit(self.sample, role, name))[:4]
        return {name: label_merit(self.sample, role, name) for name in best} | {"": 0}

    def roams(self, charger: str, site: str) -> bool:
        """The same charger shows up at several sites. Sites that each have a charger 1 would clash instead."""
        return self.cars.strays(charger, site) > 0.1 and self.cars.holds_one_car(charger, evidence=5)

    def charger_fit(self, charger: str, site: str) -> float:
        cars, connector = self.cars, self.column("connector")
        if cars.holds_one_car(charger, site) and self.sample.distinct(charger) > 1:
            return 1.5
        at_once = cars.cars_at_once(charger, site)
        if self.sample.distinct(charger) == 1 and (at_once > 2 or (site and self.sample.distinct(site) > 1)):
            return -9  # one value for everything, such as a make or a rating
        as_by_chance = cars.clashes(charger, site) > 0.8 * cars.clashes_by_chance(charger, site)
        if at_once > _MOST_CARS or (at_once > 2 and as_by_chance):
            return -2.5
        return 1 if at_once == 1 or (connector and cars.holds_one_car(connector, charger, site)) else 0

    def station_is_site(self, station: str, charger: str) -> bool:
        """When it has chargers of its own, or holds more cars than one unit would."""
        texts = self.sample.texts(station)
        worded = self.sample.kind(station) == "text" and "id" not in innermost(station)
        if charger:
            return worded or self.cars.strays(station, charger) > 0.1
        at_once = self.cars.cars_at_once(station)
        return at_once > 2 or (at_once == 2 and worded and not texts.str.contains("[0-9]").any())

    def pick_pair(self) -> None:
        sites, chargers = self.candidates("site"), self.candidates("charger")

        def merit(pair: tuple[str, str]) -> float:
            site, charger = pair
            score = sites[site] + chargers[charger] + (self.charger_fit(charger, site) if charger else 0)
            if site and "site" not in self.roles and not innermost(site) & {"site", "address"}:
                score += (0 if charger else 2.5) if self.station_is_site(site, charger) else -9
            return score - (0.9 * sites[site] if site and charger and self.roams(charger, site) else 0)

        pairs = [(site, charger) for site, charger in product(sites, chargers) if site != charger or not site]
        if pairs:  # there is none if the operator gave one column both roles
            site, charger = max(pairs, key=merit)
            self.roles |= {role: name for role, name in (("site", site), ("charger", charger)) if name}

    def find_charger_by_values(self, given: set[str]) -> None:
        """Of the labels that never hold two cars at once, chargers are the fewest: drivers are many more."""
        sample, site, connector = self.sample, self.column("site"), self.column("connector")

        def fits(name: str) -> bool:
            evidence = 1.5 if "id" in innermost(name) else 4
            alone = any(self.cars.holds_one_car(name, site, outlet, evidence=evidence) for outlet in ("", connector))
            return alone and not (site and self.roams(name, site))

        numbers_units = connector and (
            sample.distinct(connector) > 4
            or "charger" in innermost(connector)
            or (sample.distinct(connector) > 1 and sample.texts(connector).str.contains("[0-9]{3}").all())
        )
        if numbers_units and "connector" not in given and self.cars.holds_one_car(connector, site):
            self.roles["charger"] = self.roles.pop("connector")
        elif fitting := list(filter(fits, unnamed_labels(sample))):
            sample.take_by_values("charger", min(fitting, key=sample.distinct))

    def check(self, given: set[str]) -> None:
        site, charger, connector = map(self.column, ("site", "charger", "connector"))
        if charger and "charger" not in given and (cars := self.cars.cars_at_once(charger, site, connector)) > 2:
            self.sample.doubt("charger", f"A charger in the column {charger!r} holds up to {cars} cars at once.")
        if site and charger and "site" not in given and self.roams(charger, site):
            self.sample.doubt("site", f"The same chargers appear at several sites of the column {site!r}.")

    def ask_for_site(self) -> None:
        """Sites read as one would make one large site that does not exist."""
        sample, cars, charger = self.sample, self.cars, self.column("charger")
        foreign = sum(not meanings(name) for name in sample.cells) >= 0.4 * sample.cells.shape[1]
        said = {name: innermost(name) for name in sample.free()}
        regions = [name for name in said if said[name] & {"region", "coordinate"} and "person" not in said[name]]

        def groups_chargers(name: str) -> bool:
            if not charger:
                named = name in regions or "site" in said[name]
                return named or (foreign and sample.kind(name) == "text" and not cars.holds_one_car(name, evidence=3))
            numbered_by_site = cars.holds_one_car(charger, name, evidence=4) and not cars.holds_one_car(charger)
            worded = sample.kind(name) == "text" and sample.distinct(name) <= len(sample.cells) / 8
            nested = cars.strays(charger, name) < 0.02 and (cars.strays(name, charger) > 0.1 or name in regions)
            return nested or (numbered_by_site and worded)

        def merit(name: str) -> tuple[bool, bool, int]:
            return name not in regions, sample.kind(name) == "text", sample.distinct(name)

        ruled_out = [
            name
            for name in said
            if "site" in said[name] and not said[name] & {"type", "status", "zone"} and is_label(sample, name)
        ]
        names = [
            name for name in dict.fromkeys([*unnamed_labels(sample), *ruled_out, *regions]) if sample.distinct(name) > 1
        ]
        names = sorted(filter(groups_chargers, names), key=merit, reverse=True)
        if PART in sample.cells and np.mean(np.diff(sample.codes(PART)) != 0) > 0.1:  # sheets for the same days
            names.append(PART)
        if names:
            sample.ask("site", names)


def site_id_column(sample: Sample) -> str:
    """The column of the site's id, where another gives its name. A station's id serves if stations are the sites."""
    site, charger = (sample.roles.get(role, "") for role in ("site", "charger"))
    if not site or "id" in innermost(site):
        return ""

    def merit(_: frozenset[str], name: str) -> float:
        said = innermost(name)
        numbered = "id" in said or _ID_ENDING.search("".join(words(name)))
        of_the_site = "site" in said or "station" in said & innermost(site)
        if not numbered or not of_the_site or said & {"charger", "connector"}:
            return 0
        return label_merit(sample, "site", name)

    names = sample.ranked(KINDS, merit)
    return next((name for name in names if not (charger and _Places(sample).roams(charger, name))), "")


def pick_places(sample: Sample) -> None:
    places, given = _Places(sample), set(sample.roles)
    sample.pick("connector", KINDS, lambda _, name: label_merit(sample, "connector", name))
    places.pick_pair()
    charger, site = places.column("charger"), places.column("site")
    if "charger" not in given and (not charger or places.charger_fit(charger, site) < 0):
        places.find_charger_by_values(given)
    places.check(given)
    if "site" not in sample.roles:
        places.ask_for_site()
    sample.pick("charger_type", KINDS, lambda _, name: type_merit(sample, name))
