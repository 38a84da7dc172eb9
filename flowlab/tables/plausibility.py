"""The flow that each row implies, and the rows that stand out, for a person to check."""

from bisect import bisect_left
from itertools import pairwise
from statistics import median

from flowlab.tables.layout import Row, Table
from flowlab.wording import gettext as _

_REPEAT_REL = 0.02
"""Runs whose flows are this close count as repeats of one flow point."""
_SLIP_FACTOR = 8
"""Neighbouring flow points are seldom this far apart, but a misplaced decimal mark is."""
_TEMPERATURE_K = 5
_FEWEST_ROWS = 3


def implied_flows(table: Table) -> list[float | None]:
    """Return each row's indicated mass divided by its time, in kg/s, without any correction.

    In a mass-time record, it is the flow since the row before. Other tables imply none.
    """
    if not table.layout.is_record:
        return [_flow(row) for row in table.rows]
    flows: list[float | None] = [None] if table.rows else []
    for before, row in pairwise(table.rows):
        keys = ("mass_kg", "time_s")
        steps = {key: row[key] - before[key] for key in keys if key in row and key in before}
        flows.append(_flow(steps))
    return flows


def _flow(row: Row) -> float | None:
    mass = row.get("net_kg", row.get("mass_kg"))
    if mass is None and "gross_kg" in row and "tare_kg" in row:
        mass = row["gross_kg"] - row["tare_kg"]
    return mass / row["time_s"] if mass is not None and row.get("time_s") else None


def standing_out(table: Table) -> dict[int, str]:
    """Return why rows deserve a second look, by their index. They are read all the same."""
    flows = {at: flow for at, flow in enumerate(implied_flows(table)) if flow is not None}
    if table.layout.is_record or not flows:
        return {}
    reasons = _far_temperatures(table.rows)
    rising = sorted(flow for flow in flows.values() if flow > 0)
    nearest = {at: _nearest(flow, rising) for at, flow in flows.items() if flow > 0}
    lone = [at for at, factor in nearest.items() if factor > 1 + _REPEAT_REL]
    for at in lone if len(rising) >= _FEWEST_ROWS else ():
        if len(lone) <= 0.25 * len(rising):
            reasons[at] = _("The other runs have repeats at their flow, and this one has none.")
        if nearest[at] > _SLIP_FACTOR and len(lone) < len(rising):
            reasons[at] = _("Its flow is far from the flow of any other run.")
    reasons |= {at: _("Its flow is not above zero.") for at, flow in flows.items() if flow <= 0}
    return dict(sorted(reasons.items()))


def _nearest(flow: float, rising: list[float]) -> float:
    """Return the factor between a flow and the nearest of the others."""
    at = bisect_left(rising, flow)
    others = [*rising[max(at - 1, 0) : at], *rising[at + 1 : at + 2]]
    return min((max(flow / other, other / flow) for other in others), default=1.0)


def _far_temperatures(rows: list[Row]) -> dict[int, str]:
    """A warm series is no slip, so a temperature must differ from the rows on both sides."""
    known = [(at, row["temperature_c"]) for at, row in enumerate(rows) if "temperature_c" in row]
    if len(known) < _FEWEST_ROWS:
        return {}
    usual, reasons = median(value for _at, value in known), {}
    for place, (at, value) in enumerate(known):
        beside = [*known[max(place - 1, 0) : place], *known[place + 1 : place + 2]]
        if all(abs(value - other) > _TEMPERATURE_K for other in (usual, *(t for _at, t in beside))):
            reasons[at] = _("Its temperature is far from the temperatures of the other runs.")
    return reasons
