"""Editing a procedure makes a version, and never changes the work that used an earlier one."""

import re

import pytest
from lxml import html

from calibrations.procedures.models import Procedure
from reports.models import Report
from tests.procedures.conftest import SIZE, WHY
from tests.support import words

GOOD = (0.001, -0.002, 0.003)


def test_an_edit_changes_no_job_draft_or_certificate(lab, pages):
    received = lab.receive("1", "2")
    job, (signed, drafted) = received["job"], received["calibrations"]
    lab.measure(job, {signed: GOOD, drafted: GOOD})
    certificate, draft = lab.sign(lab.draft(signed))["id"], lab.draft(drafted)
    paths = [f"calibration-jobs/{job}", f"meter-calibrations/{drafted}", f"reports/{certificate}"]
    before = [lab.get(path) for path in paths]

    stricter = SIZE | {"accuracy_class": 1, "repeats": 2}
    changed = {"name": "Renamed", "rule": "guard-band", "certificate_layout": "full"}
    assert lab.edit(f"procedures/{lab.procedure}", oiml_r49=stricter, **changed)["version"] == 2
    assert lab.edit(f"procedures/{lab.procedure}", name="Renamed")["version"] == 2
    lab.edit(f"meter-models/{lab.model}", resolution_m3=1e-3)

    assert [lab.get(path) for path in paths] == before
    shown = words(pages("supervisor").get(f"/reports/{draft}/"))
    assert "WM <500>, version 1; meter model Acme W500, version 1" in shown
    assert lab.sign(draft)["status"] == "signed"
    assert Report.objects.get(pk=draft).options["layout"] == "short"

    later = lab.receive("3")
    new = lab.get(f"meter-calibrations/{later['calibrations'][0]}")
    assert (new["rule"], new["resolution_m3"], new["meter_model_version"]) == (
        "guard-band",
        1e-3,
        2,
    )
    assert lab.get(f"calibration-jobs/{later['job']}")["procedure"] == "Renamed, version 2"
    latecomer = lab.receive("4", procedure=None, job=later["job"])["calibrations"][0]
    assert lab.get(f"meter-calibrations/{latecomer}")["job"] == later["job"]

    versions = lab.get(f"procedures/{lab.procedure}/versions")
    upper = [(each["version"], each["limits"][1]["tolerance_rel"]) for each in versions]
    assert upper == [(2, 0.01), (1, 0.02)]
    first = words(pages("auditor").get(f"/procedures/{lab.procedure}/versions/1/"))
    assert "This is an earlier version" in first
    assert "± 2 %" in first
    assert pages("auditor").get(f"/procedures/{lab.procedure}/versions/3/").status_code == 404


def test_a_certificate_says_where_the_work_left_its_procedure(lab, pages):
    received = lab.receive("1", "2")
    job, (relaxed, untouched) = received["job"], received["calibrations"]
    lab.measure(job, {relaxed: (0.03, 0.0, 0.0), untouched: GOOD})
    wide = [{"from_m3_s": 0.01, "to_m3_s": 0.2, "tolerance_rel": 0.05}]
    lab.edit(f"meter-calibrations/{relaxed}", limits=wide)

    assert "The limits of error differ from the procedure. 1 " in words(
        pages("operator").get(f"/calibration-jobs/{job}/")
    )
    asked = [Report.objects.get(pk=lab.draft(pk)) for pk in (relaxed, untouched)]
    assert ["procedure-changed" in [q.key for q in r.questions] for r in asked] == [True, False]
    shown = words(pages("supervisor").get(asked[0].get_absolute_url()))
    assert "WM <500>, version 1, with deviations" in shown

    renamed = lab.client.patch(f"/api/v1/calibration-jobs/{job}/", WHY | {"procedure": "Another"})
    assert "name cannot be changed" in renamed.text


def test_an_unsound_procedure_is_refused(lab):
    sound = {"name": "P", "output": "volume-total", "plan": [{"flow_m3_s": 0.1, "repeats": 3}]}
    for body, problem in (
        ({"name": "wm <500>"}, "Edit that procedure to make a new version"),
        ({"plan": []}, "at least one flow"),
        ({"q3_m3_s": 0.1}, "Enter both Q3 and R"),
        (SIZE, "needs a flow from 450"),
        ({"nominal_k_per_m3": 1000}, "does not apply"),
    ):
        answer = lab.post("procedures", **sound | body)
        assert (answer.status_code, problem in answer.text) == (400, True), answer.text
    assert lab.post("procedures", **sound).status_code == 201


def form_values(page):
    """Return what a browser would send from the page's last form, with nothing changed."""
    form = html.fromstring(page.text).forms[-1]
    values = {}
    for name, value in form.form_values():
        values.setdefault(name, []).append(value)
    return values


def test_a_procedure_is_made_from_q3_and_r_and_edited_on_its_page(lab, pages):
    operator = pages("operator")
    query = "q3_m3_s=4000&q3_m3_s_unit=l/h&ratio=315&accuracy_class=2&repeats=2"
    path = f"/procedures/new/?{query}&temperature_class=T90"
    made = operator.post(path, form_values(operator.get(path)), follow=True)
    assert made.redirect_chain, words(made)
    procedure = Procedure.objects.latest("pk")
    assert procedure.name == "Water meters, class 2, Q3 = 4000 l/h, Q3/Q1 = 315, T90"
    # Q1 is 12.698 l/h, and Q2 is 20.317 l/h.
    assert re.search(r"3\s?800 2 21\.3 2 13\.3 2", words(made))
    assert [zone["tolerance_rel"] for zone in procedure.limits] == [0.05, 0.03]

    path = f"/procedures/{procedure.pk}/edit/"
    unchanged = form_values(operator.get(path)) | {"reason": "None"}
    assert "Nothing was changed" in words(operator.post(path, unchanged, follow=True))
    edited = operator.post(path, unchanged | {"rule": "guard-band"}, follow=True)
    assert re.search("Version 2 .* decision rule None Version 1", words(edited))
    stale = operator.post(path, unchanged | {"rule": "non-binary"})
    assert "Someone else changed this record" in words(stale)

    path = f"/procedures/new/?copy={procedure.pk}"
    operator.post(path, form_values(operator.get(path)))
    assert Procedure.objects.latest("pk").limits == procedure.limits
    assert Procedure.objects.count() == 3

    path = f"/procedures/{procedure.pk}/edit/?{query.replace('315', '400')}&temperature_class=T90"
    operator.post(path, form_values(operator.get(path)) | {"reason": "A wider range"})
    procedure.refresh_from_db()
    assert procedure.name == "Water meters, class 2, Q3 = 4000 l/h, Q3/Q1 = 400, T90"
    assert procedure.limits[0]["from_m3_s"] == pytest.approx(10 / 3.6e6)
