"""The forms of an instrument and its certificate. Each shows only what applies to its kind."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.files.forms import UploadField
from flowlab.formatting import display_units
from flowlab.table_entry.forms import TableForm
from flowlab.tables import Table
from flowlab.web.forms import RecordForm
from installations import points
from installations.forms import OnTank
from installations.models import Certificate, Installation, Instrument, Tank
from installations.quantities import K_VOLUME

MASTER_DRIFT_HELP = _(
    "For example, the maker's figure. If its error changes by more between two calibrations, "
    "Flowlab reports the master meter as out of control."
)
_OF_A_TOTAL = _("The smallest step of its total. Leave it empty if you count its pulses.")
_SCALE_DRIFT = _(
    "As a percentage of the load, from the maker or from older certificates. If it is empty, the "
    "uncertainty includes no drift until the scale has two calibrations in Flowlab."
)
_HELP = {
    "scale": {"resolution_kg": _("The smallest step of its display."), "drift_rel": _SCALE_DRIFT},
    "timer": {"resolution_s": _("The smallest step of its display.")},
    "thermometer": {"resolution_k": _("The smallest step of its display. 1 K is a step of 1 °C.")},
    "volume-master": {"resolution_m3": _OF_A_TOTAL, "drift_rel": MASTER_DRIFT_HELP},
    "mass-master": {"resolution_kg": _OF_A_TOTAL, "drift_rel": MASTER_DRIFT_HELP},
    "volumetric-tank": {"resolution_m3": _("The smallest step that you can read at its neck.")},
}
_READ_BY = {
    "total": ("resolution_m3", "resolution_kg"),
    "pulses": ("pulse_timer_expanded_s", "nominal_k_per_m3", "nominal_k_per_kg"),
}
"""For each way of reading a master meter, the fields that only that way has."""
_ONE_VALUE = ("expanded_k", "expanded_pa", "expanded_a", "expanded_hz", "expanded_rel", "error_k")
_USUAL_FOR_A_MASTER = {
    units.VOLUME_FLOW.name: "m³/h",
    units.MASS_FLOW.name: "kg/h",
    units.RATIO.name: "%",
    K_VOLUME.name: "pulses/l",
}


class FiguresForm(RecordForm):
    """For a record whose fields depend on the kind of instrument."""

    def keep_figures(self, kind: str) -> None:
        model = type(self.instance)
        self.shown_when = {}
        for name in model.foreign_figures(kind) & set(self.fields):
            del self.fields[name]
        for name, needed in model.FIGURES[kind].items():
            if needed:
                self.fields[name].required = True

    def show_only_for(self, choice: str, ways: dict[str, tuple[str, ...]]) -> None:
        for way, names in ways.items():
            own = [name for name in names if name in self.fields]
            self.shown_when |= dict.fromkeys(own, f"{choice}={way}")

    def clean(self) -> None:
        """Drop what the page has hidden. A script that makes no choice keeps every field."""
        for name, when in self.shown_when.items():
            choice, way = when.split("=")
            if self.data.get(choice, way) != way:
                self.forget([name])


class InstrumentForm(FiguresForm, OnTank):
    legend = _("Instrument")
    read_by = forms.ChoiceField(
        label=_("What you read from it"),
        choices=[("total", _("Its total")), ("pulses", _("Its pulses"))],
        required=False,
    )
    field_order = ["code", "description", "serial", "tank", "read_by"]

    class Meta:
        model = Instrument
        fields = [
            "code",
            "description",
            "serial",
            "tank",
            "resolution_kg",
            "resolution_s",
            "resolution_k",
            "resolution_pa",
            "resolution_a",
            "resolution_hz",
            "resolution_m3",
            "drift_rel",
            "temperature_effect_per_k",
            "pressure_effect_per_pa",
            "installation_rel",
            "synchronising_s",
            "pulse_timer_expanded_s",
            "cubic_expansion_per_k",
            "stated_drain_s",
            "wetting_rel",
            "nominal_kg",
            "count",
            "retired_on",
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        kind = self.instance.kind
        self.keep_figures(kind)
        ways = [way for way in Tank.Weighing.values if kind in Tank(weighing=way).instrument_kinds]
        self.offer_tanks(needed=not self.instance.tank_id, ways=ways)
        for name, text in _HELP.get(kind, {}).items():
            self.fields[name].help_text = text
        if kind in Instrument.MASTERS and not self.instance.pk:
            self.show_only_for("read_by", _READ_BY)
        else:
            del self.fields["read_by"]
        if not self.instance.pk:
            del self.fields["retired_on"]


class CertificateForm(FiguresForm):
    legend = _("Calibration certificate")
    copy = UploadField(label=_("Copy of the certificate"), required=False)

    class Meta:
        model = Certificate
        fields = [
            "number",
            "issuer",
            "calibrated_on",
            "due_on",
            "mpe_kg",
            "expanded_kg",
            "expanded_s",
            "expanded_k",
            "expanded_pa",
            "expanded_a",
            "expanded_hz",
            "expanded_rel",
            "coverage_factor",
            "error_kg",
            "error_k",
            "nominal_k_per_m3",
            "nominal_k_per_kg",
            "temperature_c",
            "gauge_pressure_pa",
            "repeatability_rel",
        ]

    def __init__(self, *args: Any, kind: str, optional: bool = False, **kwargs: Any):
        """An `optional` certificate may be left empty as a whole."""
        super().__init__(
            *args, use_required_attribute=not optional, empty_permitted=optional, **kwargs
        )
        self.keep_figures(kind)
        if optional:
            self.legend = _("Calibration certificate, if it has one")
        if kind in Instrument.LINE_KINDS:
            self.fields["expanded_rel"].widget.unit = "%"
        if not self.instance.pk:
            self.initial["coverage_factor"] = 2.0
        if self.instance.origin:
            self.fields = {"due_on": self.fields["due_on"]}
        elif kind in Instrument.MASTERS:
            self.show_only_for("read_by", _READ_BY)
        elif has_two_forms(kind):
            self._ask_for_its_form()

    def _ask_for_its_form(self) -> None:
        self.fields["stated_as"] = forms.ChoiceField(
            label=_("What the certificate gives"),
            choices=[
                ("one", _("One uncertainty for the whole range")),
                ("table", _("A table of points")),
            ],
            initial="table" if self.instance.points else "one",
            required=False,
        )
        self.order_fields([*self.Meta.fields[:4], "stated_as"])
        self.show_only_for("stated_as", {"one": (*_ONE_VALUE, "coverage_factor")})

    def keep_only_table(self) -> None:
        for name in (*self.shown_when, "stated_as"):
            del self.fields[name]
        self.shown_when = {}

    def with_copy(self) -> Certificate:
        if copy := self.cleaned_data.get("copy"):
            self.instance.file = copy.keep()
        certificate: Certificate = self.instance
        return certificate


def has_two_forms(kind: str) -> bool:
    """Return whether its certificate gives either one uncertainty or a table of points."""
    return kind in points.MEASURANDS and kind not in Instrument.REFERENCE_KINDS


class OptionalPointsForm(TableForm):
    """The table of a certificate that may give one uncertainty instead."""

    template_name = "installations/points_table.html"

    def clean(self) -> None:
        if self.data.get("stated_as") != "one":
            super().clean()


def points_forms(
    kind: str, rig: Installation, stored: Table | None = None, required: bool = False, **bound: Any
) -> list[TableForm]:
    """Return the form for a certificate's table, if this kind of instrument can have one."""
    if not (layouts := Certificate.layouts_for(kind)):
        return []
    usual = dict(_USUAL_FOR_A_MASTER)
    if measurand := points.MEASURANDS.get(kind):
        both = (measurand.reading, measurand.difference)
        usual = {each.name: each.unit(measurand.usual_unit) for each in both}
    form = OptionalPointsForm if has_two_forms(kind) else TableForm
    legend, shown = _("The certificate's table"), usual | display_units.of(rig)
    return [
        form(layouts=layouts, stored=stored, units=shown, legend=legend, required=required, **bound)
    ]
