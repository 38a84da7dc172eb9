"""The planning page. It stores nothing: its address holds the plan."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibrations.tracer.quantities import ACTIVITY, CONCENTRATION, DURATION, VISCOSITY
from flowlab import access
from flowlab.calc import evaluate
from flowlab.formatting import formats
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.rounding import significant
from flowlab.metrology.tracer.figures import IsotopeRow, TracerPlanResult
from flowlab.metrology.tracer.isotopes import DAY, HOUR, ISOTOPES, table
from flowlab.metrology.tracer.plan import tracer_plan
from flowlab.units import (
    LENGTH,
    RATIO,
    TEMPERATURE,
    TIME,
    VOLUME_FLOW,
    NotUnderstood,
    Quantity,
    split_unit,
)
from flowlab.web.fields import NumberField, QuantityField
from flowlab.web.forms import DateTimeField
from flowlab.web.pages import Page
from flowlab.web.sheets import Col, Display, Figure, Sheet


def _above_zero(value: float) -> None:
    if value <= 0:
        raise forms.ValidationError(_("This must be above zero."))


def _quantity_field(
    label: Any, quantity: Quantity, unit: str = "", help_text: Any = "", required: bool = False
) -> QuantityField:
    return QuantityField(
        quantity=quantity,
        unit=unit,
        label=label,
        help_text=help_text,
        required=required,
        validators=[_above_zero],
    )


class PlanForm(forms.Form):
    diameter_m = _quantity_field(_("Internal diameter, D"), LENGTH, required=True)
    first_detector_m = _quantity_field(
        _("Distance from the injection to the first detector"), LENGTH, required=True
    )
    detector_spacing_m = _quantity_field(_("Distance between the detectors"), LENGTH)
    wanted_separation = NumberField(
        label=_("Wanted separation, p"),
        required=False,
        validators=[_above_zero],
        help_text=_(
            "The transit time divided by the time that a pulse takes to pass. "
            "Leave empty for 0.5, or for 1.1 if both detectors share one channel."
        ),
    )
    flow_m3_s = _quantity_field(_("Expected flow"), VOLUME_FLOW)
    one_channel = forms.BooleanField(label=_("Both detectors share one channel"), required=False)
    temperature_c = QuantityField(
        quantity=TEMPERATURE,
        label=_("Water temperature"),
        required=False,
        help_text=_("Leave empty for 20 °C."),
    )
    viscosity_m2_s = _quantity_field(_("Viscosity, if the liquid is not water"), VISCOSITY, "mm²/s")
    isotope = forms.ChoiceField(
        label=_("Isotope"), required=False, choices=[("", ""), *((n, n) for n in ISOTOPES)]
    )
    half_life_s = _quantity_field(_("Half-life, if the isotope is not listed"), DURATION, "h")
    wanted_peak_bq_m3 = _quantity_field(
        _("Peak concentration needed at the second detector"),
        CONCENTRATION,
        "kBq/m³",
        _("The activity to inject is computed from this."),
    )
    activity_bq = _quantity_field(
        _("Activity available for one injection"), ACTIVITY, "MBq", _("At the reference time.")
    )
    reference_at = DateTimeField(label=_("Reference time of the activity"), required=False)
    used_at = DateTimeField(label=_("Time of use"), required=False)
    injections = forms.IntegerField(
        label=_("Number of injections"), min_value=1, max_value=1000, initial=5, required=False
    )
    limit_bq_m3 = _quantity_field(
        _("Permitted concentration"), CONCENTRATION, "kBq/m³", _("From your national rules.")
    )
    limit_at_m = _quantity_field(
        _("Distance from the injection to where the limit applies"),
        LENGTH,
        "",
        _("Leave empty to use the first detector."),
    )

    sections = {
        "diameter_m": _("Pipe"),
        "isotope": _("Tracer"),
        "limit_bq_m3": _("Limit on the concentration"),
    }

    def clean(self) -> None:
        """Compute the plan, and keep it in `self.result`."""
        if self.errors:
            return
        given = {key: value for key, value in self.cleaned_data.items() if value not in ("", None)}
        reference, use = given.pop("reference_at", None), given.pop("used_at", None)
        if bool(reference) != bool(use):
            self.add_error(
                "used_at" if reference else "reference_at",
                _("Give both the reference time and the time of use."),
            )
            return
        if use:
            # Timestamps count a change to summer time, which a difference of local times misses.
            given["elapsed_s"] = use.timestamp() - reference.timestamp()
            if given["elapsed_s"] < 0:
                self.add_error(
                    "used_at", _("The time of use must not be before the reference time.")
                )
                return
        try:
            self.result = evaluate(tracer_plan, given)
        except Refusal as refusal:
            self.add_error(refusal.field if refusal.field in self.fields else None, str(refusal))

    def unit(self, quantity: Quantity, *names: str) -> str:
        """Return the unit of the first of these fields that is filled in."""
        name = next((name for name in names if self.cleaned_data[name]), names[0])
        text, chosen = self[name].data
        try:
            return quantity.unit((text and split_unit(text)[1]) or chosen)
        except NotUnderstood:
            return quantity.si


def _layout(result: TracerPlanResult) -> Display:
    def metres(length: float) -> str:
        return formats.amount(length, LENGTH, digits=3)

    least = _("At least %(two)s with two channels, or more than %(one)s with one") % {
        "two": metres(result["spacing_two_channels_m"]),
        "one": metres(result["spacing_one_channel_m"]),
    }
    speed = result["velocity_m_s"] and _("At %s m/s") % formats.number(result["velocity_m_s"], 3)
    return Display(
        [
            Figure(
                _("Reynolds number"),
                formats.number(_rough(result["reynolds"]), 3),
                speed or _("Enter the expected flow to see this"),
            ),
            Figure(
                _("Pulse separation, p"),
                formats.number(result["separation"], 3),
                _("With the detectors %s apart") % metres(result["detector_spacing_m"]),
            ),
            Figure(
                _("Spacing needed for p = %s") % formats.number(result["wanted_separation"]),
                metres(result["spacing_needed_m"]),
                least,
            ),
            Figure(_("Transit time"), formats.amount(result["transit_time_s"], TIME, digits=3)),
        ]
    )


def _rough(value: float | None) -> float | None:
    """An estimate should not show seven digits."""
    return value and float(significant(value, 3))


def _amounts(
    title: Any, rows: dict[str, Any], result: Mapping[str, object], quantity: Quantity, unit: str
) -> list[Sheet]:
    known = [
        {"what": str(label), "value": result[key]} for key, label in rows.items() if result[key]
    ]
    columns = [Col("what", title), Col("value", _("Value"), quantity, unit, 3)]
    return [Sheet("", columns, known)] if known else []


_ACTIVITIES = {
    "activity_needed_bq": _("To inject, for the wanted peak"),
    "injected_bq": _("Injected in this plan, at the time of use"),
    "activity_allowed_bq": _("The most that the limit allows for one injection"),
    "activity_to_order_bq": _("To order for all injections, at the reference time"),
}
_PEAKS = {
    "first_peak_bq_m3": _("At the first detector"),
    "second_peak_bq_m3": _("At the second detector"),
    "second_peak_decayed_bq_m3": _("At the second detector, after decay"),
    "limited_peak_bq_m3": _("Where the limit applies"),
}


def _duration(seconds: float) -> str:
    if seconds > 400 * DAY:
        return _("%s years") % formats.number(seconds / DAY / 365.25)
    for unit, least in (("d", 5 * DAY), ("h", 2 * HOUR), ("min", 600)):
        if seconds > least:
            return formats.amount(seconds, DURATION, unit)
    return formats.amount(seconds, DURATION, "s")


def _isotopes(result: TracerPlanResult | None) -> Sheet:
    def generator(row: IsotopeRow) -> str | None:
        return f"{row['parent']}, {_duration(row['stock_half_life_s'])}" if row["parent"] else None

    columns = [
        Col("name", _("Isotope")),
        Col(lambda row: _duration(row["half_life_s"]), _("Half-life"), numeric=True),
        Col(generator, _("Generator, and its half-life")),
    ]
    if result:
        columns += [
            Col("stock_left_rel", _("Left at the time of use"), RATIO, "%", 3),
            Col("transit_left_rel", _("Left after the way to the second detector"), RATIO, "%", 3),
        ]
    note = _(
        "A tracer from a generator is drawn on the day of use, so its stock decays with the "
        "parent's half-life."
    )
    return Sheet("", columns, result["isotopes"] if result else table(0.0, None), note)


class PlanView(Page):
    access = access.READ
    template_name = "tracer/plan.html"
    title = _("Plan a tracer measurement")
    intro = _(
        "Estimates for a straight pipe, by ISO 2975-7. Nothing is saved. To keep a plan, bookmark "
        "this page or print it."
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        form = PlanForm(self.request.GET if "diameter_m" in self.request.GET else None)
        result = form.result if form.is_valid() else None
        if result:
            activity = form.unit(ACTIVITY, "activity_bq")
            peak = form.unit(CONCENTRATION, "wanted_peak_bq_m3", "limit_bq_m3")
            sheets = _amounts(_("Activity"), _ACTIVITIES, result, ACTIVITY, activity)
            sheets += _amounts(_("Peak concentration"), _PEAKS, result, CONCENTRATION, peak)
            kwargs |= {"layout": _layout(result), "amounts": sheets}
        return super().get_context_data(
            form=form, result=result, isotopes=_isotopes(result), **kwargs
        )
