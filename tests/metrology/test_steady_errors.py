"""Errors that are the same in every repeat, and known effects. The truths are made up here."""

import math

import pytest

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal
from tests.support import verdicts

LOADS = [100.0 * step for step in range(11)]
RIG = {
    "min_flow_m3_s": 0.001,
    "max_flow_m3_s": 0.02,
    "min_temperature_c": 10,
    "max_temperature_c": 85,
}
RIG |= {"capacity_kg": 1000, "min_mass_kg": 100, "min_fill_time_s": 30}


def table(span=0.0, std=0.02, **more):
    rows = [{"reading_kg": m, "mean_error_kg": span * m, "std_kg": std, "n": 10} for m in LOADS]
    return {"table": rows, "resolution_kg": 0.01} | more


def cycles(up, down, count=4):
    """A scale whose error is a function of the load each way, with 10 g of scatter."""
    order = [(load, up) for load in LOADS] + [(load, down) for load in LOADS[-2::-1]]
    return [
        {"load_kg": load, "reading_kg": load + error(load) + 0.01 * (-1) ** (cycle + place)}
        for cycle in range(count)
        for place, (load, error) in enumerate(order)
    ]


def weigh(scale, tare=0.0, gross=500.0, celsius=20.0, effects=None, **more):
    rig = RIG | {"checks": {"weighing_device": scale, "known_effects": effects}} | more
    run = {"tare_kg": tare, "gross_kg": gross, "time_s": 50.0, "temperature_c": celsius}
    result = calculate("rig-run", {"rig": rig, "run": run})
    return result, {row["key"]: row for row in result["budget"]}


def loop(load):
    return 0.2 * 4 * load / 1000 * (1 - load / 1000)


def test_hysteresis_is_corrected_for_a_rising_load():
    result, rows = weigh({"readings": cycles(lambda m: -loop(m), loop)}, gross=499.8)
    assert result["net_kg"] == pytest.approx(500, abs=0.003)
    assert rows["scale-scatter"]["u"] < 0.02
    _, rows = weigh({"readings": cycles(lambda m: -loop(m), loop)}, tare=500.0, gross=900.0)
    assert (rows["scale-hysteresis"]["u"], rows["scale-hysteresis"]["varies"]) == (
        pytest.approx(0.2, abs=0.003),
        False,
    )


def test_hysteresis_that_one_cycle_shows_stays_whole():
    top = {"load_kg": 1000.0, "reading_kg": 1000.0}
    readings = [top, *cycles(lambda m: -loop(m), loop, count=1)]
    assert weigh({"readings": readings})[1]["scale-hysteresis"]["u"] == pytest.approx(0.2, abs=0.02)


def test_a_scale_without_hysteresis_has_no_such_row():
    assert "scale-hysteresis" not in weigh({"readings": cycles(loop, loop)}, tare=300.0)[1]


def test_the_misfit_of_a_polynomial_does_not_change_in_repeats():
    def zigzag(load):
        return 0.1 * (-1) ** round(load / 100)

    _, rows = weigh(
        {"readings": cycles(zigzag, zigzag), "fit": "polynomial", "degree": 1}, tare=1.0
    )
    assert rows["scale-misfit"]["u"] == pytest.approx(0.1 * math.sqrt(2), rel=0.12)
    assert (rows["scale-misfit"]["varies"], rows["scale-scatter"]["varies"]) == (False, True)


def test_coarse_instruments_round_alike_in_every_repeat():
    thermometer = {"resolution_k": 1.0, "expanded_k": 0.1}
    _, rows = weigh(table(std=0.0, resolution_kg=1.0), thermometer=thermometer)
    assert (rows["scale-rounding"]["u"], rows["scale-scatter"]["u"]) == pytest.approx(
        (6**-0.5, 0), abs=1e-7
    )
    assert not any(rows[key]["varies"] for key in ("scale-rounding", "thermometer-resolution"))
    assert "scale-rounding" not in weigh(table())[1]


def test_drift_is_the_largest_change_of_span_unless_the_lab_states_it():
    earlier = [table(1e-4), table(5e-4)]
    assert weigh(table(3e-4), earlier_calibrations=earlier)[1]["scale-drift"][
        "limit_rel"
    ] == pytest.approx(4e-4)
    stated = weigh(table(3e-4), earlier_calibrations=earlier, scale_drift_rel=1e-4)[1]
    assert stated["scale-drift"]["u_rel"] == pytest.approx(1e-4 / math.sqrt(3))
    assert "scale-drift" not in weigh(table(), earlier_calibrations=earlier, scale_drift_rel=0)[1]


def test_a_tare_a_few_digits_below_the_lowest_load_is_zero_drift():
    assert weigh(table(), tare=-0.05)[0]["net_kg"] == pytest.approx(500.05)
    with pytest.raises(Refusal, match="below the range"):
        weigh(table(), tare=-0.2)


def test_known_effects_are_corrected_with_their_signs():
    plain = weigh(table(), celsius=80.0)[0]["mass_kg"]
    for effects, change in [
        ({"evaporation_kg_s": 0.002, "evaporation_expanded_kg_s": 0.001}, 0.1),
        ({"immersed_area_rel": 0.002, "immersed_expanded_rel": 1e-4}, -0.002 * plain),
        ({"tank_gas": "saturated"}, (0.82 - 1.21) * plain / 971.8),
        ({"tank_gas": "air"}, 0),
    ]:
        result, _ = weigh(table(), celsius=80.0, effects=effects)
        assert result["mass_kg"] - plain == pytest.approx(change, rel=0.01)
        assert result["mass_flow_kg_s"] == pytest.approx(result["mass_kg"] / 50)
    with pytest.raises(Refusal, match="together with"):
        weigh(table(), effects={"evaporation_kg_s": 0.002})


def test_hot_water_under_an_unknown_gas_gets_the_whole_difference():
    assert weigh(table(), celsius=80.0)[1]["tank-gas"]["limit"] == pytest.approx(
        1.21 - 0.82, abs=0.005
    )
    assert "tank-gas" not in weigh(table())[1]


def bent(celsius):
    return 900 - 0.7 * (celsius - 20) - 0.002 * (celsius - 20) ** 2


def test_a_density_table_allows_for_its_own_curvature():
    liquid = {
        "kind": "other",
        "density_table": [{"temperature_c": t, "density_kg_m3": bent(t)} for t in (50, 10, 30)],
    }
    result, rows = weigh(table(), celsius=40.0, liquid=liquid)
    assert bent(40) - result["density_kg_m3"] == pytest.approx(
        rows["density-curvature"]["limit"], rel=0.02
    )
    assert bent(40) - result["density_kg_m3"] == pytest.approx(0.2)
    with pytest.raises(Refusal, match="outside 10 to 50 °C"):
        weigh(table(), celsius=51.0, liquid=liquid)


def test_a_density_polynomial():
    liquid = {
        "kind": "other",
        "density_polynomial": [900, -0.7, -0.002],
        "polynomial_from_c": 0,
        "polynomial_to_c": 60,
    }
    found = calculate("liquid-density", {"liquid": liquid, "temperature_c": 45})
    assert (found["density_kg_m3"], found["slope_kg_m3_k"]) == pytest.approx((bent(45), -0.8))
    with pytest.raises(Refusal, match="from which and to which"):
        calculate(
            "liquid-density", {"liquid": liquid | {"polynomial_to_c": None}, "temperature_c": 45}
        )


def test_a_thermometer_of_several_points():
    points = [
        {"reading": r, "error": e, "expanded": u} for r, e, u in ((10, 0.1, 0.02), (50, 0.5, 0.1))
    ]
    thermometer = {"resolution_k": 0.01, "expanded_k": 0, "points": points}
    result, rows = weigh(table(), celsius=30.0, thermometer=thermometer)
    assert (result["temperature_c"], rows["thermometer"]["u"]) == pytest.approx(
        (29.7, 0.03), abs=4e-4
    )
    assert (
        verdicts(calculate("verification", RIG | {"thermometer": thermometer}))["thermometer-range"]
        == "fail"
    )


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        ((0.05, 0.5, 1), "pass pass"),
        ((0.8, 0.9, 1), "fail fail"),
        ((0.05, 0.1, 1), "pass fail"),
        ((None,) * 3, "not-assessed not-assessed"),
    ],
)
def test_switching_tests_span_the_range(shares, expected):
    times = {"to_tank_s": [0.05, 0.051] * 5, "to_bypass_s": [0.05, 0.051] * 5}
    series = [times | {"flow_m3_s": share and 0.02 * share} for share in shares]
    checks = {"diverter_switching": {"series": series, "min_fill_time_s": 30}}
    found = verdicts(calculate("verification", RIG | {"checks": checks}))
    assert f"{found['diverter-min-flow']} {found['diverter-half-flow']}" == expected


def test_short_fillings_are_justified_only_at_the_flows_tested():
    def series(flow, time):
        return {
            "runs": [{"mass_kg": flow * time * (1 + 1e-5 * n), "time_s": time} for n in range(10)]
        }

    def bursts(flow):
        standard = {"mass_kg": 40.0 * flow, "time_s": 40.0}
        return {"standard_runs": [standard] * 2, "bursts": standard | {"count": 20}}

    stds = {"mass_std_kg": 0.01, "meter_std_rel": 1e-5, "time_std_s": 1e-3}
    checks = {
        "weighing_device": table(),
        "diverter_repeatability": {"series": [series(19.0, 10.0), series(19.0, 40.0)]},
        "diverter_bursts": {"tests": [bursts(flow) for flow in (1.0, 10.0, 19.0)]} | stds,
    }
    rig = RIG | {"checks": checks, "min_fill_time_s": 10}
    for flow, broken in ((19.0, False), (10.0, True)):
        run = {"tare_kg": 0, "gross_kg": 12 * flow, "time_s": 12, "temperature_c": 20}
        found = calculate("rig-run", {"rig": rig, "run": run})["findings"]
        assert ("fill-time" in {row["key"] for row in found}) is broken
    assert verdicts(calculate("verification", rig))["fill-time"] == "fail"
    assert (
        verdicts(calculate("verification", rig | {"min_flow_m3_s": 0.018, "max_flow_m3_s": 0.02}))[
            "fill-time"
        ]
        == "pass"
    )
