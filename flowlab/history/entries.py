"""A record's history, as entries that say what changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.apps import apps
from django.db import models
from django.utils.text import capfirst

_BOOKKEEPING = {"id", "created_at", "created_by", "modified_at", "version"}


@dataclass(frozen=True)
class Change:
    field: str
    label: str
    old: Any
    new: Any


@dataclass(frozen=True)
class Entry:
    at: datetime
    user: str | None
    action: str
    reason: str
    changes: list[Change]


def tracked_models() -> dict[str, Any]:
    found = (model for model in apps.get_models() if hasattr(model, "history"))
    return {m._meta.label_lower: m for m in sorted(found, key=lambda m: str(m._meta.verbose_name))}


def action_of(row: Any, before: Any = None) -> str:
    """Name what a history row did. Only the row before it can show that it undid a voiding."""
    if row.history_type == "+":
        return "entered"
    if getattr(row, "void_reason", ""):
        return "voided"
    return "restored" if getattr(before, "void_reason", "") else "changed"


def entries(record: Any) -> list[Entry]:
    """Newest first."""
    hidden = _BOOKKEEPING | set(getattr(record, "unlisted", ()))
    fields = [f for f in record.history.model.tracked_fields if f.name not in hidden]
    found, before = [], None
    for row in record.history.select_related("history_user").order_by("history_id"):
        changes = [change for field in fields for change in _changes(field, before, row)]
        user = row.history_user.username if row.history_user else None
        reason = row.history_change_reason or ""
        found.append(Entry(row.history_date, user, action_of(row, before), reason, changes))
        before = row
    return found[::-1]


def changed_fields(before: Any, after: Any) -> set[str]:
    """Return the names of the fields in which two rows of a record's history differ."""
    fields = (field for field in after.tracked_fields if field.name not in _BOOKKEEPING)
    return {f.name for f in fields if getattr(before, f.attname) != getattr(after, f.attname)}


def _changes(field: models.Field, before: Any, after: Any) -> Iterator[Change]:
    old, new = (getattr(row, field.attname, None) for row in (before, after))
    if old == new or (before is None and new in (None, "", [], {})):
        return
    label = str(capfirst(field.verbose_name))
    if unit := getattr(getattr(field, "quantity", None), "si", None):
        label = f"{label} ({unit})"
    if field.is_relation:
        old, new = (row and getattr(row, field.name) for row in (before, after))
        old, new = (None if related is None else str(related) for related in (old, new))
    for path, was, now in leaves(old, new, ()):
        yield Change(".".join((field.name, *path)), ", ".join((label, *path)), was, now)


def leaves(old: Any, new: Any, path: tuple[str, ...]) -> Iterator[tuple[Any, Any, Any]]:
    """Inside a table, only the cells that differ. Rows count from 1."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from leaves(old.get(key), new.get(key), (*path, key))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True), 1):
            yield from leaves(*pair, (*path, str(number)))
    elif old != new:
        yield path, old, new
