from typing import Any

from calibrations.meters.models import Meter
from calibrations.past import display, layouts
from flowlab.tables.catalogue import add_table_kind
from flowlab.web.registry import add_panel
from flowlab.web.sheets import Sheet


def _of_meter(meter: Meter) -> dict[str, Any]:
    past = meter.past_calibrations.select_related("source").order_by("-calibrated_on", "-pk")
    return {"past": Sheet("", display.COLUMNS, past) if past else None}


add_table_kind("meters", [layouts.METERS])
add_table_kind("customers", [layouts.CUSTOMERS])
add_panel("meter", 55, "past/of_meter.html", _of_meter)
