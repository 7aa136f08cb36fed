"""How much text goes on one slide. The rest goes into the speaker's notes, or continues on another slide.

A table is always given whole, since only `report/layout.py` can tell where it has to be continued.
"""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from dashboard.answers.common import Answer
from dashboard.report.slides import Slide
from dashboard.words.printing import lay_out
from dashboard.words.wording import sentences

TITLE_CHARACTERS = 130
WORDS_BESIDE_A_CHART = 70
WORDS_ABOVE_A_TABLE = 45
WORDS_ALONE = 130
_ROWS_BESIDE_A_CHART = 7  # with the headings
_LINE_CHARACTERS = 115
_MOST_LINES = 20  # on a slide of text, with half a line between points
_POINT_CHARACTERS = 500

new_slide = partial(Slide, "")  # the deck fills in the key


def sentences_in(text: str) -> list[str]:
    return [sentence for sentence in re.split(r"(?<=[.?!])\s+(?![a-z])", text) if sentence]


def word_count(texts: Iterable[str]) -> int:
    return sum(len(text.split()) for text in texts)


def within(texts: Iterable[str], most_words: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The first texts that fit, of which there is at least one, and the rest. Empty and repeated ones are dropped."""
    wanted = tuple(dict.fromkeys(filter(None, texts)))
    count = 1
    while count < len(wanted) and word_count(wanted[: count + 1]) <= most_words:
        count += 1
    return wanted[:count], wanted[count:]


def title_and_rest(finding: str, name: str) -> tuple[str, list[str]]:
    """A finding that is too long for a title gives its first sentence, or else stands under the slide's name."""
    if len(finding) <= TITLE_CHARACTERS:
        return finding, []
    first, *rest = sentences_in(finding)
    if len(first) <= TITLE_CHARACTERS:
        return first, rest
    return name, [first, *rest]


def continued(title: str) -> str:
    return f"{title.removesuffix('.')} (continued)"


def _short_points(paragraph: str) -> Iterator[str]:
    """A long paragraph is parted between sentences, and only a very long sentence between words."""
    point = ""
    for sentence in sentences_in(paragraph):
        for part in textwrap.wrap(sentence, _POINT_CHARACTERS, break_on_hyphens=False):
            if point and len(point) + len(part) > _POINT_CHARACTERS:
                yield point
                point = ""
            point = f"{point} {part}".lstrip()
    if point:
        yield point


def _lines(point: str) -> float:
    return math.ceil(len(point) / _LINE_CHARACTERS) + 0.5


def _pages(points: Sequence[str], most_lines: float) -> list[list[str]]:
    pages: list[list[str]] = [[]]
    for point in points:
        if pages[-1] and sum(map(_lines, [*pages[-1], point])) > most_lines:
            pages.append([])
        pages[-1].append(point)
    return pages


def text_slides(name: str, title: str, texts: Iterable[str]) -> list[Slide]:
    """All of the texts, on as few slides as hold them, which are about equally full."""
    points = [point for text in texts for point in _short_points(text)]
    fewest = len(_pages(points, _MOST_LINES))
    lines = next(lines for lines in range(1, _MOST_LINES + 1) if len(_pages(points, lines)) <= fewest)
    pages = _pages(points, lines)
    return [new_slide(name, continued(title) if index else title, tuple(page)) for index, page in enumerate(pages)]


def answer_slides(answer: Answer | None, cautions: Sequence[str] = ()) -> list[Slide]:
    """A finding with its chart, and its table beside that or on a second slide. The `cautions` are on each."""
    if answer is None:
        return []
    finding, *more = sentences_in(answer.message)
    title, lead = title_and_rest(finding, answer.name)
    cautions = tuple(filter(None, [answer.caution, *cautions]))
    must_know = answer.detail.partition("\n")[0]  # the paragraphs after it are about the method
    said = [text for text in (*lead, *more, *sentences_in(must_know)) if text not in cautions]
    if answer.chart is None and answer.table is None:
        return text_slides(answer.name, title, [*said, *cautions])

    points, rest = within(said, WORDS_BESIDE_A_CHART)
    first = new_slide(answer.name, title, points, chart=answer.chart, cautions=cautions, notes=answer.detail)
    if answer.table is None:
        return [first]
    sheets = {answer.name: answer.table}
    if answer.chart is None or len(lay_out(answer.table).rows) <= _ROWS_BESIDE_A_CHART:
        return [replace(first, table=answer.table, sheets=sheets)]
    behind = sentences("These are the figures behind the chart on the slide before.", answer.meaning)
    points, _ = within([*(text for text in rest if text != answer.meaning), behind], WORDS_ABOVE_A_TABLE)
    return [
        first,
        new_slide(answer.name, continued(title), points, table=answer.table, cautions=cautions, sheets=sheets),
    ]
