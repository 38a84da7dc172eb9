from datetime import timedelta
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.jobs.runner import drain
from reports import services
from reports.models import Report
from reports.overview.due import due_dates
from reports.overview.tasks import remind
from tests.reports.conftest import blank_pages  # noqa: F401
from tests.support import PASSWORD, RUN, words
from tests.system.server import free_port


def make_due(rig, users, kind, days):
    certificate = rig.instruments.get(kind=kind).certificate
    certificate.due_on = timezone.localdate() + timedelta(days=days)
    history.correct(certificate, users["operator"], "Test")


def draft(rig, users):
    return services.draft(Report(kind="verification", subject_id=rig.pk), users["operator"])


def test_green_amber_and_red_follow_the_labs_window(pages, rig, users):
    for kind, days in (("timer", -1), ("thermometer", 0), ("weights", 31)):
        make_due(rig, users, kind, days)
    assert [each.status for each in due_dates()[:3]] == ["overdue", "due-soon", "valid"]
    pages("admin").post("/lab/reminders/", {"window_days": 31})
    assert due_dates()[2].status == "due-soon"
    assert "Overdue 1 Due within 31 days 2 Due later" in words(pages("auditor").get("/"))


def test_a_draft_waits_for_the_supervisor_and_then_for_its_author(pages, rig, users):
    report = draft(rig, users)
    assert f"Waiting for your review Document Type Subject Drafted by Drafted on {report}" in words(
        pages("supervisor").get("/")
    )
    services.send_back(report, users["supervisor"], "Repeat the diverter test")
    assert "Repeat the diverter test" in words(pages("operator").get("/"))
    assert "Repeat the diverter test" not in words(pages("auditor").get("/"))
    draft(rig, users)
    assert "Repeat the diverter test" not in words(pages("operator").get("/"))


def test_a_runs_finding_is_on_the_dashboard(pages, api, rig):
    api("operator").post("/api/v1/runs/", RUN | {"installation": rig.pk, "time_s": 28})
    drain()
    assert "The filling time is 28 s; it must be at least 30 s" in words(pages("operator").get("/"))


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("ex-1", "Rig EX-1"),
        ("sim th-1", "SIM-TH-1"),
        ("%", "Nothing matches"),
        ("\0", "Search for"),
    ],
)
def test_search(pages, rig, query, found):
    assert found in words(pages("auditor").get("/search/", {"q": query}))


def test_search_finds_a_serial_and_a_customer(api):
    operator = api("operator")
    customer = operator.post("/api/v1/customers/", {"name": "Waterworks", "address": "Here"}).json()
    meter = {"customer": customer["id"], "maker": "A", "model": "B", "serial": "SN-4185"}
    operator.post("/api/v1/meters/", meter)
    found = [operator.get("/api/v1/search/", {"q": q}).json() for q in ("n-418", "WATERW")]
    assert [[hit["model"] for hit in hits] for hits in found] == [
        ["meters.meter"],
        ["meters.customer"],
    ]


@pytest.fixture
def inbox(settings):
    """A real mail server on this machine, not yet started, and what it has received."""

    class Inbox(list):
        async def handle_DATA(self, server, session, envelope):
            self.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    received = Inbox()
    received.server = Controller(received, hostname="127.0.0.1", port=free_port())
    settings.EMAIL_ENABLED, settings.PUBLIC_URL = True, "https://lab.example"
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", received.server.port
    yield received
    received.server.stop(no_assert=True)


def test_each_person_is_emailed_once_and_a_server_that_was_down_loses_nothing(inbox, rig, users):
    for name in users:
        User.objects.filter(username=name).update(email=f"{name}@lab.example")
    make_due(rig, users, "timer", 5)
    report = draft(rig, users)
    remind(None)
    inbox.server.start()
    remind(None)
    remind(None)
    mail = {message["To"]: message.get_content() for message in inbox}
    assert (len(inbox), set(mail)) == (2, {"operator@lab.example", "supervisor@lab.example"})
    assert all("Timer T-1" in text for text in mail.values())
    assert f"https://lab.example/reports/{report.pk}/" in mail["supervisor@lab.example"]
    assert "signature" not in mail["operator@lab.example"]

    make_due(rig, users, "timer", -1)
    remind(None)
    assert "Overdue since" in inbox[-1].get_content()


def test_the_reminders_are_read_by_all_and_set_by_an_admin_through_the_api(api, rig):
    path, change = "/api/v1/lab/reminders/", {"window_days": 730, "reason": "Long lead times"}
    assert api("operator").patch(path, change).status_code == 403
    for bad in (change | {"window_days": 731}, {"window_days": 730}):
        assert api("admin").patch(path, bad).status_code == 400
    before = api("auditor").get(path).json()
    assert (before["id"], before["window_days"], before["by_email"]) == (None, 30, True)

    change["version"] = before["version"]
    assert api("admin").patch(path, change).json()["window_days"] == 730
    assert api("admin").patch(path, change).status_code == 409
    assert {each["status"] for each in api("auditor").get("/api/v1/due-dates/").json()} == {
        "due-soon"
    }


@pytest.mark.usefixtures("blank_pages")
def test_an_amendment_stays_on_the_overview_until_it_is_signed(pages, rig, users):
    first = services.sign(draft(rig, users), users["supervisor"], password=PASSWORD)
    pages("supervisor").post(f"/reports/{first.pk}/amend/", {"reason": "The wrong place"})
    assert "The wrong place" in words(pages("operator").get("/"))
    pages("operator").post(f"/reports/new/verification/{rig.pk}/", {"changes": "The place"})
    services.sign(Report.objects.latest("pk"), users["supervisor"], password=PASSWORD)
    assert "The wrong place" not in words(pages("operator").get("/"))
    assert "Superseded" in words(pages("auditor").get(f"/search/?q={first.number}"))
