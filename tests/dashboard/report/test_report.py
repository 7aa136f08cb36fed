import csv
import html
import io
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pypdf
import pytest
from pptx import Presentation

from dashboard.answers import answer
from dashboard.charts.series import plots_of
from dashboard.report import FORMATS
from dashboard.report.deck import ADVICE, build_deck, compute_all, needs_of
from dashboard.report.slides import Deck, Slide
from dashboard.words.drivers import driver_counts
from dashboard.words.printing import as_text, lay_out, safe_csv
from dashboard.words.tables import option_table, prices_table, readable
from dashboard.words.verdict import verdict
from dashboard.words.wording import Units
from pricing_core import Band, Filters, Project, Published, Settings, advise
from pricing_core.project import QUESTIONS, Origin, Question, Scenario
from pricing_core.studies import TaskRunner
from tests.dashboard.report.test_deck import assert_each_stands_alone

AWKWARD = '=1+1 **b** $x$ <i>i</i> </script> #panic("no") ![a](b)'
QUICK = Settings(days=12, effort="quick", chargers=1, slot_minutes=30)


@pytest.fixture(scope="module")
def told(retail):
    texts = dict.fromkeys(("title", "organisation", "notes"), AWKWARD)
    scenarios = (Scenario(AWKWARD, "best").with_settings(chargers=3, energy_cost=0.4),)
    project = Project(
        demand=replace(retail, name=AWKWARD, clock_is_local=False),
        origin=Origin(doubts=("The energy disagrees with the meter.",)),
        settings=replace(QUICK, energy_cost=0.4),
        scenarios=scenarios,
        **texts,
    )
    results = compute_all(needs_of(project), TaskRunner(), project, None)
    deck = build_deck(project, results).deck
    return deck, results[ADVICE], {suffix: kind.write(deck) for suffix, kind in FORMATS.items()}


def test_every_format_holds_the_screens_figures(told):
    _, advice, files = told
    table, words = option_table(advice), verdict(advice)
    book = openpyxl.load_workbook(io.BytesIO(files["xlsx"]))
    sheet = next(sheet for sheet in book if "Options" in sheet.title)
    assert [list(row) for row in sheet.iter_rows(min_row=6, values_only=True)] == table.astype(object).where(
        table.notna(), None
    ).to_numpy().tolist()
    pages = [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(files["pdf"])).pages]
    assert all("SYNTHETIC" in page for page in pages)
    shapes = Presentation(io.BytesIO(files["pptx"])).slides[0].shapes
    in_powerpoint = " ".join(shape.text_frame.text for shape in shapes if shape.has_text_frame)
    counts = driver_counts(advice.options[advice.followed])
    for first in (pages[0], html.unescape(files["html"].decode()), in_powerpoint):
        assert all(text in first for text in (words.headline, words.gain, *counts))
    assert {name[-3:] for name in zipfile.ZipFile(io.BytesIO(files["zip"])).namelist()} == {"png", "svg"}


def test_users_text_stays_text(told):
    files = told[2]
    assert AWKWARD in " ".join(pypdf.PdfReader(io.BytesIO(files["pdf"])).pages[0].extract_text().split())
    page = files["html"].decode()
    assert "<i>i</i>" not in page
    assert AWKWARD in html.unescape(page)
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(files["xlsx"])) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == AWKWARD} == {"s"}
    written = safe_csv(pd.DataFrame({"site": [AWKWARD], "gain": [-1.5]})).decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(written)))[1] == [f"'{AWKWARD}", "-1.5"]


def test_the_first_page_stands_alone_and_hours_in_utc_say_so(told):
    _, advice, files = told
    reader = pypdf.PdfReader(io.BytesIO(files["pdf"]))
    first, *pages = (" ".join(page.extract_text().split()) for page in reader.pages)
    assert advice.action == "set"
    assert all(price in first for price in prices_table(advice).iloc[:, 1])
    assert "disagrees with the meter" in first
    by_the_clock = [page for page in pages if "Hour of the day" in page or "12:00" in page]
    assert by_the_clock and all("UTC" in page for page in by_the_clock)
    fonts = {font.get_object()["/BaseFont"] for page in reader.pages for font in page["/Resources"]["/Font"].values()}
    assert all("SourceSansPro" in name for name in fonts)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in QUESTIONS if kind != "bookings"])
def test_each_question_has_a_message_a_chart_and_a_table(kind, retail, sample):
    settings = replace(QUICK, chargers=2, own_tariff=[Band(0, 24, 0.6)], charger_cost=3e4)
    if kind == "power-limit":  # it compares profits
        settings = replace(settings, energy_cost=0.25, peak_charge=20.0)
    project = Project(demand=retail, settings=settings, filters=Filters(site="Retail", first_day="2026-05-01"))
    question = Question(kind, ("price-cap=0.5,none", "chargers=1,2"))
    found = answer(question, TaskRunner(), project, sample)
    deck = build_deck(replace(project, slides=(question,)), {question: found}).deck
    assert deck.slides[0].chart is found.chart
    assert_each_stands_alone(deck)
    assert "nan" not in found.sentence.replace("%", " ").split()
    assert found.message.endswith(".")
    assert ". " not in found.message
    assert found.chart.to_dict()
    is_heat_map = kind == "sweep"  # of two settings
    assert len(plots_of(found.chart)) > 0 or is_heat_map
    slide = Slide(kind, "Study", found.message, chart=found.chart)
    book = openpyxl.load_workbook(io.BytesIO(FORMATS["xlsx"].write(Deck("", "", "", (slide,)))))
    assert sum(len(sheet._charts) for sheet in book) == len(plots_of(found.chart))
    assert any("95%" in heading or "At worst" in heading or "At stake" in heading for heading in found.table)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["sweep", "break-even", "charger", "stress"])
def test_the_published_instance_answers_from_its_booked_policies(kind):
    project = Project(demand=None, settings=Settings(slot_minutes=180, days=200, effort="quick"))
    found = answer(Question(kind, ("chargers=2,3",)), TaskRunner(), project, None)
    assert "today" not in found.sentence
    assert "nan" not in found.sentence.split()
    assert advise(Published(), project.settings).option == "booked"


def test_a_printed_table_joins_intervals_and_moves_notes_below():
    table = pd.DataFrame(
        {
            "site": ["a", "b"],
            "gain": [1.5, None],
            "gain_low": [-1, None],
            "gain_high": [4, None],
            "note": ["", "Too few."],
        }
    )
    assert lay_out(readable(table, Units("EUR", "kWh", "revenue"))) == (
        [["Site", "Gain (EUR/day)", "95% interval (EUR/day)"], ["a", "1.5", "−1 to 4"], ["b", "–", "–"]],
        [False, True, True],
        ["b: Too few."],
    )


def test_wrong_assumptions_own_up_when_dearer_prices_would_lose(hub):
    found = answer(Question("stress"), TaskRunner(), Project(demand=hub, settings=replace(QUICK, chargers=None)), None)
    over_today = found.table.set_index("Case")["Over today (%)"]
    assert over_today["All is as assumed"] > 0 > over_today["What drivers will pay is 25% lower"]
    assert f"a loss of up to {-over_today.min():.1f}% if" in found.detail


def test_a_cap_costs_the_difference_between_two_runs(retail):
    settings = replace(QUICK, policies=("mcts",))
    capped, free = (advise(retail, replace(settings, price_cap=cap)) for cap in (0.4, None))
    found = answer(
        Question("sweep", ("price-cap=none,0.4",)), TaskRunner(), Project(demand=retail, settings=settings), None
    )
    cost = float(found.detail.split("The lowest price cap costs ")[1].split()[0])
    assert cost == pytest.approx(free.options[free.option].revenue - capped.options[capped.option].revenue, rel=0.02)


def test_large_sums_lose_their_cents_and_prices_never_do():
    table = readable(pd.DataFrame({"revenue": [2918.58], "rate": [249.5]}), Units("HUF", "kWh", "revenue"))
    assert as_text(table).iloc[0].tolist() == ["2,919", "249.5"]
