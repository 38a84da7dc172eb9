from typing import Any

import django_filters
from django import forms
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext_lazy as _

from calibrations.runs.models import Outcome, Run
from flowlab.api.viewsets import FEW, RecordFilter
from flowlab.jobs.models import Job

_PICKER = forms.DateTimeInput({"type": "datetime-local"})
_STATUS = ("pending", "computed", "failed")


class RunFilter(RecordFilter):
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=[(s, s.capitalize()) for s in _STATUS], method="filter_status"
    )
    measured_after = django_filters.IsoDateTimeFilter(
        "measured_at", "gte", label=_("From"), widget=_PICKER
    )
    measured_before = django_filters.IsoDateTimeFilter(
        "measured_at", "lt", label=_("Before"), widget=_PICKER
    )

    ranges = (*RecordFilter.ranges, ("measured_after", "measured_before"))

    class Meta:
        model = Run
        fields = ["installation"]

    def filter_status(self, queryset: Any, name: str, value: str) -> Any:
        if value == "computed":
            # With a join, SQLite would start from the outcomes and sort them all.
            return queryset.filter(
                Exists(Outcome.objects.filter(current_for=OuterRef("pk"), error=""))
            )
        if value == "failed":
            return queryset.filter(
                pk__in=Outcome.objects.filter(error__gt="").values("current_for")
            )
        # No index finds a row that is absent, but every pending run has an open job.
        jobs = Job.objects.filter(name="runs.compute", status__in=["pending", "running"])
        ids = [
            pk for given in jobs.values_list("arguments", flat=True)[:FEW] for pk in given["ids"]
        ]
        pending = queryset.filter(outcome=None)
        return pending.filter(pk__in=ids) if len(ids) < FEW else pending
