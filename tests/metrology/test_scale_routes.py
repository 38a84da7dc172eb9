"""Substitution, volumetric tanks, a certificate and a guess, on a scale that reads 0.1 % high."""

import math

import pytest

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal
from tests.metrology.test_diverter import rows, with_checks
from tests.metrology.test_rig_run import RUN
from tests.support import verdicts

STEPS = [
    {"step": step, "load_kg": load, "reading_kg": 1.001 * (liquid + load) + noise}
    for step, liquid in enumerate((0, 251, 499, 752))
    for load in (0, 125, 250)
    for noise in (-0.01, 0.01)
]
TANK = {
    "volume_m3": 0.1,
    "expanded_m3": 2e-5,
    "expansion_per_k": 5e-5,
    "density_expanded_rel": 5e-5,
}
CERTIFICATE = {
    "rows": [
        {"load_kg": 0, "error_kg": 0, "expanded_kg": 0.03},
        {"load_kg": 100, "error_kg": 0.1, "expanded_kg": 0.03},
        {"load_kg": 900, "error_kg": 0.9, "expanded_kg": 0.04},
    ],
    "repeatability_kg": 0.02,
    "n": 6,
}
WEIGHTS = [{"nominal_kg": 125, "count": 2, "mpe_kg": 0.002}]


def weigh(given, tare, gross):
    weighing = {"weighing": {"tare_kg": tare, "gross_kg": gross}}
    return calculate("weighing-device", given | weighing)["weighing"]


def test_substitution_finds_the_error_across_its_steps():
    result = weigh({"substitution": STEPS}, 100, 900)
    assert result["correction_kg"] == pytest.approx(-0.8, abs=0.003)


def test_each_step_between_adds_two_readings_and_the_weights_again():
    s = 0.01 * math.sqrt(2)
    scale = {"substitution": STEPS, "weights": WEIGHTS, "capacity_kg": 1000}
    for gross, steps in ((200, 0), (400, 1), (900, 3)):
        run = RUN | {"gross_kg": gross}
        budget = rows(calculate("rig-run", {"rig": with_checks(weighing_device=scale), "run": run}))
        assert budget["scale"]["u"] == pytest.approx(math.sqrt(2 * s**2 / 2 + steps * 2 * s**2))
        assert budget["weights"]["limit"] == pytest.approx((gross - 100) / 125 * 0.002, rel=2e-3)
    assert verdicts(calculate("weighing-device", scale))["weights-mass"] == "pass"
    assert (
        verdicts(calculate("weighing-device", scale | {"capacity_kg": 1001}))["weights-mass"]
        == "fail"
    )


def test_cycles_may_fill_to_different_levels():
    again = [
        r | {"cycle": 2, "reading_kg": r["reading_kg"] + 3.003 * bool(r["step"])} for r in STEPS
    ]
    result = calculate("weighing-device", {"substitution": STEPS + again})
    assert max(load["std_kg"] for load in result["table"]) < 0.015


def test_a_step_without_its_liquid_reading_is_refused():
    with pytest.raises(Refusal, match="Step 2"):
        weigh({"substitution": [r for r in STEPS if (r["step"], r["load_kg"]) != (2, 0)]}, 1, 2)


def test_volumetric_loads_allow_for_expansion_and_buoyancy():
    # Water at 30 °C is 995.65 kg/m3 (annex B), and 1.21 kg/m3 of air buoys it up.
    fill = 0.1 * 1.0005 * 995.65 * (1 - 1.21 / 995.65) / (1 - 1.21 / 8000)
    fills = [{"fills": n, "reading_kg": 1.001 * n * fill, "temperature_c": 30} for n in range(11)]
    scale = {"volumetric": TANK | {"rows": fills * 2}, "capacity_kg": 990, "resolution_kg": 0.01}
    assert weigh(scale, 100, 900)["correction_kg"] == pytest.approx(-0.8, abs=0.005)
    assert verdicts(calculate("weighing-device", scale))["volumetric-most"] == "fail"
    result = calculate("rig-run", {"rig": with_checks(weighing_device=scale), "run": RUN})
    assert rows(result)["volumetric"]["limit_rel"] == pytest.approx(math.hypot(2e-4, 5e-5))
    assert result["complete"]


def test_a_certificate_adds_its_two_uncertainties_and_no_weights():
    scale = {"certificate": CERTIFICATE, "weights": WEIGHTS}
    result = calculate("rig-run", {"rig": with_checks(weighing_device=scale), "run": RUN})
    budget = rows(result)
    assert result["scale_correction_kg"] == pytest.approx(-0.8)
    assert (budget["scale"]["limit"], budget["scale"]["u"]) == pytest.approx((0.05, 0.025))
    assert (budget["scale"]["dof"], budget["scale-scatter"]["dof"]) == (None, 5)
    assert "weights" not in budget
    assert result["complete"]


def test_an_assumed_calibration_marks_every_run_and_never_conforms():
    rig = with_checks(weighing_device={"certificate": CERTIFICATE, "assumed": True})
    result = calculate("rig-run", {"rig": rig, "run": RUN})
    assert "assumed" in {finding["key"] for finding in result["findings"]}
    found = verdicts(calculate("verification", rig))
    assert (found["assumed"], found["scale-systematic"]) == ("fail", "not-assessed")


def test_advice_is_not_worded_as_a_requirement():
    rows = [{"load_kg": load, "error_kg": 0, "expanded_kg": 0.1} for load in (0, 100)]
    given = {"certificate": {"rows": rows, "repeatability_kg": 0.1, "n": 5}}
    [finding] = calculate("weighing-device", given)["findings"]
    assert finding["message"] == "The number of loads is 2; it should be at least 10."
