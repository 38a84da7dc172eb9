"""What a rig can do over flow and collected mass, and how much to collect for a target."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from flowlab.metrology import rig_budget, rig_run, run_criteria, timer
from flowlab.metrology.components import expanded_form
from flowlab.metrology.flow import buoyancy_factor
from flowlab.metrology.refusal import Refusal
from flowlab.metrology.rig import Rig
from flowlab.metrology.rounding import plain
from flowlab.metrology.spec import Array, Positive, Result, Spec, Whole, array

Steps = Annotated[Whole, Field(ge=2, le=100)]
_TARGET = "The target uncertainty"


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
                f"The tare is outside the calibrated range, {plain(low)} to {plain(high)} kg.",
                "tare_kg",
            )
        return min(self.rig.capacity_kg, high - self.tare)

    def stated(self) -> Result:
        logged = self.rig.weighing == "record"
        complete, found = run_criteria.of_the_rig(self.rig, logged=logged)
        notes = [finding["message"] for finding in found]
        notes += ["Each record adds the error of its own slope."] * logged
        used = {"quantity": self.quantity, "tare_kg": self.tare, "temperature_c": self.temperature}
        return used | {"complete": complete, "warnings": notes}


@dataclass(frozen=True)
class _Tried:
    net_kg: Array
    time_s: Array
    expanded_rel: Array
    dominant: list[str]
    broken: dict[str, NDArray[np.bool_]]
    """For each requirement, the runs that break it."""

    def row(self, index: int) -> Result:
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
    sizes = np.array([np.broadcast_to(part.u_rel, len(time)) for part in parts])
    criteria = list(run_criteria.of_runs(rig, measured, every))
    if digit := rig_budget.timer_resolution(rig):
        criteria.append((timer.RESOLUTION, digit / time))
    broken: dict[str, NDArray[np.bool_]] = {}
    for criterion, values in criteria:
        # The flow is the one asked for, so it needs no judging after its corrections.
        if not criterion.advisory and criterion.key not in ("min-flow", "max-flow"):
            runs = np.broadcast_to(~criterion.holds(values), len(time))
            broken[criterion.requirement] = broken.get(criterion.requirement, False) | runs
    dominant = [parts[index].label for index in sizes.argmax(axis=0)]
    return _Tried(net_kg, time, expanded_form(parts)["expanded_rel"], dominant, broken)


class Map(Conditions):
    flow_steps: Steps = 24
    mass_steps: Steps = 20


def capability_map(given: Map) -> Result:
    """U, the largest component and the criteria, at the middle of each cell of flow and mass."""
    rig, most = given.rig, given.most_kg
    flow_edges = np.geomspace(rig.min_flow_m3_s, rig.max_flow_m3_s, given.flow_steps + 1)
    mass_edges = np.linspace(min(rig.min_mass_kg, most) / 4, most, given.mass_steps + 1)
    middles = np.sqrt(flow_edges[1:] * flow_edges[:-1]), (mass_edges[1:] + mass_edges[:-1]) / 2
    flows, masses = (grid.ravel() for grid in np.meshgrid(*middles))
    tried = _try(given, flows, masses)
    cells = [{"flow_m3_s": flow} | tried.row(index) for index, flow in enumerate(flows.tolist())]
    allowed = [cell for cell in cells if cell["holds"]]
    ranked = sorted(allowed, key=lambda cell: cell["expanded_rel"])
    return given.stated() | {
        "flow_edges_m3_s": flow_edges.tolist(),
        "mass_edges_kg": mass_edges.tolist(),
        "cells": cells,
        "best": ranked[0] if ranked else None,
        "worst": ranked[-1] if ranked else None,
    }


class Plan(Conditions):
    flow_m3_s: Positive
    target_expanded_rel: Annotated[float, Field(gt=0, lt=1)]


def run_plan(plan: Plan) -> Result:
    """The least mass, and its time, that meets a target U and every criterion of a run."""
    rig, most = plan.rig, plan.most_kg
    if not rig.min_flow_m3_s <= plan.flow_m3_s <= rig.max_flow_m3_s:
        raise Refusal(
            f"The flow, {plain(plan.flow_m3_s)} m³/s, is outside the rig's range, "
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
        return plan.stated() | nearest | {"feasible": False, "limited_by": limited}
    first = int(good.argmax())
    gaps = np.flatnonzero(~good[first:])
    largest = float(tried.net_kg[first + gaps[0] - 1 if gaps.size else -1])
    limited = ["The rig's minimum mass"]
    if first:
        tried, _, good = attempt(*tried.net_kg[first - 1 : first + 1])
        first = int(good.argmax())
        limited = tried.row(first - 1)["broken"] or [_TARGET]
    found = {"feasible": True, "max_mass_kg": largest, "limited_by": limited}
    return plan.stated() | tried.row(first) | found
