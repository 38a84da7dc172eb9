"""The sheets of an OpenDocument workbook, as rows of text. They are parsed as they are read."""

import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import Any

from flowlab.tables import grid, tally
from flowlab.tables.grid import Exact, Grid, Line, Tally, is_unit
from flowlab.tables.sheet_cells import (
    Merge,
    cell_text,
    check_sheet_count,
    check_size,
    damage,
    example_cell,
    filled_lines,
    with_formula,
)

_CONTENT = "content.xml"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_ROW_END = b"table-row>"
_TABLE_TAG = re.compile(rb":table[\s>]")
_CELL_TAG = re.compile(rb"<\w+:(?:covered-)?table-cell\b([^>]*)>")
_REPEATS = re.compile(rb"columns-repeated=.(\d{1,7})")
_DIGITS_AS_LETTERS = bytes.maketrans(b"0123456789", b"ABCDEFGHIJ")
_SPREADSHEETS = re.compile(rb"<meta:generator>[^<]*Office")
_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_MOST_HELD_BYTES = 20 * 10**6
"""The limit on the styles, and on one row. The parser holds them at about ten times this size."""


@dataclass
class _Place:
    """Where a sheet lies in the workbook's XML."""

    start: int
    tag: bytes
    """The tag that opens it, which holds its name and style."""
    end: int = 0
    most_rows: int = 0


def ods_grids(archive: zipfile.ZipFile) -> list[Grid]:
    places = _places(archive)
    if not places:
        raise ValueError("A workbook has at least one sheet.")
    # What comes before the first sheet declares the namespaces and the styles of them all.
    with archive.open(_CONTENT) as part:
        prologue = part.read(min(places[0].start, _MOST_HELD_BYTES))
    if b"<!DOCTYPE" in prologue or len(prologue) < places[0].start:
        raise ValueError("A workbook declares no entities, and has only styles before its sheets.")
    meta = archive.read("meta.xml") if "meta.xml" in archive.namelist() else b""
    placeholders = not _SPREADSHEETS.search(meta)
    return [
        Grid(
            partial(_lines, archive, prologue, place, placeholders),
            sheet=name,
            most_rows=place.most_rows,
            tally=partial(_tally, archive, place),
        )
        for place, name in _visible(prologue, places)
    ]


def _places(archive: zipfile.ZipFile) -> list[_Place]:
    places: list[_Place] = []
    offset, is_open = 0, False
    with archive.open(_CONTENT) as part:
        for chunk in tally.whole_chunks(part, b">"):
            for match in _TABLE_TAG.finditer(chunk):
                start = chunk.rfind(b"<", max(match.start() - 40, 0), match.start())
                tag = re.fullmatch(rb"<(/?)\w+", chunk[start : match.start()])
                end = chunk.find(b">", match.start()) + 1
                if tag and not tag[1]:
                    places.append(_Place(offset + start, chunk[start:end], offset + end))
                    check_sheet_count(len(places))
                    is_open = not places[-1].tag.endswith(b"/>")
                elif tag:
                    places[-1].end, is_open = offset + end, False
            rows = chunk.count(_ROW_END)
            for place in places:
                if place.end > offset or (is_open and place is places[-1]):
                    place.most_rows += rows
            offset += len(chunk)
    if is_open:
        raise ValueError("The last sheet has no end.")
    return places


def _parsed(chunks: Iterable[bytes], event: str, *tags: str) -> Iterator[Any]:
    from lxml import etree

    parser = etree.XMLPullParser((event,), tag=tags, resolve_entities=False)
    for chunk in chunks:
        parser.feed(chunk)
        yield from (element for _event, element in parser.read_events())


def _visible(prologue: bytes, places: list[_Place]) -> Iterator[tuple[_Place, str]]:
    """Yield the sheets that are not hidden, each with its name."""
    hidden = {
        each.getparent().get(f"{_STYLE}name")
        for each in _parsed([prologue], "start", f"{_STYLE}table-properties")
        if each.get(f"{_TABLE}display") == "false"
    }
    empty_sheets = (place.tag.rstrip(b"/>") + b"/>" for place in places)
    tables = _parsed(chain([prologue], empty_sheets), "start", f"{_TABLE}table")
    for place, table in zip(places, tables, strict=True):
        if table.get(f"{_TABLE}style-name", "") not in hidden:
            yield place, table.get(f"{_TABLE}name", "")


def _chunks(archive: zipfile.ZipFile, place: _Place) -> Iterator[bytes]:
    with archive.open(_CONTENT) as part:
        part.seek(place.start)
        left, in_row = place.end - place.start, 0
        for chunk in tally.whole_chunks(part, _ROW_END):
            in_row = 0 if chunk.endswith(_ROW_END) else in_row + min(len(chunk), left)
            if in_row > _MOST_HELD_BYTES:
                raise ValueError("A row has no end.")
            yield chunk[:left]
            if (left := left - len(chunk)) <= 0:
                return


def _tally(archive: zipfile.ZipFile, place: _Place) -> Tally:
    def shape_of(xml: bytes) -> bytes:
        # How often a cell is repeated decides in which columns the later cells are.
        kept = _REPEATS.sub(lambda match: match[0].translate(_DIGITS_AS_LETTERS), xml)
        return tally.without_digits(kept)

    with damage():
        rows = tally.by_shape(_chunks(archive, place), lambda xml: xml.split(_ROW_END), shape_of)
        yield from ((count, _example_row(xml)) for count, xml in rows)


def _example_row(xml: bytes) -> list[str]:
    cells: list[str] = []
    for attributes in _CELL_TAG.findall(xml):
        kind = re.search(rb"office:value-type=.(\w+)", attributes)
        is_number = bool(kind and kind[1] not in (b"string", b"boolean"))
        cell = example_cell(is_number, b":formula=" in attributes) if kind else ""
        repeats = _REPEATS.search(attributes)
        cells += [cell] * min(int(repeats[1]) if repeats else 1, grid.MAX_COLUMNS - len(cells))
    return cells


def _lines(
    archive: zipfile.ZipFile, prologue: bytes, place: _Place, placeholders: bool
) -> Iterator[Line]:
    """`placeholders` says that a script wrote the workbook, so that a formula's 0 is no result."""
    with damage():
        merges: dict[int, list[Merge]] = {}
        elements = _row_elements(chain([prologue], _chunks(archive, place)))
        yield from filled_lines(_rows(elements, placeholders, merges), merges)


def _row_elements(chunks: Iterable[bytes]) -> Iterator[Any]:
    from odfdo import Element

    for element in _parsed(chunks, "end", f"{_TABLE}table-row", f"{_TABLE}table"):
        if element.tag == f"{_TABLE}table":
            return
        yield Element.from_tag(element)
        element.clear()
        while element.getprevious() is not None:
            del element.getparent()[0]
    raise ValueError("The sheet has no end.")


def _rows(
    rows: Iterable[Any], placeholders: bool, merges: dict[int, list[Merge]]
) -> Iterator[Line]:
    number, seen = 1, 0
    for row in rows:
        cells: list[str] = []
        column = 0
        for cell in (child for child in row.children if child.tag in _CELLS):
            count = _count(cell, "number-columns-repeated")
            # Empty cells are repeated to the sheet's edge, so only filled ones are laid out.
            if text := _text(cell, placeholders, number, column):
                if column + count > grid.MAX_COLUMNS:
                    raise grid.too_wide(number)
                cells += [""] * (column - len(cells)) + [text] * count
                if (height := _count(cell, "number-rows-spanned")) > 1:
                    merges.setdefault(number, []).append(Merge(number, number + height - 1, column))
            column += count
        count = _count(row, "number-rows-repeated")
        if cells:
            seen += count * len(cells)
            check_size(number + count - 1, seen)
            yield from ((number + offset, list(cells)) for offset in range(count))
        number += count


def _count(element: Any, attribute: str) -> int:
    return max(int(element.get_attribute_string(f"table:{attribute}") or 1), 1)


def _text(cell: Any, placeholders: bool, row: int, column: int) -> str:
    kind = cell.get_attribute_string("office:value-type")
    formula = cell.get_attribute_string("table:formula") or ""
    shown = "\n".join(part.inner_text for part in cell.children if part.tag == "text:p").strip()
    if formula and shown.startswith(("#", "Err:")):
        return shown
    value = cell.value if kind and kind != "time" else None
    if (formula and not (kind or shown)) or (formula and placeholders and value == 0):
        return "=" + formula.partition("=")[2]
    if kind == "time":
        parts = _DURATION.fullmatch(cell.get_attribute_string("office:time-value") or "")
        if not parts:
            return shown
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        value = timedelta(days=days, hours=hours, minutes=minutes, seconds=round(seconds, 6))
        return cell_text(value, "h:mm" if shown.count(":") == 1 and hours else "")
    if kind not in ("float", "percentage", "currency") or value is None:
        return cell_text(value) or cell_text(shown)
    text = cell_text(float(value) if isinstance(value, Decimal) else value)
    unit = re.sub(r"^[-+−\d.,'\s]+", "", shown)
    if kind == "percentage":
        text = cell_text(float(value), "0%")
    elif unit != "%" and is_unit(unit):
        text = Exact(f"{text} {unit}")
    elif shown.isascii() and shown.isdecimal() and Decimal(shown) == value:
        text = Exact(shown)  # A serial number is shown with its leading zeros.
    return with_formula(text, formula, row, column)
