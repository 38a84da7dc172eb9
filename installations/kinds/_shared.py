"""Columns, groupings and labels that several kinds of check have."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab.formatting import display_units, formats
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column
from flowlab.units import MASS, MASS_FLOW, TIME, VOLUME_FLOW, Quantity
from installations.kinds.base import Entry

R = TypeVar("R", bound=Mapping[str, Any])

DIVERSION = (
    Column("mass_kg", _("Net mass"), MASS),
    Column("time_s", _("Filling time"), TIME, synonyms=("time",)),
    Column(
        "meter_kg_s", _("Mass flow on the meter"), MASS_FLOW, required=False, synonyms=("meter",)
    ),
    Column("meter_m3_s", _("Volume flow on the meter"), VOLUME_FLOW, required=False),
)


def grouped(rows: Sequence[R], key: str, label: Any) -> dict[Any, list[R]]:
    """Group rows by an optional column, in the order in which its values first appear."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.get(key)].append(row)
    if None in groups and len(groups) > 1:
        raise Refusal(gettext("Fill in the column “%s” in every row, or leave it empty.") % label)
    return groups


def diversion(row: JsonObject, entry: Entry) -> JsonObject:
    """A row of `DIVERSION`. The meter only follows changes, so a rough density is enough."""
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


def plotted(rows: Sequence[Mapping[str, Any]], key: str, quantity: Quantity) -> list[float]:
    """Return a column in the display unit, for a chart."""
    return [display_units.value(row[key], quantity) for row in rows]


def small_mass_unit() -> str:
    """Return grams, unless the rig has chosen another unit than the kilogram."""
    unit = display_units.unit(MASS)
    return "g" if unit == MASS.si else unit


def mass_text(mass_kg: float, unit: str = "") -> str:
    """Write a mass that was entered, without the endless digits that converting it gives."""
    unit = unit or display_units.unit(MASS)
    return formats.with_unit(formats.number(float(f"{MASS.from_si(mass_kg, unit):.6g}")), unit)


def of_minimum_mass(given: JsonObject) -> str:
    return gettext("Of the minimum mass, %s") % mass_text(given["min_mass_kg"])


def for_filling(given: JsonObject) -> str:
    return gettext("For a run that collects %(mass)s in %(time)s") % {
        "mass": mass_text(given["net_kg"]),
        "time": formats.measured(given["time_s"], "s"),
    }


def flow_name(flow_m3_s: float | None) -> str:
    return formats.amount(flow_m3_s, VOLUME_FLOW, digits=3) if flow_m3_s else ""
