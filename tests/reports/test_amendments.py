import base64
import io

import pypdf
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from rest_framework.test import APIClient

from reports import render, services
from reports.models import Report
from tests.support import PASSWORD, words

pytestmark = pytest.mark.usefixtures("blank_pages")
WHY = {"reason": "A wrong note"}


@pytest.fixture
def signed(draft, sign):
    report = draft()
    assert sign(report).status_code == 200
    return report


@pytest.fixture
def correct(api, rig):
    path = f"/api/v1/checks/{rig.checks.first().pk}/"
    return lambda note: api("operator").patch(path, WHY | {"note": note}).status_code


def public_page(api, report):
    return api("auditor").get(report).json()["public_address"]


def test_an_amendment_unlocks_and_then_supersedes(api, rig, draft, sign, signed, correct):
    pdf = api("auditor").get(f"{signed}pdf/").content
    assert correct("a") == 409
    assert api("supervisor").post(f"{signed}amend/", WHY).status_code == 200
    assert correct("b") == 200
    assert "Valid." in words(Client().get(public_page(api, signed)))
    unexplained = {"kind": "verification", "installation": rig.pk}
    assert "changes" in api("operator").post("/api/v1/reports/", unexplained).json()

    new = sign(draft(changes="The note of a check")).json()
    old = api("auditor").get(signed).json()
    assert (old["status"], old["superseded_by"]) == ("superseded", new["id"])
    assert (new["amends"], new["number"][-4:]) == (old["id"], "0002")
    printed = render.body(Report.objects.get(pk=new["id"]).snapshot)
    assert all(text in printed for text in (old["number"], "The note of a check", "A wrong note"))
    assert f"replaced by {new['number']}" in words(Client().get(old["public_address"]))
    assert api("auditor").get(f"{signed}pdf/").content == pdf
    assert correct("c") == 409
    assert api("supervisor").post(f"{signed}amend/", WHY).status_code == 409


def test_an_original_is_superseded_once(api, draft, sign, signed):
    api("supervisor").post(f"{signed}amend/", WHY)
    twins = draft(changes="x"), draft(changes="x")
    assert [sign(twin).status_code for twin in twins] == [200, 409]


def test_the_loser_of_two_signers_leaves_it_signed(api, users, draft, sign, signed, monkeypatch):
    api("supervisor").post(f"{signed}amend/", WHY)
    amendment, real = draft(changes="x"), services.current_contents

    def after_another_server(report):
        monkeypatch.setattr(services, "current_contents", real)
        services._try_to_sign(Report.objects.get(pk=report.pk), users["supervisor"], "", "")
        return real(report)

    monkeypatch.setattr(services, "current_contents", after_another_server)
    assert sign(amendment).status_code == 409
    assert api("auditor").get(amendment).json()["status"] == "signed"


def test_an_amendment_is_given_up_only_while_nothing_has_changed(api, draft, sign, signed, correct):
    supervisor = api("supervisor")
    supervisor.post(f"{signed}amend/", WHY)
    orphan = draft(changes="x")
    assert supervisor.post(f"{signed}amend/cancel/", WHY).status_code == 200
    assert (correct("a"), sign(orphan).status_code) == (409, 409)
    supervisor.post(f"{signed}amend/", WHY)
    assert correct("b") == 200
    assert supervisor.post(f"{signed}amend/cancel/", WHY).status_code == 409


def test_withdrawal_needs_the_password_and_keeps_its_reason_private(api, pages, signed, correct):
    path = signed.removeprefix("/api/v1")
    pages("supervisor").post(f"{path}withdraw/", WHY | {"password": "wrong"})
    assert api("auditor").get(signed).json()["status"] == "signed"
    answer = api("supervisor").post(f"{signed}withdraw/", WHY | {"password": PASSWORD})
    assert answer.json()["status"] == "withdrawn"
    shown = words(Client().get(public_page(api, signed)))
    assert "Withdrawn." in shown
    assert "A wrong note" not in shown
    assert "A wrong note" in words(pages("auditor").get(path))
    assert (correct("a"), api("auditor").get(f"{signed}label/").status_code) == (200, 409)


def test_a_stranger_checks_a_copy(api, signed):
    address, pdf = public_page(api, signed), api("auditor").get(f"{signed}pdf/").content
    key = address.split("/")[-2]
    assert len(key) >= 22
    for data, same in ((pdf, True), (pdf + b"\n", False)):
        page = Client().post(address, {"file": SimpleUploadedFile("a.pdf", data)})
        assert ("exactly as it was signed" in words(page)) is same
        file = {"name": "a.pdf", "base64": base64.b64encode(data).decode()}
        assert APIClient().post(f"/api/v1/public/{key}/", {"file": file}).json()["matches"] is same
    assert Client().get(f"/d/{key[:-1]}/").status_code == 404


def test_the_label_is_one_small_page(api, signed, settings):
    settings.PUBLIC_URL = "https://lab.example"
    assert public_page(api, signed).startswith("https://lab.example/d/")
    [page] = pypdf.PdfReader(io.BytesIO(api("operator").get(f"{signed}label/").content)).pages
    assert [round(side * 25.4 / 72) for side in page.mediabox[2:]] == [62, 29]
    assert Report.objects.get().number in page.extract_text()
