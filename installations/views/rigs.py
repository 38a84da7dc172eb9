from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.calc import evaluate
from flowlab.formatting import formats
from flowlab.metrology.core.criteria import open_rows
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.rigs.verification import verification
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, RecordFormPage, RecordPage
from flowlab.web.sheets import Col, Display, Sheet
from installations import display, inputs, liquid_display, needs, rig_forms, services
from installations.models import Installation, Instrument, Tank
from installations.references import display as reference_display
from installations.timeline import Timeline
from installations.views.base import UnderInstallation
from installations.views.instruments import INSTRUMENT_COLUMNS
from installations.views.retirement import retirement_actions


def flow_range(rig: Installation) -> str:
    ends = (rig.min_flow_m3_s, rig.max_flow_m3_s)
    return display.span(ends, units.VOLUME_FLOW, rig.display_units)


class InstallationListView(ListPage):
    title = _("Rigs")
    empty = _("There is no rig yet. Choose “Set up a rig”, which leads you to a first certificate.")
    model = Installation
    ordering = "code"
    search = ("code", "name", "location")
    actions = (
        Action(_("Set up a rig"), "setup-kind"),
        Action(_("Add a rig with the full form"), "installation-new"),
    )
    columns = (
        Col("code", _("Code"), link=True, sort="code"),
        Col("name", _("Name"), sort="name"),
        Col("location", _("Location"), sort="location"),
        Col("liquid_label", _("Liquid")),
        Col(flow_range, _("Flow range"), sort="max_flow_m3_s", numeric=True),
        Col(lambda rig: "retired" if rig.is_retired else "in-service", _("Status"), badge=True),
    )


class InstallationView(RecordPage):
    model = Installation
    route = "installation"
    template_name = "installations/installation.html"

    def get_title(self) -> str:
        return f"{self.record.code} · {self.record.name}"

    def get_actions(self) -> list[Action]:
        rig = self.record
        changes = [*super().get_actions(), *retirement_actions(rig)]
        if rig.void_reason or rig.is_retired or not services.has_reference(rig):
            return changes
        return [Action(_("Log a run"), "run-new", (self.record.pk,)), *changes]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rig = self.record
        instruments = rig.instruments.select_related("tank").prefetch_related("certificates")
        tanks, described = rig.tanks.live(), inputs.installation_input(rig)
        return super().get_context_data(
            flow_range=flow_range(rig),
            tanks=[
                _tank_status(tank) if tank.weighs else reference_display.status(tank)
                for tank in tanks
                if not tank.is_retired and not rig.is_retired
            ],
            retired_tanks=[tank for tank in tanks if tank.is_retired or rig.is_retired],
            pressure_range=display.pressure_range(described, rig.display_units),
            density_source=liquid_display.density_source(described["liquid"]),
            densities=liquid_display.densities_sheet(described),
            instruments=Sheet("", INSTRUMENT_COLUMNS, instruments) if instruments else None,
            instrument_kinds=_kinds_to_add(tanks),
            lacking_kinds=[
                (kind, Instrument.Kind(kind).label) for kind in needs.lacking_instruments(rig)
            ],
            weighs=any(tank.weighs for tank in tanks),
            editable=self.user.can_record and not rig.void_reason and not rig.is_retired,
            **kwargs,
        )


def _kinds_to_add(tanks: Any) -> list[tuple[str, Any]]:
    """A master meter or a volumetric tank is added in the panel of its own reference."""
    left_out = list(Instrument.REFERENCE_KINDS)
    if not any(tank.weighs for tank in tanks):
        left_out += ["scale", "weights"]
    return [choice for choice in Instrument.Kind.choices if choice[0] not in left_out]


def _tank_status(tank: Tank) -> dict[str, Any]:
    state = Timeline.of(tank.pk).at(timezone.now())
    needed, others = needs.check_rows(state)
    shown = tank.installation.display_units
    status: dict[str, Any] = {
        "tank": tank,
        "capacity": formats.amount(tank.capacity_kg, units.MASS, shown.get("mass", "")),
        "min_mass": formats.amount(tank.min_mass_kg, units.MASS, shown.get("mass", "")),
        "min_time": formats.amount(tank.min_fill_time_s, units.TIME, shown.get("time", "")),
        "checks": needed,
        "other": {"checks": others},
        "flows": display.span(tank.flow_range, units.VOLUME_FLOW, shown),
    }
    try:
        verdict = evaluate(verification, state.rig)
    except Refusal as refusal:
        return status | {"fault": str(refusal), "conclusion": "incomplete"}
    status |= {
        "conclusion": verdict["conclusion"],
        "criteria": verdict["criteria"],
        "failed": [row for row in verdict["findings"] if not row["advisory"]],
        "open": list(dict.fromkeys(row["group"] for row in open_rows(verdict["criteria"]))),
    }
    if budget := verdict["uncertainty"]:
        status["drift"] = display.scale_drift(state.rig, state.sources)
        status["uncertainty"] = Display(display.uncertainty_figures(budget))
        status["budget"] = Display(
            sheets=[display.totals_sheet(budget), display.budget_sheet(budget)]
        )
    return status


class InstallationFormView(RecordFormPage):
    form_class = rig_forms.InstallationForm
    title = _("Add a rig")
    intro = _("Changes apply to what you enter from now on. Stored results do not change.")

    def get_parts(self, **bound: Any) -> list[Any]:
        rig = self.record
        tank = [] if rig.pk else [rig_forms.TankForm(**bound)]
        return [
            rig_forms.InstallationForm(instance=rig, units=rig.display_units, **bound),
            rig_forms.LiquidForm(instance=rig, units=rig.display_units, **bound),
            rig_forms.DensityTableForm(instance=rig, **bound),
            *tank,
            rig_forms.ConventionsForm(instance=rig, **bound),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        self.intro = (
            self.intro
            if self.record.pk
            else _("After saving, add the rig's instruments and checks on its page.")
        )
        return super().get_context_data(**kwargs)

    def save(self, *parts: Any) -> Any:
        if self.record.pk:
            return super().save(*parts)
        tanks = [part.instance for part in parts if isinstance(part, rig_forms.TankForm)]
        services.register_installation(self.record, tanks, self.user)
        return self.record


class TankFormView(UnderInstallation):
    form_class = rig_forms.TankForm
    title = _("Add a tank or master meters")

    def new_record(self) -> Tank:
        return Tank(installation=self.installation(), label="")
