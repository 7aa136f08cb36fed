"""Where each part of a slide goes, and in what size of type. PowerPoint, PDF and HTML only draw what is placed here.

Lengths are in points, from the top left corner. A slide takes the largest type in which it fits. One that does not
fit in the smallest is continued on another page, so that nothing is cut off.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from dashboard.charts import Chart
from dashboard.report.pictures import needs_full_width
from dashboard.report.slides import Deck, Figure, Slide
from dashboard.report.typesetting import (
    LINE_HEIGHT,
    column_widths,
    paragraphs_of,
    printable,
    row_heights,
    table_width,
    text_height,
    text_width,
)
from dashboard.words.printing import TableLayout, lay_out
from pricing_core import InputError


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def below(self, height: float) -> Box:
        """What is left when `height` is taken from the top."""
        return self._replace(top=self.top + height, height=self.height - height)


WIDTH, HEIGHT = 960, 540
INK, QUIET, ACCENT, RULE = "#1D2730", "#56616B", "#0B5C8E", "#D5DBE0"
MARK_COLOUR = "#B34700"
TITLE_SIZE, FOOTER_SIZE = 24, 10
BULLET_INDENT = 1.0  # times the type's size
CONTENT = Box(44, 28, 872, 462)  # all but the margins and the footer
FOOTER = Box(44, 512, 620, 16)
NUMBER = Box(876, 512, 40, 16)

MARK = Box(670, 512, 206, 16)
_CARD_FILL, _CAUTION_COLOUR, _CAUTION_FILL = "#EEF4F8", "#5C3D00", "#FDF4E0"
_GAP, _GUTTER, _BELOW_TITLE = 12, 28, 16
_TITLE_SIZES = (TITLE_SIZE, 22, 20, 18)
_FIGURE_SIZES = (24, 22, 20, 18, 16)
_TEXT_SIZES = (22, 20, 18, 16, 15, 14, 13, 12)
_LARGEST_SHARED_TYPE = 18  # of points that share the slide with a chart or a table
_SMALL_TYPE = 14  # above a chart that needs all the height it can get, or in a crowded column
_LAST_RESORT_SIZES = (10, 8, 6, 4)  # for a single row or figure that is larger than a page
_NARROW_SIDE, _WIDE_SIDE, _HALF_SIDE = 300, 360, 470  # the column beside a chart or a table
_FEW_CHARACTERS = 150  # of points, which would leave a column of their own nearly empty
_LEAST_CHART_HEIGHT = 170
_MOST_ROW_PADDING = 56  # by which rows grow where there is room
_MOST_HEADING_PADDING = 20
_MOST_POINT_SPACE = 2  # times the type's size, between points that have room to spread
_MOST_FIGURES = 5
_NUMERIC = re.compile(r"[+−-]?\d.{0,24}")
_LEAST_SHARE_OF_NUMBERS = 0.4  # of a column's cells, for it to be a column of numbers
_MOST_NARROW_COLUMNS = 4


class Paragraph(NamedTuple):
    text: str
    size: float
    colour: str = INK
    bold: bool = False
    space_before: float = 0


@dataclass(frozen=True)
class PlacedText:
    kind: ClassVar[str] = "text"
    role: str  # title, points, figure, cautions, remarks, byline, footer, mark or number
    box: Box
    paragraphs: Sequence[Paragraph]
    fill: str | None = None
    inset: float = 0
    align: str = "left"


@dataclass(frozen=True)
class PlacedTable:
    kind: ClassVar[str] = "table"
    box: Box
    rows: list[list[str]]  # the first holds the headings
    aligns: list[str]
    widths: list[float]
    heights: list[float]
    size: float


@dataclass(frozen=True, eq=False)
class PlacedChart:
    kind: ClassVar[str] = "chart"
    box: Box
    chart: Chart
    description: str  # for those who cannot see it


Placed = PlacedText | PlacedTable | PlacedChart


class SlidePage(NamedTuple):
    key: str
    title: str
    parts: list[Placed]  # in the order of reading
    notes: list[str]


@dataclass(frozen=True, eq=False)
class _Body:
    """What goes under the title of one page."""

    description: str
    figures: Sequence[Figure] = ()
    chart: Chart | None = None
    table: TableLayout | None = None
    points: Sequence[str] = ()
    cautions: Sequence[str] = ()


def _text(role: str, area: Box, paragraphs: Sequence[Paragraph], fill: str | None = None) -> PlacedText:
    """At the top of the area, and as high as it needs to be."""
    inset = 8 if fill else 0
    height = 2.0 * inset
    for each in paragraphs:
        indent = BULLET_INDENT * each.size if role == "points" else 0
        height += each.space_before + text_height(each.text, area.width - 2 * inset - indent, each.size, each.bold)
    return PlacedText(role, area._replace(height=height), paragraphs, fill, inset)


def _spaced(texts: Sequence[str], size: float, colour: str, space: float) -> list[Paragraph]:
    return [Paragraph(text, size, colour, space_before=space if index else 0) for index, text in enumerate(texts)]


def _small(size: float) -> float:
    """The type of labels, remarks and cautions, where the points have `size`."""
    return min(size, max(11, min(size - 3, 14)))


def _figures(figures: Sequence[Figure], area: Box, size: float) -> list[PlacedText]:
    """A row of cards of one height, whose values each keep to one line if they can."""
    width = (area.width - _GAP * (len(figures) - 1)) / len(figures)
    widest = max(text_width(figure.value, 1, bold=True) for figure in figures)
    value_size = next((each for each in _FIGURE_SIZES if each * widest <= width - 2 * _GAP), _FIGURE_SIZES[-1])
    cards = []
    for index, figure in enumerate(figures):
        paragraphs = [
            Paragraph(figure.value, min(value_size, 2 * size), ACCENT, bold=True),
            Paragraph(figure.label, _small(size)),
            Paragraph(figure.remark, _small(size), QUIET),
        ]
        place = area._replace(left=area.left + index * (width + _GAP), width=width)
        cards.append(_text("figure", place, [each for each in paragraphs if each.text], _CARD_FILL))
    height = max(card.box.height for card in cards)
    return [replace(card, box=card.box._replace(height=height)) for card in cards]


def _aligns(table: TableLayout) -> list[str]:
    """Numbers stand to the right, also where they come as text."""
    aligns = []
    for index, (_, *cells) in enumerate(zip(*table.rows, strict=True)):
        filled = [cell for cell in cells if cell not in ("", "–")]
        numbers = [cell for cell in filled if _NUMERIC.fullmatch(cell)]
        numeric = index > 0 and len(numbers) >= _LEAST_SHARE_OF_NUMBERS * len(filled)
        aligns.append("right" if table.figures[index] or numeric else "left")
    return aligns


def _table_size(size: float) -> float:
    return min(size, max(11, size - 2))


def _column(
    table: TableLayout | None,
    points: Sequence[str],
    area: Box,
    size: float,
    most_padding: float = _MOST_ROW_PADDING,
    spread: bool = True,
) -> list[Placed] | None:
    """A table with its remarks, and then the points. None if they do not fit.

    Rows grow into the room that is left, and so do the spaces between points that may `spread`.
    """
    texts = []
    if table and table.notes:
        texts.append(_text("remarks", area, _spaced(table.notes, _small(size), QUIET, 2)))
    if points:
        texts.append(_text("points", area, _spaced(points, size, INK, round(0.6 * size))))
    spare = area.height + _GAP - sum(text.box.height + _GAP for text in texts)
    parts: list[Placed] = []
    if table:
        widths = column_widths(table.rows, area.width, _table_size(size))
        if widths is None:
            return None
        heights = row_heights(table.rows, widths, _table_size(size))
        spare -= sum(heights) + _GAP
        padding = min(spare // len(heights), most_padding)
        heights = [heights[0] + min(padding, _MOST_HEADING_PADDING), *(height + padding for height in heights[1:])]
        box = area._replace(height=sum(heights))
        parts.append(PlacedTable(box, table.rows, _aligns(table), widths, heights, _table_size(size)))
        area = area.below(box.height + _GAP)
    elif spread and len(points) > 1 and spare > 0:
        space = min(round(0.6 * size) + spare // len(points), round(_MOST_POINT_SPACE * size))
        texts = [_text("points", area, _spaced(points, size, INK, space))]
    for text in texts:
        parts.append(replace(text, box=text.box._replace(top=area.top)))
        area = area.below(text.box.height + _GAP)
    return parts if spare >= 0 else None


def _stacked(body: _Body, area: Box, size: float) -> list[Placed] | None:
    """Everything in the full width. A chart takes the height that is left."""
    parts = _column(body.table, body.points, area, size, spread=body.chart is None)
    if parts is None or body.chart is None:
        return parts
    if parts:
        area = area.below(parts[-1].box.bottom + _GAP - area.top)
    if area.height < _LEAST_CHART_HEIGHT:
        return None
    return [*parts, PlacedChart(area, body.chart, body.description)]


def _side_by_side(body: _Body, area: Box, size: float, side_width: float) -> list[Placed] | None:
    """The chart on the left, or else the table, and the rest on the right."""
    left = area._replace(width=area.width - side_width - _GUTTER)
    right = area._replace(left=area.left + area.width - side_width, width=side_width)
    if body.chart is None:
        main = _column(body.table, (), left, size)
        side = _column(None, body.points, right, size)
    else:
        main = _stacked(_Body(body.description, chart=body.chart), left, size)
        side = _column(body.table, body.points, right, size)
    return [*main, *side] if main and side else None


def _table_underneath(body: _Body, area: Box, size: float) -> list[Placed] | None:
    """For a table that is too wide to stand beside the chart."""
    room = area._replace(height=area.height - _LEAST_CHART_HEIGHT - _GAP)
    table = _column(body.table, (), room, min(size, _SMALL_TYPE), most_padding=2)
    if not table:
        return None
    drop = area.bottom - table[-1].box.bottom
    above = _with_chart(replace(body, table=None), area._replace(height=drop - _GAP), size)
    if above is None:
        return None
    return [*above, *(replace(part, box=part.box._replace(top=part.box.top + drop)) for part in table)]


def _is_narrow(table: TableLayout, width: float, size: float) -> bool:
    return len(table.figures) <= _MOST_NARROW_COLUMNS and table_width(table.rows, _table_size(size)) <= width


def _are_few(points: Sequence[str]) -> bool:
    return len(" ".join(points)) <= _FEW_CHARACTERS


def _with_chart(body: _Body, area: Box, size: float) -> list[Placed] | None:
    side_width = _NARROW_SIDE if size > _SMALL_TYPE else _WIDE_SIDE
    full_width = needs_full_width(body.chart)
    if size > _LARGEST_SHARED_TYPE or (full_width and size > _SMALL_TYPE):
        return None
    if body.table and (full_width or not _is_narrow(body.table, side_width, size)):
        return _table_underneath(body, area, size)
    if body.table:
        return _side_by_side(body, area, size, side_width) or _table_underneath(body, area, size)
    if full_width or _are_few(body.points):
        return _stacked(body, area, size)
    return _side_by_side(body, area, size, side_width)


def _without_chart(body: _Body, area: Box, size: float) -> list[Placed] | None:
    """A narrow table stands beside the points, so that its figures stay near their names."""
    if body.table and body.points:
        if size > _LARGEST_SHARED_TYPE:
            return None
        if _are_few(body.points) and len(body.table.figures) > 2 and (parts := _stacked(body, area, size)):
            return parts
        for side_width in (_WIDE_SIDE, _HALF_SIDE, _NARROW_SIDE):
            narrow = _is_narrow(body.table, area.width - side_width - _GUTTER, size)
            if narrow and (parts := _side_by_side(body, area, size, side_width)):
                return parts
    return _stacked(body, area, size)


def _arranged(body: _Body, area: Box, size: float) -> list[Placed] | None:
    """Key figures at the top, cautions at the foot, and the rest between them. None if they do not fit."""
    if len(body.figures) > _MOST_FIGURES:
        return None
    cards = _figures(body.figures, area, size) if body.figures else []
    if cards:
        area = area.below(cards[0].box.height + _GAP)
    foot = []
    if body.cautions:
        cautions = _text("cautions", area, _spaced(body.cautions, _small(size), _CAUTION_COLOUR, 2), _CAUTION_FILL)
        foot.append(replace(cautions, box=cautions.box._replace(top=area.bottom - cautions.box.height)))
        area = area._replace(height=area.height - cautions.box.height - _GAP)
    if body.chart is None and not body.table and not body.points:
        return [*cards, *foot] if area.height >= -_GAP else None
    arrange = _without_chart if body.chart is None else _with_chart
    middle = arrange(body, area, size)
    return None if middle is None else [*cards, *middle, *foot]


def _halved_texts(texts: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """Into parts of about the same length. A single paragraph is cut between two words."""
    if len(texts) == 1:
        texts = textwrap.wrap(texts[0], len(texts[0]) // 2 + 1, break_on_hyphens=False)
        return texts[:1], [" ".join(texts[1:])]
    lengths = [len(text) for text in texts]
    cut = min(range(1, len(texts)), key=lambda count: abs(sum(lengths[:count]) - sum(lengths[count:])))
    return texts[:cut], texts[cut:]


def _halved_table(table: TableLayout, width: float) -> tuple[TableLayout, TableLayout] | None:
    """By its columns if it is too wide, and otherwise by its rows. Both halves keep the headings and the names."""
    headings, *rows = table.rows
    too_wide = column_widths(table.rows, width, _table_size(_TEXT_SIZES[-1])) is None
    if len(headings) > 2 and (too_wide or len(rows) == 1):
        cut = (len(headings) + 1) // 2
        first = TableLayout([row[:cut] for row in table.rows], table.figures[:cut], [])
        figures = [table.figures[0], *table.figures[cut:]]
        return first, TableLayout([[row[0], *row[cut:]] for row in table.rows], figures, table.notes)
    if len(rows) > 1:
        cut = (len(rows) + 1) // 2
        return table._replace(rows=[headings, *rows[:cut]], notes=[]), table._replace(rows=[headings, *rows[cut:]])
    return None


def _fits(body: _Body, area: Box) -> bool:
    return _arranged(body, area, _TEXT_SIZES[-1]) is not None


def _halved(body: _Body, area: Box) -> tuple[_Body, _Body] | None:
    """Two pages for a body that is too full for one. Cautions stay with the first for as long as they can."""
    empty = _Body(body.description)
    if body.chart is not None and (body.table or body.points):
        return replace(body, table=None, points=()), replace(empty, table=body.table, points=body.points)
    if body.table and _fits(replace(body, table=None), area) and (tables := _halved_table(body.table, area.width)):
        return replace(body, table=tables[0]), replace(empty, table=tables[1], cautions=body.cautions)
    if body.points and (body.table or body.figures):
        return replace(body, points=()), replace(empty, points=body.points)
    if body.cautions and (body.chart is not None or body.table or body.figures or body.points):
        return replace(body, cautions=()), replace(empty, cautions=body.cautions)
    if body.figures and (body.chart is not None or body.table):
        return replace(empty, figures=body.figures), replace(body, figures=())
    if len(body.figures) > 1:
        cut = len(body.figures) // 2
        return replace(empty, figures=body.figures[:cut]), replace(empty, figures=body.figures[cut:])
    if body.points:
        first, second = _halved_texts(body.points)
        return replace(empty, points=first), replace(empty, points=second)
    if body.cautions:
        first, second = _halved_texts(body.cautions)
        return replace(empty, cautions=first), replace(empty, cautions=second)
    return None


def _largest(body: _Body, area: Box, sizes: Sequence[float]) -> list[Placed] | None:
    arrangements = (_arranged(body, area, size) for size in sizes)
    return next((parts for parts in arrangements if parts is not None), None)


def _paged(body: _Body, area: Box) -> list[list[Placed]]:
    too_long = InputError(f"A name or a text is too long for a slide. Please shorten it. {body.description[:200]}")
    if area.height < _LEAST_CHART_HEIGHT:
        raise too_long
    if (parts := _largest(body, area, _TEXT_SIZES)) is not None:
        return [parts]
    if halves := _halved(body, area):
        return [*_paged(halves[0], area), *_paged(halves[1], area)]
    if (parts := _largest(body, area, _LAST_RESORT_SIZES)) is not None:
        return [parts]
    raise too_long


def _body(slide: Slide) -> _Body:
    table = None
    if slide.table is not None:
        rows, figures, notes = lay_out(slide.table)
        table = TableLayout([[printable(str(cell)) for cell in row] for row in rows], figures, paragraphs_of(*notes))
    return _Body(
        description=printable(f"{slide.name}: {slide.title}"),
        figures=[Figure(*map(printable, figure)) for figure in slide.figures],
        chart=slide.chart,
        table=table,
        points=paragraphs_of(*slide.points),
        cautions=paragraphs_of(*slide.cautions),
    )


def _heading(role: str, text: str, area: Box, sizes: Sequence[float], colour: str) -> PlacedText:
    """On one line in one of the two largest sizes, or else on two lines if any of the sizes allows it."""
    bold = role == "title"
    on_one_line = [size for size in sizes[:2] if text_width(text, size, bold) <= area.width]
    for size in on_one_line or sizes:
        heading = _text(role, area, [Paragraph(text, size, colour, bold)])
        if heading.box.height <= 2 * size * LINE_HEIGHT:
            break
    return heading


def _footer(byline: str, mark: str, number: int) -> list[Placed]:
    """A byline that is too long is shortened here, since the first page has all of it."""
    while text_width(byline, FOOTER_SIZE) > FOOTER.width:
        byline = f"{byline[:-2]}…"
    parts = [
        PlacedText("footer", FOOTER, [Paragraph(byline, FOOTER_SIZE, QUIET)]),
        PlacedText("mark", MARK, [Paragraph(mark, FOOTER_SIZE, MARK_COLOUR, bold=True)], align="right"),
        PlacedText("number", NUMBER, [Paragraph(str(number), FOOTER_SIZE, QUIET)], align="right"),
    ]
    return [part for part in parts if part.paragraphs[0].text]


def pages_of(deck: Deck) -> list[SlidePage]:
    byline = printable(" · ".join(filter(None, [deck.title, deck.byline])))
    pages: list[SlidePage] = []
    for slide in deck.slides:
        head = []
        area = CONTENT
        if not pages:
            head.append(_heading("byline", byline, area, (13, 12, FOOTER_SIZE), QUIET))
            area = area.below(head[0].box.height + _GAP / 3)
        title = printable(slide.title)
        head.append(_heading("title", title, area, _TITLE_SIZES, ACCENT))
        area = area.below(head[-1].box.height + _BELOW_TITLE)
        notes = paragraphs_of(slide.notes)
        for parts in _paged(_body(slide), area):
            footer = _footer(byline if pages else "", printable(deck.mark), len(pages) + 1)
            pages.append(SlidePage(slide.key, title, [*head, *parts, *footer], notes))
            notes = []
    return pages
