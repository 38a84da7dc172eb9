"""The components that a rig's checks and instruments add to a run."""

import math

import numpy as np

from flowlab.metrology.checks.check import Fillings
from flowlab.metrology.checks.inspection import SEALED
from flowlab.metrology.checks.scale_check import ScaleCheck
from flowlab.metrology.core.components import (
    Component,
    acting_on,
    bounded,
    certified,
    estimated,
    only_where,
    scatter,
)
from flowlab.metrology.core.criteria import RELATIVE, Criterion, CriterionRow
from flowlab.metrology.core.spec import Array, Keywords, Values
from flowlab.metrology.properties.water import ANNEX_B_HALF_WIDTH
from flowlab.metrology.rigs.rig import BaseRig, Checks, Rig
from flowlab.metrology.weighing.flow import buoyancy_slopes
from flowlab.metrology.weighing.scale import Weighings
from flowlab.metrology.weighing.weights import stack_uncertainty

_TERMS = {
    "scale-calibration": "the scale's calibration",
    "scale-resolution": "the scale's resolution",
    "weights": "the standard weights' certificates",
    "diverter-test": "a diverter test",
    "diverter-timing": "the diverter's timing error",
    "diverter-repeatability": "the diverter's repeatability",
    "timing-uncertainty": "the timing correction's uncertainty",
    "diverter-leakage": "the diverter's leakage",
    "valve-test": "a valve test",
    "timer": "the timer's certificate",
    "thermometer": "the thermometer's certificate",
    "stability_within": "the flow's stability within a run",
    "stability_between": "the flow's stability between runs",
}
_TERMS = {key: f"the check {key.replace('_', '-')}" for key in Checks.specs()} | _TERMS
COMPLETE = Criterion(
    "budget-complete",
    "ISO 9368-1, 7",
    "The uncertainty includes every instrument that a run uses",
    failure="The stated uncertainty is too low, because it does not include {missing}.",
    words=_TERMS,
)
IN_DATE = Criterion(
    "in-date",
    "ISO 9368-1, 5.3",
    "No calibration or check is overdue",
    failure="Overdue: {overdue:;}.",
)
KNOWN_OFFSET = Criterion(
    "known-offset",
    "ISO 9368-1, 7",
    "The largest uncorrected error, as a share of the random scatter",
    "at most",
    0.5,
    RELATIVE,
    advisory=True,
    failure=(
        "A known error is not corrected. It is {value} of the random scatter, and should be at "
        "most {limit}."
    ),
    remedy="Measure the timing correction (ISO 4185, A.1), or repair the diverter.",
    working=(
        "Largest uncorrected error {offset_rel} ÷ standard deviation of a run {scatter_rel} = "
        "{value}. Both are shares of the flow. In the budget, this error is marked as an offset."
    ),
    to_pass=("Correct this error, or reduce it to at most {most_offset_rel} of the flow.",),
)


def missing_terms(rig: Rig, *, logged: bool = False) -> list[str]:
    """Return in words what the budget cannot include, since nothing on record gives it."""
    return [_TERMS[code] for code in missing_codes(rig, logged=logged)]


def missing_codes(rig: Rig, *, logged: bool = False) -> list[str]:
    """Return the codes of the terms that the budget lacks."""
    checks = rig.checks
    scale, timing, seen = checks.weighing_device, checks.timing, checks.inspection
    sources: dict[str, object] = {
        "scale-calibration": scale,
        "scale-resolution": not (scale and scale.lacks_resolution),
        "weights": scale and (scale.weights or not scale.needs_weights),
    }
    if rig.weighing == "diverter" and not logged:
        bias = checks.diverter_switching or timing
        spread = checks.diverter_switching or checks.diverter_repeatability
        leaks = seen and seen.answer(SEALED).met is False
        sources |= {
            "diverter-test": bias or spread,
            "diverter-timing": bias or not spread,
            "diverter-repeatability": spread or not bias,
            "timing-uncertainty": not timing or timing.has_uncertainty,
            "diverter-leakage": checks.diverter_leakage or not leaks,
        }
    standing = rig.weighing == "standing" and not logged
    if standing:
        sources["valve-test"] = checks.valve_test
    sources["timer"] = rig.timer or checks.timer_check or (standing and rig.hand_timing_s)
    sources["thermometer"] = rig.thermometer
    sources |= {key: getattr(checks, key) for key in rig.required}
    return [name for name, source in sources.items() if not source]


def missing_note(missing: list[str]) -> str:
    return COMPLETE.sentence(0.0, {"missing": missing})


def judge_dates(rig: BaseRig) -> CriterionRow:
    return IN_DATE.judge(not rig.overdue, overdue=list(rig.overdue))


def offset_ratio(components: list[Component]) -> Array | None:
    """The largest uncorrected offset over the random standard uncertainty, if there are both."""
    sizes = offset_and_scatter(components)
    return None if sizes is None else sizes[0] / sizes[1]


def offset_and_scatter(components: list[Component]) -> tuple[Array, Array] | None:
    offsets = [c.u_rel for c in components if c.distribution == "offset"]
    variance = sum(c.u_rel**2 for c in components if c.kind == "random")
    if not offsets or not np.any(variance):
        return None
    largest = np.max(np.broadcast_arrays(*offsets), axis=0)
    return largest, np.sqrt(np.where(variance, variance, np.inf))


def scale_components(scale: ScaleCheck, weighings: Weighings) -> list[Component]:
    shared: Keywords = {"unit": "kg", "sensitivity_rel": 1 / weighings.net_kg}
    label = "Scale correction, assumed" if scale.assumed else "Scale correction"
    named: Keywords = {"key": "scale", "label": label, "symbol": "E_S1"} | shared
    u, stated = weighings.correction_u_kg, weighings.certified_kg
    parts = [
        estimated(u, weighings.dof, **named)
        if stated is None
        else Component(kind="systematic", u=u, limit=stated, **named),
        scatter(
            scale.in_use.scatter_kg(weighings),
            weighings.dof,
            key="scale-scatter",
            label="Scale scatter",
            symbol="S_1",
            **shared,
        ),
    ]
    if weights := scale.used_weights:
        limit, u = stack_uncertainty(weights, weighings.net_kg)
        shape = "normal" if all(w.mpe_kg is None for w in weights) else "rectangular"
        parts.append(
            Component(
                key="weights",
                label="Standard weights",
                kind="systematic",
                u=u,
                limit=limit,
                distribution=shape,
                **shared,
            )
        )
    if tank := scale.volumetric:
        expanded = tank.expanded_rel * weighings.net_kg
        parts.append(certified(expanded, 2.0, key="volumetric", label="Volumetric tank", **shared))
    return parts


def steady_scale_components(
    rig: Rig, scale: ScaleCheck, tare_kg: Array, net_kg: Array
) -> list[Component]:
    """Return the scale's errors that are the same in every repeat: see `ScaleInUse`."""
    in_use, parts = scale.in_use, []
    shared: Keywords = {"unit": "kg", "sensitivity_rel": 1 / net_kg}
    steady: Keywords = {"kind": "random", "same_in_repeats": True, "symbol": "S_1"} | shared
    if rounding := in_use.rounding_kg:
        parts.append(
            Component(
                key="scale-rounding",
                label="Scale resolution",
                u=rounding,
                distribution="triangular",
                **steady,
            )
        )
        # A certificate's U holds the rounding of its own readings, and so does a misfit.
        if scale.fit == "interpolation" and not scale.certificate:
            label = "Scale resolution during calibration"
            parts.append(
                Component(
                    key="scale-calibration-rounding",
                    label=label,
                    kind="systematic",
                    u=rounding,
                    limit=2 * rounding,
                    distribution="triangular",
                    **shared,
                )
            )
    misfit, dof = in_use.misfit
    if misfit:
        parts.append(
            Component(
                key="scale-misfit",
                label="Scale deviation from its fitted curve",
                u=misfit,
                dof=dof,
                distribution="student",
                **steady,
            )
        )
    hysteresis = in_use.hysteresis_kg(tare_kg, tare_kg + net_kg)
    row = Component(
        key="scale-hysteresis",
        label="Scale hysteresis",
        kind="systematic",
        u=hysteresis,
        limit=hysteresis,
        distribution="bimodal",
        **shared,
    )
    parts += only_where(hysteresis > 0, [row])
    if rig.drift_rel:
        parts.append(
            bounded(rig.drift_rel * net_kg, key="scale-drift", label="Scale drift", **shared)
        )
    return parts


def timer_resolution(rig: BaseRig) -> float | None:
    source = rig.checks.timer_check or rig.timer
    return source.resolution_s if source else None


def timer_components(rig: BaseRig, time_s: Array) -> list[Component]:
    """The lab's own comparison, which brings its own rows, takes the place of a certificate."""
    shared: Keywords = {"unit": "s", "sensitivity_rel": -1 / time_s}
    parts = []
    if rig.timer and not rig.checks.timer_check:
        expanded = rig.timer.expanded_s + rig.timer.expanded_rel * time_s
        parts = [certified(expanded, rig.timer.k, key="timer", label="Timer calibration", **shared)]
    if digit := timer_resolution(rig):
        # A counter can be a whole digit out (ISO 4185, 6.2.1.2).
        parts.append(bounded(digit, key="timer-resolution", label="Timer resolution", **shared))
    return acting_on("flow", parts)


def check_components(rig: BaseRig, runs: Fillings) -> list[Component]:
    """Return the rows that checks bring by themselves."""
    counted = (check for key, check in rig.checks.given.items() if rig.counts(key))
    return [part for check in counted for part in acting_on(check.ACTS_ON, check.terms(runs))]


def buoyancy_components(
    rig: Rig, density: Array, air: Array, air_half_width: Values
) -> list[Component]:
    by_air, by_weights = buoyancy_slopes(density, air, rig.weights_density_kg_m3)
    return [
        bounded(
            air_half_width,
            key="air-density",
            label="Buoyancy: density of air",
            unit="kg/m³",
            sensitivity_rel=by_air,
        ),
        bounded(
            rig.weights_density_half_width_kg_m3,
            key="weights-density",
            label="Buoyancy: density of weights",
            unit="kg/m³",
            sensitivity_rel=by_weights,
        ),
    ]


def density_components(rig: BaseRig, temperature_c: Array, density: Array) -> list[Component]:
    """Return the rows of the density: the liquid's own, and the thermometer's."""
    by_kelvin = -rig.liquid.slope(temperature_c) / density
    return liquid_components(rig, temperature_c, density) + thermometer_components(
        rig, temperature_c, by_kelvin
    )


def liquid_components(rig: BaseRig, temperature_c: Array, density: Array) -> list[Component]:
    """Measured samples, which bring their own rows, take the place of the stated uncertainty."""
    shared: Keywords = {"unit": "kg/m³", "sensitivity_rel": -1 / density, "volume_only": True}
    shared["symbol"], parts = "E_S4", []
    if not rig.checks.density_samples:
        label = "Density of the liquid"
        parts.append(
            certified(rig.liquid.expanded_kg_m3, 2.0, key="density", label=label, **shared)
        )
    if rig.liquid.table:
        label = "Density table of ISO 4185"
        parts.append(bounded(ANNEX_B_HALF_WIDTH, key="density-table", label=label, **shared))
    curvature = rig.liquid.curvature_rel(temperature_c) * density
    expansion = rig.liquid.expansion_expanded_rel(temperature_c) * density
    bent = bounded(curvature, key="density-curvature", label="Curvature of the density", **shared)
    sloped = certified(
        expansion, 2.0, key="density-expansion", label="Expansion coefficient", **shared
    )
    return parts + only_where(curvature > 0, [bent]) + only_where(expansion > 0, [sloped])


def thermometer_components(rig: BaseRig, temperature_c: Array, by_kelvin: Array) -> list[Component]:
    """`by_kelvin` is the relative change of the volume for one kelvin."""
    if rig.thermometer is None:
        return []
    expanded, u = rig.thermometer.uncertainty(temperature_c)
    shared: Keywords = {"unit": "K", "sensitivity_rel": by_kelvin, "volume_only": True}
    return [
        Component(
            key="thermometer",
            label="Thermometer calibration",
            symbol="E_S4",
            kind="systematic",
            u=u,
            limit=expanded,
            **shared,
        ),
        Component(
            key="thermometer-resolution",
            label="Thermometer resolution",
            symbol="S_4",
            kind="random",
            same_in_repeats=True,
            u=rig.thermometer.resolution_k / math.sqrt(12),
            distribution="rectangular",
            **shared,
        ),
    ]
