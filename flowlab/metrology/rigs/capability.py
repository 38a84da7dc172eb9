"""What a rig can do over flow and collected mass, and how much to collect for a target."""

from dataclasses import dataclass
from typing import Annotated, Literal, NotRequired

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from typing_extensions import TypedDict

from flowlab.metrology.checks import timer
from flowlab.metrology.core.components import iso5168_uncertainty
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, Positive, Spec, Whole, array
from flowlab.metrology.rigs import rig_budget, rig_run, run_criteria
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.weighing.flow import buoyancy_factor

Steps = Annotated[Whole, Field(ge=2, le=100)]
_TARGET = "The target uncertainty"


class ConditionsUsed(TypedDict):
    quantity: Literal["volume", "mass"]
    tare_kg: float
    temperature_c: float
    complete: bool
    warnings: list[str]


class TriedRun(TypedDict):
    """A run that nobody has made, and what it would give."""

    mass_kg: float
    time_s: float
    expanded_rel: float
    dominant: str
    """The label of the budget's largest row."""
    holds: bool
    broken: list[str]
    """The requirements that it would not meet."""


class MapCell(TriedRun):
    flow_m3_s: float


class MapResult(ConditionsUsed):
    flow_edges_m3_s: list[float]
    mass_edges_kg: list[float]
    cells: list[MapCell]
    best: MapCell | None
    worst: MapCell | None


class PlanResult(ConditionsUsed, TriedRun):
    feasible: bool
    limited_by: list[str]
    max_mass_kg: NotRequired[float]


class Conditions(Spec):
    rig: Rig
    quantity: Literal["volume", "mass"] = "volume"
    tare_kg: float | None = None
    """By default the lowest calibrated reading."""
    temperature_c: float | None = None
    """By default the highest of the rig's range."""

    @property
    def tare(self) -> float:
        return rig_run.scale_of(self.rig).range_kg[0] if self.tare_kg is None else self.tare_kg

    @property
    def temperature(self) -> float:
        return self.rig.max_temperature_c if self.temperature_c is None else self.temperature_c

    @property
    def most_kg(self) -> float:
        low, high = rig_run.scale_of(self.rig).range_kg
        if not low <= self.tare < high:
            raise Refusal(
                f"The tare must be within the scale's calibrated range, {plain(low)} to "
                f"{plain(high)} kg.",
                "tare_kg",
            )
        return min(self.rig.capacity_kg, high - self.tare)

    def stated(self) -> ConditionsUsed:
        logged = self.rig.weighing == "record"
        complete, found = run_criteria.of_the_rig(self.rig, logged=logged)
        notes = [finding["message"] for finding in found]
        if logged:
            notes.append("Each run adds the uncertainty of the slope of its own logged record.")
        return {
            "quantity": self.quantity,
            "tare_kg": self.tare,
            "temperature_c": self.temperature,
            "complete": complete,
            "warnings": notes,
        }


@dataclass(frozen=True)
class _Tried:
    net_kg: Array
    time_s: Array
    expanded_rel: Array
    dominant: list[str]
    broken: dict[str, NDArray[np.bool_]]
    """For each requirement, the runs that break it."""

    def row(self, index: int) -> TriedRun:
        broken = [name for name, runs in self.broken.items() if runs[index]]
        return {
            "mass_kg": float(self.net_kg[index]),
            "time_s": float(self.time_s[index]),
            "expanded_rel": float(self.expanded_rel[index]),
            "dominant": self.dominant[index],
            "holds": not broken,
            "broken": broken,
        }


def _try(given: Conditions, flow_m3_s: Array, net_kg: Array) -> _Tried:
    """Every run goes through the calculation that a real one would."""
    rig = given.rig
    density = rig.density(array(given.temperature))
    factor = buoyancy_factor(density, rig.air_density_kg_m3, rig.weights_density_kg_m3)
    time = net_kg * factor / (density * flow_m3_s)
    measured = rig_run.planned(rig, given.tare, net_kg, time, given.temperature)
    every = rig_run.components(rig, measured)
    parts = [part for part in every if given.quantity == "volume" or not part.volume_only]
    if rig.weighing == "standing":
        parts = [part for part in parts if part.acts_on == "quantity"]
    sizes = np.array([np.broadcast_to(part.u_rel, len(time)) for part in parts])
    criteria = list(run_criteria.of_runs(rig, measured, every))
    if rig.weighing != "standing" and (digit := rig_budget.timer_resolution(rig)):
        criteria.append((timer.RESOLUTION, digit / time))
    broken: dict[str, NDArray[np.bool_]] = {}
    for criterion, values in criteria:
        # The flow is the one asked for, so it needs no judging after its corrections.
        if not criterion.advisory and criterion.key not in ("min-flow", "max-flow"):
            runs = np.broadcast_to(~criterion.holds(values) & ~np.isnan(values), len(time))
            broken[criterion.requirement] = broken.get(criterion.requirement, False) | runs
    dominant = [parts[index].label for index in sizes.argmax(axis=0)]
    return _Tried(net_kg, time, iso5168_uncertainty(parts)["expanded_rel"], dominant, broken)


class Map(Conditions):
    flow_steps: Steps = 24
    mass_steps: Steps = 20


def capability_map(given: Map) -> MapResult:
    """U, the largest component and the criteria, at the middle of each cell of flow and mass."""
    rig, most = given.rig, given.most_kg
    flow_edges = np.geomspace(rig.min_flow_m3_s, rig.max_flow_m3_s, given.flow_steps + 1)
    mass_edges = np.linspace(min(rig.min_mass_kg, most) / 4, most, given.mass_steps + 1)
    middles = np.sqrt(flow_edges[1:] * flow_edges[:-1]), (mass_edges[1:] + mass_edges[:-1]) / 2
    flows, masses = (grid.ravel() for grid in np.meshgrid(*middles))
    tried = _try(given, flows, masses)
    cells: list[MapCell] = [
        {"flow_m3_s": flow, **tried.row(index)} for index, flow in enumerate(flows.tolist())
    ]
    allowed = [cell for cell in cells if cell["holds"]]
    ranked = sorted(allowed, key=lambda cell: cell["expanded_rel"])
    return {
        **given.stated(),
        "flow_edges_m3_s": flow_edges.tolist(),
        "mass_edges_kg": mass_edges.tolist(),
        "cells": cells,
        "best": ranked[0] if ranked else None,
        "worst": ranked[-1] if ranked else None,
    }


class Plan(Conditions):
    flow_m3_s: Positive
    target_expanded_rel: Annotated[float, Field(gt=0, lt=1)]


def run_plan(plan: Plan) -> PlanResult:
    """The least mass, and its time, that meets a target U and every criterion of a run."""
    rig, most = plan.rig, plan.most_kg
    if not rig.min_flow_m3_s <= plan.flow_m3_s <= rig.max_flow_m3_s:
        raise Refusal(
            f"The flow, {plain(plan.flow_m3_s)} m³/s, is outside the tank's range, "
            f"{plain(rig.min_flow_m3_s)} to {plain(rig.max_flow_m3_s)} m³/s.",
            "flow_m3_s",
        )

    def attempt(low: float, high: float) -> tuple[_Tried, NDArray[np.bool_], NDArray[np.bool_]]:
        tried = _try(plan, array(plan.flow_m3_s), np.linspace(low, high, 401))
        allowed = ~np.any(list(tried.broken.values()), axis=0)
        return tried, allowed, allowed & (tried.expanded_rel <= plan.target_expanded_rel)

    tried, allowed, good = attempt(min(rig.min_mass_kg, most), most)
    if not good.any():
        faults = np.sum(list(tried.broken.values()), axis=0)
        nearest = tried.row(int(np.lexsort((tried.expanded_rel, faults))[0]))
        limited = [_TARGET] if allowed.any() else nearest["broken"]
        return {**plan.stated(), **nearest, "feasible": False, "limited_by": limited}
    first = int(good.argmax())
    gaps = np.flatnonzero(~good[first:])
    largest = float(tried.net_kg[first + gaps[0] - 1 if gaps.size else -1])
    limited = ["The tank's minimum mass"]
    if first:
        tried, _, good = attempt(*tried.net_kg[first - 1 : first + 1])
        first = int(good.argmax())
        limited = tried.row(first - 1)["broken"] or [_TARGET]
    return {
        **plan.stated(),
        **tried.row(first),
        "feasible": True,
        "max_mass_kg": largest,
        "limited_by": limited,
    }
