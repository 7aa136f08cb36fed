"""No command replaces an input, an export or another project unless it is told to."""

import json
import os
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from pricing_core import load_project, sample_path

QUICK = "--days 5 --effort quick --policies flat"
VILLAGE = f"export.csv --site Village {QUICK}"
# Each ends with the file that it writes.
WRITERS = [
    "inspect export.csv --left-out out.csv",
    f"fit {VILLAGE} --energy-cost 0.3 --out out.json",
    f"simulate {VILLAGE} --log out.csv",
    f"sweep {VILLAGE} --vary demand-scale=1,2 --out out.csv",
    f"sweep published {QUICK} --vary slot-minutes=720,360 --out out.csv",
    f"backtest {VILLAGE} --out out.csv",
    f"backtest {VILLAGE} --log out.csv",
    f"sites {VILLAGE} --out out.csv",
    f"sites {VILLAGE} --tariffs out.zip",
    *(
        f"report published {QUICK} --slot-minutes 720 --out out.{ending}"
        for ending in ("pptx", "pdf", "html", "xlsx", "zip")
    ),
    *(
        f"tariff {VILLAGE} --vat 19 {kind} --out out.{ending}"
        for kind in ("", "--kind live")
        for ending in ("json", "csv")
    ),
    *(f"trial {VILLAGE} --vat 19 --out out.{ending}" for ending in ("json", "csv")),
    *(f"trial export.csv {QUICK} --vat 19 --all-sites --out out.{ending}" for ending in ("zip", "csv")),
]
COSTS = "hour,cost\n" + "".join(f"{hour},0.2\n" for hour in range(24))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(sample_path(), tmp_path / "export.csv")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def refused(cli):
    """Run a command that must fail and change no file. Returns its message."""

    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    def run(command):
        before = files()
        message = cli(*command.split(), fails=True)
        assert files() == before
        return message

    return run


@pytest.mark.slow
@pytest.mark.parametrize("command", WRITERS)
def test_a_command_may_replace_its_own_earlier_output(cli, command):
    cli(*command.split())
    written = Path(command.split()[-1])
    os.utime(written, (0, 0))
    cli(*command.split())
    assert written.stat().st_mtime > 0


@pytest.mark.parametrize("command", WRITERS)
def test_every_output_is_checked_before_the_export_is_read(refused, command):
    Path("export.csv").unlink()
    start, name = command.rsplit(maxsplit=1)
    assert "must end in" in refused(f"{start} out.doc")
    assert "does not exist" in refused(f"{start} missing/{name}")
    Path(f"folder-{name}").mkdir()
    assert "is a folder" in refused(f"{start} folder-{name}")
    assert "Cannot write" in refused(f"{start} {'x' * 300}{name}")

    shutil.copy(sample_path(), name)
    assert "--overwrite" in refused(command)
    Path(name).write_text(json.dumps({"id": "my-own-tariff", "elements": []}, indent=2))
    assert "--overwrite" in refused(command)
    with zipfile.ZipFile(name, "w") as archive:
        archive.writestr("tariffs.csv", "mine")
    assert "--overwrite" in refused(command)
    shutil.copy(Path(__file__).parents[2] / "fixtures" / "project_v4.json", name)
    assert "another project" in refused(command)


def test_a_folder_that_cannot_be_written_to_is_refused(refused, monkeypatch):
    def deny(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "touch", deny)  # since no rights keep out an administrator, who may be running the tests
    assert "Permission denied" in refused("inspect nowhere.csv --left-out out.csv")


def test_an_export_taken_for_the_output_is_replaced_only_when_told(cli, refused):
    shutil.copy("export.csv", "jan.csv")
    assert "jan.csv already exists" in refused("inspect --left-out jan.csv export.csv")
    cli("inspect", "--left-out", "jan.csv", "export.csv", "--overwrite")
    assert Path("jan.csv").read_text("utf-8-sig").startswith("file,row,reason")


@pytest.mark.parametrize("name", ["input.csv", "sub/../input.csv", "soft.csv", "hard.csv"])
@pytest.mark.parametrize(
    ("command", "content"),
    [
        ("inspect input.csv --left-out", "file,row,reason\n"),
        ("trial export.csv input.csv --out", "date,weekday,price,unit,percent\n"),
        ("trial export.csv --price-history input.csv --out", "date,weekday,price,unit,percent\n"),
        ("simulate export.csv --requests input.csv --log", "day,policy,request,time_h\n"),
        ("tariff export.csv --energy-cost input.csv --out", COSTS),
    ],
    ids=["export", "calendar", "price-history", "requests", "energy-cost"],
)
def test_an_input_is_kept_under_any_name_even_if_it_looks_like_the_output(refused, command, content, name):
    Path("input.csv").write_text(content)
    Path("sub").mkdir()
    Path("soft.csv").symlink_to("input.csv")
    Path("hard.csv").hardlink_to("input.csv")
    assert "also an input" in refused(f"{command} {name}")


def test_two_outputs_may_not_be_one_file(refused):
    assert "Two outputs" in refused("backtest export.csv --out both.csv --log ./both.csv --overwrite")


def test_a_project_is_updated_in_place_also_through_a_link(cli, refused):
    cli("fit", *VILLAGE.split(), "--energy-cost", 0.3, "--out", "work.json")
    Path("link.json").symlink_to("work.json")
    shutil.copy("export.csv", "next.csv")
    cli("fit", "work.json", "next.csv", "--vat", 19, "--out", "link.json")
    project = load_project("work.json")
    assert (project.origin.name, project.settings.vat, project.settings.energy_cost[0]) == ("next.csv", 19, 0.3)
    assert "also an input" in refused("tariff work.json --out work.json")


def test_a_refit_replaces_its_project_only_if_no_work_is_lost(cli, refused):
    fit = "fit export.csv --out work.json --site"
    cli(*f"{fit} Village --energy-cost 0.3".split())
    cli(*f"{fit} Village --energy-cost 0.35".split())
    assert load_project("work.json").settings.energy_cost[0] == 0.35
    assert "energy cost" in refused(f"{fit} Village")
    assert "another site" in refused(f"{fit} Retail --energy-cost 0.35")

    replace(load_project("work.json"), notes="For the board").save("work.json")
    assert "notes" in refused(f"{fit} Village --energy-cost 0.35")
    cli(*f"{fit} Village --overwrite".split())
    assert load_project("work.json").notes == ""

    rows = Path("export.csv").read_bytes().splitlines(keepends=True)
    Path("export.csv").write_bytes(b"".join(rows[:-100]))
    assert "another site or export" in refused(f"{fit} Village")
