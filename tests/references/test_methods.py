"""The engine with masters, tanks and interpolated pulses. Expected values are worked out here."""

import math

import pytest

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal

RANGE = {
    "min_flow_m3_s": 0.0005,
    "max_flow_m3_s": 0.05,
    "min_temperature_c": 5,
    "max_temperature_c": 60,
    "min_fill_time_s": 30,
    "thermometer": {"resolution_k": 0.01, "expanded_k": 0.2},
}
FLOWS = (0.005, 0.01, 0.02)
TANK = {
    "certificate": [{"reading": 1.0, "error": 0.0002, "expanded": 0.0002}],
    "cubic_expansion_per_k": 51e-6,
    "resolution_m3": 5e-5,
    "wetting_rel": 1e-4,
    "stated_drain_s": 30,
}
TOTAL = {"measures": "volume", "output": "total"}


def points(error, key="flow_m3_s", unit=1, **more):
    return [{key: q * unit, "error_rel": error, "expanded_rel": 0.001} | more for q in FLOWS]


def master_rig(rig=None, **master):
    own = {"certificate": points(0.0), "drift_rel": 0.0} | master
    return RANGE | {"weighing": "master", "masters": [own]} | (rig or {})


def tank_rig(**tank):
    return RANGE | {"weighing": "volumetric", "hand_timing_s": 0.5, "tank": TANK | tank}


def passed(volume=1.0, **more):
    masters = [{"start_m3": 0, "end_m3": volume}]
    return {"time_s": 100, "temperature_c": 20, "masters": masters} | more


def filled(volume=1.0, **more):
    return {"time_s": 100, "temperature_c": 20, "tank_reading_m3": volume} | more


def compared(rig, run, meter=TOTAL, reading=None, at_meter=None, **more):
    own = {"run": run, "reading": reading or {"start": 0, "end": 1.0}, "planned_m3_s": 0.01}
    given = {"meter": meter, "rigs": [rig], "runs": [own | (at_meter or {})]}
    result = calculate("meter-calibration", given | more)
    return result, result["stages"][0]["points"][0]


def rows(point):
    return {row["key"]: row["u_rel"] for row in point["budget"]}


def keys(rig, run):
    return {row["key"] for row in calculate("reference-run", {"rig": rig, "run": run})["findings"]}


def test_between_two_volumes_the_density_and_the_timer_cancel():
    liquid = {"kind": "other", "density_kg_m3": 840, "expansion_per_k": 8e-4, "expanded_kg_m3": 5}
    rig = master_rig({"liquid": liquid}, certificate=points(0.002))
    result, point = compared(rig, passed(1.002), reading={"start": 0, "end": 1.01})
    assert point["error_rel"] == pytest.approx(0.01)
    assert rows(point) == {"master-certificate": pytest.approx(0.0005 / 1.002)}
    assert result["runs"][0]["rig_findings"] == []

    # A meter of mass needs the density in full, and one 10 K warmer needs both thermometers.
    mass = {"measures": "mass", "output": "total"}
    point = compared(rig, passed(1.002), mass, {"start": 0, "end": 840})[1]
    assert (point["error_rel"], rows(point)["density"]) == pytest.approx((0, 2.5 / 840))
    point = compared(rig, passed(1.002), at_meter={"meter_temperature_c": 30})[1]
    assert point["error_rel"] == pytest.approx(1 / 1.008 - 1)
    assert [row["key"] for row in point["budget"]].count("thermometer") == 2
    assert rows(point)["density-expansion"] == pytest.approx(0.05 * 8e-4 * 10 / 2)


def test_a_master_of_mass_gives_a_volume_by_the_density_at_the_meter():
    rig = master_rig(measures="mass", certificate=points(0.001, "flow_kg_s", 1000))
    run = passed() | {"masters": [{"start_kg": 0, "end_kg": 998.2067 * 1.001}]}
    assert compared(rig, run)[1]["error_rel"] == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize(("upstream", "sign"), [(False, 1), (True, -1)])
def test_the_pipe_between_gives_up_liquid_as_it_warms(upstream, sign):
    """100 l of water lose 0.0207 % of their density in a kelvin, and so push out 20.7 ml."""
    pipe = {"pipe_volume_m3": 0.1, "pipe_expansion_per_k": 0, "pipe_warming_half_width_k": 1}
    rig = master_rig({"checks": {"known_effects": pipe}, "masters_upstream": upstream})
    point = compared(rig, passed(), at_meter={"pipe_warming_k": 1})[1]
    assert point["error_rel"] == pytest.approx(sign * 20.7e-6, rel=0.01)


def test_drift_is_the_change_as_found_and_beyond_the_limit_it_is_out_of_control():
    earlier = [{"certificate": points(0.001)}]
    adjusted = points(0.0, found_error_rel=0.002)
    rig = master_rig(certificate=adjusted, earlier=earlier, drift_rel=0.0005)
    assert rows(compared(rig, passed())[1])["master-drift"] == pytest.approx(
        (1.002 / 1.001 - 1) / math.sqrt(2)
    )
    assert "master-control" in keys(rig, passed())
    rig["masters"][0]["drift_rel"] = 0.003
    assert rows(compared(rig, passed())[1])["master-drift"] == pytest.approx(0.003 / math.sqrt(3))
    assert "master-control" not in keys(rig, passed())


def test_the_interpolation_covers_a_turbine_between_distant_points():
    def error(flow):
        return 0.002 - 4e-6 / flow

    rows_ = [{"flow_m3_s": q, "error_rel": error(q), "expanded_rel": 1e-4} for q in (0.001, 0.02)]
    given = {"certificate": rows_, "time_s": 100, "temperature_c": 20}
    result = calculate("master-meter-volume", given | {"indicated_m3": 0.4 * (1 + error(0.004))})
    assert 1e-3 < abs(result["volume_m3"] / 0.4 - 1) < result["expanded_rel"]
    assert {row["key"] for row in result["findings"]} == {"master-points", "master-drift"}


def test_what_the_budget_lacks_is_said():
    assert keys(master_rig(), passed(temperature_c=40, gauge_pressure_pa=30e5)) == {
        "budget-complete",
        "master-temperature",
        "master-pressure",
        "max-master-pressure",
    }
    assert "in-date" in keys(master_rig(overdue="M, due 2020-01-01"), passed())
    assert keys(tank_rig(), filled(drain_s=10)) == {"drain-time"}
    assert keys(tank_rig(), filled(drain_s=33)) == set()


def test_a_tank_has_a_standing_start_and_its_own_rows():
    rig = tank_rig(earlier=[[{"reading": 1.0, "error": 0.0005, "expanded": 0.0002}]])
    result, point = compared(rig, filled(1.01, temperature_c=30, drain_s=7.5))
    assert result["runs"][0]["standing"]
    assert point["error_rel"] == pytest.approx(1 / (1.0098 * 1.00051) - 1)
    half_widths = {
        "tank-level": 5e-5 / 1.0098,
        "tank-graduation": 0.02 * 0.01 / 1.0098,
        "tank-wetting": 2e-4,
        "tank-drift": 3e-4 / 1.0098,
        "tank-expansion": 51e-6,
        "tank-wall": 51e-6,
    }
    expected = {key: size / math.sqrt(3) for key, size in half_widths.items()}
    assert rows(point) == pytest.approx(expected | {"tank-certificate": 1e-4 / 1.0098})


def test_interpolation_takes_the_place_of_one_pulse_in_a_thousand():
    meter = {"measures": "volume", "output": "pulses", "nominal_k": 1000}
    rig = master_rig({"timer": {"resolution_s": 1e-4, "expanded_s": 2e-4}})
    whole = compared(rig, passed(), meter, {"value": 1000})[1]
    meter |= {"pulse_timer_expanded_s": 1e-3, "bore_m": 0.1}
    result, timed = compared(rig, passed(), meter, {"value": 1000, "pulses_s": 100.04})
    assert whole["reading_expanded_rel"] == pytest.approx(2 / math.sqrt(6) / 1000)
    assert timed["reading_expanded_rel"] == pytest.approx(1e-3 / 100.04)
    assert timed["k_factor"] == pytest.approx(1000 * 100 / 100.04)
    assert "timer" in rows(timed)
    assert "timer" not in rows(whole)
    # ISO/TR 3666 has 1.0034 mm²/s for water at 20 °C.
    [turbine] = result["stages"][0]["turbine"]["points"]
    assert turbine["reynolds"] == pytest.approx(0.04 / (math.pi * 0.1 * 1.0034e-6), rel=1e-3)


def test_an_effect_on_site_enters_the_budget():
    point = compared(master_rig(), passed(), installation_effect_rel=0.003)[1]
    assert rows(point)["site"] == pytest.approx(0.003 / math.sqrt(3))


TIMED = {"measures": "volume", "output": "pulses", "pulse_timer_expanded_s": 1e-3}
SPAN = {"value": 1000, "pulses_s": 100.04}
REFUSED = {
    "outside the certificate, which covers 18 to 72 m³/h": (master_rig(), passed(2.001)),
    "outside the certificate, which covers 950": (tank_rig(), filled(0.002)),
    "No certificate of the master": (master_rig(certificate=[]), passed()),
    "No certificate of the volumetric": (tank_rig(certificate=[]), filled()),
    "must be above the total at the start": (master_rig(), passed(-1)),
    "must have pulses, and nothing else": (master_rig(nominal_k=1e4), passed()),
    "at least one master": (master_rig(), passed(masters=[])),
    "two readings": (master_rig(), passed(masters=passed()["masters"] * 2)),
    "master meter that is not in use": (master_rig(id=5), passed()),
    "another kind of reference": (master_rig(), passed(tare_kg=1)),
    "both at the master meters and": (master_rig(), passed(gauge_pressure_pa=3e5)),
    "at least two flows": (master_rig(certificate=points(0)[:1]), passed()),
    "the same flow": (master_rig(certificate=points(0) * 2), passed()),
    "a certificate in mass": (master_rig(measures="mass"), passed()),
    "only a rig that weighs": (master_rig({"required": ["stability_within"]}), passed()),
    "only in steady flow": (tank_rig(), filled(), TIMED, SPAN),
    "more than two pulses": (master_rig(), passed(), TIMED, SPAN | {"pulses_s": 104}),
    "count of whole pulses": (master_rig(), passed(), TIMED, SPAN | {"value": 999.5}),
    "uncertainty of the pulse timer": (
        master_rig(),
        passed(),
        {"measures": "volume", "output": "pulses"},
        SPAN,
    ),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_slip_is_refused(words):
    with pytest.raises(Refusal, match=words):
        compared(*REFUSED[words])


@pytest.mark.parametrize(
    ("method", "given"),
    [
        ("pulse-interpolation", {"pulses": 1000, "gate_s": 40, "pulses_s": 41}),
        ("tank-volume", {"indicated_m3": 1, "temperature_c": 20, "cubic_expansion_per_k": 51}),
        ("reference-run", {"rig": master_rig(), "run": passed(9)}),
        ("tank-calibration", {"rigs": [], "fills": [], "cubic_expansion_per_k": 0}),
        ("turbine-figures", {"bore_m": 80, "points": []}),
    ],
)
def test_each_method_refuses_what_cannot_be(method, given):
    with pytest.raises(Refusal):
        calculate(method, given)
