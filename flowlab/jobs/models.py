from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Job(models.Model):
    class Status(models.TextChoices):
        PENDING = "pending", _("Pending")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    name = models.CharField(max_length=100)
    arguments = models.JSONField(default=dict)
    queue = models.CharField(max_length=20)
    small = models.BooleanField(default=False)
    """It has one item, and may be done in one pass with others of its name."""
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    attempts = models.PositiveIntegerField(default=0)
    """Counts the claims, so it also tells a worker whether the job is still its own."""
    due_at = models.DateTimeField()
    """When the sweep acts: it sends a pending job again, and takes a running one back."""
    progress = models.FloatField(default=0.0)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["status", "due_at"])]

    def __str__(self) -> str:
        return f"{self.name} {self.pk}"

    @property
    def open(self) -> bool:
        return self.status in (self.Status.PENDING, self.Status.RUNNING)


class Schedule(models.Model):
    """The start of the latest period in which a periodic job was enqueued."""

    name = models.CharField(max_length=100, primary_key=True)
    period = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
