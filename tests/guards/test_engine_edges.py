"""Edges of the engine that mutation testing found unguarded. Expected values are worked by hand."""

import math
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

from flowlab.calc import calculate, parse
from flowlab.metrology.checks.timing import TOTAL, _mean_of_tests
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.meters.inputs import MeterCalibration
from flowlab.metrology.meters.line import LEAST_PRESSURE
from flowlab.metrology.meters.logs import time_without_gaps
from flowlab.metrology.meters.reference import _interval
from flowlab.metrology.properties.water import _if97, water_density
from flowlab.metrology.stats.marks import logger_marks
from flowlab.metrology.stats.statistics import pooled_std
from flowlab.metrology.tracer.isotopes import Isotope
from flowlab.metrology.tracer.shape import CLEARLY, SURELY, Misfit, _weibull, believed
from flowlab.metrology.tracer.transit import Detector, _check_record
from tests.meters.test_methods import RIG, calibrate, run, total

WEIGHING = {"tare_kg": 100.0, "gross_kg": 1100.0, "time_s": 100.0, "temperature_c": 20.0}
DIVERSION = {"mass_kg": 1000.0, "time_s": 40.0, "meter_kg_s": 25.0}


def budget(model, **inputs):
    return {"model": model, "inputs": inputs or {"a": {"value": 1, "u": 0.1}}}


def scale(*errors):
    loads = zip((1000.0, 1100.0), errors, strict=True)
    table = [{"reading_kg": m, "mean_error_kg": e, "std_kg": 0.01, "n": 10} for m, e in loads]
    return {"table": table, "resolution_kg": 0.01}


def slope_test(meter_rel):
    runs = [
        {"mass_kg": 25.0 * time, "time_s": time, "meter_kg_s": 25 * meter_rel, "normal": time == 40}
        for time in (40.0, 5.0, 10.0, 20.0)
    ]
    return {"runs": runs}


@pytest.mark.parametrize(
    ("method", "given", "cause"),
    [
        ("budget", budget("y = a a"), "operator"),
        ("budget", budget("y = a * 1e999"), "1e999 is too large a number"),
        ("budget", budget("y = a", a={"value": 1, "u": 1, "components": [{"u": 1}]}), "belongs in"),
        (
            "mass-record",
            {"times_s": [0.0, 1, 2, 3, 4], "masses_kg": [0.0, 1, 2, 3]},
            "equally long",
        ),
        ("diverter-bursts", {"standard_runs": [DIVERSION]}, "Give either"),
        ("diverter-slope", slope_test(0.79), "far from the weighed flow"),
        ("weighing-device", scale(0.0, 100.0), "error changes by as much as the load"),
        ("rig-run", {"rig": RIG, "run": WEIGHING | {"gross_kg": 2001.0}}, "gross reading.* above"),
        (
            "rig-run",
            {
                "rig": RIG | {"min_gauge_pressure_pa": 3e5, "max_gauge_pressure_pa": 2e5},
                "run": WEIGHING,
            },
            "gauge pressure together, in order",
        ),
        (
            "diverter-repeatability",
            {"series": [{"runs": [DIVERSION, DIVERSION | {"mass_kg": 1525.0, "time_s": 61.0}]}]},
            "filling times within one series differ",
        ),
    ],
)
def test_a_slip_is_refused_with_its_cause(method, given, cause):
    with pytest.raises(Refusal, match=cause):
        calculate(method, given)


def test_a_meter_that_is_a_sixth_off_still_serves_to_normalise():
    result = calculate("diverter-slope", slope_test(5 / 6))
    assert result["timing_correction_s"] == pytest.approx(0, abs=1e-9)


def test_an_empty_scale_may_read_ten_digits_below_its_lowest_load():
    calculate("rig-run", {"rig": RIG, "run": WEIGHING | {"tare_kg": -0.09}})
    with pytest.raises(Refusal, match=r"tare reading.* below"):
        calculate("rig-run", {"rig": RIG, "run": WEIGHING | {"tare_kg": -0.11}})


def test_a_micrometre_is_a_millionth_of_a_metre():
    for unit in ("µm", "um"):
        given = budget("y = a / 1[m]", a={"value": 5, "u": 1, "unit": unit})
        assert calculate("budget", given)["value"] == pytest.approx(5e-6)


def test_the_common_logarithm_has_the_slope_one_over_x_ln_10():
    result = calculate("budget", budget("y = log10(a)", a={"value": 100, "u": 1}))
    assert (result["value"], result["u"]) == pytest.approx((2, 0.01 / math.log(10)))


def test_pairs_pool_and_a_lone_reading_adds_nothing():
    assert pooled_std([[0.0, 2.0], [5.0], [1.0, 3.0]]) == (pytest.approx(math.sqrt(2)), 2)
    pooled = calculate("pooled", {"sets": [[0.0, 2.0], [5.0, 5.0]]})
    assert (pooled["std"], pooled["dof"]) == (pytest.approx(1), 2)


def test_two_timing_tests_of_which_one_has_no_uncertainty_take_their_scatter():
    known = {"timing_correction_s": 0.01, "u_s": 1.0, "budget_u_s": 1.0, "dof": 9, "flow_kg_s": 1}
    unknown = known | {"timing_correction_s": 0.03, "u_s": None, "budget_u_s": None, "dof": None}
    mean = _mean_of_tests([known, unknown])
    assert (mean["u_s"], mean["dof"]) == (pytest.approx(0.01), 1)
    assert _mean_of_tests([known, known])["dof"] == 18


def test_the_worst_of_several_burst_tests_is_judged():
    def test(mass_kg):
        return {
            "standard_runs": [DIVERSION],
            "bursts": DIVERSION | {"mass_kg": mass_kg, "count": 25},
        }

    def values(*tests):
        rows = calculate("diverter-bursts", {"tests": list(tests)})["criteria"]
        return {row["key"]: row["value"] for row in rows}

    assert values(test(1000.0), test(1020.0))[TOTAL.key] == pytest.approx(0.02, rel=0.03)


def test_a_step_of_more_than_five_usual_ones_is_a_gap_in_a_log():
    assert time_without_gaps(np.array([0.0, 2, 4, 14, 25, 27]), 2.0) == 16


@pytest.mark.parametrize(("error", "verdict"), [(0.24, "pass"), (0.26, "advice")])
def test_an_error_above_a_quarter_is_doubted(error, verdict):
    rows = calibrate([total(error)])["runs"][0]["findings"]
    assert any(row["key"] == "plausible" for row in rows) == (verdict == "advice")


def test_the_least_pressure_is_judged_in_kilopascals():
    rig = RIG | {"min_gauge_pressure_pa": 2e5, "max_gauge_pressure_pa": 4e5}
    rows = calibrate([total(0, meter_gauge_pressure_pa=1.5e5)], rigs=[rig])["runs"][0]["findings"]
    [row] = [row for row in rows if row["key"] == LEAST_PRESSURE.key]
    assert (row["value"], row["limit"]) == (150, 200)


def test_a_rate_read_from_a_display_has_only_the_uncertainty_of_its_resolution():
    result = calibrate([run({"value": 0.01})], "rate", meter={"resolution": 1e-5})
    [compared] = result["runs"]
    assert compared["resolution_u_rel"] == pytest.approx(1e-3 / math.sqrt(12), rel=0.01)
    assert compared["readout_u_rel"] == 0


def test_water_above_110_degrees_follows_if97():
    expected = _if97(np.array([115.0]), np.array([4e6])).item()
    assert water_density(115.0, 4e6).item() == pytest.approx(expected, rel=1e-12)


def test_the_half_lives_cannot_be_changed_by_a_caller():
    with pytest.raises(FrozenInstanceError):
        Isotope(half_life_s=1.0).half_life_s = 2.0


def test_a_weibull_pulse_peaks_at_one_and_leans_with_its_skew():
    """A Weibull distribution is nearly symmetric at the power 3.6, and has a long tail below it."""
    z = np.linspace(-8, 8, 1601)
    curve = _weibull(z, 0.8)
    assert (curve.max(), z[curve.argmax()]) == pytest.approx((1, 0), abs=1e-9)
    assert curve[z > 0].sum() > 1.3 * curve[z < 0].sum()


def test_a_second_pulse_downstream_needs_more_evidence_if_the_upstream_one_fits_badly():
    second = Misfit("second", (CLEARLY + SURELY) / 2, 0.1, 1.0)
    assert believed(None, second) == [None, second]
    assert believed(Misfit("second", SURELY - 1, 0.1, 1.0), second) == [None, None]


def test_a_loggers_mark_is_found_on_a_noisy_ramp():
    ramp = 100 + 10 * np.arange(60.0) + np.tile([0.0, 2.1, -1.9], 20)
    ramp[30] += 150
    assert logger_marks(ramp) == [30]


def test_one_raised_neighbour_does_not_make_a_mark_on_a_ramp_a_real_peak():
    ramp = 100 + 10 * np.arange(60.0)
    ramp[29:31] += 15, 150
    assert logger_marks(ramp) == [30]


def test_a_mark_twenty_times_the_scatter_is_found_on_a_noisy_ramp():
    ramp = 100 + 50 * np.arange(60.0) + np.tile([0.0, 3, -2, 5, -4], 12)
    ramp[30] += 340
    assert logger_marks(ramp) == [30]


def test_the_background_may_end_within_the_first_step_of_a_record():
    detector = Detector(section="upstream", time_s=[*range(0, 100, 10)], signal=[1.0] * 10)
    _check_record(detector, 5.0)
    with pytest.raises(Refusal, match="background is set to end"):
        _check_record(detector, -5.0)


def test_a_tracer_that_decays_on_its_way_needs_more_activity():
    plan = {"diameter_m": 1, "first_detector_m": 100, "detector_spacing_m": 100}
    plan |= {"flow_m3_s": math.pi / 4, "wanted_peak_bq_m3": 1e6}
    lasting, decaying = (
        calculate("tracer-plan", plan | more)["injected_bq"] for more in ({}, {"half_life_s": 200})
    )
    # At 1 m/s, the second detector is one half-life away.
    assert decaying == pytest.approx(2 * lasting)


@pytest.mark.parametrize(("log_s", "end_s"), [(80.0, 80.0), (104.0, 100.0)])
def test_a_log_and_a_mass_record_are_compared_where_both_exist(log_s, end_s):
    times = [float(time) for time in range(101)]
    record = {"times_s": times, "masses_kg": [100 + 10 * time for time in times]}
    log = {"times_s": [0.0, log_s / 2, log_s], "values": [0.01] * 3, "start_s": 0.0}
    logged = run({"log": log}) | {"run": {"temperature_c": 20.0, "record": record}}
    meter = {"measures": "volume", "output": "rate"}
    case = parse(MeterCalibration, {"meter": meter, "rigs": [RIG], "runs": [logged]})
    interval = _interval(case, case.runs[0])
    assert (interval.from_s, interval.to_s) == (0, end_s)
