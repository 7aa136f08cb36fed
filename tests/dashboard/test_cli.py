import json

import pandas as pd
import pytest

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
    ],
)
def test_bad_input_names_the_cause(cli, command, cause):
    assert cause in cli(*command.split(), fails=True)


def test_the_ocpi_tariff_charges_the_tables_price_at_every_hour(cli, tmp_path):
    flags = [
        "sample",
        "--days",
        "10",
        "--kind",
        "time-of-day",
        "--tariff",
        "minute",
        "--vat",
        "20",
        "--effort",
        "quick",
    ]
    for name in ("tariff.json", "tariff.csv"):
        cli("tariff", *flags, "--out", tmp_path / name)
    tariff, table = json.loads((tmp_path / "tariff.json").read_bytes()), pd.read_csv(tmp_path / "tariff.csv")
    assert set(tariff) == {"country_code", "party_id", "id", "currency", "elements", "last_updated"}
    assert tariff["last_updated"].endswith("Z")
    assert "restrictions" not in tariff["elements"][-1]
    assert len(table) > 1
    for now in (f"{hour:02}:30" for hour in range(24)):
        (rate,) = (rate for a, b, rate in table.to_numpy() if (a <= now < b if a < b else now >= a or now < b))
        element = next(
            e for e in tariff["elements"] if not (r := e.get("restrictions")) or r["start_time"] <= now < r["end_time"]
        )
        prices = {part["type"]: part["price"] for part in element["price_components"]}
        assert prices == pytest.approx({"TIME": 60 * rate / 1.2, "PARKING_TIME": 60 * rate / 1.2}, abs=0.005)
