"""The columns that are encrypted under the key secret, so that they can move to another."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.db import connection, transaction
from django.db.models import QuerySet

from flowlab.sealing import WrongSecret

Reseal = Callable[[str, str, str], str]
"""From a value, the old secret and the new one. It raises `WrongSecret`."""

_COLUMNS: list[tuple[Any, str, Reseal]] = []


def add_encrypted_column(model: Any, field: str, reseal: Reseal) -> None:
    """Call this in the app's `hooks` module."""
    _COLUMNS.append((model, field, reseal))


@transaction.atomic
def move(old: str, new: str) -> None:
    for model, field, reseal in _COLUMNS:
        for value in list(model.objects.values_list(field, flat=True)):
            with suppress(WrongSecret):
                moved = reseal(value, old, new)
                for table in (model, *([model.history.model] if hasattr(model, "history") else [])):
                    QuerySet(table).filter(**{field: value}).update(**{field: moved})


def fits(secret: str) -> bool:
    """Whether it opens anything, if there is anything to open."""
    tables, found = connection.introspection.table_names(), False
    for model, field, reseal in _COLUMNS:
        if model._meta.db_table in tables:
            for value in model.objects.order_by("-pk").values_list(field, flat=True)[:1]:
                found = True
                with suppress(WrongSecret):
                    return bool(reseal(value, secret, secret))
    return not found
