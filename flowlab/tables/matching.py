"""Which of a file's columns is which column of a layout."""

from collections.abc import Sequence
from dataclasses import replace

from flowlab.tables import timings, vocabulary
from flowlab.tables.companions import join_date_and_time, join_unit
from flowlab.tables.grid import is_unit
from flowlab.tables.headings import Heading, Names, is_signal_unit
from flowlab.tables.hints import Hints
from flowlab.tables.layout import Column, Layout
from flowlab.tables.placement import Match, combined, joined, named
from flowlab.tables.repeats import Repeat, find_repeats
from flowlab.tables.rivals import Register, ask_about_rivals, further_answers
from flowlab.tables.signals import same_signal
from flowlab.units import MASS, TIME
from flowlab.wording import gettext as _

_ANY_MASS = Column("mass_kg", "", MASS)


def match(layout: Layout, names: Sequence[Names], headings: list[Heading], hints: Hints) -> Match:
    repeats = find_repeats(layout, names, headings, hints)
    for key, wanted in hints.columns.items():
        # To choose one column of one table is to choose that table.
        chosen = named(wanted, headings) if wanted is not None else []
        repeats = [each for each in repeats if [each.places.get(key)] == chosen] or repeats
    if not repeats:
        return _match_one(layout, names, headings, hints)
    first, *others = (_match_repeat(layout, names, each, hints) for each in repeats)
    if not others:
        return first
    first.repeats = others
    first.questions += [q for each in others for q in each.questions if q not in first.questions]
    key = next(iter(repeats[0].places))
    leading = [each.places[key] for each in repeats]
    told = any(combined(wanted, ",", headings) for wanted in hints.columns.values())
    if len({each.caption for each in repeats}) > 1 and not told:
        column = next(column for column in layout.columns if column.key == key)
        said = _("The file has different tables side by side. Choose the one to read: {which}.")
        text = said.format(which=_(" or ").join([*map(str, leading[:6]), _("all of them")]))
        first.ask(column, text, [], *(each.number for each in leading), joined(leading, ","))
    else:
        said = _("Each row holds {count} sets of readings, and all are read: {which}.")
        first.notes.append(said.format(count=len(repeats), which=", ".join(map(str, leading[:6]))))
    return first


def _match_repeat(layout: Layout, names: Sequence[Names], repeat: Repeat, hints: Hints) -> Match:
    numbers = {key: heading.index + 1 for key, heading in repeat.places.items()}
    told = replace(hints, columns=hints.columns | numbers)
    found = _match_one(layout, names, repeat.headings, told)
    found.own = {heading.index for heading in repeat.places.values()}
    return found


def _match_one(
    layout: Layout, names: Sequence[Names], headings: list[Heading], hints: Hints
) -> Match:
    told = {key for key, wanted in hints.columns.items() if wanted is not None} | set(hints.values)
    register = Register(layout, headings, hints)
    found = Match(layout, [heading for heading in headings if heading not in register.columns])
    found.ignored = len(told - {column.key for column in layout.columns})
    for column in layout.columns:
        if (wanted := hints.columns.get(column.key)) is not None:
            _place_as_told(found, column, wanted)
    untold = [each for each in names if each.column.key not in {*hints.columns, *hints.values}]
    _place_register(found, register, {each.column.key for each in untold})
    _place_untold(found, untold, told)
    _drop_foreign_signals(found, [each.column for each in untold])
    _place_difference(found, found.headings, hints)
    for column in layout.columns:
        if column.key in found.places:
            join_date_and_time(found, column)
            join_unit(found, column)
    for each in untold:
        ask_about_rivals(found, each)
    found.recognised = len(found.places) + sum(found.is_asked(each.column) for each in untold)
    for column in layout.columns:
        if column.needed and column.key not in {*found.places, *hints.values}:
            _ask_for(found, column)
    return found


def _place_untold(found: Match, untold: list[Names], told: set[str]) -> None:
    def is_open(column: Column) -> bool:
        return column.key not in found.places and not found.is_asked(column)

    for each in untold:
        if each.column.quantity is TIME:
            timings.place_parts(found, each)
    free = {heading.index: heading for heading in found.free}
    ranks = {
        each.column.key: {index: rank for index, h in free.items() if (rank := each.rank(h))}
        for each in untold
        if is_open(each.column)
    }
    _place_by_name(found, ranks, free)
    keys = told | {each.column.key for each in untold}
    for column in found.layout.columns:
        if column.quantity is TIME and not column.clock and column.key in keys:
            timings.place_start_and_stop(found, column, column.key in told)
    for each in untold:
        if is_open(each.column):
            _place_plain_mass(found, each.column, found.headings)
        if is_open(each.column):
            _place_by_content(found, each.column)


def _drop_foreign_signals(found: Match, untold: list[Column]) -> None:
    """A column in a unit of another kind than the first detector's is no further detector."""
    signals = [c for c in found.layout.columns if c.any_unit and c.key in found.places]
    units = {c.key: next(iter(found.places[c.key].units(c)), "") for c in signals}
    first = [units[column.key] for column in signals if column.required]
    for column in signals:
        unit = units[column.key]
        foreign = (
            unit and first and all(each and same_signal(1, unit, each) is None for each in first)
        )
        if foreign and not column.required and column in untold:
            del found.places[column.key]


def _ask_for(found: Match, column: Column) -> None:
    if found.is_asked(column):
        return
    found.missing += 1
    said = _("No column was recognised as “{label}”. {help}")
    text = said.format(label=column.label, help=column.help).strip()
    alike = [heading for heading in found.free if heading.unit_of(column)]
    found.ask(column, text, found.free or found.headings, *further_answers(found, column, alike))


def _place_register(found: Match, register: Register, untold: set[str]) -> None:
    if register.question:
        found.questions.append(register.question)
    if register.columns and register.mass:
        if "net_kg" in untold and any(c.key == "net_kg" for c in found.layout.columns):
            found.places["net_kg"] = register.mass
        said = _(
            "The net mass is {mass}. A meter's counter readings seem to be in {first} and {last}."
        )
        first, last = register.columns
        found.notes.append(said.format(mass=register.mass, first=first, last=last))


def _place_as_told(found: Match, column: Column, wanted: int | str) -> None:
    if timings.place_combination(found, column, wanted):
        return
    fits = named(wanted, found.headings)
    if len(fits) == 1 and fits[0] not in found.places.values():
        found.places[column.key] = fits[0]
        return
    fault = {0: _("is not in the file"), 1: _("is already in use")}.get(
        len(fits), _("fits several columns")
    )
    if combined(wanted, ",", found.headings):
        fault = _("gives repeats, but the other readings are not repeated as often")
    text = _("The column “{wanted!s:.60}”, chosen for “{label}”, {fault}.").format(
        wanted=wanted, label=column.label, fault=fault
    )
    found.missing += 1
    found.ask(column, text, fits if len(fits) > 1 else found.free or found.headings)


def _place_by_content(found: Match, column: Column) -> None:
    """Take the only column that can be meant, though its name is unknown.

    Dates and times show what they are. In a logger's file, a unit does too.
    """
    free = [*found.free, *found.starts.values()]
    if column.clock or column.type == "datetime":
        dated = [h for h in free if h.kind == "date"]
        timed = {h.index for h in free if h.kind == "time"}
        fits = [h for h in free if h.kind == "stamp"]
        fits = fits or [h for h in dated if timed & {h.index - 1, h.index + 1}]
        if column.clock:
            fits = fits or [h for h in free if h.index in timed or h.unit_of(column)]
    elif not (found.layout.is_record and column.needed):
        return
    elif column.any_unit:
        signals = [c for c in found.layout.columns if c.any_unit and c.needed]
        units = [(h, unit) for h in free if h.is_numeric for unit in h.units(column)[:1]]
        fits = [h for h, unit in units if is_signal_unit(unit) or not is_unit(unit)]
        # A logger's battery is in volts as well, so volts count only as the one channel.
        volts = len(units) > 1 and any(unit in ("V", "Volts") for h, unit in units if h in fits)
        fits = fits if len(signals) == 1 and not volts else []
    else:
        alike = [c for c in found.layout.columns if c.quantity is column.quantity]
        fits = [h for h in free if h.is_numeric and h.unit_of(column) and len(alike) == 1]
    if len(fits) == 1:
        found.places[column.key] = fits[0]
        said = _("“{label}” was taken from {heading}.")
        found.notes.append(said.format(label=column.label, heading=fits[0]))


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
            text = _("“{label}” may be {which}. Choose the right column.").format(
                label=column.label, which=which
            )
            found.ask(column, text, tied, *further_answers(found, column, tied))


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
    if not heading.is_numeric and heading.kind not in ("", "text"):
        return False
    units = [unit for unit in heading.units(_ANY_MASS) if is_unit(unit)]
    if units and not any(map(MASS.knows, units)):
        return False
    if heading.index and not heading.names and heading.is_numeric:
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
