"""The forms that set a calibration up."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, get_args

from django import forms
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters import layouts, outputs
from calibrations.meters.folding import FoldingForm
from calibrations.meters.models import (
    CalibrationJob,
    Capability,
    Comparison,
    Customer,
    Meter,
    MeterCalibration,
)
from calibrations.meters.models.capabilities import BY_MASS, BY_VOLUME
from calibrations.meters.models.jobs import JobSettings
from calibrations.meters.models.line import ROLES, kinds_for
from calibrations.meters.models.settings import ZERO_LIMITS
from flowlab.metrology.meters.conformity import TemperatureClass
from flowlab.table_entry.forms import TableForm
from flowlab.tables import Table
from flowlab.units import VOLUME_FLOW
from flowlab.web.fields import NumberField, QuantityField
from flowlab.web.forms import Lack, RecordForm
from installations.models import Installation, Instrument, Tank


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
        offered = Q(void_reason="")
        if field.queryset.model is Installation:
            offered = Q(pk__in=Installation.objects.in_service())
        field.queryset = field.queryset.filter(offered | Q(pk=own))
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


class CustomerForm(FoldingForm, RecordForm):
    seldom = ("contact", "email", "phone", "language", "second_language", "wants_reminders")
    sections = {"language": _("Certificates and reminders")}

    class Meta:
        model = Customer
        fields = [
            "name",
            "contact",
            "address",
            "email",
            "phone",
            "language",
            "second_language",
            "wants_reminders",
        ]


class MeterForm(FoldingForm, WithParent):
    parent = "customer"
    seldom = ("description", "tag")

    class Meta:
        model = Meter
        fields = ["customer", "maker", "model", "serial", "description", "tag"]


class CapabilityForm(WithParent):
    parent, parent_is_fixed = "installation", True
    flows = forms.ChoiceField(
        label=_("Kind of flow for the range"),
        choices=[("volume", _("Volume flow")), ("mass", _("Mass flow"))],
        required=False,
    )
    field_order = ["installation", "measures", "flows"]
    sections = {"constant_m3_s": _("Other parts of the CMC, if it has any")}
    shown_when = dict.fromkeys(BY_VOLUME, "flows=volume") | dict.fromkeys(BY_MASS, "flows=mass")

    class Meta:
        model = Capability
        fields = [
            "installation",
            "measures",
            "from_m3_s",
            "to_m3_s",
            "from_kg_s",
            "to_kg_s",
            "expanded_rel",
            "constant_m3_s",
            "constant_kg_s",
            "of_span_rel",
            "span_m3_s",
            "span_kg_s",
            "parts",
            "tank",
            "on_site",
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.initial["flows"] = "mass" if self.instance.by_mass else "volume"
        self.fields["parts"].required = False
        references: Any = self.fields["tank"]
        references.queryset = Tank.objects.live().exclude(weighing__in=Tank.WEIGHED)
        references.queryset |= Tank.objects.filter(pk=self.instance.tank_id or 0)
        references.label_from_instance = lambda tank: f"{tank.installation}, {tank}"
        if not references.queryset.exists():
            del self.fields["tank"]
        hidden = self._hidden() if self.is_bound else ()
        for name in (*BY_VOLUME[:2], *BY_MASS[:2]):
            self.fields[name].required = name not in hidden

    def _hidden(self) -> Sequence[str]:
        return BY_VOLUME if self.data.get("flows") == "mass" else BY_MASS

    def clean(self) -> None:
        self.forget(self._hidden())


def offer_line_instruments(
    form: RecordForm, installation: Installation | None, offered: Iterable[outputs.Output]
) -> None:
    """Offer the instruments of this rig, or of any, that suit each role.

    A role with none to choose is not shown.
    """
    kinds = [kinds_for(output) for output in offered]
    in_service = Instrument.objects.in_service()
    if installation:
        in_service = in_service.filter(installation=installation)
    for role in ROLES:
        suitable = in_service.filter(kind__in=[each[role] for each in kinds if each[role]])
        chosen = getattr(form.instance, f"{role}_id")
        field: Any = form.fields[role]
        field.queryset = Instrument.objects.filter(Q(pk__in=suitable) | Q(pk=chosen))
        if not field.queryset.exists():
            del form.fields[role]


_SELDOM_IN_A_JOB = (
    "procedure",
    "certificate_layout",
    "ambient_temperature_c",
    "ambient_humidity_rel",
    "compressibility_per_pa",
    "viscosity_m2_s",
    "temperature_spread_k",
    "conditions",
    "site",
    "site_findings",
    "installation_effect_rel",
)


class JobForm(FoldingForm, WithParent):
    parent, parent_is_fixed = "installation", True
    sections = {"ambient_temperature_c": _("Conditions"), "site": _("Work on site")}
    seldom = _SELDOM_IN_A_JOB

    class Meta:
        model = CalibrationJob
        fields = ["installation", "order", "start_stop", *_SELDOM_IN_A_JOB]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        if self.instance.stored_procedure_id:
            del self.fields["procedure"]


def _figures_shown_when() -> dict[str, str]:
    slugs = defaultdict(list)
    for slug, output in outputs.OUTPUTS.items():
        for name in output.figures.values():
            slugs[name].append(slug)
        if kinds_for(output)["readout"]:
            slugs["readout"].append(slug)
    return {name: f"output={','.join(each)}" for name, each in slugs.items()}


class UnitSelect(forms.Select):
    """Offers the units of the chosen output."""

    def __init__(self) -> None:
        self.slugs = defaultdict(list)
        for slug, output in outputs.OUTPUTS.items():
            for unit in output.quantity.units:
                self.slugs[unit].append(slug)
        super().__init__(
            {"class": "form-select"}, choices=[(unit, unit) for unit in ("", *self.slugs)]
        )

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        if value:
            option["attrs"]["data-when"] = f"output={','.join(self.slugs[value])}"
        return option


class OutputForm(RecordForm):
    """Asks how a meter is read, and shows only the figures of the output that is chosen."""

    shown_when = _figures_shown_when()
    needs_figures = True

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields["unit"].widget = UnitSelect()
        chosen = outputs.OUTPUTS.get(self.data.get("output", ""))
        posted = [chosen] if chosen else []
        for output in posted if self.is_bound else outputs.OUTPUTS.values():
            for figure, name in output.figures.items():
                is_needed = figure not in outputs.OPTIONAL_FIGURES
                self.fields[name].required = self.needs_figures and is_needed

    def clean(self) -> None:
        if chosen := outputs.OUTPUTS.get(self.cleaned_data.get("output", "")):
            self.forget(set(outputs.FIGURES) - set(chosen.figures.values()))
            if "readout" in self.fields and not kinds_for(chosen)["readout"]:
                self.forget(["readout"])


_FOR_THE_CERTIFICATE = (
    "pooled_std_rel",
    "pooled_dof",
    "pool_repeats",
    "degree",
    "interval_months",
    "customer",
    "adjustment",
)


class CalibrationForm(FoldingForm, WithParent, OutputForm):
    parent, parent_is_fixed = "meter", True
    sections = {"output": _("How the meter is read"), "pooled_std_rel": _("For the certificate")}
    seldom = (*outputs.SELDOM_FIGURES, "channel", "readout_expanded_rel", *_FOR_THE_CERTIFICATE)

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
            *ROLES,
            "readout_expanded_rel",
            *_FOR_THE_CERTIFICATE,
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.way_back = f"?job={self.instance.job_id}"
        offer_line_instruments(self, self.instance.job.installation, outputs.OUTPUTS.values())
        if self.instance.pk:
            customer: Any = self.fields["customer"]
            customer.queryset = Customer.objects.live().order_by("name")
        else:
            del self.fields["customer"]


class AdjustmentForm(forms.Form):
    adjustment = forms.CharField(
        label=_("What was adjusted or repaired"),
        max_length=1000,
        widget=forms.Textarea({"rows": 2, "autofocus": True}),
        help_text=_("It is printed on the certificate."),
    )
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)


class DecisionForm(RecordForm):
    sections = {"q3_m3_s": _("To test a water meter at Q1, Q2 and Q3")}

    class Meta:
        model = MeterCalibration
        fields = [
            "specification",
            "rule",
            "judged_with",
            "zero_limit_m3_s",
            "zero_limit_kg_s",
            "q3_m3_s",
            "ratio",
            "same_sign_rule",
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        for name in set(ZERO_LIMITS) - {self.instance.spec.zero_limit_field}:
            del self.fields[name]


class PresetForm(forms.Form):
    accuracy_class = forms.TypedChoiceField(
        label=_("Accuracy class"), choices=[(2, "2"), (1, "1")], coerce=int
    )
    q3_m3_s = QuantityField(label=_("Permanent flow, Q_3"), quantity=VOLUME_FLOW, unit="m³/h")
    ratio = NumberField(label=_("Ratio R, Q_3/Q_1"))
    temperature_class = forms.TypedChoiceField(
        label=_("Temperature class"),
        choices=[(name, name) for name in get_args(TemperatureClass)],
        required=False,
        empty_value=None,
        help_text=_(
            "T30 and T50 use the limits for cold water. The other classes use the limits for hot "
            "water."
        ),
    )
    in_service = forms.BooleanField(
        label=_("The meters have been in service, so the limits are doubled"), required=False
    )


class ComparisonForm(RecordForm):
    class Meta:
        model = Comparison
        fields = ["laboratory", "reference", "stage"]


def plan_form(settings: JobSettings, **more: Any) -> TableForm:
    """Return the table of flow points for a job or a procedure."""
    stored = Table(layouts.PLAN, settings.plan, units={"flow_m3_s": settings.flow_unit})
    return TableForm(
        layouts=[layouts.PLAN],
        stored=stored if settings.plan else None,
        units={VOLUME_FLOW.name: settings.flow_unit},
        legend=_("Flow points"),
        **more,
    )


def limits_form(rows: list[Any], units: dict[str, str], **more: Any) -> TableForm:
    """Return the table of limits for a calibration or a procedure."""
    return TableForm(
        layouts=layouts.ALL_LIMITS,
        stored=Table(layouts.layout_of_limits(rows), rows),
        units=units,
        legend=_("Limits"),
        required=False,
        **more,
    )
