import pytest

from flowlab.history.models import Lock
from reports import render, services
from reports.models import Report, SigningKey
from tests.support import PASSWORD, SAMPLES, words

pytestmark = pytest.mark.usefixtures("blank_pages")

TIMES = (SAMPLES / "iso-diverter-switching.csv").read_text()


def new_check(client, rig):
    body = {"installation": rig.pk, "kind": "diverter-switching", "text": TIMES}
    assert client.post("/api/v1/checks/", body).status_code == 201


def test_only_a_supervisor_with_the_password_signs_and_only_once(api, draft, sign):
    report = draft()
    assert api("auditor").get(f"{report}pdf/").status_code == 409
    assert [sign(report, role).status_code for role in ("operator", "auditor", "admin")] == [
        403
    ] * 3
    assert api("supervisor").post(f"{report}sign/", {"password": "wrong"}).status_code == 400
    assert sign(report).json()["number"].endswith("-0001")
    assert sign(report).status_code == 409
    assert sign(draft()).json()["number"].endswith("-0002")
    assert all("ENCRYPTED" in key.encrypted_key_pem for key in SigningKey.objects.all())


@pytest.mark.parametrize("change", ["check", "tank", "lab", "void"])
def test_a_change_after_drafting_forces_a_new_draft(api, rig, draft, sign, change):
    report, operator, why = draft(), api("operator"), {"reason": "x"}
    {
        "check": lambda: new_check(operator, rig),
        "tank": lambda: operator.patch(
            f"/api/v1/tanks/{rig.tanks.get().pk}/", why | {"min_mass_kg": 6000}
        ),
        "lab": lambda: api("admin").patch("/api/v1/lab/", why | {"name": "Renamed"}),
        "void": lambda: operator.post(f"/api/v1/checks/{rig.checks.first().pk}/void/", why),
    }[change]()
    assert sign(report).status_code == 409
    assert operator.get(report).json()["status"] == "outdated"
    assert sign(draft()).json()["number"].endswith("-0001")


def test_a_change_while_the_pdf_is_being_made_is_caught(api, rig, draft, sign, monkeypatch):
    report, make = draft(), render.pdf
    monkeypatch.setattr(render, "pdf", lambda *d: new_check(api("operator"), rig) or make(*d))
    assert sign(report).status_code == 409
    assert not Lock.objects.exists()


def test_a_failure_while_signing_uses_no_number(draft, sign, monkeypatch):
    report = draft()
    with monkeypatch.context() as patch:
        patch.setattr(services.history, "lock", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            sign(report)
    assert list(Report.objects.values_list("status", "pdf", "number")) == [("draft", None, "")]
    assert sign(report).json()["number"].endswith("-0001")


def test_own_measurements_need_the_labs_leave_and_are_printed(api, rig, draft, sign, monkeypatch):
    new_check(api("supervisor"), rig)
    assert sign(draft()).status_code == 403
    api("admin").patch("/api/v1/lab/", {"allow_self_signing": True, "reason": "Small lab"})
    shown, make = [], render.pdf
    monkeypatch.setattr(render, "pdf", lambda d, dcc: shown.append(render.body(d)) or make(d))
    assert sign(draft()).status_code == 200
    assert "also made these measurements" in shown[0]


def test_signing_locks_the_checks(api, rig, draft, sign):
    number = sign(draft()).json()["number"]
    path = f"/api/v1/checks/{rig.checks.first().pk}/"
    for answer in (
        api("operator").patch(path, {"note": "x", "reason": "x"}),
        api("operator").post(f"{path}void/", {"reason": "x"}),
    ):
        assert (answer.status_code, number in answer.text) == (409, True)


def test_a_draft_sent_back_cannot_be_signed(api, pages, draft, sign):
    report = draft()
    returned = api("supervisor").post(f"{report}send-back/", {"comment": "Why <3 flows?"}).json()
    assert sign(report).status_code == 409
    page = pages("supervisor").post(f"/reports/{returned['id']}/sign/", {"password": PASSWORD})
    assert "Sent back: Why <3 flows?" in words(page)
    assert "no longer a draft" in words(page)
