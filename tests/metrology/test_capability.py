"""The map, the planner, drift, and whether a stated uncertainty is honest."""

import pytest

from benchmarks.honesty import coverage
from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal
from tests.metrology.test_rig_run import RIG
from tests.support import verdicts


def made(planned):
    """The run that an operator would make by following a plan or a cell."""
    run = {"tare_kg": 0, "gross_kg": planned["mass_kg"], "time_s": planned["time_s"]}
    return calculate("rig-run", {"rig": RIG, "run": run | {"temperature_c": 25.5}})


def plan(flow, target):
    return calculate("run-plan", {"rig": RIG, "flow_m3_s": flow, "target_expanded_rel": target})


def test_each_cell_is_what_a_real_run_there_gives():
    cells = calculate("capability-map", {"rig": RIG, "flow_steps": 5, "mass_steps": 4})["cells"]
    assert {cell["holds"] for cell in cells} == {True, False}
    for cell in cells:
        run = made(cell)
        assert run["volume_flow_m3_s"] == pytest.approx(cell["flow_m3_s"], rel=1e-3)
        assert run["expanded_rel"] == pytest.approx(cell["expanded_rel"])
        assert cell["holds"] == all(finding["advisory"] for finding in run["findings"])
        assert cell["dominant"] == max(run["budget"], key=lambda row: row["u_rel"])["label"]


def test_a_plan_is_the_least_that_meets_the_target():
    found = plan(0.005, 3.4e-4)
    less = {key: 0.999 * found[key] for key in ("mass_kg", "time_s")}
    assert made(found)["expanded_rel"] <= 3.4e-4 < made(less)["expanded_rel"]
    assert (found["feasible"], found["limited_by"]) == (True, ["The target uncertainty"])


def test_a_plan_heeds_the_criteria_and_says_when_there_is_none():
    assert plan(0.005, 0.01)["mass_kg"] == 500
    assert plan(0.02, 0.01)["time_s"] == pytest.approx(40, rel=1e-4)
    hopeless = plan(0.005, 1e-5)
    assert (hopeless["feasible"], hopeless["mass_kg"]) == (False, 1000)
    with pytest.raises(Refusal, match="outside the tank's range"):
        plan(0.03, 0.01)


def drift(*spans, **more):
    history = []
    for year, span in enumerate(spans, 2020):
        table = [
            {"reading_kg": at, "mean_error_kg": span * at, "std_kg": 0, "n": 10} for at in (0, 1000)
        ]
        history.append(
            {"performed_on": f"{year}-01-01", "check": {"weighing_device": {"table": table}}}
        )
    return calculate("check-drift", {"history": history} | more)


def test_the_interval_is_the_time_in_which_drift_uses_up_the_limit():
    result = drift(0, 4e-4, 8e-4, due_on="2024-01-01")
    assert result["drift_per_year"] == pytest.approx(4e-4, rel=2e-3)
    assert result["interval_days"] == pytest.approx(5 / 4 * 365.25, abs=1.5)
    assert verdicts(result) == {"interval": "advice"}


def test_no_interval_is_longer_than_the_history():
    assert (drift(0, 0)["interval_days"], drift(0, 0)["limited_by"]) == (366, "history")
    assert drift(0)["interval_days"] is None


def test_the_expanded_uncertainty_holds_the_true_flow():
    """A quick form of `benchmarks.honesty`: with 300 rigs, a share is good to about 1.2 %."""
    assert 0.93 <= coverage(300, "corrected")["all"]["U"] <= 0.99
    assert coverage(150, "uncorrected")["all"]["U"] >= 0.94
