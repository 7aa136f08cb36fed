"""A tariff that is written gives the log's bills, by a biller of the tests' own. Any other is refused."""

import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from dashboard.words.tables import prices_table
from dashboard.words.verdict import verdict
from pricing_core import advise, fit_demand, read_sessions
from tests import ocpi, sites
from tests.conftest import FIXTURES, SHARED, skip_unless

QUICK = ["--days", "5"]
EXPORTS = [["tariff"], ["tariff", "--kind", "live"], ["trial"]]


@pytest.fixture
def wrong_exports():
    skip_unless((SHARED / "wrong-exports").is_dir(), "the logs are not in ../shared/wrong-exports")
    return SHARED / "wrong-exports"


@pytest.fixture
def log_billed(tmp_path):
    """Write a log whose amounts a function gives, from its table with the columns kwh, minutes and chance added."""

    def write(amounts, payment=None, days=60):
        table = sites.Site(30, 4).run(days).sessions
        stays = pd.to_datetime(table["End"]) - pd.to_datetime(table["Start"])
        known = table.assign(kwh=table["Energy (kWh)"], minutes=stays.dt.total_seconds() / 60)
        known["chance"] = np.random.default_rng(0).random(len(table))
        if payment:
            table["Payment type"] = payment(known)
        table["Amount (EUR)"] = np.round(amounts(known), 2)
        table.to_csv(tmp_path / "log.csv", index=False)
        return tmp_path / "log.csv"

    return write


@pytest.fixture
def written(cli, tmp_path):
    def write(command, log, *flags, ending=".json"):
        out = tmp_path / f"{command[0]}{ending}"
        said = cli(command[0], log, *command[1:], *flags, *QUICK, "--out", out)
        body = json.loads(out.read_text()) if ending == ".json" else pd.read_csv(out)
        return body, " ".join(said["warnings"])

    return write


@pytest.fixture
def refused(cli, tmp_path):
    def refuse(command, log, *flags, ending=".json"):
        out = tmp_path / f"refused{ending}"
        message = cli(command[0], log, *command[1:], *flags, *QUICK, "--out", out, fails=True)
        assert not out.exists()
        return message

    return refuse


def last_paid(path):
    return read_sessions(path).sessions.query("cost > 0").tail(150)


@pytest.mark.parametrize("command", [["tariff"], ["trial"]])
@pytest.mark.parametrize("name", ["by-the-minute", "by-the-session", "tiers", "some-free"])
def test_todays_prices_give_todays_bills(written, wrong_exports, command, name):
    log = wrong_exports / f"{name}.csv"
    body, said = written(command, log, "--vat", "19")
    sessions = last_paid(log)
    assert ocpi.bills(body, sessions) == pytest.approx(sessions["cost"].to_numpy(), abs=0.02)
    assert "type" not in body and "checked against" in said


def test_todays_prices_keep_their_form_while_others_are_tried_by_the_minute(written, wrong_exports):
    log = wrong_exports / "some-free.csv"
    sessions = last_paid(log)
    body, _ = written(["trial"], log, "--tariff", "minute")
    assert ocpi.bills(body, sessions) == pytest.approx(sessions["cost"].to_numpy(), abs=0.02)


@pytest.mark.parametrize("name", ["by-the-minute", "by-the-session", "tiers"])
def test_a_trial_moves_every_bill_by_its_calendars_percent(written, wrong_exports, name):
    log = wrong_exports / f"{name}.csv"
    flags = ["--start", "2027-03-01", "--weeks", "8"]
    body, _ = written(["trial"], log, *flags)
    calendar, _ = written(["trial"], log, *flags, ending=".csv")
    assert list(calendar) == ["date", "weekday", "percent"]
    sessions = last_paid(log).tail(20)
    for day in calendar.iloc[::7].itertuples():
        then = ocpi.bills(body, sessions.assign(start=pd.Timestamp(f"{day.date} 10:00")))
        assert then / sessions["cost"].to_numpy() == pytest.approx(1 + day.percent / 100, abs=0.01)


@pytest.mark.parametrize("command", EXPORTS)
@pytest.mark.parametrize("name", ["repeating-overstay", "fee-and-lump-sum"])
def test_a_lump_sum_that_ocpi_cannot_state_is_left_out_only_on_purpose(written, refused, wrong_exports, command, name):
    log = wrong_exports / f"{name}.csv"
    message = refused(command, log)
    assert "10.00 after 45 minutes" in message and "--leave-out overstay" in message
    assert "10.00 after 45 minutes" in refused(command, log, "--leave-out", "unexplained")
    body, said = written(command, log, "--leave-out", "overstay")
    assert "min_duration" not in json.dumps(body) and "without the lump sum" in said


def test_the_table_holds_the_whole_tariff(written, wrong_exports):
    table, _ = written(["tariff"], wrong_exports / "fee-and-lump-sum.csv", "--vat", "19", ending=".csv")
    assert table.iloc[:, 3:].to_dict("records") == [
        {
            "Price (EUR/kWh)": 0.6,
            "Price (EUR/session)": 1.0,
            "Overstay fee (EUR)": "10.00 after 45 minutes",
            "Applies to": "All drivers",
            "VAT": "Prices include 19% VAT",
        }
    ]
    table, _ = written(["tariff"], wrong_exports / "tiers.csv", ending=".csv")
    assert dict(zip(table["Applies to"], table["Price (EUR/kWh)"], strict=True)) == {
        "Charging at CA-1": 0.79,
        "Charging at CA-2 and CA-3": 0.59,
    }


def test_net_amounts_need_their_rate_of_vat(written, refused, wrong_exports):
    log = wrong_exports / "net-amounts.csv"
    for ending in (".json", ".csv"):
        assert "--vat" in refused(["tariff"], log, ending=ending)
    assert ocpi.bill(written(["trial"], log, "--vat", "20")[0], "2026-01-05", 30, 10) == pytest.approx(4.8)
    assert ocpi.bill(written(["trial"], log, "--vat", "0")[0], "2026-01-05", 30, 10) == pytest.approx(4.0)


@pytest.mark.parametrize("command", EXPORTS)
@pytest.mark.parametrize("amount", [0.0, np.nan])
def test_no_price_is_invented(refused, log_billed, command, amount):
    assert "--price" in refused(command, log_billed(lambda log: amount * log.kwh), "--leave-out", "unexplained")


def test_a_typed_price_is_written_as_unchecked(written, log_billed):
    body, said = written(["trial"], log_billed(lambda log: np.nan * log.kwh), "--price", "0.6", "--fees", "minimum=2")
    assert [ocpi.bill(body, "2026-01-05", 30, kwh) for kwh in (1, 10)] == pytest.approx([2, 6])
    assert "no bills to check" in said


@pytest.mark.parametrize(
    ("amounts", "cause"),
    [
        (lambda log: np.minimum(0.6 * log.kwh, 0.6 * log.kwh.quantile(0.96)), "largest|longest"),
        (lambda log: 0.6 * log.kwh + 0.02 * (log.minutes - log.minutes.quantile(0.9)).clip(0) ** 2, "longest"),
        (lambda log: 0.6 * log.kwh + np.where(log.chance < 0.1, 1 + 40 * log.chance, 0), "(9|10|11)% of the"),
        (lambda log: log.kwh * (0.4 + 0.4 * log.chance), "only|average"),
        (lambda log: 0.6 * log.kwh * (log["Charger"] != log["Charger"].iloc[0]), "not for|charger"),
    ],
)
def test_bills_that_the_tariff_does_not_give_are_named(refused, log_billed, amounts, cause):
    message = refused(["trial"], log_billed(amounts))
    assert re.search(cause, message) and "--leave-out" in message


def test_a_saved_project_is_held_to_the_same_check(cli, written, refused, log_billed, tmp_path):
    log = log_billed(lambda log: 0.6 * log.kwh + np.where(log.chance < 0.1, 1 + 40 * log.chance, 0))
    fit = cli("fit", log, "--out", project := tmp_path / "project.json")
    assert fit["unexplained_share"] == pytest.approx(0.1, abs=0.015)
    assert refused(["tariff"], project, ending=".csv") == refused(["tariff"], log, ending=".csv")
    assert "Check it against your back office" in written(["tariff"], project, "--leave-out", "unexplained")[1]


def test_an_old_project_whose_bills_did_not_fit_is_refused(refused, tmp_path):
    body = json.loads((FIXTURES / "project_v4.json").read_bytes())
    body["demand"]["prices"]["tariff"]["unexplained"] = 0.2
    (project := tmp_path / "old.json").write_text(json.dumps(body))
    assert "Load the export again" in refused(["trial"], project)


@pytest.mark.parametrize("command", EXPORTS)
def test_a_fee_for_cards_is_in_the_table_and_stops_an_ocpi_tariff(written, refused, log_billed, command):
    log = log_billed(
        lambda log: 0.6 * log.kwh + 0.5 * (log.chance < 0.6),
        lambda log: np.where(log.chance < 0.6, "Contactless", "App"),
    )
    assert "Contactless pays 0.50 a session instead" in refused(command, log)
    if command[0] == "tariff":
        table, _ = written(command, log, ending=".csv")
        assert table.groupby("Applies to")["Price (EUR/session)"].max().to_dict() == {
            "Drivers in no group below": 0,
            "Group Contactless": 0.5,
        }


def test_the_type_leaves_out_the_contracts_and_nobody_else(written, refused, log_billed):
    def log_where(others_pay_by):
        return log_billed(
            lambda log: np.where(log.chance < 0.4, 0.45, 0.6) * log.kwh,
            lambda log: np.where(log.chance < 0.4, "Roaming", others_pay_by),
        )

    assert written(["tariff"], log_where("Contactless"))[0]["type"] == "AD_HOC_PAYMENT"
    assert "--leave-out contracts" in refused(["tariff"], log_where("RFID"))
    assert "type" not in written(["tariff"], log_where("RFID"), "--leave-out", "contracts")[0]


def test_an_archive_holds_only_the_sites_that_pass(cli, wrong_exports, tmp_path):
    logs = [pd.read_csv(wrong_exports / f"{name}.csv") for name in ("by-the-session", "repeating-overstay")]
    pd.concat([logs[0], logs[1].assign(Site="Mill Lane", Charger="M" + logs[1]["Charger"])]).to_csv(
        log := tmp_path / "log.csv", index=False
    )
    for name, flags in {"sites": ["--tariffs"], "trial": ["--all-sites", "--out"]}.items():
        said = cli(name, log, *QUICK, *flags, out := tmp_path / f"{name}.zip")
        assert "No OCPI tariff is written for Mill Lane" in " ".join(said["warnings"])
        with zipfile.ZipFile(out) as archive:
            assert [each[4:] for each in archive.namelist() if each.endswith(".json")] == ["Canal-Street.json"]
            assert "Mill Lane: There is no OCPI file" in archive.read("check-first.txt").decode()


def test_hawaiis_three_bands_pass(written):
    log = SHARED / "price-changes" / "hawaii_rapid.csv"
    skip_unless(log.exists(), "the log is not in ../shared/price-changes")
    body, said = written(["trial"], log)
    hours = {"08:00": 5.4, "09:00": 4.9, "17:00": 5.7, "22:00": 5.4}
    assert {hour: round(ocpi.bill(body, f"2019-08-05 {hour}", 30, 10), 2) for hour in hours} == hours
    assert "type" not in body and "were lower" in said


def test_a_minimum_beside_an_overstay_fee_is_named_where_it_matters(written, refused, log_billed):
    log = log_billed(lambda log: np.maximum(0.2 * log.kwh, 8) + 0.5 * (log.minutes - 25).clip(0))
    assert "--leave-out minimum" in refused(["trial"], log)
    table, said = written(["tariff"], log, "--kind", "flat", ending=".csv")
    assert (table["Minimum (EUR)"][0], table["Overstay fee (EUR)"][0]) == (8, "0.50 a minute after 25 minutes")
    assert "checked against" in said


@pytest.mark.parametrize(("fee", "usual", "units"), [("per_session", 15, "one"), ("per_minute", 0.45, "minutes")])
def test_a_trial_of_a_fee_is_measured_and_leaves_the_usual_fee(cli, written, log_billed, fee, usual, units):
    def amounts(log):
        week = (pd.to_datetime(log["Start"]) - pd.to_datetime(log["Start"]).min().normalize()).dt.days // 7
        fees = np.array([float(f"{usual * each:.3g}") for each in (1, 1, *[0.85, 1.15, 1.15, 0.85] * 3)])
        return fees[week] * log.assign(one=1)[units]

    fit = cli("fit", log := log_billed(amounts, days=98))
    assert (fit["tariff"][fee], fit["tariff"]["per_kwh"], fit["price_sensitivity"]["measured"]) == (usual, 0, True)
    assert ocpi.bill(written(["trial"], log)[0], "2026-01-05", 1, 10) == pytest.approx(usual)


@pytest.mark.parametrize(
    ("name", "said"),
    [("tiers.csv", "today 0.59 per kWh at"), ("by-the-minute.csv", "keep charging 0.45 EUR per minute")],
)
def test_a_trial_is_advised_in_percent_where_no_one_rate_is_the_tariff(wrong_exports, name, said):
    advice = advise(fit_demand(read_sessions(wrong_exports / name)), bookings=False)
    words = verdict(advice).charge
    assert advice.action == "trial" and said in words
    assert re.fullmatch(r"Move your prices down by 1\d% in some weeks and up by 1\d% .*", words)
    assert list(prices_table(advice)) == ["Price", "Change from today"]


def test_a_trial_at_a_site_with_bands_gives_each_bands_prices_under_its_hours():
    path = SHARED / "price-changes" / "hawaii_rapid.csv"
    skip_unless(path.exists(), "the export is not in ../shared/price-changes")
    advice = advise(fit_demand(read_sessions(path)), bookings=False)
    assert prices_table(advice).to_numpy().tolist() == [
        ["09:00 to 17:00", "0.41", "0.49", "0.56"],
        ["17:00 to 22:00", "0.48", "0.57", "0.66"],
        ["22:00 to 09:00", "0.46", "0.54", "0.62"],
    ]
