from typing import Any, NoReturn

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab.history.models import NotAllowed, Record, RecordQuerySet
from flowlab.refusals import Link, Mendable
from installations.models import Installation


class Station(Record):
    """The computer at a rig's bench. Only a digest of its token is kept, and void is revoked."""

    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("rig"), related_name="+"
    )
    name = models.CharField(_("name of the computer"), max_length=100)
    prefix = models.CharField(_("first characters of the token"), max_length=12, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    simulated = models.BooleanField(_("simulated"), default=False, editable=False)

    unlisted = ("digest",)

    class Meta:
        verbose_name = _("capture station")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("station", args=[self.pk])

    @property
    def restorable(self) -> bool:
        return False

    def clean(self) -> None:
        if self.pk:
            return
        self.installation.require_in_service(timezone.localdate())
        # Two stations would each report the same filling.
        if other := Station.objects.live().filter(installation=self.installation).first():
            raise ValidationError(
                Mendable(
                    _("This rig already has the capture station %s. Void that station first.")
                    % other,
                    Link(_("Open %s") % other, other.get_absolute_url()),
                )
            )


class LiveState(models.Model):
    """A station's latest values, and what the pages want of it. It has no history.

    This one row is all that the server's processes share. Times are Unix times.
    """

    station = models.OneToOneField(Station, models.PROTECT, related_name="live")
    received_at = models.FloatField(default=0)
    state = models.CharField(max_length=10, default="waiting")
    outbox = models.PositiveIntegerField(default=0)
    channels = models.JSONField(default=list)
    """Each is a `LiveChannel`."""
    last_filling = models.BigIntegerField(default=0)
    """The id of the filling that came last. A page asks for more when it changes."""

    watched_until = models.FloatField(default=0)
    record = models.JSONField(default=list)
    """The channels whose whole series a page needs, until `record_until`."""
    record_until = models.FloatField(default=0)

    hands_free = models.JSONField(null=True)
    """A `HandsFree`, while a page takes fillings by itself."""
    hands_free_until = models.FloatField(default=0)
    task = models.JSONField(null=True)
    """The flow or the load that a page is waiting for. The demo's simulated operator reads it."""

    def __str__(self) -> str:
        return str(self.station)


class Evidence(models.Model):
    """The base of rows that are written once, and never changed or deleted."""

    objects = RecordQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise NotAllowed("What an instrument said is never changed.")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise NotAllowed("What an instrument said is never deleted.")


class Capture(Evidence):
    """What the instruments said: in a whole filling, or in one reading that a key took."""

    class Kind(models.TextChoices):
        FILLING = "filling", _("Filling")
        READING = "reading", _("Reading")

    uuid = models.UUIDField(unique=True)
    digest = models.CharField(max_length=64, blank=True)
    """Of what was sent, so that a repeat can be told from another filling with the same id."""
    station = models.ForeignKey(Station, models.PROTECT, related_name="captures")
    installation = models.ForeignKey(Installation, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(max_length=10, choices=Kind)
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField()
    received_at = models.DateTimeField(default=timezone.now)
    own_clock = models.BooleanField(
        default=False, help_text="Whether its times are from the bench computer's clock."
    )
    problem = models.TextField(blank=True, help_text="Why the whole filling is unfit.")
    channels = models.JSONField()
    """Each is a `CapturedChannel`."""
    taken_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )

    class Meta:
        indexes = [models.Index(fields=["installation", "ended_at"])]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("capture", args=[self.pk])

    @property
    def is_filling(self) -> bool:
        return self.kind == self.Kind.FILLING


class Use(Evidence):
    """A capture has gone into a run, a check or an observation. It can go into one of each."""

    capture = models.ForeignKey(Capture, models.PROTECT, related_name="uses", db_index=False)
    model = models.CharField(max_length=100)
    key = models.BigIntegerField()
    from_at = models.DateTimeField()
    to_at = models.DateTimeField(db_index=True)
    """For a run, the time from its first captured reading to its last. No other run may overlap."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["capture", "model"], name="used_once")]
        indexes = [models.Index(fields=["model", "key"])]

    def __str__(self) -> str:
        return f"{self.model} {self.key}"


class CapturedValue(Evidence):
    """Where one field of a record came from, or some cells in a column of its table."""

    model = models.CharField(max_length=100)
    key = models.BigIntegerField()
    field = models.CharField(max_length=100)
    rows = models.JSONField(null=True)
    """In a table, the row of each value, counted from 0. It is null for a row that was removed."""
    values = models.JSONField()
    """As they were captured, in SI. The record may since hold others."""
    frames = models.JSONField()
    """Each is a `Frame`."""
    reason = models.TextField(blank=True, help_text="Why it was changed before it was saved.")

    class Meta:
        indexes = [models.Index(fields=["model", "key"])]

    def __str__(self) -> str:
        return f"{self.model} {self.key}, {self.field}"


class Connection(models.Model):
    """The channel that an operator has chosen for a meter. What was read by it says so itself."""

    device = models.CharField(max_length=100, unique=True)
    """The `key` of a `Device`."""
    channel = models.CharField(max_length=40, blank=True)
    """Empty means that the meter's readings are typed."""

    def __str__(self) -> str:
        return f"{self.device}: {self.channel}"
