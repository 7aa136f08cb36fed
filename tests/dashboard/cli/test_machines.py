"""Other people's machines: legacy code pages, closed pipes, and folders that cannot be written to."""

import os
import stat
import subprocess
import sys

import pytest

from dashboard.report.ocpi import Issuer
from pricing_core import InputError
from pricing_core.writing import write_atomically
from tests.conftest import ROOT


def python(*arguments, environment=(), **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, env=os.environ | dict(environment), **options)


@pytest.mark.slow
def test_a_legacy_code_page_keeps_the_meaning_of_every_sign():
    flags = ["simulate", "published", "--days", "5", "--slot-minutes", "720", "--policies", "flat,own-flat"]
    done = python("-m", "dashboard", *flags, "--flat-price", "0.01", environment={"PYTHONIOENCODING": "cp1252"})
    text = done.stdout.decode("cp1252")
    assert (done.returncode, "?" in text, "error eps2/lambda," in text, " -9" in text) == (0, False, True, True)


@pytest.mark.parametrize("words", ["--help", "inspect sample", "inspect sample --json"])
@pytest.mark.slow
def test_a_closed_pipe_gives_no_traceback(words):
    reading, writing = os.pipe()
    os.close(reading)
    done = python("-m", "dashboard", *words.split(), stdout=writing)
    os.close(writing)
    assert done.stderr == b""


def test_help_and_version_load_no_heavy_library():
    loaded = python("-X", "importtime", "-m", "dashboard", "--help").stderr.decode()
    assert "argparse" in loaded
    assert [name for name in ("numpy", "pandas", "streamlit") if name in loaded] == []


@pytest.mark.slow
def test_kernels_run_where_no_cache_can_be_written():
    script = """
import os, tempfile
def refuse(*_, **__): raise PermissionError
os.makedirs = tempfile.TemporaryFile = refuse
from pricing_core import Filters, fit_demand, read_sessions, sample_path, station
print(fit_demand(read_sessions(sample_path()).select(Filters(site="Village"))).chargers_today)
print({type(each._cache).__name__ for each in vars(station).values() if hasattr(each, "_cache")})
"""
    assert python("-c", script).stdout.split() == [b"2", b"{'NullCache'}"]


def test_a_written_file_gets_the_usual_rights_and_a_failure_leaves_nothing(tmp_path):
    (usual := tmp_path / "usual").write_bytes(b"")
    write_atomically(written := tmp_path / "written", b"new")
    assert stat.S_IMODE(written.stat().st_mode) == stat.S_IMODE(usual.stat().st_mode)
    (folder := tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="Cannot write"):
        write_atomically(folder, b"new")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["folder", "usual", "written"]


@pytest.mark.parametrize(("typed", "meant"), [("UK", "GB"), ("deu", "DE"), ("Norway", "NO")])
def test_a_wrong_country_code_is_met_with_the_right_one(typed, meant):
    with pytest.raises(InputError, match=f"ISO 3166.* mean {meant}"):
        Issuer(country_code=typed)


@pytest.mark.parametrize(("typed", "meant"), [("UKP", "GBP"), ("NOR", "NOK"), ("ERU", "EUR")])
def test_a_wrong_currency_code_is_met_with_the_right_one(cli, tmp_path, typed, meant):
    flags = ["--site", "Village", "--currency", typed, "--out", tmp_path / "tariff.json"]
    assert meant in cli("tariff", "sample", *flags, fails=True)
