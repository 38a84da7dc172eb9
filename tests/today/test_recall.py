"""The certificate that release 0.1.0 signed, under a new calibration of the tank's thermometer."""

from types import SimpleNamespace

import pytest

from flowlab.calc import METHODS_VERSION, engines
from reports.traceability import shifts
from tests.today.support import calibration_of, frozen_document

ONE_ERROR = {"resolution_k": 0.01, "expanded_k": 0.05, "k": 2, "error_k": 1.0}
POINTS = [{"reading": t, "error": 1.0, "expanded": 0.05, "k": 2} for t in (5, 40)]
SHIFT = (998.4079 / 998.2067 - 1) * 1.003
"""Water at 19 °C over water at 20 °C, for a meter that reads 0.3 % high near 20 °C."""


def recalled(thermometer):
    document = frozen_document("certificate")
    report = SimpleNamespace(pk=1, number="CC-1", subject_name="A meter", snapshot=document)
    [basis], [rig] = document["facts"]["bases"], calibration_of(document)["input"]["rigs"]
    return shifts.of_certificate(report, {basis["id"]: rig | {"thermometer": thermometer}})


def test_it_is_computed_by_its_own_methods_and_by_todays():
    found = recalled(ONE_ERROR)
    assert (found["methods"], found["today"]["methods"]) == (1, METHODS_VERSION)
    own, today = found["points"][-1], found["today"]["points"][-1]
    assert [own["shift_rel"], today["shift_rel"]] == pytest.approx([SHIFT] * 2, rel=0.03)
    assert today["new_expanded_rel"] > 2 * own["new_expanded_rel"]


def test_a_calibration_that_only_todays_methods_take_still_gives_the_shift():
    found = recalled({"resolution_k": 0.01, "expanded_k": 0, "points": POINTS})
    assert (found["stated_methods"], found["methods"], found["error"]) == (1, METHODS_VERSION, "")
    assert found["points"][-1]["shift_rel"] == pytest.approx(SHIFT, rel=0.03)


def test_a_damaged_engine_leaves_todays_answer(monkeypatch):
    def damaged(version, name):
        raise engines.DamagedEngine("Install Flowlab again.")

    monkeypatch.setattr(engines, "module", damaged)
    found = recalled(ONE_ERROR)
    assert found["methods"] == METHODS_VERSION
    assert found["points"][-1]["shift_rel"] == pytest.approx(SHIFT, rel=0.03)
