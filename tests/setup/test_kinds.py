"""Each kind of rig is asked for what it needs, and then gives a true and complete result."""

import pytest

from calibrations.meters import results
from calibrations.meters.models import MeterCalibration
from installations.models import Installation, Tank
from reports.setup.rig import KINDS
from tests.setup import small_rig as rig
from tests.setup.small_rig import NEXT

RANGE = {k: v for k, v in rig.RIG.items() if k[:4] in ("Name", "Liqu") or k.endswith("flow")}
PAPER = {"Certificate number": "R-1", "Issued by": "Example Calibration", **rig.DATES}
PAPER |= {"temperature_c": "20"}
METER = {"start_m3": "0", "end_m3": "504", "time_s": "360", "temperature_c": "20.3"}
"""The meter reads 0.8 % high for 500 l."""


def first_run(visitor, readings):
    rig.measure(rig.walk(visitor, "meter"), [readings])
    [run] = results.evaluate(MeterCalibration.objects.get()).result["runs"]
    assert "budget-complete" not in [finding["key"] for finding in run["rig_findings"]]
    return run["error_rel"]


def test_every_kind_of_reference_is_offered():
    assert set(KINDS) == set(Tank.Weighing.values)


@pytest.mark.parametrize("stopwatch", ["", "0.3"])
def test_a_valve_is_tested_and_a_stopwatch_needs_no_timer(visitor, stopwatch):
    rig.choose_kind(visitor, "Weighing with a valve")
    rig.enter_scale(visitor.fill(rig.RIG | {"hand_timing_s": stopwatch}).press(NEXT))
    rig.walk(visitor, "thermometer" if stopwatch else "timer", "test")
    visitor.fill({"leaked_kg": "0", "travel_s": "0.5"}).type_rows([(5,), (6,)] * 5).press(NEXT)
    assert first_run(visitor, next(rig.runs())) == pytest.approx(0.0078, abs=0.00006)


@pytest.mark.parametrize(
    ("kind", "answers"),
    [
        ("Weighing, with the flow turned", {"hand_timing_s": "0.3"}),
        ("Dynamic weighing, with a beam", {"beam_travel_m": "0", "moving_mass_kg": "100"}),
        ("Dynamic weighing, from a logged", {}),
    ],
)
def test_other_ways_of_weighing_have_no_diverter_test(visitor, kind, answers):
    rig.choose_kind(visitor, kind).fill(rig.RIG | answers).press(NEXT)
    assert rig.walk(visitor, "scale", "test").title == "The customer and the meter"


def test_a_volumetric_tank(visitor):
    rig.choose_kind(visitor, "A volumetric tank that")
    visitor.fill(RANGE | {"hand_timing_s": "0.3"}).press(NEXT)
    tank = {"resolution_m3": "0.05", "cubic_expansion_per_k": "51", "stated_drain_s": "30"}
    visitor.fill(tank | {"wetting_rel": "0.005"} | PAPER).type_rows([(500, 0.2, 0.1, 2)])
    rig.enter_thermometer(visitor.press(NEXT))
    error = first_run(visitor, METER | {"tank_reading_m3": "500.2"})
    assert error == pytest.approx(0.008, abs=1e-6)


def test_a_master_meter(visitor):
    rig.choose_kind(visitor, "Master meters").fill(RANGE).press(NEXT)
    visitor.fill({"resolution_m3": "0.01", "drift_rel": "0.05"} | PAPER)
    rows = [(3, 0.2, 0.1, 2), (40, 0.2, 0.1, 2)]
    assert "timing difference" in visitor.type_rows(rows).press(NEXT).refusal
    visitor.fill({"installation_rel": "0", "synchronising_s": "0"}).press(NEXT)
    rig.walk(rig.walk(visitor, "timer", "test"), "meter")
    names = [each.attrs.get("name", "") for each in visitor.main.all("input")]
    start, end = (name for name in names if name.startswith("master") and "pres" not in name)
    prefix = f"m{MeterCalibration.objects.get().pk}-"
    own = {prefix + key if key.endswith("m3") else key: value for key, value in METER.items()}
    rig.measure(visitor, [own | {start: "0", end: "501"}])
    [run] = results.evaluate(MeterCalibration.objects.get()).result["runs"]
    assert run["error_rel"] == pytest.approx(0.008, abs=1e-6)


def test_a_scale_that_the_lab_calibrates_with_weights(visitor):
    rig.walk(visitor, until="scale").follow("I calibrate the scale myself, with standard weights")
    weights = {"nominal_kg": "20", "count": "30", "mpe_kg": "1 g", "Certificate number": "M-9"}
    visitor.fill({"Resolution": "0.02", "Issued by": "Example Calibration"} | weights | rig.DATES)
    cycle = [(load, round(load * 1.0004, 2)) for load in range(0, 601, 60)]
    rig.walk(visitor.type_rows(cycle * 3).press(NEXT), "timer", "meter")
    assert first_run(visitor, next(rig.runs())) == pytest.approx(0.0078, abs=0.0001)


def test_the_air_density_follows_the_height(visitor):
    rig.choose_kind(visitor).fill(rig.RIG | {"Height of the lab above sea level": "2000"})
    visitor.press(NEXT)
    # The standard atmosphere has 795 hPa at 2000 m. Dry air at 20 °C then has 0.945 kg/m³.
    assert Installation.objects.get().air_density_kg_m3 == pytest.approx(0.945, abs=0.006)
