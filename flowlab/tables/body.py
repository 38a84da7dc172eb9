"""The rows under a header: which of them are readings, and whether their cells line up."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from flowlab.tables import grid, vocabulary
from flowlab.tables.grid import is_fault_mark, is_value, kind_of
from flowlab.tables.headings import words
from flowlab.tables.locate import Found, is_rule
from flowlab.wording import gettext as _

_EVIDENCE_ROWS = 1000


@dataclass
class Body:
    lines: list[int] = field(default_factory=list)
    cells: dict[int, list[str]] = field(default_factory=dict)
    """Each column in use, by its index."""
    first_rows: list[list[str]] = field(default_factory=list)
    """With all their columns, which may settle the decimal mark or the order of dates."""
    problems: list[tuple[int, str]] = field(default_factory=list)
    left_out: list[tuple[int, str]] = field(default_factory=list)
    cut: bool = False
    """Whether rows remain beyond those that were asked for."""


def collect(
    found: Found, skipped: list[range], most: int | None, tick: Callable[[int], None]
) -> Body:
    match = found.match
    used = [heading.index for heading in (*match.places.values(), *match.times.values())]
    texts = {c.key for c in match.layout.columns if c.type == "text"}
    gappy = {
        match.places[c.key].index for c in match.layout.columns if c.gaps and c.key in match.places
    }
    numeric = [heading.index for key, heading in match.places.items() if key not in texts]
    named = (set(used) - set(numeric)) | {
        h.index
        for h in found.headings
        if h.index not in used and h.samples and kind_of(h.samples[0]) == "text"
    }
    header = [cells for _, cells in found.header]
    shape = _Shape(found, max(set(numeric) - gappy, default=0))
    body = Body(cells={index: [] for index in (*used, *(h.index for h in match.beside))})
    if not used:
        return body
    reach = max(body.cells) + 1
    for line, cells in found.grid.lines():
        if line < found.start or (skipped and any(line in span for span in skipped)):
            continue
        if len(body.lines) + len(body.problems) == most:
            body.cut = True
            break
        if len(body.lines) + len(body.problems) >= grid.MAX_ROWS:
            raise grid.too_many_rows()
        if line % 5000 == 0:
            tick(line)
        row = cells + [""] * (reach - len(cells))
        first = next(index for index, cell in enumerate(cells) if cell)
        odd = not cells[first][0].isdigit() or not any(row[index] for index in used)
        if odd and not found.grid.typed:
            if cells in header or _is_drawn(cells, found):
                continue
            if reason := _no_reading(row, first, used, named):
                body.left_out.append((line, reason))
                continue
        if fault := shape.fault(line, cells):
            body.problems.append((line, fault))
            continue
        body.lines.append(line)
        for index, column in body.cells.items():
            column.append(row[index])
        if len(body.first_rows) < _EVIDENCE_ROWS:
            body.first_rows.append(cells)
    return body


def _is_drawn(cells: list[str], found: Found) -> bool:
    """Dashes in the cells of a delimited table may be a balance's overload mark."""
    alone = sum(map(bool, cells)) == 1
    return is_rule(cells) and (alone or found.grid.separator in ("spaces", "bar"))


def _no_reading(row: list[str], first: int, used: list[int], named: set[int]) -> str:
    """Why a row is plainly not a reading, if it is not."""
    label = row[first]
    if not any(row[index] for index in used):
        return _("nothing in the columns that are read")
    parts = words(label[:40]) or [""]
    if first in named:
        # Where rows have names of their own, "Max" and "Mean flow" may be test points.
        summary = " ".join(parts) in vocabulary.SUMMARIES and parts[0][:3] not in ("min", "max")
        summary = summary and first not in used
    else:
        summary = not vocabulary.SUMMARIES.isdisjoint((parts[0], " ".join(parts[:2])))
        summary = summary and (first not in used or not any(map(str.isdigit, label)))
    if summary:
        return f"“{label:.40}”"
    remark = first == 0 and not is_value(label) and not is_fault_mark(label)
    if remark and label.startswith(("#", "//")) and not any(map(is_value, row[1:])):
        return _("a comment")
    if remark and not any(row[1:]) and len(used) > 1 and _is_prose(label):
        return f"“{label:.40}”"
    return ""


def _is_prose(text: str) -> bool:
    """As against a reading with the wrong separator. “Checked 14/03/2026” is prose."""
    undated = [word for word in text[:200].split() if kind_of(word) not in ("date", "time")]
    return not any(map(str.isdigit, text[:12])) or not any(map(str.isdigit, "".join(undated)))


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
                    "Row {row} has a cell more than other rows, “{cell:.40}”. Check its commas."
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
            return _("Row {row} has {count} of the header's {width} cells: “{shown:.80}”.").format(
                row=line, count=count, width=self.width, shown=shown
            )
        return ""
