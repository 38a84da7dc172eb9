import json
import math

import pytest

from flowlab.calc import calculate, run_cases
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.tracer.conditions import water_viscosity
from tests.support import ROOT, verdicts
from tests.tracer.signals import down, given

PIPE = {"diameter_m": 2, "first_detector_m": 72, "detector_spacing_m": 100}
TANK = {"volume_m3": 100, "volume_expanded_m3": 0.3, "timer_rel": 0.004}
EXAMPLES = json.loads((ROOT / "flowlab/calc/examples/iso-2975-7.json").read_text())


@pytest.mark.parametrize("case", EXAMPLES, ids=lambda case: case["name"])
def test_the_examples(case):
    result, answered = run_cases(case)
    assert answered == ("refuse" not in case)
    for key, (value, tolerance) in case.get("expect", {}).items():
        assert result[key] == pytest.approx(value, abs=tolerance)


@pytest.mark.parametrize(("celsius", "known"), [(10, 1.306), (25, 0.8927), (60, 0.474)])
def test_the_viscosity_of_water_is_that_of_iapws(celsius, known):
    assert water_viscosity(celsius) * 1e6 == pytest.approx(known, rel=1e-3)


def test_a_plan_gives_reynolds_number_and_spacing():
    plan = calculate("tracer-plan", PIPE | {"flow_m3_s": 2 * math.pi, "viscosity_m2_s": 1e-6})
    assert (plan["reynolds"], plan["transit_time_s"]) == pytest.approx((4e6, 50))
    assert plan["spacing_one_channel_m"] == pytest.approx(2 * 4.25 * (1 + 6))
    assert plan["spacing_needed_m"] == pytest.approx(2 * 4.25 * 0.5 * (0.5 + 6))


def test_a_plan_allows_for_decay_and_the_limit():
    """8.2: 370 MBq give 3.74 MBq/m³ at the second detector, and at the first 3A/(4 × 8 × 6)."""
    more = {"isotope": "Na-24", "elapsed_s": 30 * 3600, "injections": 5, "limit_bq_m3": 5e6}
    plan = calculate("tracer-plan", PIPE | more | {"wanted_peak_bq_m3": 3740449.32})
    assert plan["activity_needed_bq"] == pytest.approx(370e6)
    assert plan["activity_to_order_bq"] == pytest.approx(5 * 4 * 370e6)
    assert plan["activity_allowed_bq"] == pytest.approx(5e6 * 64)
    assert verdicts(plan)["concentration"] == "fail"
    further = calculate("tracer-plan", PIPE | more | {"activity_bq": 1480e6, "limit_at_m": 172})
    assert further["limited_peak_bq_m3"] == pytest.approx(3740449.32)
    assert further["findings"] == []


def test_a_generator_keeps_as_its_parent_and_its_tracer_decays_on_the_way():
    more = {"isotope": "Ba-137m", "elapsed_s": 30 * 365.25 * 86400, "activity_bq": 740e6}
    plan = calculate("tracer-plan", PIPE | more | {"flow_m3_s": math.pi * 172 / 156})
    assert plan["second_peak_bq_m3"] == pytest.approx(3740449.32)
    assert plan["second_peak_decayed_bq_m3"] == pytest.approx(3740449.32 / 2)


@pytest.mark.parametrize(
    ("more", "key", "verdict"),
    [
        ({"flow_m3_s": 5000 * math.pi / 2e6, "viscosity_m2_s": 1e-6}, "reynolds", "fail"),
        ({}, "reynolds", "not-assessed"),
        ({"detector_spacing_m": 27}, "separation", "fail"),
        ({"detector_spacing_m": 27.625}, "separation", "pass"),
        ({"detector_spacing_m": 59.5, "one_channel": True}, "separation", "fail"),
        ({"detector_spacing_m": None, "one_channel": True}, "separation", "pass"),
        ({"injections": 4}, "injections", "advice"),
        ({"from_drawings": True}, "volume-measured", "fail"),
    ],
)
def test_the_findings_of_a_plan(more, key, verdict):
    assert verdicts(calculate("tracer-plan", PIPE | more))[key] == verdict


def test_the_flow_is_the_mean_of_the_flows():
    result = calculate("tracer-flow", TANK | {"transit_times_s": [10, 40]})
    assert result["volume_flow_m3_s"] == 6.25
    assert result["random_rel"] == pytest.approx(12.7062 * 3.75 / 6.25, rel=1e-5)
    assert result["systematic_rel"] == pytest.approx(0.005)


def test_repeated_diameters_add_their_scatter_to_the_gauge():
    section = {"diameters_m": [0.999, 1.0, 1.001], "diameter_expanded_m": 0.001, "length_m": 40}
    result = calculate("tracer-flow", section | {"transit_times_s": [10, 10]})
    assert result["volume_m3"] == pytest.approx(10 * math.pi)
    assert result["volume_rel"] == pytest.approx(2e-3 * math.hypot(1, 4.30265 / 3**0.5), rel=1e-5)
    assert (result["complete"], verdicts(result)["uncertainty"]) == (False, "not-assessed")


def test_an_installed_meter_is_compared():
    more = {"transit_times_s": [10, 10], "meter_flow_m3_s": 10.2}
    meter = calculate("tracer-flow", TANK | more)["meter"]
    assert (meter["error_rel"], meter["en"], meter["agrees"]) == pytest.approx((0.02, 4, False))
    assert calculate("tracer-flow", TANK | more | {"meter_expanded_rel": 0.02})["meter"]["agrees"]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"transit_times_s": [42.5]}, "two injections"),
        ({"transit_times_s": [42.5, 0]}, "transit_times_s.1"),
        ({"diameter_m": 2, "length_m": 30}, "not both"),
        ({"volume_m3": None}, "needs the diameter and the length"),
        ({"volume_expanded_m3": 300}, "as large as the volume"),
    ],
)
def test_refusals(more, words):
    with pytest.raises(Refusal, match=words):
        calculate("tracer-flow", TANK | {"transit_times_s": [10, 11]} | more)


def measurement(*injections):
    listed = [
        {"number": number, "records" if isinstance(each, dict) else "transit_time_s": each}
        for number, each in enumerate(injections, 1)
    ]
    return calculate("tracer-measurement", TANK | {"injections": listed})


def test_unfit_and_repeated_injections_are_left_out_by_name():
    result = measurement(given(), given(downstream=lambda t: down(t).clip(0, 700)), given(), 42.5)
    assert [each["used"] for each in result["injections"]] == [True, False, False, True]
    assert result["volume_flow_m3_s"] == pytest.approx(100 / 42.5, rel=1e-5)
    said = " ".join(finding["message"] for finding in result["findings"])
    assert "Injection 2 is left out of the mean. The downstream record is saturated" in said
    assert (
        "Injection 3 is left out of the mean. These are the same pulses as in injection 1" in said
    )


def test_an_outlier_is_flagged_and_kept():
    result = measurement(42.4, 42.5, 42.6, 42.5, 24.5)
    assert result["n"] == 5
    assert [f["key"] for f in result["findings"] if "Injection 5" in f["message"]] == ["outlier"]
