from typing import Any

import django_filters
from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab.calc import METHODS_VERSION
from reports import documents
from reports.today.compare import EFFECTS
from reports.today.models import Reassessment


class _IdFilter(django_filters.NumberFilter):
    field_class = forms.IntegerField


class ReassessmentFilter(django_filters.FilterSet):
    """Without `effect` it leaves out the documents in which nothing, or only details, change."""

    effect = django_filters.ChoiceFilter(
        label=_("Effect"),
        choices=[(effect, effect.replace("-", " ").capitalize()) for effect in EFFECTS],
        empty_label=_("All important changes"),
        help_text="By default `refused`, `verdict-changes` and `figures-change`.",
    )
    kind = django_filters.ChoiceFilter("report__kind", label=_("Kind"), choices=documents.choices)

    def filter_queryset(self, queryset: Any) -> Any:
        found = super().filter_queryset(queryset)
        return found if self.form.cleaned_data.get("effect") else found.serious()


class ReassessmentApiFilter(ReassessmentFilter):
    customer = _IdFilter("customer_id", min_value=1, max_value=2**62)


def listed() -> Any:
    """Return the comparisons of the valid documents that earlier methods computed."""
    current = Reassessment.objects.current().select_related("report")
    return current.filter(comparison__stated_methods__lt=METHODS_VERSION)
