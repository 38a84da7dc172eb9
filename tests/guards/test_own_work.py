"""Nobody signs what they entered or corrected, unless the lab allows it. The PDF then says so."""

import io
import json

import pypdf
import pytest

from calibrations.meters.models import MeterReading
from reports.models import Report
from tests.meters.conftest import WHY, totals
from tests.support import PASSWORD

pytestmark = pytest.mark.usefixtures("blank_pages")

REFUSAL = "another supervisor must sign"


def allow_self_signing(api):
    answer = api("admin").patch("/api/v1/lab/", {"allow_self_signing": True, "reason": "Small lab"})
    assert answer.status_code == 200


def says_own_work():
    """Return whether the one signed document states that its signer measured."""
    pdf = pypdf.PdfReader(io.BytesIO(Report.objects.get(status="signed").pdf.data))
    return json.loads(pdf.attachments["flowlab.json"][0])["issue"]["own_measurements"]


def assert_refused(answer):
    assert (answer.status_code, REFUSAL in answer.text) == (403, True), answer.text
    assert not Report.objects.filter(status="signed").exists()


def test_a_supervisor_does_not_sign_the_certificate_of_their_own_runs(work, api):
    calibration = work.meter()
    work.run({calibration: 0.001})
    work.client = api("supervisor")
    work.run({calibration: 0.002})
    work.client = api("operator")
    report = work.draft(calibration)
    assert_refused(work.sign(report))

    allow_self_signing(api)
    work.certify(calibration)
    assert says_own_work() is True


@pytest.mark.parametrize("corrected", ["weighing", "reading", "exclusion"])
def test_a_supervisor_does_not_sign_a_certificate_whose_runs_they_corrected(work, api, corrected):
    calibration, supervisor = work.meter(), api("supervisor")
    work.run({calibration: 0.001})
    work.run({calibration: 0.001})
    run = work.run({calibration: 0.002})
    reading = f"/api/v1/meter-readings/{MeterReading.objects.latest('pk').pk}/"
    if corrected == "weighing":
        answer = supervisor.patch(f"/api/v1/runs/{run['run']}/", WHY | {"temperature_c": 20.1})
    elif corrected == "reading":
        answer = supervisor.patch(reading, WHY | {"values": totals(0.001)})
    else:
        answer = supervisor.post(f"{reading}exclude/", WHY)
    assert answer.status_code == 200, answer.text
    assert_refused(work.sign(work.draft(calibration)))


def test_a_correction_still_counts_after_someone_else_has_corrected_again(api, rig, draft):
    check = f"/api/v1/checks/{rig.checks.first().pk}/"
    for role in ("supervisor", "operator"):
        assert api(role).patch(check, WHY | {"note": f"By the {role}"}).status_code == 200
    body = {"password": PASSWORD, "deviation": "Agreed."}
    assert_refused(api("supervisor").post(f"{draft()}sign/", body))


def test_a_supervisor_signs_what_others_measured_even_if_they_drafted_it(work, api):
    calibration = work.meter()
    work.run({calibration: 0.001})
    work.client = api("supervisor")
    work.certify(calibration)
    assert says_own_work() is False
