"""A run whose 95 % limits are declared, as in the example of ISO 4185, 6.3."""

import re
from typing import Annotated

from pydantic import Field

from flowlab.metrology.core.components import Component, Kind
from flowlab.metrology.core.coverage import student
from flowlab.metrology.core.criteria import CriterionRow, findings
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array, NonNegative, Positive, Spec, Values, array
from flowlab.metrology.properties.water import ATMOSPHERE_PA, water_density
from flowlab.metrology.rigs.run_criteria import FILL_TIME
from flowlab.metrology.weighing import flow
from flowlab.metrology.weighing.results import FlowResult, flow_results

Terms = Annotated[dict[str, NonNegative], Field(max_length=100)]
Sensitivities = dict[str, tuple[str, Values]]
"""By the end of a term's name: its unit, and the relative change of the flow for one of that."""


class Counterpoise(Spec):
    beam_travel_m: NonNegative
    initial_mass_kg: NonNegative


class DeclaredRun(Spec):
    """A term's name ends in its unit: `_kg`, `_s`, `_kg_m3` or `_rel`."""

    tare_kg: float
    gross_kg: float
    time_s: float
    temperature_c: float | None = None
    pressure_pa: Positive = ATMOSPHERE_PA
    density_kg_m3: Positive | None = None
    air_density_kg_m3: NonNegative = flow.AIR_DENSITY
    weights_density_kg_m3: Positive = flow.WEIGHTS_DENSITY
    scale_correction_kg: float = 0.0
    timing_correction_s: float = 0.0
    dynamic: Counterpoise | None = None
    systematic: Terms = Field(default_factory=dict)
    random: Terms = Field(default_factory=dict)


class DeclaredResult(FlowResult):
    complete: bool
    """Whether the budget has every term that it needs."""
    findings: list[CriterionRow]


def declared_run(run: DeclaredRun) -> DeclaredResult:
    """Mass and volume flow, with E_S and E_R from declared 95 % limits."""
    net, time = flow.indicated_net(array(run.tare_kg), array(run.gross_kg)), array(run.time_s)
    flow.require_time(time)
    timing = array(run.timing_correction_s)
    if run.dynamic:
        beam = run.dynamic
        timing = timing - flow.inertia_error(beam.beam_travel_m, beam.initial_mass_kg, net, time)
    density = _density(run)
    corrected = flow.corrected_flow(
        indicated_net_kg=net,
        time_s=time,
        density_kg_m3=density,
        air_density_kg_m3=run.air_density_kg_m3,
        weights_density_kg_m3=run.weights_density_kg_m3,
        scale_correction_kg=run.scale_correction_kg,
        timing_correction_s=timing,
    )
    by_air, by_weights = flow.buoyancy_slopes(
        density, run.air_density_kg_m3, run.weights_density_kg_m3
    )
    sensitivities: Sensitivities = {
        "air_density_kg_m3": ("kg/m³", by_air),
        "weights_density_kg_m3": ("kg/m³", by_weights),
        "_kg_m3": ("kg/m³", -1 / density),
        "_kg": ("kg", 1 / net),
        "_s": ("s", -1 / time),
        "_rel": ("", 1.0),
    }
    groups: dict[Kind, Terms] = {"systematic": run.systematic, "random": run.random}
    components = [
        _component(kind, name, limit, sensitivities)
        for kind, terms in groups.items()
        for name, limit in terms.items()
    ]
    time_row = FILL_TIME.judge(corrected.corrected_time_s.item())
    return {
        **flow_results(corrected, components)[0],
        "complete": bool(run.systematic and run.random),
        "findings": findings([time_row]),
    }


def _density(run: DeclaredRun) -> Array:
    if run.density_kg_m3 is not None:
        return array(run.density_kg_m3)
    if run.temperature_c is None:
        raise Refusal("Give density_kg_m3, or temperature_c for water.", "temperature_c")
    return water_density(run.temperature_c, run.pressure_pa)


def _component(kind: Kind, name: str, limit: float, sensitivities: Sensitivities) -> Component:
    suffix = next((s for s in sensitivities if name.endswith(s)), None)
    if suffix is None or name.endswith(("_kg_s", "_m3_s")):
        raise Refusal(f"{kind}.{name}: the name must end in _kg, _s, _kg_m3 or _rel.", kind)
    unit, sensitivity = sensitivities[suffix]
    return Component(
        key=f"{kind}.{name}",
        label=re.sub("_(kg_m3|kg|s|rel)$", "", name).replace("_", " ").capitalize(),
        kind=kind,
        unit=unit,
        u=limit / student(float("inf")),
        limit=limit,
        sensitivity_rel=sensitivity,
        volume_only=suffix == "_kg_m3" or name.startswith("density"),
    )
