from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.meters import layouts
from calibrations.meters.models.customers import Customer, Meter, is_void, require_live
from calibrations.meters.models.jobs import CalibrationJob
from calibrations.meters.models.line import require_fitting
from calibrations.meters.models.settings import CalibrationSettings
from flowlab.history.models import Record
from flowlab.tables import Layout


class Stage(models.TextChoices):
    AS_FOUND = "as-found", _("As found")
    AS_LEFT = "as-left", _("As left")


class MeterCalibration(CalibrationSettings):
    """One meter in one job: how it is read, and what it is judged against."""

    job = models.ForeignKey(
        CalibrationJob, models.PROTECT, verbose_name=_("job"), related_name="calibrations"
    )
    meter = models.ForeignKey(
        Meter, models.PROTECT, verbose_name=_("meter"), related_name="calibrations"
    )
    customer = models.ForeignKey(
        Customer,
        models.PROTECT,
        verbose_name=_("customer on the certificate"),
        null=True,
        blank=True,
        related_name="+",
        help_text=_(
            "Leave it empty to use the meter's owner. An amended certificate keeps its first "
            "customer."
        ),
    )
    received_on = models.DateField(_("received on"))
    condition = models.CharField(
        _("condition on receipt"), max_length=300, help_text=_("For example: clean, seals intact.")
    )

    meter_model = models.ForeignKey(
        "procedures.MeterModel",
        models.PROTECT,
        verbose_name=_("meter model"),
        null=True,
        editable=False,
        related_name="+",
    )
    """The stored model from which its figures were copied."""
    meter_model_version = models.PositiveIntegerField(
        _("version of the meter model"), null=True, editable=False
    )
    channel = models.CharField(
        _("column in the logger's file"),
        max_length=100,
        blank=True,
        help_text=_(
            "If a logger records the signal, enter the heading of its column. A part of the "
            "heading, such as 103, is enough."
        ),
    )
    adjustment = models.TextField(
        _("adjustment or repair"),
        blank=True,
        max_length=1000,
        help_text=_("What was done between the runs as found and as left."),
    )
    interval_months = models.PositiveSmallIntegerField(
        _("calibration interval in months"),
        null=True,
        blank=True,
        help_text=_("Enter it only if the customer asks for an interval on the certificate."),
    )

    class Meta:
        verbose_name = _("meter calibration")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["job", "meter"],
                condition=models.Q(void_reason=""),
                name="meter_once_in_a_job",
                violation_error_message=_("This meter is already in the job."),
            )
        ]

    def __str__(self) -> str:
        return str(self.meter)

    def get_absolute_url(self) -> str:
        return reverse("calibration", args=[self.pk])

    @property
    def display_units(self) -> dict[str, str]:
        return self.job.display_units

    @property
    def shown_unit(self) -> str:
        if self.unit or self.output != "volume-rate":
            return self.unit or self.spec.usual_unit
        return self.job.flow_unit

    def clean(self) -> None:
        require_live(self, "job", "meter")
        if self.customer and self.customer.void_reason:
            raise ValidationError({"customer": is_void(self.customer)})
        if self.received_on > timezone.localdate():
            raise ValidationError({"received_on": _("This date is in the future.")})
        self.clean_settings()
        require_fitting(self, self.spec, self.job.installation_id)

    def comparison_layouts(self) -> list[Layout]:
        """Return the tables in which another lab's results for this meter can be given."""
        fitting = []
        if self.spec.kind == "pulses":
            fitting.append(layouts.OTHER_K_FACTORS[self.spec.measures])
        if self.states_errors:
            fitting.append(layouts.OTHER_ERRORS)
        return fitting


class Comparison(Record):
    """Another lab's results for the same meter."""

    calibration = models.ForeignKey(
        MeterCalibration, models.PROTECT, verbose_name=_("calibration"), related_name="comparisons"
    )
    laboratory = models.CharField(_("name of the other lab"), max_length=200)
    reference = models.CharField(
        _("number of the other lab's certificate"), max_length=100, blank=True
    )
    stage = models.CharField(
        _("our results to compare with"), max_length=10, choices=Stage, default=Stage.AS_FOUND
    )
    rows = models.JSONField(_("the other lab's results"), default=list, blank=True)

    class Meta:
        verbose_name = _("comparison")

    def __str__(self) -> str:
        return str(_("Comparison with %s") % self.laboratory)

    def get_absolute_url(self) -> str:
        return reverse("comparison", args=[self.pk])

    @property
    def display_units(self) -> dict[str, str]:
        return self.calibration.display_units

    def clean(self) -> None:
        require_live(self, "calibration")
        table = layouts.checked(self.calibration.comparison_layouts(), self.rows, "rows")
        for number, row in enumerate(table.rows, 1):
            if any(value <= 0 for key, value in row.items() if key != "error_rel"):
                message = _("Row %d: the flow, the K-factor and the uncertainty must be above 0.")
                raise ValidationError({"rows": message % number})
