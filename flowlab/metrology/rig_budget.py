"""The components that a rig's checks and instruments add to a run."""

import math

import numpy as np

from flowlab.metrology.components import Component, bounded, certified, estimated, scatter
from flowlab.metrology.criteria import RELATIVE, Criterion
from flowlab.metrology.rig import Rig
from flowlab.metrology.scale import Weighings
from flowlab.metrology.spec import Array, Result
from flowlab.metrology.weights import Weights, stack_uncertainty

COMPLETE = Criterion(
    "budget-complete", "ISO 9368-1, 7", "Each instrument that a run uses is in the budget"
)
IN_DATE = Criterion("in-date", "ISO 9368-1, 5.3", "Every calibration and check is within its date")
KNOWN_OFFSET = Criterion(
    "known-offset", "ISO 9368-1, 7", "The largest uncorrected error, over the random scatter",
    "at most", 0.5, RELATIVE, advisory=True,
    remedy="Measure the timing correction (ISO 4185, A.1), or repair the diverter.",
)  # fmt: skip


def missing_terms(rig: Rig) -> list[str]:
    """What the budget cannot include, since nothing on record gives it."""
    scale = rig.checks.weighing_device
    sources = {
        "the scale's calibration": scale,
        "the standard weights' certificates": scale and scale.weights,
        "the diverter's test": rig.checks.diverter_switching,
        "the timer's certificate": rig.timer,
        "the thermometer's certificate": rig.thermometer,
    }
    return [name for name, source in sources.items() if not source]


def missing_note(missing: list[str]) -> str:
    return f"The uncertainty is understated, as it lacks {', '.join(missing)}."


def judge_dates(rig: Rig) -> Result:
    return IN_DATE.judge(not rig.overdue, f"Overdue: {'; '.join(rig.overdue)}." * bool(rig.overdue))


def offset_ratio(components: list[Component]) -> Array | None:
    """The largest uncorrected offset over the random standard uncertainty, if there are both."""
    offsets = [c.u_rel for c in components if c.distribution == "offset"]
    variance = sum(c.u_rel**2 for c in components if c.kind == "random")
    if not offsets or not np.all(variance):
        return None
    return np.max(np.broadcast_arrays(*offsets), axis=0) / np.sqrt(variance)


def scale_components(weighings: Weighings, weights: list[Weights]) -> list[Component]:
    shared: Result = {"unit": "kg", "sensitivity_rel": 1 / weighings.net_kg}
    parts = [
        estimated(
            weighings.correction_u_kg, weighings.dof,
            key="scale", label="Scale correction", symbol="E_S1", **shared,
        ),
        scatter(
            weighings.std_kg, weighings.dof,
            key="scale-scatter", label="Scale scatter", symbol="S_1", **shared,
        ),
    ]  # fmt: skip
    if weights:
        limit, u = stack_uncertainty(weights, weighings.net_kg)
        shape = "normal" if all(w.mpe_kg is None for w in weights) else "rectangular"
        parts.append(
            Component(
                key="weights", label="Standard weights", kind="systematic",
                u=u, limit=limit, distribution=shape, **shared,
            )
        )  # fmt: skip
    return parts


def diverter_components(rig: Rig, time_s: Array) -> list[Component]:
    test = rig.checks.diverter_switching
    return test.components(time_s) if test else []


def timer_components(rig: Rig, time_s: Array) -> list[Component]:
    if not rig.timer:
        return []
    shared: Result = {"unit": "s", "sensitivity_rel": -1 / time_s}
    expanded = rig.timer.expanded_s + rig.timer.expanded_rel * time_s
    return [
        certified(expanded, rig.timer.k, key="timer", label="Timer calibration", **shared),
        # A counter can be a whole digit out (ISO 4185, 6.2.1.2).
        bounded(rig.timer.resolution_s, key="timer-resolution", label="Timer resolution", **shared),
    ]


def buoyancy_components(rig: Rig, density: Array, air: Array) -> list[Component]:
    weights = rig.weights_density_kg_m3
    return [
        bounded(
            rig.air_density_half_width_kg_m3,
            key="air-density", label="Buoyancy: density of air", unit="kg/m³",
            sensitivity_rel=1 / (density - air) - 1 / (weights - air),
        ),
        bounded(
            rig.weights_density_half_width_kg_m3,
            key="weights-density", label="Buoyancy: density of weights", unit="kg/m³",
            sensitivity_rel=air / (weights * (weights - air)),
        ),
    ]  # fmt: skip


def density_components(rig: Rig, temperature_c: Array, density: Array) -> list[Component]:
    parts = [
        certified(
            rig.liquid.expanded_kg_m3, 2.0,
            key="density", label="Density of the liquid", symbol="E_S4", unit="kg/m³",
            sensitivity_rel=-1 / density, volume_only=True,
        )
    ]  # fmt: skip
    if thermometer := rig.thermometer:
        slope = -rig.liquid.slope(temperature_c) / density
        shared: Result = {"unit": "K", "sensitivity_rel": slope, "volume_only": True}
        parts += [
            certified(
                thermometer.expanded_k, thermometer.k,
                key="thermometer", label="Thermometer calibration", symbol="E_S4", **shared,
            ),
            Component(
                key="thermometer-resolution", label="Thermometer resolution", symbol="S_4",
                kind="random", u=thermometer.resolution_k / math.sqrt(12),
                distribution="rectangular", **shared,
            ),
        ]  # fmt: skip
    return parts
