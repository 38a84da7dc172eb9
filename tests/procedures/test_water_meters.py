"""The flows, limits and rules of a water meter. Expected figures are worked out from Q3 and R."""

import pytest

from calibrations.procedures.services import water_meter_settings
from reports.models import Report
from tests.support import words

SMALL = {"q3_m3_s": 2.5 / 3600, "ratio": 160}
"""Q1 = 15.625 l/h, Q2 = 25 l/h and Q4 = 3125 l/h."""


def test_the_flows_follow_from_q3_and_r():
    settings = water_meter_settings(SMALL | {"accuracy_class": 2}, "l/h")
    q3, q2, q1 = (row["flow_m3_s"] * 3.6e6 for row in settings["plan"])
    assert 2250 < q3 < 2500
    assert 25 < q2 < 27.5
    assert 15.625 < q1 < 17.1875
    ends = [zone[end] * 3.6e6 for zone in settings["limits"] for end in ("from_m3_s", "to_m3_s")]
    assert ends == pytest.approx([15.625, 25, 25, 3125])


@pytest.mark.parametrize(
    ("given", "per_cent", "sign_rule"),
    [
        ({"accuracy_class": 2}, [5, 2], True),
        ({"accuracy_class": 1, "temperature_class": "T50"}, [3, 1], True),
        ({"accuracy_class": 2, "temperature_class": "T90"}, [5, 3], True),
        ({"accuracy_class": 1, "temperature_class": "T30/130"}, [3, 2], True),
        ({"accuracy_class": 2, "in_service": True}, [10, 4], False),
    ],
)
def test_the_classes_select_the_limits_whatever_the_water(given, per_cent, sign_rule):
    settings = water_meter_settings(SMALL | given, "l/h")
    assert [100 * zone["tolerance_rel"] for zone in settings["limits"]] == pytest.approx(per_cent)
    assert not any("hot_tolerance_rel" in zone for zone in settings["limits"])
    assert settings["same_sign_rule"] is sign_rule


def test_errors_of_one_sign_need_one_within_half_its_limit(lab, pages):
    # The limits at Q3, Q2 and Q1 are 2, 2 and 5 %, and every error here is within them.
    cases = {
        "all high": ((0.012, 0.015, 0.03), "fail"),
        "all low": ((-0.012, -0.015, -0.03), "fail"),
        "one within half": ((0.012, 0.015, 0.024), "pass"),
        "both signs": ((0.012, 0.015, -0.03), "pass"),
    }
    received = lab.receive(*cases)
    job, errors = received["job"], [errors for errors, _verdict in cases.values()]
    meters = dict(zip(received["calibrations"], errors, strict=True))
    for point in range(3):
        # The error that is still to be measured may meet the rule.
        assert "fail" not in {item["verdict"] for item in lab.get("items", job=job)["results"]}
        lab.run(job, point, {pk: own[point] for pk, own in meters.items()})
    verdicts = {item["serial"]: item["verdict"] for item in lab.get("items", job=job)["results"]}
    assert verdicts == {serial: verdict for serial, (_errors, verdict) in cases.items()}

    report = Report.objects.get(pk=lab.draft(received["calibrations"][0]))
    shown = words(pages("supervisor").get(report.get_absolute_url()))
    assert "The meter does not conform" in shown
    assert "All errors have the same sign, and none of them is within half its limit." in shown
    assert "The meter fails the rule for errors that all have the same sign." in shown
    assert (
        "If all errors have the same sign, at least one of them must be within half its limit."
        in shown
    )
    assert "Adjust the meter" not in shown


def test_a_meter_that_was_tested_above_its_lowest_flow_is_not_shown_to_conform(lab, pages):
    received = lab.receive("1")
    job, [calibration] = received["job"], received["calibrations"]
    for point, times_planned in enumerate((1.0, 1.0, 1.08)):
        lab.run(job, point, {calibration: 0.001}, times_planned)
    # 1.08 times 52.5 m³/h is 1.134 Q1.
    result = lab.get(f"meter-calibrations/{calibration}/result")
    assert result["verdict"] == "incomplete"
    codes = [item["finding"]["code"] for item in result["review"]]
    own = {code for code in codes if "water-meter" in code}
    assert own == {"water-meter-flow.q1", "water-meter-flow.point"}
    last_run = lab.get("bench-runs", job=job)["results"][-1]["id"]
    for path in (f"/bench-runs/{last_run}/", f"/calibration-jobs/{job}/bench/"):
        shown = words(pages("operator").get(path))
        assert "The mean flow is outside the required range of 50 to 55 m³/h" in shown
