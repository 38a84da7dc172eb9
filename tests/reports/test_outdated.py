"""An outdated draft says what changed, wherever it is met."""

import json

import pypdf
import pytest
from lxml import html

from reports import render
from reports.models import Report
from reports.outdated.results import moved
from tests.meters.conftest import VOLUME_M3
from tests.reports.staff import BUDGET, WHY
from tests.support import PASSWORD, ROOT, words


def press(browser, page, form_id):
    form = html.fromstring(page.content).get_element_by_id(form_id)
    return browser.post(form.action, dict(form.form_values()), follow=True)


def links_on(page):
    return {link.get("href") for link in html.fromstring(page.content).iter("a")}


def test_a_corrected_reading_is_named_on_the_page_in_the_batch_and_in_the_api(staff, pages):
    staff.work.plan([{"flow_m3_s": 0.135, "repeats": 2}])
    own = staff.work.meter(0.02)
    runs = [staff.work.run({own: {"start_m3": 0, "end_m3": 5.4}}) for _ in range(2)]
    choices = {
        "remarks": "First line\nSecond <b>",
        "options": {"layout": "short", "language": "de"},
    }
    draft = staff.work.draft(own, **choices).removeprefix("/api/v1/").rstrip("/")
    assert staff.clients["auditor"].get(f"/api/v1/{draft}/outdated/").status_code == 409
    for run in runs:
        reading = f"meter-readings/{run['readings'][0]['id']}"
        staff.correct("operator", reading, values={"start_m3": 0, "end_m3": 5.6})
    staff.correct("operator", f"customers/{staff.work.customer}", email="new@example.org")

    told = staff.get(f"{draft}/outdated")
    assert [
        (each["field"], each["old"], each["new"], each["user"]) for each in told["records"]
    ] == [("values.end_m3", "5400\xa0l", "5600\xa0l", "operator")] * 2
    results = {each["name"].split(": ")[-1]: each for each in told["results"]}
    assert (results["Verdict"]["old"], results["Verdict"]["new"]) == ("pass", "fail")
    errors = [float(results["error"][key].split()[0].replace("−", "-")) for key in ("old", "new")]
    assert errors[1] - errors[0] == pytest.approx(100 * 0.2 / VOLUME_M3, abs=0.01)

    browser = pages("supervisor")
    for path in (f"/{draft}/", "/reports/sign/"):
        page = browser.get(path)
        assert "5400 l 5600 l Demo operator" in words(page)
        assert "Verdict pass fail" in words(page)
        assert told["records"][0]["page"] in links_on(page)
    refused = staff.sign("supervisor", draft)
    assert refused.status_code == 409
    assert "from 5400\xa0l to 5600\xa0l" in refused.json()["detail"]
    assert "Verdict changes from pass to fail" in refused.json()["detail"]

    old = Report.objects.get()
    assert press(browser, page, f"redraft-{old.pk}").redirect_chain == [("/reports/sign/", 302)]
    new = Report.objects.latest("pk")
    assert (new.status, new.conclusion) == ("draft", "fail")
    assert (new.remarks, new.options) == (old.remarks, old.options)
    page = browser.get(f"/{draft}/")
    assert f"{new} has replaced it" in words(page)
    assert "Make a new draft" not in words(page)
    assert staff.get(f"{draft}/outdated")["records"] == told["records"]


def test_each_kind_of_document_names_its_own_changes_and_no_others(staff):
    drafts = {
        kind: staff.draft(kind) for kind in ("verification", "certificate", "tracer", "budget")
    }
    staff.correct("operator", f"installations/{staff.rig.pk}", display_units={"mass": "t"})
    check = staff.check("operator", 1)
    staff.create("operator", "tracer-injections", measurement=staff.tracer, transit_time_s=44)
    doubled = BUDGET | {"inputs": {"x": {"value": 1, "u": 0.2}}}
    staff.correct("operator", f"budgets/{staff.budget}", definition=doubled)
    tank = staff.rig.tanks.get()
    staff.correct("operator", f"tanks/{tank.pk}", min_mass_kg=5200)

    told = {kind: staff.get(f"{draft}/outdated") for kind, draft in drafts.items()}
    models = {kind: [r["model"].split(".")[1] for r in told[kind]["records"]] for kind in told}
    assert models == {
        "verification": ["installation", "check", "tank"],
        # The new check was made after the meter's runs.
        "certificate": ["installation", "tank"],
        "tracer": ["injection"],
        "budget": ["budget"],
    }
    _rig, added, edited = told["verification"]["records"]
    assert (added["id"], added["action"], edited["new"]) == (check, "entered", "5.2\xa0t")
    assert ("0.20", "0.40") in [(each["old"], each["new"]) for each in told["budget"]["results"]]
    assert told["tracer"]["results"]


def test_causes_that_are_no_edit_of_a_record(staff, monkeypatch):
    draft = staff.draft("certificate")
    staff.issue("verification")
    [note] = staff.get(f"{draft}/outdated")["notes"]
    assert "verification report for these runs is now VR-" in note
    monkeypatch.setattr("reports.snapshot.__version__", "9.0")
    assert "to 9.0" in staff.get(f"{draft}/outdated")["notes"][0]


def test_no_new_draft_is_offered_while_none_can_be_made(staff, pages):
    own = staff.work.meter()
    run = staff.work.run({own: 0.0})
    path = staff.work.draft(own).removeprefix("/api/v1")
    staff.act("operator", f"bench-runs/{run['id']}/exclude")
    page = pages("operator").get(path)
    assert WHY["reason"] in words(page)
    assert "There is no run to certify" in words(page)
    assert f"/calibration-jobs/{staff.work.job}/bench/" in links_on(page)
    assert "Make a new draft" not in words(page)


@pytest.mark.parametrize("kind", ["budget", "certificate", "tracer", "verification"])
def test_a_draft_of_0_1_0_is_shown_and_can_be_compared(db, kind):
    frozen = pypdf.PdfReader(ROOT / "tests" / "frozen" / "0.1.0" / f"{kind}.pdf")
    draft = json.loads(frozen.attachments["flowlab.json"][0])
    del draft["issue"]
    draft["lab"]["accreditation"] = "Body No. 7"
    assert "This draft is not a valid document" in render.body(draft)
    assert moved(draft, draft) == []


def test_refusals_link_to_where_they_are_mended(staff, pages):
    browser, job = pages("supervisor"), staff.work.job
    signed = staff.issue("certificate")
    again = browser.post(f"/reports/new/certificate/{staff.certificate}/", {})
    assert f"/{signed}/amend/" in links_on(again)

    staff.work.meter()
    drafted = browser.post(f"/reports/draft-all/{job}/", {}, follow=True)
    notice = html.fromstring(drafted.content).xpath("//*[contains(text(), 'has no new draft')]/a")
    assert [link.get("href") for link in notice] == [f"/calibration-jobs/{job}/bench/"]

    sending = browser.get(f"/reports/send/?job={job}")
    assert f"/customers/{staff.work.customer}/edit/" in links_on(sending)

    staff.act("supervisor", f"{signed}/amend")
    staff.work.run({staff.certificate: 0.0})
    assert f"/{signed}/withdraw/" in links_on(browser.post(f"/{signed}/amend/cancel/", WHY))

    staff.check("supervisor", 1)
    own_work = browser.post(f"/{staff.draft('verification')}/sign/", {"password": PASSWORD})
    assert "Allow supervisors to sign their own work" in words(own_work)
