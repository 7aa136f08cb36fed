"""Slides as HTML, for the screen and as one file that works offline. Users' text is escaped by the templates."""

from __future__ import annotations

import base64
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import vl_convert

from dashboard.charts import playable
from dashboard.report import layout, pictures, typesetting
from dashboard.report.layout import PlacedChart, pages_of
from dashboard.report.slides import Deck

_FOLDER = Path(__file__).parent
STYLE = (_FOLDER / "slide.css").read_text(encoding="utf-8")
KEYS = (_FOLDER / "keys.js").read_text(encoding="utf-8")


def _scaled(points: float) -> str:
    """A length as a share of the slide's width, so that a slide can be shown in any size."""
    return f"{100 * points / layout.WIDTH:.3f}cqw"


def _picture(part: PlacedChart) -> str:
    drawing = pictures.svg_for_box(part.chart, part.box.width, part.box.height)
    return f"data:image/svg+xml;base64,{base64.b64encode(drawing.encode()).decode()}"


def _interactive(part: PlacedChart) -> dict[str, Any]:
    return playable(pictures.spec_for_box(part.chart, part.box.width, part.box.height))


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters.update(scaled=_scaled, picture=_picture, interactive=_interactive)
    templates.globals.update(layout=layout, typesetting=typesetting)
    return templates


def slides_html(deck: Deck) -> list[tuple[str, str]]:
    """For each page, its slide's key and its markup, which needs `STYLE` and holds no script."""
    template = _templates().get_template("slide.html")
    return [(page.key, template.render(page=page)) for page in pages_of(deck)]


@cache
def _vega() -> str:
    script = vl_convert.javascript_bundle()  # type: ignore[call-arg]  # its stub omits the default
    return script.replace("</script", "<\\/script")


def html(deck: Deck) -> bytes:
    template = _templates().get_template("report.html")
    document = template.render(
        title=typesetting.printable(deck.title),
        pages=pages_of(deck),
        live=True,
        style=STYLE,
        keys=KEYS,
        vega=_vega(),
    )
    return document.encode(errors="replace")
