"""Remembering how a layout of file was mapped."""

import hashlib
import json
from collections.abc import Sequence

from flowlab.tables.hints import Hints
from flowlab.tables.layout import Layout
from flowlab.tables.models import RememberedMapping
from flowlab.tables.reader import find_table

_OF_ONE_FILE = ("sheet", "skip_rows", "keep_rows", "doubtful_rows", "values")


def signature(data: bytes, layouts: Sequence[Layout]) -> str:
    """The same for files with the same header, read as the same kind of table."""
    found = find_table(data, layouts)
    header = [(h.index, h.names[:1], h.unit_cell) for h in found.headings] if found else []
    kind = [(layout.name, [column.key for column in layout.columns]) for layout in layouts]
    return hashlib.sha256(json.dumps([kind, header]).encode()).hexdigest()


def recall(key: str) -> Hints | None:
    known = RememberedMapping.objects.filter(signature=key).first()
    return Hints(**known.hints) if known else None


def remember(key: str, hints: Hints) -> None:
    lasting = {name: value for name, value in hints.stated().items() if name not in _OF_ONE_FILE}
    if lasting:
        RememberedMapping.objects.update_or_create(signature=key, defaults={"hints": lasting})
    else:
        RememberedMapping.objects.filter(signature=key).delete()
