"""A story as PDF, as one HTML file and as pictures. Users' text reaches the templates only as data."""

from __future__ import annotations

import io
import json
import re
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import jinja2
import typst
import vl_convert

from dashboard.answers.common import Answer
from dashboard.charts import Chart, spec_of
from dashboard.report.story import Story
from dashboard.tables import Grid, grid

_FOLDER = Path(__file__).parent
_FONT = "Liberation Sans"  # ships inside vl-convert
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def _spec(chart: Chart, width: int | str = 780) -> dict[str, Any]:
    spec = spec_of(chart.properties(width=width, autosize={"type": "fit", "contains": "padding"}))
    text = {"labelFontSize": 12, "titleFontSize": 13, "titleFontWeight": "normal"}
    spec["config"] = {
        "font": f"{_FONT}, Arial",
        "view": {"stroke": None},
        "axis": {**text, "gridColor": "#ECEFF2"},
        "legend": text,
    }
    return spec


def _svg(chart: Chart) -> str:
    return _UNPRINTABLE.sub(" ", vl_convert.vegalite_to_svg(_spec(chart), allowed_base_urls=[]))


def _part(part: Answer, chart: Any) -> dict[str, Any]:
    table = Grid([], [], []) if part.table is None else grid(part.table)
    return {"title": part.title, "sentence": part.sentence, "chart": chart, **table._asdict()}


def _data(story: Story, charts: list[Any]) -> dict[str, Any]:
    data = {name: getattr(story, name) for name in ("title", "byline", "mark", "assumptions", "cautions", "notes")}
    data |= {name: getattr(story.verdict, name) for name in ("headline", "sentences", "key_figures")}
    sections = [_part(part, chart) for part, chart in zip(story.sections, charts, strict=True)]
    return data | {"sections": sections, "appendix": [_part(part, None) for part in story.appendix]}


def pdf(story: Story) -> bytes:
    # Typst cannot use vl-convert's font, so each chart goes in as a vector PDF with its text embedded.
    with tempfile.TemporaryDirectory() as folder:
        names = [part.chart and f"chart{index}.pdf" for index, part in enumerate(story.sections)]
        for name, part in zip(names, story.sections, strict=True):
            if name:
                (Path(folder) / name).write_bytes(vl_convert.svg_to_pdf(_svg(part.chart)))
        (main := Path(folder) / "report.typ").write_bytes((_FOLDER / "report.typ").read_bytes())
        data = json.dumps(_data(story, names), ensure_ascii=False)
        return typst.compile(str(main), sys_inputs={"story": _UNPRINTABLE.sub(" ", data)})  # type: ignore[return-value]


def html(story: Story) -> bytes:
    template = jinja2.Environment(autoescape=True).from_string((_FOLDER / "report.html").read_text(encoding="utf-8"))
    data = _data(story, [part.chart and _spec(part.chart, "container") for part in story.sections])
    script = vl_convert.javascript_bundle()  # type: ignore[call-arg]  # its stub omits the default
    return template.render(data, script=script.replace("</script", "<\\/script")).encode(errors="replace")


def images(story: Story) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as folder:
        for index, part in enumerate(story.sections, 1):
            if part.chart is None:
                continue
            name = f"{index:02}-{'-'.join(re.findall('[a-z]+', part.title.lower()))}"
            svg = _svg(
                part.chart.properties(
                    title={"text": part.title, "subtitle": story.mark, "anchor": "start"}, height=part.chart.height + 40
                )
            )
            folder.writestr(f"{name}.svg", svg)
            folder.writestr(f"{name}.png", vl_convert.svg_to_png(svg, scale=2.5))
    return archive.getvalue()
