"""The parts of the workbench. Each turns its fields into keys of a definition, and back."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibrations.budgets import fields
from calibrations.budgets.models import Budget, Simulation
from flowlab.metrology.budget.inputs import DIVISORS
from flowlab.metrology.budget.language import MAX_LENGTH
from flowlab.metrology.budget.spec import MAX_SWEEP_POINTS
from flowlab.metrology.core.spec import JsonObject
from flowlab.web.fields import NumberField
from flowlab.web.forms import RecordForm

SHAPES = {
    "normal": _("Normal"),
    "rectangular": _("Rectangular"),
    "triangular": _("Triangular"),
    "bimodal": _("Bimodal"),
    "arcsine": _("Arcsine"),
}
_KINDS = {
    "u": _("Standard uncertainty, u"),
    "expanded": _("Expanded uncertainty, U"),
    "half_width": _("Limits, ±a"),
    "below": _("Unequal limits"),
    "observations": _("Readings (Type A)"),
    "std": _("Standard deviation from earlier work (Type A)"),
    "pooled": _("Earlier sets of readings, pooled (Type A)"),
    "exact": _("Exact"),
}
_BASES = {"": _("The input's unit"), "value": _("% of the value"), "scale": _("% of full scale")}
_TYPE_B = "u,expanded,half_width,below"
_TYPE_A = "observations,std,pooled"
_CODE = {"spellcheck": "false", "autocomplete": "off", "autocapitalize": "off", "class": "mono"}


def _without_empty(given: JsonObject) -> JsonObject:
    return {key: value for key, value in given.items() if value not in (None, "", [])}


def _text_field(label: Any, most: int, help_text: Any = "", **attrs: str) -> forms.CharField:
    widget = forms.TextInput(attrs)
    return forms.CharField(
        label=label, max_length=most, required=False, widget=widget, help_text=help_text
    )


class AboutForm(RecordForm):
    shown_when = {"value_count": "refers_to=mean,curve"}

    class Meta:
        model = Budget
        fields = ["title", "refers_to", "value_count", "description"]


class ModelForm(forms.Form):
    model = forms.CharField(
        label=_("Equations"),
        max_length=MAX_LENGTH,
        strip=False,
        widget=forms.Textarea(_CODE | {"rows": 4, "placeholder": "q = m/(t*rho)"}),
        help_text=_(
            "Write one equation on each line, as name = expression. The last line gives the "
            "result. You can use + - * / ^, pi, and functions such as sqrt, exp, log, log10, abs, "
            "sin, cos and tan. A number may have a unit in brackets: 20[°C]."
        ),
    )
    unit = _text_field(_("Unit of the result"), 60, _("Leave empty for SI."), list="units")

    def to_definition(self) -> JsonObject:
        given = self.cleaned_data
        return _without_empty(given | {"model": given["model"].replace("\r\n", "\n")})


class OptionsForm(forms.Form):
    correlations = fields.CorrelationsField(
        label=_("Correlation coefficients"),
        required=False,
        help_text=_(
            "Write one on each line: a, b = 0.5. If several inputs share one error: a, b, c = 1"
        ),
    )
    simultaneous = fields.GroupsField(
        label=_("Inputs whose readings were taken together"),
        required=False,
        help_text=_(
            "Write one group on each line: a, b. Their correlation is computed from the readings."
        ),
    )
    level = NumberField(
        label=_("Coverage probability (%)"),
        required=False,
        help_text=_("Leave empty for 95.45 %. The coverage factor k is computed from Student's t."),
    )
    k = NumberField(
        label=_("Fixed coverage factor, k"),
        required=False,
        help_text=_("Give this or a coverage probability, not both."),
    )
    swept = _text_field(
        _("Input to vary"),
        60,
        _("The budget is computed again over a range of this input."),
        **_CODE,
    )
    points = forms.IntegerField(
        label=_("Number of points"), required=False, min_value=2, max_value=MAX_SWEEP_POINTS
    )
    start = NumberField(label=_("First value (in the input's unit)"), required=False)
    stop = NumberField(label=_("Last value (in the input's unit)"), required=False)
    logarithmic = forms.BooleanField(label=_("Logarithmic steps"), required=False)

    sections = {
        "correlations": _("Correlations"),
        "level": _("Coverage"),
        "swept": _("Uncertainty over a range"),
    }

    @staticmethod
    def initial_of(definition: JsonObject) -> JsonObject:
        sweep, level = definition.get("sweep") or {}, definition.get("coverage_probability")
        own = {"swept": sweep.get("input"), "level": level and fields.per_cent(level)}
        return definition | sweep | own

    def clean(self) -> None:
        given = self.cleaned_data
        for name in ("start", "stop"):
            if given.get("swept") and given.get(name, 0) is None:
                self.add_error(name, _("Give both ends of the range."))
        if given.get("level") is not None and not 50 <= given["level"] <= 99.99:
            self.add_error("level", _("Give a percentage from 50 to 99.99."))

    def to_definition(self) -> JsonObject:
        given = self.cleaned_data
        keys = {name: given[name] for name in ("correlations", "simultaneous", "k")}
        keys["coverage_probability"] = given["level"] and fields.fraction(given["level"])
        if given["swept"]:
            sweep = {name: given[name] for name in ("start", "stop", "points")}
            sweep |= {"input": given["swept"], "logarithmic": given["logarithmic"] or None}
            keys["sweep"] = _without_empty(sweep)
        return _without_empty(keys)


class InputForm(forms.Form):
    name = _text_field(_("Symbol"), 60, **_CODE)
    value = NumberField(label=_("Value"), required=False)
    unit = _text_field(_("Unit"), 60, list="units")
    label = _text_field(_("Description"), 200)
    freedom = fields.FreedomField(
        label=_("Degrees of freedom of all sources together"), required=False
    )

    def to_definition(self) -> JsonObject:
        given = dict(self.cleaned_data)
        return given.pop("freedom") | _without_empty(given)


class SourceForm(forms.Form):
    kind = forms.ChoiceField(label=_("Uncertainty given as"), choices=_KINDS)
    amount = NumberField(label=_("Size"), required=False)
    below = NumberField(label=_("Limit below the value"), required=False)
    above = NumberField(label=_("Limit above the value"), required=False)
    basis = forms.ChoiceField(label=_("Unit of the size"), choices=_BASES, required=False)
    full_scale = NumberField(label=_("Full scale"), required=False)
    k = NumberField(label=_("Coverage factor, k"), required=False)
    shape = forms.ChoiceField(
        label=_("Distribution"), choices={s: SHAPES[s] for s in DIVISORS}, required=False
    )
    law = forms.ChoiceField(label=_("Distribution"), choices=SHAPES, required=False)
    conservative = forms.BooleanField(label=_("Use the larger limit on both sides"), required=False)
    std = NumberField(label=_("Standard deviation, s"), required=False)
    pooled = fields.SetsField(
        label=_("Earlier sets (one on each line: its readings, or s = 0.3; dof = 9)"),
        required=False,
    )
    observations = fields.ReadingsField(
        label=_("Readings (their mean is used if the value is empty)"), required=False
    )
    n = forms.IntegerField(label=_("Number of readings averaged"), required=False, min_value=1)
    freedom = fields.FreedomField(label=_("Degrees of freedom"), required=False)
    label = _text_field(_("Name of the source"), 200)

    SHOWN_FOR_KINDS = {
        "amount": "u,expanded,half_width",
        "below": "below",
        "above": "below",
        "basis": _TYPE_B,
        "full_scale": _TYPE_B,
        "k": "expanded",
        "shape": "half_width,below",
        "law": "u,expanded",
        "conservative": "below",
        "std": "std",
        "pooled": "pooled",
        "observations": _TYPE_A,
        "n": _TYPE_A,
        "freedom": f"{_TYPE_B},{_TYPE_A}",
    }
    REQUIRED_BY_KIND = {
        "u": ["amount"],
        "expanded": ["amount", "k"],
        "half_width": ["amount"],
        "below": ["below", "above"],
        "std": ["std"],
        "pooled": ["pooled"],
        "observations": ["observations"],
    }

    @staticmethod
    def initial_of(source: JsonObject) -> JsonObject:
        source = _without_empty(source)
        relative = any(key.endswith("_rel") and key != "reliability_rel" for key in source)
        plain = source | {
            key.removesuffix("_rel"): fields.per_cent(value)
            for key, value in source.items()
            if key.endswith("_rel")
        }
        kind = next((k for k in ("pooled", "std", *_KINDS) if k in plain), "exact")
        if source.get("u") == 0 and not source.keys() & {"dof", "reliability_rel", "distribution"}:
            kind = "exact"
        basis = "value" if relative else ""
        return plain | {
            "kind": kind,
            "amount": plain.get(kind) if kind in ("u", "expanded", "half_width") else None,
            "basis": "scale" if "full_scale" in source else basis,
            "shape": source.get("distribution"),
            "law": source.get("distribution"),
            "freedom": source,
        }

    def rules(self) -> list[tuple[Any, str]]:
        """Return each field with the choice for which it is shown."""
        rules = {
            name: f"{self.prefix}-kind={kinds}" for name, kinds in self.SHOWN_FOR_KINDS.items()
        }
        rules["full_scale"] = f"{self.prefix}-basis=scale"
        return [(field, rules.get(field.name, "")) for field in self]

    def clean(self) -> None:
        """Ignore the values and errors of the fields that the chosen kind hides."""
        given, kind = self.cleaned_data, self.cleaned_data.get("kind", "")
        hidden = {
            name for name, kinds in self.SHOWN_FOR_KINDS.items() if kind not in kinds.split(",")
        }
        of_scale = given.get("basis") == "scale" and "basis" not in hidden
        for name in hidden | (set() if of_scale else {"full_scale"}):
            given.pop(name, None)
            self.errors.pop(name, None)
        required = self.REQUIRED_BY_KIND.get(kind, [])
        for name in [*required, "full_scale"] if of_scale else required:
            if name not in self.errors and given.get(name) in (None, []):
                self.add_error(name, _("This field is required."))

    def to_definition(self) -> JsonObject:
        given = _without_empty(self.cleaned_data)
        kind, basis = given.pop("kind"), given.pop("basis", "")
        if kind == "exact":
            return given | {"u": 0}
        if "amount" in given:
            given[kind] = given.pop("amount")
        if basis:
            for key in given.keys() & {kind, "above"}:
                given[f"{key}_rel"] = fields.fraction(given.pop(key))
        if (shape := given.pop("shape", None) or given.pop("law", "normal")) != "normal":
            given["distribution"] = shape
        return given.pop("freedom") | {k: v for k, v in given.items() if v is not False}


class SimulationForm(RecordForm):
    class Meta:
        model = Simulation
        fields = ["flow", "sampling", "trials", "seed"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields["sampling"] = forms.ChoiceField(
            label=_("Sampling"), choices=Simulation.Sampling, required=False
        )
        if self.instance.budget_id:
            del self.fields["flow"]
        else:
            self.fields["flow"] = forms.ChoiceField(label=_("Flow"), choices=Simulation.Flow)
