"""Simulated calibrations that methods version 1 got wrong, and whole benches of known truth."""

import json
from pathlib import Path

import pytest

from benchmarks.certificates import SCENARIOS, simulate
from flowlab.calc import calculate

CASES = json.loads(Path(__file__).with_name("known_faults.json").read_text(encoding="utf-8"))
CAUSES = {
    "oil, far from its reference temperature": "density-curvature",
    "a current read with no ammeter on record": "ammeter",
    "the meter's temperature typed in °F": "max-meter-temperature",
    "the pressure typed in kPa as bar": "max-meter-pressure",
}
"""Where the readings cannot give the truth, the finding that must name the cause."""


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_known_fault_is_mended(case):
    result, right = calculate(case["method"], case["input"]), case["right"]
    point = result["stages"][-1]["points"][0]
    if "or" in right:
        assert CAUSES[case["name"]] in {item["finding"]["key"] for item in result["review"]}
    elif "true_error_rel" in right:
        miss = abs(point["error_rel"] - right["true_error_rel"])
        assert miss <= point["combined_mean_rel"] < 0.001
    assert point["combined_mean_rel"] >= right.get("least_mean_rel", 0)
    assert result["verdict"] == right.get("verdict", result["verdict"])
    assert result["verdict"] != right.get("never_verdict", "")


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.name)
def test_u_holds_the_truth(scenario):
    """A quick form of the benchmark. At 94 %, under 21 of 25 has a chance of 1.5 %."""
    found = simulate(scenario, 25)
    assert found.held >= 21 / 25
    assert found.passed <= 2 / 25
    # The 95th percentile of so few misses is rough. The benchmark holds it to 1.5.
    assert found.width < 2.2 or not scenario.well_known
