"""The part of a form that takes a table: typed into a grid, pasted, or uploaded."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab.files.forms import UploadField
from flowlab.files.models import StoredFile
from flowlab.formatting import display_units
from flowlab.refusals import joined
from flowlab.table_entry.preview import Preview, hints_from
from flowlab.table_entry.typed import TypedGrid, fits_grid
from flowlab.tables import Column, Hints, Layout, Reading, Table, TableError, examine, memory
from flowlab.tables.models import HeldUpload
from flowlab.tables.writer import template_header
from flowlab.web.fields import NumberField, QuantityField, refuse_if_ambiguous
from flowlab.web.pages import PREVIEW

PREVIEW_ROWS = 5000


class TableForm(forms.Form):
    """Once valid, `table` holds the readings, and `original` the unsaved file that they came from.

    `stored` fills the grid for an edit. `units` adds to the page's display units.
    A table that is not `required` may be left empty, and is then None. `hints` are what the page
    knows of the file beforehand.
    """

    template_name = "tables/entry.html"

    way = forms.ChoiceField(
        choices=[("grid", _("Type")), ("pasted", _("Paste")), ("upload", _("Upload a file"))],
        initial="grid",
        required=False,
    )
    layout = forms.CharField(required=False)
    pasted = forms.CharField(
        label=_("Cells copied from a spreadsheet, including the header row"),
        widget=forms.Textarea(attrs={"rows": 12, "class": "mono"}),
        required=False,
        strip=False,
    )
    upload = UploadField(label=_("CSV, text or spreadsheet file"), required=False)
    held = forms.UUIDField(required=False, widget=forms.HiddenInput)

    table: Any = None
    original: StoredFile | None = None
    preview: Preview | None = None
    deferred = False
    """For a form whose service reads the file: only its first rows are read here, for questions."""
    has_grid = True
    """Whether the table can also be typed."""
    remarks: Sequence[str] = ()
    """What `review` has to say about the table, for the preview."""

    def __init__(
        self,
        *args: Any,
        layouts: Sequence[Layout],
        stored: Table | None = None,
        units: dict[str, str] | None = None,
        legend: Any = None,
        hints: Hints | None = None,
        required: bool = True,
        **kwargs: Any,
    ):
        super().__init__(*args, **kwargs)
        self.layouts, self.stored = layouts, stored
        self.units = display_units.current() | (units or {})
        self.legend, self.required = legend or _("Readings"), required
        self.hints = self._given_hints = hints or Hints()
        name = self["layout"].data or (stored and stored.layout.name)
        self.chosen = next((layout for layout in layouts if layout.name == name), layouts[0])
        self._uploaded: StoredFile | None = None

    @property
    def can_be_typed(self) -> bool:
        return self.has_grid and not self.deferred

    def grids(self) -> list[TypedGrid]:
        return [self._grid(layout) for layout in self.layouts] if self.can_be_typed else []

    def templates(self) -> list[dict[str, Any]]:
        headers = [(layout, template_header(layout, self.units)) for layout in self.layouts]
        return [
            {
                "title": layout.title,
                "header": template_header(layout, self.units, needed=True),
                "url": reverse("table-template")
                + f"?{urlencode({'name': layout.name, 'column': header}, doseq=True)}",
            }
            for layout, header in headers
        ]

    @property
    def mapped_name(self) -> str:
        """The field that says for which header the mapping's controls were shown."""
        return self.add_prefix("map-for")

    @property
    def kept_rows(self) -> int:
        """The size of a stored table that is too long for the grid, and stays unless replaced."""
        return len(self.stored.rows) if self.stored and not fits_grid(self.stored) else 0

    @cached_property
    def held_file(self) -> dict[str, str] | None:
        """Puts the upload aside, once the form is to be shown again."""
        file = self._uploaded
        return {"name": file.name, "token": HeldUpload.hold(file)} if file else None

    def clean(self) -> None:
        given = self.cleaned_data
        self._uploaded = given.get("upload") or (
            HeldUpload.file(given["held"]) if given.get("held") else None
        )
        if self.errors:
            return
        try:
            self._take()
        except TableError as error:
            raise forms.ValidationError([self._named(text) for text in error.problems]) from error
        if PREVIEW in self.data:
            raise forms.ValidationError(_("This was a preview."))

    def saved(self) -> None:
        """The page has saved the table, so its mapping is worth remembering."""
        if self.preview:
            memory.remember(self.preview.signature, self.hints)

    def review(self, reading: Reading) -> bool:
        """Add to the preview of a table that could be read. Return whether it needs a look."""
        return False

    def _named(self, problem: str) -> str:
        return joined([f"{self.legend}:", problem]) if self.prefix else problem

    def _grid(self, layout: Layout) -> TypedGrid:
        data = self.data if self.is_bound else None
        return TypedGrid(layout, data, self.add_prefix, self.stored, self.units)

    def _take(self) -> None:
        grid, pasted = self._grid(self.chosen), self.cleaned_data["pasted"]
        given = {
            "grid": self.can_be_typed and grid.cells(),
            "pasted": pasted.strip(),
            "upload": self._uploaded,
        }
        ways, way = [way for way, content in given.items() if content], self.cleaned_data["way"]
        if self.cleaned_data["held"] and not self._uploaded and way == "upload":
            raise TableError([str(_("The uploaded file has expired. Choose it again."))])
        way = ways[0] if len(ways) == 1 else way
        if way not in ways:
            if not ways and (self.kept_rows or not self.required):
                self.table = self.stored if self.kept_rows else None
                return
            nothing = _("Type the readings, paste them, or choose a file.")
            raise TableError(
                [str(nothing if self.can_be_typed else _("Choose a file, or paste cells."))]
            )
        if way == "grid":
            self.table = grid.read()
        else:
            uploaded = self._uploaded if way == "upload" else None
            self._read(uploaded or StoredFile.of("pasted.txt", pasted.encode(errors="replace")))

    def _read(self, file: StoredFile) -> None:
        data = file.data
        signature = memory.signature(data, self.layouts)
        seen = self.data.get(self.mapped_name) == signature
        self.original = file
        if seen:
            self.hints = hints_from(self.data, self.add_prefix, self.layouts).over(
                self._given_hints
            )
        else:
            self.hints = self._given_hints.over(memory.recall(signature) or Hints())
        recalled = not seen and self.hints != self._given_hints
        brief = self.deferred or PREVIEW in self.data
        reading = examine(data, self.layouts, self.hints, most=PREVIEW_ROWS if brief else None)
        self.preview = Preview(
            reading, self.hints, self.layouts, self.add_prefix, signature, recalled
        )
        for text in self.hints.values.values():
            refuse_if_ambiguous(text)
        if reading.questions or not self.deferred:
            self.table = reading.checked()
        doubtful = (PREVIEW in self.data or not seen) and self.review(reading)
        if not seen and (recalled or reading.needs_a_look or doubtful):
            raise TableError(
                [str(_("Check below how the file was read. If it is right, send the form again."))]
            )


class TableFileForm(TableForm):
    """Takes a table that is uploaded or pasted, and cannot be typed."""

    has_grid = False

    way = forms.ChoiceField(
        choices=[("upload", _("Upload a file")), ("pasted", _("Paste"))],
        initial="upload",
        required=False,
    )


class OptionsForm(forms.Form):
    """The options of a kind of check or document. Once valid, `options` holds them in SI."""

    def __init__(
        self,
        *args: Any,
        columns: Sequence[Column],
        units: dict[str, str] | None = None,
        **kwargs: Any,
    ):
        super().__init__(*args, **kwargs)
        self.fields.update({column.key: field_for(column, units) for column in columns})

    @property
    def options(self) -> dict[str, Any]:
        return {key: value for key, value in self.cleaned_data.items() if value not in ("", None)}


def field_for(column: Column, units: dict[str, str] | None = None) -> forms.Field:
    """Return the form field for a single value. `units` adds to the page's display units."""
    shared: dict[str, Any] = {
        "label": column.label,
        "required": column.required and column.type != "flag",
        "help_text": column.help,
        "initial": column.default,
    }
    if column.quantity:
        unit = (units or {}).get(column.quantity.name) or display_units.unit(column.quantity)
        return QuantityField(quantity=column.quantity, unit=unit, **shared)
    if column.choices:
        blank = [] if column.required else [("", "")]
        return forms.ChoiceField(choices=[*blank, *column.choices], **shared)
    kinds = {"number": NumberField, "integer": forms.IntegerField, "flag": forms.BooleanField}
    field: forms.Field = kinds.get(column.type, forms.CharField)(**shared)
    return field
