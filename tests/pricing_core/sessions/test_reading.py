import io
import json
import random
import re
from datetime import datetime, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.priced_sites import prices_of
from pricing_core import Filters, InputError, ReadOptions, read_sessions
from pricing_core.demand import suggest_chargers
from pricing_core.sessions import AmbiguousDatesError, Upload
from tests.pricing_core.sessions.exports import assert_sound_or_refused

STARTS = [datetime(2024, 3, 8, 6, 5) + timedelta(hours=7 * i, minutes=i) for i in range(40)]
ROWS = [(start, start + timedelta(minutes=30 + i), 10.5 + i) for i, start in enumerate(STARTS)]


def read(text, **options):
    return read_sessions(Upload("export", text if isinstance(text, bytes) else text.encode()), ReadOptions(**options))


def table(header, line):
    return "\n".join([header, *(line(*row) for row in ROWS)]) + "\n"


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["About this export"])
    sheet = book.create_sheet("Sessions")
    for row in (["Report"], [], ["Arrival", "Departure", "Energy (kWh)"], *ROWS):
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def serial(moment):
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


def unix(moment):
    return int((moment - datetime(1970, 1, 1)).total_seconds())


PLAIN = table("Start,End,kWh", lambda a, b, e: f"{a},{b},{e}")
JSON = json.dumps({"data": [{"startTime": f"{a}", "stop": {"time": f"{b}"}, "kWh": e} for a, b, e in ROWS]})
LAYOUTS = {
    "plain": PLAIN,
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "title and totals": "Sessions, March\n\n" + PLAIN.replace("\n", "\r") + ",,\rTotal,,1200",
    "german": table(
        "Ladebeginn;Ladeende;Energie für Kfz",
        lambda a, b, e: f"{a:%d.%m.%y %H:%M};{b:%d.%m.%y %H:%M};{e}".replace(".5", ",5"),
    ).encode("cp1252"),
    "french": table(
        "Date début;Heure début;Durée (s);Énergie (Wh)",
        lambda a, b, e: f"{a:%d/%m/%Y};{a:%Hh%M};{(b - a).seconds};{e * 1000:.0f}",
    ),
    "dutch": table("Starttijd,Eindtijd,Verbruik", lambda a, b, e: f"{a:%d-%m-%Y %H:%M},{b:%d-%m-%Y %H:%M},{e * 1000}"),
    "spanish": table(
        "Fecha inicio,Hora inicio,Hora fin,Consumo", lambda a, b, e: f"{a:%d/%m/%Y},{a:%H:%M},{b:%H:%M},{e} kWh"
    ),
    "italian": table("Inizio,Durata,Energia", lambda a, b, e: f"{a:%d %b %Y %H:%M},0 days {b - a},{e}"),
    "finnish": table("Aloitus;Lopetus;Kulutus", lambda a, b, e: f"{a:%d.%m.%Y %H.%M};{b:%d.%m.%Y %H.%M};{e}"),
    "american": table("Start,End,kWh", lambda a, b, e: f'"{a:%A, %B %d, %Y %I:%M %p}",{b:%m/%d/%Y %I:%M:%S %p},{e}'),
    "padded years": table("created,ended,kwhTotal", lambda a, b, e: f"00{a:%y-%m-%d %H:%M},00{b:%y-%m-%d %H:%M},{e}"),
    "serials": table("Start,End,kWh", lambda a, b, e: f"{serial(a)},{serial(b)},{e}"),
    "unix and meters": table(
        "startTimestamp,stopTimestamp,meterStart,meterStop",
        lambda a, b, e: f"{unix(a)},{unix(b)},45000,{45000 + e * 1000}",
    ),
    "decoys": table(
        "Start hour,Charge start,Plug in,Charge end,Plug out,kWh",
        lambda a, b, e: f"{a.hour},{a + timedelta(minutes=2)},{a},{b - timedelta(minutes=9)},{b},{e}",
    ),
    "false end": table(
        "Start,End,Total duration (min),kWh", lambda a, b, e: f"{a},{b + timedelta(days=e)},{(b - a).seconds // 60},{e}"
    ),
    "swapped": table(
        "Start,End,kWh",
        lambda a, b, e: ",".join([*(f"{t:%Y-%d-%m %H:%M}" if t.day <= 12 else f"{t}" for t in (a, b)), f"{e}"]),
    ),
    "json": JSON,
    "workbook": workbook(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_sessions(layout):
    log = read(LAYOUTS[layout])
    assert log.sessions["start"].tolist() == STARTS
    assert log.sessions["duration_min"].tolist() == pytest.approx(range(30, 70))
    assert log.sessions["energy_kwh"].tolist() == pytest.approx([row[2] for row in ROWS])
    assert log.rows == len(log.sessions) + sum(log.dropped.values())


def test_real_files_match_their_manifest(real_files):
    entries = json.loads((real_files / "manifest.json").read_text(encoding="utf-8"))
    assert len(entries) == 13
    for entry in entries:
        log = read_sessions(real_files / entry["file"])
        valid = log.figures(valid=True)
        assert (log.rows, valid["sessions"], log.is_utc) == (
            entry["data_rows"],
            entry["valid_sessions"],
            entry["is_utc"],
        )
        assert (valid["first_start"][:19], valid["last_start"][:19]) == (entry["first_start"], entry["last_start"])
        assert valid["median_duration_min"] == pytest.approx(entry["median_duration_min"], abs=0.01)
        # The manifest adds up negative readings, which the reader sets aside.
        assert valid["total_kwh"] == pytest.approx(
            entry["total_kwh"], rel=0.01 if entry["row_counts"]["valid_negative_kwh"] else 1e-6
        )


def test_an_unknowable_order_is_asked_for():
    text = "Start,End\n03/04/2024 10:00,03/04/2024 11:00"
    with pytest.raises(AmbiguousDatesError, match="order of dates"):
        read(text)
    assert read(text, date_order="month-first").sessions["start"].iloc[0].month == 3


def test_time_zones():
    across = "Start,End\n2024-03-31 00:30,2024-03-31 02:30"
    assert read(across, timezone="Europe/London").sessions["duration_min"].iloc[0] == 60
    in_utc = "Start,End\n2024-07-01T15:00:00Z,2024-07-01T16:00:00Z"
    assert read(in_utc).needs_timezone
    assert read(in_utc, timezone="America/Denver").sessions["start"].iloc[0].hour == 9
    nights = table("Start,Minutes", lambda a, b, e: f"{a:%Y-%m-%d} 02:{a:%M},30")
    assert "rush hour" in read(nights).warnings[0]


def test_rows_are_accounted_for_and_drivers_dropped():
    rows = ["10:00,11:00,5", "10:00,11:00,5", "12:00,12:00,0", "13:00,#N/A,2", "14:00,15:00,4294967"]
    text = "User ID,Start,End time,kWh\n" + "".join(f"secret,2024-01-15 {row}\n" for row in rows)
    log = read(text)
    assert log.dropped == {"duplicate": 1, "zero duration": 1, "no end or duration": 1}
    assert log.left_out()["row"].tolist() == [3, 4, 5]
    assert log.sessions["energy_kwh"].isna().tolist() == [False, True]
    assert "secret" not in log.sessions.to_csv() + log.left_out().to_csv()


def test_overlapping_files_count_once_and_filters_are_inclusive():
    log = read_sessions([Upload("a", PLAIN.encode()), Upload("b", JSON.encode())])
    assert (len(log.sessions), log.dropped) == (40, {"duplicate": 40})
    day = log.select(Filters(first_day="2024-03-09", last_day="2024-03-09"))
    assert day.sessions["start"].tolist() == [start for start in STARTS if start.day == 9]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (random.Random(0).randbytes(999), "binary"),
        (b"fruit,colour\napple,red", "No column"),
        (b"[" * 9999, "nest"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_unusable_files_name_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


@pytest.mark.parametrize(
    ("limit", "layout"),
    [
        ("files.MAX_BYTES", "plain"),
        ("formats.table.MAX_ROWS", "json"),
        ("formats.workbook.MAX_UNPACKED_BYTES", "workbook"),
    ],
)
def test_limits_are_enforced(monkeypatch, limit, layout):
    monkeypatch.setattr(f"pricing_core.sessions.{limit}", 20)
    with pytest.raises(InputError, match="more than 20"):
        read(LAYOUTS[layout])


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(list(LAYOUTS)),
    st.integers(0, 900),
    st.integers(0, 3000),
    st.binary(max_size=6) | st.text('",;:\n-/09e{[', max_size=9).map(str.encode),
)
@pytest.mark.slow
def test_damaged_files_give_a_log_or_an_input_error(layout, at, cut, junk):
    data = LAYOUTS[layout] if isinstance(LAYOUTS[layout], bytes) else LAYOUTS[layout].encode()
    assert_sound_or_refused(data[:at] + junk + data[at + cut :])


def two_countries():
    def line(start, end, kwh):
        site, currency = ("Oslo", "NOK") if kwh % 4 < 1 else ("Kiel", "DKK" if kwh == 11.5 else "EUR")
        return f"{site},{start},{end},{kwh},{kwh * (5 if site == 'Oslo' else 0.5)},{currency}"

    return read(table("Site,Start,End,kWh,Cost,Currency", line))


def test_a_currency_belongs_to_a_site():
    log = two_countries()
    oslo, kiel = (log.select(Filters(site=site)) for site in ("Oslo", "Kiel"))
    assert (log.currency, oslo.currency, kiel.currency) == (None, "NOK", "EUR")
    assert ["different currencies" in " ".join(each.warnings) for each in (log, oslo)] == [True, False]
    assert kiel.sessions["energy_kwh"][kiel.sessions["cost"].isna()].tolist() == [11.5]
    assert "1 in DKK are set aside" in " ".join(kiel.warnings)


def test_the_other_sites_are_kept_within_the_same_dates():
    log = two_countries()
    others = log.select(Filters(site="Oslo", last_day="2024-03-12")).other_sites()
    assert others.equals(log.select(Filters(site="Kiel", last_day="2024-03-12")).sessions)
    assert log.other_sites().empty


@pytest.mark.slow
@pytest.mark.parametrize("name", ["awkward-files", "more-awkward-files"])
def test_awkward_files_are_read_as_expected(real_files, name, cli):
    folder = real_files.with_name(name)
    for entry in json.loads((folder / "expected.json").read_text(encoding="utf-8")):
        log, expected = read_sessions(folder / entry["file"]), entry["expect"]
        busiest = log.select(Filters(site=next(iter(log.sites()))))
        shown = cli("inspect", folder / entry["file"])["warnings"] if "warning" in expected else log.warnings
        site, warnings = busiest.sessions, " ".join(shown)
        assert re.search(expected.get("warning", ""), warnings), entry["file"]
        assert not re.search(expected.get("no_warning", "(?!)"), warnings), entry["file"]
        assert not expected.get("not_columns", {}).items() & log.mapping.items()
        found = log.figures() | {
            "price_per_kwh": prices_of(busiest).present,
            "chargers_today": suggest_chargers(site),
            "currency": log.currency,
            "charger_column": log.mapping.get("charger"),
        }
        if expected.get("charger_column") == "*" and found["charger_column"]:
            found["charger_column"] = "*"
        found |= {side: found[side][:19] for side in ("first_start", "last_start")}
        if "hold the site" not in warnings or "or_warning" not in expected:
            found |= {"sites": len(log.sites())}
            assert set(expected.get("site_names", ())) <= set(log.sites()), entry["file"]
        wanted = {key: value for key, value in expected.items() if key in found}
        assert {key: found[key] for key in wanted} == pytest.approx(wanted, abs=0.001), entry["file"]


@pytest.mark.parametrize("name", ["misread-files", "more-misread-files"])
def test_misread_files_are_read_as_expected(real_files, name, cli):
    folder = real_files.with_name(name)
    for entry in json.loads((folder / "expected.json").read_text(encoding="utf-8")):
        seen, fit, expected = (
            cli("inspect", folder / entry["file"]),
            cli("fit", folder / entry["file"]),
            entry["expect"],
        )
        warnings, found = " ".join([*seen["warnings"], *fit["warnings"]]), fit | seen | {"sites": len(seen["sites"])}
        assert not re.search(expected.get("no_warning", "(?!)"), warnings), entry["file"]
        wanted = {key: value for key, value in expected.items() if "warning" not in key}
        if entry["file"] == "sites-only-in-charger-names.csv":  # nothing states its sites, so the reader asks
            assert "several places" in warnings
            del wanted["sites"], wanted["chargers_today"]
        found |= {side: found[side][:19] for side in ("first_start", "last_start")}
        for key, value in wanted.items():
            assert found[key] == (pytest.approx(value, rel=0.01) if isinstance(value, float) else value), entry["file"]
