"""Annexes C and D, and the velocity profile."""

import numpy as np
import pytest

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.stats.abbe import critical_ratio
from tests.metrology.test_diverter import rows, with_checks
from tests.metrology.test_rig_run import RUN
from tests.support import verdicts

FLOWS = [1.001, 0.999, 1.0, 1.002, 0.998, 1.05, 1.001, 0.999, 1.0, 1.0, 1.001]


@pytest.mark.parametrize(
    ("n", "at_1", "at_5"),
    [
        (4, 0.313, 0.39),
        (5, 0.269, 0.41),
        (12, 0.414, 0.564),
        (35, 0.624, 0.729),
        (60, 0.707, 0.791),
    ],
)
def test_table_d1(n, at_1, at_5):
    assert [critical_ratio(n, p) for p in (0.01, 0.05)] == pytest.approx([at_1, at_5], abs=0.0014)


@pytest.mark.parametrize("n", [3, 100, 400])
def test_abbes_value_is_the_quantile_of_steady_flows(n):
    x = np.random.default_rng(n).normal(size=(10_000, n))
    ratios = (np.diff(x) ** 2).mean(axis=1) / 2 / x.var(axis=1, ddof=1)
    assert np.mean(ratios < critical_ratio(n)) == pytest.approx(0.05, abs=0.007)


def test_an_outlier_counts_until_a_person_excludes_it():
    def tried(**more):
        result = calculate("stability-between", {"flows": FLOWS} | more)
        return result["n"], result["outliers"][0]["state"], verdicts(result)["between-outliers"]

    assert tried() == (11, "undecided", "fail")
    decision = {"index": 5, "reason": "A valve moved."}
    assert tried(decisions=[decision | {"exclude": True}]) == (10, "excluded", "pass")
    assert tried(decisions=[decision | {"exclude": False}]) == (11, "kept", "pass")
    with pytest.raises(Refusal, match="reason"):
        tried(decisions=[{"index": 5, "exclude": True, "reason": " "}])


def test_a_steady_flow_has_no_ratio_and_no_drift():
    result = calculate("stability-between", {"flows": [0.1] * 10})
    assert (result["ratio"], result["drift"], result["std_rel"]) == (None, False, 0)


def test_instability_counts_only_where_the_lab_requires_it():
    signal = {"signal": [99, 101] * 30, "duration_s": 200}
    rig = with_checks(stability_within=signal)
    assert "stability-within" not in rows(calculate("rig-run", {"rig": rig, "run": RUN}))
    assert verdicts(calculate("verification", rig))["within-rate"] == "advice"
    rig["required"] = ["stability_within"]
    # R_0 is 1e-4 and r_1 is -1, so tau is two readings; the run lasts a quarter of the test.
    budget = rows(calculate("rig-run", {"rig": rig, "run": RUN}))
    assert budget["stability-within"]["u_rel"] == pytest.approx((2e-4 * 2 / 60 * 4) ** 0.5)
    assert verdicts(calculate("verification", rig))["within-rate"] == "fail"
    rig["required"] = ["stability_between"]
    assert not calculate("rig-run", {"rig": rig, "run": RUN})["complete"]


def profile(tilt):
    stations = [
        {"position_m": 0.05 * r, "velocity_m_s": 2 * (1 - abs(r)) ** (1 / 7) + tilt * r}
        for r in (-0.9, -0.6, -0.3, 0, 0.3, 0.6, 0.9)
    ]
    return calculate("flow-profile", {"stations": stations, "diameter_m": 0.1})


def test_a_seventh_power_profile_and_a_tilted_one():
    even, tilted = profile(0), profile(0.1)
    assert (even["exponent"], even["centre_velocity_m_s"]) == pytest.approx((7, 2))
    assert (even["max_departure_rel"], even["asymmetry_rel"]) == pytest.approx((0, 0), abs=1e-12)
    assert tilted["asymmetry_rel"] == pytest.approx(0.18 / 2, rel=1e-3)
    assert verdicts(tilted)["profile-asymmetry"] == "advice"
    assert verdicts(even)["profile-swirl"] == "not-assessed"
