from typing import Any

import django_filters
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from calibrations.runs.models import Run
from flowlab.api.viewsets import RecordFilter

_STATUS = {
    "pending": Q(outcome=None),
    "computed": Q(outcome__error=""),
    "failed": Q(outcome__error__gt=""),
}


class RunFilter(RecordFilter):
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=[(s, s.capitalize()) for s in _STATUS], method="filter_status"
    )
    measured_after = django_filters.IsoDateTimeFilter("measured_at", "gte", label=_("From"))
    measured_before = django_filters.IsoDateTimeFilter("measured_at", "lt", label=_("Before"))

    class Meta:
        model = Run
        fields = ["installation"]

    def filter_status(self, queryset: Any, name: str, value: str) -> Any:
        return queryset.filter(_STATUS[value])
