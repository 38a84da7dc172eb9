"""A simulated calibration bench of known truth, and what a lab would read on it.

Nothing here comes from Flowlab's engine. Water follows Kell (1975), the oil follows the shape of
the petroleum tables, and the scale is worked out from the forces on its tank.
"""

import math
from dataclasses import dataclass

import numpy as np

CAPACITY_KG, STEP_KG, EMPTY_KG = 1000.0, 100.0, 40.0
LOADS_KG = [STEP_KG * step for step in range(11)]
WEIGHT_MPE_KG = 0.005
FLOWS_M3_S = (0.001, 0.005, 0.01)
PRESSURES_PA = (1e5, 4e5)
OIL_EXPANSION_PER_K, OIL_COMPRESSIBILITY_PER_PA = 8.4e-4, 7e-10
VALVE_TRAVEL_S, EVAPORATION_KG_S, PIPE_M3, STEEL_PER_K = 2.0, 2e-3, 0.1, 51e-6


@dataclass(frozen=True)
class Scenario:
    name: str
    output: str = "total"
    """`total`, `pulses`, `rate` or `current`."""
    logged: bool = False
    measures: str = "volume"
    weighing: str = "diverter"
    """`diverter`, `standing`, `counterpoise` or `record`."""
    liquid: str = "cold"
    """`cold` or `hot` water, or oil by its `table` or by its `coefficient`."""
    repeats: int | None = None
    """Without a number, each calibration draws one from 1 to 10."""
    scale_digit_kg: float = 0.005
    thermometer_digit_k: float = 0.01
    meter_digit_rel: float = 1e-6
    hysteresis_kg: float = 0.0
    summarised: bool = False
    """The lab kept only each load's mean and standard deviation."""
    polynomial: bool = False
    ripple_kg: float = 0.0
    """A load cell's own ripple, which no polynomial of low degree follows."""
    drift_rel: float = 0.0
    reference: str = "scale"
    """`scale`, `master`, `mass-master`, `two-masters` or `tank`."""
    distant_points: bool = False
    """The master's certificate has only three flows."""
    interpolated: bool = False
    """The meter gives one pulse a litre, and all pulses are interpolated."""
    well_known: bool = True
    """Whether the records and the repeats determine each error well enough for U to be tight."""


def digits(value: float, digit: float) -> float:
    return round(value / digit) * digit


def water(celsius: float, gauge_pa: float) -> float:
    t = 1.00024 * celsius  # Kell used the temperature scale of 1968.
    rising = (999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12)
    soft = (50.88496, 0.6163813, 1.459187e-3, 20.08438e-6, -58.47727e-9, 410.4110e-12)
    density = sum(c * t**n for n, c in enumerate(rising)) / (1 + 16.879850e-3 * t)
    per_pa = 1e-11 * sum(c * t**n for n, c in enumerate(soft)) / (1 + 19.67348e-3 * t)
    return density / (1 - per_pa * gauge_pa)


def oil(celsius: float) -> float:
    swell = OIL_EXPANSION_PER_K * (celsius - 15)
    return 840.0 * math.exp(-swell * (1 + 0.8 * swell))


def steam_and_air(celsius: float) -> float:
    """The density of saturated air, with Antoine's equation for the vapour."""
    vapour = 133.322 * 10 ** (8.07131 - 1730.63 / (233.426 + celsius))
    return ((101325 - vapour) / 287.05 + vapour / 461.52) / (celsius + 273.15)


class TrueBench:
    """One bench. Each error that only a certificate bounds is drawn as that certificate states."""

    def __init__(self, scenario: Scenario, rng: np.random.Generator):
        self.scenario, self.rng = scenario, rng
        self.span, self.bow_kg = rng.normal(0, 3e-4), rng.normal(0, 0.03)
        self.ripple_phase = rng.uniform(0, 2 * math.pi)
        self.noise_kg = rng.uniform(0.01, 0.03)
        self.hysteresis_kg = scenario.hysteresis_kg * rng.uniform(0.5, 1.5)
        self.drift_per_year = scenario.drift_rel * rng.uniform(0.5, 1.5) * rng.choice([-1, 1])
        self.age_years = rng.uniform(0, 1)
        self.weights_error = rng.uniform(-1, 1) * WEIGHT_MPE_KG / STEP_KG
        self.weights_density, self.air = rng.uniform(7800, 8200), rng.uniform(1.16, 1.26)
        self.bias_s, self.jitter_s = rng.uniform(-0.002, 0.002), rng.uniform(0.0005, 0.002)
        self.timer_error = rng.normal(0, 1e-5)
        self.thermometer_errors_k = rng.normal(0, 0.025, 2)
        self.gauge_error_pa, self.ammeter_error_a = rng.normal(0, 2500), rng.normal(0, 2.5e-7)
        self.impurity = rng.normal(0, 0.005 if scenario.liquid in ("cold", "hot") else 0.05)
        self.compressibility = OIL_COMPRESSIBILITY_PER_PA * rng.uniform(0.9, 1.1)
        self.drip_kg, self.drip_share = rng.uniform(0.005, 0.03), rng.uniform(-1, 1)
        self.evaporation = rng.normal(EVAPORATION_KG_S, 1e-4) if scenario.liquid == "hot" else 0.0
        self.saturation = rng.uniform(0.8, 1.2)
        self.warming_error_k = rng.normal(0, 0.1)
        self.inertia_share = rng.uniform(0.5, 1.5)

    def density(self, celsius: float, gauge_pa: float = 0.0) -> float:
        if self.scenario.liquid in ("cold", "hot"):
            return water(celsius, gauge_pa) + self.impurity
        return (oil(celsius) + self.impurity) / (1 - self.compressibility * gauge_pa)

    def read(self, load_kg: float, years: float, falling: bool = False) -> float:
        """The scale, under a force that would balance so much of true weights."""
        share = load_kg / CAPACITY_KG
        loop = 4 * share * (1 - share)
        error = (self.span + self.drift_per_year * years) * load_kg + self.bow_kg * loop
        error += self.scenario.ripple_kg * math.sin(7.3 * math.pi * share + self.ripple_phase)
        error += self.hysteresis_kg * loop * (0.5 if falling else -0.5)
        shown = EMPTY_KG + load_kg + error + self.rng.normal(0, self.noise_kg)
        return digits(shown, self.scenario.scale_digit_kg)

    def force_kg(self, mass_kg: float, celsius: float) -> float:
        """What a mass in the tank adds to the load, having driven out its own volume of gas."""
        gas = self.air
        if self.scenario.liquid == "hot":
            gas += self.saturation * (steam_and_air(celsius) - self.air)
        return mass_kg * (1 - gas / self.density(celsius)) / (1 - self.air / self.weights_density)

    def scale_calibration(self, years: float) -> dict:
        cycle = [(load, False) for load in LOADS_KG] + [(load, True) for load in LOADS_KG[-2:0:-1]]
        rows = [
            {
                "load_kg": load,
                "reading_kg": self.read(load * (1 + self.weights_error), years, falling),
            }
            for load, falling in cycle * 5
        ]
        weights = [{"nominal_kg": STEP_KG, "count": 10, "mpe_kg": WEIGHT_MPE_KG}]
        check = {"resolution_kg": self.scenario.scale_digit_kg, "weights": weights}
        if not self.scenario.summarised:
            fit = "polynomial" if self.scenario.polynomial else "interpolation"
            return check | {"readings": rows, "fit": fit}
        by_load = {
            load: [r["reading_kg"] for r in rows if r["load_kg"] == load] for load in LOADS_KG
        }
        zero = float(np.mean(by_load[0.0]))
        table = [
            {
                "reading_kg": load + zero,
                "mean_error_kg": float(np.mean(own)) - load - zero,
                "std_kg": float(np.std(own, ddof=1)),
                "n": len(own),
            }
            for load, own in by_load.items()
        ]
        return check | {"table": table}

    def records(self) -> dict:
        """The rig as the lab has recorded it, as the input of Flowlab's methods."""
        scenario, rng = self.scenario, self.rng
        checks = {"weighing_device": self.scale_calibration(0.0)}
        rig = {
            "min_flow_m3_s": FLOWS_M3_S[0],
            "max_flow_m3_s": FLOWS_M3_S[-1],
            "min_temperature_c": 10.0,
            "max_temperature_c": 90.0 if scenario.liquid == "hot" else 45.0,
            "capacity_kg": CAPACITY_KG,
            "min_mass_kg": 300.0,
            "min_fill_time_s": 30.0,
            "weighing": scenario.weighing,
            "liquid": self._liquid(),
            "checks": checks,
            "air_density_half_width_kg_m3": 0.05,
            "weights_density_half_width_kg_m3": 200.0,
            "min_gauge_pressure_pa": PRESSURES_PA[0],
            "max_gauge_pressure_pa": PRESSURES_PA[1],
            "timer": {"resolution_s": 0.001, "expanded_s": 0.0, "expanded_rel": 2e-5},
            "thermometer": {"resolution_k": scenario.thermometer_digit_k, "expanded_k": 0.05},
        }
        if scenario.drift_rel:
            rig["earlier_calibrations"] = [self.scale_calibration(-1.0)]
        if scenario.weighing == "diverter":
            series = [
                {
                    "flow_m3_s": flow,
                    "to_tank_s": rng.normal(0.05 - self.bias_s, self.jitter_s, 10).tolist(),
                    "to_bypass_s": rng.normal(0.05 + self.bias_s, self.jitter_s, 10).tolist(),
                }
                for flow in FLOWS_M3_S
            ]
            checks["diverter_switching"] = {"series": series, "min_fill_time_s": 30.0}
        if scenario.weighing == "standing":
            rig["hand_timing_s"] = 0.5
            checks["valve_test"] = {
                "drips_kg": [self.drip() for _ in range(10)],
                "leaked_kg": 0.0,
                "travel_s": VALVE_TRAVEL_S,
                "min_mass_kg": 300.0,
                "min_fill_time_s": 30.0,
            }
        if scenario.weighing == "counterpoise":
            rig |= {"beam_travel_m": 0.002, "moving_mass_kg": 500.0}
        if scenario.liquid == "hot":
            checks["known_effects"] = {
                "evaporation_kg_s": EVAPORATION_KG_S,
                "evaporation_expanded_kg_s": 2e-4,
                "tank_gas": "saturated",
                "pipe_volume_m3": PIPE_M3,
                "pipe_expansion_per_k": STEEL_PER_K,
                "pipe_warming_half_width_k": 3.0,
            }
        return rig

    def drip(self) -> float:
        return abs(float(self.rng.normal(self.drip_kg, 0.2 * self.drip_kg)))

    def _liquid(self) -> dict:
        if self.scenario.liquid in ("cold", "hot"):
            return {"expanded_kg_m3": 0.01}
        liquid = {"kind": "other", "expanded_kg_m3": 0.1}
        if self.scenario.liquid == "table":
            rows = [
                {"temperature_c": t, "density_kg_m3": oil(t)}
                for t in (10.0, 20.0, 30.0, 40.0, 50.0)
            ]
            return liquid | {"density_table": rows}
        expansion = OIL_EXPANSION_PER_K * self.rng.normal(1, 0.005)
        return liquid | {
            "density_kg_m3": 840.0,
            "reference_temperature_c": 15.0,
            "expansion_per_k": expansion,
            "expansion_expanded_per_k": 0.01 * expansion,
        }
