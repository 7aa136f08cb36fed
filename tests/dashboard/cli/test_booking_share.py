import pandas as pd
import pytest

from dashboard.cli import main
from pricing_core import Project

QUICK = ("--days", "14", "--effort", "quick")
TERMS = ("--booking-share", "0.2", "--booking-fee", "3", "--bookable", "3", "--hold-minutes", "5")


@pytest.fixture(autouse=True)
def _fewer_weeks(monkeypatch):
    monkeypatch.setattr("pricing_core.mixed.weeks._DRIVERS_A_BATCH", 20_000)


@pytest.fixture
def project(hub, tmp_path):
    Project(demand=hub).save(tmp_path / "hub.json")
    return tmp_path / "hub.json"


def test_the_json_has_the_whole_site_and_the_same_advice(cli, project, tmp_path):
    data = cli("simulate", project, *QUICK, *TERMS, "--log", tmp_path / "log.csv")
    found, flat = data["beside_walk_ins"], data["policies"]["flat"]
    assert list(data["policies"]) == ["flat", "mcts", "oracle"]
    assert (found["booking_fee"], found["bookable"], found["hold_minutes"]) == (3, 3, 5)
    assert found["yearly_gain"] == pytest.approx(365 * found["bookings"] * (3 - found["break_even_fee"]), rel=0.002)
    assert flat["revenue"] == pytest.approx(data["options"]["today"]["revenue"] + found["yearly_gain"] / 365, rel=0.02)
    assert (flat["late_share"], flat["walk_in_left_share"]) == (found["late_share"], found["walk_in_left_share"])
    assert set(pd.read_csv(tmp_path / "log.csv").query("policy == 'flat' and booked == 1")["fee"]) == {3}

    everyone = cli("simulate", project, *QUICK, "--booking-share", "1", "--log", tmp_path / "log.csv")
    assert "beside_walk_ins" not in everyone and "time-of-day" in everyone["policies"]
    for key in ("action", "option", "followed", "yearly_gain"):
        assert data["advice"][key] == everyone["advice"][key]


def test_the_summary_leads_with_the_break_even_fee(project, capsys):
    assert main(["simulate", str(project), *QUICK, *TERMS, "--policies", "flat"]) == 0
    drivers, _, finding, *_ = capsys.readouterr().out.splitlines()
    assert "drivers a day charge" in drivers and "break even at a fee of" in finding


def test_without_a_price_no_amount_is_money(cli, project, tmp_path):
    data = cli("simulate", project, *QUICK, *TERMS, "--price", "0", "--log", tmp_path / "log.csv")
    found = data["beside_walk_ins"]
    assert data["indexed"] and found["without_bookings"]["revenue"] == pytest.approx(100)
    assert [found[key] for key in ("break_even_fee", "yearly_gain", "booking_fee", "best_flat_fee")] == [None] * 4
    assert data["policies"]["mcts"]["mean_fee"] is None and found["break_even_share_of_bill"] is not None
    assert set(pd.read_csv(tmp_path / "log.csv")["unit"]) == {"a usual bill = 100"}


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (("--booking-fee", "2"), "--booking-share"),
        (("--bookable", "2"), "--booking-share"),
        (("--booking-share", "1", "--hold-minutes", "10"), "--booking-share"),
        (("--booking-share", "0.2", "--ceiling"), "only where everyone books"),
        (("--booking-share", "0.2", "--requests", "requests.csv"), "holds no walk-ins"),
        (("--booking-share", "20"), "from 0.0 to 1.0"),
    ],
)
def test_flags_that_would_do_nothing_are_refused(cli, project, flags, named):
    assert named in cli("simulate", project, *flags, fails=True)


def test_the_published_instance_has_no_walk_ins(cli):
    assert "has no walk-ins" in cli("simulate", "published", "--booking-share", "0.2", fails=True)
