"""Runs against master meters or a volumetric tank, corrected and budgeted, many in one pass."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, Literal, Self, cast

import numpy as np
from pydantic import Field, model_validator

from flowlab.metrology.checks.check import Fillings
from flowlab.metrology.core.components import (
    Component,
    acting_on,
    bounded,
    budgets,
    only_where,
    records,
)
from flowlab.metrology.core.criteria import Criterion, findings
from flowlab.metrology.core.refusal import require
from flowlab.metrology.core.spec import Array, JsonObject, Positive, array
from flowlab.metrology.references.master import Master, MasterReading, metered
from flowlab.metrology.references.quantity import Conditions, Part, Quantity
from flowlab.metrology.references.tank import VolumetricTank, held
from flowlab.metrology.rigs import rig_budget, run_criteria
from flowlab.metrology.rigs.rig import BaseRig
from flowlab.metrology.rigs.rig_run import ReferenceResult, RunReadings
from flowlab.metrology.weighing.flow import require_time
from flowlab.metrology.weighing.results import add_absolute

PRESSURE_HALF_WIDTH_REL = 0.1
"""A pressure that was read at a master is taken to be known to this share, as it matters little."""
MOST_COMPRESSIBILITY_PER_PA = 1.2e-9
"""The allowance for a liquid whose compressibility is not known. Petrol has about this much."""
USUAL_MOST_PRESSURE_PA = 25e5
"""On a rig that states no range of pressure, a reading above this is questioned."""
LEAST_PRESSURE = Criterion(
    "min-master-pressure",
    "The rig's operating range",
    "The gauge pressure at the master meters",
    "at least",
    0.0,
    "kPa",
    remedy="Check the reading and its unit.",
)
MOST_PRESSURE = replace(LEAST_PRESSURE, key="max-master-pressure", relation="at most")


class AnyReadings(RunReadings):
    """A run's readings on any reference. The time and the temperature serve every kind."""

    masters: list[MasterReading] | None = Field(default=None, max_length=50)
    """One for each master meter through which the liquid flowed."""
    gauge_pressure_pa: float | None = None
    """At the master meters."""
    tank_reading_m3: Positive | None = None
    drain_s: Positive | None = None
    """How long the volumetric tank drained before this run."""


class GaugedResult(ReferenceResult):
    """One run against master meters or a volumetric tank. The volume is that at the reference."""

    measures: Literal["volume", "mass"]
    """What the reference gives. The other quantity follows from the density."""
    gauge_pressure_pa: float
    parts: list[Part]


class GaugedRig(BaseRig):
    """A rig whose reference is not a weighing."""

    READINGS: ClassVar[tuple[str, ...]]
    """Those that its runs may have, beside the time and the temperature."""

    weighing: str

    @model_validator(mode="after")
    def _only_fitting_checks(self) -> Self:
        fitting = {"timer_check", "density_samples", "known_effects", "own_components"}
        if others := sorted(self.checks.given.keys() - fitting) or self.required:
            raise ValueError(f"{', '.join(others)}: only a rig that weighs has this check")
        effects = self.checks.known_effects
        if effects and effects.bears_on_weighing:
            raise ValueError("only a rig that weighs corrects for evaporation, immersion and gas")
        return self

    @property
    def measures(self) -> Literal["volume", "mass"]:
        return "volume"

    def pressure(self, runs: Sequence[JsonObject]) -> tuple[Array, Array]:
        """Return the gauge pressure at the reference in each run, and its half-width."""
        return np.zeros(len(runs)), np.zeros(len(runs))

    def quantity(self, runs: Sequence[JsonObject], at: Conditions) -> Quantity:
        raise NotImplementedError


class MasterRig(GaugedRig):
    READINGS = ("masters", "gauge_pressure_pa")

    weighing: Literal["master"]
    masters: list[Master] = Field(max_length=50)
    masters_upstream: bool = False
    """Whether the liquid passes the masters before the meter under test."""

    @model_validator(mode="after")
    def _alike(self) -> Self:
        if len({master.id for master in self.masters}) < len(self.masters):
            raise ValueError("each master needs its own id")
        if len({master.measures for master in self.masters}) > 1:
            raise ValueError("masters in parallel must all measure volume, or all mass")
        return self

    @property
    def measures(self) -> Literal["volume", "mass"]:
        return self.masters[0].measures if self.masters else "volume"

    def pressure(self, runs: Sequence[JsonObject]) -> tuple[Array, Array]:
        read = _column(runs, "gauge_pressure_pa")
        low, high = self.min_gauge_pressure_pa or 0.0, self.max_gauge_pressure_pa or 0.0
        return (
            np.where(np.isnan(read), (low + high) / 2, read),
            np.where(np.isnan(read), (high - low) / 2, PRESSURE_HALF_WIDTH_REL * np.abs(read)),
        )

    def quantity(self, runs: Sequence[JsonObject], at: Conditions) -> Quantity:
        readings = [[*map(MasterReading.model_validate, run.get("masters") or [])] for run in runs]
        is_unread = np.isnan(_column(runs, "gauge_pressure_pa"))
        unread = np.where(is_unread, self.pressure(runs)[1], 0.0)
        found = metered(self.masters, readings, replace(at, unread_pressure_pa=unread))
        most = self.max_gauge_pressure_pa
        for criterion, limit in (
            (LEAST_PRESSURE, self.min_gauge_pressure_pa or 0.0),
            (MOST_PRESSURE, USUAL_MOST_PRESSURE_PA if most is None else most),
        ):
            _judge(found, replace(criterion, limit=limit / 1000), at.gauge_pressure_pa / 1000)
        return found


class TankRig(GaugedRig):
    READINGS = ("tank_reading_m3", "drain_s")

    weighing: Literal["volumetric", "volumetric-diverter"]
    """Filled through a valve, with a standing start, or through a diverter."""
    tank: VolumetricTank | None = None
    hand_timing_s: Positive
    """How far a filling time can be from the time for which liquid entered the tank."""

    def quantity(self, runs: Sequence[JsonObject], at: Conditions) -> Quantity:
        reading = _needed(runs, "tank_reading_m3")
        fault = "The rig has no volumetric tank yet. Add it with its certificate."
        require([self.tank is not None] * len(runs), None, lambda _: fault)
        found = held(cast(VolumetricTank, self.tank), reading, _column(runs, "drain_s"), at)
        timing = bounded(
            self.hand_timing_s,
            key="tank-timing",
            label="Start and stop of the filling",
            unit="s",
            sensitivity_rel=-1 / at.time_s,
        )
        found.components += acting_on("gate", [timing])
        return found


def _column(runs: Sequence[JsonObject], name: str) -> Array:
    return array([run.get(name) for run in runs])


def _needed(runs: Sequence[JsonObject], name: str) -> Array:
    values = _column(runs, name)
    require(~np.isnan(values), name, lambda _: f"{name}: missing.")
    return values


def require_only(runs: Sequence[JsonObject], allowed: Sequence[str]) -> None:
    """Refuse a reading that belongs to another kind of reference, as it would be lost."""
    for name in AnyReadings.model_fields.keys() & set().union(*runs) - set(allowed):
        holds = [run.get(name) is None for run in runs]
        require(holds, name, lambda _: "This reading belongs to another kind of reference.")


def gauged_runs(
    rig: GaugedRig, runs: Sequence[JsonObject], compressibility_per_pa: float | None = None
) -> list[GaugedResult]:
    """Return each run's quantity and flows, with their budget and findings."""
    require_only(runs, ("time_s", "temperature_c", *rig.READINGS))
    read_s, celsius = _needed(runs, "time_s"), _needed(runs, "temperature_c")
    require_time(read_s)
    timer = rig.checks.timer_check
    time = read_s + timer.correction_s(read_s) if timer else read_s
    celsius = rig.thermometer.corrected(celsius) if rig.thermometer else celsius
    pressure, pressure_half_width = rig.pressure(runs)
    known = rig.liquid.kind == "water" or compressibility_per_pa is not None
    density, by_pascal = rig.pressed_density(celsius, pressure, compressibility_per_pa or 0.0)
    at = Conditions(time, celsius, pressure)
    found = rig.quantity(runs, at)
    mass = found.amount if rig.measures == "mass" else found.amount * density
    pressed = by_pascal * pressure_half_width
    if not known:
        pressed = MOST_COMPRESSIBILITY_PER_PA * (np.abs(pressure) + pressure_half_width)
    components = _components(rig, found, at, Fillings(mass, time, mass / time, density), pressed)
    figures = {
        "density_kg_m3": density,
        "mass_kg": mass,
        "volume_m3": mass / density,
        "timing_correction_s": time - read_s,
        "corrected_time_s": time,
        "mass_flow_kg_s": mass / time,
        "volume_flow_m3_s": mass / density / time,
        "temperature_c": celsius,
        "gauge_pressure_pa": pressure,
    }
    _judge_range(rig, found, figures)
    results: list[Any] = records(figures, len(runs))
    totals = budgets(components, len(runs), collected=rig.weighing == "volumetric")
    missing = missing_codes(rig)
    for index, result in enumerate(results):
        shared = [
            rig_budget.COMPLETE.judge(not missing, missing=missing),
            rig_budget.IN_DATE.judge(not (late := _overdue(rig, runs[index])), overdue=late),
        ]
        result |= totals[index] | {"weighing": rig.weighing, "measures": rig.measures}
        result["parts"], result["complete"] = found.parts[index], not missing
        result["findings"] = findings(shared) + found.findings[index]
        add_absolute(result)
    return results


def missing_codes(rig: GaugedRig) -> list[str]:
    """Return the codes of the terms that the budget lacks."""
    # A tank's own figure for its filling time holds the timer's error too.
    timed = rig.timer or rig.checks.timer_check or isinstance(rig, TankRig)
    sources = {"timer": timed, "thermometer": rig.thermometer}
    return [name for name, source in sources.items() if not source]


def _overdue(rig: GaugedRig, run: JsonObject) -> list[str]:
    """A master that was shut off during a run does not matter to it."""
    read = {reading.get("master", 0) for reading in run.get("masters") or []}
    masters = rig.masters if isinstance(rig, MasterRig) else []
    return [*(each.overdue for each in masters if each.overdue and each.id in read), *rig.overdue]


def _components(
    rig: GaugedRig, found: Quantity, at: Conditions, runs: Fillings, pressed_rel: Array
) -> list[Component]:
    pressure = bounded(
        pressed_rel,
        key="reference-pressure",
        label="Pressure at the master meters",
        unit="",
        sensitivity_rel=1.0,
        volume_only=True,
    )
    rows = [
        *found.components,
        *rig_budget.timer_components(rig, at.time_s),
        *rig_budget.density_components(rig, at.temperature_c, runs.density_kg_m3),
        *only_where(pressed_rel > 0, [pressure]),
        *rig_budget.check_components(rig, runs),
    ]
    if rig.measures == "mass":
        return rows
    # The volume is what was measured, so here it is the mass that needs the density.
    return [replace(row, volume_only=False, mass_only=row.volume_only) for row in rows]


def _judge_range(rig: GaugedRig, found: Quantity, figures: dict[str, Array]) -> None:
    flow, celsius = figures["volume_flow_m3_s"], figures["temperature_c"]
    for criterion, limit, values in (
        (run_criteria.MIN_TIME, rig.min_fill_time_s, figures["corrected_time_s"]),
        (run_criteria.MIN_FLOW, rig.min_flow_m3_s, flow),
        (run_criteria.MAX_FLOW, rig.max_flow_m3_s, flow),
        (run_criteria.MIN_TEMPERATURE, rig.min_temperature_c, celsius),
        (run_criteria.MAX_TEMPERATURE, rig.max_temperature_c, celsius),
    ):
        _judge(found, replace(criterion, limit=limit), values)


def _judge(found: Quantity, criterion: Criterion, values: Array) -> None:
    for index in np.flatnonzero(~criterion.holds(values)).tolist():
        found.findings[index].append(criterion.broken(float(values[index])))
