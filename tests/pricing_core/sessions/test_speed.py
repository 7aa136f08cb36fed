"""Rapid and slow chargers are told apart, and fitted apart."""

import json

import pandas as pd
import pytest

from pricing_core import Filters, InputError, Project, read_sessions
from pricing_core.project import project_from_bytes
from pricing_core.sessions import Upload
from pricing_core.studies import TaskRunner, rank_sites
from tests.sites import Site


def log_of(*tables):
    return read_sessions(Upload("site.csv", pd.concat(tables).to_csv(index=False).encode()))


@pytest.fixture(scope="module")
def rapid():
    return Site(60, 3).run(21).sessions.assign(Site="Mill Lane")


@pytest.fixture(scope="module")
def slow():
    table = Site(12, 2, stay_min=150).run(21, seed=1).sessions.assign(Site="Mill Lane")
    return table.assign(**{"Energy (kWh)": table["Energy (kWh)"] / 4, "Charger": "A" + table["Charger"]})


def test_by_type_by_power_and_by_socket(rapid, slow):
    expected = {"rapid": len(rapid), "slow": len(slow)}
    typed = rapid.assign(**{"Charger type": "DC 50 kW"}), slow.assign(**{"Charger type": "Semi-rapid 22 kW"})
    assert log_of(*(table.drop(columns=["Energy (kWh)", "Amount (EUR)"]) for table in typed)).speeds() == expected
    assert log_of(rapid, slow).speeds() == expected
    one_unit = typed[0].assign(Connector=1), slow.assign(Connector=2, Charger=slow["Charger"].str[1:])
    assert log_of(*(table.assign(**{"Charger type": "Triple rapid"}) for table in one_unit)).speeds() == expected


@pytest.mark.slow
def test_like_chargers_near_the_limit_stay_together():
    for stay_min in range(200, 290, 15):
        assert len(log_of(Site(20, 6, stay_min=stay_min).run(28).sessions).speeds()) == 1


def test_a_project_takes_the_rapid_chargers_unless_it_was_saved_with_all(rapid, slow):
    log = log_of(rapid, slow)
    project = Project(demand=None).fitted_to(log)
    assert (project.demand.chargers_today, project.origin.kept) == (3, len(rapid))
    assert any(f"the rapid ones: {len(rapid):,} of {len(log.sessions):,}" in text for text in project.warnings)
    earlier = json.loads(project.to_bytes()) | {"format_version": 2, "filters": {}}
    assert project_from_bytes(json.dumps(earlier).encode()).fitted_to(log).demand.chargers_today == 5
    with pytest.raises(InputError, match="rapid, slow, all"):
        Filters(speed="fast")


@pytest.mark.slow
def test_the_network_lists_each_group(rapid, slow):
    table = rank_sites(TaskRunner(), Project(demand=None), log_of(rapid, slow)).table.set_index("site")
    assert table["chargers"].to_dict() == {"Mill Lane": 3, "Mill Lane (slow)": 2}
