from typing import Any

from calibrations.runs.display import common_units, run_columns
from calibrations.runs.forms import RECORD
from calibrations.runs.views import listed_runs
from flowlab.tables.catalogue import add_table_kind
from flowlab.web.registry import add_panel
from flowlab.web.sheets import Sheet


def _latest(installation: Any) -> dict[str, Any]:
    runs = listed_runs().filter(installation=installation) if installation else listed_runs()
    latest = list(runs.order_by("-measured_at")[:5])
    shown = installation.display_units if installation else common_units()
    return {"runs": Sheet("", run_columns(shown), latest) if latest else None}


add_table_kind("mass-record", [RECORD])
add_panel("installation", 10, "runs/latest.html", _latest)
add_panel("dashboard", 50, "runs/latest.html", _latest)
