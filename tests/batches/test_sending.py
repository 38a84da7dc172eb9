"""Each customer gets their own certificates, once, and the lab has a record of it."""

import io
import re
import zipfile

import pypdf
import pytest
from django.urls import reverse
from lxml import html

from flowlab.jobs.models import Job
from flowlab.jobs.runner import drain
from reports import render
from reports.models import Report
from reports.sending import delivery
from reports.sending.models import Email
from reports.sending.services import sent_calibrations
from tests.batches.test_signing import Killed
from tests.meters.conftest import WHY
from tests.support import PASSWORD, words
from tests.system.server import free_port


@pytest.fixture
def signed(line, mailbox):
    """The certificates of S-1 and S-3 name the waterworks, and that of S-2 a dairy."""
    work = line.work
    line.edit = lambda path, **body: work.client.patch(f"/api/v1/{path}/", WHY | body)
    line.send = lambda ids, **more: work.client.post("/api/v1/reports/send/", {"ids": ids} | more)
    line.dairy = work.create("customers", name="Dairy", address="2 Lane", email="d@example.org")
    line.edit(
        f"customers/{work.customer}", email="w@example.org", contact="Buyer\nBcc: x@y.example"
    )
    line.edit(f"meter-calibrations/{line.meters[1]}", customer=line.dairy)
    line.edit(f"customers/{line.dairy}", language="de")
    line.ids = line.draft_all()["ids"]
    assert line.finish(line.sign(line.ids))["signed"] == 3
    return line


def attached(message):
    return [each.get_content() for each in message.iter_attachments()]


def test_each_customer_gets_only_the_certificates_that_name_them(signed, mailbox, pages):
    work, reports = signed.work, list(Report.objects.order_by("pk"))
    # The meter is sold, and its certificate stays the first owner's.
    assert signed.edit(f"meters/{reports[0].subject.meter_id}", customer=signed.dairy).json()["id"]
    browser, path = pages("operator"), f"/reports/send/?job={work.job}"
    ticks = re.findall(r'value="([\w-]+)"\s+id="send-\d+" checked', browser.get(path).text)
    posted = {"certificates": ticks, "note": "With <b>thanks</b>."}
    assert browser.post(path, posted).status_code == 302
    assert "Look at the list again" in words(browser.post(path, posted))
    drain()
    assert "Look at the list again" in words(browser.post(path, posted))

    (to_waterworks, first), (to_dairy, second) = mailbox
    assert (to_waterworks, to_dairy) == (["w@example.org"], ["d@example.org"])
    assert attached(first) == [reports[0].pdf.data, reports[2].pdf.data]
    assert attached(second) == [reports[1].pdf.data]
    text = second.get_body().get_content()
    assert "With <b>thanks</b>." in text
    assert f"Ihr Kalibrierschein {reports[1].number}" in second["Subject"]
    assert f"https://lab.example/d/{reports[1].public_key}/" in text
    assert ("S-2" in text, "S-1" in text, "Waterworks" in text) == (True, False, False)

    [record] = work.client.get(f"/api/v1/emails/?report={reports[1].pk}").json()["results"]
    assert (record["status"], record["address"]) == ("sent", "d@example.org")
    assert (record["message_id"], record["body"].split()) == (second["Message-ID"], text.split())
    assert sent_calibrations(signed.meters) == set(signed.meters)
    for page in (reports[1].get_absolute_url(), f"/customers/{signed.dairy}/", "/emails/"):
        assert f"d@example.org {reports[1].number} Sent" in words(browser.get(page))
    assert "With &lt;b&gt;" in browser.get(f"/emails/{record['id']}/").text

    assert "set `again`" in signed.send(signed.ids).json()["detail"]
    assert signed.send(signed.ids[1:2], again=True).status_code == 202
    drain()
    assert len(mailbox) == 3
    packed = zipfile.ZipFile(io.BytesIO(browser.get(f"/reports/zip/?id={reports[1].pk}").content))
    assert [packed.read(name) for name in packed.namelist()] == [reports[1].pdf.data]


def test_only_a_valid_certificate_goes_out_and_only_to_the_address_on_record(
    signed, mailbox, settings
):
    first, second, third = signed.ids
    draft = signed.work.create("reports", kind="verification", installation=signed.work.rig.pk)
    assert "not a signed calibration certificate" in signed.send([first, draft]).json()["ids"][0]
    signed.supervisor.post(f"/api/v1/reports/{third}/amend/", WHY)
    assert "An amendment is open" in signed.send([first, third]).json()["detail"]
    assert not Email.objects.exists()

    assert signed.send([first, second]).status_code == 202
    signed.supervisor.post(f"/api/v1/reports/{first}/withdraw/", WHY | {"password": PASSWORD})
    signed.edit(f"customers/{signed.dairy}", email="new@example.org")
    drain()
    withdrawn, moved = Email.objects.filter(status="failed").order_by("pk")
    assert "It was withdrawn" in withdrawn.error
    assert "address was changed" in moved.error
    assert mailbox == []

    signed.edit(f"customers/{signed.dairy}", email="")
    assert "Dairy has no email address" in signed.send([second]).json()["detail"]
    settings.EMAIL_ENABLED = False
    assert "EMAIL_URL" in signed.send([second]).json()["detail"]


def test_a_fault_is_shown_and_sends_nothing_twice(signed, mailbox, settings, monkeypatch, pages):
    def attempt(**more):
        [queued] = signed.send(signed.ids[:1], **more).json()["emails"]
        drain()
        return Email.objects.get(pk=queued["id"])

    settings.EMAIL_PORT = free_port()
    assert attempt().status == "failed"
    settings.EMAIL_PORT, mailbox.refusal = mailbox.server.port, "552 Too large"
    assert attempt().error == "The mail server refused it: 552 Too large"
    assert "may not have received" in words(pages("operator").get("/"))
    mailbox.refusal, mailbox.hangs_up = "", True
    assert attempt().status == "uncertain"
    assert signed.send(signed.ids[:1]).status_code == 409
    mailbox.hangs_up, move = False, delivery._move

    def die_before_recording(pk, start, status, *error):
        if status == "sent":
            raise Killed
        return move(pk, start, status, *error)

    with monkeypatch.context() as patch, pytest.raises(Killed):  # noqa: PT012
        patch.setattr(delivery, "_move", die_before_recording)
        attempt(again=True)
    Job.objects.filter(name="sending.deliver").update(status="pending")
    drain()
    assert (len(mailbox), Email.objects.last().status) == (2, "uncertain")
    assert sent_calibrations(signed.meters) == set()

    signed.send(signed.ids[1:2])
    delivery.stop_after_restoring("")
    assert attempt(again=True).status == "sent"
    Job.objects.filter(name="sending.deliver").update(status="pending")
    drain()
    assert len(mailbox) == 3


def test_a_customer_is_not_left_with_a_certificate_that_is_no_longer_valid(signed, mailbox, pages):
    work, browser, calibration = signed.work, pages("supervisor"), signed.meters[0]
    old = Report.objects.get(pk=signed.ids[0]).number
    signed.send(signed.ids[:1])
    drain()
    for pk in (signed.ids[0], signed.ids[2]):
        body = {"reason": "The wrong meter", "password": PASSWORD}
        assert signed.supervisor.post(f"/api/v1/reports/{pk}/withdraw/", body).status_code == 200
    notice = f"or tell them: Waterworks <b>: {old} Withdrawn"
    overview = words(browser.get("/"))
    assert notice in overview
    assert overview.count("Waterworks <b>: CC") == 1

    # Drafting the whole job must not quietly issue again what was withdrawn.
    again = signed.draft_all()
    assert again["ids"] == []
    assert f"{old} was withdrawn: “The wrong meter”" in again["meters"][0]["error"]
    new = work.create("reports", kind="certificate", calibration=calibration)
    review = words(browser.get(f"/reports/sign/?job={work.job}"))
    assert f"{old} was withdrawn: The wrong meter" in review
    assert f"This certificate replaces No. {old}, which was withdrawn." in review

    assert signed.finish(signed.sign([new]))["signed"] == 1
    signed.send([new])
    drain()
    assert f"It replaces {old}, which is no longer valid." in mailbox[1][1].get_body().get_content()
    assert "or tell them" not in words(browser.get("/"))


def test_certificates_of_over_7_mb_go_in_several_emails_and_then_count_as_sent(
    line, mailbox, monkeypatch, pages
):
    blank = render.pdf

    def of_3_mb(*arguments):
        writer, written = pypdf.PdfWriter(io.BytesIO(blank(*arguments))), io.BytesIO()
        writer.add_attachment("padding", bytes(3_000_000))
        writer.write(written)
        return written.getvalue()

    monkeypatch.setattr(render, "pdf", of_3_mb)
    work = line.work
    work.client.patch(f"/api/v1/customers/{work.customer}/", WHY | {"email": "w@example.org"})
    ids = line.draft_all()["ids"]
    assert line.finish(line.sign(ids))["signed"] == 3

    def shown_as_sent():
        rows = html.fromstring(pages("operator").get(reverse("items")).content).iter("tr")
        return sum("Certificate sent" in row.text_content() for row in rows)

    assert work.client.post("/api/v1/reports/send/", {"ids": ids}).status_code == 202
    assert shown_as_sent() == 0
    drain()
    pdfs = [report.pdf.data for report in Report.objects.order_by("pk")]
    assert [attached(message) for _to, message in mailbox] == [pdfs[:2], pdfs[2:]]
    assert all(len(message.as_bytes()) < 10_000_000 for _to, message in mailbox)
    assert shown_as_sent() == 3
