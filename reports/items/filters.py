import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models import Customer, Dispatch, MeterCalibration
from flowlab.api.viewsets import RecordFilter
from reports.items import states


class ItemFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(
        label=_("Status"), choices=states.State.choices, method="filter_state"
    )
    customer = django_filters.ModelChoiceFilter(
        "meter__customer", label=_("Customer"), queryset=Customer.objects.order_by("name")
    )

    def filter_state(self, calibrations: QuerySet, name: str, state: str) -> QuerySet:
        return states.in_state(calibrations, state)


class ItemApiFilter(ItemFilter):
    class Meta:
        model = MeterCalibration
        fields = ["job", "meter"]


class DispatchFilter(RecordFilter):
    class Meta:
        model = Dispatch
        fields = ["calibration"]
