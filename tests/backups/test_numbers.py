"""A restored lab goes on after the numbers that were issued since its backup."""

import pytest
from django.utils import timezone

from reports import render
from reports.backups import numbers
from reports.integrity import tables
from tests.support import PASSWORD, words
from tests.system.forking import blank_page

ROUTE = "/api/v1/lab/lost-numbers/"


@pytest.fixture
def series():
    return f"VR-{timezone.now().year}"


@pytest.fixture
def sign(api, rig, monkeypatch):
    monkeypatch.setattr(render, "pdf", blank_page)

    def signed_number():
        body = {"kind": "verification", "installation": rig.pk}
        report = api("operator").post("/api/v1/reports/", body).json()["id"]
        answer = api("supervisor").post(f"/api/v1/reports/{report}/sign/", {"password": PASSWORD})
        assert answer.status_code == 200, answer.json()
        return answer.json()["number"]

    return signed_number


@pytest.fixture
def restored(users):
    numbers.note_restoration(timezone.now().isoformat())


def test_recorded_numbers_are_skipped_and_the_audit_accepts_the_gap(sign, api, pages, series):
    assert sign() == f"{series}-0001"
    assert api("admin").post(ROUTE, {"numbers": []}).status_code == 409
    numbers.note_restoration(timezone.now().isoformat())
    assert "numbers would be used again" in words(pages("supervisor").get("/"))
    typed = {"numbers": f"{series}-0003, {series.lower()}-0004\r\n"}
    assert pages("admin").post("/lab/backups/numbers/", typed).status_code == 302
    assert "numbers would be used again" not in words(pages("supervisor").get("/"))
    assert sign() == f"{series}-0005"
    assert list(tables.numbers()) == []
    [lost] = api("auditor").get(ROUTE).json()["results"]
    assert (lost["first"], lost["last"], lost["used_twice"]) == (2, 4, [])
    assert api("admin").post(f"{ROUTE}{lost['id']}/void/", {"reason": "A slip"}).status_code == 400


def test_a_slip_can_be_voided_and_a_number_used_twice_is_named(restored, sign, api, pages, series):
    [slip] = api("admin").post(ROUTE, {"numbers": [f"{series}-0200"]}).json()["recorded"]
    assert api("admin").post(f"{ROUTE}{slip['id']}/void/", {"reason": "A slip"}).status_code == 200
    assert sign() == f"{series}-0001"
    [lost] = api("admin").post(ROUTE, {"numbers": [f"{series}-0002"]}).json()["recorded"]
    assert lost["used_twice"] == [f"{series}-0001"]
    assert f"before they were entered here: {series}-0001" in words(
        pages("admin").get("/lab/backups/")
    )


@pytest.mark.parametrize("wrong", ["42", "XX-2026-0001", "CC-1999-0001", "CC-9999-0001", "CC-1-1"])
def test_a_mistyped_number_is_refused_with_the_rest(restored, api, series, wrong):
    answer = api("admin").post(ROUTE, {"numbers": [f"{series}-0007", wrong]})
    assert (answer.status_code, wrong in answer.json()["numbers"][0]) == (400, True)
    assert (numbers.last_lost(series), bool(numbers.unsettled())) == (0, True)


def test_an_empty_form_confirms_nothing(restored, pages):
    assert "or tick the box" in words(pages("admin").post("/lab/backups/numbers/", {}))
    pages("admin").post("/lab/backups/numbers/", {"nothing_signed": "on"})
    assert numbers.unsettled() is None
