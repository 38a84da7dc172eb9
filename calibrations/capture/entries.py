"""The pages on which readings are entered, as capture sees them: their inputs, and what is next."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from calibrations.capture import bindings, references, uses
from calibrations.capture.channels import Register
from calibrations.capture.models import Capture
from calibrations.capture.reading import Reader, Source
from flowlab.table_entry.forms import TableForm
from flowlab.tables import Column
from flowlab.units import Quantity
from flowlab.web.fields import NumberField, QuantityField, as_text
from installations.models import Tank


@dataclass(frozen=True)
class Input:
    """An input of the page, or a column of its grid, in the unit that the page has for it now."""

    name: str
    quantity: Quantity | None
    unit: str

    def text(self, value: float) -> str:
        return as_text(value, self.quantity, self.unit)


@dataclass(frozen=True)
class Slot:
    """An input that an instrument can fill."""

    input: Input
    record: Any
    field: str
    source: Source

    @property
    def in_table(self) -> bool:
        return self.field.startswith(bindings.IN_TABLE)


@dataclass
class Placing:
    """What a filling means on a page, apart from its readings."""

    choices: dict[str, str] = field(default_factory=dict)
    """Other inputs to set, such as the point."""
    cells: dict[str, str] = field(default_factory=dict)
    """Other columns to set, in each of its rows."""
    doubts: list[str] = field(default_factory=list)
    """Why only a person may use it."""
    flow_m3_s: float | None = None


@dataclass(frozen=True)
class Step:
    """What hands-free is waiting for."""

    instruction: str
    flow_m3_s: float | None = None
    load_kg: float | None = None
    slot: Slot | None = None
    """Set if it waits for the scale to rest, and not for a filling."""
    row: int | None = None
    expected_kg: float | None = None
    within_kg: float = 0.0
    must_move: bool = False
    """Whether the scale must first have moved, since it may show the expected value already."""


class Entry:
    """A page that enters a new run, check or observation. Subclasses say what is special to it."""

    follows_fillings = True
    has_hands_free = True
    saves_itself = True
    """Whether hands-free saves the record once every reading is captured."""
    goes_on = False
    """Whether hands-free stays on after a save, for the next record."""

    def __init__(self, page: Any, forms: list[Any], main: Any):
        self.page, self.forms, self.main = page, forms, main
        self.installation = bindings.installation_of(main)
        self.data = page.request.POST
        self._slots: dict[int | None, list[Slot]] = {}

    @cached_property
    def register(self) -> Register:
        return Register(self.installation.pk)

    @cached_property
    def tanks(self) -> list[Tank]:
        return list(self.installation.tanks.in_service())

    @property
    def tank(self) -> Tank | None:
        """The tank that the page names, or the only one."""
        named = self.data.get("tank") or str(getattr(self.main, "tank_id", ""))
        return next((t for t in self.tanks if len(self.tanks) == 1 or str(t.pk) == named), None)

    @cached_property
    def table_form(self) -> TableForm | None:
        """The form of the record's own table. A logger's file has a prefix, and is not this."""
        return next((f for f in self.forms if isinstance(f, TableForm) and not f.prefix), None)

    @cached_property
    def columns(self) -> dict[str, Input]:
        """The columns of the grid that is shown, by their keys."""
        form = self.table_form
        grid = form and next(each for each in form.grids() if each.layout == form.chosen)
        return {
            column["spec"].key: _input(column["name"], column["spec"], column["unit"])
            for column in (grid.columns() if grid else ())
        }

    def cells(self, key: str) -> list[str]:
        column = self.columns.get(key)
        return [text.strip() for text in self.data.getlist(column.name)] if column else []

    def number_in(self, key: str, row: int) -> float | None:
        """Return a cell of the grid in SI, or None if it holds no number."""
        cells = self.cells(key)
        if not 0 <= row < len(cells):
            return None
        column = self.columns[key]
        try:
            if column.quantity:
                return QuantityField(quantity=column.quantity).to_python((cells[row], column.unit))
            return NumberField().to_python(cells[row])
        except ValidationError:
            return None

    def reading_fields(self) -> Iterator[tuple[Any, str, Any]]:
        """Yield the form, name and field of every number that is read in this record."""
        for form in self.forms:
            if hasattr(form, "instance") and not getattr(form, "skipped", False):
                for name, each in form.fields.items():
                    if isinstance(each, QuantityField | NumberField):
                        yield form, name, each

    def slots(self, tank: Tank | None) -> list[Slot]:
        key = tank.pk if tank else None
        if key not in self._slots:
            self._slots[key] = list(self._find_slots(tank))
        return self._slots[key]

    def _find_slots(self, tank: Tank | None) -> Iterator[Slot]:
        known: dict[int, bindings.Sources] = {}

        def sources(record: Any) -> bindings.Sources:
            if id(record) not in known:
                known[id(record)] = bindings.sources_of(record, self.register, tank)
            return known[id(record)]

        for key, column in self.columns.items():
            if source := sources(self.main).get(bindings.IN_TABLE + key):
                yield Slot(column, self.main, bindings.IN_TABLE + key, source)
        for form, name, each in self.reading_fields():
            if source := sources(form.instance).get(name):
                html_name, unit = form.add_prefix(name), getattr(each.widget, "unit", "")
                unit = self.data.get(f"{html_name}_unit") or unit
                yield Slot(_input(html_name, each, unit), form.instance, name, source)

    def must_be_typed(self, filled: set[str]) -> list[str]:
        """Return the inputs that a save needs, and that the instruments did not give.

        A reading counts even if it is typed already, as nothing says that it is of this filling.
        """
        needed = [form.add_prefix(name) for form, name, f in self.reading_fields() if f.required]
        for form in self.forms:
            asked = (form.add_prefix(name) for name, each in form.fields.items() if each.required)
            needed += [name for name in asked if not self.data.get(name)]
            if isinstance(form, TableForm) and form is not self.table_form:
                needed.append(form.add_prefix("upload"))
        return [name for name in dict.fromkeys(needed) if name not in filled]

    def fillings(self) -> QuerySet[Capture]:
        """Return the fillings that this page could use, oldest first."""
        return uses.unused(self.installation.pk, self.main._meta.label_lower)

    def tank_of(self, reader: Reader) -> Tank | None:
        """The scales tell which tank was filled. Only the operator can choose another reference."""
        if self.tank and not self.tank.weighs:
            return self.tank
        return references.filled_tank(reader, self.tanks) or self.tank

    def place(self, reader: Reader, tank: Tank | None, values: dict[str, list[float]]) -> Placing:
        """`values` has what the filling gives for each field of the main record."""
        return Placing()

    def first_row(self) -> int:
        """Return the row of the grid from which a filling's values are written."""
        columns = (self.cells(key) for key in self.columns)
        return max((n for cells in columns for n, text in enumerate(cells, 1) if text), default=0)

    def setting(self) -> str:
        """Return what must not change while hands-free is on."""
        return str(self.tank.pk) if self.tank and not self.tank.weighs else ""

    def next_step(self, pending: Capture | None) -> Step | None:
        """Return what hands-free waits for. `pending` is the first of two readings, if any."""
        return Step(_("Start a filling."))

    def when_finished(self) -> str:
        return _("Hands-free has ended, because nothing is left to take.")


def _input(name: str, spec: Column | Any, unit: str) -> Input:
    quantity = getattr(spec, "quantity", None)
    if quantity and unit not in quantity.units:
        raise ValidationError(_("“%.40s” is not a unit of this reading.") % unit)
    return Input(name, quantity, unit)
