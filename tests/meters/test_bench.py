import html
import math
import re

import pytest

from calibrations.meters.models import BenchRun, MeterCalibration, MeterReading
from calibrations.runs.models import Run
from tests.meters.conftest import FLOWS, VOLUME_M3, WHY, totals
from tests.support import RUN, words

NEAR = {"abs": 2e-5}


def points(work, meter, stage=0):
    return work.result(meter)["stages"][stage]["points"]


def test_meters_in_series_share_one_run(work):
    total, pulses = work.meter(), work.meter(output="volume-pulses")
    loop = work.meter(
        output="volume-current", resolution_a=1e-6, flow_at_4_ma_m3_s=0, flow_at_20_ma_m3_s=0.27
    )
    work.run({total: 0.01, pulses: {"pulses": 54000}, loop: {"current_a": 0.012}})
    assert Run.objects.count() == 1
    assert points(work, total)[0]["error_rel"] == pytest.approx(0.01, **NEAR)
    assert points(work, pulses)[0]["k_factor"] == pytest.approx(54000 / VOLUME_M3, rel=2e-5)
    assert points(work, loop)[0]["error_rel"] == pytest.approx(0.135 * 40 / VOLUME_M3 - 1, **NEAR)


@pytest.mark.parametrize(
    ("values", "more", "cause"),
    [
        ({"start_m3": 2, "end_m3": 1}, {}, "swapped"),
        ({"start_m3": 2}, {}, "end_m3"),
        ({"start_m3": "1,234", "end_m3": 7}, {}, "finite number"),
        ({"pulses": 5}, {}, "pulses"),
        (totals(0), {"planned_m3_s": 0.5}, "no such flow"),
        (totals(0), {"meter_temperature_c": 293}, "kelvin"),
        (totals(0), {"weighing": RUN | {"gross_kg": 99999}}, "calibrated"),
        (totals(0), {"readings": []}, "at least one"),
    ],
)
def test_one_bad_reading_stores_nothing(work, values, more, cause):
    answer = work.post({work.meter(): 0.0, work.meter(): values}, **more)
    assert (answer.status_code, cause in answer.text) == (400, True), answer.text
    assert not any(model.objects.exists() for model in (Run, BenchRun, MeterReading))


def test_an_exclusion_needs_a_reason_stays_visible_and_can_be_undone(work, pages):
    meter = work.meter()
    work.run({meter: 0.01})
    path = f"/api/v1/meter-readings/{work.run({meter: 0.05})['readings'][0]['id']}/"
    assert work.client.post(f"{path}exclude/", {"reason": " "}).status_code == 400
    assert work.client.post(f"{path}exclude/", {"reason": "Air <in> the line"}).status_code == 200
    assert points(work, meter)[0]["mean"] == pytest.approx(0.01, **NEAR)
    assert "Air <in> the line" in words(pages("auditor").get(f"/meter-calibrations/{meter}/"))
    assert "run 2 of 2" in words(pages("operator").get(f"/calibration-jobs/{work.job}/bench/"))
    work.client.post(f"{path}include/", WHY)
    assert points(work, meter)[0]["mean"] == pytest.approx(0.03, **NEAR)


def test_a_void_run_no_longer_counts(work):
    meter = work.meter()
    work.run({meter: 0.01})
    work.client.post(f"/api/v1/runs/{work.run({meter: 0.05})['run']}/void/", WHY)
    assert points(work, meter)[0]["n"] == 1


def test_one_log_serves_several_meters_in_their_stated_units(work):
    rate = {"output": "volume-rate", "resolution_m3_s": 0}
    first = work.meter(channel="101", unit="l/s", **rate)
    second = work.meter(channel="102", unit="m³/h", **rate)
    lines = [f"{t};{135 if 10 <= t <= 50 else 0};486,0" for t in range(100)]
    log = {"text": "\n".join(["Time (s);Channel 101;Channel 102 (l/h)", *lines])}
    readings = [{"calibration": first}, {"calibration": second}]
    assert "Enter the start" in work.post({}, readings=readings, log=log).text
    work.run({}, readings=readings, log=log, log_start_s=10)
    errors = [points(work, meter)[0]["error_rel"] for meter in (first, second)]
    assert errors == pytest.approx([0.135 * 40 / VOLUME_M3 - 1] * 2, **NEAR)


def test_the_bench_page_keeps_what_was_typed_and_then_shows_the_error(work, pages):
    meter, other = work.meter(), work.meter()
    path, client = f"/calibration-jobs/{work.job}/bench/", pages("operator")
    typed = RUN | {"planned_m3_s": "0.135", "stage": "as-found", f"m{meter}-start_m3": "0"}
    typed[f"m{meter}-end_m3"] = f"{1020 * VOLUME_M3:.1f}"
    refused = client.post(path, typed)
    assert "Nothing was saved" in words(refused)
    assert typed[f"m{meter}-end_m3"] in refused.text
    shown = words(client.post(path, typed | {f"m{other}-skip": "on"}, follow=True))
    assert re.search(r" (2\.00|1\.99)\d* % ", shown)
    assert MeterReading.objects.get().entered["start_m3"] == "0 l"
    late = f"/bench-runs/{BenchRun.objects.get().pk}/readings/new/{other}/"
    client.post(late, {f"m{other}-start_m3": "0", f"m{other}-end_m3": f"{VOLUME_M3} m3"})
    assert points(work, other)[0]["error_rel"] == pytest.approx(0, **NEAR)


def test_a_point_with_runs_stays_in_the_plan_and_the_output_stays_too(work):
    meter = work.meter()
    work.run({meter: 0.0})
    plan = [{"flow_m3_s": FLOWS[80], "repeats": 1}]
    answer = work.client.patch(f"/api/v1/calibration-jobs/{work.job}/", WHY | {"plan": plan})
    assert "has runs" in answer.text
    change = WHY | {"output": "mass-total", "resolution_m3": None, "resolution_kg": 1}
    assert (
        "another output" in work.client.patch(f"/api/v1/meter-calibrations/{meter}/", change).text
    )


def test_the_r_49_preset_fills_a_table_that_can_be_edited(work, pages):
    meter = work.meter(oiml_r49={"accuracy_class": 1, "q3_m3_s": 0.1, "ratio": 100})
    own = MeterCalibration.objects.get()
    assert [tuple(sorted(zone.values())) for zone in own.limits] == [
        pytest.approx((0.001, 0.0016, 0.03)),
        pytest.approx((0.0016, 0.01, 0.02, 0.125)),
    ]
    path = f"/meter-calibrations/{meter}/limits/?accuracy_class=2&q3_m3_s=4&ratio=80"
    page = html.unescape(pages("operator").get(path).text)
    assert all(f'value="{text}"' in page for text in ("0.05", "0.08", "5", "2", "3"))
    overlapping = WHY | {"limits": [own.limits[0], own.limits[0]]}
    assert "overlap" in work.client.patch(f"/api/v1/meter-calibrations/{meter}/", overlapping).text


def test_en_numbers_compare_like_flows(work, pages):
    meter = work.meter()
    work.create("cmcs", installation=work.rig.pk, from_m3_s=0, to_m3_s=1, expanded_rel=0.004)
    work.run({meter: 0.01})
    rows = [
        {"flow_m3_s": flow, "error_rel": error, "expanded_rel": 0.003}
        for flow, error in ((0.13, 0.0075), (0.14, 0.02), (0.05, 0.01))
    ]
    pk = work.create("comparisons", calibration=meter, laboratory="Other", rows=rows)
    found = work.client.get(f"/api/v1/comparisons/{pk}/result/").json()["rows"]
    # The CMC is relative to the reference, so it counts 1.01 times for a meter that reads 1 % high.
    expected = [(0.01 - error) / math.hypot(1.01 * 0.004, 0.003) for error in (0.0075, 0.02)]
    assert [row["en"] for row in found[:2]] == pytest.approx(expected, abs=0.005)
    assert [row["acceptable"] for row in found] == [True, False, None]
    assert "Not assessed" in words(pages("auditor").get(f"/comparisons/{pk}/"))


def test_the_curve_shows_an_earlier_calibration(work, pages):
    work.run({work.meter(): 0.01})
    old, earlier = MeterCalibration.objects.get(), work.job
    plan = [{"flow_m3_s": FLOWS[40], "repeats": 1}]
    work.job = work.create("calibration-jobs", installation=work.rig.pk, plan=plan)
    again = work.meter(meter=old.meter_id)
    work.run({again: 0.02})
    assert f"Job {earlier}, 20" in words(pages("auditor").get(f"/meter-calibrations/{again}/"))
