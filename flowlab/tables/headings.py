"""A column's heading: its name, its unit, and how well it fits a column of a layout."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache

from flowlab.tables import released, vocabulary
from flowlab.tables.grid import is_unit, is_value, kind_of, letter
from flowlab.tables.layout import Column, Layout
from flowlab.units import TIME, NotUnderstood, Quantity
from flowlab.units.dates import clock_pattern
from flowlab.units.numbers import normalise
from flowlab.wording import gettext as _

_BRACKETS = re.compile(r"[(\[{<【]([^()\[\]{}<>【】]*(?:\([^()]*\))?)[)\]}>】]")
_BREAK = re.compile(r"(?:\s+(?:in|en)\s+|_in_|[\s_,/:;.-]+|(?=[°%])|(?<=[a-z])(?=[A-Z]))", re.A)
_TOLERANCE = re.compile(r"(?<=[)\]]) ?(?:±|\+/-) ?[\d.,]+$")
# "Det A" and "Probe C" are lettered, while "Current A" and "Signal V" are in a unit.
_LETTERED = re.compile(r"(?<![Cc]urrent)(?<!\bin)(?<![,/])[ _-]([A-UW-Z])$")
_SIGNAL_UNIT = re.compile(r"[µμumk]?(?:S/c?m|V|A|g/l|mol/l|Hz)|ppb|NTU|RFU|counts|cps", re.I)
_SERIAL_NUMBER = re.compile(r" ?\([^()]*\bS/N\b[^()]*\)")
_ZONE = re.compile(
    r"(?<![A-Za-z])(?:(?i:UTC|GMT)(?: ?[+-] ?[\d:.,]*\d(?: ?h)?)?(?![A-Za-z])"
    r"|(?<=[(\[ ])[+-]\d\d:?\d\d|(?:Africa|America|Asia|Australia|Europe|Pacific)/[\w/-]+"
    r"|(?:[CEW]ES?T|MES?Z|MSK|(?:A[CEW]|NZ|[ABCEIJKMP])[SD]T|(?<=[(\[])Z)(?![A-Za-z]))"
)
_FACTOR = re.compile(r"(?<![a-z])[x×*/] ?10+\b|\b10\^|\b1e[+-]?\d|[(\[] ?10+ |\bin 10+ ", re.I)

OWN, SYNONYM, USUAL, LOOSE, DOUBTFUL = 5, 4, 3, 2, 1


def words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)
    plain = unicodedata.normalize("NFKD", spaced.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)))


@lru_cache(maxsize=8192)
def _forms(name: str) -> tuple[str, str]:
    """A name as it is compared: closely, and without fillers or order."""
    parts = words(name)
    return "".join(parts), " ".join(sorted(set(parts) - vocabulary.FILLERS))


def is_clock_format(unit: str) -> bool:
    return bool(clock_pattern(unit) or _ZONE.fullmatch(unit))


def is_signal_unit(text: str) -> bool:
    return bool(_SIGNAL_UNIT.fullmatch(text))


def _any_unit(text: str) -> bool:
    return is_unit(text) or is_clock_format(text) or is_signal_unit(text)


@lru_cache(maxsize=8192)
def splits(cell: str) -> tuple[tuple[str, str], ...]:
    """Each way to take a cell as a name and a unit. A unit in brackets may be an unknown one.

    >>> splits("Tare, kg")
    (('Tare, kg', ''), ('Tare', 'kg'))
    """
    text = " ".join(normalise(cell[:120]).lstrip("#").rstrip(":*").split())
    text = _SERIAL_NUMBER.sub("", _TOLERANCE.sub("", text))
    found = [(text, "")]
    for match in _BRACKETS.finditer(text):
        name, inner = f"{text[: match.start()]} {text[match.end() :]}".strip(), match[1].strip()
        inner = re.sub(r"^(?:in|en) (?=\S)", "", inner)
        # A unit is not taken apart: h:min does not end in minutes, nor mK in kelvins.
        within = [] if _any_unit(inner) else _suffixes(inner)
        found += [(name, inner), *((f"{name} {n}", unit) for n, unit in within)]
    return (*found, *_suffixes(text))


def _suffixes(text: str) -> list[tuple[str, str]]:
    """The longest unit at the end, so that l/h is never taken for hours."""
    for match in _BREAK.finditer(text):
        name, unit = text[: match.start()], text[match.end() :]
        # "Tare T" and "Gross G" end in a symbol, not in tonnes or grams.
        if name and _any_unit(unit) and (unit not in ("T", "G") or name.isupper()):
            return [(name, unit)]
    return []


def stated_unit(cell: str) -> str:
    """The known unit that follows a name."""
    return next((unit for name, unit in splits(cell) if name and is_unit(unit)), "")


def bare_unit(cell: str) -> str:
    """The unit, if the cell holds nothing else."""
    text = normalise(cell)
    inner = _BRACKETS.fullmatch(text)
    text = re.sub(r"^(?:in |/ ?(?=[^K°]))", "", inner[1].strip() if inner else text)
    return text if inner or _any_unit(text) else ""


@dataclass(frozen=True)
class Heading:
    """A column of a file. `names` has its cells from the header's rows, the main one first."""

    index: int
    names: tuple[str, ...] = ()
    unit_cell: str = ""
    """Its cell in a row of units."""
    samples: tuple[str, ...] = ()
    turned: bool = False
    """Whether it is a row of the file, which has a run in each column."""

    @property
    def text(self) -> str:
        names = " · ".join(" ".join(name[:80].split()) for name in self.names)
        return f"{names} ({self.unit_cell})".strip() if self.unit_cell else names

    def __str__(self) -> str:
        place = (
            _("row %s") % (self.index + 1) if self.turned else _("column %s") % letter(self.index)
        )
        return f"{place} “{self.text}”" if self.text else place

    @property
    def number(self) -> str:
        """How an answer names it, whatever its text."""
        return f"#{self.index + 1}"

    @property
    def zone(self) -> str:
        """The time zone that it states, as written."""
        found = (_ZONE.search(normalise(cell[:120])) for cell in (*self.names, self.unit_cell))
        return next((match[0] for match in found if match), "")

    @property
    def titles(self) -> tuple[str, ...]:
        """Its names without their units."""
        named = (
            next((n for n, unit in splits(cell) if is_unit(unit)), cell) for cell in self.names
        )
        return tuple(filter(None, named))

    @property
    def is_numeric(self) -> bool:
        return self.kind == "number"

    @cached_property
    def kind(self) -> str:
        """What most of its first cells look like."""
        kinds = [kind for cell in self.samples if (kind := kind_of(cell)) not in ("", "text")]
        return max(kinds, key=kinds.count) if kinds else "text" if any(self.samples) else ""

    def units(self, column: Column) -> list[str]:
        """The units that it states: those that suit the column, or else any."""
        plain = (name for name in self.names if not any(clock_pattern(u) for _n, u in splits(name)))
        if column.quantity and any(_FACTOR.search(normalise(name)) for name in plain):
            return [self.text]  # Such as "Flow × 10": whether to multiply or divide is open.
        stated = [self.unit_cell, *(unit for name in self.names for _, unit in splits(name))]
        stated = [unit for unit in dict.fromkeys(stated) if unit.strip("-")]
        if column.key.endswith("_rel") and column.key in self.names and not stated:
            return ["fraction"]  # As the key means in the API.
        if column.any_unit:
            stated = [unit for unit in stated if not self.is_lettered(unit)]
        knows = column.quantity.knows if column.quantity else _any_unit
        return [unit for unit in stated if knows(unit)] or stated[:1]

    def is_lettered(self, letter: str) -> bool:
        """Tell whether a letter that looks like a unit may only name the column, as in “Det A”."""
        found = (_LETTERED.search(name) for name in self.names)
        return letter != self.unit_cell and any(match and match[1] == letter for match in found)

    def is_called(self, names: str, loosely: bool = False) -> bool:
        wanted = {_forms(name)[loosely] for name in names.split("|")}
        own = (name for cell in self.names for name, _ in splits(cell))
        return any(_forms(name)[loosely] in wanted for name in own)

    def is_in_units_of(self, column: Column) -> bool:
        return bool(column.quantity and any(map(column.quantity.knows, self.units(column))))

    def unit_of(self, column: Column) -> str:
        """Return the symbol of the column's unit that the heading or its cells state, if any."""
        quantity = column.quantity
        if quantity and quantity not in self._symbols:
            in_cells = (cell.lstrip("+-0123456789.,' ") for cell in self.samples if is_value(cell))
            bare = (name.strip("()[]") for name in self.names if len(name) > 1 or name.islower())
            known = next(filter(quantity.knows, (*self.units(column), *in_cells, *bare)), "")
            self._symbols[quantity] = ""
            with suppress(NotUnderstood):
                self._symbols[quantity] = known and quantity.unit(known)
        return self._symbols[quantity] if quantity else ""

    @cached_property
    def _symbols(self) -> dict[Quantity, str]:
        return {}


class Names:
    """Everything that one column of a layout may be called."""

    def __init__(self, column: Column, layout: Layout):
        self.column = column
        alone = sum(other.quantity is column.quantity for other in layout.columns) == 1
        own = [str(column.label), column.key, *released.headers(layout.name, column.key)]
        stems = [name for name, _ in _suffixes(column.key)]
        usual = [*stems, *vocabulary.usual_names(column, alone)]
        self.proper = {_forms(name)[0] for name in (*own, *stems)}
        ranked = ((USUAL, usual), (SYNONYM, column.synonyms), (OWN, own))
        self.close = {_forms(str(name))[0]: rank for rank, names in ranked for name in names}
        self.loose = {_forms(str(name))[1] for _, names in ranked for name in names} - {""}
        self.letters = {name for _, names in ranked for name in names if len(name) == 1}
        self.close.pop("", None)

    def rank_of(self, name: str, unit: str) -> float:
        close, loose = _forms(name)
        rank = self.close.get(close) or (LOOSE if loose in self.loose or self._twice(name) else 0)
        quantity = self.column.quantity
        if not rank or (close == "t" and not unit and name not in self.letters):
            return 0
        if quantity and unit and not quantity.knows(unit) and not is_clock_format(unit):
            # Brackets may hold what sets the column apart, as in "Temperature (air)".
            return DOUBTFUL if close in self.proper or not is_unit(unit) else 0
        return rank

    def _twice(self, name: str) -> bool:
        """Whether this is a name and then its symbol, as in “Filling time, t”."""
        first, _, symbol = name.rpartition(" ")
        close, loose = _forms(first)
        return _forms(symbol)[0] in self.close and (close in self.close or loose in self.loose)

    def rank(self, heading: Heading) -> float:
        """0 if the heading is not this column's; higher for a closer name."""
        cells = [*heading.names, *([" ".join(heading.names)] if len(heading.names) > 1 else [])]
        ranks = [
            rank - (0.5 if place else 0)
            for place, cell in enumerate(cells)
            for name, unit in splits(cell)
            if (rank := self.rank_of(name, unit or heading.unit_cell.strip("-")))
        ]
        best = max(ranks, default=0)
        # A doubtful name is safe only because its unit is then asked about.
        if 0 < best <= DOUBTFUL and heading.is_in_units_of(self.column):
            return 0
        # In “Start (l)”, the litres would otherwise pass for a word that does not count.
        foreign = (
            best > DOUBTFUL
            and self.column.quantity
            and any(map(is_unit, heading.units(self.column)))
        )
        if foreign and best <= LOOSE and not heading.is_in_units_of(self.column):
            return 0
        if not best or not self._suits(heading):
            return 0
        return best if heading.kind else best - 0.25

    def _suits(self, heading: Heading) -> bool:
        """“Time” may head a duration or a time of day, and only the cells can tell."""
        column, kind = self.column, heading.kind
        other = "" if column.clock else vocabulary.OTHERWISE.get(column.key)
        if other and heading.is_called(other):
            return False
        if column.type == "datetime":
            return kind in ("date", "stamp") or (
                kind != "time" and not heading.is_called(vocabulary.TIME_OF_DAY)
            )
        if column.quantity is TIME and not column.clock:
            late = any(re.match(r"0*(?:[5-9]|[12]\d):\d\d:", cell) for cell in heading.samples)
            late = late and not any(clock_pattern(u)[:1] == ("min",) for u in heading.units(column))
            return kind not in ("date", "stamp") and not (late and heading.is_called("time|zeit"))
        return column.clock or not column.quantity or kind not in ("time", "date", "stamp")


class NameTest:
    """Tells whether a text names any column of the layouts."""

    def __init__(self, names: Sequence[Names]):
        self.close = {form for each in names for form in each.close} - {"datetime", "datumzeit"}
        self.loose = {form for each in names for form in each.loose}

    def closely(self, text: str) -> bool:
        return any(_forms(name)[0] in self.close for name, _ in splits(text))

    def loosely(self, text: str) -> bool:
        return self.closely(text) or any(_forms(n)[1] in self.loose for n, _ in splits(text))
