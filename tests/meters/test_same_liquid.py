"""The meter and the rig must cover the same liquid. The truths are worked out here by hand."""

import math

import numpy as np
import pytest

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal
from tests.meters.test_methods import MASS, RHO, RIG, VOLUME, calibrate, points, run, total
from tests.support import verdicts

VALVE = {"drips_kg": [0.01, 0.012] * 5, "leaked_kg": 0.0, "travel_s": 1.0}
VALVE |= {"min_mass_kg": 100.0, "min_fill_time_s": 30.0}
BY_HAND = RIG | {"weighing": "manual", "hand_timing_s": 0.5}
STANDING = BY_HAND | {"weighing": "standing", "checks": RIG["checks"] | {"valve_test": VALVE}}
TIMES = np.arange(-5.0, 108.0)
OPENED = np.clip(TIMES / 102, 0, 1)
"""The part of the liquid that has passed: the valve closes 2 s after the timer stops."""


def keys(result):
    return {item["finding"]["key"] for item in result["review"]} - {
        "line-pressure",
        "no-repeatability",
    }


def logged(values, times=TIMES, **more):
    return {"log": {"times_s": list(map(float, times)), "values": list(map(float, values))} | more}


@pytest.mark.parametrize(("rig", "start_stop"), [(STANDING, "flying"), (BY_HAND, "standing")])
def test_time_cancels_in_a_standing_start(rig, start_stop):
    result = calibrate([total(0.01)], rigs=[rig], start_stop=start_stop)
    [point] = points(result)
    assert point["error_rel"] == pytest.approx(0.01, abs=1e-7)
    assert point["combined_mean_rel"] < 1e-4
    assert "by-diverter" not in {row["key"] for row in result["runs"][0]["rig_findings"]}


@pytest.mark.parametrize(
    ("reading", "output", "start_stop"),
    [
        ({"value": VOLUME / 100}, "rate", "standing"),
        ({"start": 0.0, "end": VOLUME}, "total", "flying"),
    ],
)
def test_time_stays_in_the_budget_where_it_does_not_cancel(reading, output, start_stop):
    [point] = points(calibrate([run(reading)], output, rigs=[BY_HAND], start_stop=start_stop))
    assert point["combined_mean_rel"] == pytest.approx(2 * 0.5 / math.sqrt(3) / 100, rel=1e-3)


def test_a_standing_start_takes_the_whole_log_of_a_rate():
    rates = np.gradient(OPENED, TIMES) * VOLUME * 1.02
    result = calibrate([run(logged(rates, start_s=5.0))], "rate", rigs=[STANDING])
    assert (points(result)[0]["error_rel"], keys(result)) == (pytest.approx(0.02, abs=1e-6), set())


def test_a_standing_log_that_lacks_an_end_is_questioned_or_refused():
    assert keys(calibrate([run(logged(VOLUME * OPENED[:-7], TIMES[:-7]))], rigs=[STANDING])) == {
        "log-at-rest"
    }
    with pytest.raises(Refusal, match="must cover the whole run"):
        calibrate([run(logged(VOLUME * OPENED[:80], TIMES[:80]))], rigs=[STANDING])


def test_a_standing_log_that_is_called_flying_is_refused():
    with pytest.raises(Refusal, match="choose a standing start"):
        calibrate([run(logged(VOLUME * OPENED[3:-4], TIMES[3:-4]))])


def test_a_valve_takes_the_place_of_the_diverter_in_a_verification():
    result = calculate("verification", STANDING)
    found = verdicts(result)
    assert (found["valve-systematic"], found["timer-resolution"]) == ("pass", "not-applicable")
    assert not [key for key in found if "diverter" in key]
    assert (
        result["uncertainty"]["collected_volume"]["expanded_rel"]
        < 1e-3
        < result["uncertainty"]["expanded_rel"]
    )
    leaky = STANDING["checks"] | {"valve_test": VALVE | {"leaked_kg": 0.04}}
    assert (
        verdicts(calculate("verification", STANDING | {"checks": leaky}))["valve-systematic"]
        == "fail"
    )
    assert (
        verdicts(calculate("verification", STANDING | {"checks": RIG["checks"]}))[
            "valve-systematic"
        ]
        == "not-assessed"
    )


SECONDS = np.arange(101.0)
SHARE = (SECONDS + 3 * (1 - np.exp(-SECONDS / 15))) / (100 + 3 * (1 - math.exp(-100 / 15)))
"""A flow that starts 20 % high and settles."""


def on_record(reading, masses=100 + 1000 * SHARE, **window):
    record = {"times_s": SECONDS.tolist(), "masses_kg": masses.tolist()} | window
    return run(reading) | {"run": {"temperature_c": 20.0, "record": record}}


@pytest.mark.parametrize(
    "masses", [100 + 1000 * SHARE, 1100 - 1000 * SHARE], ids=["rises", "falls"]
)
@pytest.mark.parametrize(
    ("reading", "window", "questioned"),
    [
        ({"start": 0.0, "end": VOLUME}, {}, set()),
        ({"start": 0.0, "end": VOLUME}, {"start_s": 2.0}, {"total-interval"}),
        (
            {"start": VOLUME * SHARE[10], "end": VOLUME * SHARE[90], "from_s": 10.0, "to_s": 90.0},
            {"end_s": 50.0},
            set(),
        ),
        (logged(VOLUME * SHARE, SECONDS), {"start_s": 20.0, "end_s": 80.0}, set()),
        (logged(VOLUME * SHARE[20:81], SECONDS[20:81]), {"start_s": 20.0, "end_s": 80.0}, set()),
        (logged(VOLUME * SHARE[:71], SECONDS[:71]), {}, set()),
    ],
)
def test_a_total_is_compared_with_the_change_of_mass_over_its_own_interval(
    reading, window, questioned, masses
):
    result = calibrate([on_record(reading, masses, **window)])
    assert points(result)[0]["error_rel"] == pytest.approx(0, abs=1e-6)
    assert keys(result) == questioned


def test_the_curvature_of_a_record_stays_in_the_uncertainty_of_a_mean_rate():
    [point] = points(calibrate([on_record({"value": VOLUME / 100})] * 3, "rate"))
    assert 0.005 < point["error_rel"] < point["combined_mean_rel"] < 2.1 * point["error_rel"]


def test_a_record_without_flow_is_refused_and_a_mark_is_questioned():
    with pytest.raises(Refusal, match="no flow"):
        calculate("mass-record", {"times_s": SECONDS.tolist(), "masses_kg": [0.1 + 0.2] * 101})
    rates = np.where(SECONDS == 30, -7999 / 3600, VOLUME / 100)
    [item] = [
        i
        for i in calibrate([run(logged(rates, SECONDS))], "rate")["review"]
        if i["finding"]["key"] == "record-mark"
    ]
    assert (item["topic"], item["finding"]["parameters"]) == ("suspect-readings", {"time_s": 30})


@pytest.mark.parametrize(
    ("start", "end", "direction"),
    [
        (99.5, VOLUME - 0.5, "forward"),
        (0.5, 100.5 - VOLUME, "reverse"),
        (7.0, 7 - VOLUME, "reverse"),
        (7.0, 7 + VOLUME, "reverse"),
    ],
)
def test_a_register_may_roll_over_and_run_backwards(start, end, direction):
    given = run({"start": start, "end": end}, direction=direction)
    [point] = points(calibrate([given], meter={"rolls_over_at": 100.0}))
    assert (point["error_rel"], point["direction"]) == (pytest.approx(0, abs=1e-7), direction)


@pytest.mark.parametrize(
    ("start", "end", "cause"), [(8.0, 7.0, "swapped"), (99.5, 100.5, "cannot show")]
)
def test_a_slip_is_not_taken_for_a_roll_over(start, end, cause):
    with pytest.raises(Refusal, match=cause):
        calibrate([run({"start": start, "end": end})], meter={"rolls_over_at": 100.0})


def test_line_instruments_correct_their_readings_and_enter_the_budget():
    def certificate(low, high, error, expanded):
        ends = ((low, 0.0), (high, 2 * error))
        return {"points": [{"reading": r, "error": e, "expanded": expanded} for r, e in ends]}

    instruments = [
        certificate(21.0, 41.0, 1.0, 0.2),
        certificate(0.0, 22e5, 1e5, 2e4),
        certificate(0.004, 0.0202, 1e-4, 8e-6),
    ]
    line = {
        "meter_temperature_c": 31.0,
        "meter_gauge_pressure_pa": 11e5,
        "thermometer": 0,
        "pressure_gauge": 1,
        "readout": 2,
    }
    # At 30 °C and 10 bar, water has 995.6488 kg/m³ times 1 + 4.47e-4, and 3.03e-4 less a kelvin.
    span = 2 * MASS / 100 / (995.6488 * 1.000447)
    given = run({"value": 0.0121}, **line)
    [point] = points(
        calibrate([given], "current", meter={"flow_at_20_ma": span}, instruments=instruments)
    )
    rows = {row["key"]: row["u_rel"] for row in point["budget"]}
    assert point["error_rel"] == pytest.approx(0, abs=1e-6)
    assert (rows["line-thermometer"], rows["line-pressure"]) == pytest.approx(
        (3.03e-5, 4.47e-6), rel=0.01
    )
    assert point["reading_expanded_rel"] == pytest.approx(8e-6 / 0.008, rel=1e-4)
    with pytest.raises(Refusal, match="68 °C is outside the range"):
        calibrate(
            [given | {"meter_temperature_c": 68.0}],
            "current",
            meter={"flow_at_20_ma": span},
            instruments=instruments,
        )


def test_a_counter_corrects_the_pulses():
    fast = {
        "points": [
            {"reading": hz, "error": hz * 1e-3 / 1.001, "expanded": 0.01} for hz in (10.0, 1e3)
        ]
    }
    [point] = points(
        calibrate([run({"value": 1.001e4 * VOLUME}, readout=0)], "pulses", instruments=[fast])
    )
    assert point["k_factor"] == pytest.approx(1e4, rel=1e-7)


def test_a_pressure_that_was_not_measured_is_the_range_of_the_rig():
    rig = RIG | {"min_gauge_pressure_pa": 1e5, "max_gauge_pressure_pa": 5e5}
    result = calibrate([total(0)], rigs=[rig])
    [point], per_pa = points(result), 4.589e-10
    assert point["error_rel"] == pytest.approx(3e5 * per_pa, rel=1e-3)
    assert {row["key"]: row["u_rel"] for row in point["budget"]}["line-pressure"] == pytest.approx(
        2e5 * per_pa / math.sqrt(3), rel=1e-3
    )
    assert "line-pressure" not in {item["finding"]["key"] for item in result["review"]}
    assert keys(calibrate([total(0, meter_gauge_pressure_pa=6e5)], rigs=[rig])) == {
        "max-meter-pressure",
        "line-pressure-gauge",
    }


def test_pressure_makes_an_oil_denser():
    oil = RIG | {"liquid": {"kind": "other", "density_kg_m3": 850.0, "expansion_per_k": 8e-4}}
    result = calibrate(
        [total(0, meter_gauge_pressure_pa=1e6)], rigs=[oil], compressibility_per_pa=7e-10
    )
    assert result["runs"][0]["density_kg_m3"] == pytest.approx(850.5954, abs=1e-4)


def test_a_pipe_that_warms_gives_up_liquid_that_the_meter_did_not_count():
    pipe = {"pipe_volume_m3": 0.5, "pipe_expansion_per_k": 51e-6, "pipe_warming_half_width_k": 1.0}
    rig = RIG | {"checks": RIG["checks"] | {"known_effects": pipe}}
    [compared] = calibrate([total(0, pipe_warming_k=2.0)], rigs=[rig])["runs"]
    assert compared["mass_kg"] == pytest.approx(MASS + 0.5 * (-0.2064 + RHO * 51e-6) * 2, abs=1e-3)
    with pytest.raises(Refusal, match="without the pipe's volume"):
        calibrate([total(0, pipe_warming_k=2.0)])


def test_an_excluded_run_without_a_result_stops_nothing():
    beyond = total(0, excluded=True)
    beyond["run"]["gross_kg"] = 11000.0
    assert points(calibrate([beyond, total(0.01)]))[0]["error_rel"] == pytest.approx(0.01, abs=1e-7)
    with pytest.raises(Refusal, match="Run 7: The gross reading"):
        calibrate([total(0.01), beyond | {"excluded": False, "name": "Run 7"}])
