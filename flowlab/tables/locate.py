"""Finding the table among titles, preambles and several rows of header."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile, zip_longest

from flowlab.tables import vocabulary
from flowlab.tables.grid import Grid, Line, is_fault_mark, is_unit, is_value
from flowlab.tables.headings import Heading, Names, NameTest, bare_unit, splits, stated_unit
from flowlab.tables.hints import Hints
from flowlab.tables.layout import Layout, TableError
from flowlab.tables.matching import match
from flowlab.tables.placement import Match
from flowlab.wording import gettext as _

_SAMPLES = 8
_MOST_HEADER_ROWS = 6
_LIST_HEAD_ROWS = 30
_MOST_HEADINGS = 2000
"""Over all the tables that are tried, so that no file takes long to refuse."""
_GROUP = re.compile(r"[^\d(\[]+[(\[]\D+[)\]]")
_DASH = re.compile(r"[(\[]?[-–—]{1,3}[)\]]?")
_RULE = re.compile(r"[-=_+:|*~ ]*|```\w*")


@dataclass(frozen=True)
class Found:
    grid: Grid
    header: list[Line]
    headings: list[Heading]
    match: Match
    by_name: Match
    """Without the columns given by number, which any table has, and so must not choose one."""
    start: int
    """The number of the first row after the header."""
    run: int
    """How many rows of values follow it without a break, as far as the grid's head shows."""
    even: bool
    """Whether most of those are as wide as the header."""

    @property
    def complete(self) -> bool:
        return not self.by_name.missing

    @property
    def width(self) -> int:
        return max((len(cells) for _, cells in self.header), default=len(self.headings))


def _is_by_number(wanted: int | str | None) -> bool:
    return isinstance(wanted, int) or bool(re.match(r"#\d", wanted or ""))


def is_rule(cells: Sequence[str]) -> bool:
    """A line drawn across the table."""
    return all(map(_RULE.fullmatch, cells)) and any(len(cell) > 2 for cell in cells)


class Locator:
    def __init__(self, layouts: Sequence[Layout], hints: Hints):
        self.hints, self.skipped = hints, hints.skipped()
        self.layouts = [layout for layout in layouts if hints.layout in ("", layout.name)]
        if not self.layouts:
            names = ", ".join(layout.name for layout in layouts)
            said = _("“{layout:.40}” is not one of the layouts {names}.")
            raise TableError(said.format(layout=hints.layout, names=names))
        keys = dict.fromkeys(column.key for layout in layouts for column in layout.columns)
        for key in (*hints.columns, *hints.units, *hints.values):
            if key not in keys:
                said = _("“{key:.40}” is not one of the columns {names}.")
                raise TableError(said.format(key=key, names=", ".join(keys)))
        self.names = [[Names(c, layout) for c in layout.columns] for layout in self.layouts]
        named = {key: at for key, at in hints.columns.items() if not _is_by_number(at)}
        self.naming_hints = replace(hints, columns={**named})
        self.is_name = NameTest([each for names in self.names for each in names])

    def find(self, grid: Grid) -> Found | None:
        """The first table that has every column, or else the longest."""
        head = [line for line in grid.head if not any(line[0] in span for span in self.skipped)]
        if self.hints.header_row is not None:
            above = [line for line in head if line[0] <= self.hints.header_row]
            group = list(takewhile(lambda line: self._is_text(line[1]), reversed(above[:-1])))
            group = [*reversed(group), *above[-1:]]
            return self._table(grid, group, head[len(above) :], told=True)
        if self.layouts[0].is_list:
            return self._list(grid, head)
        tables: list[Found] = []
        for group, body in self._candidates(head):
            if found := self._table(grid, group, body):
                if found.complete and found.header and found.run:
                    return found
                tables.append(found)
            if sum(len(table.headings) for table in tables) > _MOST_HEADINGS:
                break
        return max(tables, key=lambda t: (t.complete and bool(t.header), t.run), default=None)

    def _list(self, grid: Grid, head: list[Line]) -> Found | None:
        """No numbers show where a list begins, so its header is the row with the most names."""

        def naming(index: int) -> tuple[int, int]:
            cells = list(filter(None, head[index][1]))
            named = len(set(filter(self.is_name.loosely, cells)))
            # One name in a row proves little: it may be a title, or a customer called Model.
            return (named, 0) if named > 1 else (0, len(cells) + named)

        if not head:
            return None
        start = max(range(min(len(head), _LIST_HEAD_ROWS)), key=naming)
        rows = [cells for _, cells in head[start : start + 2]]
        end = start + 1 + (len(rows) > 1 and self._gives_units(*rows))
        return self._table(grid, head[start:end], head[end:], told=True)

    def _gives_units(self, names: list[str], cells: list[str]) -> bool:
        """A maker may be called A, so a row of units must be empty under the columns of text."""
        texts = [each for layout in self.names for each in layout if each.column.type == "text"]
        return _is_units(cells) and not any(
            cell and not _DASH.fullmatch(cell) and each.rank_of(name, "")
            for name, cell in zip(names, cells, strict=False)
            for each in texts
        )

    def _is_text(self, cells: list[str]) -> bool:
        values = sum(map(is_value, cells))
        return not values or sum(map(self.is_name.closely, filter(None, cells))) > max(values, 1)

    def _may_head(self, cells: list[str]) -> bool:
        """A remark, or a row of overload marks, does not end a table."""
        filled = [cell for cell in cells if cell]
        if any(map(is_fault_mark, filled)) or not self._is_text(cells):
            return False
        return len(filled) > 1 or self.is_name.loosely(filled[0])

    def _candidates(self, head: list[Line]) -> Iterator[tuple[list[Line], list[Line]]]:
        """Each run of rows without values, and the rows after it."""
        texts = [self._is_text(cells) for _, cells in head]
        start = 0
        for index, text in enumerate([*texts, False]):
            if not text:
                if not start or any(self._may_head(cells) for _, cells in head[start:index]):
                    yield head[start:index], head[index:]
                start = index + 1

    def _table(
        self, grid: Grid, group: list[Line], body: list[Line], told: bool = False
    ) -> Found | None:
        group = [line for line in group if not is_rule(line[1])]
        if not group and not body:
            return None
        header, main = self._header(group, told)
        if header and not told and len(body) > 1 and _numbers_repeats(body[0], header):
            header, body = [*header, body[0]], body[1:]
        last = header[-1][0] if header else -1
        body = [line for line in group if line[0] > last] + body
        rows = [cells for _, cells in body if not is_rule(cells)]
        later = takewhile(lambda cells: not self._may_head(cells), rows[1:])
        run = rows[:1] + [cells for cells in later if any(map(is_value, cells))]
        if self.layouts[0].is_list:
            run = [cells for cells in rows if any(cells[1:])] or rows
        headings = _headings(header, main, run[:_SAMPLES])
        if grid.turned:
            headings = [replace(heading, turned=True) for heading in headings]
        best = self._match(headings, self.hints)
        by_name = (
            best if self.naming_hints == self.hints else self._match(headings, self.naming_hints)
        )
        width = _filled_width(main or run[0])
        if header and _numbers_repeats(header[-1], header[:-1] or header):
            width = max(width, _filled_width(header[-1][1]))
        fitting = sum(_filled_width(cells) <= width <= len(cells) for cells in run)
        even = fitting >= 0.7 * len(run)
        return Found(grid, header, headings, best, by_name, last + 1, len(run), even)

    def _match(self, headings: list[Heading], hints: Hints) -> Match:
        pairs = zip(self.layouts, self.names, strict=True)
        matches = (match(layout, names, headings, hints) for layout, names in pairs)
        return max(matches, key=lambda each: each.score)

    def _header(self, group: list[Line], told: bool) -> tuple[list[Line], list[str]]:
        """The rows of the header, and the one of them that names the columns."""
        if not group:
            return [], []

        def naming(index: int) -> tuple[bool, int, int, float, int]:
            cells = [cell for cell in group[index][1] if cell]
            named = sum(self.is_name.loosely(cell) for cell in cells if not is_unit(cell))
            plain = not _is_units(cells) and not any(map(is_fault_mark, cells[named:][:1]))
            return (
                len(cells) > 1 and named > 0,
                named,
                plain * len(cells),
                -_unit_share(cells),
                index,
            )

        main = max(range(max(len(group) - 20, 0), len(group)), key=naming)
        if naming(main)[1] < 2 and naming(earlier := max(range(len(group)), key=naming))[1] > 1:
            main = earlier
        first = last = main
        # A row below the names that is not plainly header stays a row, to be read or refused.
        while last + 1 < len(group) and (
            told or self._continues(group[last + 1][1], group[last][1])
        ):
            last += 1
        while first and last - first < _MOST_HEADER_ROWS and _tops(group[first - 1], group[first]):
            first -= 1
        return group[first : last + 1], group[main][1]

    def _continues(self, cells: list[str], above: list[str]) -> bool:
        filled = [cell for cell in cells if cell]
        if all(map(_DASH.fullmatch, filled)):
            return True  # A row of units in which no column has one.
        if any(map(is_fault_mark, filled)):
            return False
        pairs = pairwise(zip_longest(above, cells, fillvalue=""))
        if any(group and left and right and not gap for (group, left), (gap, right) in pairs):
            return True  # Two names under one merged heading.
        return any(
            self.is_name.loosely(cell)
            or bare_unit(cell)
            or any(is_unit(unit) for _, unit in splits(cell))
            or cell.casefold() in vocabulary.LOGGER_WORDS
            for cell in filled
        )


def _tops(line: Line, below: Line) -> bool:
    """Whether a row is an upper row of the header, and not a title or a `name: value` pair."""
    number, cells = line
    pair = cells[0] and _filled_width(cells) <= 2 and not _is_units(cells)
    if _filled_width(cells) == 1 and len(cells) > 1 and _GROUP.fullmatch(cells[0]):
        pair = not stated_unit(cells[0])
    return number == below[0] - 1 and not pair and not cells[0].endswith(":")


def _numbers_repeats(line: Line, header: list[Line]) -> bool:
    """Tell whether a row only numbers the columns under a merged heading: 1, 2, 3."""
    number, cells = line
    above = header[-1][1] + [""] * len(cells)
    count = longest = 0
    for index, cell in enumerate(cells):
        if is_value(cell):
            count = 1 if above[index] else count + 1
            longest = max(longest, count)
            if cell.rstrip(".") != str(count):
                return False
    return longest > 1 and number == header[-1][0] + 1


def _filled_width(cells: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


def _is_units(cells: list[str]) -> bool:
    return _unit_share(cells) >= 0.5


def _unit_share(cells: list[str]) -> float:
    filled = [cell for cell in cells if cell and not _DASH.fullmatch(cell)]
    return sum(bool(bare_unit(cell)) for cell in filled) / max(len(filled), 1)


def _spread(header: list[list[str]]) -> dict[int, str]:
    """The group, such as “Mass (kg)”, for each later column under its merged cell."""
    groups = {}
    for upper, lower in pairwise(header):
        group = ""
        for index, (above, name) in enumerate(zip_longest(upper, lower, fillvalue="")):
            if above or not name:
                group = above if name and (stated_unit(above) or name in ("1", "1.")) else ""
            elif group:
                groups[index] = group
    return groups


def _headings(header: list[Line], main: list[str], rows: list[list[str]]) -> list[Heading]:
    spread = _spread([cells for _, cells in header])
    others = [cells for _, cells in header if cells is not main]
    # A row of symbols, such as t and T, looks like units too, but less so.
    of_units = sorted(filter(_is_units, others), key=_unit_share)[-1:]
    of_names = [main, *(cells for cells in others if cells not in of_units)]
    headings = []
    for index in range(max(map(len, [main, *others, *rows]))):
        names, units, samples = (
            [cells[index] if index < len(cells) else "" for cells in group]
            for group in (of_names, of_units, rows)
        )
        unit = next(
            (bare_unit(cell) or cell for cell in units if cell and not _DASH.fullmatch(cell)), ""
        )
        if not unit and not of_units:
            unit = next((cell for cell in names[1:] if is_unit(cell)), "")
        named = tuple(dict.fromkeys(n for i, n in enumerate(names) if n and (n != unit or not i)))
        named = tuple(name for name in named if not _DASH.fullmatch(name))
        numbered = all(map(is_value, named))
        if index in spread and (numbered or not (is_unit(unit) or any(map(stated_unit, named)))):
            # In the place that it has in the group's first column, so that neither is favoured.
            group = spread[index]
            named = (group, *named) if group in main else (*named, group)
        if named or unit or any(samples):
            headings.append(Heading(index, named, unit[:40], tuple(samples)))
    return headings
