"""Ten certificates from the overview to the mailbox, in Chromium, with the clicks counted."""

import io
import json
import subprocess
import sys

import pypdf
import pytest
from playwright.sync_api import expect

from tests.batches.measured_lab import FAILING
from tests.support import PASSWORD, ROOT
from tests.system.fixtures import log_in, picture
from tests.system.server import Server

pytestmark = pytest.mark.slow


def test_ten_certificates_take_ten_clicks_at_most_and_one_password(tab, tmp_path, mailbox):
    clicks, passwords = [], []

    def click(role, name):
        clicks.append(name)
        with tab.expect_navigation():
            tab.locator("main").get_by_role(role, name=name, exact=True).first.click()

    def type_in(field, text):
        clicks.append("into a field")
        field.fill(text)

    with Server(tmp_path, EMAIL_URL=f"smtp://127.0.0.1:{mailbox.server.port}") as server:
        command = [sys.executable, "-m", "tests.batches.measured_lab", "10"]
        subprocess.run(command, env=server.env, cwd=ROOT, check=True)
        log_in(tab, server.serve(), "supervisor")
        tab.on(
            "request", lambda sent: PASSWORD in (sent.post_data or "") and passwords.append(sent)
        )

        click("link", "Job 1")
        picture(tab, "batch-job")
        clicks.append("the layout")
        tab.get_by_label("Layout").select_option("short")
        click("button", "Draft all")
        expect(tab.locator("[name=ids]:checked")).to_have_count(10)
        expect(tab.get_by_role("row").filter(has_text=f"S-{FAILING + 1}")).to_contain_text("Fail")
        picture(tab, "batch-review")
        for field in tab.locator("textarea").all():
            type_in(field, "Simulated: agreed with the customer.")
        type_in(tab.get_by_label("Your password"), PASSWORD)
        click("button", "Sign the selection")
        expect(tab.get_by_role("progressbar")).to_be_visible()
        picture(tab, "batch-progress")
        expect(tab.get_by_role("status")).to_contain_text(
            "10 documents are signed", timeout=300_000
        )
        picture(tab, "batch-signed")
        click("link", "Send the certificates")
        picture(tab, "batch-send")
        click("button", "Send the selection")
        expect(tab.get_by_role("status")).to_contain_text("The mail server accepted")
        picture(tab, "batch-sent")
        assert "Traceback" not in server.log

    assert len(clicks) <= 10, clicks
    assert len(passwords) == 1
    [(recipients, message)] = mailbox
    assert recipients == ["meters@example.org"]
    carried = [
        json.loads(pypdf.PdfReader(io.BytesIO(each.get_content())).attachments["flowlab.json"][0])
        for each in message.iter_attachments()
    ]
    assert [each["facts"]["meter"]["serial"] for each in carried] == [
        f"S-{n + 1}" for n in range(10)
    ]
    assert [int(each["issue"]["number"][-4:]) for each in carried] == list(range(1, 11))
