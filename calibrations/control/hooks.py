from typing import Any

from django.db.models import Q

from calibrations.control.charts import ControlChart, with_observations
from calibrations.control.views import COLUMNS
from flowlab.web.registry import add_panel
from flowlab.web.sheets import Sheet
from installations.models import Installation, Instrument


def _installation_panel(installation: Any) -> dict[str, Any]:
    standards = with_observations().filter(installation=installation, void_reason="")
    return {"standards": Sheet("", COLUMNS, standards) if standards else None}


def _drifting_panel(_nothing: None) -> dict[str, Any]:
    live = with_observations().filter(
        Q(reference=None) | Q(reference__in=Instrument.objects.in_service()),
        installation__in=Installation.objects.in_service(),
        void_reason="",
    )
    standards = [each for each in live if ControlChart.of(each).status == "out-of-control"]
    return {"standards": Sheet("", COLUMNS, standards) if standards else None}


add_panel("installation", 85, "control/panel.html", _installation_panel)
add_panel("dashboard", 10, "control/panel.html", _drifting_panel)
