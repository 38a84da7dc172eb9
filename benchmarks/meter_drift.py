"""Do simulated meters stay within their limits for the interval that `meter-drift` supports?

Run with: python -m benchmarks.meter_drift
"""

from dataclasses import dataclass
from datetime import date, timedelta
from statistics import median

import numpy as np

from flowlab.calc import calculate

LIMIT = 0.01
FLOWS = (0.001, 0.004, 0.01)
SENSITIVITY = np.array([1.0, 0.6, 0.4])
"""Wear shows most at the lowest flow."""
HORIZON_MONTHS = 240


@dataclass(frozen=True)
class Scenario:
    """Each size is a standard deviation, as a fraction of the reading."""

    name: str
    rate: float = 0.002
    """Of the steady drift in a year, from meter to meter."""
    walk: float = 0.0
    """Of the random change in a year."""
    knock: float = 0.0
    """Of a step, which comes once in five years on average."""
    speeding_up: float = 0.0
    """The part by which the drift grows in each year."""
    noise: float = 0.0003
    states_uncertainty: bool = True


SCENARIOS = (
    Scenario("Steady drift"),
    Scenario("Random walk", rate=0.0, walk=0.002),
    Scenario("Drift and random walk", walk=0.001),
    Scenario("Large uncertainty, not stated", noise=0.0015, states_uncertainty=False),
    Scenario("Wear that speeds up", rate=0.001, speeding_up=0.3),
    Scenario("Rare knocks", rate=0.001, knock=0.004),
)


def simulate(scenario, calibrations, rng):
    """Return a meter's history, and the months for which it then truly stays within its limits."""
    rate, errors, month = rng.normal(0, scenario.rate), rng.normal(0, LIMIT / 5, 3), 0

    def serve_a_month():
        nonlocal errors, month
        month += 1
        steady = rate / 12 * (1 + scenario.speeding_up) ** (month / 12)
        knock = rng.normal(0, scenario.knock) if rng.random() < 1 / 60 else 0.0
        errors = errors + SENSITIVITY * (steady + knock + rng.normal(0, scenario.walk / 12**0.5))

    def measure(stage):
        stated = {"expanded_rel": 2 * scenario.noise} if scenario.states_uncertainty else {}
        return [
            {"stage": stage, "flow_m3_s": flow * rng.uniform(0.97, 1.03), **stated}
            | {"error_rel": error + rng.normal(0, scenario.noise)}
            | {"lower_limit_rel": -LIMIT, "upper_limit_rel": LIMIT}
            for flow, error in zip(FLOWS, errors.tolist(), strict=True)
        ]

    history = []
    for number in range(calibrations):
        for _ in range(rng.integers(9, 19) if number else 0):
            serve_a_month()
        points = measure("as-found")
        if max(abs(point["error_rel"]) for point in points) > 0.6 * LIMIT:
            errors = rng.normal(0, LIMIT / 10, 3)
            points += measure("as-left")
        day = date(2010, 1, 1) + timedelta(days=round(month * 365.25 / 12))
        history.append({"calibrated_on": day.isoformat(), "points": points})
    for lasted in range(HORIZON_MONTHS):
        serve_a_month()
        if np.abs(errors).max() > LIMIT:
            return history, lasted
    return history, HORIZON_MONTHS


def trial(scenario, calibrations, meters, seed=4185):
    """Return, for each meter that gets an interval, that interval and the months that it lasts."""
    rng, pairs = np.random.default_rng(seed), []
    for _ in range(meters):
        history, lasted = simulate(scenario, calibrations, rng)
        if months := calculate("meter-drift", {"calibrations": history})["interval_months"]:
            pairs.append((months, lasted))
    return pairs


def main(meters=500):
    print("Scenario | Calibrations | Got an interval | Kept it | Median interval | Median truth")
    for scenario in SCENARIOS:
        for calibrations in (3, 6):
            pairs = trial(scenario, calibrations, meters)
            kept = sum(months <= lasted for months, lasted in pairs) / len(pairs)
            months, lasted = map(median, zip(*pairs, strict=True))
            shares = f"{len(pairs) / meters:.0%} | {kept:.1%}"
            print(f"{scenario.name} | {calibrations} | {shares} | {months:.0f} | {lasted:.0f}")


if __name__ == "__main__":
    main()
