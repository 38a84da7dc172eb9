"""Refuses a flow that the rig cannot have had, which is nearly always one in the wrong unit."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils.translation import gettext as _

from flowlab.formatting import display_units, formats
from flowlab.metrology.core.spec import JsonObject
from flowlab.refusals import Link, Mendable
from flowlab.tables import Column, Table
from flowlab.units import VOLUME_FLOW
from installations.kinds.base import middle_density


class Margins(NamedTuple):
    """By these factors a flow may lie outside the rig's range, since a test may go beyond it."""

    below: float
    above: float
    supply_above: float


USUAL = Margins(below=10, above=3, supply_above=15)
"""A pump may serve larger rigs too. 15 still tells l/min from m³/h, which differ by 16.7."""
WIDE = Margins(below=math.inf, above=50, supply_above=50)
"""For the API and for stored checks, since 0.1.0 took any flow. A flow in another unit that is
taken as m³/s is still far too large."""
_MOST_MESSAGES = 5


def require_possible_flows(check: Any, table: Table, margins: Margins = USUAL) -> None:
    """Refuse a check with such a flow among its options or readings, and name each place.

    It is asked only when a check is saved, so that a stored check outlives a change of the range.
    """
    rig = check.installation
    density = middle_density(rig)
    options = {
        key: _message(rig, _("The flow"), flow)
        for key, _name, flow in _impossible(
            rig, check.spec.options, check.options, density, margins
        )
    }
    lines = table.lines or range(1, len(table.rows) + 1)
    rows = [
        _message(rig, _("Row %(row)d: %(name)s") % {"row": line, "name": name}, flow)
        for line, row in zip(lines, table.rows, strict=True)
        for _key, name, flow in _impossible(rig, table.layout.columns, row, density, margins)
    ]
    if rows:
        raise ValidationError([*rows[:_MOST_MESSAGES], *options.values()])
    if options:
        raise ValidationError(dict(options))


def _impossible(
    rig: Any, columns: Sequence[Column], values: JsonObject, density: float, margins: Margins
) -> Iterator[tuple[str, str, float]]:
    """Yield the key, the name and the volume flow of each flow that is far outside the range."""
    flows = []
    for column in columns:
        value, name = values.get(column.key), _("the flow in column “%s”") % column.label
        if value and column.quantity is VOLUME_FLOW:
            flows.append((column.key, name, value))
        elif value and column.key == "meter_kg_s":
            flows.append((column.key, name, value / density))
    if values.get("mass_kg") and values.get("time_s"):
        weighed = values["mass_kg"] / values["time_s"] / density
        flows.append(("mass_kg", _("the flow from the mass and the time"), weighed))
    for key, name, flow in flows:
        above = margins.supply_above if key == "supply_flow_m3_s" else margins.above
        # The method itself refuses a negative flow, in better words.
        if 0 < flow < rig.min_flow_m3_s / margins.below or flow > rig.max_flow_m3_s * above:
            yield key, name, flow


def _message(rig: Any, subject: str, flow_m3_s: float) -> Mendable:
    with display_units.using(rig):
        unit = display_units.unit(VOLUME_FLOW)
        flow, low, high = (
            formats.with_unit(
                formats.number(float(f"{display_units.value(each, VOLUME_FLOW):.4g}")), unit
            )
            for each in (flow_m3_s, rig.min_flow_m3_s, rig.max_flow_m3_s)
        )
    text = _(
        "%(subject)s is %(flow)s, which is far outside the rig's range of %(low)s to %(high)s. "
        "Check the number and its unit."
    ) % {"subject": subject, "flow": flow, "low": low, "high": high}
    return Mendable(
        text, Link(_("Edit the rig's range"), reverse("installation-edit", args=[rig.pk]))
    )
