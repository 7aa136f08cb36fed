"""A report as PDF, as one HTML file and as pictures. Users' text reaches the templates only as data."""

from __future__ import annotations

import io
import json
import re
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import altair as alt
import jinja2
import typst
import vl_convert

from dashboard.answers.common import Answer
from dashboard.charts import Chart, playable
from dashboard.report import pictures
from dashboard.report.content import ReportContent
from dashboard.words.printing import TableLayout, lay_out

_FOLDER = Path(__file__).parent
_TEXTS = ("title", "byline", "mark", "basis", "cautions", "notes")
_NARROW_COLUMNS, _SHORT_ROWS, _LOW_CHART_PX = 4, 13, 320  # within these, a section needs only half a page
_ROWS_A_PAGE = 28

Draw = Callable[[Chart, int, int], Any]  # from a chart, its width and its least height


def _table(part: Answer) -> TableLayout:
    return TableLayout([], [], []) if part.table is None else lay_out(part.table)


def _has_panels(part: Answer) -> bool:
    """Charts side by side need the page's whole width."""
    return isinstance(part.chart, alt.ConcatChart)


def _is_small(part: Answer) -> bool:
    if _has_panels(part):
        return False
    rows, height = _table(part).rows, 0 if part.chart is None else part.chart.height
    narrow = not rows or (len(rows[0]) <= _NARROW_COLUMNS and len(rows) <= _SHORT_ROWS // 2)
    return narrow and isinstance(height, int) and height <= _LOW_CHART_PX


def _pages(sections: Sequence[Answer]) -> list[list[Answer]]:
    """Small sections that follow one another share a page, two by two."""
    pages: list[list[Answer]] = []
    for part in sections:
        if pages and len(pages[-1]) == 1 and _is_small(pages[-1][0]) and _is_small(part):
            pages[-1].append(part)
        else:
            pages.append([part])
    return pages


def _part(part: Answer, draw: Draw, half_page: bool = False) -> dict[str, Any]:
    table = _table(part)
    narrow = bool(table.rows) and len(table.rows[0]) <= _NARROW_COLUMNS
    beside = narrow and not (half_page or _has_panels(part)) and len(table.rows) <= _ROWS_A_PAGE
    below = 0 < len(table.rows) <= _SHORT_ROWS and not beside
    size = (900, 470 - 20 * len(table.rows) * below)
    if half_page or beside:
        size = (520, 380 if below else 500)
    drawn = {"chart": part.chart and draw(part.chart, *size), "below": below, "beside": beside}
    return {"message": part.message, "detail": part.detail, **drawn, **table._asdict()}


def _data(content: ReportContent, draw: Draw) -> dict[str, Any]:
    return {
        **{name: getattr(content, name) for name in _TEXTS},
        **asdict(content.verdict),
        "prices": content.prices is not None and lay_out(content.prices)._asdict(),
        "chart": content.chart and draw(content.chart, 580, 380),
        "pages": [[_part(part, draw, len(page) > 1) for part in page] for page in _pages(content.sections)],
        "appendix": [_part(part, draw) for part in content.appendix],
    }


def pdf(content: ReportContent) -> bytes:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def draw(chart: Chart, width: int, least_height: int) -> str:
            path = folder / f"chart{len(list(folder.iterdir()))}.svg"
            path.write_text(pictures.svg(chart, width, least_height), encoding="utf-8")
            return path.name

        data = pictures.UNPRINTABLE.sub(" ", json.dumps(_data(content, draw), ensure_ascii=False))
        (main := folder / "report.typ").write_bytes((_FOLDER / "report.typ").read_bytes())
        return typst.compile(str(main), font_paths=[pictures.FONT_FOLDER], sys_inputs={"report": data})  # type: ignore[return-value]


def html(content: ReportContent) -> bytes:
    template = jinja2.Environment(autoescape=True).from_string((_FOLDER / "report.html").read_text(encoding="utf-8"))
    data = _data(content, lambda chart, width, least_height: playable(pictures.sized(chart, "container")))
    script = vl_convert.javascript_bundle()  # type: ignore[call-arg]  # its stub omits the default
    return template.render(data, script=script.replace("</script", "<\\/script")).encode(errors="replace")


def images(content: ReportContent) -> bytes:
    archive, first = io.BytesIO(), Answer(content.verdict.headline, "", content.chart, None, "Options against today")
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as folder:
        for index, part in enumerate((part for part in (first, *content.sections) if part.chart), 1):
            name = f"{index:02}-{'-'.join(re.findall('[a-z]+', part.name.lower()))}"
            title = {"text": part.message, "subtitle": content.mark, "anchor": "start", "limit": 940}
            svg = pictures.svg(part.chart.properties(title=title), least_height=360)  # type: ignore[union-attr]
            folder.writestr(f"{name}.svg", svg)
            folder.writestr(f"{name}.png", vl_convert.svg_to_png(svg, scale=2.5))
    return archive.getvalue()
