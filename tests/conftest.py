import json
import os
from dataclasses import replace
from pathlib import Path

import pytest

from dashboard.cli import main
from dashboard.state.jobs import cancel_all
from pricing_core import Filters, fit_demand, read_sessions, sample_path

ROOT = Path(__file__).resolve().parents[1]
FIXTURES, SHARED = ROOT / "tests" / "fixtures", ROOT.parent / "shared"
REAL_FILES = SHARED / "real-files"


def pytest_configure():
    """As the command does. The workers inherit it, and would otherwise spin on each other's cores."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def skip_unless(condition, reason):
    """Skip for want of something outside the repository. Under CI nothing may be missing."""
    if not condition:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def real_files():
    skip_unless(REAL_FILES.is_dir(), "the public exports are not in ../shared/real-files")
    return REAL_FILES


@pytest.fixture(scope="session")
def known_sites():
    skip_unless((SHARED / "known-sites").is_dir(), "the sites of known truth are not in ../shared/known-sites")
    return SHARED / "known-sites"


@pytest.fixture(autouse=True)
def _no_job_outlives_its_test():
    yield
    cancel_all()


@pytest.fixture(autouse=True)
def _own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CHARGEYIELD_DATA_DIR", str(tmp_path / "data"))


@pytest.fixture(autouse=True)
def _a_quick_ceiling(monkeypatch):
    """With less work it is looser, and as valid."""
    for name in ("bound._SITE_SECONDS", "bound._PUBLISHED_SECONDS", "result._PLAYING_SECONDS"):
        monkeypatch.setattr(f"pricing_core.ceiling.{name}", 0.25)


@pytest.fixture(scope="session")
def sample():
    return read_sessions(sample_path())


@pytest.fixture(scope="session")
def hub(sample):
    return fit_demand(sample.select(Filters(site="Motorway")))


@pytest.fixture(scope="session")
def retail(sample):
    return fit_demand(sample.select(Filters(site="Retail")))


@pytest.fixture(scope="session")
def village(sample):
    return fit_demand(sample.select(Filters(site="Village")))


@pytest.fixture
def cli(capsys):
    """Run a command. Returns its JSON, or its message when it is expected to fail."""

    def run(*arguments, fails=False):
        status = main([*map(str, arguments), "--json"])
        out, err = capsys.readouterr()
        assert status == (2 if fails else 0), err
        return err if fails else json.loads(out)

    return run


@pytest.fixture(scope="session")
def lone_village(village):
    """With no other site to share a trial with."""
    return replace(village, prices=replace(village.prices, network=None))
