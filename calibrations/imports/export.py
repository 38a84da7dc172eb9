"""Runs as a table that imports again unchanged."""

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from calibrations.imports import layouts
from flowlab import units
from flowlab.web.sheets import Col, Sheet

_RESULTS = (
    Col("outcome.values.volume_flow_m3_s", _("Volume flow"), units.VOLUME_FLOW),
    Col("outcome.values.mass_flow_kg_s", _("Mass flow"), units.MASS_FLOW),
    Col("outcome.values.expanded_rel", _("Expanded uncertainty"), units.RATIO),
    Col("outcome.values.k", _("Coverage factor")),
    Col("outcome.finding_count", _("Findings")),
    Col("status", _("Status")),
)


def runs_sheet(runs: QuerySet) -> Sheet:
    """In SI, since a trip through another unit may change a number's last digit."""
    columns = [
        Col("pk", _("Run")),
        Col("installation.code", layouts.INSTALLATION.label),
        Col("tank.label", layouts.TANK.label),
        *(
            Col(column.key, column.label, column.quantity)
            for column in (layouts.MEASURED, *layouts.READINGS, layouts.NOTE)
        ),
        *_RESULTS,
        Col(layouts.VOID.key, layouts.VOID.label),
    ]
    rows = runs.defer(None).select_related("outcome").prefetch_related("installation", "tank")
    return Sheet(_("Runs"), columns, rows.iterator(1000))
