"""Which of a file's columns is which column of a layout."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from flowlab.tables import vocabulary
from flowlab.tables.headings import Heading, Names
from flowlab.tables.hints import Hints
from flowlab.tables.layout import Column, Layout, Question
from flowlab.units import MASS, TIME
from flowlab.wording import gettext as _


@dataclass
class Match:
    layout: Layout
    places: dict[str, Heading] = field(default_factory=dict)
    times: dict[str, Heading] = field(default_factory=dict)
    """The time of day, where it stands apart from the date."""
    unit_columns: dict[str, Heading] = field(default_factory=dict)
    """The unit, where it has a column of its own."""
    difference: Heading | None = None
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    missing: int = 0
    recognised: int = 0

    ignored: int = 0
    """How many hints are about columns that this layout lacks."""

    @property
    def beside(self) -> list[Heading]:
        """The columns that say something about those that are read."""
        return [*self.unit_columns.values(), *filter(None, [self.difference])]

    @property
    def score(self) -> tuple[int, bool, int, int]:
        return -self.ignored, not self.missing, self.recognised, -self.missing


def match(layout: Layout, names: Sequence[Names], headings: list[Heading], hints: Hints) -> Match:
    told = {key for key, wanted in hints.columns.items() if wanted is not None} | set(hints.values)
    found = Match(layout, ignored=len(told - {column.key for column in layout.columns}))
    for column in layout.columns:
        if (wanted := hints.columns.get(column.key)) is not None:
            _place_as_told(found, column, wanted, headings)
    ranks = {
        each.column.key: {h.index: rank for h in headings if (rank := each.rank(h))}
        for each in names
        if each.column.key not in hints.columns and each.column.key not in hints.values
    }
    _place_by_name(found, ranks, {heading.index: heading for heading in headings})
    asked = {question.key for question in found.questions}
    for column in layout.columns:
        if column.key in ranks and column.key not in {*found.places, *asked}:
            _place_plain_mass(found, column, headings)
    _place_difference(found, headings, hints)
    found.recognised = len(found.places) + len(asked & set(ranks))
    for column in layout.columns:
        if column.key in found.places:
            _join_date_and_time(found, column, headings)
            _join_unit(found, column, headings)
        elif column.needed and column.key not in hints.values and column.key not in asked:
            found.missing += 1
            said = _("No column was recognised as “{label}”. {help}")
            text = said.format(label=column.label, help=column.help).strip()
            found.questions.append(Question("columns", text, column.key, _choices(headings)))
    return found


def _choices(headings: Sequence[Heading]) -> tuple[str, ...]:
    return tuple(heading.text for heading in headings if heading.text)


def _place_as_told(
    found: Match, column: Column, wanted: int | str, headings: list[Heading]
) -> None:
    if isinstance(wanted, int):
        fits = [h for h in headings if h.index == wanted - 1]
    else:
        text = " ".join(wanted.split()).casefold()
        fits = (
            [h for h in headings if text in (n.casefold() for n in (h.text, *h.names))]
            or [h for h in headings if h.text.casefold().startswith(f"{text} ")]
            or [h for h in headings if text in h.text.casefold()]
        )
    if len(fits) == 1 and fits[0] not in found.places.values():
        found.places[column.key] = fits[0]
        return
    fault = {0: _("is not there"), 1: _("is already in use")}.get(len(fits), _("fits several"))
    text = _("The column “{wanted!s:.60}”, chosen for “{label}”, {fault}.").format(
        wanted=wanted, label=column.label, fault=fault
    )
    found.missing += 1
    found.questions.append(Question("columns", text, column.key, _choices(fits or headings)))


def _place_by_name(
    found: Match, ranks: dict[str, dict[int, float]], headings: dict[int, Heading]
) -> None:
    """The closest names go first, and of those the columns that have only one candidate."""
    columns = {column.key: column for column in found.layout.columns}
    while True:
        taken = {heading.index for heading in found.places.values()}
        best = {}
        for key, ranked in ranks.items():
            free = {index: rank for index, rank in ranked.items() if index not in taken}
            if free and key in columns:
                top = max(free.values())
                tied = [headings[index] for index, rank in free.items() if rank == top]
                best[key] = top, _without_time_of_day(columns[key], tied)
        if not best:
            return
        key = max(best, key=lambda key: (best[key][0], -len(best[key][1])))
        column, (top, tied) = columns.pop(key), best.pop(key)
        rivals = [k for k, other in best.items() if other == (top, tied) and columns[k].needed]
        if len(tied) == 1 and not rivals:
            found.places[key] = tied[0]
        else:
            which = _(" or ").join(map(str, tied[:6]))
            text = _("“{label}” may be {which}. Say which column it is.").format(
                label=column.label, which=which
            )
            found.questions.append(Question("columns", text, key, _choices(tied)))


def _without_time_of_day(column: Column, tied: list[Heading]) -> list[Heading]:
    if column.quantity is TIME and not column.clock:
        clocks = [h for h in tied if h.kind == "time" and h.is_called(vocabulary.TIME_OF_DAY)]
        return [h for h in tied if h not in clocks or h.units(column)] or tied
    pair = sorted(heading.kind for heading in tied) == ["date", "time"]
    return [h for h in tied if h.kind == "date"] if pair and column.clock else tied


def _place_plain_mass(found: Match, column: Column, headings: list[Heading]) -> None:
    """“Mass” beside a tare may be gross or net. As the only mass, it is what was collected."""
    placed = {c.key for c in found.layout.columns if c.quantity is MASS and c.key in found.places}
    if not vocabulary.may_be_plain_mass(column.key, placed):
        return
    masses = [
        h
        for h in headings
        if h not in found.places.values() and (h.is_in_units_of(column) or _may_be_mass(h))
    ]
    # Times from zero are those of a balance's log, not of runs.
    time = found.places.get("time_s")
    log = time and time.samples and not time.samples[0].strip("0.,:")
    if not log and len(masses) == 1 and masses[0].is_called(vocabulary.MASS):
        found.places[column.key] = masses[0]
        found.notes.append(
            _("“{label}” was taken from {heading}.").format(label=column.label, heading=masses[0])
        )


def _may_be_mass(heading: Heading) -> bool:
    if heading.index and not heading.names and heading.kind == "number":
        return True
    if heading.is_called(vocabulary.MASS) or heading.is_called(vocabulary.WEIGHINGS, loosely=True):
        return True
    return any(MASS.knows(cell.lstrip("+-0123456789., ")) for cell in heading.samples)


def _place_difference(found: Match, headings: list[Heading], hints: Hints) -> None:
    rule = found.layout.difference
    if rule and rule.column.key not in hints.columns:
        names, taken = "|".join(rule.column.synonyms), found.places.values()
        fits = (h for h in headings if h not in taken and h.is_called(names, loosely=True))
        found.difference = next(fits, None)


def _join_unit(found: Match, column: Column, headings: list[Heading]) -> None:
    """A column of units holds for the unbroken row of columns of its quantity to its left."""
    if not column.quantity:
        return
    alike = [found.places.get(c.key) for c in found.layout.columns if c.quantity is column.quantity]
    later = (h for h in headings if h.index > found.places[column.key].index)
    after = next((h for h in later if h not in (*alike, found.difference)), None)
    named = after and after.is_called(vocabulary.UNIT)
    if after and named and any(map(column.quantity.knows, after.samples)):
        found.unit_columns[column.key] = after


def _join_date_and_time(found: Match, column: Column, headings: list[Heading]) -> None:
    if not column.clock and column.type != "datetime":
        return
    own = found.places[column.key]
    free = [heading for heading in headings if heading not in found.places.values()]
    # A spreadsheet's date may come as a serial number, or with a time of 00:00.
    midnight = own.kind == "stamp" and all(s.endswith("00:00:00") for s in own.samples if s)
    if own.kind == "time":
        others = [h for h in free if h.kind == "date" and _beside(h, own, vocabulary.DATE)]
    elif own.kind == "date" or midnight or (own.kind == "number" and not column.clock):
        others = [h for h in free if h.kind == "time" and _beside(h, own, vocabulary.TIME_OF_DAY)]
    else:
        return
    if others:
        other = min(others, key=lambda heading: abs(heading.index - own.index - 0.1))
        day, clock = (other, own) if own.kind == "time" else (own, other)
        found.places[column.key], found.times[column.key] = day, clock


def _beside(heading: Heading, own: Heading, names: str) -> bool:
    return heading.is_called(names) or (abs(heading.index - own.index) == 1 and not heading.names)
