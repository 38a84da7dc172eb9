"""Lists and results as CSV and XLSX. A page's author does nothing to get them."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.history.models import Record
from flowlab.tables.views import spreadsheet
from flowlab.tables.writer import Block, heading
from flowlab.web.sheets import Col, Figure, Sheet

_LISTS: dict[Any, Callable[[QuerySet], Sheet]] = {}


def set_list_export(model: Any, make: Callable[[QuerySet], Sheet]) -> None:
    """Have lists of a model export more than the columns that they show."""
    _LISTS[model] = make


class Shown:
    """The sheets that a page has shown, each under a key that a later request finds again."""

    def __init__(self, links: bool) -> None:
        self.links = links
        """Whether each sheet links its own export."""
        self.sheets: dict[str, Sheet] = {}

    def add(self, sheet: Sheet) -> str:
        names = "|".join(str(text) for text in (sheet.title, *(c.label for c in sheet.columns)))
        stem = hashlib.sha256(names.encode(errors="replace")).hexdigest()[:8]
        key = f"{stem}-{sum(other.startswith(stem) for other in self.sheets)}"
        self.sheets[key] = sheet
        return key

    def add_figures(self, figures: Sequence[Figure]) -> None:
        columns = [Col("label", _("Figure")), Col("text", _("As shown")), Col("hint", _("Note"))]
        self.add(Sheet(_("Figures"), columns, figures))


def list_sheet(title: Any, columns: Sequence[Col], rows: Any) -> Sheet:
    if not isinstance(rows, QuerySet):
        return Sheet(title, columns, rows)
    if rows.model in _LISTS:
        return _LISTS[rows.model](rows)
    if hasattr(rows.model, "void_reason"):
        # The page strikes a void record through, which a file cannot do.
        columns = [*columns, Col("void_reason", _("Reason for voiding"))]
    return Sheet(title, columns, rows.iterator(2000))


def record_sheets(record: Any) -> list[Sheet]:
    """A record's own fields, and every number of its result, which its page shows rounded."""
    columns = [
        Col(lambda pair: pair[0], _("Key")),
        Col(lambda pair: pair[1], _("Value")),
    ]
    sheets = []
    if isinstance(record, Record):
        names = [
            f.name for f in record._meta.fields if f.editable and f.name not in record.unlisted
        ]
        own = {name: getattr(record, name) for name in (*names, "version", "void_reason")}
        sheets.append(Sheet(_("Record"), columns, _leaves("", own)))
    if isinstance(result := getattr(record, "result", None), dict):
        sheets.append(Sheet(_("Result in full"), columns, _leaves("", result)))
    return sheets


def _leaves(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(f"{path}.{key}" if path else str(key), inner)
    else:
        yield path, value


def download(sheets: Sequence[Sheet], title: Any, form: str) -> FileResponse:
    blocks = [_block(sheet.exported() if sheet.exported else sheet, title) for sheet in sheets]
    one = blocks[0].title if len(blocks) == 1 and blocks[0].title != str(title) else ""
    return spreadsheet(blocks, f"{title} {one}", form)


def _block(sheet: Sheet, title: Any) -> Block:
    def cell(col: Col, row: Any) -> Any:
        value = col.value(row)
        aware = isinstance(value, datetime) and timezone.is_aware(value)
        return timezone.localtime(value) if aware else value

    return Block(
        str(sheet.title or title),
        [heading(col.label, col.shown_unit) for col in sheet.columns],
        ([cell(col, row) for col in sheet.columns] for row in sheet.rows),
    )
