"""A meter's drift and interval. The expected values follow from made-up meters of known drift."""

from datetime import date, timedelta
from statistics import median

import pytest
from django.utils import timezone

from benchmarks.meter_drift import SCENARIOS, trial
from calibrations.meters.models import Meter
from flowlab.calc import calculate
from tests.meters.conftest import blank_pages, work  # noqa: F401
from tests.support import PASSWORD, words

LIMITS = {"lower_limit_rel": -0.01, "upper_limit_rel": 0.01}


def point(percent, **more):
    return {"flow_m3_s": 0.01, "error_rel": percent / 100, "expanded_rel": 1e-9} | LIMITS | more


def left(percent, **more):
    return point(percent, stage="as-left", **more)


def drift(*calibrations, days=1461):
    """The calibrations are four years apart. Each is its points, or a whole entry."""
    entries = [each if isinstance(each, dict) else {"points": each} for each in calibrations]
    dated = [
        {"calibrated_on": str(date(2000, 3, 1) + timedelta(days=days * number))} | entry
        for number, entry in enumerate(entries)
    ]
    return calculate("meter-drift", {"calibrations": dated[::-1]})


def changes(result):
    return [round(100 * each["change_rel"], 9) for each in result["flows"][0]["periods"]]


@pytest.mark.parametrize("sign", [1, -1])
def test_an_adjustment_is_no_drift(sign):
    # It gains 0.2 % a year, so from 0.29 % it reaches 1 % after 3.55 years, or 42.6 months.
    found = [point(sign * percent) for percent in (0.1, 0.9, 0.8)]
    result = drift([found[0]], [found[1], left(0)], [found[2], left(sign * 0.29)])
    assert result["flows"][0]["drift_per_year_rel"] == pytest.approx(sign * 0.002)
    assert (result["interval_months"], result["flows"][0]["limited_by"]) == (42, "drift")


def test_the_scatter_shortens_the_interval():
    # Changes of +0.1, -0.1, -0.1, +0.1 and 0 % in four years each give s = 0.05 % per root year.
    # With t = 2.132 (one-sided 95 %, 4 degrees of freedom), 2.132 s sqrt(t + t^2/20) is 0.2 %
    # after 3.054 years, or 36.6 months.
    result = drift(*([point(each)] for each in (0.8, 0.9, 0.8, 0.7, 0.8, 0.8)))
    assert result["interval_months"] == 36


def test_only_like_is_compared_with_like():
    start, end = [point(0)], [point(0.3, temperature_c=20)]
    others = [point(9, flow_m3_s=0.0125), point(9, direction="reverse"), point(9, temperature_c=50)]
    assert changes(drift(start, others, end)) == [0.3]
    assert changes(drift([point(-0.1), point(0.1), point(5, flow_m3_s=0.011)], end)) == [0.3]
    coded = {"points": [point(9)], "output": "volume-current"}
    assert changes(drift(start, coded, {"points": end, "output": "volume-total"})) == [0.3]
    # Nobody knows where these left the meter at this flow.
    assert changes(drift(start, {"points": [point(0.1)], "adjusted": True}, end)) == [0.1]
    assert changes(drift(start, [point(0.1), left(0, flow_m3_s=1)], end)) == [0.1]
    assert changes(drift(start, [], end)) == []
    assert changes(drift(start, [left(0.1)], end)) == [0.2]
    assert changes(drift(start, end, days=30)) == []
    # A new nominal K-factor moves the error, though the meter is as it was.
    assert changes(drift([point(0.5, k_factor=100.5)], [point(0, k_factor=100.5)])) == [0]


def test_thin_evidence_gives_no_interval():
    steady, bare = [point(0.1)], [{"error_rel": 0.001}]
    outcomes = [
        drift(),
        drift(steady, steady),
        drift(bare, bare, bare),
        drift(steady, steady, {"points": steady, "adjusted": True}),
        drift(steady, steady, [*steady, point(1.1, flow_m3_s=1)]),
        drift(steady, steady, [point(0.1, expanded_rel=0.01)]),
    ]
    statuses = ["too-few-periods"] * 2 + ["no-limits", "no-result", "no-room", "no-room"]
    assert [(each["status"], each["interval_months"]) for each in outcomes] == [
        (status, None) for status in statuses
    ]
    flow = drift(*[steady] * 9, days=365)["flows"][0]
    assert (flow["interval_months"], flow["limited_by"]) == (24, "history")


def test_simulated_meters_keep_their_interval():
    pairs = trial(SCENARIOS[2], calibrations=6, meters=100)
    assert sum(months <= lasted for months, lasted in pairs) >= 95
    # An interval of a month would be kept too, and be of no use.
    assert median(months for months, _lasted in pairs) >= 18


@pytest.mark.usefixtures("blank_pages")
def test_the_page_joins_imported_and_signed_results(work, pages, api):  # noqa: F811
    calibration = work.meter(tolerance=0.01)
    meter = Meter.objects.get()
    measured = timezone.localdate() - timedelta(days=5)
    rows = [
        {"serial": meter.serial, "calibrated_on": str(measured - timedelta(days=days))}
        | {"flow_m3_s": 0.13, "error_rel": error, "expanded_rel": 0.0005}
        for days, error in ((2922, -0.002), (1461, 0.002))
    ]
    work.create("list-imports", rows=rows)
    for error in (0.0059, 0.006, 0.0061):
        work.run({calibration: error})

    def page():
        return words(pages("auditor").get(meter.get_absolute_url()))

    report = work.draft(calibration)
    assert "too few calibrations to suggest an interval" in page()
    assert work.sign(report).status_code == 200
    answer = api("auditor").get(f"/api/v1/meters/{meter.pk}/drift/").json()
    # It gains 0.1 % a year, so it reaches its limit after 4 years, less the uncertainty.
    assert answer["result"]["flows"][0]["drift_per_year_rel"] == pytest.approx(0.001, rel=0.01)
    expanded = work.result(calibration)["stages"][0]["points"][0]["combined_mean_rel"]
    months = answer["result"]["interval_months"]
    assert 0 <= 12 * (0.004 - expanded) / 0.001 - months < 2
    assert f"within its limits for {months} months from" in page()
    assert "1 signed, 2 imported" in page()

    api("supervisor").post(f"{report}withdraw/", {"reason": "Wrong", "password": PASSWORD})
    assert "0 signed, 2 imported" in page()
