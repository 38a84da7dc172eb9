"""The tables that belong to a calibration."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from calibrations.meters.outputs import K_MASS, K_VOLUME
from flowlab.tables import Column, Layout, Limit, Table, TableError
from flowlab.tables.layout import table_from_rows
from flowlab.units import MASS_FLOW, RATIO, VOLUME_FLOW, Quantity

MOST_ROWS = 200
DIRECTIONS = (("forward", _("Forward")), ("reverse", _("Reverse")))
PARTS = (("sum", _("Add the parts")), ("larger", _("Use the largest part")))
SIDES = (("both", _("Both signs")), ("upper", _("Upper only")), ("lower", _("Lower only")))

_FLOW = Column("flow_m3_s", _("Flow"), VOLUME_FLOW, synonyms=("set point", "flow rate"))
_EXPANDED = Column("expanded_rel", _("Expanded uncertainty"), RATIO, synonyms=("U",))
_HOT = Column("hot_tolerance_rel", _("Above 30 °C"), RATIO, required=False)

_LIMIT = Limit(MOST_ROWS, _("Remove the rows that are not needed."))

PLAN = Layout(
    "plan",
    _("Flow points"),
    (
        _FLOW,
        Column("repeats", _("Repeats"), type="integer"),
        Column("direction", _("Direction"), type="text", required=False, choices=DIRECTIONS),
    ),
    limit=_LIMIT,
)
LIMITS = Layout(
    "limits",
    _("Per cent of the reading"),
    (
        Column("from_m3_s", _("From"), VOLUME_FLOW),
        Column("to_m3_s", _("To"), VOLUME_FLOW),
        Column("tolerance_rel", _("Permissible error"), RATIO),
        _HOT,
    ),
    limit=_LIMIT,
)


def _limits_in_parts(name: str, title: Any, flow: Quantity, si: str) -> Layout:
    columns = (
        Column(f"from_{si}", _("From"), flow),
        Column(f"to_{si}", _("To"), flow),
        Column(
            "tolerance_rel", _("Of reading"), RATIO, required=False, synonyms=("permissible error",)
        ),
        Column(f"constant_{si}", _("Constant"), flow, required=False, synonyms=("zero stability",)),
        Column("of_span_rel", _("Of span"), RATIO, required=False),
        Column(f"span_{si}", _("Span"), flow, required=False, synonyms=("full scale",)),
        Column("parts", _("Parts"), type="text", required=False, choices=PARTS),
        Column("side", _("Side"), type="text", required=False, choices=SIDES),
        _HOT,
    )
    return Layout(name, title, columns, limit=_LIMIT)


LIMITS_BY_VOLUME = _limits_in_parts(
    "limits-by-volume", _("Several parts, by volume flow"), VOLUME_FLOW, "m3_s"
)
LIMITS_BY_MASS = _limits_in_parts(
    "limits-by-mass", _("Several parts, by mass flow"), MASS_FLOW, "kg_s"
)
ALL_LIMITS = (LIMITS, LIMITS_BY_VOLUME, LIMITS_BY_MASS)
OTHER_ERRORS = Layout(
    "errors", _("Errors"), (_FLOW, Column("error_rel", _("Error"), RATIO), _EXPANDED)
)
OTHER_K_FACTORS = {
    measures: Layout(
        "k-factors", _("K-factors"), (_FLOW, Column(key, _("K-factor"), quantity), _EXPANDED)
    )
    for measures, key, quantity in (("volume", "k_per_m3", K_VOLUME), ("mass", "k_per_kg", K_MASS))
}


def layout_of_limits(rows: Sequence[dict[str, Any]]) -> Layout:
    """Return the simplest layout that has a column for every value."""
    used = {key for row in rows for key, value in row.items() if value is not None}
    return next(each for each in ALL_LIMITS if used <= {column.key for column in each.columns})


def checked(layouts: Sequence[Layout], rows: Any, field: str) -> Table:
    """Return stored rows as a table, or raise a `ValidationError` on that field."""
    try:
        return table_from_rows(layouts, rows)
    except TableError as error:
        raise ValidationError({field: error.problems}) from error


def without_blanks(row: dict[str, Any]) -> dict[str, Any]:
    """Return a row as a method takes it: an empty cell means that the default holds."""
    return {key: value for key, value in row.items() if value is not None}
