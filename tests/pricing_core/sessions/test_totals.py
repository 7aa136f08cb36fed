"""A summary is told that it holds totals, and a list of sessions never is."""

import numpy as np
import pandas as pd
import pytest

from dashboard.cli import main
from pricing_core import InputError, ReadOptions, read_sessions
from pricing_core.sessions import TotalsError, Upload

MONTHS = pd.date_range("2025-01-01", periods=12, freq="MS")
WEEKS = pd.date_range("2025-01-06", periods=20, freq="7D")
DAYS = pd.date_range("2025-03-10", periods=40)
LOCAL_DAYS = DAYS.tz_localize("Europe/Berlin")
ISO_UTC = "%Y-%m-%dT%H:%M:%SZ"


def summary(periods, count="Sessions", places=("Site", ["North", "South"]), **more):
    """A row for each period at each place. `periods` maps headers to their cells."""
    table = pd.DataFrame({name: list(cells) for name, cells in periods.items()})
    if places:
        table = table.merge(pd.DataFrame({places[0]: places[1]}), how="cross")
    sessions = np.random.default_rng(1).integers(5, 60, len(table))
    if count:
        table[count] = sessions
    return table.assign(kWh=(21.3 * sessions).round(1), **more)


def read(table, **options):
    return read_sessions(Upload("export.csv", table.to_csv(index=False).encode()), ReadOptions(**options))


SUMMARIES = {
    "month names": summary({"Month": MONTHS.strftime("%B %Y")}),
    "months under no known header, and no count": summary({"x": MONTHS.strftime("%b-%y")}, None, None),
    "numbered months": summary({"Billing": MONTHS.strftime("%Y-%m")}, None),
    "year and month apart": summary({"Year": [2024] * 6 + [2025] * 6, "Month": [*range(1, 7)] * 2}),
    "one month": summary({"Month": ["March"]}, places=("Charger", ["A", "B", "C"])),
    "no period": summary({"Site": ["North", "South", "East"]}, "Number of sessions", None),
    "first days": summary({"Date": MONTHS.strftime("%d/%m/%Y")}, None, Duration=900),
    "last days": summary({"Date": (MONTHS + pd.offsets.MonthEnd()).strftime("%m/%d/%Y")}, None),
    "weeks": summary({"Week": WEEKS.strftime("%G-W%V")}, places=("Charger ID", [101, 102])),
    "weeks by their Mondays": summary({"Week starting": WEEKS.strftime("%Y-%m-%d")}, None),
    "days at midnight": summary({"Start": DAYS.strftime("%Y-%m-%d 00:00:00")}, "Session count", Duration="7:30:00"),
    "days from and to": summary({"From": DAYS.strftime("%F 00:00"), "To": DAYS.strftime("%F 23:59:59")}, None, Hours=9),
    "days in UTC": summary({"Start": LOCAL_DAYS.tz_convert("UTC").strftime(ISO_UTC)}, Minutes=300),
    "days from and to in UTC": summary(
        {
            "Start": LOCAL_DAYS[:-1].tz_convert("UTC").strftime(ISO_UTC),
            "End": LOCAL_DAYS[1:].tz_convert("UTC").strftime(ISO_UTC),
        },
        None,
    ),
    "days with gaps": summary({"Date": DAYS[[0, 1, 5, 9, 10, 30]].strftime("%F")}),
    "days with a busiest hour": summary({"Date": DAYS.strftime("%F")}, **{"Peak hour": "17:00", "Minutes": 300}),
    "a time of export": summary({"Month": MONTHS.strftime("%B")}, Exported="2026-01-05 09:41"),
    "a grand total": pd.concat([summary({"Month": MONTHS.strftime("%B")}), summary({"Month": ["Total"]}, places=None)]),
    "a column for each month": pd.DataFrame({"Site": ["North", "South"], **dict.fromkeys(MONTHS.strftime("%b"), 70)}),
}


@pytest.mark.parametrize("name", SUMMARIES)
def test_a_summary_is_told_that_it_holds_totals(name):
    with pytest.raises(TotalsError, match=r"holds totals.*a row for each charging session"):
        read(SUMMARIES[name])


@pytest.mark.parametrize(
    ("month", "names", "count"),
    [
        ("Monat", "Januar Februar März", "Ladevorgänge"),
        ("Mois", "janvier février mars", "Nombre de recharges"),
        ("Maand", "januari februari maart", "Laadsessies"),
        ("Mes", "enero febrero marzo", "Número de sesiones"),
        ("Mês", "janeiro fevereiro março", "Sessões"),
        ("Mese", "gennaio febbraio marzo", "Ricariche"),
        ("Miesiąc", "styczeń luty marzec", "Sesje"),
        ("Měsíc", "leden únor březen", "Počet relací"),
        ("Månad", "januari februari mars", "Laddningar"),
        ("Måned", "januar februar mars", "Ladeøkter"),
        ("Kuukausi", "tammikuu helmikuu maaliskuu", "Lataukset"),
    ],
)
def test_the_header_the_months_or_the_count_is_enough_in_each_language(month, names, count):
    by_header = summary({month: [1, 2, 3]}, None)
    by_names = summary({"x": names.split()}, None)
    by_count = summary({"x": ["2025-01-02", "2025-01-05", "2025-01-19"]}, count)
    for table in (by_header, by_names, by_count):
        with pytest.raises(TotalsError):
            read(table)


def sessions(starts, **more):
    return pd.DataFrame({"Start": starts, "Minutes": 30, "kWh": 20.5, "Month": starts.strftime("%B"), **more})


SCATTERED = DAYS + pd.to_timedelta(np.random.default_rng(2).integers(360, 1300, len(DAYS)), "min")
AT_TEN = DAYS + pd.Timedelta(hours=10)
LOGS = {
    "a running count": sessions(SCATTERED, Sessions=range(1, 41)),
    "a driver's count": sessions(SCATTERED, **{"Total sessions": [7, 31, 2, 18] * 10}),
    "always at ten, with a running count": sessions(AT_TEN, **{"Session count": range(40, 0, -1)}),
    "always at ten, with numbers": sessions(AT_TEN, **{"Session number": range(100, 380, 7)}),
    "always at ten, counted by charger": sessions(AT_TEN, Charger=["A", "B"] * 20, Sessions=np.arange(40) // 2 + 1),
    "always from ten to eleven": sessions(AT_TEN, End=AT_TEN + pd.Timedelta(hours=1)).drop(columns="Minutes"),
    "the time apart": sessions(DAYS, Time=SCATTERED.strftime("%H:%M"), Sessions=[7, 31, 2, 18] * 10),
    "the time as a part of a day": sessions(DAYS, **{"Start time": np.linspace(0.3, 0.8, 40)}),
    "each counts as one": sessions(AT_TEN, Count=1),
}


@pytest.mark.parametrize("name", LOGS)
def test_a_list_of_sessions_is_read(name):
    assert len(read(LOGS[name]).sessions) == len(DAYS)


@pytest.mark.parametrize(
    "table",
    [
        sessions(DAYS.repeat(3), Sessions=range(1, 121)),
        sessions(DAYS[[0, 1, 5, 9, 10, 30, 32, 39]]),
        sessions(DAYS, **{"Session ID": range(100, 380, 7)}),
    ],
)
def test_sessions_that_only_lack_their_times_are_not_called_totals(table):
    with pytest.raises(InputError, match="No column holds the date and time"):
        read(table)


def test_naming_the_dates_as_the_start_makes_no_sessions_at_midnight():
    with pytest.raises(TotalsError):
        read(SUMMARIES["days from and to"], columns=(("start", "From"), ("end", "To")))


def test_the_command_says_so_and_offers_no_flag(tmp_path, capsys):
    SUMMARIES["month names"].to_csv(tmp_path / "months.csv", index=False)
    assert main(["inspect", str(tmp_path / "months.csv")]) == 2
    said = capsys.readouterr().err
    assert "months.csv: The file holds totals" in said and "--column" not in said
