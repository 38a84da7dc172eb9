"""A meter of known error on a `TrueBench`, and the readings of its whole calibration."""

import math

import numpy as np

from benchmarks import true_bench as true
from benchmarks.true_bench import TrueBench, digits

LIMIT_REL = 0.005
NOMINAL_K, SPAN_M3_S = 1e6, 0.012
COARSE_K, PULSE_TIMER_S = 1e3, 1e-4
INSTRUMENTS = {
    "thermometer": {"name": "the line thermometer", "expanded": 0.05},
    "pressure_gauge": {"name": "the pressure gauge", "resolution": 1000.0, "expanded": 5000.0},
    "readout": {"name": "the ammeter", "resolution": 1e-7, "expanded": 5e-7},
}


class TrueMeter:
    """Its error lies a hair outside its limit, where a false pass is most likely."""

    def __init__(self, bench: TrueBench):
        self.bench, self.scenario, rng = bench, bench.scenario, bench.rng
        self.error = float(rng.choice([-1, 1])) * LIMIT_REL * (1 + 1e-6)
        self.scatter = math.exp(rng.uniform(math.log(2e-5), math.log(2e-4)))
        self.flow_m3_s = rng.uniform(0.004, 0.008)
        self.mass_kg = rng.uniform(400, 850)
        self.start_kg = rng.uniform(2, 20)
        lowest = {"cold": 15, "hot": 50}.get(self.scenario.liquid, 20)
        self.celsius = lowest + rng.uniform(0, 30 if self.scenario.liquid == "hot" else 20)
        self.gauge_pa = rng.uniform(*true.PRESSURES_PA)
        self.unit = 1000.0 if self.scenario.measures == "mass" else 1.0
        # Cold water is taken at the tank's temperature and the rig's range of pressure.
        self.line_is_measured = self.scenario.liquid != "cold"

    def calibration(self) -> dict:
        """The input of `meter-calibration`."""
        scenario, rng = self.scenario, self.bench.rng
        repeats = scenario.repeats or int(rng.integers(1, 11))
        steps = {"total": 0.6, "rate": 0.006, "current": 0.0, "pulses": 0.0}
        self.digit = scenario.meter_digit_rel * steps[scenario.output] * self.unit
        meter = {"measures": scenario.measures, "output": scenario.output, "resolution": self.digit}
        meter |= {
            "pulses": {"nominal_k": NOMINAL_K / self.unit},
            "current": {"flow_at_20_ma": SPAN_M3_S * self.unit},
        }.get(scenario.output, {})
        if scenario.interpolated:
            meter |= {"nominal_k": COARSE_K, "pulse_timer_expanded_s": PULSE_TIMER_S}
        instruments = [dict(each) for each in INSTRUMENTS.values()]
        instruments[0]["resolution"] = scenario.thermometer_digit_k
        given = {
            "meter": meter,
            "rigs": [self.records()],
            "instruments": instruments,
            "runs": [self.run() for _ in range(repeats)],
            "limits": [{"from_m3_s": 0.0, "to_m3_s": 1.0, "tolerance_rel": LIMIT_REL}],
            "rule": "guard-band",
            "judged_with": "mean",
            "compressibility_per_pa": true.OIL_COMPRESSIBILITY_PER_PA,
        }
        if repeats == 1:
            earlier = float(np.std(rng.normal(0, self.scatter, 20), ddof=1))
            given["pooled"] = {"std": earlier, "dof": 19}
        return given

    def records(self) -> dict:
        return self.bench.records()

    def run(self) -> dict:
        """An operator repeats a run as closely as possible, so the readings hardly move."""
        bench, scenario, rng = self.bench, self.scenario, self.bench.rng
        in_tank = self.celsius + rng.normal(0, 0.02)
        at_meter = in_tank + (0.8 if self.line_is_measured else 0.0)
        density = bench.density(at_meter, self.gauge_pa)
        mass_flow = self.flow_m3_s * density * rng.normal(1, 1e-4)
        time = self.mass_kg / mass_flow
        per_kg = 1.0 if scenario.measures == "mass" else 1 / density
        shown_per_kg = per_kg * (1 + self.error + rng.normal(0, self.scatter))
        times, passed = self._passed_kg(mass_flow, time)
        warming = rng.uniform(1, 3) if scenario.liquid == "hot" else 0.0
        weighed = self._weighed(times, passed, time, in_tank, at_meter, warming)
        errors_k, digit_k = bench.thermometer_errors_k, scenario.thermometer_digit_k
        run = {
            "run": weighed | {"temperature_c": digits(in_tank + errors_k[0], digit_k)},
            "reading": self._reading(times, passed * shown_per_kg),
            "planned_m3_s": self.flow_m3_s,
        }
        if scenario.output == "current":
            run["readout"] = 2
        if self.line_is_measured:
            run |= {
                "meter_temperature_c": digits(at_meter + errors_k[1], digit_k),
                "thermometer": 0,
                "meter_gauge_pressure_pa": digits(self.gauge_pa + bench.gauge_error_pa, 1000.0),
                "pressure_gauge": 1,
            }
        if warming:
            run["pipe_warming_k"] = warming + bench.warming_error_k
        return run

    def _passed_kg(self, mass_flow: float, time: float) -> tuple[np.ndarray, np.ndarray]:
        """Times, and the mass that has passed the meter by each of them."""
        if self.scenario.weighing == "standing":
            # The log starts early and ends late, and the valve takes its time both ways.
            times = np.arange(-4, time + 8, 0.1)
            opening = np.clip(
                np.minimum(times, time + true.VALVE_TRAVEL_S - times) / true.VALVE_TRAVEL_S, 0, 1
            )
            steps = mass_flow * (opening[1:] + opening[:-1]) / 2 * np.diff(times)
            return times, np.concatenate([[0.0], np.cumsum(steps)])
        times = np.linspace(0, time, 101)
        settling = (
            0.02 * 20 * (1 - np.exp(-times / 20)) if self.scenario.weighing == "record" else 0
        )
        return times, mass_flow * (times + settling)

    def _weighed(
        self,
        times: np.ndarray,
        passed: np.ndarray,
        time: float,
        in_tank: float,
        at_meter: float,
        warming: float,
    ) -> dict:
        bench, rng, way = self.bench, self.bench.rng, self.scenario.weighing
        start, years = self.start_kg + rng.normal(0, 0.02), bench.age_years
        if way == "record":
            loads = start + bench.force_kg(1.0, in_tank) * passed
            masses = [bench.read(load + rng.normal(0, 0.03), years) for load in loads]
            # The operator trims the window, but has read the total over the whole record.
            window = {"start_s": 2.0} if self.scenario.output == "total" else {}
            return {"record": {"times_s": times.tolist(), "masses_kg": masses} | window}
        mass, timed = float(passed[-1]), time * (1 + bench.timer_error)
        if way == "diverter":
            mass *= 1 + (bench.bias_s + rng.normal(0, bench.jitter_s * math.sqrt(2))) / time
        if way == "standing":
            mass += bench.drip_share * bench.drip_kg + bench.drip_kg - bench.drip()
            timed += rng.uniform(-0.5, 0.5)
        if way == "counterpoise":
            # The beam trips later at the end than at the start, as it then has more to move.
            moving = 500.0 + true.EMPTY_KG + start
            lags = [
                (6 * 0.002 * m * time / (9.80665 * mass)) ** (1 / 3)
                for m in (moving, moving + mass)
            ]
            mass *= 1 - bench.inertia_share * (lags[1] - lags[0]) / time
        mass -= self._stored_kg(at_meter, warming) + bench.evaporation * time
        return {
            "tare_kg": bench.read(start, years),
            "gross_kg": bench.read(start + bench.force_kg(mass, in_tank), years),
            # A counter starts and stops anywhere within its last digit.
            "time_s": math.floor(timed / 0.001 + rng.uniform()) * 0.001,
        }

    def _stored_kg(self, celsius: float, warming: float) -> float:
        """What the pipe after the meter holds more at the end of a run than at its start."""
        in_pipe = [
            true.PIPE_M3 * (1 + true.STEEL_PER_K * rise) * self.bench.density(celsius + rise)
            for rise in (-warming / 2, warming / 2)
        ]
        return in_pipe[1] - in_pipe[0]

    def _reading(self, times: np.ndarray, shown: np.ndarray) -> dict:
        """`shown` is what an endlessly fine register would have added up by each time."""
        output, rng = self.scenario.output, self.bench.rng
        if self.scenario.interpolated:
            exact = shown[-1] * COARSE_K
            whole = float(math.floor(exact + rng.uniform()))
            span = times[-1] * whole / exact + rng.normal(0, PULSE_TIMER_S / 2)
            return {"value": whole, "pulses_s": float(span)}
        if output == "pulses":
            return {"value": float(math.floor(shown[-1] * NOMINAL_K / self.unit + rng.uniform()))}
        if output == "total":
            values = np.round((shown + rng.uniform(10, 20) * self.unit) / self.digit) * self.digit
            typed = {"start": float(values[0]), "end": float(values[-1])}
        else:
            flows = np.gradient(shown, times) if self.scenario.logged else shown[-1:] / times[-1]
            if output == "current":
                currents = (
                    0.004 + 0.016 * flows / (SPAN_M3_S * self.unit) + self.bench.ammeter_error_a
                )
                values = np.round(currents / 1e-7) * 1e-7
            else:
                values = np.round(flows / self.digit) * self.digit
            typed = {"value": float(values[0])}
        log = {"times_s": times.tolist(), "values": values.tolist()}
        return {"log": log} if self.scenario.logged else typed
