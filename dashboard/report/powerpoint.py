"""The slides as a PowerPoint file, whose titles, text, tables and charts can all be edited."""

from __future__ import annotations

import copy
import io
from datetime import UTC, datetime
from typing import Any

import pptx
from lxml import etree
from pptx.dml.color import RGBColor
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Length, Pt

from dashboard.report import layout, pictures
from dashboard.report.layout import Box, PlacedChart, PlacedTable, PlacedText, SlidePage, pages_of
from dashboard.report.slide_charts import add_chart
from dashboard.report.slides import Deck
from dashboard.report.typesetting import CELL_INSET_X, CELL_INSET_Y, printable

_AUTHOR = "chargeyield"
_FONT = "Arial"
_LONGEST_PROPERTY = 255  # characters
_WITH_POINTS, _WITHOUT_POINTS = "Title and Content", "Title Only"  # two of python-pptx's layouts
_PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"  # PowerPoint's "No Style, No Grid"
_ALIGNS = {"left": PP_ALIGN.LEFT, "right": PP_ALIGN.RIGHT}
_TITLE_HEIGHT = 70  # on the master, which a slide that the user adds will follow
_BODY_SIZE = 18
_MASTER_BOXES = {
    PP_PLACEHOLDER.TITLE: layout.CONTENT._replace(height=_TITLE_HEIGHT),
    PP_PLACEHOLDER.BODY: layout.CONTENT.below(_TITLE_HEIGHT),
    PP_PLACEHOLDER.FOOTER: layout.FOOTER,
    PP_PLACEHOLDER.DATE: layout.MARK,
    PP_PLACEHOLDER.SLIDE_NUMBER: layout.NUMBER,
}
_FOOTER_PLACEHOLDERS = {"footer": PP_PLACEHOLDER.FOOTER, "number": PP_PLACEHOLDER.SLIDE_NUMBER}
# These colours are the theme's, so that a company's own theme changes them on every slide.
_THEME_COLOURS = {
    layout.INK: ("dk1", MSO_THEME_COLOR.TEXT_1),
    layout.QUIET: ("dk2", MSO_THEME_COLOR.TEXT_2),
    layout.ACCENT: ("accent1", MSO_THEME_COLOR.ACCENT_1),
}


def _lengths(box: Box) -> list[Length]:
    return [Pt(points) for points in box]


def _move(shape: Any, box: Box) -> None:
    shape.left, shape.top, shape.width, shape.height = _lengths(box)


def _paint(target: Any, colour: str) -> None:
    if colour in _THEME_COLOURS:
        target.theme_color = _THEME_COLOURS[colour][1]
    else:
        target.rgb = RGBColor.from_string(colour.removeprefix("#"))


def _set_frame(frame: Any, inset: float) -> None:
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = Pt(inset)
    frame.word_wrap = True
    frame.auto_size = MSO_AUTO_SIZE.NONE
    frame.vertical_anchor = MSO_ANCHOR.TOP


def _set_theme(master: Any) -> None:
    part = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme = etree.fromstring(part.blob)
    for font in theme.find(f".//{qn('a:fontScheme')}").iter(qn("a:latin")):
        font.set("typeface", _FONT)
    for colour, (name, _) in _THEME_COLOURS.items():
        entry = theme.find(f".//{qn('a:clrScheme')}/{qn(f'a:{name}')}")
        entry.clear()
        etree.SubElement(entry, qn("a:srgbClr"), val=colour.removeprefix("#"))
    part.blob = etree.tostring(theme, xml_declaration=True, encoding="UTF-8", standalone=True)


def _set_master(master: Any) -> None:
    for placeholder in master.placeholders:
        _move(placeholder, _MASTER_BOXES[placeholder.placeholder_format.type])
        _set_frame(placeholder.text_frame, inset=0)
    (title,) = master.element.xpath(".//p:titleStyle/a:lvl1pPr")
    title.set("algn", "l")
    title.find(qn("a:defRPr")).attrib.update({"sz": str(Pt(layout.TITLE_SIZE).centipoints), "b": "1"})
    title.find(f".//{qn('a:schemeClr')}").set("val", _THEME_COLOURS[layout.ACCENT][0])
    for level in master.element.xpath(".//p:bodyStyle//a:defRPr"):
        level.set("sz", str(Pt(_BODY_SIZE).centipoints))


def _blank_presentation(title: str) -> Any:
    """python-pptx starts from a 4:3 file. This makes it 16:9, with our type and the two layouts that we use."""
    presentation = pptx.Presentation()
    presentation.slide_width = Pt(layout.WIDTH)
    presentation.slide_height = Pt(layout.HEIGHT)
    del presentation.element.sldSz.attrib["type"]
    package = presentation.part.package
    for key, relation in list(package._rels.items()):
        if relation.reltype in (RELATIONSHIP_TYPE.THUMBNAIL, RELATIONSHIP_TYPE.EXTENDED_PROPERTIES):
            package.drop_rel(key)  # they describe the 4:3 file
    for each in list(presentation.slide_layouts):
        if each.name not in (_WITH_POINTS, _WITHOUT_POINTS):
            presentation.slide_layouts.remove(each)
    _set_theme(presentation.slide_master)
    _set_master(presentation.slide_master)

    properties = presentation.core_properties
    properties.title = printable(title)[:_LONGEST_PROPERTY]
    properties.author = properties.last_modified_by = _AUTHOR
    properties.comments = ""
    properties.created = properties.modified = datetime.now(UTC)
    return presentation


def _from_layout(slide: Any, kind: PP_PLACEHOLDER) -> Any:
    """python-pptx leaves a layout's footer and slide number off a new slide."""
    (source,) = (each for each in slide.slide_layout.placeholders if each.placeholder_format.type == kind)
    element = copy.deepcopy(source.element)
    element.nvSpPr.cNvPr.id = max(shape.shape_id for shape in slide.shapes) + 1
    slide.shapes.element.insert_element_before(element, "p:extLst")
    return slide.shapes[-1]


def _shape_for(slide: Any, part: PlacedText) -> Any:
    if part.role == "title":
        return slide.shapes.title
    if part.role == "points":
        return slide.placeholders[1]
    if part.role in _FOOTER_PLACEHOLDERS:
        return _from_layout(slide, _FOOTER_PLACEHOLDERS[part.role])
    return slide.shapes.add_textbox(*_lengths(part.box))


def _write(paragraph: Any, text: str, size: float, colour: str, bold: bool) -> None:
    run = paragraph.add_run()
    run.text = text
    run.font.size = Pt(size)
    run.font.bold = bold
    _paint(run.font.color, colour)


def _add_text(slide: Any, part: PlacedText) -> None:
    shape = _shape_for(slide, part)
    shape.name = part.role.capitalize()
    _move(shape, part.box)
    frame = shape.text_frame
    _set_frame(frame, part.inset)
    if part.fill:
        shape.fill.solid()
        _paint(shape.fill.fore_color, part.fill)
    for index, each in enumerate(part.paragraphs):
        paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
        paragraph.alignment = _ALIGNS[part.align]
        paragraph.space_before = Pt(each.space_before)
        if part.role == "points":
            indent = Pt(layout.BULLET_INDENT * each.size)
            paragraph._pPr.attrib.update({"marL": str(indent), "indent": str(-indent)})
        if part.role == "number":  # a field, which follows the slide when it is moved
            (field,) = shape.element.xpath(".//a:fld")
            field.find(qn("a:t")).text = each.text
            field.find(qn("a:rPr")).set("sz", str(Pt(each.size).centipoints))
        else:
            _write(paragraph, each.text, each.size, each.colour, each.bold)


def _underline(cell: Any, colour: str, points: float) -> None:
    """python-pptx has no call for a cell's border."""
    fill = f'<a:solidFill><a:srgbClr val="{colour.removeprefix("#")}"/></a:solidFill>'
    cell._tc.get_or_add_tcPr().append(parse_xml(f'<a:lnB {nsdecls("a")} w="{Pt(points)}">{fill}</a:lnB>'))


def _add_table(slide: Any, part: PlacedTable) -> None:
    shape = slide.shapes.add_table(len(part.rows), len(part.widths), *_lengths(part.box))
    shape.element.xpath(".//a:tableStyleId")[0].text = _PLAIN_TABLE
    table = shape.table
    table.horz_banding = False
    for column, width in zip(table.columns, part.widths, strict=True):
        column.width = Pt(width)
    for index, (row, texts) in enumerate(zip(table.rows, part.rows, strict=True)):
        row.height = Pt(part.heights[index])
        is_heading = index == 0
        for cell, text, align in zip(row.cells, texts, part.aligns, strict=True):
            cell.margin_left = cell.margin_right = Pt(CELL_INSET_X)
            cell.margin_top = cell.margin_bottom = Pt(CELL_INSET_Y)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            paragraph = cell.text_frame.paragraphs[0]
            paragraph.alignment = _ALIGNS[align]
            # An empty cell would take PowerPoint's own 18 points, and make its row higher.
            _write(paragraph, text or " ", part.size, layout.ACCENT if is_heading else layout.INK, bold=is_heading)
            if is_heading:
                _underline(cell, layout.ACCENT, 1)
            else:
                _underline(cell, layout.RULE, 0.5)


def _add_picture(slide: Any, part: PlacedChart) -> Any:
    """In the middle of its box, and in its own proportions."""
    image = pictures.png_of(pictures.svg_for_box(part.chart, part.box.width, part.box.height))
    left, top, width, height = _lengths(part.box)
    picture = slide.shapes.add_picture(io.BytesIO(image), left, top)
    scale = min(width / picture.width, height / picture.height)
    picture.width = int(picture.width * scale)
    picture.height = int(picture.height * scale)
    picture.left = left + (width - picture.width) // 2
    picture.top = top + (height - picture.height) // 2
    return picture


def _add_chart(slide: Any, part: PlacedChart) -> None:
    shapes = add_chart(slide.shapes, part.chart, *_lengths(part.box)) or [_add_picture(slide, part)]
    for shape in shapes:
        shape.element.xpath(".//p:cNvPr")[0].set("descr", part.description)


def _add_slide(presentation: Any, page: SlidePage) -> None:
    has_points = any(isinstance(part, PlacedText) and part.role == "points" for part in page.parts)
    slide_layout = presentation.slide_layouts.get_by_name(_WITH_POINTS if has_points else _WITHOUT_POINTS)
    slide = presentation.slides.add_slide(slide_layout)
    for part in page.parts:
        if isinstance(part, PlacedText):
            _add_text(slide, part)
        elif isinstance(part, PlacedTable):
            _add_table(slide, part)
        else:
            _add_chart(slide, part)
    if page.notes:
        slide.notes_slide.notes_text_frame.text = "\n".join(page.notes)


def presentation_file(deck: Deck) -> bytes:
    presentation = _blank_presentation(deck.title)
    for page in pages_of(deck):
        _add_slide(presentation, page)
    file = io.BytesIO()
    presentation.save(file)
    return file.getvalue()
