"""What every kind of check can say about itself, to a run, a verification and a drift chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np
from typing_extensions import TypedDict

from flowlab.metrology.core.components import Component, Target
from flowlab.metrology.core.criteria import Assessment, Criterion
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array, Spec

S = TypeVar("S", bound=Spec)


class AtFlow(TypedDict):
    flow_kg_s: float


Row = TypeVar("Row", bound=AtFlow)

SAME_FLOW = 1.05
"""Measured flows within this ratio count as one."""
COUNTED_FLOWS = "Different flows in the readings: {value}. Flows within 5 % count as one."
THREE_FLOWS = "Test at {limit} flows: the minimum flow, half of the maximum flow, and the maximum."
"""Words that several checks use to explain their number of flows."""


@dataclass(frozen=True)
class Fillings:
    """One or many runs, as a check's budget rows need them."""

    net_kg: Array
    time_s: Array
    flow_kg_s: Array
    """As indicated, like the flows at which a diverter is tested."""
    density_kg_m3: Array


@dataclass(frozen=True)
class Indicator:
    """The one figure by which a check is compared with earlier ones (ISO 9368-1, 5.3)."""

    label: str
    unit: str
    value: float
    u: float = 0.0
    room: float | None = None
    """How far it may move before a limit is broken, if it has one."""


class CheckSpec(Spec):
    """A check's input. A field of `rig.Checks` makes it a method and a part of a verification."""

    GROUP: ClassVar[str] = ""
    """Its heading among a verification's criteria, unless that module judges it itself."""
    CRITERIA: ClassVar[tuple[Criterion, ...]] = ()
    """Listed as not assessed while a rig has no such check."""
    OPTIONAL: ClassVar[bool] = False
    """It enters the budget, and bears on conformity, only in a rig that requires it."""

    ACTS_ON: ClassVar[Target] = "quantity"
    """What the rows of its `terms` act on."""

    def result(self) -> Assessment:
        """Return the check's figures, with its `criteria` and `findings`."""
        raise NotImplementedError

    def terms(self, runs: Fillings) -> list[Component]:
        """Return the rows that the check adds to the budget of every run."""
        return []

    def indicator(self) -> Indicator | None:
        return None


def one_or_several(given: Spec, one: type[S], several: Sequence[S] | None, key: str) -> list[S]:
    """A method takes one test in its own keys, or several in a list under `key`."""
    own = {n: value for n in one.model_fields if (value := getattr(given, n, None)) is not None}
    needed = [name for name, field in one.model_fields.items() if field.is_required()]
    if several and not own:
        return list(several)
    if several is not None or any(name not in own for name in needed):
        raise Refusal(f"Give either {' and '.join(needed)}, or several tests in {key}.")
    return [one.model_construct(**own)]


def by_flow(rows: Sequence[Row]) -> list[list[Row]]:
    """Return the rows in groups of about the same flow, from the lowest flow to the highest."""
    groups: list[list[Row]] = []
    for row in sorted(rows, key=lambda each: each["flow_kg_s"]):
        if not groups or row["flow_kg_s"] > SAME_FLOW * groups[-1][0]["flow_kg_s"]:
            groups.append([])
        groups[-1].append(row)
    return groups


def least_times(flows_kg_s: Array, min_time_s: float, min_mass_kg: float | None) -> Array:
    """The shortest filling at each of some rising flows. The highest takes the minimum time."""
    times = np.maximum((min_mass_kg or 0.0) / flows_kg_s, min_time_s)
    times[-1] = min_time_s
    return times


def span_of_flows(flows: Sequence[float], low: float, high: float) -> tuple[float, float]:
    """Return how far the flows tested stay from the minimum flow, and from half the flow.

    Both are fractions of the maximum flow. Half the flow may be read as half of the maximum, or
    as the middle of the range.

    >>> [round(each, 2) for each in span_of_flows([80.0, 90.0, 100.0], 10.0, 100.0)]
    [0.7, 0.25]
    """
    from_half = min(abs(flow - half) for flow in flows for half in (high / 2, (low + high) / 2))
    return max(min(flows) - low, 0.0) / high, from_half / high


def count_flows(flows: Sequence[float | None]) -> int:
    """Return how many different flows were tested. A series without a flow counts as a new one."""
    return len(by_flow([AtFlow(flow_kg_s=flow) for flow in flows if flow])) + list(flows).count(
        None
    )
