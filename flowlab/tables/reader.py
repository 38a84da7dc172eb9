"""From bytes or cells to rows in SI."""

import re
from collections.abc import Callable, Sequence

from flowlab.tables import grid, limits
from flowlab.tables.encoding import CODE_PAGES, decode
from flowlab.tables.grid import Grid
from flowlab.tables.hints import SEPARATORS, Hints
from flowlab.tables.labview import labview_grid
from flowlab.tables.layout import Layout, Question, Table, TableError, TooLarge
from flowlab.tables.locate import Found, Locator
from flowlab.tables.reading import MAX_PROBLEMS, Reading
from flowlab.tables.rows import read_rows
from flowlab.tables.text import text_grids
from flowlab.tables.turning import find_either_way
from flowlab.tables.workbook import is_workbook, workbook_grids
from flowlab.wording import gettext as _

__all__ = ["MAX_PROBLEMS", "Reading", "examine", "find_table", "read_cells", "read_table"]

_NOT_LATIN = re.compile(r"[^\x00-\x7f]{4}|[\u2e80-\uffef]")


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
    read_rows(reading, hints, None, lambda rows: None)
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
    reading, hints = Reading(Table(layouts[0], [])), hints or Hints()
    try:
        reading.found = _find(data, Locator(layouts, hints), reading)
        read_rows(reading, hints, most, tick)
        _doubt_code_page(reading)
    except TooLarge as error:
        reading.faults.append((0, f"{error} {limits.stated(layouts[0])}".strip()))
    except TableError as error:
        reading.questions += error.questions
        reading.faults += [(0, text) for text in error.problems[len(error.questions) :]]
    return reading


def find_table(data: bytes, layouts: Sequence[Layout]) -> Found | None:
    """Return the table's place and header, if it has any, without reading its rows."""
    try:
        return _find(data, Locator(layouts, Hints()), Reading(Table(layouts[0], [])))
    except TableError:
        return None


def _find(data: bytes, locator: Locator, reading: Reading) -> Found | None:
    if len(data) > grid.MAX_BYTES:
        said = _("The file is larger than %s MB. Split it into several files.")
        raise TooLarge(said % (grid.MAX_BYTES // 10**6))
    return (_in_workbook if is_workbook(data) else _in_text)(data, locator, reading)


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
    if reading.code_page:
        reading.notes.append(_("The file is not UTF-8, and was read as %s.") % reading.code_page)
    return found


def _doubt_code_page(reading: Reading) -> None:
    """The same bytes make Chinese, Korean or Russian, so such text is confirmed if it is kept."""
    if not reading.code_page:
        return
    kept = (each for each in reading.converters.values() if each.column.type == "text")
    if cell := next((cell for each in kept for cell in each.cells if _NOT_LATIN.search(cell)), ""):
        text = _(
            "Read as {code_page}, the file has the text “{cell:.40}”. Choose its encoding."
        ).format(code_page=reading.code_page, cell=cell)
        reading.questions.append(Question("encoding", text, choices=CODE_PAGES))


def _sense(found: Found) -> tuple[int, int]:
    """How many columns are recognised, and minus how many of those state an unknown unit."""
    places = found.by_name.places
    placed = [(c, places[c.key]) for c in found.by_name.layout.columns if c.key in places]
    unknown = sum(bool(c.quantity and h.units(c) and not h.is_in_units_of(c)) for c, h in placed)
    return found.by_name.recognised, -unknown


def _split(text: str, locator: Locator) -> Found | None:
    if not locator.hints.separator and (labview := labview_grid(text)):
        return locator.find(labview)
    tables, errors = [], []
    for candidate in text_grids(text, locator.hints.separator, locator.is_name):
        try:
            found = find_either_way(locator, candidate)
        except TableError as error:
            errors.append(error)
            continue
        if found and _clarity(found)[:3] == (True, True, True):
            return found
        tables += [found] if found else []
    if errors and not any(found.complete and found.even for found in tables):
        raise errors[0]
    if any(_is_plainly_delimited(found) for found in tables):
        # Or else an answer that names a word of the header would split the file at its spaces.
        tables = [found for found in tables if found.even]
    return max(tables, key=_clarity, default=None)


def _is_plainly_delimited(found: Found) -> bool:
    named = [h for h in found.headings if h.names and h.kind not in ("", "text")]
    return found.grid.separator != "spaces" and found.even and len(named) > 1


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
    reading.sheets = [each.sheet for each in grids]
    if wanted:
        grids = [each for each in grids if each.sheet.casefold() == wanted.casefold()]
        if not grids:
            text = _(
                "There is no sheet “{wanted:.40}”. The workbook has these sheets: {names}."
            ).format(wanted=wanted, names=", ".join(reading.sheets))
            raise TableError([], [Question("sheet", text, choices=tuple(reading.sheets))])
    tables = [found for each in grids if (found := find_either_way(locator, each))]
    fitting = [found for found in tables if found.complete and found.run]
    if len(fitting) > 1:
        names = tuple(found.grid.sheet for found in fitting)
        text = _("Several sheets have such a table: %s. Choose the one to read.") % ", ".join(names)
        reading.questions.append(Question("sheet", text, choices=names))
    return max(fitting[:1] or tables, key=lambda t: (t.by_name.score, t.run), default=None)
