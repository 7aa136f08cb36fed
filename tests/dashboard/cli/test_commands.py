import json
import zipfile

import pandas as pd
import pytest

from tests.conftest import FIXTURES

SHORT = ["--site", "Retail", "--days", "10", "--policies", "flat,mcts"]


def test_inspect_and_fit(cli, tmp_path):
    seen = cli("inspect", "sample", "--where", "Charger ID=RP-1", "--from", "2026-04-01", "--until", "2026-04-30")
    assert seen["rows"] == seen["sessions"] + sum(seen["dropped"].values())
    assert (list(seen["sites"]), seen["first_start"][:10], seen["last_start"][:10]) == (
        ["Retail Park (synthetic)"],
        "2026-04-01",
        "2026-04-30",
    )
    fit = cli("fit", "sample", *SHORT, "--out", tmp_path / "work.json")
    assert (len(fit["start_share_by_hour"]), len(fit["duration_quantiles_min"])) == (24, 99)
    assert fit["requests_per_day"] > fit["sessions_per_day"] / 0.64
    saved, direct = cli("simulate", tmp_path / "work.json"), cli("simulate", "sample", *SHORT)
    assert saved["policies"]["mcts"]["revenue"] == direct["policies"]["mcts"]["revenue"]


def test_a_log_adds_up_and_can_be_replayed(cli, tmp_path):
    drawn = cli("simulate", "sample", *SHORT, "--log", tmp_path / "log.csv")
    log = pd.read_csv(tmp_path / "log.csv").query("policy == 'mcts'")
    assert log.query("sold == 1")["offered"].sum() / 10 == pytest.approx(drawn["policies"]["mcts"]["revenue"])
    log[["day", "time_h", "first_slot", "slots", "budget"]].to_csv(tmp_path / "requests.csv", index=False)
    given = cli("simulate", "sample", *SHORT, "--requests", tmp_path / "requests.csv")
    assert given["policies"]["mcts"]["revenue"] == drawn["policies"]["mcts"]["revenue"]


def test_a_sweep_names_its_points(cli):
    points = cli("sweep", "published", "--days", "10", "--policies", "flat", "--vary", "slot-minutes=720,360")["points"]
    assert [(point["settings"], point["slots"], point["timesteps"]) for point in points] == [
        ({"slot-minutes": 720}, 2, 48),
        ({"slot-minutes": 360}, 4, 96),
    ]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("inspect nowhere.csv", "Cannot read"),
        ("inspect sample --site Moon", "Motorway Hub"),
        ("inspect sample --from 2031-01-01", "no session"),
        ("simulate published --chargers 0", "chargers must be"),
        ("simulate published --policies best", "no policy"),
        ("simulate published --policies exact", "would fit"),
        ("sweep published --vary colour=1", "no setting"),
        ("report published --out notes.doc", "must end in"),
        ("backtest published", "needs the sessions"),
        ("inspect sample --where charger=9", "Check the value (--where)."),
    ],
)
def test_bad_input_names_the_cause(cli, command, cause):
    assert cause in cli(*command.split(), fails=True)


def ocpi_price(tariff, weekday, hour):
    """As OCPI says: the first element whose restrictions all hold. Prices are without VAT."""
    for element in tariff["elements"]:
        rule = element.get("restrictions", {})
        on_the_day = weekday in rule.get("day_of_week", [weekday])
        if on_the_day and rule.get("start_time", "00:00") <= f"{hour:02}:30" < rule.get("end_time", "24:00"):
            return {part["type"]: part["price"] for part in element["price_components"]}
    return None


@pytest.mark.slow
def test_the_exported_tariffs_charge_the_advised_prices_at_every_hour(cli, tmp_path):
    cli(
        "fit",
        "sample",
        "--days",
        "10",
        "--effort",
        "quick",
        "--vat",
        "20",
        "--energy-cost",
        "0.27",
        "--going-rate",
        "1.2",  # which supports every band and live price
        "--out",
        project := tmp_path / "hub.json",
    )
    run = cli("simulate", project, "--policies", "mcts")
    fixed, live = (
        cli("tariff", project, *kind, "--out", tmp_path / "t.json")["tariff"] for kind in ([], ["--kind", "live"])
    )
    assert json.loads((tmp_path / "t.json").read_bytes()) == live
    assert run["advice"]["option"] == "time-of-day"
    assert set(fixed) == {"country_code", "party_id", "id", "currency", "elements", "last_updated"}
    assert "restrictions" not in fixed["elements"][-1]
    for weekday, days in (("TUESDAY", "weekday"), ("SUNDAY", "weekend")):
        advised = [row[0] / 1.2 for row in run["options"]["time-of-day"]["prices"][days]]
        assert [ocpi_price(fixed, weekday, hour)["ENERGY"] for hour in range(24)] == pytest.approx(advised, abs=1e-4)
    by_id = {tariff["id"]: ocpi_price(tariff, "MONDAY", 0)["ENERGY"] for tariff in live["tariffs"]}
    assert (len(by_id) <= 5, len(live["in_force"])) == (True, 2 * 24 * 7)
    for row in live["in_force"]:
        shown = run["options"]["live"]["prices"][row["days"][:-1]][row["hour"]][row["chargers_free"]]
        assert by_id[row["tariff_id"]] == pytest.approx(shown / 1.2, abs=1e-4)
    best_fixed = cli("tariff", project, "--margin-percent", "0.2", "--out", tmp_path / "t.json")
    assert (best_fixed["tariff"]["elements"], "The advice is live" in best_fixed["answer"]) == (fixed["elements"], True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags", [["--site", "Retail", "--energy-cost", "0.42"], ["--site", "Village", "--margin-percent", "100"]]
)
def test_the_headline_and_the_export_name_one_price(cli, tmp_path, flags):
    headline = cli("simulate", "sample", *flags, "--days", "10")["advice"]["headline"]
    cli("tariff", "sample", *flags, "--days", "10", "--out", tmp_path / "tariff.csv")
    (price,) = pd.read_csv(tmp_path / "tariff.csv")["Price (EUR/kWh)"]
    assert f" {price:.2f} EUR per kWh" in headline


def test_prices_by_the_minute_are_exported_by_the_hour(cli, tmp_path):
    flags = [FIXTURES / "project_v1.json", "--kind", "time-of-day"]
    flags += ["--tariff", "minute", "--vat", "20", "--demand-scale", "3", "--price-sensitivity", "25"]
    tariff = cli("tariff", *flags, "--out", tmp_path / "tariff.csv")["tariff"]
    table = pd.read_csv(tmp_path / "tariff.csv")[["Starts", "Ends", "Price (EUR/minute)"]]
    assert len(table) > 1
    for hour in range(24):
        now = f"{hour:02}:30"
        (rate,) = (rate for a, b, rate in table.to_numpy() if (a <= now < b if a < b else now >= a or now < b))
        hourly = 60 * rate / 1.2
        assert ocpi_price(tariff, "MONDAY", hour) == pytest.approx({"TIME": hourly, "PARKING_TIME": hourly}, abs=0.005)


def test_a_net_file_exports_its_own_price_with_the_rate_beside_it(cli, tmp_path):
    flags = ["--site", "Village", "--amounts", "net", "--vat", "19", "--out", tmp_path / "tariff.json"]
    (element,) = cli("tariff", "sample", *flags)["tariff"]["elements"]
    assert element["price_components"] == [{"type": "ENERGY", "price": 0.45, "vat": 19.0, "step_size": 1}]


def test_one_download_holds_every_sites_tariff(cli, tmp_path):
    found = cli("sites", "sample", "--days", "10", "--effort", "quick", "--tariffs", tmp_path / "all.zip")
    archive = zipfile.ZipFile(tmp_path / "all.zip")
    table = pd.read_csv(archive.open("tariffs.csv"))
    assert [site["advice"] for site in found["sites"]] == ["time-of-day", "today", "today"]
    assert found["totals"][0]["yearly_gain"] == found["sites"][0]["yearly_gain"]
    assert [site["action"] for site in found["sites"]][:2] == ["trial", "trial"]
    assert table["Price (EUR/kWh)"].tolist() == [0.59, 0.49, 0.45]
    assert len({json.loads(archive.read(name))["id"] for name in archive.namelist() if name.endswith("json")}) == 3
