from typing import Any

from calibrations.meters.models import Meter
from flowlab.metrology.core.refusal import Refusal
from flowlab.web.registry import add_panel
from reports.drift import display
from reports.drift.history import history_of


def _of_meter(meter: Meter) -> dict[str, Any]:
    history = history_of(meter)
    if not (history.signed or history.imported):
        return {}
    try:
        drift = history.drift()
    except Refusal as refusal:
        # The rest of the meter's page must open, whatever was imported.
        return {"conclusion": str(refusal)}
    return {
        "conclusion": display.conclusion(drift, history.flow_unit),
        "cautions": display.cautions(drift, history),
        "shown": display.shown(drift, history),
        "supported": drift["status"] == "supported",
    }


add_panel("meter", 45, "drift/of_meter.html", _of_meter)
