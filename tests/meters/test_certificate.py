import io
import json
import re
from datetime import timedelta
from pathlib import Path

import pypdf
import pytest
from django.http import HttpResponse
from django.test import Client
from django.utils import timezone

from calibrations.meters.stated import stated_percent
from flowlab.calc import METHODS_VERSION
from flowlab.history import services as history
from installations.models import Certificate
from reports import render, verify
from reports.models import Report
from tests.meters.conftest import FLOWS, WHY, totals
from tests.support import PASSWORD, words

FROZEN = Path(__file__).parents[1] / "frozen" / "0.1.0"


@pytest.fixture
def meter(work):
    """Out of its 1 % as found, and within it as left."""
    own = work.meter(0.01, adjustment="Trimmed by 2 %", rule="guard-band", interval_months=24)
    for stage, error in (("as-found", 0.022), ("as-left", 0.002)):
        for time in FLOWS:
            for scatter in (-1e-4, 1e-4):
                work.run({own: error + scatter}, time, stage=stage, meter_gauge_pressure_pa=0.0)
    return own


def test_the_signed_pdf_holds_every_item_and_verifies(work, meter):
    bad = work.run({meter: 0.2}, stage="as-left")
    work.client.post(f"/api/v1/bench-runs/{bad['id']}/exclude/", {"reason": "A splash"})
    signed = work.certify(meter)
    pdf = work.client.get(f"{signed.path}pdf/").content
    reader = pypdf.PdfReader(io.BytesIO(pdf))
    pages = [" ".join(page.extract_text().split()) for page in reader.pages]
    assert all(signed.number in page for page in pages)
    items = (
        "Calibration certificate", "Flowlab demonstration laboratory", "No address",
        "Location", "Waterworks <b>", "1 Well & Weir", "ISO 4185", "S-1", "Condition: Clean",
        "Received", "by Demo operator", "Date of issue", "relate only to the item", "Deviations",
        "The customer agrees.", "by Demo supervisor", "outside source", "coverage factor",
        "about 95 %", "Conditions of measurement", "SIM-M-1", "As found", "As left",
        "Trimmed by 2 %", "24 months", "The meter conforms as left", "The data sheet",
        "As found, it did not conform", "guard band",
        "is excluded: A splash", "End of certificate",
    )  # fmt: skip
    assert [item for item in items if item not in " ".join(pages)] == []
    assert reader.attachments["dcc.xml"] == [work.client.get(f"{signed.path}dcc/").content]
    given = json.loads(reader.attachments["flowlab.json"][0])["calculations"]["calibration"][
        "input"
    ]
    assert (len(given["rigs"]), given["runs"][0]["run"]["gross_kg"]) == (1, 8620)
    assert verify.verify(pdf, [Client().get("/trust-root.pem").content]).faults == []


def test_a_changed_raw_reading_fails_the_recomputation(work, meter):
    work.draft(meter)
    calculation = Report.objects.get().snapshot["calculations"]["calibration"]
    calculation["input"]["runs"][0]["run"]["gross_kg"] += 1
    assert any(
        "error_rel" in fault for fault in verify.recompute("c", calculation, METHODS_VERSION)
    )


@pytest.mark.usefixtures("blank_pages")
def test_a_k_factor_has_its_unit_and_a_lone_run_says_what_it_lacks(work):
    meter = work.meter(output="mass-pulses")
    work.run({meter: {"pulses": 539252}})
    work.certify(meter)
    page = render.body(Report.objects.get().snapshot)
    assert "K-factor (pulses/kg)" in page
    assert "repeatability is not included" in page
    assert "Interval" not in page


def test_rounding_never_takes_an_uncertainty_under_the_cmc():
    assert [str(stated_percent(0.000524, floor)) for floor in (None, 0.000524)] == [
        "0.052",
        "0.053",
    ]
    assert str(stated_percent(0.0005, 0.0005)) == "0.050"


@pytest.mark.usefixtures("blank_pages")
def test_what_is_amiss_with_the_rig_needs_a_deviation(work, users, pages):
    late = Certificate.objects.get(instrument__kind="thermometer")
    late.due_on = timezone.localdate() - timedelta(days=20)
    history.correct(late, users["operator"], "Overdue")
    meter = work.meter()
    work.run({meter: 0.0})
    report = work.draft(meter)
    refusal = work.sign(report, " ").json()["deviation"][0]
    assert "no valid verification" in refusal
    assert "Overdue: Thermometer TH-1" in refusal

    verification = work.create("reports", kind="verification", installation=work.rig.pk)
    number = work.sign(f"/api/v1/reports/{verification}/", "").json()["number"]
    assert work.sign(report).status_code == 409
    path = work.draft(meter).removeprefix("/api/v1")
    asked = words(pages("supervisor").post(f"{path}sign/", {"password": PASSWORD}))
    assert f"verification report {number} lists requirements that are not met" in asked
    given = {"password": PASSWORD, "deviation": "Checked since"}
    assert "Signed as CC-" in words(pages("supervisor").post(f"{path}sign/", given, follow=True))


@pytest.mark.usefixtures("blank_pages")
def test_rig_records_that_changed_after_a_run_need_a_deviation(work, users):
    changed, meter = "records have changed", work.meter()
    work.run({meter: 0.0})
    assert changed not in work.sign(work.draft(meter), "").json()["deviation"][0]
    paper = Certificate.objects.get(instrument__kind="thermometer")
    paper.expanded_k *= 2
    history.correct(paper, users["operator"], "Mistyped")
    report = work.draft(meter)
    assert changed in work.sign(report, "").json()["deviation"][0]
    assert work.sign(report).status_code == 200
    assert changed in render.body(Report.objects.get(status="signed").snapshot)


@pytest.mark.usefixtures("blank_pages")
def test_signing_locks_all_but_the_other_meters_of_the_series(work):
    first, second = work.meter(), work.meter()
    run = work.run({first: 0.01, second: 0.02})
    signed = work.certify(first)
    own, other = (f"/api/v1/meter-readings/{each['id']}/" for each in run["readings"])
    change = WHY | {"values": totals(0.03)}
    refused = [
        work.client.patch(own, change),
        work.client.post(f"{own}exclude/", WHY),
        work.client.patch(f"/api/v1/runs/{run['run']}/", WHY | {"time_s": 41}),
        work.client.patch(f"/api/v1/meter-calibrations/{first}/", WHY | {"rule": "guard-band"}),
        work.post({first: 0.0}),
        work.client.post("/api/v1/reports/", {"kind": "certificate", "calibration": first}),
    ]
    assert [answer.status_code for answer in refused] == [409] * 6
    assert work.client.patch(other, change).status_code == 200
    assert work.post({second: 0.0}).status_code == 201
    work.api("supervisor").post(f"{signed.path}amend/", WHY)
    assert work.client.patch(own, change).status_code == 200


@pytest.mark.parametrize(
    ("more", "runs", "cause"),
    [
        ({}, [], "no run"),
        ({}, ["as-left"], "what was adjusted"),
        ({"received_on": str(timezone.localdate())}, ["as-found"], "was received on"),
    ],
)
def test_a_draft_needs_runs_and_a_consistent_story(work, more, runs, cause):
    meter = work.meter(**more)
    for stage in runs:
        work.run({meter: 0.0}, stage=stage)
    answer = work.client.post("/api/v1/reports/", {"kind": "certificate", "calibration": meter})
    assert (answer.status_code, cause in answer.text) == (400, True)


def test_a_certificate_of_release_0_1_0_is_shown_with_the_figures_that_it_was_signed_with(users):
    path = FROZEN / "certificate.pdf"
    reader = pypdf.PdfReader(path)
    signed = " ".join(" ".join(page.extract_text() for page in reader.pages).split())
    shown = words(HttpResponse(render.body(json.loads(reader.attachments["flowlab.json"][0]))))
    results = [text.split("As found Flow")[1].split("As left")[0] for text in (signed, shown)]
    figures = [re.findall(r"\d+\.\d+", text) for text in results]
    assert figures[0] == figures[1]
    assert len(figures[0]) >= 9
    assert "The meter conforms as left" in shown
