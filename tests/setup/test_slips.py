"""An operator's usual slips are refused with nothing saved, or give the same true result."""

from datetime import timedelta

import pytest

from calibrations.meters.models import CalibrationJob, Customer
from installations.models import Certificate, Check, Installation, Instrument
from reports.certificates.view import shown
from reports.models import Report
from tests.setup import small_rig as rig
from tests.setup.small_rig import NEXT

EXPIRED = {"Next calibration due": rig.TODAY - timedelta(days=1)}
FUTURE = {"Date of calibration": rig.TODAY + timedelta(days=2)}
ERRORS = [(load, round(reading - load, 2), u, k) for load, reading, u, k in rig.SCALE_ROWS]


def stored():
    models = (Installation, Instrument, Certificate, Check, Customer, CalibrationJob)
    return [model.objects.count() for model in models]


def refuses(visitor, answers, slips, rows=None, button=NEXT):
    """Each slip is made on the page that the last one returned, as it keeps what was typed."""
    before = stored()
    for slip, words in slips:
        visitor.fill(answers | (slip if isinstance(slip, dict) else {}))
        if rows:
            visitor.type_rows(rows if isinstance(slip, dict) else slip)
        assert words in visitor.press(button).refusal, (slip, visitor.refusal)
        assert stored() == before


def scaled(rows, *factors):
    return [[f"{value * f:.8f}" for value, f in zip(row, factors, strict=True)] for row in rows]


def test_slips_in_the_range(visitor):
    slips = [
        ({"Capacity of the tank": "0.6", "Minimum mass of a run": "0.3"}, "is full in"),
        ({"Minimum mass of a run": "0.3"}, "less than 0.2 %"),
        ({"Minimum flow": "50", "Maximum flow": "667"}, "is full in"),
        ({"Minimum flow": "0.0008", "Maximum flow": "0.011"}, "more than a day"),
        ({"Liquid": "Choose"}, "required"),
        ({"Height of the lab above sea level": ""}, "required"),
    ]
    refuses(rig.walk(visitor, until="rig"), rig.RIG, slips)


def test_slips_in_the_scale(visitor):
    slips = [
        (EXPIRED, "expired"),
        (FUTURE, "future"),
        ({"Resolution": "20"}, "does not fit"),
        ({"Standard deviation of repeated readings": "15"}, "too large"),
        (ERRORS, "readings, errors or corrections"),
        (scaled(rig.SCALE_ROWS, 0.001, 0.001, 0.001, 1), "unit of the loads"),
        (scaled(rig.SCALE_ROWS, 1, 1, 1000, 1), "too large"),
        (scaled(rig.SCALE_ROWS, 1, 1, 0.001, 1), "too small"),
        ([(load, reading, k, u) for load, reading, u, k in rig.SCALE_ROWS], "Row 1"),
    ]
    refuses(rig.walk(visitor, until="scale"), rig.SCALE, slips, rig.SCALE_ROWS)


@pytest.mark.parametrize(("layout", "sign"), [("Errors", 1), ("Corrections", -1)])
def test_errors_and_corrections_give_the_same_calibration(visitor, layout, sign):
    rig.walk(visitor, until="scale").fill(rig.SCALE).choose(layout)
    visitor.type_rows(scaled(ERRORS, 1, sign, 1, 1)).press(NEXT).fill(rig.TIMER).press(NEXT)
    visitor.fill(rig.THERMOMETER).choose(layout).type_rows([(20.3, sign * 0.3, 0.1, 2)]).press(NEXT)
    assert Check.objects.get().input["certificate"]["rows"][-1]["error_kg"] == pytest.approx(0.24)
    assert Certificate.objects.get(instrument__kind="thermometer").error_k == pytest.approx(0.3)


def test_slips_in_the_later_steps(visitor):
    expanded = "Expanded uncertainty U (k = 2)"
    slips = [(EXPIRED, "expired"), ({expanded: "2"}, "2 ms"), ({expanded: "0"}, "above zero")]
    refuses(rig.walk(visitor, until="timer"), rig.TIMER, slips)

    slips = [
        (EXPIRED, "expired"),
        ([(10.3, 0.3, 0.1, 2), (30.3, 0.3, 0.1, 2)], "too large"),
        ([(20.3, 0.3, 0.1, 2)], "too large"),
        ([(20.3, 20, 2, 0.1)], "k must be"),
    ]
    refuses(rig.walk(visitor, "timer", "thermometer"), rig.THERMOMETER, slips, rig.THERMOMETER_ROWS)

    slips = [
        ({"trigger": "Choose"}, "required"),
        (scaled(rig.SWITCHINGS, 1000, 1000, 1), "no diverter switches"),
    ]
    rig.walk(visitor, "thermometer", "test")
    refuses(visitor, {"trigger": "From A to C"}, slips, rig.SWITCHINGS)

    flows = "Flow points (m³/h)"
    slips = [
        ({flows: "83; 250; 500"}, "outside the rig's range"),
        ({flows: "5,15,30"}, "5,15,30"),
        ({flows: "5; 5"}, "once"),
        ({"Resolution of the reading": "0"}, "above zero"),
    ]
    refuses(rig.walk(visitor, "test", "meter"), rig.METER, slips, button="Save and go to the bench")


def test_a_wrong_unit_of_flow_changes_no_error_and_is_put_to_the_signer(visitor):
    """The operator chooses l/min, and then types every flow in m³/h. No step can tell."""
    visitor.choose("Weighing with a diverter").fill({"Unit of flow": "l/min"}).press("Continue")
    meter = {label: value for label, value in rig.METER.items() if "Flow points" not in label}
    rig.walk(visitor, "rig", "meter").fill(meter | {"flows": "5", "repeats": "1"})
    run = next(rig.runs())
    visitor.press("Save and go to the bench")
    assert visitor.fill(run | {"gross_kg": "0.469"}).press("Save the run").refusal
    rig.measure(visitor, [run]).press("Draft the certificate")

    report = Report.objects.get()
    assert {"outside-range", "unassessed-points"} <= {each.key for each in report.questions}
    [point] = shown(report.snapshot).result["stages"][0]["points"]
    assert point["volume_flow_m3_s"] == pytest.approx(5 / 3600, rel=3e-4)
    assert point["error_rel"] == pytest.approx(0.008, abs=3e-4)
