from collections import Counter
from functools import cached_property

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab.jobs.models import Job
from reports.models import Report


class Batch(models.Model):
    """Drafts that a supervisor has approved with one password, for a job to sign."""

    signer = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    confirmed_at = models.DateTimeField(default=timezone.now)
    """When the signer confirmed their identity."""
    site = models.TextField(blank=True)
    """The address at which the signer reached the lab."""
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return str(_("Batch %s") % self.pk)

    def get_absolute_url(self) -> str:
        return reverse("batch", args=[self.pk])

    @cached_property
    def listed(self) -> list["BatchItem"]:
        """The items, read once, so that a page's counts and rows agree while the job goes on."""
        return list(self.items.select_related("report"))

    @cached_property
    def counts(self) -> dict[str, int]:
        found = Counter(item.status for item in self.listed)
        return {status: found[status] for status in BatchItem.Status.values}

    @property
    def status(self) -> str:
        return "running" if self.counts[BatchItem.Status.PENDING] else "done"

    @property
    def progress(self) -> float:
        return 1 - self.counts[BatchItem.Status.PENDING] / len(self.listed)


class BatchItem(models.Model):
    """One draft of a batch, with the signer's answers to its questions."""

    class Status(models.TextChoices):
        PENDING = "pending", _("Pending")
        SIGNED = "signed", _("Signed")
        FAILED = "failed", _("Failed")

    batch = models.ForeignKey(Batch, models.PROTECT, related_name="items")
    report = models.ForeignKey(Report, models.PROTECT, related_name="batch_items")
    answers = models.JSONField(default=dict)
    approval = models.CharField(max_length=64)
    """Shows that the signer approved this snapshot with these answers. See `approval.py`."""
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    error = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.report)

    def get_absolute_url(self) -> str:
        return self.report.get_absolute_url()

    @property
    def number(self) -> str:
        return self.report.number if self.status == self.Status.SIGNED else ""
