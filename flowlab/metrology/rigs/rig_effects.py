"""The corrections for a rig's known effects on the mass in its tank."""

import numpy as np
from numpy.typing import NDArray

from flowlab.metrology.core.components import Component, bounded, only_where
from flowlab.metrology.core.spec import Array
from flowlab.metrology.properties.air import saturated_air_density
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.weighing.flow import Flow

WARM_ABOVE_C = 30.0
"""Below it, saturated air is so like a room's that the difference needs no allowance."""
SATURATION_HALF_WIDTH = 0.2
"""The part of the correction by which the gas in a tank may fall short of saturation."""


def correction_kg(rig: Rig, flow: Flow, temperature_c: Array, falls: NDArray[np.bool_]) -> Array:
    """Return what the known effects add to the true mass of each run.

    Where the mass `falls`, what evaporates counts as flow, so that its correction changes sign.
    """
    effects = rig.checks.known_effects
    if effects is None:
        return np.zeros_like(flow.mass_kg)
    correction = effects.correction_kg(flow.mass_kg, np.where(falls, -1, 1) * flow.corrected_time_s)
    if effects.tank_gas == "saturated" and rig.liquid.kind == "water":
        # The buoyancy factor put back the mass of room air, where a lighter gas was driven out.
        correction = correction + _gas_less_air(flow, temperature_c) * flow.volume_m3
    return correction


def gas_components(rig: Rig, flow: Flow, temperature_c: Array) -> list[Component]:
    """Where the lab has not said which gas is above warm water, the whole difference is allowed."""
    gas = rig.checks.known_effects.tank_gas if rig.checks.known_effects else None
    if rig.liquid.kind != "water" or gas == "air":
        return []
    difference = np.abs(_gas_less_air(flow, temperature_c))
    row = bounded(
        difference * (SATURATION_HALF_WIDTH if gas else 1.0),
        key="tank-gas",
        label="Buoyancy: gas in the tank",
        unit="kg/m³",
        sensitivity_rel=1 / flow.density_kg_m3,
    )
    return [row] if gas else only_where(temperature_c > WARM_ABOVE_C, [row])


def _gas_less_air(flow: Flow, temperature_c: Array) -> Array:
    # An air density of zero means that the lab leaves buoyancy out.
    difference = saturated_air_density(temperature_c) - flow.air_density_kg_m3
    return np.where(flow.air_density_kg_m3 > 0, difference, 0.0)
