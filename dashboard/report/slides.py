"""A deck of slides as plain data. Present, PowerPoint, PDF and HTML show all of it, in order, and add nothing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from dashboard.charts import Chart


class Figure(NamedTuple):
    """A key figure, which is set large."""

    label: str
    value: str
    remark: str = ""


@dataclass(frozen=True, eq=False)
class Slide:
    """Every text is literal, and never markup. Only `notes` and `sheets` are not on the slide itself."""

    key: str  # its entry in the catalogue, which a slide shares with the slides that continue it
    name: str  # a few words for a list of slides or for a file
    title: str  # the finding, in one sentence
    points: tuple[str, ...] = ()
    figures: tuple[Figure, ...] = ()
    chart: Chart | None = None
    table: pd.DataFrame | None = None
    cautions: tuple[str, ...] = ()  # what a reader must know in order not to be misled
    notes: str = ""  # the speaker's notes, with a line break between paragraphs
    sheets: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # whole tables for the workbook, by name


@dataclass(frozen=True, eq=False)
class Deck:
    title: str
    byline: str
    mark: str  # printed on every slide, if the data are synthetic
    slides: tuple[Slide, ...]
