"""Digests of the rows that a document rests on. They go into its signed bytes, out of reach of
anyone who can write to the database, and tell its reader nothing that it does not print.

For each model: `fields`, the names at the time of signing, so that a later field changes nothing;
and `rows`, each with its `id`, its `digest`, and `hints` that tell which field differs.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any

from calibrations.runs.models import Outcome, Run
from flowlab.history.models import Record
from installations.models import Basis

HINT = 3
"""Hexadecimal digits for each field."""


def take(records: Iterable[Record]) -> dict[str, Any]:
    """Return the records' fingerprints, with those of their runs' results and rig states."""
    keys: dict[Any, set[int]] = defaultdict(set)
    for record in records:
        keys[type(record)].add(record.pk)
        if basis := getattr(record, "basis_id", None):
            keys[Basis].add(basis)
    if Run in keys:
        # A failure is no result, and gives way to one when its job is tried again.
        outcomes = Outcome.objects.filter(current_for__in=keys[Run], error="")
        keys[Outcome] = set(outcomes.values_list("pk", flat=True))
    taken = {}
    for model, ids in keys.items():
        fields = [field.attname for field in model._meta.concrete_fields]
        rows = [
            {"id": pk, "digest": digest(row), "hints": "".join(map(hint, row))}
            for pk, row in stored(model, fields, ids).items()
        ]
        taken[model._meta.label_lower] = {"fields": fields, "rows": rows}
    return taken


def stored(model: Any, fields: Sequence[str], ids: Iterable[int]) -> dict[int, Sequence[Any]]:
    rows = model.objects.filter(pk__in=ids).order_by("pk").values_list("pk", *fields)
    return {row[0]: row[1:] for row in rows}


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(_plain(value), sort_keys=True).encode()).hexdigest()[:32]


def hint(value: Any) -> str:
    return digest(value)[:HINT]


def differing(row: Sequence[Any], hints: str) -> list[int]:
    """The places in the row whose values are not those that were signed."""
    return [i for i, value in enumerate(row) if hint(value) != hints[i * HINT : (i + 1) * HINT]]


def _plain(value: Any) -> Any:
    """Make a value the same in both databases. PostgreSQL turns 1e20 into an integer."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int | float):
        return value + 0.0
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    if isinstance(value, bytes | memoryview):
        return value.hex()
    return value.astimezone(UTC).isoformat() if isinstance(value, datetime) else str(value)
