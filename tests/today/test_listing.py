"""After an upgrade, the job, the pages and the route name the documents that would change."""

import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from flowlab.calc import METHODS_VERSION, calculate
from flowlab.history import services as history
from flowlab.jobs import services as jobs
from flowlab.jobs.models import Job
from flowlab.jobs.runner import drain
from reports import snapshot
from reports.models import Report
from reports.today import models, services, tasks
from reports.today.models import Reassessment
from tests.support import words
from tests.today.support import as_today, calibration_of, last_point, stored_as_signed

ROUTE, PAGE = "/api/v1/methods-changes/", "/methods-changes/"


@pytest.fixture
def reports(users):
    """Certificates with no change, with half of today's U, and with another verdict."""
    same, narrow, failed = (as_today("certificate") for _ in range(3))
    last_point(narrow)["combined_mean_rel"] /= 2
    narrow["facts"]["customer"] |= {"id": 2, "name": "=Dairy <b>"}
    calibration_of(failed)["result"]["verdict"] = "fail"
    documents = {"CC-1": same, "CC-2": narrow, "CC-3": failed}
    return [stored_as_signed(each, users["operator"], name) for name, each in documents.items()]


def compare():
    jobs.enqueue(tasks.JOB)
    drain()


def numbers(client, query=""):
    return [row["number"] for row in client.get(ROUTE + query).json()["results"]]


def test_nothing_is_called_unaffected_before_it_is_compared(reports, pages, api):
    assert api("auditor").get(ROUTE).json()["complete"] is False
    page = words(pages("auditor").get(PAGE))
    assert "this list is not complete" in page
    assert "would change no error" not in page


@pytest.mark.usefixtures("blank_pages")
@pytest.mark.parametrize("factor", [0.5, 1])
def test_the_overview_and_the_document_point_to_a_change(draft, sign, pages, monkeypatch, factor):
    def as_then(method, given):
        result = calculate(method, given)
        if method == "verification":
            result["uncertainty"]["expanded_rel"] *= factor
        return result

    monkeypatch.setattr(snapshot, "METHODS_VERSION", 1)
    monkeypatch.setattr(snapshot, "calculate", as_then)
    pk, client = sign(draft()).json()["id"], pages("auditor")
    assert "is comparing the signed documents" in words(client.get("/"))
    assert "has not been compared" in words(client.get(f"/reports/{pk}/"))
    compare()
    affected, page = factor != 1, client.get(f"/reports/{pk}/")
    assert ("verdict in one valid document" in words(client.get("/"))) is affected
    assert (f"{PAGE}{pk}/" in page.text) is affected
    assert ("give the same results" in words(page)) is not affected


def test_the_route_lists_what_matters_with_its_customer(reports, api):
    stored = [report.snapshot_file.data for report in reports]
    compare()
    client = api("auditor")
    answer = client.get(ROUTE).json()
    assert answer["complete"] is True
    assert [(r["number"], r["customer"], r["comparison"]["effect"]) for r in answer["results"]] == [
        ("CC-2", 2, "figures-change"),
        ("CC-3", 1, "verdict-changes"),
    ]
    assert numbers(client, "?customer=2") == ["CC-2"]
    assert numbers(client, "?effect=unchanged") == ["CC-1"]
    assert client.get(f"{ROUTE}?customer=1.5").status_code == 400
    assert client.get(f"{ROUTE}{reports[0].pk}/").json()["comparison"]["effect"] == "unchanged"
    assert [report.snapshot_file.data for report in Report.objects.order_by("pk")] == stored


def test_the_list_has_the_most_serious_first_and_leads_to_each_change(reports, pages):
    compare()
    client = pages("auditor")
    listed = client.get(PAGE)
    assert 0 < listed.text.index("CC-3") < listed.text.index("CC-2")
    assert ("CC-1" in listed.text, "Dairy <b>" in listed.text) == (False, False)
    assert "Verdict: fail to pass" in words(listed)
    own = f"{PAGE}{reports[1].pk}/"
    assert "As left, 100 m³/h UCM" in words(client.get(own))


def test_the_export_has_each_change_as_numbers(reports, pages):
    compare()
    text = pages("auditor").get(f"{PAGE}?export=csv&q=dairy").getvalue().decode("utf-8-sig")
    [row] = csv.DictReader(io.StringIO(text))
    assert (row["Document"], row["Figure"], row["Unit"]) == ("CC-2", "U_CM", "%")
    assert float(row["Today"]) == pytest.approx(2 * float(row["Stated"]))
    assert not row["Customer"].startswith("=")


def test_a_document_that_is_no_longer_valid_leaves_the_list(reports, api, users):
    compare()
    reports[2].status = Report.Status.WITHDRAWN
    history.correct(reports[2], users["supervisor"], "The verdict was wrong")
    assert numbers(api("auditor")) == ["CC-2"]


def test_each_version_compares_once_and_at_its_first_start(reports, monkeypatch):
    def start():
        jobs.enqueue_periodic()
        drain()
        return Job.objects.filter(name=tasks.JOB).count(), Reassessment.objects.count()

    assert [start(), start()] == [(1, 3), (1, 3)]
    for module in (jobs, services, models):
        monkeypatch.setattr(module, "__version__", "9.0")
    assert (services.is_complete(), start(), services.is_complete()) == (False, (2, 6), True)


def test_a_document_that_breaks_a_method_is_listed_and_stops_nothing(reports, users, api):
    broken = as_today("certificate")
    calibration_of(broken)["result"] = {"stages": 1}
    stored_as_signed(broken, users["operator"], "CC-4")
    compare()
    assert numbers(api("auditor"), "?effect=refused") == ["CC-4"]
    assert services.is_complete()


def test_a_lab_without_old_documents_is_told_nothing(users, pages):
    stored_as_signed(as_today("budget") | {"methods": METHODS_VERSION}, users["operator"])
    assert "methods" not in words(pages("auditor").get("/")).replace("Changes of methods", "")
    assert "would change no error" in words(pages("auditor").get(PAGE))


def test_the_list_takes_no_more_queries_for_more_documents(reports, users, pages):
    def queries():
        compare()
        with CaptureQueriesContext(connection) as made:
            client.get(PAGE)
        return len(made)

    client = pages("auditor")
    before = queries()
    for number in range(4, 8):
        stored_as_signed(reports[2].snapshot, users["operator"], f"CC-{number}")
    assert queries() == before
