from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models import Meter
from flowlab.files.models import StoredFile
from flowlab.formatting import formats
from flowlab.history.models import Record, RecordQuerySet


class ListImport(Record):
    """One imported list. Voiding it takes its results out of use, and leaves its meters."""

    original = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        verbose_name=_("file"),
        null=True,
        editable=False,
        related_name="+",
    )
    mapping = models.JSONField(_("how the file was read"), default=dict, editable=False)
    customer_count = models.PositiveIntegerField(_("new customers"), default=0, editable=False)
    meter_count = models.PositiveIntegerField(_("new meters"), default=0, editable=False)
    result_count = models.PositiveIntegerField(_("past calibrations"), default=0, editable=False)
    warnings = models.JSONField(_("warnings"), default=list, editable=False)

    # They quote the file, whose text may be unprintable.
    copied = ("mapping", "warnings")

    class Meta:
        verbose_name = _("imported list")

    def __str__(self) -> str:
        return str(_("Imported list %s") % self.pk)

    def get_absolute_url(self) -> str:
        return reverse("list-import", args=[self.pk])

    @property
    def restorable(self) -> bool:
        """The list is imported again instead, which compares it with what has come since."""
        return False


class PastCalibration(Record):
    """A calibration that was made without Flowlab. No kind of document takes it as its subject.

    It has no readings from which its results could be computed again, so it is never signed.
    """

    class Verdict(models.TextChoices):
        PASS = "pass", _("Pass")
        FAIL = "fail", _("Fail")

    source = models.ForeignKey(
        ListImport, models.PROTECT, verbose_name=_("imported with"), related_name="calibrations"
    )
    row = models.PositiveIntegerField(_("first row in the file"))
    meter = models.ForeignKey(
        Meter, models.PROTECT, verbose_name=_("meter"), related_name="past_calibrations"
    )
    calibrated_on = models.DateField(_("calibrated on"))
    certificate_number = models.CharField(_("certificate"), max_length=100, blank=True)
    laboratory = models.CharField(_("lab"), max_length=200, blank=True)
    verdict = models.CharField(_("verdict"), max_length=10, choices=Verdict, blank=True)
    adjusted = models.BooleanField(_("adjusted"), null=True, blank=True)
    interval_months = models.PositiveSmallIntegerField(
        _("interval (months)"), null=True, blank=True
    )
    due_on = models.DateField(_("due on"), null=True, blank=True)
    note = models.TextField(_("note"), max_length=2000, blank=True)
    points = models.JSONField(_("results"), default=list, blank=True)
    """A list of `entries.Point`."""
    flow_unit = models.CharField(_("unit of flow"), max_length=20, blank=True)

    class Meta:
        verbose_name = _("past calibration")

    def __str__(self) -> str:
        return str(_("Imported calibration of %s") % formats.moment(self.calibrated_on))

    def get_absolute_url(self) -> str:
        return reverse("past-calibration", args=[self.pk])

    @classmethod
    def in_use(cls) -> RecordQuerySet:
        """Return those that count for a meter's drift and due date."""
        return cls.objects.live().filter(source__void_reason="")

    @property
    def is_in_use(self) -> bool:
        return not (self.void_reason or self.source.void_reason)

    @property
    def restorable(self) -> bool:
        """It is imported again instead, which compares it with what has come since."""
        return False
