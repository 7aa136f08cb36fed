"""Decks that are written by hand go into each format, and the files are read back."""

import io
import itertools
import re
import zipfile

import altair as alt
import lxml.html
import pandas as pd
import pptx
import pypdf
import pytest
from pptx.enum.shapes import MSO_SHAPE_TYPE

from dashboard.charts.bars import bar_chart
from dashboard.charts.gantt import gantt_chart_for_a_slide
from dashboard.charts.gantt_days import BOOKED, everyone_books
from dashboard.charts.series import Bars, Series
from dashboard.report import FORMATS, pictures
from dashboard.report.slides import Deck, Figure, Slide
from dashboard.report.web import slides_html
from pricing_core import InputError, Settings, simulate

AWKWARD = '=1+1 **b** $x$ <i>i</i> </script> #panic("no") ![a](b) &amp; {{7*7}}'
MARK = "SYNTHETIC DATA: not a real site"
PROFITS = pd.DataFrame({"Scenario": ["Today", "Dearer", "Bigger"], "Profit (EUR)": [1200, 1850, -300]})


def bars(categories):
    series = Series("Profit", PROFITS["Profit (EUR)"].tolist(), "#2F8FCB")
    return bar_chart(Bars(categories=list(categories), series=[series], value_title="Profit (EUR)"))


def heat_map():
    cells = pd.DataFrame({"hour": [8, 9], "day": ["Monday", "Tuesday"], "drivers": [1, 2]})
    return alt.Chart(cells).mark_rect().encode(x="hour:O", y="day:N", color="drivers:Q").properties(height=200)


def numbered(prefix, count):
    return " ".join(f"{prefix}{number}." for number in range(count))


def ordinary_deck():
    decision = Slide(
        "decision",
        "The decision",
        "Raise the price.",
        points=("Drivers pay more.", "Few of them leave."),
        figures=(Figure("More profit", "+650 EUR", "a year"),),
        chart=bars(PROFITS["Scenario"]),
        table=PROFITS,
        cautions=("VAT has not been entered.",),
        notes="First the method.\nThen the detail.",
    )
    week = Slide("week", "The week", "Tuesday is the busiest day.", chart=heat_map())
    steps = Slide("steps", "Next steps", "Try it for a month.", points=("Set the price.",))
    return Deck("Pricing review", "Harbour Road", MARK, (decision, week, steps))


def awkward_deck():
    text = f"{AWKWARD}\x00\x0b\ud800"
    table = pd.DataFrame({AWKWARD: [f"{AWKWARD}\x0b"]})
    chart = bars([f"{AWKWARD}\x0b", "b", "c"])
    slides = (
        Slide("a", text, text, (text,), (Figure(text, "1"),), table=table, cautions=(text,), notes=text),
        Slide("b", "Bars", "Bars.", chart=chart),
    )
    return Deck(text, "Site", MARK, slides)


def crowded_deck():
    wide = pd.DataFrame({f"Heading{x}.": [f"Cell{x}x{y}." for y in range(30)] for x in range(16)})
    long_name = "Harbour Road Retail Park North " * 9
    slides = (
        Slide("wide", "Wide", f"{long_name} earns more.", ("Read across.",), table=wide, cautions=("Take care.",)),
        Slide("notes", "Notes", "Our notes.", (numbered("Word", 900), "W" * 300), notes=numbered("Note", 1500)),
        Slide("chart", "Chart", "A chart.", (numbered("Point", 300),), chart=heat_map()),
    )
    return Deck(long_name, long_name, MARK, slides)


def read_back(deck):
    files = {suffix: FORMATS[suffix].write(deck) for suffix in ("pptx", "pdf", "html")}
    return (
        pptx.Presentation(io.BytesIO(files["pptx"])),
        pypdf.PdfReader(io.BytesIO(files["pdf"])),
        lxml.html.fromstring(files["html"]),
    )


@pytest.fixture(scope="module")
def ordinary():
    return read_back(ordinary_deck())


@pytest.fixture(scope="module")
def crowded():
    return read_back(crowded_deck())


def slide_texts(slide):
    return [text.text for text in slide.element.xpath(".//a:t")]


def page_text(page):
    return " ".join(page.extract_text().replace("•", " ").split())


def test_all_formats_have_the_same_slides_in_the_same_order(ordinary):
    presentation, pdf, html = ordinary
    titles = [slide.title for slide in ordinary_deck().slides]
    assert [slide.shapes.title.text for slide in presentation.slides] == titles
    assert [entry.title for entry in pdf.outline] == [*titles, "Notes on the slides"]
    assert [pdf.get_destination_page_number(entry) for entry in pdf.outline] == [0, 1, 2, 3]
    assert html.xpath("//section//h2/text()") == titles
    on_screen = [lxml.html.fromstring(markup) for _, markup in slides_html(ordinary_deck())]
    assert [section.findtext(".//h2") for section in on_screen] == titles


def test_a_slide_shows_all_but_its_notes_which_are_kept_beside_it(ordinary):
    presentation, pdf, html = ordinary
    slide, section = presentation.slides[0], html.xpath("//section")[0]
    shown = ["Pricing review · Harbour Road", "Few of them leave.", "+650 EUR", "a year", "−300", "VAT has not", MARK]
    for text in (" ".join(slide_texts(slide)), page_text(pdf.pages[0]), " ".join(section.itertext())):
        assert [each for each in shown if each not in text] == []
        assert "the method" not in text
    assert slide.notes_slide.notes_text_frame.text == "First the method.\nThen the detail."
    assert "Slide 1. Raise the price. First the method. Then the detail." in page_text(pdf.pages[-1])
    assert html.xpath("//article[1]/details/p/text()") == ["First the method.", "Then the detail."]


def test_the_slides_and_their_master_are_16_to_9(ordinary):
    presentation, pdf, _ = ordinary
    width = presentation.slide_width
    assert 9 * width == 16 * presentation.slide_height
    assert all(9 * page.mediabox.width == 16 * page.mediabox.height for page in pdf.pages)
    for each in (presentation.slide_master, *presentation.slide_layouts):
        title = each.placeholders[0]
        assert title.left == width - title.left - title.width


def test_powerpoint_gets_real_bullets_tables_charts_and_numbers(ordinary):
    presentation = ordinary[0]
    decision, week, _ = presentation.slides
    assert decision.placeholders[1].text == "Drivers pay more.\nFew of them leave."
    (table,) = (shape.table for shape in decision.shapes if shape.has_table)
    (chart,) = (shape for shape in decision.shapes if shape.has_chart)
    names, profits = zip(*([cell.text for cell in row.cells] for row in list(table.rows)[1:]), strict=True)
    plot = chart.chart.plots[0]
    assert tuple(plot.categories) == names
    assert list(plot.series[0].values) == [float(text.replace(",", "").replace("−", "-")) for text in profits]
    assert [cell.text_frame.paragraphs[0].alignment.name for cell in table.rows[1].cells] == ["LEFT", "RIGHT"]
    assert chart.element.xpath(".//p:cNvPr/@descr") == ["The decision: Raise the price."]
    (picture,) = (shape for shape in week.shapes if shape.shape_type == MSO_SHAPE_TYPE.PICTURE)
    assert picture.element.xpath(".//p:cNvPr/@descr") == ["The week: Tuesday is the busiest day."]
    for number, slide in enumerate(presentation.slides, 1):
        assert slide.element.xpath(".//a:fld[@type='slidenum']/a:t/text()") == [str(number)]
        assert all(placeholder.text for placeholder in slide.placeholders)
        assert len({shape.shape_id for shape in slide.shapes}) == len(slide.shapes)
    assert presentation.core_properties.author == "chargeyield"


def test_users_text_stays_text():
    presentation, pdf, html = read_back(awkward_deck())
    first, second = presentation.slides
    places = 7  # the byline, the title, a figure, a heading, a cell, a point and a caution
    assert sum(AWKWARD in text for text in slide_texts(first)) == places
    assert page_text(pdf.pages[0]).count(AWKWARD) == places
    assert sum(AWKWARD in text for text in html.xpath("//section")[0].itertext()) == places
    assert first.notes_slide.notes_text_frame.text == presentation.core_properties.title == AWKWARD
    assert not html.xpath("//i")
    (chart,) = (shape.chart for shape in second.shapes if shape.has_chart)
    assert " ".join(chart.plots[0].categories[0].split()) == AWKWARD
    with zipfile.ZipFile(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)) as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")


def test_what_is_too_much_for_one_slide_continues_on_the_next(crowded):
    presentation, pdf, html = crowded
    cells = [f"Cell{x}x{y}." for x in range(16) for y in range(30)]
    words = {*cells, *numbered("Word", 900).split(), *numbered("Point", 300).split(), "across.", "care."}
    count = len(presentation.slides)
    assert len(html.xpath("//section")) == count > len(crowded_deck().slides)
    for pages in (
        [" ".join(slide_texts(slide)) for slide in presentation.slides],
        [page_text(page) for page in pdf.pages[:count]],
        [" ".join(section.itertext()) for section in html.xpath("//section")],
    ):
        assert words - set(" ".join(pages).split()) == set()
        assert all(MARK in page for page in pages)
    notes = [page_text(page) for page in pdf.pages[count:]]
    assert set(numbered("Note", 1500).split()) <= set(" ".join(notes).split())
    assert all(MARK in page for page in notes)


def test_shapes_lie_within_the_slide_and_none_covers_another(ordinary, crowded):
    for presentation in (ordinary[0], crowded[0]):
        for slide in presentation.slides:
            edges = [(each.left, each.top, each.left + each.width, each.top + each.height) for each in slide.shapes]
            for left, top, right, bottom in edges:
                assert 0 < left < right < presentation.slide_width
                assert 0 < top < bottom < presentation.slide_height
            for one, other in itertools.combinations(edges, 2):
                assert one[2] <= other[0] or other[2] <= one[0] or one[3] <= other[1] or other[3] <= one[1]


def test_a_title_that_fills_a_slide_is_refused_and_not_cut():
    deck = Deck("Review", "", "", (Slide("a", "The decision", numbered("Word", 900), ("A point.",)),))
    with pytest.raises(InputError, match="too long for a slide"):
        FORMATS["pdf"].write(deck)


def test_the_archive_has_each_chart_under_its_title_and_the_mark():
    with zipfile.ZipFile(io.BytesIO(FORMATS["zip"].write(ordinary_deck()))) as archive:
        assert archive.namelist() == [
            "01-the-decision.svg",
            "01-the-decision.png",
            "02-the-week.svg",
            "02-the-week.png",
        ]
        drawing = archive.read("02-the-week.svg").decode()
    assert "Tuesday is the busiest day." in drawing
    assert MARK in drawing


def test_a_day_on_which_nobody_is_turned_away_is_drawn_without_a_legend_or_a_cross(lone_village):
    result = simulate(lone_village, Settings(days=2, chargers=12, policies=("flat",), effort="quick"))
    day = everyone_books(result, 0, ("flat",))
    assert set(day.drivers.dropna(subset="charger")["kind"]) == {BOOKED}
    drawing = pictures.svg_for_box(gantt_chart_for_a_slide(day), 872, 360)
    assert "legend" not in drawing
    (crosses,) = lxml.html.fromstring(drawing).find_class("mark-symbol")
    assert len(crosses) == 0
    (left, top) = re.search(r'transform="translate\((.+?),(.+?)\)"', drawing).groups()
    assert 0 < float(left) < 200
    assert 0 < float(top) < 100


def test_a_new_title_does_not_draw_the_charts_again(monkeypatch):
    slides = ordinary_deck().slides
    slides_html(Deck("Before", "", "", slides))
    monkeypatch.delattr(pictures.vl_convert, "vegalite_to_svg")
    assert "After" in slides_html(Deck("After", "", "", slides))[0][1]
