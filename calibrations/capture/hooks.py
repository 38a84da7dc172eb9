from typing import Any

from calibrations.capture import origins
from calibrations.capture.models import Station
from flowlab.web.registry import COMPANIONS, add_panel


def _installation_panel(installation: Any) -> dict[str, Any]:
    stations = list(Station.objects.filter(installation=installation).order_by("-pk"))
    return {"stations": stations, "has_one": any(not each.void_reason for each in stations)}


def _join(page: Any, forms: list[Any]) -> Any:
    # It needs the views of every app, which a worker or a command need not load.
    from calibrations.capture.companion import CaptureCompanion

    page.capture = CaptureCompanion.of(page, forms)
    return page.capture


def _strip(page: Any) -> dict[str, Any]:
    return {"capture": getattr(page, "capture", None)}


COMPANIONS.append(_join)
add_panel("live", 10, "capture/strip.html", _strip)
add_panel("origins", 10, "capture/origins.html", origins.panel_context)
add_panel("installation", 80, "capture/panel.html", _installation_panel)
add_panel("calibration", 50, "capture/summary.html", origins.calibration_context)
add_panel("report-notices", 50, "capture/summary.html", origins.report_context)
