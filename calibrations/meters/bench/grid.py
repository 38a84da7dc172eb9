"""The forms of one meter's row in the bench's grid."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibrations.meters.bench_forms import AtOneMeterForm, ReadingForm
from calibrations.meters.models import MeterCalibration
from flowlab.web.fields import QuantityField, as_text


def _fit_into_cells(form: forms.BaseForm, meter: MeterCalibration) -> None:
    """A cell has no room for a label or a list of units. A unit can still be typed."""
    for field in form.fields.values():
        field.label, field.help_text = f"{meter.meter.serial}: {field.label}", ""
        if not field.widget.is_hidden:
            field.widget.attrs["aria-label"] = field.label
        if isinstance(field, QuantityField):
            field.widget.template_name = "meters/bench_quantity.html"


class RowForm(ReadingForm):
    """A meter's reading, with the start that is offered, and the question of its adjustment."""

    def __init__(self, *args: Any, carried: float | None = None, **kwargs: Any):
        super().__init__(*args, **kwargs)
        meter = self.meter
        start = None if self.logged else meter.spec.columns.get("start")
        self.start_name = start.key if start else ""
        self.end_names = [name for name in self.fields if name not in (self.start_name, "skip")]
        for name in self.end_names[1:] if start else self.end_names:
            self.fields[name].widget.attrs["placeholder"] = self.fields[name].label
        if start:
            # The page sends back what it offered, which tells an offered start from a typed one.
            self.fields["carried"] = forms.CharField(widget=forms.HiddenInput, required=False)
            self.initial[start.key] = carried
            self.initial["carried"] = as_text(carried, start.quantity, meter.shown_unit)
        if not meter.adjustment:
            self._ask_for_adjustment()
        _fit_into_cells(self, meter)

    def _ask_for_adjustment(self) -> None:
        question = self.fields["adjustment"] = forms.CharField(
            label=_("Adjustment or repair"),
            max_length=1000,
            required=False,
            error_messages={
                "required": _("Enter what was adjusted or repaired. A run as left needs this.")
            },
        )
        question.widget.attrs |= {"placeholder": _("What was adjusted?"), "autocomplete": "off"}
        # A program that posts without this field may still give the adjustment later.
        if self.data.get("stage") != "as-left" or self.add_prefix("adjustment") not in self.data:
            return
        names = [*self.end_names, "adjustment", *([] if self.is_carried else [self.start_name])]
        if "skip" in self.fields and not any(map(self._typed, names)):
            # Of meters in series, only those that were adjusted are measured again.
            self.skipped = True
            for field in self.fields.values():
                field.required = False
        question.required = not self.skipped

    def propose(self, adjustment: str) -> None:
        """Show it in the empty field. Only the operator can say what was really done."""
        if adjustment:
            attrs = self.fields["adjustment"].widget.attrs
            attrs["placeholder"] = attrs["title"] = _("Proposed: %s") % adjustment

    def _typed(self, name: str) -> str:
        return str(self.data.get(self.add_prefix(name), "")).strip()

    @property
    def is_carried(self) -> bool:
        """Whether the start was sent as it was offered."""
        offered = self._typed("carried")
        return bool(offered) and offered == self._typed(self.start_name)

    @property
    def answer(self) -> str:
        """What the operator says was done to the meter, if the run is as left."""
        is_as_left = self.data.get("stage") == "as-left"
        return self.cleaned_data.get("adjustment", "") if is_as_left else ""

    def has_reading(self) -> bool:
        values = self.instance.values
        offered = self.start_name if self.is_carried else None
        return any(value is not None for name, value in values.items() if name != offered)

    @property
    def start_field(self) -> forms.BoundField | None:
        return self[self.start_name] if self.start_name else None

    @property
    def end_fields(self) -> list[forms.BoundField]:
        """What is read after the run."""
        return [self[name] for name in self.end_names]


class RowConditionsForm(AtOneMeterForm):
    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        _fit_into_cells(self, self.instance.calibration)
