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
from flowlab.jobs.titles import title_of
from flowlab.web.lists import ListPage
from flowlab.web.pages import FormPage
from flowlab.web.sheets import Col


class JobFilter(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Job.Status.choices)


class JobListView(ListPage):
    title = _("Background tasks")
    intro = _("Flowlab does slow work in the background. If a task fails, you can try it again.")
    empty = _("There are no background tasks yet.")
    template_name = "jobs/jobs.html"
    model = Job
    filterset_class = JobFilter
    columns = (
        Col("pk", _("Number")),
        Col(title_of, _("Task"), link=lambda job: reverse("job", args=[job.pk])),
        Col("created_at", _("Requested")),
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
    """Shows a task. Its form has only the buttons that try it again, or dismiss it."""

    access = access.READ_OR_RECORD
    model = Job
    template_name = "jobs/job.html"

    def get_title(self) -> Any:
        return title_of(self.record)

    def get_forms(self, **bound: Any) -> list[Any]:
        return [forms.Form(**bound)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(job=self.record, **kwargs)

    def save(self, *parts: Any) -> str:
        if "dismiss" in self.request.POST:
            services.dismiss(self.record)
            messages.success(self.request, _("The overview no longer reports this task."))
        else:
            services.retry(self.record)
            messages.success(self.request, _("The task will be tried again."))
        return reverse("job", args=[self.record.pk])
