import django_filters
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models import Customer
from flowlab.api.viewsets import RecordFilter
from reports.models import Report
from reports.sending.models import Email


class EmailFilter(RecordFilter):
    customer = django_filters.ModelChoiceFilter(
        label=_("Customer"), queryset=Customer.objects.order_by("name")
    )

    class Meta:
        model = Email
        fields = ["kind", "status"]


class EmailApiFilter(EmailFilter):
    report = django_filters.ModelChoiceFilter(
        "enclosures__report",
        queryset=Report.objects.all(),
        help_text="The emails that carry this certificate.",
    )
