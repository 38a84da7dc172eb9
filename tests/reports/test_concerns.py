"""A valid document whose basis is undermined says so until a supervisor has decided."""

from datetime import timedelta

import pytest
from django.utils import timezone

from flowlab.history import services as history
from flowlab.history.models import Lock
from reports.concerns import services
from reports.models import Examination, Report
from reports.overview.tasks import remind
from reports.signing import keys
from tests.reports.staff import SLOW_SWITCHING, WHY, days_ago, scale_table
from tests.support import PASSWORD, words


def weights_certificate(staff, days, **figures):
    today = timezone.localdate()
    dates = {"calibrated_on": today - timedelta(days=days), "due_on": today + timedelta(days=99)}
    given = {"instrument": staff.instrument("weights"), "number": "W-2", "issuer": "X"}
    given |= {"expanded_kg": 0.005, "coverage_factor": 2}
    return staff.create("operator", "instrument-certificates", **given | dates | figures)


def observe(staff, *last):
    """Ten good days before the runs, then an observation on each of the days after them."""
    given = {"installation": staff.rig.pk, "name": "5 t", "nominal_kg": 5000, "resolution_kg": 1}
    standard = staff.create("operator", "check-standards", **given)
    errors = dict(zip(range(20, 10, -1), [-1, 1] * 5, strict=True))
    errors |= dict(zip((3, 2), last, strict=False))
    return [
        staff.create(
            "operator",
            "observations",
            standard=standard,
            measured_at=days_ago(days),
            reading_kg=5000 + error,
        )
        for days, error in errors.items()
    ]


def recalibrate(staff, days, span_error_rel):
    return staff.check("operator", days, scale_table(span_error_rel), "weighing-device")


UNDERMINING = {
    "was entered after the document was signed, with a date": lambda s: recalibrate(s, 10, 0.0),
    "after this work, and it failed": lambda s: s.check("operator", 1, SLOW_SWITCHING),
    "would move by more than its uncertainty": lambda s: recalibrate(s, 1, 0.01),
    "was the valid certificate for this work": lambda s: weights_certificate(s, 40),
    "shows a larger error": lambda s: weights_certificate(s, 1, error_kg=0.05),
    "beyond three standard deviations": lambda s: observe(s, 9, 12),
    "These fields changed: air density": lambda s: s.correct(
        "operator", f"installations/{s.rig.pk}", air_density_kg_m3=1.1
    ),
    "recorded as retired on": lambda s: s.correct(
        "operator", f"instruments/{s.instrument('timer')}", retired_on=days_ago(20)[:10]
    ),
}


@pytest.mark.parametrize("cause", UNDERMINING)
def test_what_undermines_a_certificate_flags_it(staff, cause):
    report = staff.issue("certificate")
    assert staff.open_concerns(report) == []
    UNDERMINING[cause](staff)
    [concern] = staff.open_concerns(report)
    assert cause in concern


def test_the_labs_ordinary_life_flags_nothing(staff):
    reports = [staff.issue(kind) for kind in ("verification", "certificate", "tracer", "budget")]
    recalibrate(staff, 0, 0.00002)
    staff.check("operator", 0)
    staff.check("operator", 0, SLOW_SWITCHING)  # The good check before it speaks for the work.
    staff.check("operator", 50)
    weights_certificate(staff, 0, error_kg=0.01)
    observe(staff, 0, 9)
    staff.correct("operator", f"installations/{staff.rig.pk}", name="Hall 2", max_flow_m3_s=0.3)
    staff.correct("admin", f"users/{staff.users['operator'].pk}", name="Renamed")
    assert [staff.open_concerns(report) for report in reports] == [[]] * 4


def test_a_flag_stays_on_page_and_overview_until_a_supervisor_decides(staff, pages):
    verification, certificate = staff.issue("verification"), staff.issue("certificate")
    check = staff.check("operator", 10)
    staff.act("operator", f"checks/{check}/void", reason="Wrong rig")
    number = staff.get(certificate)["number"]
    assert "since been voided: “Wrong rig”." in words(pages("auditor").get(f"/{certificate}/"))
    assert number in words(pages("operator").get("/"))
    first, second = staff.get("reports/concerns")
    assert first["key"] == second["key"]

    for role in ("operator", "auditor", "admin"):
        assert staff.post(role, f"{certificate}/let-stand", **WHY).status_code == 403
    for wrong in ({"reason": "\u200b"}, WHY | {"concerns": ["other"]}, WHY | {"concerns": []}):
        assert staff.post("supervisor", f"{certificate}/let-stand", **wrong).status_code == 400
    [decided] = staff.act("supervisor", f"{certificate}/let-stand", reason="Not ours")["concerns"]
    assert decided["decision"]["reason"] == "Not ours"
    assert staff.post("supervisor", f"{certificate}/let-stand", **WHY).status_code == 409
    shown = words(pages("auditor").get(f"/{certificate}/"))
    assert ("Not ours" in shown, "is in doubt" in shown) == (True, False)
    assert number not in words(pages("operator").get("/"))

    staff.act("supervisor", f"{verification}/amend")
    assert staff.get("reports/concerns") == []
    staff.act("supervisor", f"{verification}/amend/cancel")
    assert len(staff.get("reports/concerns")) == 1
    staff.check("operator", 9)
    assert len(staff.open_concerns(certificate)) == 1


def test_one_decision_on_the_page_settles_the_chosen_documents(staff, pages):
    reports = [staff.issue("verification"), staff.issue("certificate")]
    staff.check("operator", 10)
    key, browser = staff.get("reports/concerns")[0]["key"], pages("supervisor")
    address = f"/reports/let-stand/?cause={key}"
    assert all(staff.get(each)["number"] in words(browser.get(address)) for each in reports)
    browser.post(address, WHY | {"concerns": [f"{staff.get(reports[1])['id']} {key}"]})
    assert [len(staff.open_concerns(report)) for report in reports] == [1, 0]


def test_a_withdrawn_verification_report_flags_the_certificates_that_cite_it(staff):
    verification, certificate = staff.issue("verification"), staff.issue("certificate")
    staff.act("supervisor", f"{verification}/amend")
    amendment = staff.issue("verification", changes="A remark")
    assert staff.open_concerns(certificate) == []
    staff.act("supervisor", f"{amendment}/withdraw", password=PASSWORD, reason="Forged weights")
    [concern] = staff.open_concerns(certificate)
    assert concern.endswith("which was withdrawn: “Forged weights”.")


def test_a_key_revoked_from_before_the_signing_flags_a_document_of_any_kind(staff):
    report = staff.issue("budget")
    services.store_examinations()
    key = keys.fingerprint(keys.credentials(staff.users["second"])[0][0])
    given = {"fingerprint": key, "since": days_ago(1), "confirm": True}
    answer = staff.post("admin", "lab/revocations", reason="Stolen", **given)
    assert answer.status_code == 201, answer.text
    assert "no longer verifies" in staff.open_concerns(report)[0]


def test_supervisors_are_emailed_once_about_a_document_in_doubt(staff, settings, mailoutbox):
    settings.EMAIL_ENABLED = True
    staff.correct("admin", f"users/{staff.users['supervisor'].pk}", email="boss@lab.example")
    number = staff.get(staff.issue("verification"))["number"]
    staff.check("operator", 10)
    for _time in range(2):
        remind(None)
    [message] = mailoutbox
    assert f"may be wrong: {number}" in message.body


def test_voiding_the_bad_observation_does_not_clear_the_flag(staff):
    report = staff.issue("certificate")
    staff.act("operator", f"observations/{observe(staff, 9)[-1]}/void")
    assert len(staff.open_concerns(report)) == 1


def test_the_signer_is_told_of_a_check_that_has_failed_since_the_runs(staff, pages):
    staff.subject("certificate")
    staff.check("operator", 1, SLOW_SWITCHING)
    report = staff.draft("certificate")
    assert "it will be in doubt at once" in words(pages("supervisor").get(f"/{report}/"))
    staff.sign("supervisor", report)
    assert len(staff.open_concerns(report)) == 1


def test_runs_that_an_earlier_release_let_into_an_abandoned_amendment_are_flagged(staff):
    report = staff.issue("certificate")
    staff.act("supervisor", f"{report}/amend")
    staff.work.run({staff.certificate: 0.2})
    given_up = Report.objects.get()
    given_up.amendment_reason = ""
    history.correct(given_up, staff.users["supervisor"], "As Flowlab 0.1.0 allowed")
    Lock.objects.update(released_at=None)
    assert "leaves out what was added" in staff.open_concerns(report)[0]


def test_stored_examinations_only_save_time(staff, django_assert_max_num_queries):
    report = staff.issue("certificate")
    services.store_examinations()
    with django_assert_max_num_queries(7):
        assert services.open_flags() == ([], 0)
    recalibrate(staff, 1, 0.01)
    assert services.open_flags(patience_s=0) == ([], 1)
    found = staff.open_concerns(report)
    services.store_examinations()
    assert [flag.text for flag in services.open_flags(patience_s=0)[0]] == found != []
    assert Examination.objects.get().report == Report.objects.get()
