"""Past calibrations as pages show them, always marked as imported."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.meters.layouts import DIRECTIONS
from calibrations.meters.models.calibrations import Stage
from calibrations.meters.outputs import K_MASS, K_VOLUME
from calibrations.past.models import PastCalibration
from flowlab.units import MASS_FLOW, RATIO, VOLUME_FLOW
from flowlab.web.sheets import Col, Sheet

COLUMNS = (
    Col("calibrated_on", _("Calibrated on"), link=True, sort="calibrated_on"),
    Col(lambda past: "imported" if past.is_in_use else "void", _("Source"), badge=True),
    Col("certificate_number", _("Certificate")),
    Col("laboratory", _("Lab")),
    Col(lambda past: len(past.points), _("Results")),
    Col("verdict", _("Verdict in the list"), badge=True),
)


def points_sheet(past: PastCalibration) -> Sheet:
    def unit(quantity: Any, usual: str) -> str:
        return past.flow_unit if past.flow_unit in quantity.units else usual

    directions = dict(DIRECTIONS)
    columns = {
        "stage": Col(lambda point: Stage(point["stage"]).label, _("As found or as left")),
        "flow_m3_s": Col("flow_m3_s", _("Flow"), VOLUME_FLOW, unit(VOLUME_FLOW, "m³/h")),
        "flow_kg_s": Col("flow_kg_s", _("Mass flow"), MASS_FLOW, unit(MASS_FLOW, "kg/h")),
        "direction": Col(lambda point: directions.get(point.get("direction")), _("Direction")),
        "error_rel": Col("error_rel", _("Error"), RATIO, "%"),
        "k_per_m3": Col("k_per_m3", _("K-factor"), K_VOLUME, "pulses/l"),
        "k_per_kg": Col("k_per_kg", _("K-factor"), K_MASS),
        "expanded_rel": Col("expanded_rel", _("Expanded uncertainty"), RATIO, "%"),
        "tolerance_rel": Col("tolerance_rel", _("Limit"), RATIO, "%"),
    }
    used = [col for key, col in columns.items() if any(key in point for point in past.points)]
    return Sheet(_("Imported results"), used, past.points)
