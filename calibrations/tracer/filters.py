import django_filters
from django.utils.translation import gettext_lazy as _

from calibrations.tracer.models import Injection, Measurement, Section
from flowlab.api.viewsets import RecordFilter


class SectionFilter(RecordFilter):
    class Meta:
        model = Section
        fields: list[str] = []


class MeasurementFilter(RecordFilter):
    measured_after = django_filters.IsoDateTimeFilter("measured_at", "gte", label=_("From"))
    measured_before = django_filters.IsoDateTimeFilter("measured_at", "lt", label=_("Before"))

    class Meta:
        model = Measurement
        fields = ["section"]


class InjectionFilter(RecordFilter):
    class Meta:
        model = Injection
        fields = ["measurement"]
