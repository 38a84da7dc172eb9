"""Timing corrections, repeatability and leakage, on readings made from a known truth."""

import math

import GTC
import numpy as np
import pytest

from flowlab.calc import calculate, parse
from flowlab.calc.compare import differences
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.rigs.rig_run import rig_runs
from tests.metrology.test_rig_run import RIG, RUN
from tests.support import verdicts


def burst_test(flow, error, count=20, share=1.0):
    standard = {"mass_kg": flow * (100 + error), "time_s": 100}
    bursts = {
        "count": count,
        "mass_kg": flow * (100 * share + count * error),
        "time_s": 100 * share,
    }
    return {"standard_runs": [standard] * 2, "bursts": bursts}


def slope_test(flow, error, noise=(0,) * 5):
    runs = zip((100, 5, 10, 20, 5), noise, strict=True)
    return {
        "runs": [
            {"mass_kg": flow * (t + error) + e, "time_s": t, "normal": t == 100} for t, e in runs
        ]
    }


def with_checks(**checks):
    return RIG | {"checks": RIG["checks"] | checks}


def rows(result):
    return {row["key"]: row for row in result["budget"]}


BY_FLOW = {"tests": [burst_test(10, 0.01), burst_test(20, 0.03)]}
BY_FLOW |= {"mass_std_kg": 0.05, "meter_std_rel": 0, "time_std_s": 0}


@pytest.mark.parametrize("error", [0.02, -0.007])
def test_both_methods_find_the_error_with_its_sign(error):
    for method, test in (("diverter-bursts", burst_test), ("diverter-slope", slope_test)):
        found = calculate(method, test(50, error))["timing_correction_s"]
        assert found == pytest.approx(error, rel=3e-4)


def test_bursts_of_half_the_mass_double_the_error_and_are_a_finding():
    half = burst_test(16, 0.01, share=0.5)
    result = calculate("diverter-bursts", half)
    assert result["timing_correction_s"] == pytest.approx(0.02, rel=0.03)
    assert verdicts(result)["bursts-total"] == "fail"
    run = calculate("rig-run", {"rig": with_checks(diverter_bursts=half), "run": RUN})
    assert "bursts-total" in {finding["key"] for finding in run["findings"]}
    assert not run["complete"]


def test_the_uncertainty_of_bursts_is_that_of_a_peer():
    def flow(mass, time, count):
        meter = GTC.ureal(1, 2e-5)
        return GTC.ureal(mass, 0.1) / GTC.ureal(time, 0.002 * math.sqrt(count)) / meter

    standard = (flow(5001, 100, 1) + flow(5001, 100, 1)) / 2
    peer = 100 / 19 * (flow(5020, 100, 20) / standard - 1)
    stds = {"mass_std_kg": 0.1, "meter_std_rel": 2e-5, "time_std_s": 0.002}
    result = calculate("diverter-bursts", burst_test(50, 0.02) | stds)
    assert result["u_s"] == pytest.approx(peer.u, rel=1e-6)


def test_repeats_give_the_uncertainty():
    tests = [burst_test(50, error) for error in (0.009, 0.01, 0.011)]
    result = calculate("diverter-bursts", {"tests": tests})
    assert (result["u_s"], result["dof"]) == (pytest.approx(0.001 / math.sqrt(3), rel=1e-3), 2)


def test_the_slopes_widened_uncertainty_is_honest():
    rng, held = np.random.default_rng(1), []
    for _ in range(400):
        result = calculate("diverter-slope", slope_test(50, 0.01, rng.normal(0, 0.1, 5).tolist()))
        held.append(abs(result["timing_correction_s"] - 0.01) <= result["expanded_s"])
    assert 0.92 < np.mean(held) < 0.99


def test_the_correction_is_interpolated_in_flow_and_never_extrapolated():
    rig = with_checks(diverter_bursts=BY_FLOW)
    runs = [RUN | {"time_s": 800 / flow} for flow in (15, 5)]
    inside, outside = together = rig_runs(parse(Rig, rig), runs)
    assert inside["timing_correction_s"] == pytest.approx(0.02, rel=2e-3)
    assert inside["corrected_time_s"] > runs[0]["time_s"]
    assert "diverter" not in rows(inside)
    assert outside["timing_correction_s"] == 0
    assert rows(outside)["diverter"]["u"] > 0.03
    assert "timing-covers" in {finding["key"] for finding in outside["findings"]}
    for run, result in zip(runs, together, strict=True):
        assert differences(calculate("rig-run", {"rig": rig, "run": run}), result) == []


def repeats(flow, time, std):
    """Ten diversions whose flows have exactly this relative standard deviation."""
    step = std * math.sqrt(0.9)
    return {
        "runs": [{"mass_kg": flow * time * (1 + s * step), "time_s": time} for s in (1, -1) * 5]
    }


REPEATS = {"series": [repeats(16, t, 0.008 / t) for t in (10, 20, 80)]}


def test_repeatability_is_t95_s_and_replaces_annex_b():
    result = calculate("diverter-repeatability", REPEATS)
    assert result["series"][0]["random_rel"] == pytest.approx(2.262 * 8e-4, rel=1e-3)
    assert result["min_duration_s"] == 20
    run = calculate("rig-run", {"rig": with_checks(diverter_repeatability=REPEATS), "run": RUN})
    assert rows(run)["diverter-repeatability"]["u_rel"] == pytest.approx(0.008 / 50)
    assert "diverter-to-tank" not in rows(run)


def test_a_reference_meter_takes_out_the_flows_own_changes():
    runs = [{"mass_kg": 60 * q, "time_s": 60, "meter_kg_s": q} for q in (10.0, 10.1, 9.8)]
    [series] = calculate("diverter-repeatability", {"series": [{"runs": runs}]})["series"]
    assert series["std_rel"] == pytest.approx(0, abs=1e-15)


def test_only_both_tests_justify_a_short_filling():
    def verdict(**checks):
        rig = with_checks(**checks) | {"min_fill_time_s": 20}
        return verdicts(calculate("verification", rig))["fill-time"]

    assert verdict(diverter_repeatability=REPEATS) == verdict(diverter_bursts=BY_FLOW) == "fail"
    assert verdict(diverter_repeatability=REPEATS, diverter_bursts=BY_FLOW) == "pass"


def test_a_leak_enters_whole_and_grows_with_a_longer_filling():
    tests = [{"flow_m3_s": q, "leaked_kg": 0.02, "duration_s": 50} for q in (0.001, 0.01, 0.02)]
    leakage = {"tests": tests, "min_mass_kg": 500}
    assert calculate("diverter-leakage", leakage)["systematic_rel"] == 0.02 / 500
    runs = [RUN | {"time_s": time} for time in (40, 200)]
    short, long = rig_runs(parse(Rig, with_checks(diverter_leakage=leakage)), runs)
    assert [rows(each)["leakage"]["u"] for each in (short, long)] == pytest.approx([0.02, 0.08])


@pytest.mark.parametrize(
    ("method", "given", "message"),
    [
        ("diverter-bursts", {}, "standard_runs and bursts"),
        ("diverter-bursts", burst_test(9, 0) | {"tests": [burst_test(9, 0)]}, "either"),
        ("diverter-bursts", burst_test(9, 0, count=1), "count"),
        ("diverter-slope", {"runs": slope_test(9, 0)["runs"][1:]}, "normal run"),
        ("diverter-slope", {"runs": slope_test(9, 0)["runs"] + slope_test(20, 0)["runs"]}, "flow"),
        ("diverter-repeatability", {"series": [slope_test(9, 0)]}, "normal"),
    ],
)
def test_refusals_name_the_cause(method, given, message):
    with pytest.raises(Refusal, match=message):
        calculate(method, given)


@pytest.mark.parametrize("given", [{"mass_std_kg": 0.1}, {"time_std_s": 0.002, "meter_std_rel": 0}])
def test_no_scatter_of_bursts_counts_as_zero_by_being_left_out(given):
    with pytest.raises(Refusal, match="together"):
        calculate("diverter-bursts", burst_test(50, 0.02) | given)


@pytest.mark.parametrize(
    ("flows", "count", "reach"),
    [
        ((0.001, 0.01, 0.019), "pass", "pass"),
        ((0.0198, 0.0199, 0.02), "fail", "pass"),
        ((0.001, 0.002, 0.003), "pass", "fail"),
    ],
)
def test_three_flows_must_differ_and_reach_the_maximum(flows, count, reach):
    times = RIG["checks"]["diverter_switching"]["series"][0]
    switching = {"series": [times | {"flow_m3_s": q} for q in flows], "min_fill_time_s": 40}
    leakage = {"tests": [{"flow_m3_s": q, "leaked_kg": 0} for q in flows], "min_mass_kg": 500}
    rig = with_checks(diverter_switching=switching, diverter_leakage=leakage)
    found = verdicts(calculate("verification", rig))
    assert found["diverter-flows"] == found["leakage-flows"] == count
    assert found["diverter-max-flow"] == found["leakage-max-flow"] == reach


def test_a_declared_run_under_30_s_has_a_finding():
    run = {"tare_kg": 0, "gross_kg": 100, "temperature_c": 20}
    found = [calculate("flow-run", run | {"time_s": t})["findings"] for t in (29, 30)]
    assert [[each["key"] for each in rows] for rows in found] == [["fill-time"], []]


@pytest.mark.parametrize("slip", [0.1, 10])
def test_a_slip_in_one_reading_of_the_meter_is_refused(slip):
    def metered(*runs):
        return [run | {"meter_kg_s": 9 * (1 if n else slip)} for n, run in enumerate(runs)]

    test = burst_test(9, 0.01)
    bursts, *standard = metered(test["bursts"], *test["standard_runs"])
    cases = {
        "diverter-bursts": {"standard_runs": standard, "bursts": bursts},
        "diverter-slope": {"runs": metered(*slope_test(9, 0.01)["runs"])},
        "diverter-repeatability": {"series": [{"runs": metered(*standard * 5)}]},
    }
    for method, given in cases.items():
        with pytest.raises(Refusal, match="do not match the weighed flows"):
            calculate(method, given)
