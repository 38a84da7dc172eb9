import html
import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from calibrations.runs.models import Run
from calibrations.runs.services import log_runs
from installations.models import Check, Instrument
from reports.traceability.recall import PAGE_SIZE
from tests.meters.conftest import NET_KG, VOLUME_M3, WHY
from tests.support import RUN, words

pytestmark = pytest.mark.usefixtures("blank_pages")


@pytest.fixture
def issued(work):
    """Errors of 0.95 % and 0.5 %, both within their 1 %."""
    near, far = work.meter(0.01), work.meter(0.01)
    work.run({near: 0.0095, far: 0.005})
    return work.certify(near), work.certify(far)


def recalibrate(work, kind, **figures):
    instrument, day = Instrument.objects.get(kind=kind), timezone.localdate() - timedelta(days=1)
    dates = {"calibrated_on": str(day), "due_on": str(day + timedelta(days=365))}
    paper = {"instrument": instrument.pk, "number": "NEW", "issuer": "Other lab"}
    work.create("instrument-certificates", **paper | dates | figures)
    return instrument


def recall(work, instrument, query=""):
    answer = work.client.get(f"/api/v1/instruments/{instrument.pk}/recall/{query}")
    assert answer.status_code == 200, answer.text
    return answer.json()


def test_a_certificate_leads_to_each_weight_and_its_certificate(work, issued, pages):
    [state] = work.client.get(f"{issued[0].path}trace/").json()["states"]
    [weights] = [each for check in state["checks"] for each in check["weights"]]
    assert (weights["code"], weights["certificate"]["number"]) == ("M-1", "SIM-M-1")
    page = pages("auditor").get(f"/reports/{issued[0].id}/").text
    assert f'/{weights["certificate"]["id"]}/">SIM-M-1</a>' in page


def test_light_weights_move_every_result_and_flip_the_near_verdict(work, issued, pages):
    found = recall(work, weights := recalibrate(work, "weights", mpe_kg=0.016, error_kg=-1.0))
    assert [run["mass_shift_rel"] for run in found["runs"]] == pytest.approx([-0.001])
    near, far = found["certificates"]
    assert near["largest_shift_rel"] == pytest.approx(1.0095 / 0.999 - 1.0095, rel=1e-3)
    assert [(c["points"][0]["new_verdict"], c["flips"]) for c in (near, far)] == [
        ("fail", True),
        ("pass", False),
    ]
    assert [(c["name"], c["flips"]) for c in found["customers"]] == [("Waterworks <b>", 1)]
    assert issued[0].number in words(pages("auditor").get(f"/instruments/{weights.pk}/recall/"))


def test_a_thermometer_moves_volume_alone_and_only_the_runs_before(work, issued):
    figures = {"expanded_k": 0.05, "coverage_factor": 2, "error_k": 1.0}
    thermometer = recalibrate(work, "thermometer", **figures)
    work.create("runs", installation=work.rig.pk, **RUN)
    [run] = recall(work, thermometer)["runs"]
    # Water at 19 °C and at 20 °C.
    assert run["volume_shift_rel"] == pytest.approx(998.2067 / 998.4079 - 1, abs=1e-6)
    assert run["mass_shift_rel"] == pytest.approx(0, abs=1e-6)
    [later] = recall(work, thermometer, "?new=none")["runs"]
    assert (later["id"] > run["id"], later["volume_shift_rel"]) == (True, None)


def test_a_timer_s_wider_uncertainty_moves_no_value_but_flips_a_guarded_verdict(work):
    rate = work.meter(0.01, rule="guard-band", output="volume-rate", resolution_m3_s=1e-6)
    total = work.meter(0.01, rule="guard-band")
    work.run({rate: {"rate_m3_s": 1.005 * VOLUME_M3 / 40}, total: 0.005})
    for meter in (rate, total):
        work.certify(meter)
    # 0.4 s in 40 s is 1 %, which leaves nothing of the limit. For a total, time cancels.
    found = recall(work, recalibrate(work, "timer", expanded_s=0.4, coverage_factor=2))
    assert [run["volume_shift_rel"] for run in found["runs"]] == [0]
    assert [c["flips"] for c in found["certificates"]] == [True, False]
    assert found["certificates"][0]["points"][0]["new_expanded_rel"] > 0.01


def test_a_scale_is_recalled_by_its_new_check(work, issued):
    old = Check.objects.get(kind="weighing-device")
    rows = [r | {"mean_error_kg": r["mean_error_kg"] + 0.002 * r["reading_kg"]} for r in old.rows]
    check = {"installation": work.rig.pk, "kind": old.kind, "standards": old.standards}
    work.create("checks", rows=rows, **check)
    work.api("supervisor").post(f"{issued[0].path}amend/", WHY)
    found = recall(work, old.instrument)
    assert found["runs"][0]["mass_shift_rel"] == pytest.approx(-0.002 * 5385 / NET_KG, rel=1e-3)
    assert len(found["certificates"]) == 2

    work.create("checks", rows=rows[:3], **check)
    assert recall(work, old.instrument)["runs"] == []
    found = recall(work, old.instrument, f"?since=check-{old.pk}")
    assert "calibrated" in found["runs"][0]["error"]
    assert "calibrated" in found["certificates"][0]["error"]
    assert (
        work.client.get(f"/api/v1/instruments/{old.instrument_id}/recall/?new=x").status_code == 400
    )


def test_the_number_of_queries_does_not_grow(work, issued):
    weights = recalibrate(work, "weights", mpe_kg=0.016, error_kg=-1.0)

    def queries():
        with CaptureQueriesContext(connection) as made:
            recall(work, weights)
        return sum(query["sql"].startswith("SELECT") for query in made)

    before, more = queries(), [work.meter(), work.meter()]
    for time in (40, 80, 160):
        work.run(dict.fromkeys(more, 0.0), time)
    for meter in more:
        work.certify(meter)
    assert (queries(), len(recall(work, weights)["certificates"])) == (before, 4)


def test_the_export_has_the_runs_of_every_page(work, pages, users):
    then = timezone.now() - timedelta(days=5)
    runs = [Run(installation=work.rig, measured_at=then, **RUN) for _ in range(PAGE_SIZE + 1)]
    log_runs(runs, users["operator"])
    weights = recalibrate(work, "weights", mpe_kg=0.016, error_kg=-1.0)
    assert (recall(work, weights)["next_page"], len(recall(work, weights, "?page=2")["runs"])) == (
        2,
        1,
    )
    path = f"/instruments/{weights.pk}/recall/"
    link = re.findall(r'href="[^"?]*(\?[^"]*)"[^>]*>CSV<', pages("auditor").get(path).text)[-1]
    exported = pages("auditor").get(path + html.unescape(link)).getvalue().decode()
    assert sum(str(then.year) in line for line in exported.splitlines()) >= PAGE_SIZE + 1


def test_a_thermometer_s_certificate_of_several_points_is_read_at_each_run(work, issued):
    # At 20 °C, midway between its points, it reads 1 K high.
    points = [
        {"reading": reading, "error": error, "expanded": 0.05, "k": 2}
        for reading, error in ((10, 0.5), (30, 1.5))
    ]
    found = recall(work, recalibrate(work, "thermometer", points=points))
    denser = 998.4079 / 998.2067
    assert [each["largest_shift_rel"] for each in found["certificates"]] == pytest.approx(
        [1.0095 * (denser - 1), 1.005 * (denser - 1)], rel=5e-3
    )
