"""A run's flows together with their uncertainty."""

from collections.abc import Sequence
from typing import Any, NotRequired, cast

from flowlab.metrology.core.components import Component, RunBudget, budgets, records
from flowlab.metrology.weighing.flow import Flow

_ABSOLUTE_KEYS = [
    (f"{name}_rel", f"{name}_m3_s", f"{name}_kg_s")
    for name in ("expanded", "systematic", "random", "combined")
]


class QuantityResult(RunBudget):
    """What passed in one run, and its flows, with their uncertainty."""

    density_kg_m3: float
    mass_kg: float
    """The true mass."""
    volume_m3: float
    timing_correction_s: float
    corrected_time_s: float
    mass_flow_kg_s: float
    volume_flow_m3_s: float
    expanded_m3_s: float
    expanded_kg_s: float
    systematic_m3_s: float
    systematic_kg_s: float
    random_m3_s: float
    random_kg_s: float
    combined_m3_s: float
    combined_kg_s: float


class FlowResult(QuantityResult):
    """One run after all corrections, with its uncertainty in the four forms of ISO 4185, 6.1."""

    indicated_net_kg: float
    """The gross reading less the tare."""
    scale_correction_kg: float
    net_kg: float
    """What a scale without errors would have shown."""
    air_density_kg_m3: float
    weights_density_kg_m3: float
    buoyancy_factor: float
    effects_correction_kg: NotRequired[float]
    """What the rig's known effects add to the mass. Methods version 1 has none."""


def flow_results(
    flow: Flow, components: Sequence[Component], *, collected: bool = False
) -> list[FlowResult]:
    """Return each run's flows with their uncertainty, under the keys of `flow-run`."""
    count = len(flow.mass_kg)
    results: list[Any] = records(vars(flow), count)
    for result, budget in zip(
        results, budgets(components, count, collected=collected), strict=True
    ):
        result.update(budget)
        add_absolute(result)
    return cast(list[FlowResult], results)


def add_absolute(result: dict[str, Any]) -> None:
    """Give a result its uncertainties in m³/s and kg/s, beside the relative ones."""
    for relative, in_volume, in_mass in _ABSOLUTE_KEYS:
        result[in_volume] = result[relative] * result["volume_flow_m3_s"]
        result[in_mass] = result["mass_flow"][relative] * result["mass_flow_kg_s"]
