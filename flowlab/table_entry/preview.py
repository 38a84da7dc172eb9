"""What was understood of a file, as the controls that change it, and back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from flowlab.tables.encoding import ENCODINGS
from flowlab.tables.grid import letter
from flowlab.tables.headings import Heading
from flowlab.tables.hints import PLAIN, Hints
from flowlab.tables.layout import Column, Layout
from flowlab.tables.reader import Reading
from flowlab.web.sheets import Sheet, readings_sheet

NONE, SAME = "none", "same"
SHOWN_ROWS = 8
SHOWN_FAULTS = 200


@dataclass(frozen=True)
class Control:
    """A choice among `options`, or else a line of text. Empty leaves it to the reader."""

    name: str
    label: Any
    value: str
    options: Sequence[tuple[str, Any]] = ()
    placeholder: str = ""
    asked: bool = False


def hints_from(
    data: Mapping[str, Any], name: Callable[[str], str], layouts: Sequence[Layout]
) -> Hints:
    def given(field: str) -> str:
        return str(data.get(name(f"map-{field}"), "")).replace("\0", "")[:500]

    def whole(text: str) -> int | None:
        return int(text) if text.strip().isdecimal() and len(text) < 9 else None

    plain: dict[str, Any] = {field: given(field) for field in PLAIN}
    hints = Hints(header_row=whole(given("header_row")), **plain)
    for key in {column.key for layout in layouts for column in layout.columns}:
        choice = given(f"column-{key}")
        if choice == SAME:
            hints.values[key] = given(f"value-{key}")
        elif choice:
            hints.columns[key] = whole(choice)
        if unit := given(f"unit-{key}").strip():
            hints.units[key] = unit
    return hints


@dataclass(frozen=True)
class Preview:
    """The context of `tables/preview.html`."""

    reading: Reading
    hints: Hints
    layouts: Sequence[Layout]
    name: Callable[[str], str]
    signature: str
    remembered: bool = False

    def sheet(self) -> Sheet | None:
        table = self.reading.table
        if not table.rows or not table.rows[0]:
            return None
        return readings_sheet(table, SHOWN_ROWS, in_source=True)

    def faults(self) -> list[str]:
        return self.reading.problems[:SHOWN_FAULTS]

    def more_faults(self) -> int:
        return max(len(self.reading.faults) - SHOWN_FAULTS, 0)

    def columns(self) -> list[dict[str, Any]]:
        return [each for each in self._columns if not each["spare"]]

    def spare_columns(self) -> list[dict[str, Any]]:
        """The optional ones that the file seems not to have."""
        return [each for each in self._columns if each["spare"]]

    def questions(self) -> list[Control]:
        """The settings that stand in plain view."""
        return [each for each in self._settings() if self._plain(each)]

    def settings(self) -> list[Control]:
        return [each for each in self._settings() if not self._plain(each)]

    def _plain(self, control: Control) -> bool:
        basic = control.name in map(self.name, ("map-layout", "map-sheet"))
        return control.asked or bool(control.value) or (basic and len(control.options) > 2)

    @cached_property
    def _columns(self) -> list[dict[str, Any]]:
        found = self.reading.found
        return [self._column(column) for column in found.match.layout.columns] if found else []

    def _asks(self, hint: str, key: str = "") -> bool:
        return any((q.hint, q.key) == (hint, key) for q in self.reading.questions)

    def _column(self, column: Column) -> dict[str, Any]:
        found, key, hints = self.reading.found, column.key, self.hints
        assert found  # noqa: S101
        place, clock = found.match.places.get(key), found.match.times.get(key)
        chosen = SAME if key in hints.values else ""
        if key in hints.columns:
            chosen = str(place.index + 1) if place else "" if hints.columns[key] else NONE
        recognised = " + ".join(_short(each) for each in (place, clock) if each)
        automatic = recognised or (_("Choose…") if column.needed else _("Not in the file"))
        options = [
            ("", _("Recognise by its name") if chosen else automatic),
            *((str(heading.index + 1), _short(heading)) for heading in found.headings),
            (SAME, _("One value for all rows")),
            (NONE, _("Leave out")),
        ]
        label = {"name": column.label}
        source = Control(
            self.name(f"map-column-{key}"), _("Column of %(name)s") % label, chosen, options,
            asked=self._asks("columns", key),
        )  # fmt: skip
        value = Control(
            self.name(f"map-value-{key}"), _("%(name)s, for all rows") % label,
            hints.values.get(key, ""), asked=self._asks("values", key),
        )  # fmt: skip
        converter = self.reading.converters.get(key)
        return {
            "spec": column,
            "spare": not (column.needed or place or chosen or source.asked or column.help),
            "source": source,
            "value": value if chosen == SAME else None,
            "unit": self._unit(column) if converter else None,
            "samples": [cell[:40] for cell in converter.cells[:3]] if converter else [],
            "help": "" if column.needed or converter else column.help,
        }

    def _unit(self, column: Column) -> Control | None:
        converter, told = self.reading.converters[column.key], self.hints.units.get(column.key, "")
        name, label = self.name(f"map-unit-{column.key}"), _("Unit of %s") % column.label
        if column.any_unit:
            return Control(name, label, told, placeholder=converter.written_in)
        if not column.quantity or converter.stamps:
            return None
        quantity = column.quantity
        stated = _("As in the file") if told else converter.written_in or _("Choose…")
        options = [("", stated), *((unit, unit) for unit in quantity.units)]
        told = quantity.unit(told) if told and converter.unit else ""
        return Control(name, label, told, options, asked=self._asks("units", column.key))

    def _settings(self) -> list[Control]:
        reading, found = self.reading, self.reading.found
        marks = {".": _("Point: 1,234.5"), ",": _("Comma: 1.234,5")}
        orders = {
            "dmy": _("Day, month, year"),
            "mdy": _("Month, day, year"),
            "ymd": _("Year, month, day"),
        }
        separators = {
            "comma": _("Commas"),
            "semicolon": _("Semicolons"),
            "tab": _("Tabs"),
            "bar": _("Vertical bars"),
            "spaces": _("Spaces"),
        }
        titles = {layout.name: layout.title for layout in self.layouts}
        used = {each.decimal for each in reading.converters.values() if each.cells} - {""}
        is_text = not reading.sheets
        choices: list[tuple[str, str, dict[str, Any], Any]] = [
            ("sheet", _("Sheet"), {s: s for s in reading.sheets}, found and found.grid.sheet),
            ("layout", _("Layout"), titles if len(titles) > 1 else {}, reading.table.layout.name),
            ("decimal", _("Decimal mark"), marks, used.pop() if len(used) == 1 else ""),
            ("date_order", _("Order of dates"), orders, ""),
            (
                "separator", _("Cells are parted by"), separators if is_text else {},
                found and found.grid.separator,
            ),
            (
                "encoding", _("Encoding"), {e: e for e in ENCODINGS if is_text},
                reading.code_page,
            ),
        ]  # fmt: skip
        controls = []
        for hint, label, options, detected in choices:
            value, asked = getattr(self.hints, hint), self._asks(hint)
            first = (
                _("Choose…") if asked else options.get("" if value else detected, _("Automatic"))
            )
            if options:
                listed = [("", first), *options.items()]
                controls.append(Control(self.name(f"map-{hint}"), label, value, listed, "", asked))
        header = self.hints.header_row
        return [
            *controls,
            Control(
                self.name("map-header_row"), _("Last row of the header"),
                "" if header is None else str(header),
                placeholder=str(found.start - 1) if found and found.header else "0",
                asked=self._asks("header_row"),
            ),
            Control(
                self.name("map-skip_rows"), _("Rows to leave out, as in 7, 20-25"),
                self.hints.skip_rows,
            ),
        ]  # fmt: skip


def _short(heading: Heading) -> str:
    return f"{letter(heading.index)}: {heading.text or next(iter(heading.samples), ''):.60}"
