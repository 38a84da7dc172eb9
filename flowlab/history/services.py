"""The only ways in which a record is written. Pages, API and importers all come through here."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, connection, transaction
from django.db.backends.base.operations import BaseDatabaseOperations
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flowlab.history import text
from flowlab.history.models import Lock, Record, Revision
from flowlab.refusals import Link, Mendable

R = TypeVar("R", bound=Record)

BEFORE_VOIDING: list[Callable[[Record], None]] = []
"""Each may refuse. Through these, a higher app protects the records that it uses."""
AFTER_RESTORING: dict[type[Record], Callable[[Any], None]] = {}
"""What else must happen when a record of this model is back in use. It may still refuse."""


class Conflict(ValidationError):
    """The request is sound, but the record is no longer in a state that allows it."""


def validate(record: Record) -> None:
    """Fields first, so that a model's `clean` may rely on them."""
    record.clean_fields(exclude=[f.name for f in record._meta.fields if not f.editable])
    _require_portable(record)
    record.clean()
    record.validate_unique()
    record.validate_constraints()


def _require_portable(record: Record) -> None:
    """SQLite takes any integer, and the lab could then never move to PostgreSQL."""
    for field in record._meta.fields:
        _least, most = BaseDatabaseOperations.integer_field_ranges.get(
            field.get_internal_type(), (None, None)
        )
        if most and (getattr(record, field.attname) or 0) > most:
            raise ValidationError({field.name: _("The value must be at most %s.") % most})


def create(record: R, user: Any) -> R:
    record.created_by = user
    with transaction.atomic():
        _hold_setup(record)
        validate(record)
        return save(record, user)


def create_many(records: Sequence[R], user: Any) -> list[R]:
    """Insert records of one model that the caller has validated, each with its history."""
    for record in records:
        record.created_by = user
    if not records or records[0].part_of_setup:
        return [save(record, user) for record in records]
    model = type(records[0])
    with transaction.atomic(savepoint=False), connection.cursor() as cursor:
        now = connection.ops.adapt_datetimefield_value(timezone.now())
        for start in range(0, len(records), 1000):
            keys = [r.pk for r in model.objects.bulk_create(records[start : start + 1000])]
            marks = ", ".join(["%s"] * len(keys))
            cursor.execute(f"{_copy_to_history(model)} IN ({marks}) ORDER BY id", [now, *keys])
    return list(records)


@cache
def _copy_to_history(model: Any) -> str:
    """The database copies new rows itself, which spares building each a second time."""
    quote, past = connection.ops.quote_name, model.history.model
    columns = ", ".join(quote(field.column) for field in past.tracked_fields)
    return (
        f"INSERT INTO {quote(past._meta.db_table)} "  # noqa: S608 - only names from the model
        f"({columns}, history_date, history_type, history_user_id) "
        f"SELECT {columns}, %s, '+', created_by_id FROM {quote(model._meta.db_table)} WHERE id"
    )


def correct(record: R, user: Any, reason: str, version: int | None = None) -> R:
    """Save a record's changed fields. `version` is the one that the person was looking at."""
    with transaction.atomic():
        reason = _begin_change(record, reason, version)
        validate(record)
        return save(record, user, reason)


def void(record: R, user: Any, reason: str, version: int | None = None) -> R:
    with transaction.atomic():
        reason = _begin_change(record, reason, version)
        for guard in BEFORE_VOIDING:
            guard(record)
        record.check_voidable()
        record.void_reason = reason
        return save(record, user, reason)


def restore(record: R, user: Any, reason: str, version: int | None = None) -> R:
    """Undo a voiding. The record must still fit among the others, as a new one would have to."""
    if not user.can_sign:
        raise PermissionDenied(_("Only a supervisor can restore a void record."))
    if record.void_reason and not record.restorable:
        raise Conflict(_("A record of this type cannot be restored."))
    with transaction.atomic():
        reason = _begin_change(record, reason, version, restoring=True)
        for field in record._meta.fields:
            parent = getattr(record, field.name) if field.is_relation else None
            if field.editable and isinstance(parent, Record) and parent.void_reason:
                message = _("This record belongs to %s, which is void. Restore that record first.")
                page = reverse("restore", args=[parent._meta.label_lower, parent.pk])
                raise Conflict(Mendable(message % parent, Link(_("Restore %s") % parent, page)))
        record.void_reason = ""
        validate(record)
        save(record, user, reason)
        if follow_up := AFTER_RESTORING.get(type(record)):
            follow_up(record)
    return record


def save(record: Any, user: Any, reason: str = "") -> Any:
    """Write a row and its history entry, with no validation."""
    record._history_user, record._change_reason = user, text.printable(reason).strip() or None
    try:
        with transaction.atomic():
            record.save()
            if getattr(record, "part_of_setup", False):
                Revision.renew()
    except IntegrityError as error:
        raise Conflict(
            _("Someone else has just saved a record that conflicts with this one. Try again.")
        ) from error
    return record


@transaction.atomic
def remark(record: Any, user: Any, text: str) -> None:
    """Add an event to a record's history, and change nothing."""
    save(record._meta.default_manager.select_for_update().get(pk=record.pk), user, text)


def hold(records: Iterable[Record]) -> None:
    """Keep others from changing these records until the transaction ends."""
    for model, keys in _by_model(records).items():
        list(model.objects.filter(pk__in=keys).order_by("pk").select_for_update().values_list("pk"))


def lock(records: Iterable[Record], holder: str) -> None:
    Lock.objects.bulk_create(
        Lock(model=model._meta.label_lower, key=key, holder=holder)
        for model, keys in _by_model(records).items()
        for key in keys
    )


def authors(records: Iterable[Record]) -> set[int]:
    """The ids of everyone who entered or corrected one of these records."""
    return {
        user
        for model, keys in _by_model(records).items()
        for user in model.history.filter(id__in=keys).values_list("history_user_id", flat=True)
    }


def touched_by(user: Any, records: Sequence[Record]) -> list[Record]:
    """Return those of the records that this user entered, changed or voided."""
    touched = {
        model: set(
            model.history.filter(id__in=keys, history_user=user).values_list("id", flat=True)
        )
        for model, keys in _by_model(records).items()
    }
    return [record for record in records if record.pk in touched[type(record)]]


def _by_model(records: Iterable[Record]) -> dict[Any, set[int]]:
    grouped = defaultdict(set)
    for record in records:
        grouped[type(record)].add(record.pk)
    return dict(sorted(grouped.items(), key=lambda item: item[0]._meta.label))


def _hold_setup(record: Record) -> None:
    """Changes to the set-up go one at a time, so that rules across records hold."""
    if record.part_of_setup:
        Revision.hold()


def required_reason(reason: str) -> str:
    """Return the reason as it is stored, or refuse it if it has nothing to read."""
    if not (reason := text.statement(reason, "reason")):
        raise ValidationError({"reason": _("Give the reason for this change.")})
    return reason


def changed_meanwhile(record: Any) -> Conflict:
    message = _("Someone else changed this record after you opened it. Open the page again.")
    page = reverse("history", args=[record._meta.label_lower, record.pk])
    return Conflict(Mendable(message, Link(_("See what was changed"), page)))


def _locked_by(numbers: list[str]) -> Conflict:
    message = ngettext(
        "This record is locked, because the signed document %s uses it. A supervisor must amend "
        "or withdraw that document first.",
        "This record is locked, because the signed documents %s use it. A supervisor must amend "
        "or withdraw those documents first.",
        len(numbers),
    )
    links = (Link(_("Open %s") % n, reverse("reports", query={"q": n})) for n in numbers)
    return Conflict(Mendable(message % ", ".join(numbers), *links))


def _begin_change(
    record: Record, reason: str, version: int | None, *, restoring: bool = False
) -> str:
    """Hold the record, refuse a change that it does not allow, and return the cleaned reason."""
    reason = required_reason(reason)
    _hold_setup(record)
    stored = type(record)._default_manager.select_for_update().get(pk=record.pk)
    if restoring and not stored.void_reason:
        raise Conflict(_("This record is not void."))
    if stored.void_reason and not restoring:
        raise Conflict(_("This record is void, and can no longer be changed."))
    if stored.version != record.version or version not in (None, stored.version):
        raise changed_meanwhile(record)
    if holders := sorted({lock.holder for lock in stored.locks()}):
        raise _locked_by(holders)
    record.version += 1
    record.modified_at = timezone.now()
    return reason
