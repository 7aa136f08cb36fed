"""One site's tariff must never overwrite another's, and must overwrite its own."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from dashboard.report.ocpi import Issuer
from dashboard.report.tariff import live_export
from pricing_core.site import Terms
from tests.pricing_core.sessions.exports import BASE, T, csv, read

QUICK = ("--days", 5, "--policies", "flat")
MIXED = pd.DataFrame(
    BASE | {"kWh": T.kwh.mask(T.charger == 43, T.kwh / 8), "Cost": T.paid.mask(T.charger == 43, T.paid / 8)}
)


def test_an_identity_lasts_from_one_export_to_the_next():
    def identities(rows):
        log = read(csv(rows))
        return {name: log.select(group).identity() for name, group in log.groups().items()}

    assert len(set(identities(MIXED).values())) == 3
    assert identities(MIXED[20:]) == identities(MIXED)
    assert identities(BASE)["Mill Lane"] == identities(MIXED)["Mill Lane"]
    unnamed = [read(csv(rows.drop(columns="Site"))) for _, rows in pd.DataFrame(BASE).groupby("Site")]
    assert unnamed[0].identity() != unnamed[1].identity()


def test_live_ids_are_distinct_short_and_those_of_the_table():
    prices, ids = np.resize([0.1 + 0.2, 0.301, 1 / 3, 1234.5], (2, 24, 3)), []
    for site in ("Łąkowa " * 30 + "1", "Łąkowa " * 30 + "2"):
        body, _ = live_export(Terms(site=site, typed_contracts=True), prices, "kWh").ocpi(Issuer())
        ids += [tariff["id"] for tariff in body["tariffs"]]
        assert {row["tariff_id"] for row in body["in_force"]} == set(ids[-4:])
        assert {tariff["type"] for tariff in body["tariffs"]} == {"AD_HOC_PAYMENT"}
    assert len(set(ids)) == 8 and all(len(each) <= 36 and each.isascii() for each in ids)


@pytest.mark.slow
def test_every_command_gives_a_site_the_same_id(cli, tmp_path):
    def in_archive(command, *flags):
        cli(command, export, *QUICK, *flags, tmp_path / f"{command}.zip")
        with zipfile.ZipFile(tmp_path / f"{command}.zip") as folder:
            return [json.load(folder.open(name))["id"] for name in folder.namelist() if name.endswith(".json")]

    def single(command, *arguments):
        cli(command, *arguments, *QUICK, "--out", tmp_path / "one.json")
        return json.loads((tmp_path / "one.json").read_bytes())

    (export := tmp_path / "export.csv").write_bytes(csv(MIXED))
    advised, tried = in_archive("sites", "--tariffs"), in_archive("trial", "--all-sites", "--out")
    assert len({*advised, *tried}) == len(advised) + len(tried) >= 5
    ferry = single("tariff", export, "--site", "Ferry")
    assert ferry["id"] in advised and "type" not in ferry
    slow = single("trial", export, "--site", "Mill", "--speed", "slow", "--contract-share", 0.3)
    assert slow["id"] in tried and slow["type"] == "AD_HOC_PAYMENT"
    cli("fit", export, "--site", "Ferry", "--from", "2024-09-17", "--out", tmp_path / "project.json")
    later = single("tariff", tmp_path / "project.json", "--kind", "flat", "--contract-share", 0.3)
    assert (later["id"][:20], later["type"]) == (ferry["id"][:20], "AD_HOC_PAYMENT")
