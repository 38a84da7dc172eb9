"""What runs and tracer measurements share: a task computes them after they are saved."""

from django.db import models
from django.utils import timezone

from flowlab.metrology.core.spec import JsonObject


class BaseOutcome(models.Model):
    """A result or an error. Further figures are copies from `values`, which lists need not load."""

    values = models.JSONField(null=True)
    error = models.TextField(blank=True)
    software = models.CharField(max_length=30)
    methods = models.PositiveIntegerField()
    computed_at = models.DateTimeField(default=timezone.now)
    volume_flow_m3_s = models.FloatField(null=True)
    finding_count = models.PositiveIntegerField(default=0)

    class Meta:
        abstract = True


class Computed:
    """For a record whose `outcome`, once there is one, has an `error` or `values`."""

    @property
    def status(self) -> str:
        outcome = getattr(self, "outcome", None)
        return "pending" if outcome is None else "failed" if outcome.error else "computed"

    @property
    def result(self) -> JsonObject | None:
        outcome = getattr(self, "outcome", None)
        values: JsonObject | None = outcome.values if outcome and not outcome.error else None
        return values
