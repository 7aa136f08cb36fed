"""Several rows that are one session, and rows that only look so."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pricing_core import read_sessions
from pricing_core.sessions import Upload
from tests.pricing_core.sessions.exports import RATE, T, assert_true_to, csv, doubts, read

MINUTE = pd.Timedelta(minutes=1)
S = T.assign(id=T.index + 9000)
HEADERS = {
    "english": "Transaction ID,Site,Charger,Start,End,kWh,Cost",
    "german": "Ladevorgangsnummer,Standort,Ladepunkt,Beginn,Ende,Energie (kWh),Kosten",
    "french": "ID de session,Lieu,Borne,Début,Fin,Énergie (kWh),Montant",
    "unknown id": "Azonosító,Site,Charger,Start,End,kWh,Cost",
}


def export(rows, language="english", without=()):
    fields = ["id", "site", "charger", "start", "end", "kwh", "paid"]
    names = dict(zip(fields, HEADERS[language].split(","), strict=True))
    return csv(rows[[name for name in fields if name not in without]].rename(columns=names))


def in_true_order(sessions):
    """Two may start in the same minute."""
    places = {pair: place for place, pair in enumerate(zip(T.start, T.minutes, strict=True))}
    found = [places.get(pair, -1) for pair in zip(sessions.start, sessions.duration_min.round(), strict=True)]
    return sessions.iloc[np.argsort(found, kind="stable")]


def assert_whole(log, rows, *fields):
    log = replace(log, sessions=in_true_order(log.sessions))
    assert_true_to(log, *(fields or ("energy", "site", "charger")))
    assert log.rows == len(rows) == len(T) + sum(log.dropped.values()) == len(T) + len(log.left_out())
    assert not doubts(log)
    if not fields:
        assert log.sessions["cost"].tolist() == pytest.approx(T.paid.tolist(), abs=0.011)


def intervals(every=10, sessions=S):
    """Each session cut into pieces, with the power falling off as a battery fills."""
    rows = sessions.loc[sessions.index.repeat(np.ceil(sessions.minutes / every))].rename_axis("own").reset_index()
    piece = rows.groupby("own").cumcount()
    rows = rows.assign(plugged=rows.start, unplugged=rows.end, total=rows.kwh, bill=rows.paid, piece=piece)
    rows["start"] += every * piece * MINUTE
    rows["end"] = np.minimum(rows.start + every * MINUTE, rows.end)
    weight = (rows.end - rows.start) / MINUTE / (1 + piece * every / 100)
    share = weight / weight.groupby(rows.own).transform("sum")
    return rows.assign(kwh=(rows.kwh * share).round(5), paid=(rows.paid * share).round(4))


def so_far(rows):
    return rows.assign(**rows.groupby("own")[["kwh", "paid"]].cumsum().round(4))


def last(rows):
    return ~rows.own.duplicated(keep="last")


LAYOUTS = {
    "shares": lambda rows: rows,
    "shuffled": lambda rows: rows.sample(frac=1, random_state=0),
    "running": so_far,
    "totals on every row": lambda rows: rows.assign(kwh=rows.total, paid=rows.bill),
    "the bill on every row": lambda rows: rows.assign(paid=rows.bill),
    "the bill on the last row": lambda rows: rows.assign(paid=rows.bill.where(last(rows))),
    "the place on the first row": lambda rows: rows.assign(
        site=rows.site.where(rows.piece == 0), charger=rows.charger.astype(str).where(rows.piece == 0)
    ),
    "a row for the whole": lambda rows: pd.concat([S, rows]),
    "the session's times on every row": lambda rows: rows.assign(start=rows.plugged, end=rows.unplugged),
    "times on the first row": lambda rows: rows.assign(
        start=rows.plugged.where(rows.piece == 0), end=rows.unplugged.where(rows.piece == 0)
    ),
    "some intervals twice": lambda rows: pd.concat([rows, rows[::9]]),
    "each charger counts from 1": lambda rows: rows.assign(id=rows.own.map(T.groupby("charger").cumcount() + 1)),
    "each day counts from 1": lambda rows: rows.assign(id=rows.own.map(T.groupby(T.start.dt.date).cumcount() + 1)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("every", "language"), [(15, "english"), pytest.param(2, "german", marks=pytest.mark.slow)])
def test_intervals_are_joined(layout, every, language):
    rows = LAYOUTS[layout](intervals(every))
    assert_whole(log := read(export(rows, language)), rows)
    assert "rows are further intervals of the same session" in " ".join(log.warnings)


def test_intervals_need_no_known_header_and_no_charger():
    rows = intervals()
    assert_whole(read(export(rows, "unknown id")), rows)
    assert_whole(read(export(rows, "french", without=["charger"])), rows, "energy", "site")
    assert "may be meter intervals" in doubts(read(export(intervals(5), without=["id"])))


def test_intervals_of_a_meter_and_a_price():
    rows = intervals()
    after = 1000 * (rows.kwh.groupby(rows.charger).cumsum() + 900)
    columns = {"Session": rows.id, "Charger": rows.charger, "Start": rows.start, "End": rows.end, "Price/kWh": RATE}
    columns |= {"Total duration (min)": rows.minutes}
    log = read(columns | {"Meter start (Wh)": (after - 1000 * rows.kwh).round(1), "Meter stop (Wh)": after.round(1)})
    assert_whole(log, rows, "energy")
    assert set(log.sessions["price_per_kwh"]) == {RATE}


def test_a_pause_does_not_end_a_session():
    some = S[S.minutes > 40][::6]
    parts = [
        some.assign(end=some.start + 12 * MINUTE, kwh=0.4 * some.kwh, paid=0.4 * some.paid),
        some.assign(start=some.end - 18 * MINUTE, kwh=0.6 * some.kwh, paid=0.6 * some.paid),
    ]
    rows = pd.concat([S.drop(some.index), *parts]).sort_index(kind="stable")
    assert_whole(read(export(rows)), rows)


def queue(count=60):
    """Cars that follow each other without a break, all day."""
    minutes = np.random.default_rng(1).integers(15, 60, count)
    end = pd.Timestamp("2024-09-16 07:00") + (minutes.cumsum() + 900 * (np.arange(count) // 12)) * MINUTE
    kwh = (minutes * np.random.default_rng(2).uniform(0.4, 0.9, count)).round(2)
    columns = {"start": end - minutes * MINUTE, "end": end, "kwh": kwh, "paid": (RATE * kwh).round(2)}
    return pd.DataFrame({"id": np.arange(count) + 1, "site": "Mill Lane", "charger": "A", **columns})


@pytest.mark.slow
@pytest.mark.parametrize("ids", [np.arange(60) + 1, 0, -1, 77, np.arange(60) % 12 + 1, ""])
def test_cars_that_follow_each_other_stay_apart(ids):
    log = read(export(rows := queue().assign(id=ids)))
    assert log.sessions["energy_kwh"].tolist() == rows.kwh.tolist()


@pytest.mark.parametrize("without", [(), ("charger",), ("site", "charger")])
def test_an_id_that_other_chargers_use_too_joins_nothing(without):
    assert_whole(read(export(S.assign(id=T.groupby("charger").cumcount() + 1), without=without)), S, "energy")


def test_a_driver_who_plugs_in_again_is_no_id_and_is_not_kept():
    rows = queue()
    columns = {"Charger": "A", "Start": rows.start, "End": rows.end, "kWh": rows.kwh}
    log = read(columns | {"Card": [f"secret{row // 3}" for row in rows.index]})
    assert len(log.sessions) == len(rows)
    joined = read(export((pieces := intervals()).assign(id="secret" + pieces.id.astype(str))))
    assert "secret" not in joined.sessions.to_csv() + joined.left_out().to_csv() + " ".join(joined.warnings)


SOME = S[3::7]
AGAIN = {
    "seconds later": SOME.assign(end=SOME.end + MINUTE / 10),
    "hours later": SOME.assign(end=SOME.end + 200 * MINUTE),
    "under a new id": SOME.assign(id=SOME.id + 5000, end=SOME.end + MINUTE),
    "while still charging": SOME.assign(end=SOME.end - 9 * MINUTE, kwh=SOME.kwh / 2, paid=SOME.paid / 2),
}


@pytest.mark.parametrize(
    ("again", "without"),
    [
        *((name, ()) for name in AGAIN),
        ("seconds later", ("id",)),
        ("hours later", ("id",)),
        ("while still charging", ("id",)),
    ],
)
def test_a_session_that_is_sent_again_counts_once(again, without):
    rows = pd.concat([AGAIN[again], S]).sort_index(kind="stable")
    log = read(export(rows, "french", without))
    assert_whole(log, rows)
    assert log.dropped == {"duplicate": len(SOME)}


def test_two_cars_that_come_to_one_unit_together_are_two():
    other = SOME.assign(id=SOME.id + 5000, kwh=SOME.kwh + 1.5, end=SOME.end + MINUTE)
    two_ports = pd.concat([S, other]).assign(charger=lambda rows: rows.charger - (rows.unit == 2))
    two_ports = two_ports[two_ports.unit < 3]
    assert len(read(export(pd.concat([S, other]))).sessions) == len(S) + len(other)
    assert len(read(export(two_ports, without=["id"])).sessions) == len(two_ports)
    twin = SOME.assign(charger=SOME.charger + 100)
    assert len(read(export(pd.concat([S, twin]))).sessions) == len(S) + len(twin)


WRONG = S.assign(paid=S.paid.mask(S.index.isin(SOME.index), (1.5 * S.paid).round(2)))
CREDITS = WRONG.loc[SOME.index].assign(paid=-WRONG.paid)
CORRECTIONS = {
    "plain": [WRONG, CREDITS, SOME],
    "newest first": [SOME, CREDITS, WRONG],
    "with ids of their own": [WRONG, CREDITS.assign(id=CREDITS.id + 1000), SOME.assign(id=SOME.id + 2000)],
    "with negative energy": [WRONG, CREDITS.assign(kwh=-CREDITS.kwh), SOME],
    "to the same amount": [S, SOME.assign(paid=-SOME.paid), SOME],
    "of the energy too": [WRONG.assign(kwh=(WRONG.paid / RATE).where(WRONG.paid != S.paid, S.kwh)), CREDITS, SOME],
    "in part": [WRONG, SOME.assign(paid=(S.paid - WRONG.paid).round(2), kwh=0)],
    "days later": [WRONG, CREDITS.assign(start=SOME.end + 3000 * MINUTE, end=SOME.end + 3000 * MINUTE), SOME],
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", CORRECTIONS)
def test_a_credit_leaves_the_corrected_bill(kind):
    rows = pd.concat(CORRECTIONS[kind]).sort_index(kind="stable")
    log = read(export(rows, "german"))
    assert_whole(log, rows)
    assert log.dropped["credit"] == len(SOME)


def test_a_flag_marks_a_credit_in_the_next_file():
    def cdrs(rows, **more):
        names = {"id": "session_id", "start": "start_date_time", "end": "end_date_time", "charger": "evse_id"}
        names |= {"kwh": "total_energy", "paid": "total_cost"}
        records = rows[list(names)].astype({"start": str, "end": str}).rename(columns=names).to_dict("records")
        return [record | more for record in records]

    later = cdrs(WRONG.loc[SOME.index], credit=True) + cdrs(SOME, credit=False)
    log = read_sessions([Upload("cdrs", json.dumps(each).encode()) for each in (cdrs(WRONG), later)])
    assert (
        log.sessions.sort_values(["start", "cost"])["cost"].tolist() == T.sort_values(["start", "paid"]).paid.tolist()
    )
    assert log.dropped == {"credit": len(SOME), "bill cancelled by a credit": len(SOME)}


def test_a_refund_in_full_is_free_and_a_negative_price_is_no_credit():
    refunded = read(export(pd.concat([S, SOME.assign(paid=-SOME.paid)])))
    assert refunded.sessions["cost"].tolist() == S.paid.mask(S.index.isin(SOME.index), 0).tolist()
    by_card = read({"Start": S.start, "End": S.end, "Type": np.where(S.unit == 1, "Credit", "RFID")})
    assert len(by_card.sessions) == len(S)
    negative = S.paid.mask(S.index.isin(SOME.index), -1.25)
    assert read(export(S.assign(paid=negative))).sessions["cost"].tolist() == negative.tolist()


@pytest.mark.parametrize(("count", "without"), [(1, ("id",)), (9, ("id",)), (9, ())])
def test_a_resumed_session_repeats_its_energy(count, without):
    some = S[S.minutes > 45][::4][:count]
    first = some.assign(end=some.end - 9 * MINUTE, kwh=some.kwh - 2, paid=(some.paid - 2 * RATE).round(2))
    rows = pd.concat([S.drop(some.index), first, some.assign(start=some.end - 7 * MINUTE)]).sort_index(kind="stable")
    assert_whole(read(export(rows, without=without)), rows)


def test_a_faster_car_that_comes_next_is_not_a_resumed_session():
    rows = queue().assign(kwh=lambda rows: (rows.kwh / 2.5).where(rows.index % 5 > 0, rows.kwh))
    assert read(export(rows, without=["id", "paid"])).sessions["energy_kwh"].tolist() == rows.kwh.tolist()


def test_joining_can_be_switched_off_and_then_warns():
    log = read(export(rows := intervals()), row_joining="off")
    assert len(log.sessions) == len(rows)
    assert f"{len(rows) - len(T)} rows seem to be intervals" in doubts(log)
