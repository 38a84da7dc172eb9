from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.files.models import StoredFile
from flowlab.history.models import Record
from flowlab.history.validators import not_in_future
from flowlab.metrology.rig_run import RunReadings
from flowlab.metrology.spec import Result
from flowlab.web.fields import Measure
from installations.models import Basis, Installation, Tank


class Run(Record):
    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("installation"), related_name="runs"
    )
    tank = models.ForeignKey(
        Tank, models.PROTECT, verbose_name=_("tank"), blank=True, related_name="+", db_index=False
    )
    measured_at = models.DateTimeField(
        _("measured"), blank=True, db_index=True, validators=[not_in_future],
        help_text=_("Leave empty for now. The checks in force at this time are used."),
    )  # fmt: skip
    tare_kg = Measure(_("tare"), units.MASS, help_text=_("The scale before filling."))
    gross_kg = Measure(_("gross"), units.MASS, help_text=_("The scale after filling."))
    time_s = Measure(_("filling time"), units.TIME)
    temperature_c = Measure(_("liquid temperature"), units.TEMPERATURE)
    air_density_kg_m3 = Measure(
        _("density of air"), units.DENSITY, above=0, optional=True,
        help_text=_("Only if it was measured."),
    )  # fmt: skip
    note = models.TextField(_("note"), blank=True, max_length=2000)

    entered = models.JSONField(default=dict, editable=False)
    """Each reading as it was written, with its unit."""
    original = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("original file"), null=True, editable=False,
        related_name="+",
    )  # fmt: skip
    basis = models.ForeignKey(
        Basis,
        models.PROTECT,
        verbose_name=_("state of the rig"),
        editable=False,
        related_name="runs",
    )

    unlisted = ("entered",)

    class Meta:
        verbose_name = _("run")
        indexes = [models.Index(fields=["installation", "measured_at"])]

    def __str__(self) -> str:
        return str(_("Run %s") % self.pk)

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    def readings(self) -> Result:
        """The `run` input of the method `rig-run`."""
        return {
            n: value for n in RunReadings.model_fields if (value := getattr(self, n)) is not None
        }

    @property
    def status(self) -> str:
        outcome = getattr(self, "outcome", None)
        return "pending" if outcome is None else "failed" if outcome.error else "computed"

    @property
    def result(self) -> Result | None:
        values: Result | None = self.outcome.values if self.status == "computed" else None
        return values


class Outcome(models.Model):
    """What was computed for one version of a run. A correction keeps it, and makes another."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="outcomes", db_index=False)
    run_version = models.PositiveIntegerField()
    current_for = models.OneToOneField(Run, models.PROTECT, null=True, related_name="outcome")
    values = models.JSONField(null=True)
    error = models.TextField(blank=True)
    software = models.CharField(max_length=30)
    methods = models.PositiveIntegerField()
    computed_at = models.DateTimeField(default=timezone.now)
    # Copied from `values`, so that lists need not load it.
    volume_flow_m3_s = models.FloatField(null=True)
    expanded_rel = models.FloatField(null=True)
    finding_count = models.PositiveSmallIntegerField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "run_version"], name="computed_exactly_once")
        ]

    def __str__(self) -> str:
        return f"{self.run_id}.{self.run_version}"
