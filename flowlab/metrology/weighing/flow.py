"""Flow from mass and time (ISO 4185, clause 5 and A.2)."""

from dataclasses import dataclass, replace

import numpy as np

from flowlab.metrology.core.refusal import Refusal, require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, Values, array

AIR_DENSITY = 1.21
WEIGHTS_DENSITY = 8000.0
GRAVITY = 9.80665


def buoyancy_factor(liquid: Values, air: Values, weights: Values) -> Array:
    """Return the true mass divided by the mass that a scale indicates (ISO 4185, 5.1).

        B = (1 - rho_a/rho_w) / (1 - rho_a/rho)

    The arguments are the densities of the liquid (rho), the air (rho_a) and the weights that
    calibrated the scale (rho_w), in kg/m3. The air's must be 0, or from 0.3 to 2.

    >>> round(buoyancy_factor(1000.0, 1.21, 8000.0).item(), 5)
    1.00106
    """
    liquid, air, weights = np.broadcast_arrays(array(liquid), array(air), array(weights))
    # A density of 0 leaves buoyancy out. No room's air is otherwise beyond these limits.
    real_air = (air == 0) | ((air > 0.3) & (air < 2))
    # From liquid hydrogen to osmium.
    real_matter = (np.minimum(liquid, weights) > 50) & (np.maximum(liquid, weights) < 25_000)
    require(
        real_air & real_matter,
        "air_density_kg_m3",
        lambda i: (
            f"The densities of air ({plain(air[i])}), liquid ({plain(liquid[i])}) and weights "
            f"({plain(weights[i])}) cannot all be in kg/m³. Check their units."
        ),
    )
    return (1 - air / weights) / (1 - air / liquid)


def buoyancy_slopes(liquid: Values, air: Values, weights: Values) -> tuple[Values, Values]:
    """Return the relative change of `buoyancy_factor` for 1 kg/m3 more in the air, and the weights.

        1/(rho - rho_a) - 1/(rho_w - rho_a),   rho_a / (rho_w (rho_w - rho_a))

    >>> round(buoyancy_slopes(1000.0, 0.0, 8000.0)[0], 6)
    0.000875
    """
    return 1 / (liquid - air) - 1 / (weights - air), air / (weights * (weights - air))


def indicated_net(tare_kg: Array, gross_kg: Array) -> Array:
    require(
        gross_kg > tare_kg,
        "gross_kg",
        lambda i: (
            f"The gross reading, {plain(gross_kg[i])} kg, is not above the tare, "
            f"{plain(tare_kg[i])} kg. Check that the two are not swapped."
        ),
    )
    return gross_kg - tare_kg


def require_time(time_s: Array, name: str = "filling time") -> None:
    require(
        time_s > 0, "time_s", lambda i: f"The {name}, {plain(time_s[i])} s, must be above zero."
    )


def inertia_error(
    beam_travel_m: float, initial_mass_kg: Values, net_kg: Array, time_s: Array
) -> Array:
    """Return the seconds to take off the time of a counterpoise weighing (ISO 4185, A.2).

        dt = t (6 L/g)^(1/3) (dm/t)^(2/3) [(M1 + dm)^(1/3) - M1^(1/3)] / dm

    L is the beam's travel in m, up to 0.5. M1 is the mass that moves at the start and dm the mass
    collected, both in kg as indicated, and t is the filling time in s.

    >>> round(inertia_error(GRAVITY / 6000, 1000.0, array(7000.0), array(7.0)).item(), 6)
    0.1
    """
    if beam_travel_m > 0.5:
        raise Refusal(f"A beam travel of {plain(beam_travel_m)} m is too large. Check the unit.")
    inertia = np.cbrt(initial_mass_kg + net_kg) - np.cbrt(initial_mass_kg)
    travel = np.cbrt(6 * beam_travel_m / GRAVITY)
    return time_s * travel * (net_kg / time_s) ** (2 / 3) * inertia / net_kg


@dataclass(frozen=True)
class Flow:
    """One or many runs, corrected. Field names are result keys."""

    indicated_net_kg: Array
    scale_correction_kg: Array
    net_kg: Array
    density_kg_m3: Array
    air_density_kg_m3: Array
    weights_density_kg_m3: Array
    buoyancy_factor: Array
    mass_kg: Array
    volume_m3: Array
    timing_correction_s: Array
    corrected_time_s: Array
    mass_flow_kg_s: Array
    volume_flow_m3_s: Array
    effects_correction_kg: Values = 0.0

    def plus(self, correction_kg: Array) -> "Flow":
        """Return the same runs with a correction for known effects added to the true mass."""
        factor = 1 + correction_kg / self.mass_kg
        return replace(
            self,
            effects_correction_kg=correction_kg,
            mass_kg=self.mass_kg * factor,
            volume_m3=self.volume_m3 * factor,
            mass_flow_kg_s=self.mass_flow_kg_s * factor,
            volume_flow_m3_s=self.volume_flow_m3_s * factor,
        )


def corrected_flow(
    *,
    indicated_net_kg: Array,
    time_s: Array,
    density_kg_m3: Values,
    air_density_kg_m3: Values = AIR_DENSITY,
    weights_density_kg_m3: Values = WEIGHTS_DENSITY,
    scale_correction_kg: Values = 0.0,
    timing_correction_s: Values = 0.0,
) -> Flow:
    """Return the mass flow and the volume flow (ISO 4185, 5.1 and 5.2).

        q_m = (m + dm) B / (t + dt),   q_V = q_m / rho

    The indicated net mass m and its correction dm are in kg, the time t and its correction dt in
    s, and the densities in kg/m3. B is `buoyancy_factor`. Mass and time must be above zero.

    >>> run = corrected_flow(indicated_net_kg=array(500), time_s=array(50), density_kg_m3=1000.0)
    >>> round(run.mass_flow_kg_s.item(), 4)
    10.0106
    """
    require_time(time_s)
    net, time = indicated_net_kg + scale_correction_kg, time_s + timing_correction_s
    require_time(time, "corrected filling time")
    require(
        net > 0,
        "gross_kg",
        lambda i: (
            f"The net mass after the scale's correction, {plain(net[i])} kg, is not above zero. "
            "Check the tare and the gross reading."
        ),
    )
    factor = buoyancy_factor(density_kg_m3, air_density_kg_m3, weights_density_kg_m3)
    mass, each = net * factor, np.ones_like(net)
    with np.errstate(over="ignore"):
        mass_flow = mass / time
    require(
        (mass_flow > 1e-30) & (mass_flow < 1e30),
        "time_s",
        lambda i: (
            f"{plain(mass[i])} kg in {plain(time[i])} s is not a possible flow. Check the units."
        ),
    )
    return Flow(
        indicated_net_kg=indicated_net_kg,
        scale_correction_kg=each * scale_correction_kg,
        net_kg=net,
        density_kg_m3=each * density_kg_m3,
        air_density_kg_m3=each * air_density_kg_m3,
        weights_density_kg_m3=each * weights_density_kg_m3,
        buoyancy_factor=each * factor,
        mass_kg=mass,
        volume_m3=mass / density_kg_m3,
        timing_correction_s=each * timing_correction_s,
        corrected_time_s=time,
        mass_flow_kg_s=mass_flow,
        volume_flow_m3_s=mass_flow / density_kg_m3,
    )
