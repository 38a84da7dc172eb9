"""The forms that set a calibration up."""

from collections import defaultdict
from typing import Any

from django import forms
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters import outputs
from calibrations.meters.models import (
    CalibrationJob,
    Capability,
    Comparison,
    Customer,
    Meter,
    MeterCalibration,
)
from flowlab.units import VOLUME_FLOW
from flowlab.web.fields import NumberField, QuantityField
from flowlab.web.forms import Lack, RecordForm


class WithParent(RecordForm):
    """Offers only live records as its parent, and the one that it has."""

    parent = ""
    parent_is_fixed = False
    way_back = ""
    """The query with which the page of a new parent leads back here."""

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        field: Any = self.fields[self.parent]
        own = getattr(self.instance, f"{self.parent}_id")
        field.queryset = field.queryset.filter(Q(void_reason="") | Q(pk=own))
        if self.instance.pk and self.parent_is_fixed:
            del self.fields[self.parent]
        elif len(field.queryset[:2]) == 1:
            field.empty_label = None

    def lacking(self) -> Lack | None:
        field: Any = self.fields.get(self.parent)
        if field is None or field.queryset.exists():
            return None
        text = _("There is no %s to choose yet.") % field.queryset.model._meta.verbose_name
        return Lack(text, _("Add one first"), reverse(f"{self.parent}-new") + self.way_back)


class CustomerForm(RecordForm):
    class Meta:
        model = Customer
        fields = ["name", "contact", "address", "email", "phone"]


class MeterForm(WithParent):
    parent = "customer"

    class Meta:
        model = Meter
        fields = ["customer", "maker", "model", "serial", "description", "tag"]


class CapabilityForm(WithParent):
    parent, parent_is_fixed = "installation", True

    class Meta:
        model = Capability
        fields = ["installation", "measures", "from_m3_s", "to_m3_s", "expanded_rel"]


class JobForm(WithParent):
    parent, parent_is_fixed = "installation", True
    sections = {"ambient_temperature_c": _("Conditions")}

    class Meta:
        model = CalibrationJob
        fields = [
            "installation",
            "order",
            "procedure",
            "start_stop",
            "ambient_temperature_c",
            "ambient_humidity_rel",
            "compressibility_per_pa",
            "conditions",
        ]


def _figures_shown_when() -> dict[str, str]:
    slugs = defaultdict(list)
    for slug, output in outputs.OUTPUTS.items():
        for name in output.figures.values():
            slugs[name].append(slug)
    return {name: f"output={','.join(each)}" for name, each in slugs.items()}


class UnitSelect(forms.Select):
    """Offers the units of the chosen output."""

    def __init__(self) -> None:
        self.slugs = defaultdict(list)
        for slug, output in outputs.OUTPUTS.items():
            for unit in output.quantity.units:
                self.slugs[unit].append(slug)
        super().__init__(choices=[(unit, unit) for unit in ("", *self.slugs)])

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        if value:
            option["attrs"]["data-when"] = f"output={','.join(self.slugs[value])}"
        return option


class CalibrationForm(WithParent):
    parent, parent_is_fixed = "meter", True
    sections = {"output": _("How it is read"), "pooled_std_rel": _("For the certificate")}
    shown_when = _figures_shown_when()

    class Meta:
        model = MeterCalibration
        fields = [
            "meter",
            "received_on",
            "condition",
            "output",
            "unit",
            *outputs.FIGURES,
            "channel",
            "readout_expanded_rel",
            "pooled_std_rel",
            "pooled_dof",
            "degree",
            "interval_months",
            "adjustment",
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.way_back = f"?job={self.instance.job_id}"
        self.fields["unit"].widget = UnitSelect()
        chosen = outputs.OUTPUTS.get(self.data.get("output", ""))
        for name in outputs.FIGURES:
            applies = not self.is_bound or (chosen and name in chosen.figures.values())
            self.fields[name].required = bool(applies) and not name.startswith("nominal")

    def clean(self) -> None:
        """What was typed for another output is hidden by now, and does not count."""
        if chosen := outputs.OUTPUTS.get(self.cleaned_data.get("output", "")):
            for name in set(outputs.FIGURES) - set(chosen.figures.values()):
                self.errors.pop(name, None)
                self.cleaned_data[name] = None


class DecisionForm(RecordForm):
    class Meta:
        model = MeterCalibration
        fields = ["specification", "rule", "judged_with"]


class PresetForm(forms.Form):
    accuracy_class = forms.TypedChoiceField(
        label=_("Accuracy class"), choices=[(2, "2"), (1, "1")], coerce=int
    )
    q3_m3_s = QuantityField(label=_("Permanent flow, Q_3"), quantity=VOLUME_FLOW, unit="m³/h")
    ratio = NumberField(label=_("Ratio, Q_3/Q_1"))


class ComparisonForm(RecordForm):
    class Meta:
        model = Comparison
        fields = ["laboratory", "reference", "stage"]
