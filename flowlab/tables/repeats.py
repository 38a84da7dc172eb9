"""Several readings in one row: repeats in columns, and tables side by side."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from flowlab.tables import vocabulary
from flowlab.tables.headings import LOOSE, USUAL, Heading, Names, words
from flowlab.tables.hints import Hints
from flowlab.tables.layout import Column, Layout
from flowlab.tables.placement import combined, named

MOST_REPEATS = 100
_ORDINAL = re.compile(
    r"[#№]? ?\(?(?<![\d^])\d{1,2}(?:st|nd|rd|th|\.)?\)?(?![\d/)\]])|\b[IV]{1,4}\b(?![)\]])"
)


@dataclass(frozen=True)
class Repeat:
    """One set of readings in a row, as a table of its own."""

    headings: list[Heading]
    places: dict[str, Heading]
    """The columns that it shares with no other."""

    @property
    def caption(self) -> tuple[str, ...]:
        """What stands above or below its columns' names, apart from numbers."""
        names = (name for heading in self.headings for name in unnumbered(heading).titles)
        return tuple(sorted({word for name in names for word in words(name)}))


def may_repeat_alone(layout: Layout, column: Column) -> bool:
    """Tell whether the rest of a row may hold for several values of this column."""
    return not layout.is_record and _is_whole_reading(layout, {column.key})


def _is_whole_reading(layout: Layout, keys: set[str]) -> bool:
    """A load holds for several readings, but a mass does not hold for several times."""
    measured = {c.key for c in layout.columns if c.needed and c.key not in vocabulary.SETTINGS}
    return bool(measured) and measured <= keys


def find_repeats(
    layout: Layout, names: Sequence[Names], headings: list[Heading], hints: Hints
) -> list[Repeat]:
    """Return the sets of readings in a row, or nothing if it has only one."""
    plain = [unnumbered(heading) for heading in headings]
    texts = [heading.titles[:1] for heading in plain]
    listed = any(combined(wanted, ",", headings) for wanted in hints.columns.values())
    if layout.is_record or not (listed or len(set(texts)) < len(texts)):
        return []
    # Such as m1 and m2, whose numbers are part of their names.
    for at, heading in enumerate(headings):
        main, bare = (replace(each, names=each.names[:1]) for each in (heading, plain[at]))
        if main != bare and any(each.rank(main) >= USUAL and not each.rank(bare) for each in names):
            plain[at] = heading
    families = {
        each.column.key: family
        for each in names
        if each.column.key not in hints.values
        if len(family := _family(each, headings, plain, hints)) > 1
    }
    needed = [c.key for c in layout.columns if c.needed and c.key not in hints.values]
    counts = {len(families[key]) for key in needed if key in families}
    if len(counts) != 1 or not _is_whole_reading(layout, {*families, *hints.values}):
        return []
    [count] = counts
    families = {key: family for key, family in families.items() if len(family) == count}
    members = {heading for family in families.values() for heading in family}
    if count > MOST_REPEATS or len(members) < count * len(families):
        return []
    sets = [{key: family[at] for key, family in families.items()} for at in range(count)]
    if len(families) > 1 and all(key in families for key in needed) and _stand_apart(sets):
        return _side_by_side(sets, headings, names)
    told = {key for key, wanted in hints.columns.items() if combined(wanted, ",", headings)}
    if not all(key in told or _are_numbered(family) for key, family in families.items()):
        return []
    return [
        Repeat([h for h in headings if h not in members or h in places.values()], places)
        for places in sets
    ]


def unnumbered(heading: Heading) -> Heading:
    names = (" ".join(_ORDINAL.sub(" ", name).split()) for name in heading.names)
    return replace(heading, names=tuple(filter(None, names)))


def _family(
    names: Names, headings: list[Heading], plain: list[Heading], hints: Hints
) -> list[Heading]:
    """Return the columns that are all this column of the layout."""
    pairs = list(zip(headings, plain, strict=True))
    if names.column.key in hints.columns:
        wanted = hints.columns[names.column.key]
        if wanted is None or (listed := combined(wanted, ",", headings)):
            return listed if wanted is not None else []
        titles = {other.names[:1] for heading, other in pairs if heading in named(wanted, headings)}
        return [h for h, other in pairs if {other.names[:1]} == titles and other.names]
    ranks = [(names.rank(other), other.titles[:1], heading) for heading, other in pairs]
    best = max((rank for rank, _title, _heading in ranks), default=0)
    closest = {title for rank, title, _heading in ranks if rank >= max(best, LOOSE) - 0.5}
    return [heading for rank, title, heading in ranks if rank >= LOOSE - 0.5 and title in closest]


def _are_numbered(family: list[Heading]) -> bool:
    """Tell whether the headings differ by a number alone, unlike “Up”, “Down” and “Mean”."""
    if all(unnumbered(heading) != heading for heading in family):
        return len({frozenset(unnumbered(heading).titles) for heading in family}) == 1
    return len({heading.text for heading in family}) == 1


def _stand_apart(sets: list[dict[str, Heading]]) -> bool:
    spans = [[heading.index for heading in places.values()] for places in sets]
    return all(max(left) < min(right) for left, right in pairwise(spans))


def _side_by_side(
    sets: list[dict[str, Heading]], headings: list[Heading], names: Sequence[Names]
) -> list[Repeat]:
    """Give each table its own columns, and also those that are read and appear only once."""
    indices = {heading.index for heading in headings}
    spans = [[heading.index for heading in places.values()] for places in sets]
    lead = min(spans[0]) - min(indices)
    edges = [0]
    for left, right in pairwise(spans):
        gaps = [at for at in range(max(left), min(right)) if at not in indices]
        edges.append(gaps[-1] if gaps else max(min(right) - lead, max(left) + 1))
    edges.append(max(indices) + 1)
    shared = set()
    for each in names:
        fits = [heading for heading in headings if each.rank(heading)]
        if len(fits) == 1 and each.column.key not in sets[0]:
            # Beyond an empty column, it belongs to the table that it stands in.
            shared |= set(fits) if len(indices) == max(indices) - min(indices) + 1 else set()
    return [
        Repeat([h for h in headings if start <= h.index < end or h in shared], places)
        for (start, end), places in zip(pairwise(edges), sets, strict=True)
    ]
