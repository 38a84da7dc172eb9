"""How a filling begins and ends, by diverter, hand, valve or counterpoise: corrections and rows."""

import numpy as np

from flowlab.metrology.checks.check import Fillings
from flowlab.metrology.core.components import (
    Component,
    acting_on,
    bounded,
    estimated,
    offset,
    only_where,
    scatter,
)
from flowlab.metrology.core.spec import Array, Keywords
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.weighing.flow import inertia_error


def correction_s(rig: Rig, tare_kg: Array, net_kg: Array, time_s: Array, flow_kg_s: Array) -> Array:
    """What is added to the time: a diverter's error (A.1), or minus a beam's inertia (A.2)."""
    if rig.weighing == "counterpoise":
        measured = rig.checks.dynamic_inertia
        return -inertia_s(rig, tare_kg, net_kg, time_s) * (measured.line[0] if measured else 1.0)
    if rig.weighing == "diverter" and rig.checks.timing:
        return rig.checks.timing.at(flow_kg_s).correction_s
    return np.zeros_like(time_s)


def inertia_s(rig: Rig, tare_kg: Array, net_kg: Array, time_s: Array) -> Array:
    initial = np.maximum((rig.moving_mass_kg or 0.0) + tare_kg, 0.0)
    return inertia_error(rig.beam_travel_m or 0.0, initial, net_kg, time_s)


def components(rig: Rig, runs: Fillings, formula_s: Array) -> list[Component]:
    """Return the rows of the way of weighing. `formula_s` is `inertia_s` of the readings."""
    valve, leakage = rig.checks.valve_test, rig.checks.diverter_leakage
    rows = acting_on("gate", _gate_components(rig, runs, formula_s))
    if rig.weighing == "standing" and valve:
        rows += valve.components(runs)
    if rig.weighing == "diverter" and leakage:
        rows.append(leakage.component(runs))
    return rows


def _gate_components(rig: Rig, runs: Fillings, formula_s: Array) -> list[Component]:
    shared: Keywords = {"unit": "s", "sensitivity_rel": -1 / runs.time_s}
    if rig.weighing == "manual":
        return [bounded(rig.hand_timing_s or 0.0, key="hand", label="Timing by hand", **shared)]
    if rig.weighing == "standing":
        travel = rig.checks.valve_test.travel_s if rig.checks.valve_test else 0.0
        label = "Timing of the valve (flow only)"
        return [
            bounded(travel + (rig.hand_timing_s or 0.0), key="valve-time", label=label, **shared)
        ]
    if rig.weighing == "counterpoise":
        named: Keywords = {"key": "inertia", "label": "Inertia correction"} | shared
        if not (test := rig.checks.dynamic_inertia):
            return [bounded(formula_s / 2, **named)]
        (_, u, std), dof = test.line, len(test.runs) - 1
        spread = scatter(std, dof, key="beam-scatter", label="Scatter of the beam", **shared)
        return [estimated(u * formula_s, dof, **named), spread]
    if rig.weighing == "record":
        return []
    return diverter_components(rig, runs)


def diverter_components(rig: Rig, runs: Fillings) -> list[Component]:
    """Return the rows of annex B. Where a more direct test was made, its row takes their place."""
    switching, timing = rig.checks.diverter_switching, rig.checks.timing
    annex_b = switching.components(runs.time_s) if switching else []
    systematic, random = annex_b[:1], annex_b[1:]
    if repeatability := rig.checks.diverter_repeatability:
        random = [repeatability.component(runs)]
    if timing:
        found = timing.at(runs.flow_kg_s)
        shared: Keywords = {"unit": "s", "sensitivity_rel": -1 / runs.time_s, "symbol": "E_S2"}
        label = "Diverter timing correction"
        corrected = estimated(
            found.u_s, found.dof, key="diverter-correction", label=label, **shared
        )
        largest = abs(timing.largest["timing_correction_s"]) + timing.expanded_s
        size = max(largest, switching.timing_error_s if switching else 0.0)
        left = offset(size, key="diverter", label="Diverter timing error", **shared)
        systematic = only_where(found.covered, [corrected]) + only_where(~found.covered, [left])
    return systematic + random


def least_time_s(rig: Rig, usual_s: float) -> float:
    """Return the shortest filling allowed at the highest flow of the repeatability test."""
    test = rig.checks.diverter_repeatability
    return least_times_s(rig, usual_s, test.flows[-1:]).item() if test else usual_s


def least_times_s(rig: Rig, usual_s: float, flow_kg_s: Array) -> Array:
    """Return the shortest filling allowed at each flow (ISO 4185, 3.3).

    It is less than the usual only at flows where both tests of annex A show that to be sound.
    """
    test, timing = rig.checks.diverter_repeatability, rig.checks.timing
    if rig.weighing != "diverter" or not (test and timing and timing.has_uncertainty):
        return np.full_like(flow_kg_s, usual_s)
    # Durations are set by hand, so a series meant to last 20 s also speaks for exactly that.
    justified = np.round(0.98 * np.minimum(test.justified_s(flow_kg_s), 2 * usual_s), 2)
    return np.where(timing.at(flow_kg_s).covered, np.minimum(usual_s, justified), usual_s)
