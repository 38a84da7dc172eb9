"""The adjustment that a calibration's results call for, as pages and the API give it."""

from dataclasses import dataclass

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibrations.meters.display import Shown
from flowlab import calc
from flowlab.formatting import formats
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters.adjustment import AdjustmentResult, meter_adjustment
from flowlab.metrology.meters.figures import PointResult, Stage
from flowlab.units import RATIO
from flowlab.web.fields import NumberField
from flowlab.web.sheets import Col, Display, Figure, Sheet

DIGITS = 6
"""Of a factor. Its rounding then adds at most 5 parts in a million."""

_ADVICE = {
    "none": gettext_lazy("Every error is within its uncertainty, so no adjustment is needed."),
    "factor": gettext_lazy("One factor is enough for all the flows that were measured."),
    "table": gettext_lazy(
        "One factor cannot remove the errors at all flows. If the expected errors are too large, "
        "use the linearisation table."
    ),
    "repair": gettext_lazy(
        "One flow point differs from the others by more than 25 %, and is left out. Check its "
        "readings. If they are right, the meter needs a repair."
    ),
}


class Proposal(AdjustmentResult):
    """The result of `meter-adjustment`. Flows are in m³/s or kg/s, as the meter measures."""

    stage: Stage
    """The stage whose results it rests on, which is the last."""


class SettingsForm(forms.Form):
    """What was set in the meter while it was measured. Flowlab cannot know it."""

    meter_factor = NumberField(label=gettext_lazy("Current meter factor"), required=False)
    k_factor = NumberField(label=gettext_lazy("Current K-factor"), required=False)

    def __init__(self, data: JsonObject, *, pulses: bool):
        super().__init__(data)
        if pulses:
            # The K-factor of a pulse output is measured, whatever is set anywhere.
            del self.fields["k_factor"]

    def clean(self) -> None:
        for name, value in list(self.cleaned_data.items()):
            if value is not None and value <= 0:
                self.add_error(name, _("This must be above %s.") % 0)


def proposal(
    shown: Shown, meter_factor: float | None = None, k_factor: float | None = None
) -> Proposal:
    """Return the adjustment for the last stage, or raise a `Refusal` if there is none."""
    if not shown.result["stages"]:
        raise Refusal(_("There is no valid run yet, so no adjustment can be proposed."))
    stage = shown.result["stages"][-1]
    given = {
        "points": [_point(shown, point) for point in stage["points"]],
        "nominal_k": shown.given["meter"].get("nominal_k") if shown.pulses else k_factor,
        "meter_factor": meter_factor or 1.0,
    }
    return {**calc.evaluate(meter_adjustment, given), "stage": stage["stage"]}


def _point(shown: Shown, point: PointResult) -> JsonObject:
    by_mass = shown.output.measures == "mass"
    return {
        "flow": point["mass_flow_kg_s"] if by_mass else point["volume_flow_m3_s"],
        "direction": point["direction"],
        "k_factor": point["k_factor"],
        "error_rel": None if shown.pulses else point["error_rel"],
        "expanded_rel": point["combined_mean_rel"],
        "lower_limit_rel": point.get("lower_limit_rel"),
        "upper_limit_rel": point.get("upper_limit_rel"),
    }


def _passes(shown: Shown) -> bool:
    return shown.result["stages"][-1]["verdict"] == "pass"


def brief(shown: Shown) -> str:
    """Return the proposal in a few words, or nothing if there is none."""
    try:
        found = proposal(shown)
    except Refusal:
        return ""
    if found["advice"] == "none" or _passes(shown):
        return _("No adjustment")
    if found["advice"] == "repair":
        return _("Check or repair")
    if shown.pulses:
        factor = _("K-factor %s") % _k_text(shown, found["k_factor"])
    else:
        factor = _("Meter factor × %s") % formats.number(found["correction_factor"], DIGITS)
    return _("%s, or a table") % factor if found["advice"] == "table" else factor


@dataclass(frozen=True)
class ShownProposal:
    """The context of `meters/adjustment.html`."""

    form: SettingsForm
    sentences: list[str]
    display: Display | None = None


def shown_proposal(shown: Shown, query: JsonObject) -> ShownProposal:
    form = SettingsForm(query, pulses=shown.pulses)
    now_set = form.cleaned_data if form.is_valid() else {}
    try:
        found = proposal(shown, **now_set)
    except Refusal as refusal:
        return ShownProposal(form, [str(refusal)])
    has_factor = now_set.get("meter_factor") is not None
    sheets = [_expected_errors(shown, found)]
    if len(found["table"]) > 1:
        sheets.append(_table(shown, found, has_factor))
    figures = _figures(shown, found, has_factor)
    return ShownProposal(form, _sentences(shown, found), Display(figures, [], sheets))


def _sentences(shown: Shown, found: Proposal) -> list[str]:
    sentences = [str(_ADVICE[found["advice"]])]
    if _passes(shown) and found["advice"] != "none":
        sentences.insert(0, _("The meter passes as it is, so it need not be adjusted."))
    topics = {item["topic"] for item in shown.result["review"] if item["stage"] == found["stage"]}
    if topics & {"unassessed-points", "missing-runs", "suspect-readings"}:
        sentences.append(
            _(
                "Some runs are missing or doubtful. Deal with them first, because the proposal is "
                "based on the runs."
            )
        )
    if found["stage"] == "as-left":
        sentences.append(
            _(
                "This proposal is based on the runs as left. If you adjust the meter again, choose "
                "“Add an adjustment” before the next run. Otherwise the old and new runs are "
                "averaged."
            )
        )
    if shown.pulses and shown.errors:
        sentences.append(
            _(
                "Set the new K-factor in the device that counts the pulses. Do not change this "
                "calibration's nominal K-factor, because the errors as found are based on it."
            )
        )
    return sentences


def _k_text(shown: Shown, k_factor: float | None) -> str:
    if shown.pulses:
        return formats.amount(k_factor, shown.output.quantity, shown.unit, DIGITS)
    return formats.number(k_factor, DIGITS)


def _figures(shown: Shown, found: Proposal, has_factor: bool) -> list[Figure]:
    figures = []
    if found["k_factor"] is not None:
        hint = _("Change either this or the meter factor, not both.") if shown.errors else ""
        figures.append(Figure(_("New K-factor"), _k_text(shown, found["k_factor"]), hint))
    if shown.errors:
        factor = formats.number(found["correction_factor"], DIGITS)
        hint = _("Multiply the meter factor by this, or divide the K-factor by it.")
        figures.append(Figure(_("Correction factor"), factor, hint))
    if shown.errors and has_factor:
        figures.append(Figure(_("New meter factor"), formats.number(found["meter_factor"], DIGITS)))
    return figures


def _flow_columns(shown: Shown, found: Proposal) -> list[Col]:
    columns = [Col("flow", _("True flow"), shown.output.flow, shown.own_flow_unit, 5)]
    if any(point["direction"] == "reverse" for point in found["points"]):
        columns.insert(0, Col("direction", _("Direction")))
    return columns


def _expected_errors(shown: Shown, found: Proposal) -> Sheet:
    columns = _flow_columns(shown, found)
    if shown.errors:
        columns.append(Col("error_rel", _("Error now"), RATIO, "%", 3, aligned=True))
    # An error that the factor removes whole would otherwise show the rounding of floats.
    expected = Col(
        lambda row: round(row["with_factor_rel"], 6),
        _("Expected with one factor"),
        RATIO,
        "%",
        3,
        aligned=True,
    )
    return Sheet(_("Expected errors"), [*columns, expected], found["points"])


def _table(shown: Shown, found: Proposal, has_factor: bool) -> Sheet:
    columns = _flow_columns(shown, found)
    if shown.pulses:
        columns.append(Col("indicated", _("Frequency"), unit="Hz", digits=5))
        columns.append(Col("k_factor", _("K-factor"), shown.output.quantity, shown.unit, DIGITS))
    else:
        flow = shown.output.flow
        columns.append(Col("indicated", _("Flow indicated"), flow, shown.own_flow_unit, 5))
        if found["k_factor"] is not None:
            columns.append(Col("k_factor", _("K-factor"), digits=DIGITS))
    if shown.errors:
        columns.append(Col("correction_factor", _("Correction factor"), digits=DIGITS))
    if shown.errors and has_factor:
        columns.append(Col("meter_factor", _("Meter factor"), digits=DIGITS))
    note = _(
        "Use the table instead of the single factor. It is valid only between these flows, and "
        "only if the meter's own linearisation was off during the runs."
    )
    return Sheet(_("Linearisation table"), columns, found["table"], note, importable=True)
