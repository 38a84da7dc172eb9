from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.meters import layouts
from calibrations.meters.models import BenchRun, Capability
from calibrations.meters.ranges import range_text
from flowlab.tables.catalogue import add_table_kind
from flowlab.web.registry import add_panel
from flowlab.web.sheets import Col, Sheet


def _capabilities(installation: Any) -> dict[str, Any]:
    columns = [
        Col(lambda each: each.get_measures_display(), _("Quantity"), link=True),
        Col(lambda each: range_text(each.method_input(), each.flow_unit), _("Flow")),
        Col(Capability.size_text, _("CMC")),
    ]
    live = Capability.objects.live().filter(installation=installation)
    rows = list(live.select_related("installation").order_by("measures", "from_m3_s", "from_kg_s"))
    return {"capabilities": rows and Sheet("", columns, rows)}


def _job_of(run: Any) -> dict[str, Any]:
    return {"bench": BenchRun.objects.filter(run=run).select_related("job").first()}


add_panel("installation", 90, "meters/capabilities.html", _capabilities)
add_panel("run", 20, "meters/of_run.html", _job_of)
add_table_kind("flow-points", [layouts.PLAN])
add_table_kind("limits", list(layouts.ALL_LIMITS))
