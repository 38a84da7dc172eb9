"""Equipment that leaves service. Unlike a void record, it still counts for the days before."""

from datetime import date
from typing import Any, ClassVar, Self, cast

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab.formatting import formats
from flowlab.history.models import Record, RecordQuerySet
from flowlab.refusals import Link, Mendable


class EquipmentQuerySet(RecordQuerySet):
    def in_service(self) -> Self:
        """Return what is neither void nor retired today, and belongs to nothing that is."""
        owners = cast(type[Equipment], self.model).OWNERS
        today, found = timezone.localdate(), self
        for path in ("", *(f"{owner}__" for owner in owners)):
            out = Q(**{f"{path}void_reason__gt": ""}) | Q(**{f"{path}retired_on__lte": today})
            found = found.exclude(out)
        return found


class Equipment(Record):
    """A rig, a tank or an instrument."""

    OWNERS: tuple[str, ...] = ()
    """The fields that name the equipment that it belongs to, and leaves service with."""

    retired_on = models.DateField(
        _("first day out of service"),
        null=True,
        blank=True,
        help_text=_("Fill this in when it is replaced. Earlier measurements still use it."),
    )

    objects: ClassVar[Any] = EquipmentQuerySet.as_manager()

    part_of_setup = True

    class Meta:
        abstract = True

    @property
    def retire_url(self) -> str:
        return reverse(f"{self._meta.model_name}-retire", args=[self.pk])

    @property
    def is_retired(self) -> bool:
        return self.is_retired_on(timezone.localdate())

    def is_retired_on(self, day: date) -> bool:
        return self.retired_on is not None and self.retired_on <= day

    def in_service_on(self, day: date) -> bool:
        owners = [getattr(self, name) for name in self.OWNERS if getattr(self, f"{name}_id")]
        return not any(each.void_reason or each.is_retired_on(day) for each in [self, *owners])

    def retirement_notice(self) -> str:
        message = _("%(name)s is retired from %(day)s, so it cannot be used on or after that day.")
        names = {"name": self, "day": formats.moment(self.retired_on)}
        return Mendable(message % names, Link(_("Return it to service"), self.retire_url))
