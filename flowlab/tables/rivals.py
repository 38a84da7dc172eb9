"""Columns that are not read, but could be the right ones."""

from statistics import median

from flowlab.tables import vocabulary
from flowlab.tables.figures import Figure, figures, mostly, side_by_side
from flowlab.tables.grid import is_unit
from flowlab.tables.headings import LOOSE, Heading, Names, words
from flowlab.tables.hints import Hints
from flowlab.tables.layout import Column, Layout, Question
from flowlab.tables.placement import Match, joined, named
from flowlab.tables.repeats import may_repeat_alone, unnumbered
from flowlab.tables.timings import combinations, is_same, starts_and_stops
from flowlab.units import MASS, TIME
from flowlab.wording import gettext as _

_SMALLEST_SHARE = 0.1
"""A column of smaller numbers holds errors, corrections or uncertainties."""
_BUOYANCY_REL = 0.002
_ANY_MASS = Column("mass_kg", "", MASS)


def ask_about_rivals(found: Match, names: Names) -> None:
    """Ask if a column has only a general name, and another of its dimension could be meant."""
    column = names.column
    placed = found.places.get(column.key)
    if not placed or not column.quantity or column.clock or not placed.is_numeric:
        return
    if column.key in found.parts or column.key in found.starts:
        return
    rivals = [
        other
        for other in found.free
        if other.is_numeric and _is_named_alike(other, placed, names)
        if _could_be(other, placed, column, found)
    ]
    if rivals:
        among = sorted([placed, *rivals], key=lambda heading: heading.index)
        said = _("“{label}” may be {which}. Choose the right column.")
        text = said.format(label=column.label, which=_(" or ").join(map(str, among[:6])))
        del found.places[column.key]
        found.ask(column, text, among, *further_answers(found, column, among))


def further_answers(found: Match, column: Column, among: list[Heading]) -> list[str]:
    repeats = len(among) > 1 and may_repeat_alone(found.layout, column)
    answers = combinations(found, column) + ([joined(among, ",")] if repeats else [])
    units = {heading.unit_of(column) for heading in among} - {""}
    if column.quantity is TIME and len(units) == len(among) > 1:
        answers.append(joined(among, "+"))
    return list(dict.fromkeys(answers))


def _is_named_alike(other: Heading, placed: Heading, names: Names) -> bool:
    """Tell whether the headings leave open which of two columns is meant."""
    column, rank = names.column, names.rank(unnumbered(other))
    unit = other.unit_of(column)
    # It may be a part of the same duration, even if its unit is unknown.
    is_part = other.titles == placed.titles or bool(unit and all(map(is_unit, other.titles)))
    is_part = is_part or bool(rank and not unit and other.units(column))
    if column.quantity is TIME and is_part and unit != placed.unit_of(column):
        return True
    if _is_general(placed):
        return bool(unit) or rank >= LOOSE
    return rank >= LOOSE and not _is_general(other)


def _is_general(heading: Heading) -> bool:
    return len(heading.names) == 1 and unnumbered(heading).is_called(vocabulary.GENERAL)


def _could_be(other: Heading, placed: Heading, column: Column, found: Match) -> bool:
    if not vocabulary.NOT_READINGS.isdisjoint(words(other.text)):
        return False
    of_the_air = set(vocabulary.OTHERWISE["temperature_c"].split("|")) & set(words(other.text))
    if column.key == "temperature_c" and of_the_air:
        return False
    same_unit = placed.unit_of(column) == other.unit_of(column)
    if is_same(placed, other, column) and (same_unit or placed.unit_of(column)):
        return False
    if column.quantity is TIME:
        pairs = starts_and_stops(found, column)
        if any(other in pair and _is_difference(placed, *pair, column) for pair in pairs):
            return False
    elif any(_is_difference(other, a, b, column) for a, b in _read_pairs(found, column)):
        return False
    rows = side_by_side(figures(placed, column), figures(other, column))
    if (
        not rows
        or not placed.unit_of(column)
        or (other.units(column) and not other.unit_of(column))
    ):
        return bool(rows)  # Sizes in an unknown unit cannot be compared.
    own, rival = ([abs(figure.value) for figure in each] for each in zip(*rows, strict=True))
    if found.layout.is_record:
        # In a log, a set point or a tare stands still, and a gross mass keeps step with the net.
        gaps = {round(a.value - b.value, 9) for a, b in rows}
        if len(rows) > 2 and (len(set(rival)) == 1 or len(gaps) == 1):
            return False
    return median(rival) >= _SMALLEST_SHARE * median(own)


def _read_pairs(found: Match, column: Column) -> list[tuple[Heading, Heading]]:
    alike = [c.key for c in found.layout.columns if c.quantity is column.quantity]
    placed = [found.places[key] for key in alike if key in found.places]
    return [(a, b) for a in placed for b in placed if a != b]


def _is_difference(result: Heading, start: Heading, stop: Heading, column: Column) -> bool:
    rows = side_by_side(*(figures(each, column) for each in (result, start, stop)))
    return mostly([_agrees(row) for row in rows])


def _agrees(row: tuple[Figure, ...], allowed_rel: float = 0.0) -> bool:
    result, start, stop = row
    rounding = 0.5001 * (result.step + start.step + stop.step)
    return abs(stop.value - start.value - result.value) <= rounding + allowed_rel * abs(
        result.value
    )


class Register:
    """A first and a last reading beside a mass that is not their difference: a meter's register.

    `columns` are set aside, so that the mass is taken as the net mass. If they have a unit of
    mass too, only a person can tell, and `question` asks for the layout.
    """

    def __init__(self, layout: Layout, headings: list[Heading], hints: Hints):
        self.columns: list[Heading] = []
        self.mass: Heading | None = None
        self.question: Question | None = None
        keys = {column.key for column in layout.columns}
        told = [key for key in ("tare_kg", "gross_kg") if hints.columns.get(key)]
        if "gross_kg" not in keys and "net_kg" not in keys:
            return
        if told or (hints.layout and "net_kg" not in keys):
            return
        pair = [_only(headings, names) for names in (vocabulary.FIRST, vocabulary.LAST)]
        if pair[0] and pair[1]:
            self._judge(pair[0], pair[1], headings, hints)

    def _judge(self, first: Heading, last: Heading, headings: list[Heading], hints: Hints) -> None:
        wanted = hints.columns.get("net_kg")
        masses = named(wanted, headings) if wanted else headings
        masses = [h for h in masses if h not in (first, last) and h.is_numeric]
        masses = [h for h in masses if wanted or h.unit_of(_ANY_MASS)]
        weighed = bool(first.unit_of(_ANY_MASS) or last.unit_of(_ANY_MASS))
        called = f"{vocabulary.MASS}|{vocabulary.NET}"
        for mass in masses:
            column = _ANY_MASS if weighed else None
            rows = side_by_side(*(figures(each, column) for each in (mass, first, last)))
            allowed = _BUOYANCY_REL if weighed else 0.0
            if not rows or mostly([_agrees(row, allowed) for row in rows]):
                self.mass = None
                return
            near = mostly([_agrees(row, 0.2) for row in rows])
            is_called = mass.is_called(called) or mass.is_called(vocabulary.NET, loosely=True)
            if wanted or near or (is_called and not weighed):
                self.mass, sure = mass, is_called and not weighed
        if not self.mass:
            return
        if sure or wanted or hints.layout:
            self.columns = [first, last]
            return
        said = _(
            "{mass} is not {last} minus {first}, so those two may be a meter's counter readings. "
            "Choose the layout “gross” if they are the scale's readings, or “net” to use the mass."
        )
        text = said.format(mass=self.mass, last=last, first=first)
        self.question = Question("layout", text[0].upper() + text[1:], choices=("gross", "net"))


def _only(headings: list[Heading], names: str) -> Heading | None:
    """Return the one column that is called so, with no word or group to say that it is weighed."""
    weighing = {*vocabulary.MASS.split("|"), "scale", "balance", "waage"} - {"m", "w"}
    fits = [h for h in headings if h.is_numeric and h.is_called(names, loosely=True)]
    return fits[0] if len(fits) == 1 and weighing.isdisjoint(words(fits[0].text)) else None
