from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.runs.models import Run
from flowlab.files.models import StoredFile
from flowlab.jobs.models import Job
from installations.models import Installation, Tank


class RunImport(models.Model):
    """One file of runs, how it was read, and what became of it."""

    class Status(models.TextChoices):
        PENDING = "pending", _("Pending")
        DONE = "done", _("Done")
        REFUSED = "refused", _("Refused")
        FAILED = "failed", _("Failed")

    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("rig"), related_name="+"
    )
    tank = models.ForeignKey(Tank, models.PROTECT, null=True, blank=True, related_name="+")
    original = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    mapping = models.JSONField(default=dict)
    """The fields of `tables.Hints` that were given."""
    sheet = models.TextField(blank=True)
    again = models.BooleanField(default=False)
    """Whether to import it although the same readings came before."""
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")

    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    problems = models.JSONField(default=list)
    notes = models.JSONField(default=list)
    digest = models.CharField(max_length=64, blank=True, db_index=True)
    """A hash of the readings. Another program may save the same readings as other bytes."""
    run_count = models.PositiveIntegerField(default=0)
    first_run = models.BigIntegerField(default=0)
    last_run = models.BigIntegerField(default=0)

    class Meta:
        verbose_name = _("import")

    def __str__(self) -> str:
        return str(_("Import %s") % self.pk)

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    def runs(self) -> models.QuerySet[Run]:
        return Run.objects.filter(
            original=self.original_id,
            installation=self.installation_id,
            pk__range=(self.first_run, self.last_run),
        )

    @property
    def progress(self) -> float:
        if self.status != self.Status.PENDING:
            return 1.0
        return self.job.progress if self.job else 0.0
