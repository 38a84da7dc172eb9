"""A second adjustment, a returning meter's K-factor, and the way from a refusal to its cure."""

import re

import pytest

from calibrations.meters import results
from calibrations.meters.models import MeterCalibration
from calibrations.runs.models import Outcome, Run
from calibrations.runs.tasks import compute_runs
from flowlab.calc import parse
from flowlab.metrology.meters import inputs
from flowlab.metrology.meters.runs import comparisons
from tests.meters.conftest import FLOWS, VOLUME_M3, WHY
from tests.support import RUN, words

PULSES = {"output": "volume-pulses", "nominal_k_per_m3": 10_000.0}


def links(page):
    return set(re.findall(r'href="([^"]+)"', page.text))


def edit(work, path, **body):
    answer = work.client.patch(f"/api/v1/{path}/", WHY | body)
    assert answer.status_code == 200, answer.text


def test_runs_before_a_second_adjustment_are_not_averaged_with_later_ones(work, post, pages):
    meter = work.meter(0.01)
    path = f"/meter-calibrations/{meter}/adjust/"
    work.run({meter: 0.03})
    post(path, {"adjustment": "Screw turned"})
    work.run({meter: 0.008}, stage="as-left")
    assert "has 1 run as left" in words(pages("operator").get(path))
    assert work.client.post(f"/api/v1{path}", {"adjustment": "Screw turned"}).status_code == 200
    work.run({meter: 0.001}, stage="as-left")

    found, left = (stage["points"][0] for stage in work.result(meter)["stages"])
    assert (found["error_rel"], left["error_rel"]) == pytest.approx((0.03, 0.001), abs=2e-5)
    assert MeterCalibration.objects.get().adjustment == "Screw turned\nScrew turned"
    stale = work.client.post(f"/api/v1{path}", {"adjustment": "Twice", "version": 1})
    assert stale.status_code == 409


@pytest.fixture
def adjusted(work):
    """A meter with pulses that was adjusted at its last calibration."""
    last = work.meter(**PULSES)
    work.run({last: {"pulses": 10_200 * VOLUME_M3}})
    edit(work, f"meter-calibrations/{last}", adjustment="New K-factor 10.2")
    return MeterCalibration.objects.get().meter


def nominal_k_factors():
    return list(MeterCalibration.objects.values_list("nominal_k_per_m3", flat=True))


def test_repeating_an_adjusted_meter_needs_its_k_factor(work, adjusted, pages, post):
    path = f"/meters/{adjusted.pk}/repeat/"
    assert "Enter the nominal K-factor" in work.client.post(f"/api/v1{path}", {}).text
    assert work.client.post(f"/api/v1{path}", {"nominal_k": -1}).status_code == 400
    assert "It was 10 pulses/l before" in words(pages("operator").post(path, {}))
    assert nominal_k_factors() == [10_000]
    post(path, {"nominal_k": "10.2"})
    assert nominal_k_factors() == [10_000, 10_200]


def test_receiving_an_adjusted_meter_needs_its_k_factor(work, adjusted, pages, post):
    plan = [{"flow_m3_s": FLOWS[40], "repeats": 1}]
    procedure = work.create("procedures", name="Turbines", plan=plan, **PULSES)
    given = {"customer": work.customer, "procedure": procedure, "condition": "Clean"}
    sent = given | {"serials": ["S-1"], "nominal_k": {"S-1": 10_200, "S-7": 1}}
    assert "“S-7” is not one of the meters" in work.client.post("/api/v1/receiving/", sent).text
    typed, field = given | {"serials": "s-1"}, f"nominal_k_{adjusted.pk}"
    assert f'name="{field}"' in pages("operator").post("/receive/", typed).text
    assert nominal_k_factors() == [10_000]
    post("/receive/", typed | {field: "10.2"})
    assert nominal_k_factors() == [10_000, 10_200]


def test_a_refusal_at_the_bench_is_in_the_rigs_units_and_links_to_its_cure(work, pages):
    edit(work, f"installations/{work.rig.pk}", display_units={"mass": "t", "volume": "l"})
    meter = work.meter(output="volume-total", resolution_m3=1e-4, rolls_over_at_m3=10.0)
    typed = RUN | {"tare_kg": 3.235, "stage": "as-found", "planned_m3_s": FLOWS[40]}
    typed |= {f"m{meter}-start_m3": "0", f"m{meter}-end_m3": "54020"}
    client, path = pages("operator"), f"/calibration-jobs/{work.job}/bench/"

    page = client.post(path, typed | {"gross_kg": 86.2})
    assert "86.2 t" in words(page)
    assert work.rig.checks.get(kind="weighing-device").get_absolute_url() in links(page)
    page = client.post(path, typed | {"gross_kg": 8.62})
    assert "rolls over at 10 000 l" in words(page)
    assert f"/meter-calibrations/{meter}/edit/" in links(page)


def test_a_failed_run_shows_its_cure_and_is_then_computed_again(work, pages, post):
    run = work.run({work.meter(): 0.0})["run"]
    compute_runs(None, [run])
    Outcome.objects.update(error="The worker stopped.", values=None)
    check, client = work.rig.checks.get(kind="weighing-device"), pages("operator")
    times = {"performed_at": check.performed_at}
    edit(work, f"checks/{check.pk}", performed_at=Run.objects.get().created_at)
    assert "Add a calibration of the scale" in words(client.get(f"/runs/{run}/"))
    assert "Add a calibration of the scale" in words(client.post(f"/runs/{run}/compute/", WHY))

    edit(work, f"checks/{check.pk}", **times)
    assert f"/runs/{run}/compute/" in links(client.get(f"/runs/{run}/"))
    post(f"/runs/{run}/compute/", WHY)
    compute_runs(None, [run])
    assert Run.objects.get().result["volume_m3"] == pytest.approx(VOLUME_M3, rel=2e-5)


def test_a_jobs_runs_are_computed_again_in_one_step(work, pages, post):
    meter, path = work.meter(), f"/calibration-jobs/{work.job}/"
    for time in (40, 80):
        work.run({meter: 0.0}, time)
    before = work.result(meter)["runs"][0]["mass_kg"]
    edit(work, f"installations/{work.rig.pk}", air_density_kg_m3=1.11)
    assert "since 2 runs of this job" in words(pages("operator").get(path))
    assert "of this job were computed" not in words(post(f"{path}compute/", WHY))
    # ISO 4185, 5.1: the buoyancy changes by the air's change times (1/liquid - 1/weights).
    change = work.result(meter)["runs"][0]["mass_kg"] / before - 1
    assert change == pytest.approx(-0.1 * (1 / 998.2 - 1 / 8000), rel=0.01)


def test_meters_that_share_their_passages_get_the_results_that_they_get_alone(work):
    volume = {work.meter(): 0.01, work.meter(): -0.02, work.meter(**PULSES): {"pulses": 54_000}}
    rate = work.meter(output="volume-rate", resolution_m3_s=1e-5)
    mass = work.meter(output="mass-total", resolution_kg=0.1)
    readings = volume | {rate: {"rate_m3_s": 0.135}, mass: {"start_kg": 0, "end_kg": 5400}}
    work.run(readings)
    warmer = work.run(readings)["readings"][1]["id"]
    edit(work, f"meter-readings/{warmer}", meter_temperature_c=24)

    known = {}
    for meter in MeterCalibration.objects.all():
        case = parse(inputs.MeterCalibration, results.evaluate(meter).input)
        assert comparisons(case, known) == comparisons(case)
    assert len(known) == 4, "Three ways to measure, and one other temperature."


def test_a_new_job_starts_in_its_rigs_unit_of_flow(work, pages):
    edit(work, f"installations/{work.rig.pk}", display_units={"volume flow": "l/min"})
    page = pages("operator").get("/calibration-jobs/new/")
    assert page.context["forms"][1].units == {"volume flow": "l/min"}
    assert not page.context["forms"][0].is_unfolded()


def test_temperatures_in_kelvin_keep_their_decimal_place(work, pages):
    edit(work, f"installations/{work.rig.pk}", display_units={"temperature": "K"})
    meter = work.meter()
    work.run({meter: 0.0}, meter_temperature_c=20.25)
    page = words(pages("operator").get(f"/meter-calibrations/{meter}/"))
    assert {"293.4", "293.40"} <= set(page.split())
