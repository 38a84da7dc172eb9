"""From the table that was found to its rows in SI."""

import re
from collections.abc import Callable
from dataclasses import replace

from flowlab.metrology.stats.marks import logger_marks
from flowlab.tables import limits
from flowlab.tables.body import Body, collect
from flowlab.tables.conventions import converters
from flowlab.tables.difference import disagreements
from flowlab.tables.grid import kind_of, no_rows
from flowlab.tables.hints import Hints
from flowlab.tables.layout import Column, Open, Question, Row, Table
from flowlab.tables.locate import Found
from flowlab.tables.reading import MAX_PROBLEMS, Reading
from flowlab.tables.sifting import doubts, sift
from flowlab.units import NotUnderstood
from flowlab.wording import gettext as _
from flowlab.wording import ngettext

Tick = Callable[[int], None]


def read_rows(reading: Reading, hints: Hints, most: int | None, tick: Tick) -> None:
    """Fill the reading with the rows of its `found` table, and with what stands in their way."""
    found = reading.found
    if found is None:
        raise no_rows()
    reading.table = Table(found.match.layout, [])
    limits.refuse_at_once(found, hints)
    reading.questions += found.match.questions
    if hints.header_row is None and not found.complete and (line := _reading_above(found)):
        said = _(
            "Row %s looks like a reading, but is above the header. Give the header's last row."
        )
        reading.questions.append(Question("header_row", said % line))
    matches = [found.match, *found.match.repeats]
    parts = [
        replace(reading, found=replace(found, match=each), questions=[], faults=[], notes=[])
        for each in matches
    ]
    bodies = [_read_one(part, hints, most, tick) for part in parts]
    _gather(reading, parts, bodies)
    limits.check_rows(reading.table.layout, reading.table.rows)
    has_rows = any(body.lines or body.problems for body in bodies)
    if not has_rows and (found.match.places or not found.run):
        reading.notes += reading.omissions
        raise no_rows()
    reading.faults.sort(key=lambda fault: fault[0])
    if len(reading.faults) >= MAX_PROBLEMS:
        said = _("Only the first {limit:,} problems are listed.")
        reading.faults[MAX_PROBLEMS:] = [(0, said.format(limit=MAX_PROBLEMS))]
    if found.grid.turned:
        reading.notes.append(
            _("The file has a reading in each column. “Row 2” here means its column B, and so on.")
        )
    reading.notes += reading.omissions
    used = {h for each in matches for h in (*each.read, *each.unit_columns.values())}
    if unused := [str(heading) for heading in found.headings if heading not in used]:
        reading.notes.append(_("These columns were not read: %s.") % ", ".join(unused[:30]))


def _gather(reading: Reading, parts: list[Reading], bodies: list[Body]) -> None:
    """Join the sets of readings that stand in the same rows. Usually there is only one."""
    reading.converters, reading.table = parts[0].converters, parts[0].table
    reading.cut = any(body.cut for body in bodies)
    reading.faults += dict.fromkeys(fault for part in parts for fault in part.faults)
    reading.notes += dict.fromkeys(note for part in parts for note in part.notes)
    for question in (question for part in parts for question in part.questions):
        same = (
            each
            for each in reading.questions
            if (each.hint, each.key) == (question.hint, question.key)
        )
        if question.hint == "doubtful_rows" or not any(same):
            reading.questions.append(question)
    empty = set.intersection(*(body.empty for body in bodies))
    reading.omitted = {
        line: why
        for body in bodies
        for line, why in body.left_out
        if line in empty or line not in body.empty
    }
    if len(parts) == 1:
        return
    rows = []
    for part in parts:
        table = part.table
        # Cells are kept as written, so another table's unit must go with them.
        other = [key for key, unit in table.units.items() if unit != reading.table.units.get(key)]
        for line, row, entered in zip(table.lines, table.rows, table.entered, strict=True):
            entered |= {k: part.converters[k].with_unit(entered[k]) for k in other if k in entered}
            rows.append((line, row, entered))
    match = parts[0].found and parts[0].found.match
    if match and any(
        c.needed and match.places[c.key].index not in match.own
        for c in match.layout.columns
        if c.key in match.places
    ):
        rows.sort(key=lambda each: each[0])  # Repeats go row by row, and tables one after another.
    reading.table = replace(
        reading.table,
        lines=[line for line, _row, _entered in rows],
        rows=[row for _line, row, _entered in rows],
        entered=[entered for _line, _row, entered in rows],
    )


def _read_one(reading: Reading, hints: Hints, most: int | None, tick: Tick) -> Body:
    found = reading.found
    assert found  # noqa: S101
    layout = found.match.layout
    body = collect(found, hints.skipped(), most, tick)
    reading.questions, reading.notes = sift(found, body, hints)
    reading.converters = converters(found, body, hints)
    rows: list[Row] = [{} for _line in body.lines]
    entered: list[dict[str, str]] = [{} for _line in body.lines]
    bad: set[int] = set()
    reading.faults += body.problems[:MAX_PROBLEMS]
    for column in layout.columns:
        if column.key in reading.converters:
            bad |= _convert(reading, column, body, hints, rows, entered)
    wrong, notes = disagreements(found, body, reading.converters, rows)
    reading.faults += [(body.lines[index], text) for index, text in wrong.items()]
    reading.notes += found.match.notes + notes + _cut_short(reading, body) + _moving(reading)
    if not found.grid.typed:
        reading.notes += [each.note for each in reading.converters.values() if each.note]
    bad |= set(wrong)
    if layout.is_record and not found.grid.typed:
        marked, questions = doubts(_marks(reading, body, rows), hints)
        reading.questions += questions
        body.left_out += marked.items()
        bad |= {index for index, line in enumerate(body.lines) if line in marked}
    sound = [index for index in range(len(rows)) if index not in bad]
    origins = (each.calendar.origin for each in reading.converters.values())
    reading.table = Table(
        layout,
        [rows[index] for index in sound],
        [body.lines[index] for index in sound],
        {key: unit for key, each in reading.converters.items() if (unit := each.written_in)},
        [entered[index] for index in sound],
        next(filter(None, origins), ""),
    )
    return body


def _marks(reading: Reading, body: Body, rows: list[Row]) -> dict[int, str]:
    """Return why rows of a logger's record seem to hold its marks, by their numbers."""
    reasons = {}
    for key, converter in reading.converters.items():
        if converter.column.clock or converter.column.type != "number" or not converter.cells:
            continue
        filled = [index for index, row in enumerate(rows) if row.get(key) is not None]
        for at in logger_marks([rows[index][key] for index in filled]):
            said = _(
                "“{cell:.40}” in {column} is far from its neighbours, like a logger's error code"
            )
            cell = converter.cells[filled[at]]
            reasons[body.lines[filled[at]]] = said.format(cell=cell, column=converter.place)
    return reasons


def _moving(reading: Reading) -> list[str]:
    count = sum(converter.moving for converter in reading.converters.values())
    said = ngettext(
        "The scale marked %d reading as moving, which is usual during a filling.",
        "The scale marked %d readings as moving, which is usual during a filling.",
        count,
    )
    return [said % count] if count else []


def _cut_short(reading: Reading, body: Body) -> list[str]:
    """A file that was copied while it was written may end within a number."""
    for each in reading.converters.values():
        places = [len(re.split("[.,]", f"{cell}.")[1]) for cell in each.cells[-20:]]
        regular = len(set(places[:-1])) == 1 and each.column.type == "number"
        if regular and places[-1] < places[0] and each.cells[-1] == reading.last_word:
            said = _("Row {row}, {column}: the file ends in “{cell:.40}”. It may be cut short.")
            return [said.format(row=body.lines[-1], column=each.place, cell=each.cells[-1])]
    return []


def _reading_above(found: Found) -> int:
    """A row before the table that is shaped as its first row, so that it may belong to it."""
    rows = [(line, list(map(kind_of, cells))) for line, cells in found.grid.head]
    first = next((kinds for line, kinds in rows if line >= found.start), [])
    numbers = first.count("number") > 1
    return next((n for n, kinds in rows if numbers and n < found.start and kinds == first), 0)


def _convert(
    reading: Reading,
    column: Column,
    body: Body,
    hints: Hints,
    rows: list[Row],
    entered: list[dict[str, str]],
) -> set[int]:
    """Put one column's values in the rows, and return the indices of those that have none."""
    key, converter = column.key, reading.converters[column.key]
    read = converter.reader()
    bad: set[int] = set()
    if key in hints.values:
        try:
            if not hints.values[key].strip():
                raise NotUnderstood(_("it is empty."))
            value = read(hints.values[key].strip())
        except (NotUnderstood, Open) as error:
            text = _("The value given for “{label}”: {error}").format(
                label=column.label, error=error
            )
            reading.questions.append(Question("values", text, key))
            return set(range(len(rows)))
        for row, written in zip(rows, entered, strict=True):
            row[key], written[key] = value, hints.values[key].strip()
        return bad
    needed = column.needed or (column.filled and any(converter.cells))
    asked = {(question.hint, question.key) for question in reading.questions}
    for index, text in enumerate(converter.cells):
        try:
            if text:
                rows[index][key], entered[index][key] = read(text), str(text)
            elif column.gaps:
                continue
            elif needed:
                raise NotUnderstood(_("the cell is empty."))
            elif column.required:
                rows[index][key] = column.default
        except (NotUnderstood, Open) as error:
            bad.add(index)
            place = _("Row {row}, {column}").format(row=body.lines[index], column=converter.place)
            if isinstance(error, Open) and not converter.grid.typed:
                question = error.question(place, key)
                if (question.hint, question.key) not in asked:
                    asked.add((question.hint, question.key))
                    reading.questions.append(question)
            elif len(bad) <= MAX_PROBLEMS:
                reading.faults.append((body.lines[index], f"{place}: {error}"))
    return bad
