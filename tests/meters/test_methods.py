"""Expected values are worked by hand from ISO 5168 annex H, ILAC G8 and OIML R 49."""

import math

import numpy as np
import pytest

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal

T2, T10 = 4.527, 2.284
"""Student's t at 95.45 % (ISO 5168, table C.1, to a further digit)."""
RHO, BUOYANCY = 998.2067, (1 - 1.21 / 8000) / (1 - 1.21 / 998.2067)
LOADS = [{"reading_kg": m, "mean_error_kg": 0.0, "std_kg": 0.01, "n": 10} for m in (0.0, 2000.0)]
RIG = {
    "min_flow_m3_s": 0.001, "max_flow_m3_s": 0.1, "min_temperature_c": 5.0,
    "max_temperature_c": 60.0, "capacity_kg": 2000.0, "min_mass_kg": 100.0,
    "min_fill_time_s": 30.0, "checks": {"weighing_device": {"table": LOADS, "resolution_kg": 0.01}},
}  # fmt: skip
MASS = 1000 * BUOYANCY
VOLUME = MASS / RHO


def run(reading, time=100.0, **more):
    weighed = {"tare_kg": 100.0, "gross_kg": 1100.0, "time_s": time, "temperature_c": 20.0}
    return {"run": weighed, "reading": reading, "planned_m3_s": 1 / time} | more


def calibrate(runs, output="total", measures="volume", meter=None, **more):
    described = {"measures": measures, "output": output} | (meter or {})
    return calculate("meter-calibration", {"meter": described, "rigs": [RIG], "runs": runs} | more)


def total(error, time=100.0, **more):
    return run({"start": 5.0, "end": 5 + VOLUME * (1 + error)}, time, **more)


def points(result):
    return result["stages"][0]["points"]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("simple", "pppfff"), ("guard-band", "ppffff"), ("non-binary", "ppcddf")],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_each_rule_on_and_between_its_limits(rule, expected, sign):
    names = {"p": "pass", "c": "conditional-pass", "d": "conditional-fail", "f": "fail"}
    case = {"expanded": 0.1, "tolerance": 0.3, "rule": rule}
    errors = (0.0, 0.2, 0.3, 0.3000001, 0.4, 0.4000001)
    found = [calculate("conformity", case | {"error": sign * e})["verdict"] for e in errors]
    assert found == [names[letter] for letter in expected]


def test_the_probability_counts_both_tails():
    case = {"error": 0, "expanded": 2, "tolerance": 1, "rule": "guard-band"}
    result = calculate("conformity", case)
    assert (result["verdict"], result["probability_conforming"]) == (
        "fail",
        pytest.approx(0.682689),
    )
    cauchy = calculate("conformity", case | {"dof": 1})
    assert cauchy["probability_conforming"] == pytest.approx(0.5)


def test_a_single_run_takes_a_pooled_deviation_or_says_that_it_has_none():
    case = {"errors_rel": [0.01], "rig_expanded_rel": 0.001}
    bare = calculate("meter-point", case)
    assert (bare["repeatability"], bare["combined_mean_rel"]) == ("not-included", 0.001)
    pooled = calculate("meter-point", case | {"pooled": {"std": 0.002, "dof": 10}})
    assert pooled["combined_single_rel"] == pytest.approx(math.hypot(T10 * 0.002, 0.001), rel=3e-4)


@pytest.mark.parametrize("given", [{}, {"errors_rel": []}, {"k_factors": [1, -1]}])
def test_a_point_without_sound_values_is_refused(given):
    with pytest.raises(Refusal):
        calculate("meter-point", given | {"rig_expanded_rel": 0.001})


@pytest.mark.parametrize(
    ("measures", "output", "meter", "reading"),
    [
        ("volume", "total", {}, {"start": 7.0, "end": 7 + 1.01 * VOLUME}),
        ("mass", "total", {}, {"start": 0.0, "end": 1.01 * MASS}),
        ("volume", "pulses", {"nominal_k": 1e4}, {"value": 1.01e4 * VOLUME}),
        ("mass", "rate", {}, {"value": 1.01 * MASS / 100}),
        ("volume", "current", {"flow_at_20_ma": 1.01 * VOLUME / 50}, {"value": 0.012}),
        # Uneven samples of a ramp, whose plain mean would be 10 % low.
        ("volume", "rate", {}, {"log": {
            "times_s": [0.0, 20.0, 40.0, 100.0],
            "values": [1.01 * VOLUME / 100 * f for f in (0.5, 0.7, 0.9, 1.5)],
        }}),
        ("volume", "total", {}, {"log": {
            "times_s": [0.0, 10.0, 60.0, 110.0, 200.0], "start_s": 10.0,
            "values": [1.01 * VOLUME * f for f in (0.0, 0.0, 0.5, 1.0, 9.0)],
        }}),
    ],
)  # fmt: skip
def test_every_output_gives_the_error_put_in(measures, output, meter, reading):
    [point] = points(calibrate([run(reading)], output, measures, meter))
    assert point["error_rel"] == pytest.approx(0.01, abs=1e-7)


def test_the_reference_is_the_volume_at_the_meter():
    warm, pressed = calibrate(
        [total(0, meter_temperature_c=30.0), total(0, meter_gauge_pressure_pa=1e6)]
    )["runs"]
    assert warm["error_rel"] == pytest.approx(995.6488 / RHO - 1, abs=2e-7)
    assert pressed["error_rel"] == pytest.approx(4.589e-4, abs=1e-6)


def test_repeats_take_the_steady_part_and_the_resolution_and_add_to_the_cmc():
    runs = [total(e) for e in (0.001, 0.002, 0.003)] + [total(0.5, excluded=True), total(0, 50.0)]
    result = calibrate(runs, meter={"resolution": 0.001}, pool_repeats=True)
    three, lone = points(result)
    rig, resolution = result["runs"][0]["rig"], 2 * 0.001 / math.sqrt(6) / VOLUME
    expected = math.hypot(T2 * 0.001 / math.sqrt(3), rig["systematic_expanded_rel"], resolution)
    assert (three["n"], three["combined_mean_rel"]) == (3, pytest.approx(expected, rel=2e-4))
    assert lone["rig_expanded_rel"] == pytest.approx(rig["expanded_rel"])
    assert lone["type_a_single_rel"] == pytest.approx(T2 * 0.001, rel=2e-4)
    cmc = [{"from_m3_s": 0.0, "to_m3_s": 0.015, "expanded_rel": 0.003}]
    three, lone = points(calibrate(runs, capabilities=cmc))
    added = math.hypot(0.003 * 1.002, T2 * 0.001 / math.sqrt(3))
    assert three["combined_mean_rel"] == pytest.approx(added, rel=2e-4)
    assert (three["combined_mean_is_cmc"], lone["cmc_rel"]) == (True, None)
    assert [row["key"] for row in lone["findings"]] == ["no-repeatability", "outside-cmc"]


@pytest.mark.parametrize("errors", [(0.0060, 0.0066), (0.006, 0.0061, 0.0063), (0.006,) * 5])
def test_one_u_inside_the_limit_is_as_probable_as_u_says(errors):
    """Half of what 95.45 % leaves out lies beyond the near limit, and a little beyond the far."""
    runs, meter = [total(error) for error in errors], {"readout_expanded_rel": 0.001}
    [point] = points(calibrate(runs, meter=meter))
    limit = point["error_rel"] + point["combined_single_rel"]
    limits = [{"from_m3_s": 0, "to_m3_s": 1, "tolerance_rel": limit}]
    [point] = points(calibrate(runs, meter=meter, limits=limits))
    assert 0.970 < point["probability_conforming"] < 0.9773


def test_water_meter_limits_follow_flow_and_temperature():
    meter = {"accuracy_class": 2, "q3_m3_s": 0.02, "ratio": 2.5}
    limits = calculate("water-meter-limits", meter)["limits"]
    runs = [total(0.025, t) for t in (200.0, 100.0, 50.0)]
    runs.append(total(0.025, 45.0, meter_temperature_c=31.0))
    result = calibrate(runs, limits=limits)
    assert [p["tolerance_rel"] for p in points(result)] == [None, 0.05, 0.02, 0.03]
    assert [p["verdict"] for p in points(result)] == [None, "pass", "fail", "pass"]
    assert result["verdict"] == "fail"


def test_an_outlier_is_flagged_and_kept():
    errors = (0.0010, 0.0011, 0.0009, 0.0010, 0.0090)
    [point] = points(calibrate([total(e, name=f"Run {i}") for i, e in enumerate(errors)]))
    [finding] = point["findings"]
    assert (point["n"], finding["code"], finding["parameters"]) == (5, "outlier", {"run": "Run 4"})


def test_the_mean_and_the_curve_cover_the_truth():
    noise, hits = np.random.default_rng(5168), []
    for _ in range(150):
        runs = [
            total(0.2 * VOLUME / t + noise.normal(0, 0.001), t)
            for t in (200.0, 120.0, 75.0, 50.0)
            for _repeat in range(3)
        ]
        [stage] = calibrate(runs, degree=1)["stages"]
        point, middle = stage["points"][0], stage["curve"]["line"][16]
        off = abs(point["error_rel"] - 0.2 * point["volume_flow_m3_s"])
        off_curve = abs(middle["value"] - 0.2 * middle["flow_m3_s"])
        hits.append((off < point["combined_mean_rel"], off_curve < middle["expanded"]))
    assert np.mean(hits, axis=0) == pytest.approx([0.9545, 0.9545], abs=0.044)


@pytest.mark.parametrize(
    ("output", "reading", "cause"),
    [
        ("total", {"start": 2.0, "end": 1.0}, "swapped"),
        ("total", {"value": 1.0}, "end and start"),
        ("pulses", {"value": -5.0}, "falls"),
        ("current", {"value": 12.0}, "12 000 mA"),
        ("rate", {"log": {"times_s": [0.0, 9.0, 8.0], "values": [1.0] * 3}}, "sample 3"),
        ("rate", {"log": {"times_s": [0.0, 9.0], "values": [1.0] * 2}}, "only 9 %"),
        ("rate", {"log": {"times_s": list(range(300)), "values": [1.0] * 300}}, "Enter the start"),
    ],
)
def test_a_reading_that_gives_no_result_is_refused(output, reading, cause):
    with pytest.raises(Refusal, match=cause):
        calibrate([run(reading)], output, meter={"flow_at_20_ma": 1.0})


def test_rounding_invents_no_zeros_beyond_fifteen_digits():
    stated = calculate("rounding", {"value": 1234567.891234567, "expanded": 1.2e-8})
    assert stated["value_text"] == "1234567.891234567"
