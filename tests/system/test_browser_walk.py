"""From an empty lab to a verified report through the full forms, in Chromium."""

from datetime import date, timedelta

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.support import PASSWORD, SAMPLES
from tests.system.fixtures import follow, log_in, picture, submit

pytestmark = pytest.mark.slow

PASSWORDS = {"password": PASSWORD, "password_again": PASSWORD}
PASTE = """(cell, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    const options = {clipboardData, bubbles: true, cancelable: true};
    cell.dispatchEvent(new ClipboardEvent("paste", options));
}"""


def set_up_the_lab(tab, server):
    tab.goto(server.url)
    picture(tab, "setup")
    tab.fill("[name=lab-name]", "Test lab <Müller & 株式会社>")
    tab.select_option("[name=lab-time_zone]", "Europe/Paris")
    tab.fill("[name=lab-address]", "Test street 1")
    tab.get_by_label("I measure, and a colleague").check()
    submit(tab, "Create the lab", username="admin", name="Test admin", **PASSWORDS)
    submit(tab, "Save and continue", username="supervisor", name="Test supervisor", **PASSWORDS)
    follow(tab, "More")
    follow(tab, "Lab details")
    follow(tab, "Edit")
    Image.new("RGB", (300, 100), "teal").save(server.folder / "logo.png")
    tab.set_input_files("[name=logo_file]", server.folder / "logo.png")
    submit(tab, address="Test street 1\nTest town", accreditation="Test 001", reason="First set-up")
    expect(tab.get_by_alt_text("Logo")).to_be_visible()
    for role in ("operator", "auditor"):
        follow(tab, "More")
        follow(tab, "Users")
        follow(tab, "Add a user")
        tab.check(f"[name=roles][value={role}]")
        submit(tab, username=role, name=f"Test {role}", **PASSWORDS)


def register_the_rig(tab):
    follow(tab, "Rigs")
    follow(tab, "Add a rig with the full form")
    picture(tab, "installation-form")
    submit(
        tab, code="R-1", name="Large rig", min_flow_m3_s="36 m3/h", max_flow_m3_s="0,2",
        capacity_kg="9 t", min_mass_kg=5000, min_fill_time_s=40,
    )  # fmt: skip
    today = date.today()  # noqa: DTZ011
    dates = {"calibrated_on": today - timedelta(days=9), "due_on": today + timedelta(days=300)}
    certificate = {"number": "C-1", "issuer": "Test institute", **dates}
    instruments = {
        "Scale": {"code": "W-1", "resolution_kg": 1},
        "Timer": {"code": "T-1", "resolution_s": "0.1 ms", "expanded_s": 0.0001, **certificate},
        "Thermometer": {"code": "TH-1", "resolution_k": 0.01, "expanded_k": 0.05, **certificate},
        "Standard weights": {
            "code": "M-1",
            "nominal_kg": 1000,
            "count": 10,
            "mpe_kg": "16 g",
            **certificate,
        },
    }
    for kind, fields in instruments.items():
        tab.get_by_text("Add another instrument").click()
        follow(tab, kind)
        submit(tab, **fields)
        expect(tab.get_by_role("link", name=f"{kind} {fields['code']}")).to_be_visible()


def record_the_checks(tab):
    follow(tab, "Add check: Scale calibration with standard weights")
    tab.get_by_label("Upload a file").check()
    tab.set_input_files("[name=upload]", SAMPLES / "iso-weighing-cycles.csv")
    submit(tab)
    expect(tab.locator("main")).to_contain_text("1100 – 11\u202f100 kg")

    follow(tab, "R-1")
    follow(tab, "Add check: Scale calibration with standard weights")
    summary = (SAMPLES / "iso-weighing-table.csv").read_text().replace(",", "\t")
    tab.locator("[name=cycles-load_kg]").first.evaluate(PASTE, summary)
    expect(tab.locator("[name=pasted]")).to_have_value(summary)
    submit(tab)
    expect(tab.locator("main")).to_contain_text("2100 – 11\u202f100 kg")
    expect(tab.get_by_role("img", name="Error of the scale", exact=True)).to_be_visible()
    picture(tab, "check")

    follow(tab, "R-1")
    follow(tab, "Add check: Diverter switching test")
    rows = [
        line.split(",")
        for line in (SAMPLES / "iso-diverter-switching.csv").read_text().split()[-10:]
    ]
    tab.locator("[name=times-to_tank_s]").first.click()
    for to_tank, to_bypass in rows[:3]:
        tab.keyboard.type(f"{to_tank}\n{to_bypass}\n\n")
    tab.locator("[name=times-to_tank_s]").nth(3).evaluate(
        PASTE, "\n".join(map("\t".join, rows[3:]))
    )
    picture(tab, "grid")
    submit(tab)
    # ISO 9368-1, B.3: the means differ by 4.5 ms. One flow was tested where three are asked for.
    expect(tab.locator("main")).to_contain_text("4.50 ms")
    expect(tab.locator(".findings")).to_contain_text("The number of flows tested is 1")


def log_a_run(tab):
    follow(tab, "R-1")
    follow(tab, "Log a run")
    submit(tab, "Save and compute", tare_kg=3235, gross_kg=13700, time_s=40, temperature_c="68 °F")
    expect(tab.get_by_role("alert")).to_contain_text("13 700 kg, is above the range")
    expect(tab.locator("[name=temperature_c]")).to_have_value("68 °F")
    picture(tab, "run-refused")
    submit(tab, "Save and compute", gross_kg=8620)
    # 5386.81 kg (A.3) x 1.001062 / 40 s / 998.207 kg/m3
    expect(tab.locator("#result")).to_contain_text("(0.135\u202f06 ±")
    picture(tab, "run")


def draft(tab):
    follow(tab, "Rigs")
    follow(tab, "R-1")
    picture(tab, "installation")
    follow(tab, "Draft the verification report")
    submit(tab, "Make the draft")
    expect(tab.locator(".document")).to_contain_text("The rig does not conform")


def test_from_an_empty_lab_to_a_verified_report(server, tab):
    set_up_the_lab(tab, server.serve())
    log_in(tab, server, "operator")
    register_the_rig(tab)
    record_the_checks(tab)
    log_a_run(tab)
    draft(tab)

    log_in(tab, server, "supervisor")
    picture(tab, "overview")
    follow(tab, "Draft 1")
    follow(tab, "Send back")
    submit(tab, "Send back", comment="Look at the diverter again.")
    expect(tab.locator("main")).to_contain_text("Sent back: Look at the diverter again.")
    draft(tab)
    picture(tab, "review")
    submit(tab, "Sign", password="not the password")
    expect(tab.get_by_role("alert")).to_contain_text("This is not your password.")
    submit(tab, "Sign", password=PASSWORD)
    expect(tab.get_by_role("status")).to_contain_text("Signed as VR-")

    log_in(tab, server, "auditor")
    follow(tab, "Documents")
    tab.get_by_role("link", name="VR-").click()
    with tab.expect_download() as download:
        tab.get_by_role("link", name="Download the PDF").click()
    pdf = server.folder / "report.pdf"
    download.value.save_as(pdf)
    tab.locator("main").get_by_role("link", name="History").click()
    expect(tab.locator("main")).to_contain_text("Reviewed and approved for issue")
    picture(tab, "history")

    verified = server.cli("verify", pdf)
    assert (verified.returncode, verified.stdout.split()[-1]) == (0, "VERIFIED")
    (server.folder / "longer.pdf").write_bytes(pdf.read_bytes() + b"\n")
    assert server.cli("verify", server.folder / "longer.pdf").returncode == 1
    assert "Traceback" not in server.log
