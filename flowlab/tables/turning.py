"""Tables that have their names down the first column, and a run in each further column."""

from dataclasses import replace

from flowlab.tables.grid import HEAD_ROWS, MAX_COLUMNS, Grid, Line, is_value
from flowlab.tables.headings import stated_unit
from flowlab.tables.locate import Found, Locator


def find_either_way(locator: Locator, grid: Grid) -> Found | None:
    """Return the table as it stands or, if that makes more sense of its names, turned."""
    upright = locator.find(grid)
    if upright and upright.complete and upright.header and upright.run:
        return upright
    lines = _turned(grid) if grid.separator != "spaces" and not locator.layouts[0].is_list else []
    turned_grid = replace(grid, lines=lambda: iter(lines), turned=True, most_rows=0)
    turned = locator.find(turned_grid) if lines else None
    if not turned or not turned.header or not turned.run or not _is_whole(turned):
        return upright
    return turned if _sense(turned) > max(_sense(upright), 1) else upright


def _turned(grid: Grid) -> list[Line]:
    """Return the columns as rows, or nothing if the rows do not all begin with a name."""
    head = grid.head
    if not 1 < len(head) < HEAD_ROWS or head[-1][0] > MAX_COLUMNS:
        return []
    for _line, cells in head:
        filled = [cell for cell in cells if cell]
        # A row that only numbers the runs needs no name.
        if is_value(filled[0]) and filled != [str(n + 1) for n in range(len(filled))]:
            return []
    if sum(1 for _line in grid.lines()) > len(head):
        return []
    columns = [[""] * head[-1][0] for _index in range(max(len(cells) for _line, cells in head))]
    for line, cells in head:
        for index, cell in enumerate(cells):
            columns[index][line - 1] = cell
    return [(number, cells) for number, cells in enumerate(columns, 1) if any(cells)]


def _is_whole(found: Found) -> bool:
    """Tell runs in columns from a list of settings above a wider table."""
    counts = {h.index: sum(map(is_value, h.samples)) for h in found.headings}
    read = [counts[heading.index] for heading in found.match.read]
    return max(read, default=2) > 1 or max(counts.values()) == 1


def _sense(found: Found | None) -> int:
    """Count the headings that are recognised, and those that state a unit."""
    if not found:
        return 0
    numeric = (heading for heading in found.headings if heading.is_numeric)
    units = sum(bool(h.unit_cell or any(map(stated_unit, h.names))) for h in numeric)
    return found.by_name.recognised + units
