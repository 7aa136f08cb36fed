"""PowerPoint's and Excel's own charts, read back from their files."""

import io
from datetime import timedelta
from math import nan

import numpy as np
import openpyxl
import pandas as pd
import pptx
import pytest
from PIL import Image
from pptx.util import Pt

from dashboard.charts import advice as charts
from dashboard.charts import demand, network, whatifs
from dashboard.charts.bars import bar_chart
from dashboard.charts.gantt import gantt_chart
from dashboard.charts.gantt_days import everyone_books, nobody_books, some_book
from dashboard.charts.series import Bars, Series
from dashboard.report import pictures
from dashboard.report.day_sheet import day_sheets
from dashboard.report.slide_charts import add_chart
from dashboard.report.slides import Deck, Slide
from dashboard.report.workbook import xlsx
from dashboard.words.accounts import accounts_table
from dashboard.words.day import heading
from pricing_core import Settings, simulate
from pricing_core.demand import fate_table
from pricing_core.mixed import run_mixed
from pricing_core.studies import Outcome
from pricing_core.workers import Workers

NAMES = ["=1+1", "http://x", "{=A1}", "<r>&</r>", "A name so long that no chart could ever hold it on a single line"]
VALUES = [-3000.0, 12000.0, 0.0, 150.0, 15000.0]
SITE = {"days": 3, "effort": "quick", "chargers": 2, "slot_minutes": 30, "energy_cost": 0.3, "vat": 20.0}


def cells_at(book, reference):
    name, area = reference.rsplit("!", 1)
    found = book[name.strip("'")][area.replace("$", "")]
    cells = [row[0] for row in found] if isinstance(found, tuple) else [found]
    assert all(cell.data_type != "f" and cell.hyperlink is None for cell in cells)
    return [cell.value for cell in cells]


def with_ranges(series, values, below, above):
    return series | {
        "low": [None if length is None else value - length for value, length in zip(values, below, strict=True)],
        "high": [None if length is None else value + length for value, length in zip(values, above, strict=True)],
    }


def in_powerpoint(chart):
    """Each series by name. What the slide shows must be what its embedded workbook holds."""
    deck, file = pptx.Presentation(), io.BytesIO()
    add_chart(deck.slides.add_slide(deck.slide_layouts[6]).shapes, chart, 0, 0, Pt(500), Pt(320))
    deck.save(file)
    (frame,) = pptx.Presentation(file).slides[0].shapes
    book = openpyxl.load_workbook(io.BytesIO(frame.chart.part.chart_workbook.xlsx_part.blob))
    found = {}
    for series in frame.chart.series:

        def cells(path, series=series):
            return cells_at(book, series._element.xpath(f"({path})//c:f")[0].text)

        values = cells("c:val | c:yVal")
        assert (cells("c:tx"), values) == ([series.name], pytest.approx(list(series.values)))
        figures = [text.text for text in series._element.xpath("c:dLbls//a:t")]
        found[series.name] = {"x": cells("c:cat | c:xVal"), "values": values, "figures": figures}
        if series._element.xpath("c:errBars"):
            lengths = cells("c:errBars/c:minus"), cells("c:errBars/c:plus")
            found[series.name] = with_ranges(found[series.name], values, *lengths)
    return found


def workbook_of(**slide):
    return openpyxl.load_workbook(io.BytesIO(xlsx(Deck("Title", "", "", (Slide("key", "Name", "Finding", **slide),)))))


def in_excel(chart):
    book = workbook_of(chart=chart)
    (drawn,) = book.worksheets[1]._charts
    found = {}
    for series in drawn.series:
        x, y = series.cat or series.xVal, series.val or series.yVal
        (name,), values = cells_at(book, series.tx.strRef.f), cells_at(book, y.numRef.f)
        found[name] = {"x": cells_at(book, (x.strRef or x.numRef).f), "values": values}
        if ranges := series.errBars:
            lengths = cells_at(book, ranges.minus.numRef.f), cells_at(book, ranges.plus.numRef.f)
            found[name] = with_ranges(found[name], values, *lengths)
    return found


in_both = pytest.mark.parametrize("read", [in_powerpoint, in_excel])


@pytest.fixture(scope="module")
def outcome(retail):
    drivers = {"no_show_share": 0.1, "contract_share": 0.2, "policies": ("flat", "mcts", "oracle")}
    return Outcome.of(simulate(retail, Settings(**SITE, **drivers)), Workers())


def awkward_bars():
    ranges = {"low": [-5000.0, 8000.0, nan, 200.0, 100.0], "high": [1000.0, 21000.0, nan, 300.0, 16000.0]}
    return bar_chart(Bars(NAMES, [Series("=2+2", VALUES, "#2F8FCB", **ranges)], "Gain (EUR/year)", signed=True))


def sites():
    table = pd.DataFrame({"site": NAMES[-2:], "at_stake": [52000.0, 900.0], "set_gain": [41000.0, nan]})
    return network.at_stake(table.assign(action=["set", "keep"]), "Profit (EUR/year)")


@in_both
def test_names_stay_text_and_ranges_keep_their_ends(read):
    gains = read(awkward_bars())["=2+2"]
    assert (gains["x"], gains["values"]) == (NAMES, VALUES)
    assert gains["low"] == [-5000, 8000, None, 200, 100]
    assert gains["high"] == [1000, 21000, None, 300, 16000]


def test_a_figure_stands_past_the_end_of_its_range():
    carrier = in_powerpoint(awkward_bars())["Where the figure stands"]
    assert carrier["figures"] == ["−3,000", "+12,000", "0", "+150", "+15,000"]
    assert carrier["values"] == [1000, 21000, 0, 300, 16000]


@pytest.mark.parametrize(("draw", "figure"), [(awkward_bars, "−3,000"), (sites, "+41,000")])
def test_a_narrow_picture_has_its_figures_and_clips_nothing(draw, figure):
    svg = pictures.svg_for_box(draw(), 460, 320)
    assert f"{figure}</text>" in svg
    assert "single line</tspan>" in svg
    assert "…" not in svg
    pixels = np.asarray(Image.open(io.BytesIO(pictures.png_of(svg))).convert("L"))
    assert pixels[:, -1].min() == 255


@in_both
def test_the_advices_charts_hold_the_figures_of_its_tables(read, outcome):
    advice = outcome.advice
    summary = advice.summary()
    gains = read(charts.options(advice))["Gain"]
    flat = next(place for place, name in enumerate(gains["x"]) if "flat rate" in name)
    assert gains["values"][flat] == pytest.approx(summary.loc["flat", "yearly_gain"])
    assert (gains["low"][flat], gains["high"][flat]) == pytest.approx(advice.yearly_gain_range("flat"))

    charge, leave = read(charts.drivers(advice)).values()
    assert charge["x"][0] == "Today"
    assert [charge["values"][0], leave["values"][0]] == pytest.approx(summary.loc["today", ["served", "lost"]].tolist())

    table = accounts_table(advice)
    accounts = read(charts.accounts(table))
    assert {case: bars["values"] for case, bars in accounts.items()} == table.iloc[:, 1:].to_dict("list")

    stacks = read(demand.fates(advice.demand))
    assert stacks["Left a full site"]["values"] == pytest.approx(fate_table(advice.demand)["left"].tolist())


@in_both
def test_a_price_holds_from_the_start_of_its_hour_to_its_end(read, outcome):
    steps = next(iter(read(charts.bands(outcome.advice, "time-of-day")).values()))
    weekdays = outcome.advice.tariff("time-of-day")[0, :, -1]
    assert np.interp(np.arange(24) + 0.5, steps["x"], steps["values"]) == pytest.approx(weekdays)


@in_both
@pytest.mark.parametrize("x", [[1.0, 2.0, 4.0], ["none", "0.5", "1"]])
def test_a_line_that_lacks_a_point_keeps_the_others_in_place(read, x):
    table = pd.DataFrame({"x": [*x, x[0], x[2]], "y": [1.0, 3, -2, 2, 6], "option": ["flat"] * 3 + ["live"] * 2})
    table = table.assign(y_low=table["y"] - 1, y_high=table["y"] + 2)
    flat, live = read(whatifs.lines(table, "x", "y", "Demand", "Gain")).values()
    assert (flat["x"], flat["values"]) == (x, [1, 3, -2])
    assert (live["values"], live["low"], live["high"]) == ([2, None, 6], [1, None, 5], [4, None, 8])


def test_the_gantt_chart_stays_a_picture(outcome):
    chart = gantt_chart(everyone_books(outcome.result, 0, ("mcts",)))
    deck = pptx.Presentation()
    assert not add_chart(deck.slides.add_slide(deck.slide_layouts[6]).shapes, chart, 0, 0, Pt(500), Pt(320))
    assert workbook_of(chart=chart).sheetnames == ["Summary"]


def read_day(day):
    sheets = workbook_of(sheets=day_sheets("A day", day)).worksheets[1:]
    rows = [list(sheet.iter_rows(min_row=5, values_only=True)) for sheet in sheets]
    return [pd.DataFrame(body, columns=headings) for headings, *body in rows]


def test_the_days_bookings_add_up_to_its_scores_and_share_no_charger(outcome):
    result = outcome.result
    bookings, _ = read_day(everyone_books(result, 1, ("flat", "mcts")))
    mcts = bookings[bookings["Way of pricing"] == "MCTS"]
    scores = result.scores.daily.query("policy == 'mcts'").iloc[1]
    assert mcts["Revenue (EUR)"].sum() == pytest.approx(scores["revenue"], abs=0.005)
    assert mcts["Outcome"].str.startswith("Booked").sum() == result.sold("mcts", 1).sum() > 0
    assert mcts["Asked at"].notna().sum() == len(result.days[1])
    for _, own in mcts.dropna(subset="Charger").sort_values("Start").groupby("Charger"):
        assert (own["End"] - own["Start"]).min() >= timedelta(minutes=30)
        assert (own["Start"].to_numpy()[1:] >= own["End"].to_numpy()[:-1]).all()


@pytest.mark.parametrize("who_books", ["everyone", "nobody", "some"])
def test_the_days_rows_and_totals_agree_with_the_headings_of_its_gantt_chart(who_books, outcome, retail):
    if who_books == "everyone":
        day = everyone_books(outcome.result, 0, ("flat", "mcts", "oracle"))
    elif who_books == "nobody":
        day = nobody_books(outcome.advice, 0, ("today", "flat"))
    else:
        mixed = run_mixed(retail, Settings(**SITE, booking_share=0.4, policies=("flat",)), Workers())
        day = some_book(mixed, 0, mixed.names)
    rows, totals = read_day(day)
    for (group, look), profit in zip(day.looks.items(), totals["Profit (EUR)"], strict=True):
        shown = next(day.running_totals(group).tail(1).itertuples())
        own = rows[rows["Way of pricing"] == look.name]
        assert own["Profit (EUR)"].sum() == pytest.approx(profit, abs=0.01)
        assert f"{profit:,.0f} EUR of profit" in heading(look.name, shown, day.units, day.bookers, day.walk_ins)
        assert own["Outcome"].str.startswith("Booked").sum() == shown.booked
        assert own["Outcome"].str.startswith("Left").sum() == shown.left
