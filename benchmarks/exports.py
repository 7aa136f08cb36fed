"""Which tariffs the export check lets through, on real stays. `python -m benchmarks.exports FOLDER [CASES [SEED]]`

FOLDER holds the public exports. The cases are those of `benchmarks.tariffs`. A tariff that passes is billed by the
tests' own OCPI biller, which shares no code with the product, and is wrong if it misses over 2% of the last 200 bills.
"""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.tariffs import FILES, OTHER_FORMS, billed, bills_of_another_form, some_stays, some_tariff
from dashboard.report.checked import Export
from dashboard.report.ocpi import Issuer
from pricing_core import Filters, SessionLog, Settings, fit_demand, read_sessions
from pricing_core.site import Site, Terms
from tests import ocpi

_BILLS = 200
_MOST_MISSED = 0.02


def _case(log: SessionLog, seed: int) -> tuple[str, SessionLog]:
    """Every fourth has a tariff of a form that the product does not know."""
    rng = np.random.default_rng(seed)
    rows, _ = some_stays(log, rng)
    rows = rows[rows["energy_kwh"] > 0]
    true = some_tariff(rng, rows["duration_min"].to_numpy())
    case = billed(replace(log, sessions=rows), true)
    if seed % 4 == 3:
        cost = bills_of_another_form(OTHER_FORMS[seed % len(OTHER_FORMS)], rows, rng).round(2)
        return "another form", replace(case, sessions=case.sessions.assign(cost=cost))
    if true.overstay and (true.overstay_every_min or true.per_session):
        return "a lump sum that OCPI cannot state", case
    if true.minimum and true.overstay_after_min:
        return "a minimum beside an overstay fee", case
    return "one that OCPI can state", case


def outcome(log: SessionLog, seed: int) -> dict[str, object]:
    kind, case = _case(log, seed)
    site = Site(fit_demand(case.select(Filters())), Settings())
    terms = Terms.of(site.fitted, site.settings, priced=True)
    assert terms.today is not None
    export = Export(terms, {"today": terms.price_list(terms.today)})
    if export.gaps:
        return {"tariff": kind, "seed": seed, "outcome": "refused", "gaps": ", ".join(export.gaps)}
    sessions = case.sessions.query("energy_kwh >= 0.5 and duration_min < 1440").tail(_BILLS)
    paid = sessions["cost"].to_numpy()
    missed = np.abs(ocpi.bills(export.ocpi(Issuer())[0], sessions) - paid) > 0.02 + 0.01 * paid
    found = "written wrong" if missed.mean() > _MOST_MISSED else "written right"
    return {"tariff": kind, "seed": seed, "outcome": found, "missed": missed.mean()}


def main(folder: str, cases: int = 40, first_seed: int = 50_000) -> None:
    rows = []
    for name in FILES:
        log = read_sessions(Path(folder) / f"{name}.csv")
        rows += [{"file": name, **outcome(log, seed)} for seed in range(first_seed, first_seed + cases)]
    found = pd.DataFrame(rows)
    can_be_stated = found["tariff"] == "one that OCPI can state"
    print(found[(found["outcome"] == "written wrong") | (can_be_stated & (found["outcome"] == "refused"))].to_string())
    print(pd.crosstab(found["tariff"], found["outcome"]).to_string())


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
