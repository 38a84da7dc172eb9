import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field

from calibrations.meters.models import Customer, Meter
from flowlab.api.viewsets import RecordFilter
from reports.certificates import identity
from reports.models import Report


class ReportFilter(RecordFilter):
    customer = django_filters.ModelChoiceFilter(
        label=_("Customer"),
        queryset=Customer.objects.order_by("name"),
        method="filter_customer",
        help_text="The signed certificates that name this customer, or whose meter is now theirs.",
    )

    class Meta:
        model = Report
        fields = ["kind", "status", "installation"]

    @extend_schema_field(int)
    def filter_customer(self, reports: QuerySet, name: str, customer: Customer) -> QuerySet:
        return reports.filter(pk__in=[each.pk for each in identity.of_customer(customer.pk)])


class ReportApiFilter(ReportFilter):
    """The pages of a meter and of a customer list the same certificates."""

    meter = django_filters.ModelChoiceFilter(
        queryset=Meter.objects.all(),
        method="filter_meter",
        help_text="The signed certificates of this meter.",
    )

    @extend_schema_field(int)
    def filter_meter(self, reports: QuerySet, name: str, meter: Meter) -> QuerySet:
        return reports.filter(pk__in=[each.pk for each in identity.of_meter(meter.pk)])
