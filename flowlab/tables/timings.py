"""Durations that take several columns: minutes beside seconds, or a start and a stop."""

from itertools import pairwise

from flowlab.tables import vocabulary
from flowlab.tables.durations import UNITS
from flowlab.tables.figures import figure, figures, mostly, side_by_side
from flowlab.tables.grid import is_unit
from flowlab.tables.headings import Heading, Names, words
from flowlab.tables.layout import Column
from flowlab.tables.placement import Match, combined, joined
from flowlab.units import TIME, dates
from flowlab.wording import gettext as _

_DAY_S = 86400


def place_combination(found: Match, column: Column, wanted: object) -> bool:
    """Place a duration that an answer gives as `#3+#4` or `#4-#3`, if it does."""
    if column.quantity is not TIME:
        return False
    parts, ends = combined(wanted, "+", found.free), combined(wanted, "-", found.headings)
    if parts and all(part.unit_of(column) for part in parts):
        _use_parts(found, column, sorted(parts, key=lambda p: -TIME.to_si(1, p.unit_of(column))))
    elif len(ends) == 2:
        _use_ends(found, column, ends[1], ends[0])
    return column.key in found.places


def place_parts(found: Match, names: Names) -> None:
    """Take minutes and seconds in neighbouring columns together, before either is taken alone."""
    column = names.column
    only_time = sum(c.quantity is TIME for c in found.layout.columns) == 1
    for parts in _neighbours(found.free, column):
        titles = {title for part in parts if (title := _title(part))}
        if not (any(map(names.rank, parts)) or (only_time and not titles)):
            continue
        if all(_is_split(larger, smaller, column) for larger, smaller in pairwise(parts)):
            if len(titles) < 2:
                _use_parts(found, column, parts)
            else:
                said = _("“{label}” may be {which}, or their sum. Choose which it is.")
                text = said.format(label=column.label, which=_(" or ").join(map(str, parts)))
                found.ask(column, text, parts, joined(parts, "+"))
            return
        if len(titles) < 2 and all(is_same(part, parts[-1], column) for part in parts[:-1]):
            found.places[column.key] = parts[-1]
            return


def place_start_and_stop(found: Match, column: Column, told: bool) -> None:
    """Take the stop less the start, where no column holds the duration itself."""
    placed = found.places.get(column.key)
    if column.key in found.starts or column.key in found.parts:
        return
    pairs = [
        (start, stop)
        for start, stop in starts_and_stops(found, column)
        if not placed or (placed in (start, stop) and not placed.is_numeric)
        if _are_named_so(start, stop) or ((told or not placed) and _follow_in_turn(start, stop))
    ]
    only_time = sum(c.quantity is TIME for c in found.layout.columns) == 1
    if len(pairs) == 1 and (placed or (only_time and not told)):
        _use_ends(found, column, *pairs[0])


def combinations(found: Match, column: Column) -> list[str]:
    """Return the answers that would make a duration of several columns."""
    if column.quantity is not TIME:
        return []
    sums = [joined(parts, "+") for parts in _neighbours(found.headings, column)]
    ends = [] if column.clock else starts_and_stops(found, column)
    return sums + [joined((stop, start), "-") for start, stop in ends]


def starts_and_stops(found: Match, column: Column) -> list[tuple[Heading, Heading]]:
    """Return the pairs of columns of times in which the second is the later one."""
    clocks = [h for h in found.headings if h.kind in ("time", "stamp")]
    timers = [h for h in found.headings if h.is_numeric and h.unit_of(column)]
    pairs = [pair for group in (clocks, timers) for pair in pairwise(group[:20])]
    pairs = [(b, a) if _are_named_so(b, a) else (a, b) for a, b in pairs if a.kind == b.kind]
    return [
        (start, stop)
        for start, stop in pairs
        if mostly([0 < (b - a) % _DAY_S < _DAY_S / 2 for a, b in _seconds(start, stop)])
    ]


def is_same(first: Heading, second: Heading, column: Column) -> bool:
    """Tell whether two columns hold the same values, as far as their digits show."""
    rows = side_by_side(figures(first, column), figures(second, column))
    # Rounding to whole minutes would make 1 min the same as 45 s.
    limits = (min(0.5001 * max(a.step, b.step), 0.01 * abs(a.value)) for a, b in rows)
    gaps = (abs(a.value - b.value) for a, b in rows)
    return bool(rows) and all(gap <= limit for gap, limit in zip(gaps, limits, strict=True))


def _use_parts(found: Match, column: Column, parts: list[Heading]) -> None:
    found.settle(column, parts[0])
    found.parts[column.key] = parts
    said = _("“{label}” is the sum of {which}.")
    found.notes.append(said.format(label=column.label, which=_(" and ").join(map(str, parts))))


def _use_ends(found: Match, column: Column, start: Heading, stop: Heading) -> None:
    found.settle(column, stop)
    found.starts[column.key] = start
    said = _("“{label}” is {stop} minus {start}.")
    found.notes.append(said.format(label=column.label, stop=stop, start=start))


def _neighbours(headings: list[Heading], column: Column) -> list[list[Heading]]:
    """Return each row of adjacent columns whose units fall step by step, such as h, min and s."""
    groups: list[list[Heading]] = []
    for heading in headings:
        unit = heading.unit_of(column) if heading.kind in ("number", "") else ""
        if unit not in UNITS:
            continue
        last = groups[-1][-1] if groups else None
        next_unit = last and UNITS.index(last.unit_of(column)) + 1 == UNITS.index(unit)
        if last and next_unit and last.index + 1 == heading.index:
            groups[-1].append(heading)
        else:
            groups.append([heading])
    return [group for group in groups if len(group) > 1]


def _title(heading: Heading) -> str:
    return " ".join(words(next((name for name in heading.titles if not is_unit(name)), "")))


def _is_split(larger: Heading, smaller: Heading, column: Column) -> bool:
    size = TIME.to_si(1, larger.unit_of(column))
    pairs = zip(figures(larger), figures(smaller, column), strict=True)
    return mostly([(not a or a.value % 1 == 0) and 0 <= b.value < size for a, b in pairs if b])


def _are_named_so(start: Heading, stop: Heading) -> bool:
    def says(heading: Heading, names: str) -> bool:
        text = "".join(words(heading.text))
        wanted = {"".join(words(name)) for name in names.split("|")}
        # Compounds such as "Startzeit" begin with the word.
        return bool(wanted & set(words(heading.text))) or any(
            text.startswith(name) for name in wanted if len(name) > 2 or not name.isascii()
        )

    return says(start, vocabulary.START) and says(stop, vocabulary.STOP)


def _follow_in_turn(start: Heading, stop: Heading) -> bool:
    """Tell whether these are times of day, and each run starts after the one before has stopped."""
    rows = _seconds(start, stop)
    if start.is_numeric or len(rows) < 2 or not mostly([a >= 3600 for a, _b in rows]):
        return False
    in_turn = [(after[0] - before[1]) % _DAY_S < _DAY_S / 2 for before, after in pairwise(rows)]
    return mostly(in_turn) and all((b - a) % _DAY_S < 5 * 3600 for a, b in rows)


def _seconds(start: Heading, stop: Heading) -> list[tuple[float, float]]:
    def read(cell: str) -> float | None:
        if clock := dates.split_time(cell)[1]:
            return 3600 * clock.hour + 60 * clock.minute + clock.second + clock.microsecond / 1e6
        number = figure(cell)
        return number.value if number else None

    rows = zip(map(read, start.samples), map(read, stop.samples), strict=True)
    return [(a, b) for a, b in rows if a is not None and b is not None]
