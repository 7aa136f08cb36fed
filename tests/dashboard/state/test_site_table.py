import pytest

from dashboard.state.site_table import DEFAULTS, cells, enter_cell, table_rows
from dashboard.state.workspace import Workspace
from pricing_core import InputError


@pytest.fixture
def work():
    return Workspace.with_sample()


def test_a_cell_takes_a_decimal_comma_and_changes_only_its_own_site(work):
    rows = _, hub, retail, _ = table_rows(work)
    before = {row: cells(work, row) for row in rows}
    enter_cell(work, retail, "going_rate", "0,79")
    before[retail]["going_rate"] = "0.79"
    assert {row: cells(work, row) for row in rows} == before and work.project.name == hub.name
    work.pick_site(retail.name)
    assert work.project.settings.going_rate == 0.79 and table_rows(work) == rows


def test_the_default_holds_where_a_cell_is_emptied(work):
    defaults, hub, *_ = table_rows(work)
    enter_cell(work, hub, "energy_cost", "0,41")
    enter_cell(work, defaults, "energy_cost", "0.27")
    assert defaults.name == DEFAULTS and work.project.settings.energy_cost == (0.41,)
    enter_cell(work, hub, "energy_cost", None)
    assert cells(work, hub)["energy_cost"] is None and work.project.settings.energy_cost == (0.27,)


@pytest.mark.parametrize(
    ("row", "name", "text", "why"),
    [
        (0, "price", "0.5", "no default"),
        (2, "price", "cheap", "not a number"),
        (2, "vat", "120", "100"),
        (2, "energy_cost", "0.2 0.3", "24"),
        (2, "going_rate", "1,200", "two ways"),
    ],
)
def test_a_refused_cell_changes_nothing(work, row, name, text, why):
    before = work.project
    with pytest.raises(InputError, match=why):
        enter_cell(work, table_rows(work)[row], name, text)
    assert work.project == before
