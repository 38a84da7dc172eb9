from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.meters import layouts
from calibrations.meters.models import BenchRun, Capability
from flowlab.tables.catalogue import add_table_kind
from flowlab.units import RATIO, VOLUME_FLOW
from flowlab.web.registry import add_menu_item, add_panel
from flowlab.web.sheets import Col, Sheet


def _capabilities(installation: Any) -> dict[str, Any]:
    unit = installation.display_units.get(VOLUME_FLOW.name, "")
    columns = [
        Col(lambda each: each.get_measures_display(), _("Quantity"), link=True),
        Col("from_m3_s", _("From"), VOLUME_FLOW, unit),
        Col("to_m3_s", _("To"), VOLUME_FLOW, unit),
        Col("expanded_rel", _("CMC"), RATIO, "%"),
    ]
    rows = list(Capability.objects.live().filter(installation=installation).order_by("from_m3_s"))
    return {"capabilities": rows and Sheet("", columns, rows)}


def _job_of(run: Any) -> dict[str, Any]:
    return {"bench": BenchRun.objects.filter(run=run).select_related("job").first()}


add_menu_item("work", 30, _("Calibration jobs"), "calibration-jobs")
add_menu_item("work", 32, _("Meters"), "meters")
add_menu_item("work", 34, _("Customers"), "customers")
add_panel("installation", 90, "meters/capabilities.html", _capabilities)
add_panel("run", 20, "meters/of_run.html", _job_of)
add_table_kind("flow-points", [layouts.PLAN])
add_table_kind("limits", [layouts.LIMITS])
