from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone

from flowlab import __version__
from flowlab.calc import METHODS_VERSION
from reports.models import Report
from reports.today.compare import SERIOUS, Change, largest


class ReassessmentQuerySet(models.QuerySet):
    def current(self) -> Any:
        """Return those that this version of Flowlab made of documents that are still valid."""
        return self.filter(
            methods=METHODS_VERSION, software=__version__, report__status=Report.Status.SIGNED
        )

    def serious(self) -> Any:
        return self.filter(effect__in=SERIOUS)


class Reassessment(models.Model):
    """What one version of Flowlab makes of a signed document. The document itself never changes."""

    report = models.ForeignKey(Report, models.PROTECT, related_name="+")
    methods = models.PositiveIntegerField()
    software = models.CharField(max_length=30)
    compared_at = models.DateTimeField(default=timezone.now)
    comparison = models.JSONField()
    """A `MethodsComparison`. The fields below are copies by which a list filters and sorts."""
    effect = models.CharField(max_length=20)
    rank = models.FloatField()
    """The most serious document has the lowest."""
    customer_id = models.BigIntegerField(null=True)
    customer_name = models.TextField(blank=True)
    """The customer as the document names them. A report on a rig has none."""

    objects = ReassessmentQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["methods", "software", "report"], name="one_reassessment_a_version"
            )
        ]

    def __str__(self) -> str:
        return str(self.report)

    def get_absolute_url(self) -> str:
        return reverse("methods-change", args=[self.report_id])

    @property
    def installation(self) -> Any:
        """The document's rig, in whose display units a page shows the changes."""
        return self.report.installation

    @property
    def largest_value_change(self) -> Change | None:
        return largest(self.comparison["changes"], "value")

    @property
    def largest_uncertainty_change(self) -> Change | None:
        return largest(self.comparison["changes"], "uncertainty")

    @property
    def first_verdict_change(self) -> Change | None:
        """The verdict on the whole document comes first, if it changes."""
        return largest(self.comparison["changes"], "verdict")

    @property
    def is_serious(self) -> bool:
        return self.effect in SERIOUS
