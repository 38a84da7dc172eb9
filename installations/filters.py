"""Filters, which lists and the API share."""

import django_filters

from flowlab.api.viewsets import RecordFilter
from installations.models import Certificate, Check, Installation, Instrument, Tank


class InstallationFilter(RecordFilter):
    class Meta:
        model = Installation
        fields = ["code"]


class TankFilter(RecordFilter):
    class Meta:
        model = Tank
        fields = ["installation"]


class InstrumentFilter(RecordFilter):
    class Meta:
        model = Instrument
        fields = ["installation", "kind"]


class CertificateFilter(RecordFilter):
    due_before = django_filters.DateFilter("due_on", "lt", input_formats=["%Y-%m-%d"])

    class Meta:
        model = Certificate
        fields = ["instrument"]


class CheckFilter(RecordFilter):
    class Meta:
        model = Check
        fields = ["installation", "kind"]
