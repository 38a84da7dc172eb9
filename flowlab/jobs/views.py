from typing import Any

import django_filters
from django import forms
from django.contrib import messages
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.jobs import services
from flowlab.jobs.models import Job
from flowlab.web.lists import ListPage
from flowlab.web.pages import FormPage
from flowlab.web.sheets import Col


class JobFilter(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Job.Status.choices)


class JobListView(ListPage):
    title = _("Background work")
    intro = _("Work that Flowlab does in the background. A failed job can be tried again.")
    empty = _("There are no jobs yet. Logging a run starts one.")
    template_name = "jobs/jobs.html"
    model = Job
    filterset_class = JobFilter
    columns = (
        Col(str, _("Job"), link=lambda job: reverse("job", args=[job.pk])),
        Col("created_at", _("Asked for")),
        Col("status", _("Status"), badge=True),
        Col("attempts", _("Attempts")),
        Col(lambda job: job.error[:200], _("Cause of failure")),
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        late = timezone.now() - 3 * services.PATIENCE
        waiting = Job.objects.filter(status=Job.Status.PENDING, created_at__lt=late).exists()
        idle = not Job.objects.filter(status=Job.Status.RUNNING).exists()
        return super().get_context_data(stalled=waiting and idle, **kwargs)


class JobView(FormPage):
    """Shows a job. Its form has only the button that tries it again."""

    access = access.READ_OR_RECORD
    model = Job
    template_name = "jobs/job.html"

    def get_title(self) -> Any:
        return str(self.record)

    def get_forms(self, **bound: Any) -> list[Any]:
        return [forms.Form(**bound)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(job=self.record, **kwargs)

    def save(self, *parts: Any) -> str:
        services.retry(self.record)
        messages.success(self.request, _("The job will be tried again."))
        return reverse("job", args=[self.record.pk])
