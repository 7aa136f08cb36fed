"""The slides as a PDF, and their charts as pictures. Users' text reaches the template only as data."""

from __future__ import annotations

import io
import json
import re
import textwrap
import zipfile
from pathlib import Path
from typing import Any

import typst

from dashboard.report import layout, pictures, typesetting
from dashboard.report.layout import Placed, PlacedChart, pages_of
from dashboard.report.slides import Deck
from dashboard.report.typesetting import printable

_TEMPLATE = Path(__file__).with_name("report.typ")
_STYLE = {
    "width": layout.WIDTH,
    "height": layout.HEIGHT,
    "margin": layout.CONTENT.left,
    "ink": layout.INK,
    "accent": layout.ACCENT,
    "rule": layout.RULE,
    "mark_colour": layout.MARK_COLOUR,
    "title_size": layout.TITLE_SIZE,
    "bullet_indent": layout.BULLET_INDENT,
    "line_height": typesetting.LINE_HEIGHT,
    "cell_inset": typesetting.CELL_INSET_X,
    "longest_word": typesetting.LONGEST_WORD,
}
_TITLE_CHARACTERS = 115  # on a line above a picture


def _as_data(part: Placed) -> dict[str, Any]:
    if isinstance(part, PlacedChart):
        drawing = pictures.svg_for_box(part.chart, part.box.width, part.box.height)
        return {"kind": part.kind, "box": part.box, "description": part.description, "svg": drawing}
    return {"kind": part.kind, **vars(part)}


def pdf(deck: Deck) -> bytes:
    """A page for each slide, and then the speaker's notes."""
    pages = [
        {"title": page.title, "notes": page.notes, "parts": [_as_data(part) for part in page.parts]}
        for page in pages_of(deck)
    ]
    data = {"title": printable(deck.title), "mark": printable(deck.mark), "style": _STYLE, "pages": pages}
    inputs = {"deck": json.dumps(data, ensure_ascii=False)}
    return typst.compile(str(_TEMPLATE), font_paths=[typesetting.FONT_FOLDER], sys_inputs=inputs)  # type: ignore[return-value]


def images(deck: Deck) -> bytes:
    """Each chart under its slide's title, as SVG and as PNG."""
    archive = io.BytesIO()
    charts = [(slide, slide.chart) for slide in deck.slides if slide.chart is not None]
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as folder:
        for number, (slide, chart) in enumerate(charts, 1):
            name = f"{number:02}-{'-'.join(re.findall('[a-z]+', slide.name.lower()))}"
            lines = textwrap.wrap(printable(slide.title), _TITLE_CHARACTERS)
            drawing = pictures.svg(chart.properties(title={"text": lines, "subtitle": deck.mark, "anchor": "start"}))
            folder.writestr(f"{name}.svg", drawing)
            folder.writestr(f"{name}.png", pictures.png_of(drawing))
    return archive.getvalue()
