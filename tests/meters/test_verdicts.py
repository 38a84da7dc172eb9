"""Limits, verdicts, and what a signer must see. Expected values are worked out by hand."""

import numpy as np
import pytest

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal
from tests.meters.test_methods import MASS, VOLUME, calibrate, points, run, total
from tests.meters.test_same_liquid import keys

ALL = {"from_m3_s": 0.0, "to_m3_s": 1.0}
ONE_PER_CENT = [ALL | {"tolerance_rel": 0.01}]


def three(error, time=100.0, **more):
    return [total(error + step, time, **more) for step in (-1e-5, 0, 1e-5)]


@pytest.mark.parametrize(
    ("zone", "limit"),
    [
        ({"from_kg_s": 5.0, "to_kg_s": 20.0, "tolerance_rel": 0.002}, 0.002),
        (ALL | {"of_span_rel": 0.005, "span_m3_s": 0.04}, 0.02),
        (ALL | {"tolerance_rel": 0.002, "constant_m3_s": 1e-5}, 0.003),
        (ALL | {"tolerance_rel": 0.001, "constant_kg_s": MASS / 100 * 0.002}, 0.003),
        (ALL | {"tolerance_rel": 0.002, "constant_m3_s": 5e-5, "parts": "larger"}, 0.005),
    ],
)
def test_each_form_of_limit(zone, limit):
    [inside], [outside] = (
        points(calibrate(three(share * limit), limits=[zone])) for share in (0.99, 1.01)
    )
    assert inside["tolerance_rel"] == pytest.approx(limit, rel=4e-3)
    assert (inside["verdict"], outside["verdict"]) == ("pass", "fail")


@pytest.mark.parametrize(
    ("sides", "error", "verdict"),
    [
        ({"upper": 0.01}, -0.05, "pass"),
        ({"upper": 0.01}, 0.011, "fail"),
        ({"upper": 0.01}, -1, "fail"),
        ({"lower": 0.01}, 0.05, "pass"),
        ({"lower": 0.01}, -0.011, "fail"),
        ({"upper": 0.01, "lower": 0.03}, -0.02, "pass"),
        ({"upper": 0.01, "lower": 0.03}, 0.02, "fail"),
    ],
)
def test_limits_on_one_side(sides, error, verdict):
    limits = [ALL | {"tolerance_rel": limit, "side": side} for side, limit in sides.items()]
    [point] = points(calibrate([total(error)] * 2, limits=limits))
    assert (point["verdict"], point["upper_limit_rel"]) == (verdict, sides.get("upper"))
    assert error == -1 or point["probability_conforming"] == pytest.approx(
        float(verdict == "pass"), abs=1e-9
    )


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ([ALL], "needs a limit"),
        ([ALL | {"of_span_rel": 0.01}], "together with one span"),
        ([{"from_m3_s": 0.0, "to_kg_s": 1.0, "tolerance_rel": 0.01}], "or else from_kg_s"),
        (
            [*ONE_PER_CENT, {"from_kg_s": 0.0, "to_kg_s": 1.0, "tolerance_rel": 0.01}],
            "all as mass flows",
        ),
        ([*ONE_PER_CENT, ALL | {"tolerance_rel": 0.02, "side": "upper"}], "rows 1 and 2 overlap"),
    ],
)
def test_unclear_limits_are_refused(limits, cause):
    with pytest.raises(Refusal, match=cause):
        calibrate([total(0)], limits=limits)


def test_a_cmc_in_mass_flow_with_a_constant_part():
    cmc = {"from_kg_s": 1.0, "to_kg_s": 20.0, "expanded_rel": 0.001, "constant_kg_s": MASS / 1e5}
    assert points(calibrate(three(0), capabilities=[cmc]))[0]["cmc_rel"] == pytest.approx(0.002)


def test_a_plan_that_is_typed_just_short_of_the_limits_is_still_judged():
    limits = [{"from_m3_s": 0.01003, "to_m3_s": 1.0, "tolerance_rel": 0.01}]
    assert calibrate(three(-0.2), limits=limits)["verdict"] == "fail"
    below = calibrate(three(-0.2, 110.0) + three(0, 50.0), limits=limits)
    assert (below["verdict"], keys(below)) == ("pass", {"outside-limits"})


PLAN = [{"flow_m3_s": 0.01, "repeats": 3}, {"flow_m3_s": 0.02, "repeats": 3}]
LEFT = {"stage": "as-left"}


@pytest.mark.parametrize(
    ("runs", "plan", "verdict", "questions"),
    [
        (three(0) + three(0, 50.0), PLAN, "pass", set()),
        (three(0), PLAN, "incomplete", {"point-missing"}),
        (three(0.02), PLAN, "fail", {"point-missing"}),
        (three(0) + three(0.5, 50.0, excluded=True), [], "incomplete", {"point-missing"}),
        (three(0) + [total(0, 50.0)] * 2, PLAN, "pass", {"runs-missing"}),
        (three(0) + three(0, planned_m3_s=0.02), PLAN, "incomplete", {"point-off-plan", "on-flow"}),
        (
            three(0),
            [{"flow_m3_s": 0.01}, {"flow_m3_s": 0.01, "direction": "reverse"}],
            "incomplete",
            {"point-missing"},
        ),
        (three(0), [{"flow_m3_s": 0.01}, {"flow_m3_s": 2.0}], "pass", {"point-missing"}),
        (three(0.02) + three(0, 50.0) + three(0, 50.0, **LEFT), [], "incomplete", {"not-retested"}),
        (three(0.02) + three(0, 50.0) + three(0, **LEFT), [], "pass", {"not-repeated"}),
        # The adjustment that mended one flow may have spoilt the other.
        (three(0.02) + three(0, 50.0) + three(0, **LEFT), PLAN, "incomplete", {"point-missing"}),
    ],
)
def test_conforms_needs_every_point(runs, plan, verdict, questions):
    result = calibrate(runs, limits=ONE_PER_CENT, plan=plan)
    assert (result["verdict"], keys(result)) == (verdict, questions)


def test_a_failure_in_hot_water_is_not_mended_by_a_retest_in_cold():
    runs = three(0.05, meter_temperature_c=50.0) + three(0, **LEFT)
    assert calibrate(runs, limits=ONE_PER_CENT)["verdict"] == "incomplete"


def test_runs_at_different_temperatures_are_different_points():
    runs = [total(0, meter_temperature_c=celsius) for celsius in (20.0, 27.0, 24.0, 29.5, 30.5)]
    assert [point["runs"] for point in points(calibrate(runs))] == [[0, 2], [1, 3, 4]]
    hot = [ALL | {"tolerance_rel": 0.01, "hot_tolerance_rel": 0.02}]
    assert [p["tolerance_rel"] for p in points(calibrate(runs, limits=hot))] == [0.01, 0.01, 0.02]
    assert len(points(calibrate(runs, temperature_spread_k=11.0))) == 1


@pytest.mark.parametrize("rule", ["simple", "non-binary"])
@pytest.mark.parametrize(
    ("expanded", "verdict", "questions"),
    [
        (0.003, "pass", set()),
        (0.004, "pass", {"uncertainty-share"}),
        (0.0101, "incomplete", {"uncertainty-reaches-limit"}),
    ],
)
def test_u_against_the_limit(expanded, verdict, questions, rule):
    result = calibrate(
        three(0), meter={"readout_expanded_rel": expanded}, limits=ONE_PER_CENT, rule=rule
    )
    assert (result["verdict"], keys(result)) == (verdict, questions)


@pytest.mark.parametrize(
    ("crept", "verdict"), [(0.0006, "pass"), (-0.0007, "fail"), (None, "incomplete")]
)
def test_the_zero_test_bears_on_the_verdict(crept, verdict):
    tests = (
        []
        if crept is None
        else [{"duration_s": 600.0, "reading": {"start": 5.0, "end": 5 + crept}}]
    )
    result = calibrate(three(0), limits=ONE_PER_CENT, zero_tests=tests, zero_limit=1e-6)
    assert result["verdict"] == verdict
    assert [zero["flow"] for zero in result["zero_tests"]] == pytest.approx(
        [crept / 600] if crept else []
    )


@pytest.mark.parametrize(
    "counts", [(10000, 100000), (10000, 10001, 100002), (10000, 10001, 10002, 10090)]
)
def test_a_mistyped_count_is_questioned_without_a_nominal_k(counts):
    result = calibrate([run({"value": float(count)}) for count in counts], "pulses")
    assert {item["topic"] for item in result["review"]} >= {"suspect-readings"}


def test_three_repeats_raise_no_false_alarm():
    """Grubbs' test alone would flag one point in twenty."""
    noise = np.random.default_rng(2)
    runs = [total(noise.normal(0, 0.001), 20.0 + step) for step in range(150) for _ in range(3)]
    assert not any(point["findings"] for point in points(calibrate(runs)))


def test_a_curve_has_a_band_only_where_the_points_test_its_shape():
    def bands(times):
        runs = [each for time in times for each in three(0.001, time)]
        line = calibrate(runs, degree=1)["stages"][0]["curve"]["line"]
        return [value["expanded"] is not None for value in line]

    assert not any(bands((800.0, 100.0, 12.0)))
    assert all(bands((200.0, 100.0, 60.0, 40.0)))
    assert bands((800.0, 100.0, 60.0, 40.0))[::32] == [False, True]


def test_a_stalled_pulse_meter_has_a_result_even_without_a_nominal_k():
    result = calibrate(
        [run({"value": 0.0})] * 2 + [run({"value": 1e4 * VOLUME}, 50.0)] * 2, "pulses"
    )
    assert [point["k_factor"] for point in points(result)] == pytest.approx([0, 1e4])
    assert keys(result) == {"stalled"}


@pytest.mark.parametrize(
    ("side", "verdict", "probability"), [("upper", "pass", 1.0), ("lower", "fail", 0.02275)]
)
def test_the_decision_on_one_side(side, verdict, probability):
    result = calculate("conformity", {"error": -3, "expanded": 1, "tolerance": 2, "side": side})
    assert (result["verdict"], result["probability_conforming"]) == (
        verdict,
        pytest.approx(probability, abs=1e-5),
    )


def test_a_stall_does_not_bend_the_curve_through_the_other_points():
    runs = [total(-1, 800.0)] * 3 + [
        r for time in (200.0, 100.0, 60.0, 40.0) for r in three(0, time)
    ]
    line = calibrate(runs)["stages"][0]["curve"]["line"]
    assert line[0]["flow_m3_s"] == pytest.approx(VOLUME / 200)
    assert max(abs(value["value"]) for value in line) < 1e-6


@pytest.mark.parametrize(("readout", "has_band"), [(0.002, True), (0.0, False)])
def test_a_simpler_curve_is_preferred_where_it_fits_within_u(readout, has_band):
    errors = {time: 0.001 * (70 / time - 1) ** 2 for time in (200.0, 100.0, 60.0, 40.0)}
    runs = [each for time, error in errors.items() for each in three(error, time)]
    curve = calibrate(runs, meter={"readout_expanded_rel": readout})["stages"][0]["curve"]
    assert (curve["degree"], curve["line"][9]["expanded"] is not None) == (
        1 if has_band else 2,
        has_band,
    )
