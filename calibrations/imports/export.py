"""Runs as a table that imports again unchanged."""

import json

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibrations.imports import layouts
from calibrations.runs.models import Run
from flowlab import units
from flowlab.tables.writer import CELL_CHARACTERS
from flowlab.web.sheets import Col, Sheet

_RESULTS = (
    Col("outcome.values.volume_flow_m3_s", _("Volume flow"), units.VOLUME_FLOW),
    Col("outcome.values.mass_flow_kg_s", _("Mass flow"), units.MASS_FLOW),
    Col("outcome.values.expanded_rel", _("Expanded uncertainty"), units.RATIO),
    Col("outcome.values.k", _("Coverage factor")),
    Col("outcome.finding_count", _("Findings")),
    Col("status", _("Status")),
)


_WITHOUT_WEIGHING = (
    Col(lambda run: json.dumps(run.masters) if run.masters else "", _("Master meters")),
    Col("gauge_pressure_pa", _("Gauge pressure at the masters"), units.PRESSURE),
    Col("tank_reading_m3", _("Reading of the volumetric tank"), units.VOLUME),
    Col("drain_s", _("Drain time"), units.TIME),
)
"""Only a list that has such runs gets these columns. An import takes weighings alone."""


def _record(run: Run) -> str:
    text = json.dumps(run.record, separators=(",", ":")) if run.record else ""
    return text if len(text) <= CELL_CHARACTERS else gettext("Too long for a cell.")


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
        Col(_record, layouts.RECORD.label),
    ]
    if runs.filter(tare_kg=None).exists():
        columns += _WITHOUT_WEIGHING
    rows = runs.defer(None).select_related("outcome").prefetch_related("installation", "tank")
    return Sheet(_("Runs"), columns, rows.iterator(1000))
