"""Taking the rows that are no readings out of a table's body: summaries and a logger's gaps."""

import re
from collections import Counter, defaultdict
from itertools import pairwise

from flowlab.tables.body import Body, summary_word
from flowlab.tables.figures import figure, mostly
from flowlab.tables.grid import Aggregate, is_fault_mark, is_gap_mark, is_value
from flowlab.tables.hints import KEEP, LEAVE_OUT, Hints, listed
from flowlab.tables.layout import Question
from flowlab.tables.locate import Found
from flowlab.tables.summaries import Search, Signs
from flowlab.wording import gettext as _
from flowlab.wording import ngettext


def doubts(reasons: dict[int, str], hints: Hints) -> tuple[dict[int, str], list[Question]]:
    """Return which of the doubtful rows are to be left out, or else the question about them."""
    kept = hints.kept()
    reasons = {line: why for line, why in reasons.items() if not any(line in s for s in kept)}
    if not reasons or hints.doubtful_rows:
        return (reasons if hints.doubtful_rows == LEAVE_OUT else {}), []
    first, *others = sorted(reasons)
    text = _("Row {row} may not be a reading: {why}.").format(row=first, why=reasons[first])
    if others:
        same = ngettext("The same applies to row %s.", "The same applies to rows %s.", len(others))
        text += " " + same % listed(others)
    text += " " + _("Choose whether to keep these rows or leave them out.")
    return {}, [Question("doubtful_rows", text, choices=(LEAVE_OUT, KEEP))]


def sift(found: Found, body: Body, hints: Hints) -> tuple[list[Question], list[str]]:
    """Take rows out of the body. Return the questions, and the notes."""
    if found.grid.typed or found.match.layout.is_list or not body.lines:
        return [], []
    notes = _take_out_gaps(found, body) if found.match.layout.is_record else []
    match = found.match
    keys = [c.key for c in match.layout.columns if c.type in ("number", "integer") and not c.clock]
    numeric = [match.places[key].index for key in keys if key in match.places]
    # The parts of a duration carry over into each other, and clock times have no sum.
    joined = {match.places[key].index for key in (*match.parts, *match.starts)}
    columns = [body.cells[index] for index in numeric if index not in joined]
    breaks = {at for at, (a, b) in enumerate(pairwise(body.lines), 1) if b - a > 1}
    if 2 * len(breaks) > len(body.lines):
        breaks = set()  # Every second line is blank.
    signs, groups = _signs(found, body, numeric)
    verdicts = Search(columns, signs, breaks, groups, match.layout.is_record).run()
    kept = hints.kept()
    left_out = {
        body.lines[row]: why
        for row, why in verdicts.left_out.items()
        if not any(body.lines[row] in span for span in kept)
    }
    doubtful = {body.lines[row]: why for row, why in verdicts.doubtful.items()}
    answered, questions = doubts(doubtful, hints)
    body.leave_out(left_out | answered)
    return questions, notes


def _take_out_gaps(found: Found, body: Body) -> list[str]:
    """Treat NAN as an empty cell. Where a value is needed, the sample is left out."""
    missing, gaps = {}, set()
    for column in found.match.layout.columns:
        heading = found.match.places.get(column.key)
        if not heading or column.clock or column.type != "number":
            continue
        cells = body.cells[heading.index]
        rows = [row for row, cell in enumerate(cells) if cell[-1:] > "9" and is_gap_mark(cell)]
        for row in rows if len(rows) < len(cells) else ():
            if column.needed and not column.gaps:
                missing[body.lines[row]] = _("“%s” marks a gap") % cells[row]
            else:
                gaps.add(body.lines[row])
            cells[row] = ""
    body.leave_out(missing)
    said = ngettext(
        "The logger marks a gap in row %s.", "The logger marks gaps in rows %s.", len(gaps)
    )
    return [said % listed(sorted(gaps))] if gaps else []


def _signs(found: Found, body: Body, numeric: list[int]) -> tuple[dict[int, Signs], set[int]]:
    """Return what sets rows apart, and the rows at which a label changes."""
    signs: dict[int, Signs] = defaultdict(Signs)
    groups: set[int] = set()
    match = found.match
    by_index = {match.places[c.key].index: c for c in match.layout.columns if c.key in match.places}
    for index, cells in body.cells.items():
        column = by_index.get(index)
        if column and column.choices:
            continue
        if index in body.labels or (column and column.type == "text"):
            groups |= _label_signs(cells, signs, is_read=bool(column))
        elif column:
            _number_signs(cells, signs, column.needed and not column.gaps)
    counted = Counter(
        row
        for index in numeric
        for row, cell in enumerate(body.cells[index] if found.grid.sheet else ())
        if isinstance(cell, Aggregate) and (cell.across if found.grid.turned else cell.down)
    )
    # A table whose rows are all means of other rows is a table of readings.
    usual = len(counted) > max(0.75 * len(body.lines), 1) or len(counted) == len(body.lines)
    for row, count in {} if usual else counted.items():
        signs[row].formulas = count / sum(is_value(body.cells[index][row]) for index in numeric)
    return dict(signs), groups


def _name(signs: Signs, label: str, loosely: bool) -> None:
    signs.label = signs.label or label
    if word := summary_word(label, loosely):
        signs.label, signs.word, signs.extreme = label, True, word[:3] in ("min", "max")


def _number_signs(cells: list[str], signs: dict[int, Signs], needed: bool) -> None:
    for row, cell in enumerate(cells):
        if cell[:1].isdigit() or (not cell and not needed) or is_value(cell) or is_fault_mark(cell):
            continue
        signs[row].broken = signs[row].unreadable = True
        if not any(map(str.isdigit, cell)):
            _name(signs[row], cell, loosely=True)


def _label_signs(cells: list[str], signs: dict[int, Signs], is_read: bool) -> set[int]:
    """Look at a column of names, numbers or remarks. Return the rows at which its text changes."""
    filled = [cell for cell in cells if cell]
    numbers = [cell for cell in cells if any(map(str.isdigit, cell))]
    # Run numbers, or names such as Q1. Where only a group's first row has one, blanks say nothing.
    plain = mostly([bool(figure(cell)) for cell in numbers[:50]])
    counts = len(numbers) >= max(0.25 * len(cells), 1 + is_read)
    counts = counts and (plain or 2 * len(filled) > len(cells))
    plain = plain and counts
    stems = {re.sub(r"[\W\d_]+$", "", cell) for cell in numbers[:50]} - {""}
    distinct = counts and _numbers_each_row(numbers) and _is_unbroken(cells)
    sparse = 2 * len(filled) <= len(cells)
    for row, cell in enumerate(cells):
        if not cell:
            if distinct and plain and not is_read:
                signs[row].broken = True
        elif counts and not any(map(str.isdigit, cell)):
            _name(signs[row], cell, loosely=plain)
            signs[row].noted = True
            # Beside Q1 and Q2, both Qmax and Max are test points.
            is_point = not plain and (signs[row].extreme or cell.startswith(tuple(stems)))
            signs[row].broken |= not is_read and not is_point
        elif sparse and not is_value(cell):
            _name(signs[row], cell, loosely=False)
            signs[row].noted = True
        elif len(cell) < 30 and not cell[0].isdigit() and summary_word(cell, loosely=plain):
            _name(signs[row], cell, loosely=plain)
    starts = [row for row, cell in enumerate(cells) if cell and (not row or cell != cells[row - 1])]
    return set(starts) if 2 * len(starts) <= len(cells) else set()


def _numbers_each_row(numbers: list[str]) -> bool:
    """Tell whether they all differ, or count up and start again at each flow point."""
    if len(set(numbers)) == len(numbers):
        return len(numbers) > 1
    return all(number.isdecimal() and len(number) < 10 for number in numbers) and all(
        int(this) == int(last) + 1 or this == numbers[0] != last for last, this in pairwise(numbers)
    )


def _is_unbroken(cells: list[str]) -> bool:
    """Tell whether some neighbouring rows are both filled, as they are not in groups of runs."""
    return any(a and b for a, b in pairwise(cells))
