"""One-time codes, keys, jobs and the audit, in a browser."""

import sqlite3
import time
from contextlib import closing

import pyotp
import pytest
from playwright.sync_api import expect

from tests.signing.authorities import Party
from tests.support import PASSWORD
from tests.system.fixtures import follow, log_in, picture, submit

pytestmark = pytest.mark.slow


def test_an_admin_secures_the_lab_and_an_auditor_finds_an_alteration(server, tab):
    server.small_lab()
    log_in(tab, server.serve(), "admin")
    tab.goto(f"{server.url}/lab/keys/")
    follow(tab, "Add a signing certificate")
    file = {"name": "a.p12", "mimeType": "application/x-pkcs12", "buffer": Party("Seal").pkcs12()}
    tab.set_input_files("[name=file]", file)
    submit(tab, passphrase="open sesame")
    expect(tab.locator("main")).to_contain_text("CN=Seal")
    picture(tab, "keys")

    tab.goto(f"{server.url}/password/")
    follow(tab, "Two-factor login")
    picture(tab, "codes")
    app = pyotp.TOTP(tab.inner_text("#otp-key"))
    submit(tab, "Turn on", password=PASSWORD, otp=app.now())
    tab.context.clear_cookies()
    tab.goto(server.url)
    submit(tab, "Log in", username="admin", password=PASSWORD)
    expect(tab.locator("main")).to_contain_text("password or code is wrong")
    submit(tab, "Log in", password=PASSWORD, otp=app.at(int(time.time()) + 30))
    expect(tab.get_by_role("button", name="Log out")).to_be_visible()

    with closing(sqlite3.connect(server.folder / "data" / "lab.sqlite3")) as database, database:
        database.execute("UPDATE installations_tank SET capacity_kg = 9500")
    log_in(tab, server, "auditor")
    follow(tab, "Integrity")
    submit(tab, "Start an audit")
    expect(tab.locator("#audit")).to_contain_text("capacity_kg was 9000.0 and is now 9500.0")
    picture(tab, "audit")
    follow(tab, "More")
    follow(tab, "Background tasks")
    expect(tab.locator("main")).to_contain_text("Check the integrity of the records")
    picture(tab, "jobs")


def test_the_api_reference_keeps_to_the_security_policy(server, tab):
    server.small_lab()
    tab.goto(f"{server.serve().url}/api/v1/docs/")
    tab.get_by_text("/api/v1/audit-archive/").click()
    expect(tab.locator("#swagger-ui")).to_contain_text("with the validation report")
