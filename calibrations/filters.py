import django_filters
from django.utils.translation import gettext_lazy as _

from flowlab.api.viewsets import RecordFilter
from flowlab.web.forms import DateTimeInput

_PICKER = DateTimeInput()


class MeasuredFilter(RecordFilter):
    """For records that have a time of measurement."""

    measured_after = django_filters.IsoDateTimeFilter(
        "measured_at", "gte", label=_("From"), widget=_PICKER
    )
    measured_before = django_filters.IsoDateTimeFilter(
        "measured_at", "lt", label=_("Before"), widget=_PICKER
    )

    ranges = (*RecordFilter.ranges, ("measured_after", "measured_before"))
