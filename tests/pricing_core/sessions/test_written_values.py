"""Times, lengths and amounts as they are written in different countries."""

import pandas as pd
import pytest

from pricing_core.sessions.quantities import spans
from tests.pricing_core.sessions.exports import BASE, TIMES, T, assert_true_to, csv, doubts, read


@pytest.mark.parametrize(
    ("layout", "am", "pm"),
    [
        ("{date} {half} {time}", "오전", "오후"),
        ("{date} {half}{time}", "上午", "下午"),
        ("{date} {half}{time}", "午前", "午後"),
        ("{date} {half} {time}", "AM", "PM"),
        ("{date} {half} {time}", "ÖÖ", "ÖS"),
        ("{date} {time} {half}", "π.μ.", "μ.μ."),
        ("{date} {time} {half}", "SA", "CH"),
        ("{date} {time} {half}", "dop.", "odp."),
        ("{date} {time} {half}", "a. m.", "p. m."),
    ],
)
@pytest.mark.parametrize("date", ["%Y-%m-%d", "%Y. %m. %d.", ""])
def test_twelve_hour_clocks(layout, am, pm, date):
    def written(moment):
        time = f"{(moment.hour - 1) % 12 + 1}:{moment:%M:%S}"
        return layout.format(date=moment.strftime(date), half=pm if moment.hour >= 12 else am, time=time).strip()

    day = {} if date else {"Date": T.start.dt.date}
    assert_true_to(read(BASE | day | {"Start": T.start.map(written), "End": T.end.map(written)}))


@pytest.mark.parametrize("layout", ["%Y%m%d%H%M%S", "%Y%m%d%H%M", "%Y%m%d%H%M%S000"])
@pytest.mark.parametrize("headers", [("시작일시", "종료일시"), ("Kezdet", "Vég"), ("Start", "End")])
def test_times_that_are_only_digits(layout, headers):
    start, end = (times.dt.strftime(layout) for times in (T.start, T.end))
    order = (T.start - pd.Timedelta(minutes=3)).dt.strftime("%Y%m%d%H%M%S")
    assert_true_to(read({"Order no": order, headers[1]: end, headers[0]: start, "kWh": T.kwh}), "energy")


@pytest.mark.parametrize(
    "text",
    [
        "1 Stunde 1 Minute 30 Sekunden",
        "1 Stunde und 90 Sekunden",
        "1 heure 1 minute et 30 secondes",
        "1 hora, 1 minuto y 30 segundos",
        "1 ora 1 minuto 30 secondi",
        "1 timme 1 minut 30 sekunder",
        "1 time 1 minutt 30 sekunder",
        "1 godzina 1 minuta 30 sekund",
        "1 hodina 1 minuta 30 sekund",
        "1 tunti 1 minuutti 30 sekuntia",
        "1 час 1 минута 30 секунд",
        "1시간 1분 30초",
        "1小时1分钟30秒",
    ],
)
def test_units_of_time_in_any_number(text):
    assert spans(pd.Series([text])).tolist() == [61.5]


def grouped(amounts, separator):
    return amounts.map(lambda amount: f"{amount:,.0f}".replace(",", separator))


@pytest.mark.parametrize(
    ("header", "cell", "rate", "more"),
    [
        ("Amount", "Rp {}", 2500, {}),
        ("Amount", "{} ₫", 3858, {}),
        ("Amount (KRW)", "{}", 340, {}),
        ("Amount", "{}", 1500, {"Currency": "COP"}),
        ("Amount", "{} kr", 45, {}),
    ],
)
@pytest.mark.parametrize(("separator", "decimal"), [(".", "."), (",", ","), (".", ",")])
def test_amounts_in_thousands_beside_energy_with_decimals(header, cell, rate, more, separator, decimal):
    paid = (rate * T.kwh).round()
    columns = {**TIMES, "kWh": T.kwh.round(2), header: grouped(paid, separator).map(cell.format), **more}
    sessions = read(csv(columns, sep=";", decimal=decimal)).sessions
    assert sessions["cost"].tolist() == paid.tolist()
    assert sessions["energy_kwh"].tolist() == T.kwh.round(2).tolist()


def test_three_decimals_stay_decimals_in_euros_and_are_doubted_without_a_currency():
    amounts = T.paid.map("{:.3f}".format)
    in_euros = read({**TIMES, "kWh": T.kwh, "Amount (EUR)": amounts})
    assert_true_to(in_euros, "cost")
    assert "thousands" not in doubts(in_euros)
    assert "thousands" in doubts(read({**TIMES, "kWh": T.kwh, "Amount": amounts}))
