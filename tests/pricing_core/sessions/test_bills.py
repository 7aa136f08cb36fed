"""What was paid, when fees have columns or rows of their own, and what a booking adds to a file."""

import numpy as np
import pandas as pd
import pytest

from pricing_core import read_sessions
from pricing_core.sessions import Upload
from tests.pricing_core.sessions.exports import BASE, TIMES, T, assert_true_to, csv, doubts, read

STAYS = {"Site": T.site, "Charger": T.charger, **TIMES, "kWh": T.kwh}
BY_TIME = (0.06 * T.minutes).round(2)
IDLE = (0.4 * (T.minutes - 60).clip(lower=0)).round(2)


def paid(log):
    return pytest.approx(log.sessions["cost"].tolist())


@pytest.mark.parametrize(
    "names",
    [
        ("Charging cost", "Start fee", "Time fee", "Idle fee"),
        ("Amount", "Connection fee", "Parking cost", "Overstay penalty"),
        ("Energiekosten", "Startgebühr", "Zeitkosten", "Blockiergebühr"),
        ("Coût énergie", "Frais de session", "Coût temps", "Frais de stationnement"),
        ("Energiekosten", "Startkosten", "Tijdkosten", "Parkeerkosten"),
        ("Importe energía", "Coste fijo", "Importe tiempo", "Coste de ocupación"),
        ("total_energy_cost", "total_fixed_cost", "total_time_cost", "total_parking_cost"),
        ("Electricity fee", "Service fee", "Minute fee", "Blocking fee"),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_fee_columns_are_added_where_there_is_no_total(names, step):
    parts = list(zip(names, (T.paid, 1.25, BY_TIME, IDLE), strict=True))
    log = read(STAYS | dict(parts[::step]))
    assert paid(log) == (T.paid + 1.25 + BY_TIME + IDLE).tolist()
    assert "tariff" not in log.mapping
    assert not doubts(log)


def test_only_fees_that_the_amount_lacks_are_added():
    fees = {"Start fee": 1.25, "Idle fee": IDLE}
    assert paid(read(STAYS | {"Cost": T.paid + 1.25 + IDLE} | fees)) == (T.paid + 1.25 + IDLE).tolist()
    assert paid(read(STAYS | {"Cost": T.paid + 1.25} | fees)) == (T.paid + 1.25 + IDLE).tolist()
    assert paid(read(BASE | fees, columns={"cost": "Cost"})) == T.paid.tolist()


@pytest.mark.parametrize("name", ["Roaming fee", "Transaction fee", "Time price", "Idle fee per minute", "Energy cost"])
def test_the_operators_costs_and_prices_by_the_minute_are_no_fees(name):
    assert_true_to(read(BASE | {name: 0.2 * T.kwh if "Energy" in name else 0.3}), "cost")


def test_a_fee_that_may_be_within_the_amount_is_asked_about():
    rates = np.random.default_rng(1).uniform(0.4, 0.8, len(T))
    assert "only a part" in doubts(read(STAYS | {"Cost": (rates * T.kwh).round(2), "Start fee": 1.25}))


def test_tax_is_measured_against_the_whole_bill():
    log = read(STAYS | {"Energy cost": T.paid, "Start fee": 2.5, "VAT": (0.19 * (T.paid + 2.5)).round(2)})
    assert (log.amounts, log.vat_percent) == ("net", 19)


def bill_lines(names=("Energy", "Session fee", "Idle fee"), **of_fees):
    energy = pd.DataFrame({"Session ID": 7000 + T.index, **BASE, "Line": names[0]})
    fees = energy.assign(**{"kWh": np.nan, **of_fees})
    lines = [energy, fees.assign(Line=names[1], Cost=1.75), fees.assign(Line=names[2], Cost=IDLE)[IDLE > 0]]
    return pd.concat(lines).sort_index(kind="stable").reset_index(drop=True)


BILLS = {
    "no energy": bill_lines(),
    "zero energy": bill_lines(kWh=0),
    "energy repeated": bill_lines(kWh=T.kwh),
    "fees first": bill_lines()[::-1],
    "no ids": bill_lines().drop(columns="Session ID"),
    "an id for each line": bill_lines().assign(**{"Session ID": lambda rows: 9000 + rows.index}),
    "no names": bill_lines().drop(columns="Line"),
    "German": bill_lines(("Strom", "Startgebühr", "Blockiergebühr"), kWh=T.kwh),
    "Hungarian": bill_lines(("Töltés", "Alapdíj", "Várakozási díj")),
    "no length": bill_lines(Start=T.end),
    "no times": bill_lines(Start=pd.NaT, End=pd.NaT),
    "with totals": pd.concat([bill_lines(), bill_lines().query("kWh > 0").assign(Line="Total", Cost=99.0)]),
}


@pytest.mark.parametrize("name", BILLS)
def test_fee_rows_are_added_to_their_session(name):
    log = read(BILLS[name])
    sessions = log.sessions.sort_values(["start", "charger"])
    truth = T.assign(paid=T.paid + 1.75 + IDLE).sort_values(["start", "charger"])
    assert sessions["cost"].tolist() == pytest.approx(truth.paid.tolist())
    assert sessions["energy_kwh"].tolist() == pytest.approx(truth.kwh.tolist())
    assert sessions["duration_min"].tolist() == truth.minutes.tolist()
    assert not doubts(log)


def test_a_word_for_a_fee_in_another_column_takes_no_energy_away():
    reused = {"Session ID": T.index % 50 + 1, "Ended by": np.where(T.index % 3, "Customer", "Idle timeout")}
    assert_true_to(read(BASE | reused), "energy", "cost")


def test_a_fee_is_added_to_a_session_that_took_no_energy():
    rows = bill_lines()
    rows.loc[0, "kWh"] = 0
    assert paid(read(rows)) == (T.paid + 1.75 + IDLE).tolist()


def test_a_fee_in_two_files_is_added_once():
    upload = Upload("export", csv(bill_lines()))
    assert paid(read_sessions([upload, upload])) == (T.paid + 1.75 + IDLE).tolist()


def test_a_bill_sent_again_without_its_energy_is_no_fee():
    rows = pd.DataFrame({"Session ID": 7000 + T.index, **BASE})
    assert_true_to(read(pd.concat([rows, rows[::4].assign(kWh=np.nan)])), "cost")


@pytest.mark.parametrize(
    "marks",
    [
        {"Reservation fee": 7.5},
        {"No-show fee": 7.5},
        {"Reservierungsgebühr": 7.5},
        {"Status": "No show"},
        {"Type": "Réservation expirée"},
        {"No show": "yes"},
        {"Booking start": T.start, "Start": pd.NaT, "End": pd.NaT},
    ],
)
def test_bookings_that_lapsed_are_no_sessions(marks):
    used = pd.DataFrame(BASE)
    late = pd.Timedelta(days=5)
    lapsed = used.assign(**{"Start": T.start + late, "End": T.end + late, "kWh": 0, "Cost": 7.5, **marks})[::6]
    log = read(pd.concat([used, lapsed]))
    assert_true_to(log, "cost")
    assert log.dropped == {"booking that lapsed": len(lapsed)}


def test_a_booking_that_was_used_and_a_charge_that_failed_are_sessions():
    log = read(BASE | {"kWh": T.kwh.where(T.index % 9 > 0, 0), "Type": np.where(T.index % 9 == 1, "Booking", "App")})
    assert_true_to(log)


@pytest.mark.parametrize(
    ("booked", "actual", "share"),
    [
        (("Booking start", "Booking end"), ("Start", "End"), 1),
        (("Scheduled arrival", "Scheduled departure"), ("Charging start", "Charging end"), 1),
        (("Buchung von", "Buchung bis"), ("Ladebeginn", "Ladeende"), 0.4),
        (("Inizio prenotazione", "Fine prenotazione"), ("Inizio", "Fine"), 1),
        (("Foglalás start", "Foglalás stop"), ("Start", "Stop"), 0.4),
    ],
)
def test_the_times_of_a_booking_are_not_the_stay(booked, actual, share):
    slot = T.start.dt.floor("30min").where(T.index % 10 < 10 * share)
    times = dict(zip([*booked, *actual], [slot, slot + pd.Timedelta(hours=2), T.start, T.end], strict=True))
    assert_true_to(read({"Charger": T.charger, **times, "kWh": T.kwh}))
