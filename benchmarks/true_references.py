"""Master meters and a volumetric tank of known truth, in place of a `TrueBench`'s scale.

Nothing here comes from Flowlab's engine. Each error that only a figure bounds is drawn within it.
"""

import math

import numpy as np

from benchmarks import true_bench as true
from benchmarks.true_bench import TrueBench, digits
from benchmarks.true_meter import TrueMeter

FLOWS_M3_S = (0.0012, 0.002, 0.0032, 0.005, 0.008, 0.012)
DISTANT_FLOWS_M3_S = (0.0012, 0.003, 0.012)
CERTIFICATE_REL, PULSES_PER_M3, TIMER_S = 5e-4, 2e4, 1e-4
CALIBRATED_AT_C, CALIBRATED_AT_PA = 20.0, 2e5
EFFECTS = {
    "temperature_effect_per_k": 1e-5,
    "pressure_effect_per_pa": 5e-10,
    "installation_rel": 2e-4,
    "synchronising_s": 0.01,
}
TANK_M3, TANK_EXPANDED_M3, LEVEL_M3, WETTING_REL = 0.5, 1e-4, 2e-5, 1e-4
_OF_WEIGHING = ("capacity_kg", "min_mass_kg", "earlier_calibrations")


class TrueMaster:
    """A turbine: friction makes it read low at small flows, and viscosity gives it a hump."""

    def __init__(self, number: int, bench: TrueBench, rig_error: float):
        self.number, self.scenario, self.rng = number, bench.scenario, bench.rng
        rng, self.rig_error = bench.rng, rig_error
        self.offset, self.friction = rng.normal(0, 0.003), rng.uniform(1e-6, 5e-6)
        self.hump, self.hump_at = rng.uniform(0, 0.0015), rng.uniform(0.002, 0.005)
        self.scatter = rng.uniform(2e-5, 1e-4)
        self.effects = {name: rng.uniform(-size, size) for name, size in EFFECTS.items()}
        self.drift_per_year = bench.drift_per_year if number == 0 else -bench.drift_per_year / 2
        self.age_years = bench.age_years
        self.by_mass = self.scenario.reference == "mass-master"

    def error(self, flow_m3_s: float, years: float) -> float:
        hump = self.hump * math.exp(-(math.log(flow_m3_s / self.hump_at) ** 2) / 2)
        return self.offset - self.friction / flow_m3_s + hump + self.drift_per_year * years

    def certificate(self, years: float) -> dict:
        """Nearly all of a certificate's error is the rig's, and so is common to its points."""
        key, unit = ("flow_kg_s", 1000.0) if self.by_mass else ("flow_m3_s", 1.0)
        rows = [
            {
                key: flow * unit,
                "error_rel": self.error(flow, years)
                + self.rig_error * math.sqrt(0.96)
                + self.rng.normal(0, 0.2 * CERTIFICATE_REL / 2),
                "expanded_rel": CERTIFICATE_REL,
            }
            for flow in (DISTANT_FLOWS_M3_S if self.scenario.distant_points else FLOWS_M3_S)
        ]
        return {"certificate": rows, "nominal_k": PULSES_PER_M3 / unit}

    def records(self) -> dict:
        return (
            self.certificate(0.0)
            | EFFECTS
            | {
                "id": self.number,
                "measures": "mass" if self.by_mass else "volume",
                "calibrated_by": "one rig",
                "calibration_temperature_c": CALIBRATED_AT_C,
                "calibration_gauge_pressure_pa": CALIBRATED_AT_PA,
                "repeatability_rel": self.scatter,
                "pulse_timer_expanded_s": TIMER_S,
                "earlier": [self.certificate(-1.0)] if self.scenario.drift_rel else [],
            }
        )

    def read(self, passed: float, time: float, celsius: float, gauge_pa: float) -> dict:
        """`passed` is in m³, or in tonnes for a master of mass."""
        effects = self.effects
        error = self.error(passed / time, self.age_years) + self.rng.normal(0, self.scatter)
        error += effects["temperature_effect_per_k"] * (celsius - CALIBRATED_AT_C)
        error += effects["pressure_effect_per_pa"] * (gauge_pa - CALIBRATED_AT_PA)
        error += effects["installation_rel"] + effects["synchronising_s"] / time
        exact = passed * (1 + error) * PULSES_PER_M3
        reading = {"master": self.number, "pulses": float(math.floor(exact + self.rng.uniform()))}
        if self.scenario.interpolated:
            reading["pulses_s"] = time * reading["pulses"] / exact + self.rng.normal(0, TIMER_S / 2)
        return reading


class MeterAgainstReference(TrueMeter):
    """The same meter, whose liquid goes on to masters or to a volumetric tank."""

    def __init__(self, bench: TrueBench):
        super().__init__(bench)
        rng, reference = bench.rng, self.scenario.reference
        count = {"tank": 0, "two-masters": 2}.get(reference, 1)
        rig_error = rng.normal(0, CERTIFICATE_REL / 2)
        self.masters = [TrueMaster(number, bench, rig_error) for number in range(count)]
        for master in self.masters[1:]:
            master.effects = self.masters[0].effects
        self.shares = [1.0] if count == 1 else [share := rng.uniform(0.4, 0.6), 1 - share]
        self.master_gauge_pa = rng.uniform(*true.PRESSURES_PA)
        self.tank_error_m3, self.wall_k = rng.normal(0, 5e-4), rng.uniform(-1, 1)
        self.tank_expansion = true.STEEL_PER_K * rng.uniform(0.9, 1.1)
        self.graduation = rng.uniform(-0.02, 0.02)
        self.wetting, self.level_m3 = rng.uniform(-1, 1, 2) * (WETTING_REL, LEVEL_M3 / 2)
        if reference == "tank":
            self.mass_kg = TANK_M3 * rng.normal(1, 0.002) * bench.density(self.celsius)

    def records(self) -> dict:
        rig = self.bench.records()
        rig = {key: value for key, value in rig.items() if key not in _OF_WEIGHING}
        rig = {key: value for key, value in rig.items() if not key.startswith(("air", "weights"))}
        effects = rig["checks"].get("known_effects", {})
        of_pipe = {key: value for key, value in effects.items() if key.startswith("pipe")}
        rig["checks"] = {"known_effects": of_pipe} if of_pipe else {}
        if self.masters:
            rig.pop("hand_timing_s", None)
            return rig | {"weighing": "master", "masters": [m.records() for m in self.masters]}
        error = self.tank_error_m3 + self.bench.rng.normal(0, TANK_EXPANDED_M3 / 2)
        tank = {
            "certificate": [{"reading": TANK_M3, "error": error, "expanded": TANK_EXPANDED_M3}],
            "cubic_expansion_per_k": true.STEEL_PER_K,
            "resolution_m3": LEVEL_M3,
            "wetting_rel": WETTING_REL,
        }
        return rig | {"weighing": "volumetric", "tank": tank}

    def _weighed(
        self,
        times: np.ndarray,
        passed: np.ndarray,
        time: float,
        in_tank: float,
        at_meter: float,
        warming: float,
    ) -> dict:
        bench = self.bench
        mass = float(passed[-1]) - self._stored_kg(at_meter, warming)
        read = {"time_s": digits(time * (1 + bench.timer_error), 0.001)}
        if not self.masters:
            growth = 1 + self.tank_expansion * (in_tank + self.wall_k - 20)
            level = mass / bench.density(in_tank) / growth * (1 + self.wetting) + self.tank_error_m3
            level += self.graduation * (level - TANK_M3) + self.level_m3
            return read | {"tank_reading_m3": digits(level, LEVEL_M3)}
        gauge = self.master_gauge_pa
        per_kg = 0.001 if self.masters[0].by_mass else 1 / bench.density(in_tank, gauge)
        read["masters"] = [
            master.read(mass * share * per_kg, time, in_tank, gauge)
            for master, share in zip(self.masters, self.shares, strict=True)
        ]
        return read | {"gauge_pressure_pa": digits(gauge + bench.gauge_error_pa, 1000.0)}
