from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.jobs.models import Job


class Audit(models.Model):
    """One comparison of the database with its signed documents and its history."""

    created_at = models.DateTimeField(default=timezone.now)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    documents = models.PositiveIntegerField(null=True)
    records = models.PositiveBigIntegerField(null=True)
    findings = models.JSONField(null=True)
    numbers = models.PositiveBigIntegerField(null=True)
    """How many stated numbers were computed again. Flowlab 0.1.0 computed none."""
    installation_faults = models.JSONField(default=list)
    """What kept this installation from computing some results again."""
    affected = models.JSONField(null=True)
    """The numbers of the valid documents that today's methods would change."""

    def __str__(self) -> str:
        return _("Audit %s") % self.pk

    def get_absolute_url(self) -> str:
        return reverse("audit", args=[self.pk])

    @property
    def status(self) -> str:
        if self.findings:
            return "altered"
        if self.findings is not None:
            return "failed" if self.installation_faults else "intact"
        return "pending" if self.job.open else "failed"
