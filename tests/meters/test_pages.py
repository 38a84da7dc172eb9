"""The forms that correct what is on record."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibrations.meters.models import (
    CalibrationJob,
    Capability,
    Meter,
    MeterCalibration,
    MeterReading,
)
from reports.templatetags.documents import isolated, lines
from tests.meters.conftest import VOLUME_M3, WHY
from tests.support import RUN, words

POINT = {"planned_m3_s": "0.135", "stage": "as-found"}


def error(work, meter):
    return work.result(meter)["stages"][0]["points"][0]["error_rel"]


def test_a_log_in_the_wrong_unit_is_seen_and_read_again(work, post):
    meter = work.meter(output="volume-rate", resolution_m3_s=0, channel="Probe", unit="l/h")
    text = "Time (s),Probe (l/h)\n" + "".join(f"{t},486\n" for t in range(41))
    log = {"log-way": "upload", "log-upload": SimpleUploadedFile("a.csv", text.encode())}
    bench = post(f"/calibration-jobs/{work.job}/bench/", RUN | POINT | log)
    assert "Check the reading and its unit" in words(bench)
    work.client.patch(f"/api/v1/meter-calibrations/{meter}/", WHY | {"unit": "m3/h"})
    post(f"/meter-readings/{MeterReading.objects.get().pk}/edit/", WHY | {"reread": "on"})
    assert error(work, meter) == pytest.approx(0.135 * 40 / VOLUME_M3 - 1, abs=2e-5)


def test_a_run_already_logged_takes_readings(work, post):
    meter, run = work.meter(), work.create("runs", installation=work.rig.pk, **RUN)
    read = {f"m{meter}-start_m3": "0", f"m{meter}-end_m3": f"{1.01 * VOLUME_M3} m3"}
    post(f"/calibration-jobs/{work.job}/bench/?run={run}", POINT | read)
    assert error(work, meter) == pytest.approx(0.01, abs=2e-5)
    body = work.body({meter: 0.0}, run=run)
    del body["weighing"]
    assert work.client.post("/api/v1/bench-runs/", body).status_code == 400


def test_a_reading_for_a_meter_voided_meanwhile_is_not_silently_dropped(work, pages):
    kept, gone = work.meter(), work.meter()
    work.client.post(f"/api/v1/meter-calibrations/{gone}/void/", WHY)
    read = {f"m{pk}-{end}_m3": v for pk in (kept, gone) for end, v in (("start", 0), ("end", 9))}
    answer = pages("operator").post(f"/calibration-jobs/{work.job}/bench/", RUN | POINT | read)
    assert "after you opened this page" in words(answer)


def test_a_plan_retyped_in_another_unit_keeps_its_runs(work, post, pages):
    run = work.run({work.meter(): 0.0})["id"]
    plan = {
        "plan-flow_m3_s": ["8100", "600"],
        "plan-repeats": [1, 3],
        "plan-flow_m3_s-unit": "l/min",
    }
    post(f"/calibration-jobs/{work.job}/edit/", WHY | plan | {"start_stop": "standing"})
    assert CalibrationJob.objects.get().plan[0] == {"flow_m3_s": 0.135, "repeats": 1}
    bench = pages("operator").get(f"/calibration-jobs/{work.job}/bench/")
    assert "Next: 600 l/min, run 1 of 3" in words(bench)
    edit = pages("operator").get(f"/bench-runs/{run}/edit/").text
    assert re.search(r'value="0.135"\s+selected', edit)


def test_a_change_of_output_drops_the_hidden_figures_and_limits_can_be_emptied(work, post):
    meter = work.meter(0.01)
    post(f"/meter-calibrations/{meter}/limits/", WHY | {"rule": "simple", "judged_with": "mean"})
    typed = {"received_on": "2020-01-01", "condition": "Clean", "output": "volume-pulses"}
    typed |= {"resolution_m3": "junk", "nominal_k_per_m3": "2,5", "unit": "pulses/l"}
    post(f"/meter-calibrations/{meter}/edit/", WHY | typed)
    own = MeterCalibration.objects.get()
    assert (own.limits, own.resolution_m3, own.nominal_k_per_m3) == ([], None, 2500)


def test_a_cmc_and_a_comparison_of_k_factors_are_typed(work, post):
    meter = work.meter(output="volume-pulses")
    work.run({meter: {"pulses": 10_000 * VOLUME_M3}})
    cmc = {"measures": "volume", "from_m3_s": "0", "to_m3_s": "1", "expanded_rel": "0.4"}
    post("/cmcs/new/", cmc | {"installation": work.rig.pk})
    assert Capability.objects.get().expanded_rel == 0.004
    table = {"pasted": "Flow (m3/h);K-factor (pulses/l);U (%)\n486;9,975;0,3", "way": "pasted"}
    page = post(f"/comparisons/new/{meter}/", table | {"laboratory": "B", "stage": "as-found"})
    assert re.search(r" 0\.50\d Pass", words(page))


def test_right_to_left_text_keeps_to_itself():
    assert (isolated("Müller 2"), isolated("مياه 2")) == ("Müller 2", "\u2068مياه 2\u2069")
    assert re.findall(r'dir="(\w+)">(.*?)</p>', lines("12 شارع\n<b>")) == [
        ("rtl", "12 شارع"),
        ("ltr", "&lt;b&gt;"),
    ]


def test_a_new_meter_leads_back_to_its_job_and_a_new_job_to_its_meter(work, post):
    typed = {"customer": work.customer, "maker": "M", "model": "X", "serial": "S-0"}
    work.meter()
    joining = post(f"/meters/new/?job={work.job}", typed)
    meter = Meter.objects.get(serial="S-0").pk
    assert joining.request["PATH_INFO"] == f"/calibration-jobs/{work.job}/meters/new/"
    assert re.search(f'value="{meter}" selected>M X · S-0', joining.text)

    plan = {"plan-flow_m3_s": ["0.1"], "plan-repeats": [1], "plan-flow_m3_s-unit": "m³/s"}
    job = plan | {"installation": work.rig.pk, "start_stop": "flying"}
    joining = post(f"/calibration-jobs/new/?meter={meter}", job)
    assert re.search(f'value="{meter}" selected>M X · S-0', joining.text)


def test_a_planned_flow_outside_the_rigs_range_is_pointed_out(work, post):
    """EX-1 takes 36 to 720 m³/h."""
    flows = {"plan-flow_m3_s": ["36", "720", "4800"], "plan-flow_m3_s-unit": "m³/h"}
    job = {"installation": work.rig.pk, "start_stop": "flying", "plan-repeats": [1, 1, 1]}
    page = post("/calibration-jobs/new/", job | flows)
    assert "outside the range of EX-1: 4800 m³/h. Check" in words(page)


def test_a_limit_that_every_run_misses_is_one_finding_with_the_worst_run(work, pages):
    """The scale's scatter is the larger part of the smaller mass."""
    meter, runs = work.meter(), []
    for gross in (8700, 8400, 8620):
        body = work.body({meter: 0.0})
        body["weighing"]["gross_kg"] = gross
        runs.append(work.client.post("/api/v1/bench-runs/", body).json()["run"])
    page = words(pages("operator").get(f"/meter-calibrations/{meter}/"))
    assert page.count("The scale's random uncertainty") == 1
    assert f"All runs; worst case Run {runs[1]}: The scale's random uncertainty" in page


def test_the_bench_does_not_put_a_meter_as_left_because_another_was_adjusted(work, pages):
    adjusted, other = work.meter(), work.meter()
    work.run({adjusted: 0.0, other: 0.0})
    work.run({adjusted: 0.0}, stage="as-left")
    bench = f"/calibration-jobs/{work.job}/bench/"
    assert "run 2 of 2, as left" in words(pages("operator").get(bench))
    work.client.post(f"/api/v1/meter-calibrations/{adjusted}/void/", WHY)
    assert "run 2 of 2, as found" in words(pages("operator").get(bench))
