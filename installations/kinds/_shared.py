"""Columns and groupings that several kinds of check have."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab.formatting import formats
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column
from flowlab.units import MASS, MASS_FLOW, TIME, VOLUME_FLOW
from installations.kinds.base import Entry

R = TypeVar("R", bound=Mapping[str, Any])

DIVERSION = (
    Column("mass_kg", _("Net mass"), MASS),
    Column("time_s", _("Time"), TIME),
    Column("meter_kg_s", _("Meter, mass flow"), MASS_FLOW, required=False, synonyms=("meter",)),
    Column("meter_m3_s", _("Meter, volume flow"), VOLUME_FLOW, required=False),
)


def grouped(rows: Sequence[R], key: str, label: Any) -> dict[Any, list[R]]:
    """Group rows by an optional column, in the order in which its values first appear."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.get(key)].append(row)
    if None in groups and len(groups) > 1:
        raise Refusal(gettext("Fill the column “%s” in every row, or in none.") % label)
    return groups


def diversion(row: JsonObject, entry: Entry) -> JsonObject:
    """A row of `DIVERSION`. The meter only follows changes, so any density in range serves."""
    mass_flow, volume_flow = row.get("meter_kg_s"), row.get("meter_m3_s")
    if volume_flow is not None:
        if mass_flow is not None:
            raise Refusal(gettext("Give the meter's mass flow or its volume flow, not both."))
        mass_flow = volume_flow * entry.density_kg_m3
    return {"mass_kg": row["mass_kg"], "time_s": row["time_s"], "meter_kg_s": mass_flow}


def least_filling(entry: Entry) -> JsonObject:
    return {"min_fill_time_s": entry.tank.min_fill_time_s, "min_mass_kg": entry.tank.min_mass_kg}


def column(rows: Sequence[Mapping[str, Any]], key: str, factor: float = 1.0) -> list[float]:
    return [factor * row[key] for row in rows]


def flow_name(flow_m3_s: float | None) -> str:
    return formats.amount(flow_m3_s, VOLUME_FLOW, digits=3) if flow_m3_s else ""
