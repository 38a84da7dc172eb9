from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models.calibrations import MeterCalibration
from calibrations.meters.models.customers import require_live
from flowlab.formatting import formats
from flowlab.history.models import Record


class Dispatch(Record):
    """A meter has left the lab. This is a record of its own, as signing locks the calibration."""

    calibration = models.ForeignKey(
        MeterCalibration, models.PROTECT, verbose_name=_("meter"), related_name="dispatches"
    )
    dispatched_on = models.DateField(_("dispatched on"))
    note = models.CharField(
        _("note"),
        max_length=300,
        blank=True,
        help_text=_("For example, the carrier and the tracking number."),
    )

    class Meta:
        verbose_name = _("dispatch")
        verbose_name_plural = _("dispatches")
        constraints = [
            models.UniqueConstraint(
                fields=["calibration"],
                condition=models.Q(void_reason=""),
                name="dispatched_once",
                violation_error_message=_("This meter has already been dispatched."),
            )
        ]

    def __str__(self) -> str:
        return str(_("Dispatch of %s") % self.calibration)

    def get_absolute_url(self) -> str:
        return reverse("dispatch", args=[self.pk])

    def clean(self) -> None:
        require_live(self, "calibration")
        if self.dispatched_on > timezone.localdate():
            raise ValidationError({"dispatched_on": _("This date is in the future.")})
        own = self.calibration
        runs = own.readings.filter(bench_run__run__void_reason="")
        last_run = runs.aggregate(at=models.Max("bench_run__run__measured_at"))["at"]
        in_the_lab = max(own.received_on, timezone.localdate(last_run) if last_run else date.min)
        if self.dispatched_on < in_the_lab:
            names = {"meter": own, "day": formats.moment(in_the_lab)}
            message = (
                _("%(meter)s was still in the lab on %(day)s. Enter that date or a later one.")
                % names
            )
            raise ValidationError({"dispatched_on": message})
