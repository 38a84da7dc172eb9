"""The rows under a header: which of them are readings, and whether their cells line up."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby

from flowlab.tables import grid, vocabulary
from flowlab.tables.grid import Repeated, is_fault_mark, is_unit, is_value, kind_of
from flowlab.tables.headings import stated_unit, words
from flowlab.tables.locate import Found, is_rule
from flowlab.units import split_unit
from flowlab.wording import gettext as _

_EVIDENCE_ROWS = 1000
_MOST_LABELS = 6
_CAPTION_ROWS = 4


@dataclass
class Body:
    lines: list[int] = field(default_factory=list)
    cells: dict[int, list[str]] = field(default_factory=dict)
    """Each column in use, by its index."""
    labels: list[int] = field(default_factory=list)
    """Those of them that are not read, but name or number the rows."""
    first_rows: list[list[str]] = field(default_factory=list)
    """With all their columns, which may settle the decimal mark or the order of dates."""
    problems: list[tuple[int, str]] = field(default_factory=list)
    left_out: list[tuple[int, str]] = field(default_factory=list)
    empty: set[int] = field(default_factory=set)
    """The rows that were left out for having nothing in the columns that are read."""
    cut: bool = False
    """Whether rows remain beyond those that were asked for."""

    def leave_out(self, reasons: dict[int, str]) -> None:
        """Take out rows, by their numbers."""
        if not reasons:
            return
        kept = [row for row, line in enumerate(self.lines) if line not in reasons]
        self.lines = [self.lines[row] for row in kept]
        self.cells = {index: [cells[row] for row in kept] for index, cells in self.cells.items()}
        self.left_out = sorted([*self.left_out, *reasons.items()])


@lru_cache(maxsize=4096)
def summary_word(label: str, loosely: bool) -> str:
    """Return the word for a summary that a label is or, if `loosely`, that it begins with."""
    parts = words(label[:40]) or [""]
    forms = (parts[0], " ".join(parts[:2])) if loosely else (" ".join(parts),)
    return next((form for form in forms if form in vocabulary.SUMMARIES), "")


def collect(
    found: Found, skipped: list[range], most: int | None, tick: Callable[[int], None]
) -> Body:
    match = found.match
    used = [heading.index for heading in match.read]
    texts = {
        match.places[c.key].index
        for c in match.layout.columns
        if c.type == "text" and c.key in match.places
    }
    gappy = {
        match.places[c.key].index for c in match.layout.columns if c.gaps and c.key in match.places
    }
    numeric = [index for index in used if index not in texts]
    header = [cells for _, cells in found.header]
    shape = _Shape(found, max(set(numeric) - gappy, default=0))
    body = Body(labels=_label_columns(found, used))
    body.cells = {index: [] for index in (*used, *(h.index for h in match.beside), *body.labels)}
    if not used:
        return body
    reach, own = max(body.cells) + 1, sorted(match.own) or used
    recent: list[tuple[int, list[str]]] = []
    for line, cells in found.grid.lines():
        if line < found.start or (skipped and any(line in span for span in skipped)):
            continue
        if len(body.lines) + len(body.problems) == most:
            body.cut = True
            break
        if len(body.lines) + len(body.problems) >= grid.MAX_ROWS:  # A guard for the memory.
            raise grid.too_many_rows()
        if line % 5000 == 0:
            tick(line)
        row = cells + [""] * (reach - len(cells))
        first = next(index for index, cell in enumerate(cells) if cell)
        empty = not any(row[index] and not isinstance(row[index], Repeated) for index in own)
        if (
            empty or not cells[first][0].isdigit() or not any(cells[first + 1 :])
        ) and not found.grid.typed:
            if cells in header:
                _take_back_captions(body, recent, numeric)
                continue
            if _is_drawn(cells, found):
                continue
            if empty:
                body.empty.add(line)
                body.left_out.append((line, _("it has nothing in the columns that are read")))
                continue
            if len(numeric) > 1 and all(
                stated_unit(row[index]) and not is_value(row[index]) for index in numeric
            ):
                said = _(
                    "Row %s is a new header, with other columns or units. Put the rows under it "
                    "in a file of their own."
                )
                body.problems.append((line, said % line))
                continue
            if reason := _no_reading(row, first, found, numeric):
                body.left_out.append((line, reason))
                continue
        recent = [*recent[1 - _CAPTION_ROWS :], (line, row)]
        if fault := shape.fault(line, cells):
            if label := next((c for c in (cells[first], cells[-1]) if summary_word(c, False)), ""):
                body.left_out.append((line, f"“{label:.40}”"))
            else:
                body.problems.append((line, fault))
            continue
        body.lines.append(line)
        for index, column in body.cells.items():
            column.append(row[index])
        if len(body.first_rows) < _EVIDENCE_ROWS:
            body.first_rows.append(cells)
    return body


def _label_columns(found: Found, used: list[int]) -> list[int]:
    """Return the unread columns that may label a row. Those of a neighbouring table do not."""
    match = found.match
    by_index = {heading.index: heading for heading in match.free}
    others = {h.index for h in found.headings} - {h.index for h in match.headings}
    filled = {heading.index for heading in match.headings}
    width = max((len(cells) for line, cells in found.grid.head if line >= found.start), default=0)
    taken = {*used, *(heading.index for heading in match.beside), *others}
    for _run, members in groupby(enumerate(sorted(filled)), lambda pair: pair[1] - pair[0]):
        group = {index for _place, index in members}
        if len(group) > 1 and group.isdisjoint(used):
            taken |= group
    labels = []
    for index in range(width):
        heading = by_index.get(index)
        counts = heading and heading.is_numeric and _is_counter(heading.samples)
        if index not in taken and (not heading or counts or heading.kind in ("text", "")):
            labels.append(index)
    return sorted(labels, key=lambda index: min(abs(index - at) for at in used or [0]))[
        :_MOST_LABELS
    ]


def _is_counter(cells: tuple[str, ...]) -> bool:
    """Tell whether a column numbers or names its rows, as with 1, 2, 3 and then a word."""
    numbers = [cell for cell in cells if is_value(cell)]
    worded = any(cell and not is_value(cell) and not is_fault_mark(cell) for cell in cells)
    return worded or all(re.fullmatch(r"\d+(?:\.\d?)?[a-z]?", cell) for cell in numbers)


def _take_back_captions(
    body: Body, recent: list[tuple[int, list[str]]], numeric: list[int]
) -> None:
    """Leave out the rows just above a repeated header, such as `Flow point,2`."""
    captions = {}
    while recent:
        line, row = recent.pop()
        label = next(cell for cell in row if cell)
        values = sum(is_value(row[index]) or is_fault_mark(row[index]) for index in numeric)
        if is_value(label) or is_fault_mark(label) or values > min(len(numeric) - 1, 1):
            break
        captions[line] = _("it is the caption “%.40s”") % label
    recent.clear()
    body.problems = [problem for problem in body.problems if problem[0] not in captions]
    while body.lines and body.lines[-1] in captions:
        body.lines.pop()
        for column in body.cells.values():
            column.pop()
    body.left_out += sorted(captions.items())


def _is_drawn(cells: list[str], found: Found) -> bool:
    """Dashes in the cells of a delimited table may be a balance's overload mark."""
    alone = sum(map(bool, cells)) == 1
    return is_rule(cells) and (alone or found.grid.separator in ("spaces", "bar"))


def _no_reading(row: list[str], first: int, found: Found, numeric: list[int]) -> str:
    """Return why a row is plainly a comment or a caption, if it is."""
    label = row[first]
    if found.match.layout.is_list:
        return _no_entry(row, first, found)
    if is_fault_mark(label):
        return ""
    if first == 0 and label.startswith(("#", "//")) and not any(map(is_value, row)):
        return _("it is a comment")
    alone = not any(row[first + 1 :]) and len(found.match.read) > 1
    if alone and first <= min(numeric, default=0) and _is_caption(label, found, len(numeric)):
        return f"“{label:.40}”"
    return ""


def _no_entry(row: list[str], first: int, found: Found) -> str:
    """In a list, a caption stands alone in its row. So may a serial number, or a name."""
    label, match, rest = row[first], found.match, list(filter(None, row[first + 1 :]))
    # A customer may be called Total, but then the row has more than numbers.
    if rest and summary_word(label, False) and all(kind_of(cell) == "number" for cell in rest):
        return f"“{label:.40}”"
    if rest or first > match.headings[0].index:
        return ""
    needed = [c for c in match.layout.columns if c.needed and c.key in match.places]
    column = next((c for c in needed if match.places[c.key].index == first), None)
    is_sentence = bool(re.search(r"[^\W\d]{4}\W* |^# ", label)) or summary_word(label, False)
    if column and not (column.identifier and is_sentence):
        return ""
    return f"“{label:.40}”"


def _is_caption(text: str, found: Found, numbers_in_a_row: int) -> bool:
    """Tell “Flow point 2” or “50 m³/h” from a lone reading, or one with the wrong separator."""
    if kind_of(text) == "number" and text[0].isdigit() and "?" not in text:
        unit = split_unit(text)[1]
        quantities = (c.quantity for c in found.match.layout.columns if c.key in found.match.places)
        return is_unit(unit) and not any(each.knows(unit) for each in quantities if each)
    if is_value(text):
        return False
    undated = [word for word in text[:200].split() if kind_of(word) not in ("date", "time")]
    numbers = re.findall(r"(?<![^\W\d])\d+(?:\.\d+)?", " ".join(undated))
    worded = bool(re.search(r"[^\W\d]", text))
    starts_with_words = not any(map(str.isdigit, text[:12]))
    return starts_with_words or not numbers or (worded and len(numbers) < numbers_in_a_row)


class _Shape:
    """A stray or missing separator moves every later cell into the wrong column."""

    def __init__(self, found: Found, last_number: int):
        self.separator, self.width, self.last_number = (
            found.grid.separator,
            found.width,
            last_number,
        )
        named = [heading.index + 1 for heading in found.headings if heading.text]
        self.named = max(named, default=self.width)
        lengths = Counter(len(cells) for line, cells in found.grid.head if line >= found.start)
        self.usual = max(lengths, key=lambda length: (lengths[length], -length), default=0)
        self.longest = max(lengths, default=0)
        self.shortest = min(lengths, default=0)
        self.remarks = {h.index for h in found.headings if h.is_called(vocabulary.REMARK)}
        if not found.header:
            self.width = self.named = self.usual

    def fault(self, line: int, cells: list[str]) -> str:
        count = len(cells)
        if not self.separator:
            return ""
        if self.separator == "comma":
            # Where rows leave an empty remark off, a stray comma pushes a number into it.
            pushed = (
                count > self.shortest > self.last_number
                and count - 1 in self.remarks
                and cells[-1].replace(".", "", 1).isdigit()
            )
            if pushed:
                return _(
                    "Row {row} has one more cell than other rows: “{cell:.40}”. Check its commas."
                ).format(row=line, cell=cells[-1])
            if any(cells[self.named :]) or count > max(self.width, self.usual):
                return _(
                    "Row {row} has more cells than the header. If its commas are decimal commas, "
                    "save the file with semicolons between the cells."
                ).format(row=line)
        elif any(cells[self.width :]):
            return _("Row %s has more cells than the header. Check its separators.") % line
        short = count < self.width if self.separator == "spaces" else count <= self.last_number
        if short and (count < self.longest or self.separator == "spaces"):
            shown = " | ".join(cells)
            return _(
                "Row {row} has only {count} of the header's {width} cells: “{shown:.80}”."
            ).format(row=line, count=count, width=self.width, shown=shown)
        return ""
