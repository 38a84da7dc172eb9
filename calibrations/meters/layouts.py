"""The tables that belong to a calibration."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from calibrations.meters.outputs import K_MASS, K_VOLUME
from flowlab.tables import Column, Layout, Table, TableError
from flowlab.tables.layout import table_from_rows
from flowlab.units import RATIO, VOLUME_FLOW

MOST_ROWS = 200
_FLOW = Column("flow_m3_s", _("Flow"), VOLUME_FLOW, synonyms=("set point", "flow rate"))
_EXPANDED = Column("expanded_rel", _("Expanded uncertainty"), RATIO, synonyms=("U",))

PLAN = Layout("plan", _("Flow points"), (_FLOW, Column("repeats", _("Repeats"), type="integer")))
LIMITS = Layout(
    "limits",
    _("Limits of error"),
    (
        Column("from_m3_s", _("From"), VOLUME_FLOW),
        Column("to_m3_s", _("To"), VOLUME_FLOW),
        Column("tolerance_rel", _("Permissible error"), RATIO),
        Column("hot_tolerance_rel", _("Above 30 °C"), RATIO, required=False),
    ),
)
OTHER_ERRORS = Layout(
    "errors", _("Errors"), (_FLOW, Column("error_rel", _("Error"), RATIO), _EXPANDED)
)
OTHER_K_FACTORS = {
    measures: Layout(
        "k-factors", _("K-factors"), (_FLOW, Column(key, _("K-factor"), quantity), _EXPANDED)
    )
    for measures, key, quantity in (("volume", "k_per_m3", K_VOLUME), ("mass", "k_per_kg", K_MASS))
}


def checked(layouts: Sequence[Layout], rows: Any, field: str) -> Table:
    """Stored rows as a table, or a `ValidationError` on that field."""
    try:
        table = table_from_rows(layouts, rows)
    except TableError as error:
        raise ValidationError({field: error.problems}) from error
    if len(rows) > MOST_ROWS:
        raise ValidationError({field: _("Give at most %d rows.") % MOST_ROWS})
    return table
