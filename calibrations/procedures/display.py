"""A procedure and a meter model as their pages show them."""

from itertools import pairwise
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters import layouts, point_sheets
from calibrations.meters.models.line import ROLES
from calibrations.meters.models.settings import MeterSettings
from calibrations.meters.reading_text import output_text
from calibrations.meters.views.customers import measured_facts
from calibrations.procedures.models import MeterModel, Procedure, size_text
from flowlab.history import entries
from flowlab.units import RATIO, TEMPERATURE_STEP, VOLUME_FLOW
from flowlab.web.sheets import Col, Sheet
from installations.models import Installation

Facts = list[tuple[Any, Any]]
USUAL_FLOW_UNIT = "m³/h"
"""Q3 is marked on a water meter in this unit."""


def lab_flow_unit() -> str:
    """Return the display unit of flow that the lab's rigs agree on, or else nothing."""
    rigs = Installation.objects.in_service()
    chosen = {rig.display_units.get(VOLUME_FLOW.name, "") for rig in rigs} - {""}
    return chosen.pop() if len(chosen) == 1 else ""


def unit_of(own: MeterSettings, flow_unit: str) -> str:
    return own.unit or (flow_unit if own.output == "volume-rate" else own.spec.usual_unit)


def read_by(own: MeterSettings, flow_unit: str = USUAL_FLOW_UNIT) -> str:
    """A procedure may leave the figures to the meter model, and then only names the output."""
    if own.lacking_figures():
        return str(own.spec.title)
    return output_text(own.spec, unit_of(own, flow_unit), flow_unit, own.figures())


def model_facts(own: MeterModel) -> Facts:
    return [
        (_("Version"), str(own.version)),
        (_("Type and size"), own.description),
        (_("Meter output"), read_by(own)),
        (_("Water meter"), size_text(own, USUAL_FLOW_UNIT)),
    ]


def procedure_facts(own: Procedure) -> Facts:
    instruments = filter(None, (getattr(own, role) for role in ROLES))
    measured = (
        (_("Known repeatability"), own.pooled_std_rel, RATIO, "%"),
        (_("Additional uncertainty of the readout"), own.readout_expanded_rel, RATIO, "%"),
        (_("Largest temperature spread"), own.temperature_spread_k, TEMPERATURE_STEP, ""),
    )
    return [
        (_("Version"), str(own.version)),
        (_("Usual rig"), own.installation),
        (_("Usual meter model"), own.meter_model),
        (_("Start and stop method"), own.get_start_stop_display()),
        (_("Meter output"), read_by(own, own.flow_unit)),
        (_("Instruments at the meter"), ", ".join(map(str, instruments))),
        (_("Certificate"), own.get_certificate_layout_display()),
        *measured_facts(measured),
        (_("Mounting and other conditions"), own.conditions),
    ]


def decision_facts(own: Procedure) -> Facts:
    if not own.limits and own.zero_limit is None:
        return []
    unit = own.spec.own_flow_unit(unit_of(own, own.flow_unit), own.flow_unit)
    sign_rule = _("If all errors have the same sign, one of them must be within half its limit.")
    return [
        (_("Specification"), own.specification),
        (_("Decision rule"), own.get_rule_display()),
        (_("Uncertainty used for the verdict"), own.get_judged_with_display()),
        *measured_facts([(_("Limit at zero flow"), own.zero_limit, own.spec.flow, unit)]),
        (_("Water meter size"), size_text(own, own.flow_unit)),
        (_("Additional rule"), sign_rule if own.same_sign_rule else ""),
    ]


def plan_sheet(own: Procedure) -> Sheet:
    columns = [
        Col("flow_m3_s", _("Flow"), VOLUME_FLOW, own.flow_unit),
        Col("repeats", _("Repeats")),
    ]
    rows = [row | {"direction": own.direction_of(row)} for row in own.plan]
    if any(row["direction"] == "reverse" for row in rows):
        columns.insert(1, Col("direction", _("Direction")))
    return Sheet("", columns, rows)


def limits_sheet(own: Procedure) -> Sheet | None:
    if not own.limits:
        return None
    mass_unit = own.spec.mass_flow_unit(unit_of(own, own.flow_unit))
    zones = [layouts.without_blanks(zone) for zone in own.limits]
    return point_sheets.limits(zones, own.flow_unit, mass_unit)


def versions_sheet(own: Procedure | MeterModel, route: str) -> Sheet:
    rows = list(own.versions().select_related("history_user"))
    changed = {
        after.pk: _changed_labels(own, entries.changed_fields(before, after))
        for after, before in pairwise(rows)
    }
    columns = [
        Col(
            lambda row: _("Version %d") % row.version,
            _("Version"),
            link=lambda row: reverse(f"{route}-version", args=[own.pk, row.version]),
        ),
        Col("history_date", _("Since")),
        Col("history_user", _("By")),
        Col(lambda row: changed.get(row.pk, ""), _("What was changed")),
        Col(lambda row: row.history_change_reason or "", _("Reason")),
    ]
    return Sheet("", columns, rows)


def _changed_labels(own: Procedure | MeterModel, names: set[str]) -> str:
    return ", ".join(str(field.verbose_name) for field in own._meta.fields if field.name in names)
