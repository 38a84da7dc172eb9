"""What was understood of a file, as the controls that change it, and back."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from flowlab.tables.encoding import ENCODINGS
from flowlab.tables.grid import letter
from flowlab.tables.headings import Heading
from flowlab.tables.hints import KEEP, LEAVE_OUT, PLAIN, Hints
from flowlab.tables.layout import Column, Layout
from flowlab.tables.placement import Match
from flowlab.tables.plausibility import implied_flows
from flowlab.tables.reader import Reading
from flowlab.units import MASS_FLOW
from flowlab.web.sheets import Col, Sheet, readings_sheet

NONE, SAME = "none", "same"
SHOWN_ROWS = 8
SHOWN_STANDING_OUT = 20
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
            hints.columns[key] = choice if choice.startswith("#") else whole(choice)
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
        reasons, flows, count = self.reading.standing_out, implied_flows(table), len(table.rows)
        # A summary that was taken for a reading would be the last row.
        shown = sorted({*range(count)[:SHOWN_ROWS], *list(reasons)[:SHOWN_STANDING_OUT], count - 1})
        rows = [
            table.rows[at] | {"implied_kg_s": flows[at], "remark": reasons.get(at, "")}
            for at in shown
        ]
        part = replace(table, rows=rows, lines=[table.lines[at] for at in shown])
        sheet = readings_sheet(part, len(rows), in_source=True)
        columns = list(sheet.columns)
        if any(flow is not None for flow in flows):
            unit = "g/s" if max(abs(flow or 0) for flow in flows) < 0.1 else "kg/s"
            columns.append(Col("implied_kg_s", _("Approximate flow"), MASS_FLOW, unit, digits=4))
        if reasons:
            columns.append(Col(lambda row: row["remark"] or " ", _("Why it looks unusual")))
        cut = _("%(shown)d of the %(all)d rows are shown.") % {"shown": len(rows), "all": count}
        note = f"{sheet.note} {cut}".strip() if len(rows) < count else sheet.note
        return replace(sheet, columns=columns, note=note)

    @property
    def warnings(self) -> list[str]:
        return self.reading.warnings

    @property
    def notes(self) -> list[str]:
        """The notes, apart from those on rows that were left out, which have their own place."""
        omissions = set(self.reading.omissions)
        return [note for note in self.reading.notes if note not in omissions]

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
        """Return the settings that are shown without opening “More columns and settings”."""
        return [each for each in self._settings() if self._plain(each)]

    def settings(self) -> list[Control]:
        return [each for each in self._settings() if not self._plain(each)]

    def _plain(self, control: Control) -> bool:
        if control.name == self.name("map-keep_rows") and self.reading.omitted:
            return True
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
        place, told = found.match.places.get(key), hints.columns.get(key)
        offered = (c for q in self.reading.questions if q.key == key for c in q.choices)
        combinations = [c for c in (*offered, told) if isinstance(c, str) and _is_combination(c)]
        chosen = SAME if key in hints.values else ""
        if key in hints.columns:
            chosen = str(place.index + 1) if place else "" if told else NONE
            chosen = str(told) if told in combinations else chosen
        recognised = _recognised(found.match, key)
        automatic = recognised or (_("Choose…") if column.needed else _("Not in the file"))
        options = [
            ("", _("Recognise by its name") if chosen else automatic),
            *((str(heading.index + 1), _short(heading)) for heading in found.headings),
            *((each, _combination(each)) for each in dict.fromkeys(combinations)),
            (SAME, _("One value for all rows")),
            (NONE, _("Leave out")),
        ]
        label = {"name": column.label}
        source = Control(
            self.name(f"map-column-{key}"),
            _("Column for %(name)s") % label,
            chosen,
            options,
            asked=self._asks("columns", key),
        )
        value = Control(
            self.name(f"map-value-{key}"),
            _("%(name)s, for all rows") % label,
            hints.values.get(key, ""),
            asked=self._asks("values", key),
        )
        converter = self.reading.converters.get(key)
        return {
            "spec": column,
            "spare": not (column.needed or place or chosen or source.asked or column.help),
            "source": source,
            "value": value if chosen == SAME else None,
            "unit": self._unit(column) if converter else None,
            "samples": _samples(converter.cells, found.match.layout) if converter else [],
            "help": "" if column.needed or converter else column.help,
        }

    def _unit(self, column: Column) -> Control | None:
        converter, told = self.reading.converters[column.key], self.hints.units.get(column.key, "")
        name, label = self.name(f"map-unit-{column.key}"), _("Unit of %s") % column.label
        if column.any_unit:
            return Control(name, label, told, placeholder=converter.written_in)
        if column.type == "datetime" and (told or self._asks("units", column.key)):
            label, asked = _("Time zone of %s") % column.label, self._asks("units", column.key)
            return Control(name, label, told, placeholder="UTC+01:00", asked=asked)
        if not column.quantity or converter.stamps:
            return None
        quantity = column.quantity
        stated = _("As in the file") if told else converter.written_in or _("Choose…")
        options = [("", stated), *((unit, unit) for unit in quantity.units)]
        told = converter.unit if told and converter.unit in quantity.units else ""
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
        in_doubt = self.hints.doubtful_rows or self._asks("doubtful_rows")
        answers = {LEAVE_OUT: _("Leave them out"), KEEP: _("Keep them: they are readings")}
        choices: list[tuple[str, str, dict[str, Any], Any]] = [
            ("sheet", _("Sheet"), {s: s for s in reading.sheets}, found and found.grid.sheet),
            ("layout", _("Layout"), titles if len(titles) > 1 else {}, reading.table.layout.name),
            ("decimal", _("Decimal mark"), marks, used.pop() if len(used) == 1 else ""),
            ("doubtful_rows", _("Rows that may not be readings"), answers if in_doubt else {}, ""),
            ("date_order", _("Order of day, month and year"), orders, ""),
            (
                "separator",
                _("Separator between cells"),
                separators if is_text else {},
                found and found.grid.separator,
            ),
            (
                "encoding",
                _("Text encoding"),
                {e: e for e in ENCODINGS if is_text},
                reading.code_page,
            ),
        ]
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
                self.name("map-header_row"),
                _("Last row of the header"),
                "" if header is None else str(header),
                placeholder=str(found.start - 1) if found and found.header else "0",
                asked=self._asks("header_row"),
            ),
            Control(
                self.name("map-skip_rows"),
                _("Rows to leave out (for example 7, 20-25)"),
                self.hints.skip_rows,
            ),
            Control(
                self.name("map-keep_rows"),
                _("Rows to keep although they were left out (for example 7)"),
                self.hints.keep_rows,
            ),
        ]


def _samples(cells: list[str], layout: Layout) -> list[str]:
    """A list repeats a name on many rows, and may leave a column empty on its first ones."""
    first = list(dict.fromkeys(filter(None, cells)))[:2] if layout.is_list else cells[:3]
    return [cell[:40] for cell in first]


def _is_combination(choice: str) -> bool:
    return bool(re.fullmatch(r"#\d{1,4}(?:[-+,]#\d{1,4})+", choice))


def _combination(choice: str) -> str:
    """Put an answer such as `#4-#3` in words."""
    letters = [letter(max(int(number) - 1, 0)) for number in re.findall(r"\d+", choice)]
    if "," in choice:
        return _("All of %s") % ", ".join(letters)
    return (" + " if "+" in choice else " − ").join(letters)


def _recognised(match: Match, key: str) -> str:
    if key not in match.places:
        return ""
    place = match.places[key]
    if key in match.starts:
        return f"{_short(place)} − {_short(match.starts[key])}"
    if match.repeats and place.index in match.own:
        others = (each.places[key] for each in match.repeats if key in each.places)
        return ", ".join([_short(place), *(letter(heading.index) for heading in others)])
    return " + ".join(
        map(_short, match.parts.get(key) or filter(None, (place, match.times.get(key))))
    )


def _short(heading: Heading) -> str:
    return f"{letter(heading.index)}: {heading.text or next(iter(heading.samples), ''):.60}"
