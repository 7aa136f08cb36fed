"""How much room text and tables take on a slide, in points."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import font_source_sans_pro
from PIL import ImageFont

FONT_FOLDER = font_source_sans_pro.font_directory
UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
LINE_HEIGHT = 1.2  # times the type's size
CELL_INSET_X, CELL_INSET_Y = 7, 3
LONGEST_WORD = 20  # characters; a longer word may be broken anywhere

# The PDF is set in Source Sans Pro, which is installed with this program and so can be measured. PowerPoint and
# browsers use Arial, which every computer has, and which is up to this much wider.
_ARIAL_WIDTH = 1.12
_ARIAL_CAPITALS_WIDTH = 1.2
_UNITS_PER_EM = 1000


def printable(text: str) -> str:
    """On one line, and without the control characters that XML cannot hold."""
    return re.sub("[ \t\n]+", " ", UNPRINTABLE.sub(" ", text)).strip()


def paragraphs_of(*texts: str) -> list[str]:
    lines = [printable(line) for text in texts for line in text.split("\n")]
    return [line for line in lines if line]


@cache
def _font(bold: bool) -> ImageFont.FreeTypeFont:
    name = "SourceSansPro-Bold.ttf" if bold else "SourceSansPro-Regular.ttf"
    return ImageFont.truetype(Path(FONT_FOLDER) / name, _UNITS_PER_EM)


@cache
def _ems(character: str, bold: bool) -> float:
    if unicodedata.east_asian_width(character) in ("W", "F"):
        return 1.0
    widening = _ARIAL_CAPITALS_WIDTH if character.isupper() else _ARIAL_WIDTH
    return widening * _font(bold).getlength(character) / _UNITS_PER_EM


def text_width(text: str, size: float, bold: bool = False) -> float:
    return size * sum(_ems(character, bold) for character in text)


def text_height(text: str, width: float, size: float, bold: bool = False) -> float:
    """Of one paragraph that wraps at its spaces."""
    space = text_width(" ", size, bold)
    lines = 1
    used = 0.0
    for word in text.split(" "):
        needed = text_width(word, size, bold)
        if used and used + needed > width:
            lines += 1
            used = 0.0
        breaks_within = max(math.ceil(needed / width) - 1, 0)
        lines += breaks_within
        used += needed - breaks_within * width + space
    return lines * size * LINE_HEIGHT


def _column_width(texts: Sequence[str], size: float, bold: bool) -> float:
    return max((text_width(text, size, bold) for text in texts), default=0) + 2 * CELL_INSET_X + 1


def _words(cells: Sequence[str]) -> list[str]:
    return [word[:LONGEST_WORD] for cell in cells for word in cell.split(" ")]


def table_width(rows: Sequence[Sequence[str]], size: float) -> float:
    """The least in which only the headings wrap."""
    return sum(
        max(_column_width(_words([heading]), size, bold=True), _column_width(cells, size, bold=False))
        for heading, *cells in zip(*rows, strict=True)
    )


def column_widths(rows: Sequence[Sequence[str]], width: float, size: float) -> list[float] | None:
    """Headings wrap first, and then the widest cells. None if even single words do not fit side by side."""
    by_word, by_cell, unwrapped = [], [], []
    for heading, *cells in zip(*rows, strict=True):
        wrapped_heading = _column_width(_words([heading]), size, bold=True)
        whole_cells = _column_width(cells, size, bold=False)
        by_word.append(max(wrapped_heading, _column_width(_words(cells), size, bold=False)))
        by_cell.append(max(wrapped_heading, whole_cells))
        unwrapped.append(max(_column_width([heading], size, bold=True), whole_cells))
    if sum(by_word) > width:
        return None
    if sum(unwrapped) <= width:
        return [each + (width - sum(unwrapped)) / len(unwrapped) for each in unwrapped]
    if sum(by_cell) <= width:
        return _widened(by_cell, unwrapped, width)
    return _widened(by_word, by_cell, width)


def _widened(least: Sequence[float], wanted: Sequence[float], width: float) -> list[float]:
    """Share out the spare width equally, but give no column more than it wants."""
    widths = list(least)
    modest_first = sorted(range(len(widths)), key=lambda column: wanted[column] - widths[column])
    for served, column in enumerate(modest_first):
        share = (width - sum(widths)) / (len(widths) - served)
        widths[column] = min(wanted[column], widths[column] + share)
    return widths


def row_heights(rows: Sequence[Sequence[str]], widths: Sequence[float], size: float) -> list[float]:
    """The first row holds the headings, which are bold."""
    heights = []
    for index, row in enumerate(rows):
        cells = zip(row, widths, strict=True)
        tallest = max(text_height(cell, width - 2 * CELL_INSET_X, size, bold=index == 0) for cell, width in cells)
        heights.append(tallest + 2 * CELL_INSET_Y)
    return heights
