"""From bytes or cells to rows in SI."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from flowlab.tables import grid as limits
from flowlab.tables.body import Body, collect
from flowlab.tables.conventions import converters
from flowlab.tables.difference import disagreements
from flowlab.tables.encoding import CODE_PAGES, decode
from flowlab.tables.grid import Grid, kind_of, no_rows
from flowlab.tables.hints import SEPARATORS, Hints
from flowlab.tables.layout import Column, Layout, Question, Table, TableError
from flowlab.tables.locate import Found, Locator
from flowlab.tables.text import text_grids
from flowlab.tables.values import Converter, Open
from flowlab.tables.workbook import is_workbook, workbook_grids
from flowlab.units import NotUnderstood
from flowlab.wording import gettext as _

MAX_PROBLEMS = 100_000
_NOT_LATIN = re.compile(r"[^\x00-\x7f]{4}|[\u2e80-\uffef]")


@dataclass
class Reading:
    """What was understood of a file, and what stands in the way. `table` has the sound rows."""

    table: Table
    found: Found | None = None
    sheets: list[str] = field(default_factory=list)
    code_page: str = ""
    """The encoding, where the file does not mark it and is not UTF-8."""
    converters: dict[str, Converter] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)
    """Each message with its row's number, or with 0 if it is about the whole file."""
    notes: list[str] = field(default_factory=list)
    left_out: int = 0
    """How many rows under the header were taken for summaries or remarks."""
    cut: bool = False
    last_word: str | None = None
    """What a text ends in, if no line end follows it."""

    @property
    def problems(self) -> list[str]:
        return [text for _, text in self.faults]

    def checked(self) -> Table:
        if self.questions or self.faults:
            raise TableError(self.problems, self.questions)
        return self.table


def read_table(data: bytes, layouts: Sequence[Layout], hints: Hints | None = None) -> Table:
    """Read a text table or a workbook, or raise a `TableError` with all that is wrong or open."""
    return examine(data, layouts, hints).checked()


def read_cells(
    cells: Sequence[Sequence[str]],
    layouts: Sequence[Layout],
    *,
    decimal: str | None = None,
    first_line: int = 1,
    hints: Hints | None = None,
    local_mark: str = ".",
) -> Table:
    """Read rows of typed text, the first of which is the header. `local_mark` is the typist's."""
    rows = ((n, [cell.strip() for cell in row]) for n, row in enumerate(cells, first_line))
    lines = [(n, row) for n, row in rows if any(row)]
    hints = hints or Hints(decimal=decimal or "")
    locator, reading = Locator(layouts, hints), Reading(Table(layouts[0], []))
    reading.found = locator.find(Grid(lambda: iter(lines), typed=local_mark))
    _read(reading, locator, None, lambda rows: None)
    return reading.checked()


def examine(
    data: bytes,
    layouts: Sequence[Layout],
    hints: Hints | None = None,
    *,
    most: int | None = None,
    tick: Callable[[int], None] = lambda rows: None,
) -> Reading:
    """Read what can be read, of at most `most` rows. `tick` hears of the rows as they pass."""
    reading = Reading(Table(layouts[0], []))
    try:
        if len(data) > limits.MAX_BYTES:
            raise TableError(_("The file is larger than %s MB.") % (limits.MAX_BYTES // 10**6))
        locator = Locator(layouts, hints or Hints())
        find = _in_workbook if is_workbook(data) else _in_text
        reading.found = find(data, locator, reading)
        _read(reading, locator, most, tick)
        _doubt_code_page(reading)
    except TableError as error:
        reading.questions += error.questions
        reading.faults += [(0, text) for text in error.problems[len(error.questions) :]]
    return reading


def _in_text(data: bytes, locator: Locator, reading: Reading) -> Found | None:
    text, reading.code_page = decode(data, locator.hints.encoding)
    if not text or text.isspace():
        raise TableError(_("The file is empty."))
    found = _split(text, locator)
    if not text[-1].isspace():
        marks = SEPARATORS.get(found.grid.separator, "") if found else ""
        reading.last_word = re.split(rf"[\s{marks}]", text[-100:])[-1]
    if reading.code_page and found and (not found.complete or _sense(found)[1] < 0):
        # A header is too short for statistics, but the right code page makes names of it.
        for page in CODE_PAGES:
            other = _split(decode(data[:20_000], page)[0], locator)
            if other and found and _sense(other) > _sense(found):
                found, reading.code_page = _split(decode(data, page)[0], locator), page
    if found and text.rstrip().count("\n") + 2 - found.start > limits.MAX_ROWS:
        raise limits.too_many_rows()
    if reading.code_page:
        reading.notes.append(_("The file is not UTF-8, and was read as %s.") % reading.code_page)
    return found


def _doubt_code_page(reading: Reading) -> None:
    """The same bytes make Chinese, Korean or Russian, so such text is confirmed if it is kept."""
    if not reading.code_page:
        return
    kept = (each for each in reading.converters.values() if each.column.type == "text")
    if cell := next((cell for each in kept for cell in each.cells if _NOT_LATIN.search(cell)), ""):
        text = _("As {code_page}, the file has the text “{cell:.40}”. Say its encoding.").format(
            code_page=reading.code_page, cell=cell
        )
        reading.questions.append(Question("encoding", text, choices=CODE_PAGES))


def _sense(found: Found) -> tuple[int, int]:
    """How many columns are recognised, and minus how many of those state an unknown unit."""
    places = found.by_name.places
    placed = [(c, places[c.key]) for c in found.by_name.layout.columns if c.key in places]
    unknown = sum(bool(c.quantity and h.units(c) and not h.is_in_units_of(c)) for c, h in placed)
    return found.by_name.recognised, -unknown


def _split(text: str, locator: Locator) -> Found | None:
    tables, errors = [], []
    for grid in text_grids(text, locator.hints.separator, locator.is_name):
        try:
            found = locator.find(grid)
        except TableError as error:
            errors.append(error)
            continue
        if found and _clarity(found)[:3] == (True, True, True):
            return found
        tables += [found] if found else []
    if errors and not any(found.complete and found.even for found in tables):
        raise errors[0]
    return max(tables, key=_clarity, default=None)


def _clarity(found: Found) -> tuple[bool, bool, bool, bool, int]:
    split = len(found.headings) > 1
    whole = not any(mark in "".join(h.names) for h in found.headings for mark in "\t;")
    if found.grid.separator == "spaces" and not found.even:
        whole = whole and any(h.samples and h.samples[0] for h in found.headings[1:])
    delimited = split and found.grid.separator != "spaces"
    even = found.even and found.run > 0 and (split or found.complete)
    # Any header splits at its spaces, and its words may then look like names.
    fits = found.complete and bool(found.header) and (whole or delimited)
    return fits, even and whole, split, delimited, found.run


def _in_workbook(data: bytes, locator: Locator, reading: Reading) -> Found | None:
    grids, wanted = workbook_grids(data), locator.hints.sheet
    reading.sheets = [grid.sheet for grid in grids]
    if wanted:
        grids = [grid for grid in grids if grid.sheet.casefold() == wanted.casefold()]
        if not grids:
            text = _("There is no sheet “{wanted:.40}”, only {names}.").format(
                wanted=wanted, names=", ".join(reading.sheets)
            )
            raise TableError([], [Question("sheet", text, choices=tuple(reading.sheets))])
    tables = [found for grid in grids if (found := locator.find(grid))]
    fitting = [found for found in tables if found.complete and found.run]
    if len(fitting) > 1:
        names = tuple(found.grid.sheet for found in fitting)
        text = _("Several sheets hold such a table: %s. Say which one to read.") % ", ".join(names)
        reading.questions.append(Question("sheet", text, choices=names))
    return max(fitting[:1] or tables, key=lambda t: (t.by_name.score, t.run), default=None)


def _read(
    reading: Reading, locator: Locator, most: int | None, tick: Callable[[int], None]
) -> None:
    found, hints = reading.found, locator.hints
    if found is None:
        raise no_rows()
    layout, places = found.match.layout, found.match.places
    reading.table = Table(layout, [])
    reading.questions += found.match.questions
    if hints.header_row is None and not found.complete and (line := _reading_above(found)):
        said = _("Row %s looks like a reading, but stands above the header. Say where that ends.")
        reading.questions.append(Question("header_row", said % line))
    body = collect(found, locator.skipped, most, tick)
    reading.cut, reading.left_out = body.cut, len(body.left_out)
    if not body.lines and not body.problems and (places or not found.run):
        raise no_rows()
    reading.converters = converters(found, body, hints)
    rows: list[dict] = [{} for _ in body.lines]
    entered: list[dict[str, str]] = [{} for _ in body.lines]
    bad: set[int] = set()
    reading.faults += body.problems[:MAX_PROBLEMS]
    for column in layout.columns:
        if column.key in reading.converters:
            bad |= _convert(reading, column, body, hints, rows, entered)
    wrong, notes = disagreements(found, body, reading.converters, rows)
    reading.faults += [(body.lines[index], text) for index, text in wrong.items()]
    reading.notes += found.match.notes + notes + _cut_short(reading, body)
    bad |= set(wrong)
    reading.faults.sort(key=lambda fault: fault[0])
    if len(reading.faults) >= MAX_PROBLEMS:
        reading.faults[MAX_PROBLEMS:] = [
            (0, _("The list stops at {limit:,} faults.").format(limit=MAX_PROBLEMS))
        ]
    sound = [index for index in range(len(rows)) if index not in bad]
    reading.table = Table(
        layout,
        [rows[index] for index in sound],
        [body.lines[index] for index in sound],
        {key: unit for key, each in reading.converters.items() if (unit := each.written_in)},
        [entered[index] for index in sound],
        next((each.origin for each in reading.converters.values() if each.origin), ""),
    )
    reading.notes += [
        _("Row {row} was left out: {why}.").format(row=line, why=why)
        for line, why in body.left_out[:20]
    ]
    if len(body.left_out) > 20:
        reading.notes.append(_("%s more such rows were left out.") % (len(body.left_out) - 20))
    used = (*places.values(), *found.match.times.values(), *found.match.unit_columns.values())
    if unused := [str(heading) for heading in found.headings if heading not in used]:
        reading.notes.append(_("Not read: %s.") % ", ".join(unused[:30]))


def _cut_short(reading: Reading, body: Body) -> list[str]:
    """A file that was copied while it was written may end within a number."""
    for each in reading.converters.values():
        places = [len(re.split("[.,]", f"{cell}.")[1]) for cell in each.cells[-20:]]
        regular = len(set(places[:-1])) == 1 and each.column.type == "number"
        if regular and places[-1] < places[0] and each.cells[-1] == reading.last_word:
            said = _("Row {row}, {column}: the file ends in “{cell:.40}”. Is it cut short?")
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
    rows: list[dict],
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
