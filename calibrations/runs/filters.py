from typing import Any

import django_filters
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext_lazy as _

from calibrations.filters import MeasuredFilter
from calibrations.runs.models import Outcome, Run
from flowlab.api.viewsets import FEW
from flowlab.jobs.models import Job

_STATUS = ("pending", "computed", "failed")


class RunFilter(MeasuredFilter):
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=[(s, s.capitalize()) for s in _STATUS], method="filter_status"
    )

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
