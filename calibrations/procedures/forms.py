"""The forms for procedures and meter models."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from calibrations.meters import outputs
from calibrations.meters.forms import OutputForm, PresetForm, offer_line_instruments
from calibrations.meters.models.jobs import MOST_REPEATS
from calibrations.meters.models.line import ROLES
from calibrations.meters.models.settings import ZERO_LIMITS
from calibrations.procedures.models import MeterModel, Procedure
from calibrations.procedures.services import USUAL_REPEATS
from flowlab.web.forms import RecordForm
from installations.models import Installation

_OUTPUT = ["output", "unit", *outputs.FIGURES]


class MeterModelForm(OutputForm):
    sections = {"output": _("How the meter is read"), "q3_m3_s": _("If it is a water meter")}

    class Meta:
        model = MeterModel
        fields = ["maker", "model", "description", *_OUTPUT, "q3_m3_s", "ratio"]


class WaterMeterForm(PresetForm):
    repeats = forms.IntegerField(
        label=_("Runs at each flow"), min_value=1, max_value=MOST_REPEATS, initial=USUAL_REPEATS
    )
    field_order = ["q3_m3_s", "ratio", "accuracy_class", "temperature_class", "repeats"]


class ProcedureForm(OutputForm):
    """The part above the flow points."""

    sections = {"output": _("How the meters are read")}
    needs_figures = False

    class Meta:
        model = Procedure
        fields = ["name", "installation", "meter_model", "start_stop", *_OUTPUT, *ROLES]
        help_texts = {
            "output": _("Leave a field below empty if the meter model has its value."),
        }

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        own = self.instance
        rigs = Q(pk__in=Installation.objects.in_service()) | Q(pk=own.installation_id)
        fields: Any = self.fields
        fields["installation"].queryset = Installation.objects.filter(rigs).order_by("code")
        fields["meter_model"].queryset = MeterModel.objects.live().order_by("maker", "model")
        offer_line_instruments(self, None, outputs.OUTPUTS.values())
        for role in set(ROLES) & set(fields):
            fields[role].label_from_instance = lambda each: f"{each.installation}: {each}"


def _outputs_with(zero_limit: str) -> str:
    slugs = (slug for slug, each in outputs.OUTPUTS.items() if each.zero_limit_field == zero_limit)
    return f"output={','.join(slugs)}"


class ProcedureDecisionForm(RecordForm):
    """The part below the limits."""

    legend = _("The verdict")
    sections = {
        "q3_m3_s": _("To test a water meter at Q1, Q2 and Q3"),
        "certificate_layout": _("For the certificate"),
    }
    shown_when = {name: _outputs_with(name) for name in ZERO_LIMITS}

    class Meta:
        model = Procedure
        fields = [
            "specification",
            "rule",
            "judged_with",
            *ZERO_LIMITS,
            "q3_m3_s",
            "ratio",
            "same_sign_rule",
            "certificate_layout",
            "degree",
            "conditions",
            "pooled_std_rel",
            "pooled_dof",
            "pool_repeats",
            "readout_expanded_rel",
            "temperature_spread_k",
            "compressibility_per_pa",
        ]

    def clean(self) -> None:
        if chosen := outputs.OUTPUTS.get(self.data.get("output", "")):
            self.forget(set(ZERO_LIMITS) - {chosen.zero_limit_field})
