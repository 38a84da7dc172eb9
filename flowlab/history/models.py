import uuid
from collections.abc import Collection
from functools import cache
from typing import Any, NoReturn, Self

from django.conf import settings
from django.db import connection, models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.manager import HistoryManager
from simple_history.models import HistoricalRecords

from flowlab.history import text

_VOID_FOR_GOOD = ("accounts", "reports", "signing")
"""The apps of tokens, keys and documents. What was revoked there must never come back."""


class NotAllowed(RuntimeError):
    """A programming error: a write that would get round the history."""


class QuickHistoryManager(HistoryManager):
    """The library would build a new class of manager at every use of `record.history`."""

    @classmethod
    @cache
    def from_queryset(cls, queryset_class: type) -> Any:
        return super().from_queryset(queryset_class)


class RecordQuerySet(models.QuerySet):
    def live(self) -> Self:
        return self.filter(void_reason="")

    def delete(self) -> NoReturn:
        raise NotAllowed("Records are voided, never deleted.")

    def update(self, **kwargs: Any) -> NoReturn:
        raise NotAllowed("Records change through flowlab.history.services, which keeps the past.")


class Record(models.Model):
    """The base of everything that people enter. Write it with `flowlab.history.services`."""

    created_at = models.DateTimeField(_("entered"), default=timezone.now, editable=False)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        verbose_name=_("entered by"),
        null=True,
        editable=False,
        related_name="+",
    )
    modified_at = models.DateTimeField(default=timezone.now, editable=False, db_index=True)
    version = models.PositiveIntegerField(default=1, editable=False)
    void_reason = models.TextField(_("reason for voiding"), blank=True, editable=False)

    history = HistoricalRecords(inherit=True, history_manager=QuickHistoryManager)
    objects = RecordQuerySet.as_manager()

    unlisted: tuple[str, ...] = ()
    """Fields that the history page leaves out, as they follow from the others."""

    copied: tuple[str, ...] = ()
    """Fields whose text is copied from other records, and so is not cleaned as it is saved."""

    part_of_setup = False
    """Whether a change to it renews the `Revision`."""

    class Meta:
        abstract = True

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise NotAllowed("Records are voided, never deleted.")

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        """All entered text passes here, whether it came from a page, the API or a file."""
        text.clean_fields_of(self, skip=(*self.unlisted, *self.copied))
        super().clean_fields(exclude)

    @property
    def restorable(self) -> bool:
        """Whether it is void, and of a kind whose voiding a supervisor can undo."""
        return bool(self.void_reason) and self._meta.app_label not in _VOID_FOR_GOOD

    def check_voidable(self) -> None:
        """Raise a `ValidationError` if something still needs this record."""

    def locks(self) -> "models.QuerySet[Lock]":
        return Lock.objects.filter(model=self._meta.label_lower, key=self.pk, released_at=None)


class Lock(models.Model):
    """A signed document uses this record, so it may not change."""

    model = models.CharField(max_length=100)
    key = models.BigIntegerField()
    holder = models.CharField(max_length=100, db_index=True)
    """The document's number."""
    released_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["model", "key"])]

    def __str__(self) -> str:
        return self.holder


class Revision(models.Model):
    """One row, whose token changes with the lab's set-up: its details, rigs and checks.

    What is derived from the set-up can be cached under the token, in any process.
    """

    token = models.UUIDField(default=uuid.uuid4)

    def __str__(self) -> str:
        return str(self.token)

    @classmethod
    def current(cls) -> object:
        # Every posted run asks, and building a query takes ten times as long as this one runs.
        with connection.cursor() as cursor:
            cursor.execute("SELECT token FROM history_revision")
            return cursor.fetchone()

    @classmethod
    def renew(cls) -> None:
        cls(pk=1).save()

    @classmethod
    def hold(cls) -> None:
        """Keep others from changing the set-up until the transaction ends."""
        list(cls.objects.select_for_update())
