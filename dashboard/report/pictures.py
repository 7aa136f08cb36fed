"""Charts as pictures."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import altair as alt
import vl_convert

from dashboard.charts import INK, Chart, spec_of
from dashboard.charts.gantt import PICK
from dashboard.report.typesetting import UNPRINTABLE

# Only the PDF has the first. Labels are measured in Arial or its twin, which are wider, so that none is ever clipped.
_FONTS = "Source Sans Pro, Arial, Liberation Sans, sans-serif"
_TEXT_PX = 14
_PX_A_POINT = 1.15  # which makes a chart's text 12 points on a slide
_MOST_SQUEEZE = 0.85  # of a chart's own height; in a lower box the whole chart is scaled down
_MOST_STRETCH = 1.4
_DARK_INK = "#3C4650"  # on white, labels can be darker than the grey that also suits a dark page
_PANEL_AXIS_PX, _PANEL_LEGEND_AND_AXIS_PX = 85, 95
_PICTURE_WIDTH_PX, _LEAST_PICTURE_HEIGHT_PX = 960, 360
_REMEMBERED_CHARTS = 64


def _is_gantt(chart: Chart) -> bool:
    return chart.params is not alt.Undefined and any(each.name == PICK for each in chart.params)


def needs_full_width(chart: Chart) -> bool:
    return isinstance(chart, alt.ConcatChart) or _is_gantt(chart)


def _sized(spec: dict[str, Any], width: int, height: int) -> dict[str, Any]:
    """For a white page, and in all about so many pixels wide and high."""
    if panels := spec.get("concat"):
        rows = math.ceil(len(panels) / spec["columns"])
        size = {
            "width": width // spec["columns"] - _PANEL_AXIS_PX,
            "height": height // rows - _PANEL_LEGEND_AND_AXIS_PX,
        }
        spec = spec | {"concat": [panel | size for panel in panels]}
    else:
        spec = spec | {"width": width, "height": height, "autosize": {"type": "fit", "contains": "padding"}}
    text = {"labelFontSize": _TEXT_PX, "titleFontSize": _TEXT_PX, "titleFontWeight": "normal"}
    config = {
        "font": _FONTS,
        "view": {"stroke": None},
        "axis": {**text, "gridColor": "#ECEFF2"},
        "legend": text,
        "text": {"fontSize": _TEXT_PX},
        "title": {"fontSize": _TEXT_PX + 1},
    }
    return spec | {"config": config}


class _SameChart:
    """Makes a chart the key of a cache, by its identity. Altair's own comparison would read all its data."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart

    def __hash__(self) -> int:
        return id(self.chart)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _SameChart) and other.chart is self.chart


def spec_for_box(chart: Chart, width_pt: float, height_pt: float) -> dict[str, Any]:
    """Its Vega-Lite, in the proportions of a box on a slide."""
    spec = spec_of(chart)
    own_px = spec.get("height", 0)
    if _is_gantt(chart):  # its headings need the room that it gave them, and its rows gain little by more
        px_a_point = max(own_px / height_pt, 1)
        height_px = min(height_pt * px_a_point, own_px * _MOST_STRETCH)
    else:
        px_a_point = max(own_px * _MOST_SQUEEZE / height_pt, _PX_A_POINT)
        height_px = height_pt * px_a_point
    return _sized(spec, round(width_pt * px_a_point), round(height_px))


def _drawn(spec: dict[str, Any]) -> str:
    drawing = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    return UNPRINTABLE.sub(" ", drawing).replace(f'fill="{INK}"', f'fill="{_DARK_INK}"')


@lru_cache(maxsize=_REMEMBERED_CHARTS)
def _remembered(key: _SameChart, width_pt: float, height_pt: float) -> str:
    return _drawn(spec_for_box(key.chart, width_pt, height_pt))


def svg_for_box(chart: Chart, width_pt: float, height_pt: float) -> str:
    """Drawn once for all formats, and not again while a title is typed or the slides are put in order."""
    return _remembered(_SameChart(chart), width_pt, height_pt)


def svg(chart: Chart) -> str:
    """As a picture that stands alone, and so can be as high as it likes."""
    spec = spec_of(chart)
    return _drawn(_sized(spec, _PICTURE_WIDTH_PX, max(spec.get("height", 0), _LEAST_PICTURE_HEIGHT_PX)))


def png_of(drawing: str) -> bytes:
    return vl_convert.svg_to_png(drawing, scale=2.2)
