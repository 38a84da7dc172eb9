"""Limits and CMCs in parts, reverse flow, zero tests and registers, through pages and the API."""

import re
from datetime import timedelta

import pytest
from django.http import HttpResponse
from django.utils import timezone

from calibrations.meters.models import BenchRun, Capability, MeterCalibration, MeterReading
from reports import render
from reports.models import Report
from tests.meters.conftest import NET_KG, VOLUME_M3, WHY, totals
from tests.support import RUN, words

pytestmark = pytest.mark.usefixtures("blank_pages")
MASS_KG = NET_KG * 1.00106
MASS_FLOW_KG_S = MASS_KG / 40
POINT = {"planned_m3_s": "0.135", "stage": "as-found"}
DECISION = WHY | {"specification": "The data sheet", "rule": "simple", "judged_with": "single"}


@pytest.fixture
def work(work):
    work.plan([{"flow_m3_s": 0.135, "repeats": 1}])
    return work


def first_point(work, meter):
    return work.result(meter)["stages"][0]["points"][0]


def drafted(work, meter):
    work.draft(meter)
    return words(HttpResponse(render.body(Report.objects.latest("pk").snapshot)))


def test_a_zero_stability_is_typed_in_mass_flow_and_widens_the_limit(work, post, pages):
    meter = work.meter(output="mass-total", resolution_kg=0.01)
    work.run({meter: {"start_kg": 0, "end_kg": 1.0055 * MASS_KG}})
    row = {"from_kg_s": "0", "to_kg_s": "600000", "tolerance_rel": "0.5", "constant_kg_s": "485"}
    grid = {f"limits-by-mass-{key}": text for key, text in row.items()}
    path = f"/meter-calibrations/{meter}/limits/"
    post(path, DECISION | grid | {"layout": "limits-by-mass"})
    point = first_point(work, meter)
    assert point["tolerance_rel"] == pytest.approx(0.005 + 485 / 3600 / MASS_FLOW_KG_S, rel=1e-3)
    assert point["verdict"] == "pass"
    assert "± (0.5 % of the reading + 485 kg/h)" in drafted(work, meter)
    assert re.search(r'value="limits-by-mass"\s+checked', pages("operator").get(path).text)


def test_a_pasted_limit_may_be_of_the_span_and_on_one_side(work, post):
    meter = work.meter()
    work.run({meter: -0.05})
    text = "From (m3/h);To (m3/h);Of span (%);Span (m3/h);Side\n0;900;1;972;upper"
    post(f"/meter-calibrations/{meter}/limits/", DECISION | {"way": "pasted", "pasted": text})
    point = first_point(work, meter)
    assert (point["lower_limit_rel"], point["verdict"]) == (None, "pass")
    assert point["upper_limit_rel"] == pytest.approx(0.02, rel=2e-3)
    assert "at most + 1 % of 972 m³/h" in drafted(work, meter)


@pytest.mark.parametrize(
    ("zone", "cause"),
    [
        ({}, "greater than 0"),
        ({"of_span_rel": 0.01}, "span"),
        ({"tolerance_rel": 0.01, "side": "left"}, "one of both, upper, lower"),
        ({"constant_kg_s": 1}, "constant_kg_s"),
    ],
)
def test_a_limit_that_says_too_little_is_refused(work, zone, cause):
    change = DECISION | {"limits": [{"from_m3_s": 0, "to_m3_s": 1} | zone]}
    answer = work.client.patch(f"/api/v1/meter-calibrations/{work.meter()}/", change)
    assert (answer.status_code, cause in answer.text) == (400, True), answer.text


def test_a_cmc_is_typed_as_a_plus_b_q_in_mass_flow(work, post):
    meter = work.meter(output="mass-total", resolution_kg=0.01)
    work.run({meter: {"start_kg": 0, "end_kg": MASS_KG}})
    cmc = {"installation": work.rig.pk, "measures": "mass", "flows": "mass", "to_m3_s": "junk"}
    cmc |= {"from_kg_s": "1", "to_kg_s": "200", "expanded_rel": "0.3", "constant_kg_s": "0.27"}
    assert "0.3 % of the reading + 0.27 kg/s" in words(post("/cmcs/new/", cmc))
    expected = 0.003 + 0.27 / MASS_FLOW_KG_S
    assert first_point(work, meter)["combined_mean_rel"] == pytest.approx(expected, rel=1e-4)
    mixed = work.client.patch(f"/api/v1/cmcs/{Capability.objects.get().pk}/", WHY | {"to_m3_s": 1})
    assert "all as mass flows" in mixed.text


def test_reverse_flow_is_a_point_of_its_own(work, post, pages):
    both = [{"flow_m3_s": 0.135, "repeats": 1, "direction": way} for way in ("forward", "reverse")]
    meter = work.meter(0.01)
    assert "no such flow point in the reverse" in work.post({meter: 0.0}, direction="reverse").text
    work.plan(both)
    work.run({meter: 0.002})
    assert work.result(meter)["verdict"] == "incomplete"
    bench = f"/calibration-jobs/{work.job}/bench/"
    page = pages("operator").get(bench)
    assert "Next: 486 m³/h in reverse, run 1 of 1" in words(page)
    assert re.search(r'value="-0.135"\s+selected', page.text)
    falling = {f"m{meter}-start_m3": "100 m3", f"m{meter}-end_m3": f"{100 - 1.02 * VOLUME_M3} m3"}
    post(bench, RUN | POINT | falling | {"planned_m3_s": "-0.135"})
    points = work.result(meter)["stages"][0]["points"]
    assert [point["error_rel"] for point in points] == pytest.approx([0.002, 0.02], abs=2e-5)
    assert re.search(r"The meter fails at 486\.\d m³/h in reverse", drafted(work, meter))
    edit = pages("operator").get(f"/bench-runs/{BenchRun.objects.last().pk}/edit/")
    assert re.search(r'value="-0.135"\s+selected', edit.text)


def test_a_register_may_roll_over(work):
    rolled = {"start_m3": 998.0, "end_m3": VOLUME_M3 - 2}
    assert "rolled over" in work.post({work.meter(): rolled}).text
    meter = work.meter(rolls_over_at_m3=1000, unit="m³")
    work.run({meter: rolled})
    assert first_point(work, meter)["error_rel"] == pytest.approx(0, abs=2e-5)
    assert "rolls over at 1000 m³" in drafted(work, meter)


def test_a_limit_on_the_zero_needs_a_test_that_meets_it(work, post, pages):
    """The limit is 36 l/h, and 2 l in 100 s are 72 l/h."""
    meter = work.meter(0.01, zero_limit_m3_s=1e-5)
    work.run({meter: 0.0})
    assert work.result(meter)["verdict"] == "incomplete"
    typed = {"stage": "as-found", "duration_s": "100", "start_m3": "50", "end_m3": "52"}
    assert "0.0720 m³/h" in words(post(f"/meter-calibrations/{meter}/zero-tests/new/", typed))
    assert "The meter fails the zero test" in drafted(work, meter)
    [test] = work.client.get("/api/v1/zero-tests/", {"calibration": meter}).json()["results"]
    path = f"/api/v1/zero-tests/{test['id']}/"
    post(f"/zero-tests/{test['id']}/edit/", WHY | typed | {"end_m3": "53"})
    assert "50 to 53 l" in words(pages("auditor").get(f"/zero-tests/{test['id']}/"))
    assert work.client.patch(path, WHY | {"values": {"pulses": 1}}).status_code == 400
    work.client.post(f"{path}void/", {"reason": "The valve leaked"})
    still = {"calibration": meter, "duration_s": 100, "values": {"start_m3": 1, "end_m3": 1}}
    kept = work.create("zero-tests", **still)
    assert work.certify(meter).conclusion == "pass"
    assert "is void: The valve leaked" in render.body(Report.objects.latest("pk").snapshot)
    assert work.client.post("/api/v1/zero-tests/", still).status_code == 409
    assert work.client.post(f"/api/v1/zero-tests/{kept}/void/", WHY).status_code == 409


def test_a_single_run_borrows_scatter_only_when_the_lab_asks(work):
    work.plan([{"flow_m3_s": 0.135, "repeats": 1}, {"flow_m3_s": 0.0675, "repeats": 2}])
    meter = work.meter()
    for error, time in ((0.0, 40), (0.0, 80), (0.001, 80)):
        work.run({meter: error}, time)
    assert "486 m³/h: There is only one run" in drafted(work, meter)
    work.client.patch(f"/api/v1/meter-calibrations/{meter}/", WHY | {"pool_repeats": True})
    lone = work.result(meter)["stages"][0]["points"][1]
    assert lone["std_rel"] == pytest.approx(0.001 / 2**0.5, rel=1e-3)


def test_the_bench_takes_the_conditions_of_each_meter(work, post, pages):
    own = {"installation": work.rig.pk, "resolution_k": 0.01}
    thermometer = work.create("instruments", kind="line-thermometer", code="TL", **own)
    warm, other = work.meter(thermometer=thermometer), work.meter()
    bench = f"/calibration-jobs/{work.job}/bench/"
    steps = re.findall(
        r'<input[^>]* name="([^"]+)"[^>]* data-step', pages("operator").get(bench).text
    )
    assert steps == [f"m{warm}-meter_temperature_c"]
    typed = {f"m{pk}-{key}": f"{v} m3" for pk in (warm, other) for key, v in totals(0).items()}
    typed |= {"meter_temperature_c": "21", f"m{warm}-meter_temperature_c": "77 °F"}
    post(bench, RUN | POINT | typed)
    assert [first_point(work, pk)["temperature_c"] for pk in (warm, other)] == pytest.approx(
        [25, 21]
    )
    assert "Line thermometer TL had no certificate" in drafted(work, warm)
    edit = pages("operator").get(f"/meter-readings/{MeterReading.objects.first().pk}/edit/")
    assert "Line thermometer TL" in words(edit)
    wrong = work.client.patch(
        f"/api/v1/meter-calibrations/{other}/", WHY | {"readout": thermometer}
    )
    assert "used only for pulses" in wrong.text
    assert MeterCalibration.objects.get(pk=other).readout is None


def test_an_ammeter_corrects_the_current_and_enters_the_uncertainty(work):
    """It reads 0.016 mA high, which is 0.2 % of the flow at 12 mA."""
    own = {"installation": work.rig.pk, "kind": "ammeter", "code": "A", "resolution_a": 1e-7}
    ammeter = work.create("instruments", **own)
    points = [{"reading": a, "error": 1.6e-5, "expanded": 8e-6, "k": 2} for a in (0.004, 0.02)]
    dates = {"calibrated_on": "2020-01-01", "due_on": "2999-01-01"}
    paper = {"instrument": ammeter, "number": "A-1", "issuer": "Simulated", "points": points}
    work.create("instrument-certificates", **paper, **dates)
    span = {"flow_at_4_ma_m3_s": 0, "flow_at_20_ma_m3_s": VOLUME_M3 / 20, "resolution_a": 0}
    meter = work.meter(output="volume-current", readout=ammeter, **span)
    work.run({meter: {"current_a": 0.012016}})
    point = first_point(work, meter)
    assert point["error_rel"] == pytest.approx(0, abs=2e-5)
    assert point["reading_expanded_rel"] == pytest.approx(0.001, rel=0.01)
    assert "A-1, Simulated" in drafted(work, meter)


def test_a_figure_has_one_value(work):
    """With an error of 4 %, U of the K-factor and U of the error differ in their second digit."""
    meter = work.meter(0.05, output="volume-pulses", nominal_k_per_m3=1e4)
    work.run({meter: {"pulses": 1.04e4 * VOLUME_M3}})
    point, text = first_point(work, meter), drafted(work, meter)
    of_k_factor, of_error = (f"{100 * point['combined_mean_rel'] * f:.2g}" for f in (1, 1.04))
    assert of_k_factor != of_error
    before_conditions = text.split("Conditions of")[0]
    results, conformity = before_conditions.split("Limits according to The data sheet")
    assert f" {of_error} " in results
    assert f" {of_error} ±5 " in conformity
    assert f" {of_k_factor} " not in results


def test_advice_for_the_lab_is_not_printed(work, pages):
    """A leak of 20 kg in each run is far above the scatter, and ought to be repaired."""
    rows = [{"flow_m3_s": q, "leaked_kg": 20} for q in (0.01, 0.1, 0.2)]
    when = (timezone.now() - timedelta(days=6)).isoformat()
    work.create(
        "checks", installation=work.rig.pk, kind="diverter-leakage", rows=rows, performed_at=when
    )
    meter = work.meter()
    work.run({meter: 0.0})
    assert "repair the diverter" in words(pages("operator").get(f"/meter-calibrations/{meter}/"))
    text = drafted(work, meter)
    assert "repair" not in text
    assert "uncorrected error" not in text


def test_a_meter_that_was_adjusted_and_not_measured_again_never_conforms(work):
    good, bad = (work.meter(0.01, adjustment="Trimmed") for _ in range(2))
    work.run({good: 0.0, bad: 0.02})
    refused = work.client.post("/api/v1/reports/", {"kind": "certificate", "calibration": good})
    assert (refused.status_code, "has no run as left" in refused.text) == (400, True)
    text = drafted(work, bad)
    assert "The meter does not conform as found" in text
    assert "The results were measured before the adjustment" in text


def test_the_page_says_when_its_certificate_is_of_earlier_methods(work, pages, monkeypatch):
    meter = work.meter()
    work.run({meter: 0.0})
    work.certify(meter)
    path = f"/meter-calibrations/{meter}/"
    assert "signed under methods version" not in words(pages("auditor").get(path))
    monkeypatch.setattr("reports.certificates.panels.METHODS_VERSION", 99)
    assert "computed by today's methods, version 99" in words(pages("auditor").get(path))
