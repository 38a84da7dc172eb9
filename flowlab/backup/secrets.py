"""The columns that are encrypted under the key secret, so that they can move to another."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.db import connection, transaction
from django.db.models import QuerySet

from flowlab.sealing import WrongSecret

Reseal = Callable[[str, str, str], str]
"""From a value, the old secret and the new one. It raises `WrongSecret`."""

WRONG = (
    "the key secret does not open the lab's keys. Set FLOWLAB_DATA_DIR or FLOWLAB_KEY_SECRET to "
    "the value that the lab used before."
)

_COLUMNS: list[tuple[Any, str, Reseal]] = []


def add_encrypted_column(model: Any, field: str, reseal: Reseal) -> None:
    """Call this in the app's `hooks` module."""
    _COLUMNS.append((model, field, reseal))


@transaction.atomic
def move(old: str, new: str) -> None:
    for model, field, reseal in _present():
        for value in list(model.objects.values_list(field, flat=True)):
            with suppress(WrongSecret):
                moved = reseal(value, old, new)
                for table in (model, *([model.history.model] if hasattr(model, "history") else [])):
                    QuerySet(table).filter(**{field: value}).update(**{field: moved})


def fits(secret: str) -> bool:
    """Tell whether this secret opens the lab's keys. In a lab without keys, any secret fits."""
    found = False
    for model, field, reseal in _present():
        for value in model.objects.order_by("-pk").values_list(field, flat=True)[:1]:
            found = True
            with suppress(WrongSecret):
                return bool(reseal(value, secret, secret))
    return not found


def _present() -> list[tuple[Any, str, Reseal]]:
    """The database may not have been migrated yet."""
    tables = connection.introspection.table_names()
    return [column for column in _COLUMNS if column[0]._meta.db_table in tables]
