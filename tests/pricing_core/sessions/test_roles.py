"""Each case is a kind of misreading, in whatever words. The misleading column comes first, where it wins a tie."""

import re

import numpy as np
import pytest

from pricing_core import Filters
from pricing_core.notices import ColumnQuestion
from tests.pricing_core.sessions.exports import BASE, RATE, TIMES, T, assert_true_to, csv, doubts, read

ROW = np.arange(len(T))
KWH = {**TIMES, "kWh": T.kwh}
NET, WH = (T.paid / 1.23).round(2), (1000 * T.kwh).round().astype(int)
PART = (0.7 * T.paid).round(2)
LATITUDE = T.site_no.map({801: 48.2081, 802: 48.3174})

# What must come out right, with no doubt raised: the columns.
CLEAR = {
    "running total": ("energy", {**TIMES, "Total energy (kWh)": T.kwh.cumsum().round(3), "Energy": T.kwh}),
    "charger's total": ("energy", {**TIMES, "CP": T.charger, "Total kWh": T.after, "Delivered Wh": WH}),
    "battery size": ("energy", {**TIMES, "Total kWh": 77, "Usage": T.kwh}),
    "unit after a slash": ("energy cost", {**TIMES, "Charged quantity/kWh": T.kwh, "Bill/RMB": T.paid}),
    "unit spelt out": ("energy", {**TIMES, "deliveredWattHours": WH, "co2PerKwh": 80 + ROW % 50}),
    "unit in German": ("energy", {**TIMES, "Kilowattstunden": T.kwh}),
    "units": ("energy cost", {**TIMES, "Billed units (kWh)": T.kwh, "Unit price": RATE, "Bill amount": T.paid}),
    "energy amount": ("energy cost", {**TIMES, "Amount": T.paid, "Amount (kWh)": T.kwh}),
    "meter values": ("energy", {**TIMES, "startValue": 1000 * T.before, "stopValue": 1000 * T.after}),
    "unnamed meter": ("energy", {**TIMES, "r0": T.before, "r1": T.after, "SoC start": 20, "SoC end": 30 + T.minutes}),
    "parts": ("cost", {**KWH, "Total cost A": PART, "Fee B": (T.paid - PART).round(2), "Sum": T.paid}),
    "unnamed total": ("cost", {**KWH, "Power cost": PART, "Extras": (T.paid - PART).round(2), "Settled": T.paid}),
    "tax": ("cost", {**KWH, "VAT amount": (T.paid - NET).round(2), "Price": NET, "Due (EUR)": T.paid}),
    "bare total": ("cost", {**KWH, "Price": PART, "Total": T.paid}),
    "discount": ("cost", {**KWH, "Order amount": T.paid + 1, "Discount amount": 1, "Amount paid": T.paid}),
    "hold": ("cost", {**KWH, "Total amount authorised": 45.0, "Cost centre": 4711, "Fee": T.paid}),
    "cents": ("cost", {**KWH, "total_cents": (100 * T.paid).round().astype(int), "currency": "eur"}),
    "debits": ("cost", {**KWH, "Amount": -T.paid}),
    "coordinates": ("site", {**KWH, "location_x": LATITUDE, "location_point": "48.2081, 16.3713", "Place": T.site}),
    "grid reference": ("site", {**KWH, "site_e": 641 * T.site_no, "site_label": T.site}),
    "vendor and city": (
        "site charger",
        {**KWH, "EVSE maker": "Acme", "EVSE town": "Ely", "EVSE street": T.site, "EVSE ref": T.charger},
    ),
    "charger's group": ("site charger", {**KWH, "Site": T.site, "Charger group": T.site_no, "Charger": T.charger}),
    "numeric station": ("site charger", {**KWH, "station_no": T.site_no, "evse": T.charger, "port": 1}),
    "numbered by station": ("site", {**KWH, "Station": T.site_no, "Charger": T.unit}),
    "station with ports": ("site", {**KWH, "Station": T.site, "Port": T.unit}),
    "station is a charger": ("charger", {**KWH, "Station ID": T.charger, "Plug": 1}),
    "port is a charger": ("charger", {**KWH, "Outlet no": T.charger}),
    "site that is none": ("site", {**KWH, "Location": ROW % 3, "Address": T.site, "Charger": T.charger}),
    "vehicle's times": ("energy", {"carIn": T.start, "carOut": T.end, "kwh": T.kwh}),
    "words run together": ("energy", {"ENDHOUR": T.end.dt.time, "BEGIN": T.start, "TOTALKWH": T.kwh}),
    "unnamed times": ("energy", {"t_b": T.end, "t_a": T.start, "kwh": T.kwh}),
    "odd duration": ("energy", {**KWH, "Duration": T.minutes * 6 * 10**8}),
    "microseconds": ("energy", {**KWH, "Duration": T.minutes * 5 * 10**7}),
    "sparse plug times": (
        "energy",
        {**KWH, "Plugged in": T.start.where(ROW % 4 == 1), "Unplugged": T.end.where(ROW % 3 == 0)},
    ),
}
LANGUAGES = {
    "Localização;Carregador;Hora de início;Hora de término;Consumo;Custo total (R$)": "BRL",
    "Stacja;Punkt ładowania;Początek sesji;Koniec sesji;Zużycie;Opłata (PLN)": "PLN",
    "Místo;Nabíječka;Zahájení;Ukončení;Spotřeba;Částka (Kč)": "CZK",
}


@pytest.mark.parametrize("case", CLEAR)
def test_the_values_settle_what_names_leave_open(case):
    fields, columns = CLEAR[case]
    log = read(columns)
    assert_true_to(log, *fields.split())
    assert not doubts(log)


@pytest.mark.parametrize("header", LANGUAGES)
def test_more_languages(header):
    log = read(csv(dict(zip(header.split(";"), BASE.values(), strict=True)), sep=";", decimal=","))
    assert_true_to(log, "site", "charger", "energy", "cost")
    assert (log.currency, log.warnings) == (LANGUAGES[header], ())


@pytest.mark.parametrize(
    "header", ["Τοποθεσία,Φορτιστής,Έναρξη,Λήξη,Ενέργεια,Ποσό", "Helyszín,Töltő,Kezdet,Vége,Mennyi,Díj"]
)
def test_an_unknown_language_gets_a_question_for_each_role(header):
    columns = dict(zip(header.split(","), BASE.values(), strict=True))
    log = read(columns | {"x": T.driver})
    asked = {text.role: text.column for text in log.warnings if isinstance(text, ColumnQuestion)}
    names = header.split(",")
    assert asked == {"site": names[0], "charger": names[1], "energy": names[4], "cost": names[5]}
    assert "site" not in log.mapping
    answered = read(columns, columns=asked)
    assert_true_to(answered, "site", "charger", "energy", "cost")
    assert not answered.warnings
    assert not read(columns, columns=dict.fromkeys(asked, "")).warnings


@pytest.mark.parametrize(
    "decoy",
    [
        {"Prise": 32},
        {"Montant prises": 1 + ROW % 2},
        {"CO2": T.paid},
        {"Tariff": 3},
        {"Charging rate": 60 * T.kwh / T.minutes},
        {"Range added": 6 * T.kwh},
    ],
)
def test_no_price_is_made_of_other_numbers(decoy):
    assert read(KWH | decoy).sessions[["cost", "price_per_kwh"]].isna().all(axis=None)


def test_abbreviations_are_read_by_their_values():
    log = read({"Pt": T.charger, "Ccy": "NOK", "Tot": T.paid, "Nrg": T.kwh, "Rating": 50, "Who": T.driver, **TIMES})
    assert_true_to(log, "charger", "energy", "cost")
    assert (log.currency, [text.role for text in log.warnings[:-1]]) == ("NOK", ["charger", "energy", "cost"])


def test_a_price_is_told_from_an_amount_by_its_values():
    assert read(KWH | {"Price": RATE}).sessions["price_per_kwh"].eq(RATE).all()
    assert_true_to(read(KWH | {"Price": T.paid}), "cost")
    assert_true_to(read(KWH | {"kWh cost": T.paid}), "cost")


def test_free_sessions_stay_at_zero():
    paid = T.paid.where(ROW % 3 == 0, 0)
    assert read(KWH | {"Cost": paid}).sessions["cost"].tolist() == paid.tolist()
    assert read(KWH | {"Cost": 0}).sessions["cost"].eq(0).all()


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        (TIMES | {"kWh": 77}, "the same for short stays and long"),
        (KWH | {"Fee": 5}, "do not rise"),
        (KWH | {"Energy cost": PART, "Fee 2 (roaming)": T.paid - PART}, "only a part"),
        (KWH | {"Charger": T.site}, "3 cars at once"),
        (KWH | {"Charger": T.charger, "City": T.site}, "'City'.*hold the site"),
        (KWH | {"Charger": T.charger, "Site": ROW % 3}, "several sites"),
        (KWH | {"Charger": T.charger, "Operator's site": T.site}, "hold the site"),
        (KWH | {"Cost (EUR)": (100 * T.paid).round()}, "read as cents"),
        (TIMES | {"Energy": T.kwh / 1000}, "do not fit"),
    ],
)
def test_a_failed_check_with_no_better_column_warns(columns, warning):
    assert re.search(warning, doubts(read(columns)))


@pytest.mark.parametrize(
    ("columns", "amounts", "percent"),
    [
        ({"Netto": NET, "Brutto": T.paid}, "gross", 23),
        ({"Subtotal": NET, "Total cost": T.paid}, "gross", 23),
        ({"Cost": T.paid, "Tax": (T.paid - NET).round(2)}, "gross", 23),
        ({"Cost": T.paid, "Tax": (0.19 * T.paid).round(2)}, "net", 19),
        ({"Cost": T.paid, "Tax": (0.2 * T.paid).round(2)}, None, None),  # 20% on top, or 25% within
        ({"Prix HT": T.paid, "Taux TVA": 0.2}, "net", 20),
        ({"Betrag inkl. 19% MwSt": T.paid}, "gross", 19),
        ({"Cost": T.paid, "VAT %": 21}, None, 21),
        ({"Cost": T.paid}, None, None),
    ],
)
def test_net_or_gross(columns, amounts, percent):
    log = read(KWH | columns)
    assert_true_to(log, "cost")
    assert (log.amounts, log.vat_percent) == (amounts, percent)
    assert read(KWH | columns, amounts="net").amounts == "net"


def test_a_rate_of_vat_belongs_to_a_site():
    log = read(BASE | {"VAT rate": T.site_no.map({801: 19, 802: 25})})
    assert [log.select(Filters(site=site)).vat_percent for site in ("Mill", "Ferry")] == [19, 25]


@pytest.mark.parametrize("within", [0 * T.charger, T.charger])
def test_a_running_total_alone_is_read_by_its_steps(within):
    log = read(TIMES | {"Charger": T.charger, "Energy (kWh)": T.kwh.groupby(within).cumsum().round(3)})
    assert_true_to(log, "energy")
    assert "running total" in doubts(log)


def test_the_meter_beats_a_stated_energy_unless_it_is_the_one_that_fails():
    stated, before = T.kwh + 9 * (ROW % 5 == 0), T.before.mask(ROW == 7, 0)
    columns = TIMES | {"kWh": stated.mask(ROW == 3), "Meter start": 1000 * before, "Meter stop": 1000 * T.after}
    assert_true_to(log := read(columns), "energy")
    assert f"In {np.sum(ROW % 5 == 0)} rows" in doubts(log)
    assert read(columns, columns={"energy": "kWh"}).sessions["energy_kwh"].iloc[0] == pytest.approx(stated[0])


@pytest.mark.parametrize(("scale", "wrong_kwh"), [(1, 900), (1, 260), (1 / 5, 95), (1 / 8, 45)])
def test_energy_beyond_the_chargers_power_is_set_aside(scale, wrong_kwh):
    wrong = ROW % 6 == 2
    log = read(BASE | {"kWh": (scale * T.kwh).mask(wrong, wrong_kwh)})
    assert log.sessions["energy_kwh"].isna().tolist() == wrong.tolist()
    assert "more energy than their charger" in doubts(log)


def test_a_rapid_charger_among_slow_ones_keeps_its_energy():
    kwh = T.kwh.where(T.charger == 41, T.kwh / 8)
    assert read(BASE | {"kWh": kwh}).sessions["energy_kwh"].tolist() == pytest.approx(kwh.tolist())


@pytest.mark.parametrize("filler", [",,#N/A,,,", "#NV,#NV,#NV,#NV,0,0", "#REF!,7,00/01/1900 00:00,,,"])
def test_filler_hides_no_column_and_raises_no_alarm(filler):
    log = read(csv(BASE) + f"{filler}\n".encode() * 20_000)
    assert_true_to(log, "site", "charger", "energy", "cost")
    assert (log.dropped, log.warnings) == ({"filler": 20_000}, ())
