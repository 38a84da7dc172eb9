import io
import json

import pypdf
import pytest

from flowlab.jobs.runner import drain
from reports.demo.tracer import build_example
from reports.signing.keys import trust_roots
from reports.verify import recompute, verify
from tests.support import PASSWORD, words
from tests.tracer.signals import csv, down, up


def draft(api, measurement):
    return api("operator").post(
        "/api/v1/reports/", {"kind": "tracer", "tracer_measurement": measurement}
    )


def test_the_example_of_clause_8_from_its_curves_to_a_verified_pdf(users, api):
    measurement = build_example(users["operator"])
    drain()
    report = f"/api/v1/reports/{draft(api, measurement.pk).json()['id']}/"
    signed = api("supervisor").post(f"{report}sign/", {"password": PASSWORD})
    assert signed.json()["number"].startswith("TR-"), signed.text
    pdf = api("auditor").get(f"{report}pdf/").content
    verdict = verify(pdf, trust_roots())
    assert verdict.faults == []
    calculation = verdict.document["calculations"]["flow"]
    result = calculation["result"]
    assert (round(result["volume_m3"], 1), round(result["volume_rel"], 4)) == (322.7, 0.0022)
    assert result["volume_flow_m3_s"] == pytest.approx(322.7 / 42.5, rel=3e-4)
    assert result["random_rel"] == pytest.approx(0.004, abs=3e-4)
    assert (result["conclusion"], result["findings"]) == ("conforms", [])
    text = " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages)
    assert text.count("counts, simulated") == 10

    # One count more in one record no longer gives the stated flow.
    altered = json.loads(json.dumps(calculation))
    altered["input"]["injections"][2]["records"]["detectors"][1]["signal"][140] += 1
    assert any("flow: volume_flow_m3_s" in fault for fault in recompute("flow", altered, 1))

    operator, injection = api("operator"), measurement.injections.first()
    more = {"measurement": measurement.pk, "transit_time_s": 42}
    assert operator.post("/api/v1/tracer-injections/", more).status_code == 409
    for path in (f"injections/{injection.pk}", f"sections/{measurement.section_id}"):
        change = {"note": "Later", "reason": "Test"}
        assert operator.patch(f"/api/v1/tracer-{path}/", change).status_code == 409


def test_a_draft_names_what_was_left_out_and_a_new_injection_outdates_it(lab, api, pages):
    assert "no flow to report" in draft(api, lab.id).text
    lab.inject(transit_time_s=42.5)
    lab.inject(transit_time_s=42.6)
    lab.inject(records={"text": csv(upstream=up(), downstream=0 * down())})
    lab.post(f"injections/{lab.inject(transit_time_s=3)}/void", reason="<i>Misread")
    report = draft(api, lab.id).json()["id"]
    page = pages("auditor").get(f"/reports/{report}/")
    assert "Injection 3 is left out of the mean. The downstream record shows no pulse" in words(
        page
    )
    assert "Injection 4 was voided: &lt;i&gt;Misread" in page.text
    assert "Not all conditions of the method were assessed" in words(page)
    lab.inject(transit_time_s=42.4)
    signed = api("supervisor").post(f"/api/v1/reports/{report}/sign/", {"password": PASSWORD})
    assert signed.status_code == 409
