"""Entered text reads the same on a page, on paper and in XML."""

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st

from calibrations.meters.models import Meter
from calibrations.runs.models import Run
from flowlab.history import services as history
from flowlab.history import text
from reports import render
from reports.models import Report
from tests.reports.staff import WHY
from tests.support import PASSWORD, RUN, words

PERSIAN = "می\u200cخواهم"
HINDI = "क्\u200dष"


@pytest.mark.parametrize(
    ("entered", "stored"),
    [
        ("S\u200b-1\u00ad2\ufeff", "S-12"),
        ("\u202aFT-101\u202c", "FT-101"),
        ("\u2067abc\u2069\u200f", "abc"),
        ("A\u200dB\u200c", "AB"),
        ("one\u2028two", "one\ntwo"),
        *(
            (each, each)
            for each in (PERSIAN, HINDI, "۱۲\u200cام", "Müller\u00a0& Söhne\t²", "葛\U000e0100")
        ),
    ],
)
def test_hints_are_dropped_and_the_joiners_of_a_script_stay(entered, stored):
    assert text.cleaned(entered) == stored


@pytest.mark.parametrize(
    "blank", ["\u200b", " \u200d\u200c ", "\u3164", "\u2800", "\ufe0f", "\u2060\u00a0"]
)
def test_what_cannot_be_seen_is_no_reason(blank):
    assert text.statement(blank) == ""


@given(
    st.text(st.characters(exclude_categories=()) | st.sampled_from("\u200c\u200d\u200b\u202eیa"))
)
def test_any_stored_text_becomes_printable_and_would_then_be_accepted(stored):
    shown = text.printable(stored)
    assert text.cleaned(shown) == shown
    # The characters of XML 1.0, section 2.2.
    assert all(
        c in "\t\n\r" or " " <= c <= "\ud7ff" or "\ue000" <= c <= "\ufffd" or c > "\uffff"
        for c in shown
    )


@pytest.mark.parametrize(("character", "code"), [("\x1d", "U+001D"), ("\u202e", "U+202E")])
def test_controls_and_overrides_are_refused_wherever_they_are_entered(
    staff, pages, character, code
):
    bad, rig, report = f"01{character}21", staff.rig, staff.draft("budget")
    meter = {"customer": staff.work.customer, "maker": "M", "model": "X", "serial": bad}
    table = f"Tare (kg),Gross (kg),Time (s),Temperature (°C),Note\n3235,8620,40,20,{bad}\n"
    model = {"model": "y = x", "inputs": {"x": {"value": 1, "u": 1, "description": bad}}}
    answers = {
        "serial": staff.post("operator", "meters", **meter),
        "note": staff.post("operator", "runs", installation=rig.pk, note=bad, **RUN),
        "reason": staff.post("operator", f"checks/{rig.checks.first().pk}/void", reason=bad),
        "remarks": staff.post("operator", "reports", remarks=bad, **staff.subject("budget")),
        "comment": staff.post("supervisor", f"{report}/send-back", comment=bad),
        "deviation": staff.post("supervisor", f"{report}/sign", password=PASSWORD, deviation=bad),
        "address": staff.patch("admin", "lab", address=bad),
        "name": staff.patch("admin", f"users/{staff.users['operator'].pk}", name=bad),
    }
    for field, answer in answers.items():
        assert f"{code} at position 3" in answer.json()[field][0]
    assert staff.post("operator", "budgets", title="T", definition=model).status_code == 400
    imported = staff.post("operator", "imports", installation=rig.pk, text=table)
    assert (imported.status_code, code in imported.text) == (400, True)
    typed = {"name": bad, "address": "Here"}
    assert code in words(pages("operator").post("/customers/new/", typed))
    assert not Run.objects.exists()


def test_text_is_cleaned_before_it_is_checked(staff):
    meter = {"customer": staff.work.customer, "maker": PERSIAN, "model": "X"}
    stored = staff.post("operator", "meters", serial="\u200eS\u200b1", **meter).json()
    assert (stored["maker"], stored["serial"]) == (PERSIAN, "S1")
    assert "already exists" in staff.post("operator", "meters", serial="S\u00ad1", **meter).text
    assert "blank" in staff.post("operator", "meters", serial="\u200b", **meter).json()["serial"][0]
    report = staff.draft("budget", remarks="A\u200bB")
    assert staff.sign("supervisor", report).json()["remarks"] == "AB"
    for action, more in (("amend", {}), ("withdraw", {"password": PASSWORD})):
        assert (
            staff.post("supervisor", f"{report}/{action}", reason="\u200b", **more).status_code
            == 400
        )


def test_text_that_an_earlier_release_stored_is_kept_and_printed_plainly(staff):
    meter = Meter.objects.get(calibrations=staff.certificate)
    meter.serial, meter.model = "01\x1d21", "DN\u202e05"
    history.save(meter, staff.users["operator"])
    staff.correct("operator", f"meters/{meter.pk}", tag="FT-101")
    report = staff.issue("certificate")
    signed = Report.objects.get()
    assert signed.snapshot["facts"]["meter"]["serial"] == "01\x1d21"
    for printed in (render.body(signed.snapshot), signed.dcc.data.decode()):
        assert "01[U+001D]21" in printed
        assert "\u202e" not in printed
    staff.act("supervisor", f"{report}/withdraw", password=PASSWORD)
    meter.refresh_from_db()
    meter.serial += "9"
    with pytest.raises(ValidationError):
        history.correct(meter, staff.users["operator"], WHY["reason"])


@pytest.mark.parametrize(
    ("local", "refusal"),
    [("2025-10-26T02:30:00", "occurred twice"), ("2025-03-30T02:30:00", "never occurred")],
)
def test_the_api_refuses_a_local_time_that_the_clock_change_hides(staff, local, refusal):
    staff.correct("admin", "lab", time_zone="Europe/Berlin")
    given = {"section": staff.get(f"tracer-measurements/{staff.tracer}")["section"], "title": "T"}
    answers = [
        staff.post("operator", "runs", installation=staff.rig.pk, measured_at=local, **RUN),
        staff.post("operator", "tracer-measurements", measured_at=local, **given),
        staff.patch("operator", f"checks/{staff.rig.checks.last().pk}", performed_at=local),
        staff.work.post({staff.certificate: 0}, weighing=RUN | {"measured_at": local}),
    ]
    assert [(each.status_code, refusal in each.text) for each in answers] == [(400, True)] * 4
    staff.create("operator", "tracer-measurements", measured_at=f"{local}+01:00", **given)
