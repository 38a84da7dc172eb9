"""A simulated rig of known truth, and what a lab would read on it.

It serves the demo, and the test of whether a stated uncertainty holds the true flow. The physics
is written out here again, so that it shares no formula with the calculation but water's density.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.properties.water import water_density

EMPTY_KG, CAPACITY_KG, MIN_MASS_KG, MIN_TIME_S = 150.0, 2000.0, 1000.0, 30.0
FLOWS_M3_S = (0.002, 0.015, 0.03)
LOADS_KG = tuple(200.0 * step for step in range(11))
SCALE_DIGIT_KG, TIMER_DIGIT_S, THERMOMETER_DIGIT_K = 0.02, 0.001, 0.01
WEIGHTS = {"nominal_kg": 200.0, "count": 10, "mpe_kg": 0.01}
TIMER = {"resolution_s": TIMER_DIGIT_S, "expanded_s": 0.0, "expanded_rel": 1e-5}
THERMOMETER = {"resolution_k": THERMOMETER_DIGIT_K, "expanded_k": 0.1}
METER_STD_REL = 3e-5
"""The scatter of the reference meter's mean."""


def _digits(value: float, digit: float) -> float:
    return round(round(value / digit) * digit, 9)


@lru_cache(maxsize=8)
def pure_water(temperature_c: float) -> float:
    return float(water_density(temperature_c).item())


@dataclass(frozen=True, kw_only=True)
class TrueRig:
    span_error_rel: float
    bow_kg: float
    """The scale's departure from a straight line, at half load."""
    scale_std_kg: float
    weights_error_rel: float
    bias_s: tuple[float, float]
    """By how much the diverter fills longer than it times, at no flow and at the maximum."""
    jitter_s: float
    """The standard deviation of each of its two travels."""
    leak_kg_s: float
    timer_error_rel: float
    thermometer_error_k: float
    impurity_kg_m3: float
    weights_density_kg_m3: float

    @classmethod
    def drawn(cls, rng: Generator, *, leaks: bool) -> "TrueRig":
        """Each error that only a certificate bounds is drawn from the distribution it states."""
        bias = rng.uniform(-0.02, 0.02)
        return cls(
            span_error_rel=rng.normal(0, 3e-4),
            bow_kg=rng.normal(0, 0.1),
            scale_std_kg=rng.uniform(0.03, 0.2),
            weights_error_rel=rng.uniform(-1, 1) * WEIGHTS["mpe_kg"] / WEIGHTS["nominal_kg"],
            bias_s=(bias, bias + rng.uniform(-0.005, 0.005)),
            jitter_s=rng.uniform(0.0005, 0.003),
            leak_kg_s=rng.uniform(0, 5e-4) * leaks,
            timer_error_rel=rng.normal(0, TIMER["expanded_rel"] / 2),
            thermometer_error_k=rng.normal(0, THERMOMETER["expanded_k"] / 2),
            impurity_kg_m3=rng.normal(0, 0.005),
            weights_density_kg_m3=rng.uniform(7800, 8200),
        )

    def density(self, temperature_c: float) -> float:
        return pure_water(temperature_c) + self.impurity_kg_m3

    def bias(self, flow_m3_s: float) -> float:
        return self.bias_s[0] + (self.bias_s[1] - self.bias_s[0]) * flow_m3_s / FLOWS_M3_S[-1]

    def error_kg(self, load_kg: float) -> float:
        share = load_kg / CAPACITY_KG
        return self.span_error_rel * load_kg + 4 * self.bow_kg * share * (1 - share)

    def read(self, load_kg: float, rng: Generator) -> float:
        """The scale, under what would balance so much of true weights."""
        noise = rng.normal(0, self.scale_std_kg)
        return _digits(EMPTY_KG + load_kg + self.error_kg(load_kg) + noise, SCALE_DIGIT_KG)

    def apparent(self, mass_kg: float, density: float, air: float = 1.21) -> float:
        return mass_kg * (1 - air / density) / (1 - air / self.weights_density_kg_m3)

    def fill(
        self,
        flow_m3_s: float,
        time_s: float,
        rng: Generator,
        diversions: int = 1,
        temperature_c: float = 20.0,
        air: float = 1.21,
    ) -> JsonObject:
        """Tare, gross and time as they are read, after so many diversions of this time in all."""
        density, start = self.density(temperature_c), rng.uniform(5, 25)
        lag = diversions * self.bias(flow_m3_s) + rng.normal(0, self.jitter_s) * np.sqrt(
            2 * diversions
        )
        mass = (flow_m3_s * density - self.leak_kg_s) * (time_s + lag)
        counted = time_s * (1 + self.timer_error_rel) / TIMER_DIGIT_S
        return {
            "tare_kg": self.read(start, rng),
            "gross_kg": self.read(start + self.apparent(mass, density, air), rng),
            # A counter starts and stops anywhere within its last digit.
            "time_s": round(float(np.floor(counted + rng.uniform())) * TIMER_DIGIT_S, 9),
        }

    def run(self, flow_m3_s: float, mass_kg: float, rng: Generator) -> JsonObject:
        """The readings of a run at this true flow, on a day of any temperature and air."""
        celsius, air = rng.uniform(16, 24), rng.uniform(1.16, 1.26)
        time = mass_kg / (flow_m3_s * 998) + rng.uniform(0, 0.1)
        shown = _digits(celsius + self.thermometer_error_k, THERMOMETER_DIGIT_K)
        return self.fill(flow_m3_s, time, rng, 1, celsius, air) | {"temperature_c": shown}

    def diversion(
        self, flow_m3_s: float, time_s: float, rng: Generator, count: int = 1
    ) -> JsonObject:
        read = self.fill(flow_m3_s, time_s + rng.uniform(0, 0.1), rng, count)
        meter = flow_m3_s * 998 * (1 + rng.normal(0, METER_STD_REL))
        net = round(read["gross_kg"] - read["tare_kg"], 9)
        return {"mass_kg": net, "time_s": read["time_s"], "meter_kg_s": round(meter, 6)}

    def loadings(self, rng: Generator) -> list[JsonObject]:
        """Five cycles up and down (ISO 9368-1, A.1)."""
        return [
            {"load_kg": load, "reading_kg": self.read(load * (1 + self.weights_error_rel), rng)}
            for load in (*LOADS_KG, *LOADS_KG[-2:0:-1]) * 5
        ]

    def substitutions(self, rng: Generator) -> list[JsonObject]:
        """Three weights, and liquid in their place three times."""
        rows, liquid = [], 0.0
        for step in range(4):
            for load in LOADS_KG[: 4 if step < 3 else 3] * 5:
                reading = self.read(liquid + load * (1 + self.weights_error_rel), rng)
                rows.append({"step": step, "load_kg": load, "reading_kg": reading})
            liquid += LOADS_KG[3] + rng.uniform(-5, 5)
        return rows

    def certificate(self, rng: Generator) -> JsonObject:
        rows = []
        for load in LOADS_KG:
            u = 0.02 + 2e-5 * load
            error = round(self.error_kg(load) + rng.normal(0, u), 3)
            rows.append(
                {
                    "load_kg": EMPTY_KG + load,
                    "error_kg": error,
                    "expanded_kg": round(2 * u, 3),
                    "k": 2.0,
                }
            )
        repeats = [self.read(MIN_MASS_KG, rng) for _ in range(10)]
        return {"rows": rows, "repeatability_kg": round(float(np.std(repeats, ddof=1)), 3), "n": 10}

    def switchings(self, rng: Generator) -> list[JsonObject]:
        return [
            {"flow_m3_s": flow}
            | {
                way: rng.normal(0.05 + sign * self.bias(flow), self.jitter_s, 10).round(4).tolist()
                for way, sign in (("to_tank_s", -1), ("to_bypass_s", 1))
            }
            for flow in FLOWS_M3_S
        ]

    def leaks(self, rng: Generator) -> list[JsonObject]:
        rows = []
        for flow in FLOWS_M3_S:
            time = normal_time(flow)
            leaked = round(self.leak_kg_s * time * rng.normal(1, 0.05), 5)
            rows.append({"flow_m3_s": flow, "leaked_kg": leaked, "duration_s": time})
        return rows

    def bursts(self, rng: Generator) -> list[JsonObject]:
        """Three tests of twenty bursts at each flow."""
        return [
            {
                "standard_runs": [self.diversion(flow, normal_time(flow), rng) for _ in range(2)],
                "bursts": self.diversion(flow, normal_time(flow), rng, 20) | {"count": 20},
            }
            for flow in FLOWS_M3_S
            for _ in range(3)
        ]

    def slopes(self, rng: Generator) -> list[JsonObject]:
        shares = (1, 0.05, 0.2, 0.1, 0.05, 0.05) * 3 + (1,)
        return [
            {
                "runs": [
                    self.diversion(flow, share * normal_time(flow), rng) | {"normal": share == 1}
                    for share in shares
                ]
            }
            for flow in FLOWS_M3_S
        ]

    def repeats(self, rng: Generator) -> list[JsonObject]:
        return [
            {"runs": [self.diversion(flow, share * normal_time(flow), rng) for _ in range(10)]}
            for flow in FLOWS_M3_S
            for share in (0.3, 0.6, 1.2)
        ]


def normal_time(flow_m3_s: float) -> float:
    return round(1.5 * MIN_MASS_KG / (flow_m3_s * 998))
