"""How often a certificate's U holds a meter's true error, over whole simulated calibrations.

    python -m benchmarks.certificates [CALIBRATIONS] [SEED] [WORD]

Each calibration draws a new bench and meter. A word chooses the scenarios whose names hold it.
"""

import sys
import zlib
from dataclasses import dataclass

import numpy as np

from benchmarks.true_bench import Scenario, TrueBench
from benchmarks.true_meter import TrueMeter
from benchmarks.true_references import MeterAgainstReference
from flowlab.calc import calculate

SCENARIOS = [
    Scenario("Total, flying start"),
    Scenario("Total, logged", logged=True),
    Scenario("Pulses", "pulses"),
    Scenario("Mean rate", "rate"),
    Scenario("Current, logged", "current", logged=True),
    Scenario("Mass total", measures="mass"),
    Scenario("Standing start, total", weighing="standing"),
    Scenario("Standing start, logged total", weighing="standing", logged=True),
    Scenario("Standing start, logged rate", "rate", weighing="standing", logged=True),
    Scenario("Record, total, trimmed window", weighing="record"),
    Scenario("Record, mean rate, flow still settling", "rate", weighing="record", well_known=False),
    Scenario("Counterpoise, pulses", "pulses", weighing="counterpoise"),
    Scenario("Hot water", liquid="hot"),
    Scenario("Oil, density table", "pulses", liquid="table"),
    Scenario("Oil, expansion coefficient only", "pulses", liquid="coefficient", well_known=False),
    Scenario("Coarse thermometer, hot water", liquid="hot", thermometer_digit_k=1.0),
    Scenario("Coarse scale", scale_digit_kg=0.5, well_known=False),
    Scenario("Coarse register", weighing="standing", meter_digit_rel=1e-3, well_known=False),
    Scenario("Hysteresis", hysteresis_kg=0.4),
    Scenario(
        "Hysteresis, hidden in a summary table",
        hysteresis_kg=0.4,
        summarised=True,
        well_known=False,
    ),
    Scenario("Fitted polynomial", polynomial=True),
    Scenario("Fitted polynomial that misfits", polynomial=True, ripple_kg=0.06, well_known=False),
    Scenario("Drifting scale", drift_rel=3e-4),
    *(
        Scenario(f"Total, n = {count}", repeats=count, well_known=count != 2)
        for count in (1, 2, 3, 5, 10)
    ),
    Scenario("Interpolated pulses, one a litre", "pulses", interpolated=True),
    Scenario("Master meter", reference="master"),
    Scenario("Master meter, mean rate", "rate", reference="master"),
    Scenario("Master meter, mass total", measures="mass", reference="master"),
    Scenario("Master meter, interpolated pulses", "pulses", reference="master", interpolated=True),
    Scenario("Master meter, hot water", liquid="hot", reference="master"),
    Scenario("Master meter, oil", "pulses", liquid="coefficient", reference="master"),
    Scenario("Master meter that drifts", reference="master", drift_rel=6e-4),
    Scenario(
        "Master meter, three flows", reference="master", distant_points=True, well_known=False
    ),
    Scenario("Master meters in parallel", reference="two-masters"),
    Scenario("Master meter of mass", reference="mass-master"),
    Scenario("Volumetric tank", weighing="standing", reference="tank"),
    Scenario("Volumetric tank, hot water", weighing="standing", liquid="hot", reference="tank"),
    Scenario("Volumetric tank, mass total", measures="mass", weighing="standing", reference="tank"),
]


@dataclass(frozen=True)
class Honesty:
    held: float
    """The share of calibrations whose U_CM holds the true error."""
    width: float
    """The median U_CM, over the 95th percentile of the real miss."""
    passed: float
    """The share that passed under the guard-band rule, though the meter is outside its limit."""


def simulate(scenario: Scenario, count: int, seed: int = 4185) -> Honesty:
    rng = np.random.default_rng([seed, zlib.crc32(scenario.name.encode())])
    misses, stated, passes = [], [], 0
    for _ in range(count):
        kind = TrueMeter if scenario.reference == "scale" else MeterAgainstReference
        meter = kind(TrueBench(scenario, rng))
        result = calculate("meter-calibration", meter.calibration())
        [point] = result["stages"][0]["points"]
        misses.append(abs(point["error_rel"] - meter.error))
        stated.append(point["combined_mean_rel"] * point["to_error"])
        passes += result["verdict"] == "pass"
    held = float(np.mean(np.less_equal(misses, stated)))
    return Honesty(held, float(np.median(stated) / np.percentile(misses, 95)), passes / count)


def main(count: str = "1000", seed: str = "4185", word: str = "") -> None:
    print("| Scenario | U_CM holds the truth | Median U_CM over the real miss | False passes |")
    print("|---|---|---|---|")
    for scenario in (each for each in SCENARIOS if word in each.name):
        found = simulate(scenario, int(count), int(seed))
        name = scenario.name if scenario.well_known else f"{scenario.name} *"
        figures = f"{100 * found.held:.1f} % | {found.width:.2f} | {100 * found.passed:.1f} %"
        print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
