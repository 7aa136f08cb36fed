"""With no price known, nothing that a command prints or writes may depend on the price that stands in for it."""

import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from tests.networks import AMOUNT, export, rows_of, saved
from tests.sites import Site

SITE = Site(70, 3)
QUICK = ["--days", 4, "--policies", "current,flat,oracle"]
# Prices are rounded to significant digits, and only a power of ten leaves that rounding as it is.
STAND_INS = (0.5, 5.0)
NUMBER = r"-?\d+\.?\d*(?:e[-+]?\d+)?"
CHANGE_FROM_RUN_TO_RUN = r'"seconds": [^,}]+|(?:view|param)_[0-9a-f_]+|"saved[^,]*'


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    blank = rows_of("Blank", SITE, 42).drop(columns=AMOUNT)
    free = rows_of("Free", SITE, 42, seed=1).assign(**{AMOUNT: 0.0})
    tiny = rows_of("Tiny", Site(0.4, 1), 42, seed=3).drop(columns=AMOUNT)
    parts = {
        "blank": [blank],
        "free": [free],
        "no prices": [blank, blank.assign(Site="Twin", Charger="T" + blank["Charger"])[::2], tiny],
        "some prices": [blank, free, tiny, rows_of("Paid", SITE, 42, seed=2)],
    }
    return {name: saved(folder, export(*each, name=f"{name}.csv")) for name, each in parts.items()}


def with_its_data_in_place(found):
    """A chart's tables are named, and so ordered, by a hash of their last bits."""
    chart = json.loads(found[0])
    tables = chart.pop("datasets", {})
    return re.sub("data-[0-9a-f]{32}", lambda name: json.dumps(tables[name[0]]), json.dumps(chart))


def texts_in(path):
    if path.suffix == ".xlsx":
        return "".join(sheet.to_csv() for sheet in pd.read_excel(path, sheet_name=None, engine="calamine").values())
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            return "".join(archive.read(name).decode() for name in archive.namelist())
    chart = r'(?<=<script type="application/json">).*?(?=</script>)'
    return re.sub(chart, with_its_data_in_place, path.read_text(encoding="utf-8"))


def assert_alike(one, other):
    """The same words, and the same numbers but for the last bits of their arithmetic."""
    one, other = (re.sub(CHANGE_FROM_RUN_TO_RUN, "", text) for text in (one, other))
    assert re.split(NUMBER, one) == re.split(NUMBER, other)
    for found, expected in zip(re.finditer(NUMBER, one), re.findall(NUMBER, other), strict=True):
        assert np.isclose(float(found[0]), float(expected), rtol=1e-6, atol=1e-6), one[: found.end()][-200:]


def slow(*arguments):
    return pytest.param(*arguments, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("source", "command"),
    [
        ("blank", "simulate --log log.csv"),
        ("blank", "trial --out plan.csv"),
        ("blank", "fit --out project.json"),
        ("free", "trial --out plan.csv"),
        ("free", "review"),
        slow("free", "simulate --ceiling --energy-cost 0.2 --fixed-cost 900"),
        slow("blank", "simulate --objective utilization"),
        slow("blank", "simulate --contract-share 0.3 --energy-cost 0.2"),
        slow("blank", "sweep --vary chargers=2,3 --out table.csv"),
        slow("blank", "backtest --out table.csv --log log.csv"),
        slow("blank", "report --out report.html --what-if stress --what-if break-even"),
        slow("free", "report --out report.xlsx"),
        slow("no prices", "sites --out table.csv"),
        slow("some prices", "sites --out table.csv"),
        slow("no prices", "trial --all-sites --out plan.zip"),
        slow("some prices", "trial --all-sites --out plan.csv"),
    ],
)
def test_another_stand_in_changes_nothing(cli, exports, tmp_path, monkeypatch, source, command):
    name, *flags = command.split()
    quick = [] if name == "review" else QUICK
    outputs = []
    for stand_in in STAND_INS:
        monkeypatch.setattr("pricing_core.site.model._ASSUMED_PRICE_PER_KWH", stand_in)
        folder = tmp_path / str(stand_in)
        folder.mkdir()
        monkeypatch.chdir(folder)
        printed = json.dumps(cli(name, exports[source], *flags, *quick))
        outputs.append([printed, *map(texts_in, sorted(folder.iterdir()))])
    for one, other in zip(*outputs, strict=True):
        assert_alike(one, other)


def test_the_index_has_today_at_100_and_agrees_with_the_amounts_at_a_typed_price(cli, exports, tmp_path):
    found = cli("simulate", exports["blank"], "--log", tmp_path / "log.csv", *QUICK)
    typed = cli("simulate", exports["blank"], "--price", 0.5, *QUICK)
    assert (found["indexed"], typed["indexed"]) == (True, False)
    today, flat = found["options"]["today"], found["options"]["flat"]
    assert (today["revenue"], today["mean_price"], today["prices"]["weekday"][0][0]) == pytest.approx((100, 100, 100))
    assert flat["yearly_gain"] == pytest.approx(flat["over_today"])
    in_money = typed["policies"]["oracle"]["revenue"] / typed["options"]["today"]["revenue"]
    assert found["policies"]["oracle"]["revenue"] == pytest.approx(100 * in_money)
    assert found["price_sensitivity"] == typed["price_sensitivity"]

    log = pd.read_csv(tmp_path / "log.csv")
    assert log.query("policy == 'current'")["offered"].dropna().to_numpy() == pytest.approx(100)
    assert "today's price" in cli("simulate", exports["blank"], "--requests", tmp_path / "log.csv", fails=True)


def test_a_trial_is_in_percent_and_its_json_is_an_index(cli, exports, tmp_path):
    found = cli("trial", exports["blank"], "--out", tmp_path / "plan.csv")
    calendar = pd.read_csv(tmp_path / "plan.csv")
    assert list(calendar) == ["date", "weekday", "percent"] and set(calendar["percent"]) == {-15, 15}
    assert [day["price"] for day in found["schedule"]] == (100 + calendar["percent"]).tolist()
    assert found["indexed"] and found["cost"] is None
