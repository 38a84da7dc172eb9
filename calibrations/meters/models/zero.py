from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models.calibrations import MeterCalibration, Stage
from calibrations.meters.models.customers import require_live
from flowlab import units
from flowlab.history.models import Record
from flowlab.history.validators import not_in_future
from flowlab.tables.layout import faults
from flowlab.web.fields import Measure


class ZeroTest(Record):
    """What a meter showed with its pipe full and the liquid at rest."""

    calibration = models.ForeignKey(
        MeterCalibration, models.PROTECT, verbose_name=_("meter"), related_name="zero_tests"
    )
    stage = models.CharField(_("stage"), max_length=10, choices=Stage, default=Stage.AS_FOUND)
    measured_at = models.DateTimeField(
        _("time of measurement"),
        blank=True,
        validators=[not_in_future],
        help_text=_("Leave it empty to use the current time."),
    )
    duration_s = Measure(_("duration"), units.TIME, above=0)
    values = models.JSONField(_("reading"), default=dict, blank=True)
    """In SI, under the keys of its output's columns."""
    entered = models.JSONField(default=dict, editable=False)
    """Each value as it was written, with its unit."""

    unlisted = ("entered",)

    class Meta:
        verbose_name = _("zero test")
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(_("Zero test %s") % self.pk)

    def get_absolute_url(self) -> str:
        return reverse("zero-test", args=[self.pk])

    @property
    def display_units(self) -> dict[str, str]:
        return self.calibration.display_units

    def clean(self) -> None:
        require_live(self, "calibration")
        self.measured_at = self.measured_at or timezone.now()
        if problems := faults(list(self.calibration.spec.columns.values()), self.values):
            raise ValidationError({"values": [f"{problem}." for problem in problems]})
