"""What must hold across the whole database, signed or not."""
# ruff: noqa: S608 - the queries hold only the names of tables and columns

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.core.exceptions import ValidationError
from django.db import connection

from flowlab.files.models import StoredFile
from flowlab.history.models import Lock, Record
from installations.models import Basis
from reports import numbering
from reports.backups.models import LostNumbers
from reports.integrity.findings import Finding, changes, name_of
from reports.models import Report, SigningKey
from reports.signing import keys
from reports.signing.models import OwnCertificate

MOST_ROWS = 1000
"""The most rows that are named for one kind of fault in one table."""


def against_history(model: Any) -> Iterator[Finding]:
    """Flowlab writes a row and its history entry together, so the two must agree."""
    quote, past = connection.ops.quote_name, model.history.model
    own, entries = quote(model._meta.db_table), quote(past._meta.db_table)
    columns = ", ".join(quote(field.column) for field in past.tracked_fields)
    latest = f"SELECT MAX(history_id) FROM {entries} GROUP BY id"
    as_written = f"SELECT {columns} FROM {entries} WHERE history_id IN ({latest})"
    fields = [field.attname for field in past.tracked_fields]
    for pk in _ids(f"SELECT {columns} FROM {own} EXCEPT {as_written}"):
        was = past.objects.filter(id=pk).order_by("history_id").values_list(*fields).last()
        now = model.objects.values_list(*fields).get(pk=pk)
        if was is None:
            yield Finding(
                name_of(model, pk), "It has no history, so it was not entered through Flowlab."
            )
        elif told := [
            text for each in zip(fields, was, now, strict=True) for text in changes(*each)
        ]:
            yield Finding(
                name_of(model, pk),
                f"It was altered with no entry in its history: {'; '.join(told)}.",
            )
    for pk in _ids(f"SELECT id FROM {entries} EXCEPT SELECT id FROM {own}"):
        yield Finding(name_of(model, pk), "It was deleted, but its history remains.")
    if issubclass(model, Record):
        for pk in _ids(
            f"SELECT id FROM {entries} GROUP BY id HAVING COUNT(DISTINCT version) < MAX(version)"
        ):
            yield Finding(name_of(model, pk), "Entries are missing from its history.")


def files() -> Iterator[Finding]:
    for pk in list(StoredFile.objects.values_list("pk", flat=True)):
        name, digest, content = StoredFile.objects.values_list("name", "sha256", "content").get(
            pk=pk
        )
        if hashlib.sha256(content).hexdigest() != digest:
            yield Finding(name_of(StoredFile, pk), f"The contents of {name} have changed.")


def rig_states() -> Iterator[Finding]:
    """A frozen rig has no history, and the next certificate would be computed from it."""
    for pk in list(Basis.objects.values_list("pk", flat=True)):
        basis = Basis.objects.get(pk=pk)
        if Basis.digest_of(basis.tank_id, basis.rig, basis.sources) != basis.digest:
            problem = (
                f"This stored state of tank {basis.tank_id} has changed. Runs are based on it."
            )
            yield Finding(name_of(Basis, pk), problem)


def numbers() -> Iterator[Finding]:
    # Locks first: a document that is signed meanwhile then cannot look missing.
    holders = set(Lock.objects.values_list("holder", flat=True).distinct())
    used = defaultdict(set)
    for series, sequence, number in Report.objects.exclude(sequence=None).values_list(
        "series", "sequence", "number"
    ):
        used[series].add(sequence or 0)
        holders.discard(number)
    for series, sequences in used.items():
        # A restored lab lacks what was issued after its backup, and an admin has recorded that.
        lost = list(LostNumbers.objects.live().filter(series=series).values_list("first", "last"))
        gaps = (
            n
            for n in range(1, max(sequences))
            if n not in sequences and not any(first <= n <= last for first, last in lost)
        )
        holders.update(numbering.text_of(series, n) for n in islice(gaps, MOST_ROWS))
    for number in sorted(holders):
        yield Finding(number, "This number was issued, but its document is missing.", number)


def signing_keys() -> Iterator[Finding]:
    """Find planted keys. Without the key secret, nobody can store a key that opens."""
    made: list[Any] = [(key, keys.certificate(key)) for key in SigningKey.objects.all()]
    brought = [(own, own.chain[0]) for own in OwnCertificate.objects.all()]
    for key, certificate in made + brought:
        try:
            sound = keys.private_key(key).public_key() == certificate.public_key()
        except ValidationError:
            sound = False
        if not sound:
            problem = (
                "The lab's key secret does not open this key, or the key does not fit its "
                "certificate."
            )
            yield Finding(name_of(type(key), key.pk), problem)


def _ids(query: str) -> list[int]:
    """One statement sees one state of the database, however busy the lab is."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT id FROM ({query}) AS found ORDER BY id LIMIT {MOST_ROWS}")
        return [row[0] for row in cursor.fetchall()]
