"""Limits of error and the lab's CMCs, each over a range of flow."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import NonNegative, Positive, Spec

HOT_ABOVE_C = 30.0
PLANNED_MARGIN = 0.005
"""A planned flow this near to a range counts as in it, since plans are typed with few digits."""

Fraction = Annotated[float, Field(ge=0, lt=1)]
Side = Literal["both", "upper", "lower"]


class Flow(NamedTuple):
    """One flow in both units, without its direction."""

    m3_s: float
    kg_s: float

    def times(self, factor: float) -> "Flow":
        return Flow(self.m3_s * factor, self.kg_s * factor)


class FlowRange(Spec):
    """A range of volume or mass flow, with the parts of a limit that do not grow with it."""

    from_m3_s: NonNegative | None = None
    to_m3_s: Positive | None = None
    from_kg_s: NonNegative | None = None
    to_kg_s: Positive | None = None
    constant_m3_s: NonNegative | None = None
    constant_kg_s: NonNegative | None = None
    """The a of a + b q. A mass meter's zero stability is such a part."""
    of_span_rel: Fraction | None = None
    span_m3_s: Positive | None = None
    span_kg_s: Positive | None = None
    """The span of which `of_span_rel` is a fraction."""
    parts: Literal["sum", "larger"] = "sum"
    """Whether the parts of the limit add up, or the largest of them holds."""

    @model_validator(mode="after")
    def _one_range(self) -> Self:
        by_volume, by_mass = (self.from_m3_s, self.to_m3_s), (self.from_kg_s, self.to_kg_s)
        if sorted([by_volume.count(None), by_mass.count(None)]) != [0, 2]:
            raise ValueError("give from_m3_s and to_m3_s, or else from_kg_s and to_kg_s")
        if self.ends[1] <= self.ends[0]:
            raise ValueError("a range must end above the flow at which it starts")
        if bool(self.of_span_rel) + 0 != bool(self.span_m3_s) + bool(self.span_kg_s):
            raise ValueError(
                "give the share of the span together with one span, as a volume flow or as a mass "
                "flow"
            )
        return self

    @property
    def by_mass(self) -> bool:
        return self.to_kg_s is not None

    @property
    def ends(self) -> tuple[float, float]:
        return self.from_kg_s or self.from_m3_s or 0.0, self.to_kg_s or self.to_m3_s or 0.0

    @property
    def has_fixed_part(self) -> bool:
        return bool(self.constant_m3_s or self.constant_kg_s or self.of_span_rel)

    def holds(self, flow: Flow) -> bool:
        value, (low, high) = flow.kg_s if self.by_mass else flow.m3_s, self.ends
        return low * (1 - 1e-9) <= value <= high * (1 + 1e-9)

    def relative(self, of_reading_rel: float, flow: Flow) -> float:
        """Return a limit as a fraction of the flow q.

            b + a/q + s S/q,   or the largest of the three

        b is the part of the reading, a the constant part, and s the fraction of the span S.

        >>> zone = FlowRange(from_kg_s=0.0, to_kg_s=10.0, constant_kg_s=0.002)
        >>> zone.relative(0.001, Flow(0.002, 2.0))
        0.002
        """
        constant = (self.constant_m3_s or 0.0) / flow.m3_s + (self.constant_kg_s or 0.0) / flow.kg_s
        span = (self.span_m3_s or 0.0) / flow.m3_s + (self.span_kg_s or 0.0) / flow.kg_s
        parts = (of_reading_rel, constant, (self.of_span_rel or 0.0) * span)
        return max(parts) if self.parts == "larger" else sum(parts)


class Zone(FlowRange):
    """The permissible error over a range of flow."""

    tolerance_rel: Fraction = 0.0
    """The part of the limit that is a fraction of the reading."""
    hot_tolerance_rel: Annotated[float, Field(gt=0, lt=1)] | None = None
    """In place of it above 30 °C."""
    side: Side = "both"
    """`upper` limits only errors above zero, and `lower` only those below."""

    @model_validator(mode="after")
    def _has_limit(self) -> Self:
        if not (self.tolerance_rel or self.has_fixed_part):
            raise ValueError("each range of flow needs a limit that is greater than 0")
        return self

    def is_hot(self, temperature_c: float) -> bool:
        return temperature_c > HOT_ABOVE_C and self.hot_tolerance_rel is not None

    def of_reading_at(self, temperature_c: float) -> float:
        """Return the part of the limit that is a fraction of the reading, in hot or cold water."""
        return (self.hot_tolerance_rel or 0.0) if self.is_hot(temperature_c) else self.tolerance_rel


class Capability(FlowRange):
    """The lab's CMC over a range of flow, for k = 2."""

    expanded_rel: NonNegative = 0.0

    @model_validator(mode="after")
    def _has_limit(self) -> Self:
        if not (self.expanded_rel or self.has_fixed_part):
            raise ValueError("a CMC needs an uncertainty that is greater than 0")
        return self


class Limits(NamedTuple):
    """How far an error may lie below zero, and above it. A side without a limit is infinite."""

    below: float = math.inf
    above: float = math.inf

    @property
    def strictest(self) -> float:
        return min(self)


def require_apart(zones: Sequence[Zone]) -> None:
    """Refuse zones that overlap. An upper and a lower limit may share a range."""
    if len({zone.by_mass for zone in zones}) > 1:
        raise Refusal("Give the ranges of all limits as volume flows, or all as mass flows.")
    for side in ("upper", "lower"):
        own = [pair for pair in enumerate(zones, 1) if pair[1].side in (side, "both")]
        for (first, lower), (second, upper) in pairwise(sorted(own, key=lambda pair: pair[1].ends)):
            if upper.ends[0] < lower.ends[1] * (1 - 1e-12):
                raise Refusal(
                    f"The flow ranges of the limits in rows {first} and {second} overlap."
                )


def zone_at(zones: Sequence[Zone], flow: Flow) -> Zone | None:
    """Where two zones meet, the upper one holds. Outside them all there is none."""
    return max((zone for zone in zones if zone.holds(flow)), key=lambda z: z.ends, default=None)


def zones_of_point(zones: Sequence[Zone], planned: Flow, measured: Flow) -> list[tuple[Zone, Flow]]:
    """Return each zone that bears on a point, with the flow at which it does."""
    found = []
    for side in ("upper", "lower"):
        own = [zone for zone in zones if zone.side in (side, "both")]
        at_plan = zone_at(own, planned) or zone_at(own, planned.times(1 - PLANNED_MARGIN))
        just_above = zone_at(own, planned.times(1 + PLANNED_MARGIN))
        pairs = ((at_plan, planned), (just_above, planned), (zone_at(own, measured), measured))
        found += [(zone, flow) for zone, flow in pairs if zone]
    return found


def limits_at(zones: Sequence[Zone], planned: Flow, measured: Flow, temperature_c: float) -> Limits:
    """Return the stricter of the limits at a point's planned flow and at its measured flow."""
    below = above = math.inf
    for zone, flow in zones_of_point(zones, planned, measured):
        limit = zone.relative(zone.of_reading_at(temperature_c), flow)
        below = below if zone.side == "upper" else min(below, limit)
        above = above if zone.side == "lower" else min(above, limit)
    return Limits(below, above)


def tolerance_at(zones: Sequence[Zone], flow_m3_s: float, temperature_c: float) -> float | None:
    """Return the limit at one volume flow, of zones that are given in volume flow alone."""
    flow = Flow(flow_m3_s, math.inf)
    if (zone := zone_at(zones, flow)) is None:
        return None
    of_reading = zone.of_reading_at(temperature_c)
    return zone.relative(of_reading, flow) if zone.has_fixed_part else of_reading


def cmc_at(capabilities: Sequence[Capability], planned: Flow, measured: Flow) -> float | None:
    """Return the largest CMC whose range holds the planned or the measured flow, if any does."""
    flows = (
        measured,
        planned,
        planned.times(1 - PLANNED_MARGIN),
        planned.times(1 + PLANNED_MARGIN),
    )
    # A neighbouring range counts only where none holds the flows themselves.
    for candidates in (flows[:2], flows[2:]):
        if holding := [each for each in capabilities if any(map(each.holds, candidates))]:
            return max(each.relative(each.expanded_rel, measured) for each in holding)
    return None
