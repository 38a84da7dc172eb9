import re
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from calibrations.tracer.models import Injection, Measurement, Section
from flowlab.metrology.core.spec import JsonObject
from flowlab.units import LENGTH, TIME
from flowlab.web.fields import NumberField, QuantityField, as_text
from flowlab.web.forms import Lack, RecordForm

_ANSWERS = [("", _("Not assessed")), ("yes", _("Yes")), ("no", _("No"))]


class ChecklistForm(RecordForm):
    """A form that ends with one question for each of the record's conditions."""

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        for condition in self.instance.conditions:
            self.fields[condition.key] = forms.ChoiceField(
                label=condition.requirement,
                choices=_ANSWERS,
                required=False,
                help_text=condition.clause,
                initial={True: "yes", False: "no"}.get(self.instance.checklist.get(condition.key)),
            )
        self.sections = self.sections | {self.instance.conditions[0].key: _("Checklist")}

    def _post_clean(self) -> None:
        super()._post_clean()
        if not self.errors:
            record, kept = self.instance, list(self.untouched())
            given = {each.key: self.cleaned_data[each.key] for each in record.conditions}
            record.checklist = {key: answer == "yes" for key, answer in given.items() if answer}
            record.entered = self.entered() | {n: t for n, t in record.entered.items() if n in kept}


class SectionForm(ChecklistForm):
    diameters = forms.CharField(
        label=_("Internal diameters"),
        widget=forms.Textarea({"rows": 3}),
        required=False,
        help_text=_("Enter one measurement on each line, or only their mean."),
    )
    diameters_unit = forms.ChoiceField(
        label=_("Unit of the diameters"), choices=[(unit, unit) for unit in LENGTH.units]
    )

    sections = {
        "diameters": _("Volume from the dimensions"),
        "volume_m3": _("Or the volume, if it was measured directly"),
    }

    class Meta:
        model = Section
        fields = [
            "name",
            "location",
            "first_detector_m",
            "from_drawings",
            "note",
            "diameters",
            "diameters_unit",
            "diameter_expanded_m",
            "length_m",
            "length_expanded_m",
            "volume_m3",
            "volume_expanded_m3",
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.stored_diameters = self.instance.diameters_m
        self.initial["diameters"] = "\n".join(map(as_text, self.instance.diameters_m))

    def clean(self) -> None:
        lines = re.split(r"[\n;\t]", self.cleaned_data.get("diameters", ""))
        unit, values = self.cleaned_data.get("diameters_unit", LENGTH.si), []
        for number, text in enumerate(filter(str.strip, lines), 1):
            try:
                values.append(QuantityField(quantity=LENGTH).clean((text.strip(), unit)))
                if values[-1] <= 0:
                    raise forms.ValidationError(_("This must be above zero."))
            except forms.ValidationError as error:
                words = {"n": number, "fault": " ".join(error.messages)}
                self.add_error("diameters", _("Diameter %(n)d: %(fault)s") % words)
        self.instance.diameters_m = values

    def entered(self) -> dict[str, str]:
        text = "; ".join(self.cleaned_data["diameters"].splitlines())
        own = {"diameters_m": f"{text} ({self.cleaned_data['diameters_unit']})"} if text else {}
        if text and self.instance.diameters_m == self.stored_diameters:
            own = {key: typed for key, typed in self.instance.entered.items() if key in own}
        return super().entered() | own


class MeasurementForm(ChecklistForm):
    sections = {
        "isotope": _("Tracer and water"),
        "point": _("Transit time and uncertainty"),
        "meter": _("Comparison with an installed meter"),
    }

    class Meta:
        model = Measurement
        fields = [
            "section",
            "title",
            "measured_at",
            "flow_unit",
            "customer",
            "note",
            "isotope",
            "half_life_s",
            "tracer",
            "temperature_c",
            "viscosity_m2_s",
            "point",
            "part_height_rel",
            "timer_rel",
            "other_rel",
            "equipment",
            "meter",
            "meter_flow_m3_s",
            "meter_expanded_rel",
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields["section"].queryset = Section.objects.live().order_by("name")  # type: ignore[attr-defined]

    def lacking(self) -> Lack | None:
        if Section.objects.live().exists():
            return None
        text = _("There is no measuring section yet.")
        return Lack(text, _("Add a measuring section"), reverse("tracer-section-new"))


def _delay(label: Any) -> QuantityField:
    help_text = _(
        "The time that the liquid takes from the pipe to the detector's flow cell, if there is one."
    )
    return QuantityField(quantity=TIME, label=label, required=False, help_text=help_text)


class _NoNegativeDelays(forms.BaseForm):
    def clean(self) -> None:
        for name, value in list(self.cleaned_data.items()):
            if name.endswith("delay_s") and value is not None and value < 0:
                self.add_error(name, _("A delay cannot be negative."))


class RecordsForm(_NoNegativeDelays, RecordForm):
    """The corrections that go with the tables of new detector records."""

    legend = _("Corrections")
    upstream_delay_s = _delay(_("Upstream delay"))
    downstream_delay_s = _delay(_("Downstream delay"))
    series = forms.BooleanField(
        label=_("The records hold several injections"),
        required=False,
        help_text=_("Flowlab then splits the records between the pulses."),
    )

    class Meta:
        model = Injection
        fields = [
            "clock_offset_s",
            "background_until_s",
            "upstream_delay_s",
            "downstream_delay_s",
            "series",
            "note",
        ]

    def __init__(self, *args: Any, two_files: bool, **kwargs: Any):
        super().__init__(*args, **kwargs)
        if not two_files:
            del self.fields["clock_offset_s"]


class InjectionForm(RecordForm):
    """Edits a typed transit time, or the corrections that go with detector records."""

    class Meta:
        model = Injection
        fields = ["transit_time_s", "clock_offset_s", "background_until_s", "note"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        recorded = bool(self.instance.detectors)
        self.legend = _("All detectors") if recorded else ""
        for name in ["transit_time_s"] if recorded else ["clock_offset_s", "background_until_s"]:
            del self.fields[name]


class DetectorForm(_NoNegativeDelays, forms.Form):
    """One detector's window and corrections. `found` is the window that was last computed."""

    start_s = NumberField(label=_("Window start (s)"), required=False)
    end_s = NumberField(
        label=_("Window end (s)"),
        required=False,
        help_text=_("Leave both ends empty to have the window found automatically."),
    )
    delay_s = _delay(_("Delay"))
    background = NumberField(
        label=_("Background"),
        required=False,
        help_text=_("Enter it only if it was measured separately. Use the unit of the signal."),
    )
    saturation = NumberField(
        label=_("End of the detector's linear range"),
        required=False,
        help_text=_("A pulse that reaches this signal is reported as saturated."),
    )

    def __init__(self, *args: Any, stored: JsonObject, found: list[float] | None, **kwargs: Any):
        window = dict(zip(("start_s", "end_s"), stored.get("window_s", ()), strict=False))
        super().__init__(*args, **kwargs)
        self.initial = stored | window
        self.legend, self.found = capfirst(stored["name"]), found
        for name, value in zip(("start_s", "end_s"), found or (), strict=False):
            self.fields[name].widget.attrs["placeholder"] = as_text(round(value, 6))

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        ends = [self.cleaned_data.pop(name) for name in ("start_s", "end_s")]
        if ends.count(None) == 1 and self.found:
            ends = [self.found[i] if end is None else end for i, end in enumerate(ends)]
        if ends.count(None) == 1:
            self.add_error(
                "end_s" if ends[1] is None else "start_s", _("Give both ends of the window.")
            )
        elif None not in ends and ends[0] >= ends[1]:
            self.add_error("end_s", _("The window must end after it starts."))
        self.cleaned_data["window_s"] = None if None in ends else ends
