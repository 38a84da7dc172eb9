from calibrations.filters import MeasuredFilter
from calibrations.tracer.models import Injection, Measurement, Section
from flowlab.api.viewsets import RecordFilter


class SectionFilter(RecordFilter):
    class Meta:
        model = Section
        fields: list[str] = []


class MeasurementFilter(MeasuredFilter):
    class Meta:
        model = Measurement
        fields = ["section"]


class InjectionFilter(RecordFilter):
    class Meta:
        model = Injection
        fields = ["measurement"]
