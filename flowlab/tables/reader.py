"""From bytes or cells to rows in SI."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from flowlab.tables.layout import Column, Layout, Table, TableError
from flowlab.units import NotUnderstood, parse_number, split_unit
from flowlab.units.numbers import normalise, readings

_HEADING = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_FLAGS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def read_table(data: bytes, layouts: Sequence[Layout]) -> Table:
    """Read delimited text whose first row names the columns and their units."""
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if utf16 else "utf-8-sig")
        header = text.lstrip().partition("\n")[0]
        separator = next((mark for mark in "\t;" if mark in header), ",")
        cells = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))
    except (UnicodeDecodeError, csv.Error) as error:
        raise TableError(["This is not a text table. Save it as CSV in UTF-8."]) from error
    return read_cells(cells, layouts, decimal="." if separator == "," else None)


def read_cells(
    cells: Sequence[Sequence[str]],
    layouts: Sequence[Layout],
    *,
    decimal: str | None = None,
    first_line: int = 1,
) -> Table:
    """Read rows of text, the first of which is the header."""
    filled = [(n, row) for n, row in enumerate(cells, first_line) if any(c.strip() for c in row)]
    if len(filled) < 2:
        raise TableError(["There are no rows of readings under a header."])
    (_, header), body = filled[0], filled[1:]
    layout, places = _match(header, layouts)
    decimal = decimal or _decimal_mark([cell for _, row in body for cell in row])
    table = Table(layout, [], units={c.key: unit for c, (_, unit) in places.items() if unit})
    problems = []
    for line, row in body:
        if any(cell.strip() for cell in row[len(header) :]):
            problems.append(f"Row {line} has more cells than the header. Check its separators.")
            continue
        texts = {c: row[i].strip() if i < len(row) else "" for c, (i, _) in places.items()}
        values = {}
        for column, text in texts.items():
            try:
                if text or column.required:
                    values[column.key] = _value(column, text, places[column][1], decimal)
            except NotUnderstood as error:
                problems.append(f"Row {line}, column “{column.label}”: {error}")
        table.rows.append(values)
        table.lines.append(line)
        table.entered.append({column.key: text for column, text in texts.items() if text})
    if problems:
        raise TableError(problems)
    return table


def _match(
    header: Sequence[str], layouts: Sequence[Layout]
) -> tuple[Layout, dict[Column, tuple[int, str]]]:
    headings = []
    for cell in map(normalise, header):
        parts = _HEADING.fullmatch(cell)
        headings.append((parts[1].casefold(), parts[2]) if parts else (cell.casefold(), ""))
    lacks = []
    for layout in layouts:
        places = {}
        for column in layout.columns:
            names = {str(name).casefold() for name in (column.label, *column.synonyms)}
            found = [(i, unit) for i, (name, unit) in enumerate(headings) if name in names]
            if len(found) > 1:
                raise TableError([f"The header has more than one column for “{column.label}”."])
            if found:
                places[column] = found[0]
        missing = [f"“{c.label}”" for c in layout.columns if c.required and c not in places]
        if not missing:
            return layout, places
        lacks.append(f"{', '.join(missing)} ({layout.title})")
    raise TableError([f"The header lacks these columns: {'; or '.join(lacks)}."])


def _decimal_mark(cells: list[str]) -> str | None:
    marks = set()
    for cell in cells:
        with suppress(NotUnderstood):
            if len(values := readings(split_unit(cell)[0])) == 1:
                marks |= set(values)
    return marks.pop() if len(marks) == 1 else None


def _value(column: Column, text: str, unit: str, decimal: str | None) -> Any:
    if not text:
        raise NotUnderstood("the cell is empty.")
    if column.quantity:
        return column.quantity.parse(text, unit, decimal)
    value: Any = text
    if column.type == "flag":
        value = _FLAGS.get(text.casefold(), text)
    elif column.type in ("number", "integer"):
        value = parse_number(text, decimal)
        value = int(value) if column.type == "integer" and value.is_integer() else value
    if fault := column.fault(value):
        raise NotUnderstood(f"{fault}.")
    return value
