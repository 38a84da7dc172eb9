"""The part of a form that takes a table: typed into a grid, pasted, or uploaded."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab.files.forms import UploadField
from flowlab.files.models import StoredFile
from flowlab.tables import Column, Layout, Table, TableError, read_cells, read_table
from flowlab.web.fields import NumberField, QuantityField, as_text

BLANK_ROWS = 12
MAX_GRID_ROWS = 2000


class TableForm(forms.Form):
    """Once valid, `table` holds the readings, and `original` the unsaved file that they came from.

    `stored` fills the grid for a correction; `units` gives each quantity's name its usual unit.
    """

    template_name = "tables/entry.html"

    way = forms.ChoiceField(
        choices=[("grid", _("Type")), ("pasted", _("Paste")), ("upload", _("Upload a file"))],
        initial="grid",
        required=False,
    )
    layout = forms.CharField(required=False)
    pasted = forms.CharField(
        label=_("Cells from a spreadsheet, with their header row"),
        widget=forms.Textarea(attrs={"rows": 12, "class": "mono"}),
        required=False,
        strip=False,
    )
    upload = UploadField(label=_("File"), required=False)

    table: Table
    original: StoredFile | None = None

    def __init__(
        self,
        *args: Any,
        layouts: Sequence[Layout],
        stored: Table | None = None,
        units: dict[str, str] | None = None,
        **kwargs: Any,
    ):
        super().__init__(*args, **kwargs)
        self.layouts, self.stored, self.units = layouts, stored, units or {}
        name = self.data.get("layout") or (stored and stored.layout.name)
        self.chosen = next((layout for layout in layouts if layout.name == name), layouts[0])

    def grids(self) -> list[dict[str, Any]]:
        grids = []
        for layout in self.layouts:
            rows = self._cells(layout)
            rows += [[""] * len(layout.columns)] * max(BLANK_ROWS - len(rows), 1)
            columns = [
                {"name": _name(layout, column), "spec": column, "unit": self._unit(layout, column)}
                for column in layout.columns
            ]
            cells = [list(zip(columns, row, strict=True)) for row in rows]
            grids.append({"layout": layout, "columns": columns, "rows": cells})
        return grids

    def clean(self) -> None:
        if self.errors:
            return
        typed = self._cells(self.chosen)
        given = {
            "grid": any(cell.strip() for row in typed for cell in row),
            "pasted": self.cleaned_data["pasted"].strip(),
            "upload": self.cleaned_data["upload"],
        }
        ways = [way for way, content in given.items() if content]
        way = ways[0] if len(ways) == 1 else self.cleaned_data["way"]
        try:
            if way not in ways:
                self._keep_stored()
            elif way == "grid":
                header = [self._heading(column) for column in self.chosen.columns]
                self.table = read_cells([header, *typed], [self.chosen], first_line=0)
            else:
                pasted = StoredFile.of("pasted.txt", self.cleaned_data["pasted"].encode())
                self.original = self.cleaned_data["upload"] if way == "upload" else pasted
                self.table = read_table(self.original.data, self.layouts)
        except TableError as error:
            raise forms.ValidationError(error.problems) from error

    def _keep_stored(self) -> None:
        if self.stored is None or len(self.stored.rows) <= MAX_GRID_ROWS:
            raise TableError([str(_("Type the readings, paste them, or choose a file."))])
        self.table = self.stored

    def _heading(self, column: Column) -> str:
        unit = self._unit(self.chosen, column)
        return f"{column.label} ({unit})" if unit else str(column.label)

    def _unit(self, layout: Layout, column: Column) -> str:
        if column.quantity is None:
            return ""
        usual = self.units.get(column.quantity.name, column.quantity.si)
        if self.stored:
            usual = column.quantity.unit(self.stored.units.get(column.key, usual))
        return str(self.data.get(f"{_name(layout, column)}-unit") or usual)

    def _cells(self, layout: Layout) -> list[list[str]]:
        if self.is_bound:
            data: Any = self.data
            columns = [data.getlist(_name(layout, column)) for column in layout.columns]
            rows = [list(row) for row in zip_longest(*columns, fillvalue="")]
            while rows and not any(rows[-1]):
                rows.pop()
            return rows
        if not self.stored or self.stored.layout != layout or len(self.stored.rows) > MAX_GRID_ROWS:
            return []
        return [
            [as_text(row.get(c.key), c.quantity, self._unit(layout, c)) for c in layout.columns]
            for row in self.stored.rows
        ]


class OptionsForm(forms.Form):
    """The options of a kind of check or document. Once valid, `options` holds them in SI."""

    def __init__(self, *args: Any, columns: Sequence[Column], **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields.update({column.key: field_for(column) for column in columns})

    @property
    def options(self) -> dict[str, Any]:
        return {key: value for key, value in self.cleaned_data.items() if value not in ("", None)}


def field_for(column: Column) -> forms.Field:
    """A single value's form field, from the same description that the API checks it by."""
    shared: dict[str, Any] = {
        "label": column.label,
        "required": column.required and column.type != "flag",
        "help_text": column.help,
        "initial": column.default,
    }
    if column.quantity:
        return QuantityField(quantity=column.quantity, **shared)
    if column.choices:
        blank = [] if column.required else [("", "")]
        return forms.ChoiceField(choices=[*blank, *column.choices], **shared)
    kinds = {"number": NumberField, "integer": forms.IntegerField, "flag": forms.BooleanField}
    field: forms.Field = kinds.get(column.type, forms.CharField)(**shared)
    return field


def _name(layout: Layout, column: Column) -> str:
    return f"{layout.name}-{column.key}"
