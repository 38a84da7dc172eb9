"""Five real meters go from their logger files and bucket weighings to certificates, in Chromium.

The files are from DerK96/Solarthermie_PT (University of Kassel).
"""

import csv
import io
import json

import pypdf
import pytest
from playwright.sync_api import expect

from tests.support import PASSWORD, shared
from tests.system.fixtures import follow, log_in, picture, submit
from tests.system.server import Server

pytestmark = pytest.mark.slow

METERS = {
    "103": ("Vortex", "volume-rate", "l/h"),
    "106": ("Ultrasonic, fixed", "volume-rate", "l/h"),
    "121": ("Electromagnetic", "volume-rate", "l/h"),
    "122": ("Ultrasonic, portable", "volume-rate", "m³/h"),
    "203": ("Rotary piston", "volume-total", "l"),
}
LOGS = {
    "240": ("meters-240lh.csv", "2020-09-07T16:35:41", "20,4"),
    "660": ("meters-660lh-utf16.csv", "2020-09-07T16:53:33", "20,0"),
}
PUBLISHED = {"103": (244.1, 596.4), "106": (239.6, 598.2), "121": (250.5, 620.6)}
"""The authors' means in l/h, but for their 250.4: that column's 122 values average 250.498."""
REFERENCES = (241.858 * 1.00106 / 0.99812, 606.494 * 1.00106 / 0.99821)
"""Their flows for 1000 kg/m³ and no buoyancy, with ISO 4185's buoyancy and density put in."""


def set_up(tab, server):
    passwords = {"password": PASSWORD, "password_again": PASSWORD}
    tab.goto(server.url)
    tab.fill("[name=lab-name]", "Test lab")
    tab.fill("[name=lab-address]", "Test street 1")
    tab.get_by_label("I measure, and a colleague").check()
    submit(tab, "Create the lab", username="admin", name="Test admin", **passwords)
    for role in ("operator", "supervisor"):
        follow(tab, "More")
        follow(tab, "Users")
        follow(tab, "Add a user")
        tab.check(f"[name=roles][value={role}]")
        submit(tab, username=role, name=f"Test {role}", **passwords)


def register_the_bucket(tab):
    follow(tab, "Rigs")
    follow(tab, "Add a rig with the full form")
    tab.select_option("[name=weighing]", "manual")
    submit(
        tab, code="B-1", name="Bucket and stopwatch", min_flow_m3_s="50 l/h",
        max_flow_m3_s="700 l/h", capacity_kg=10, min_mass_kg=7, hand_timing_s=0.3,
    )  # fmt: skip
    follow(tab, "Add the scale")
    submit(tab, code="W-1", resolution_kg="0.1 g")
    tab.locator("a[href*='weighing-device']").first.click()
    tab.get_by_label("Paste", exact=True).check()
    tab.get_by_label("These values are assumed").check()
    assumed = "Reading (kg),Mean error (g),Standard deviation (g),n\n0,0,2,10\n10,0,2,10"
    submit(tab, pasted=assumed, performed_at="2020-09-01T08:00")
    expect(tab.locator("main")).to_contain_text("Assumed")


def plan_the_job(tab):
    follow(tab, "More")
    follow(tab, "Customers")
    follow(tab, "Add a customer")
    submit(tab, name="University of Kassel", address="Kassel, Germany")
    customer = tab.url
    for channel, (model, _, _) in METERS.items():
        tab.goto(customer)
        follow(tab, "Add a meter")
        submit(tab, maker="Unknown", model=model, serial=f"channel {channel}")
    follow(tab, "Plan a job")
    tab.select_option("[name=plan-flow_m3_s-unit]", "l/h")
    tab.locator("[name=plan-flow_m3_s]").first.click()
    tab.keyboard.type("240\n1\n660\n1")
    picture(tab, "job-form")
    submit(tab)
    expect(tab.locator("[name=meter] :checked")).to_contain_text(f"channel {list(METERS)[-1]}")
    follow(tab, "Cancel")
    job, pages = tab.url, {}
    for channel, (model, output, unit) in METERS.items():
        tab.goto(job)
        follow(tab, "Add a meter")
        tab.select_option("[name=meter]", label=f"Unknown {model} · channel {channel}")
        tab.select_option("[name=output]", output)
        tab.select_option("[name=unit]", unit)
        step = {"resolution_m3": "1 l"} if unit == "l" else {"resolution_m3_s": "0.01 l/h"}
        tab.get_by_text("More settings").click()
        picture(tab, "meter-form")
        submit(tab, received_on="2020-09-07", condition="In the line", channel=channel, **step)
        pages[channel] = tab.url
    tab.goto(job)
    picture(tab, "job")
    return pages


def work_the_bench(tab, field):
    weighings = {row[0]: row for row in csv.reader((field / "meters-weighings.csv").open())}
    follow(tab, "Bench")
    for point, (log, at, celsius) in LOGS.items():
        expect(tab.locator("#next")).to_contain_text(f"Next: {point}")
        expect(tab.locator("[name=tare_kg]")).to_be_focused()
        _, seconds, grams = weighings[point]
        tab.keyboard.type(f"0\n{grams} g\n{seconds}\n{celsius}\n")
        expect(tab.locator("[name=log-upload]")).to_be_focused()
        tab.set_input_files("[name=log-upload]", field / log)
        tab.get_by_text("Time, air and note").click()
        picture(tab, "bench-log")
        submit(tab, "Save the run", measured_at=at)
        expect(tab.locator("#last")).to_contain_text("assumed")
    expect(tab.locator("#next")).to_contain_text("The plan is complete")
    picture(tab, "bench-field")


def download(tab, name):
    with tab.expect_download() as started:
        tab.get_by_role("link", name=name).click()
    return started.value.path()


def test_five_real_meters_get_their_certificates(server, tab, tmp_path):
    field = shared("samples/field")
    set_up(tab, server.serve())
    log_in(tab, server, "operator")
    register_the_bucket(tab)
    pages = plan_the_job(tab)
    work_the_bench(tab, field)
    tab.goto(pages["121"])
    follow(tab, "Limits")
    submit(tab, "Fill in the table", q3_m3_s="1.6", ratio=40)
    picture(tab, "limits")
    submit(tab)
    picture(tab, "calibration")
    drafts, files = {}, {}
    for channel, page in pages.items():
        tab.goto(page)
        follow(tab, "Draft the calibration certificate")
        submit(tab, "Make the draft")
        drafts[channel] = tab.url

    log_in(tab, server, "supervisor")
    for channel, draft in drafts.items():
        tab.goto(draft)
        for answer in tab.locator("main [name^=answer-]").all():
            answer.fill("Seen, and accepted for teaching.")
        submit(
            tab, "Sign", deviation="A teaching rig; no claim of traceability.", password=PASSWORD
        )
        files[channel] = download(tab, "Download the PDF")
    picture(tab, "signed")

    results = {}
    for channel, file in files.items():
        reader = pypdf.PdfReader(io.BytesIO(file.read_bytes()))
        assert "assumed, not measured" in " ".join(reader.pages[0].extract_text().split())
        document = json.loads(reader.attachments["flowlab.json"][0])
        results[channel] = document["calculations"]["calibration"]["result"]
    errors = {channel: [run["error_rel"] for run in r["runs"]] for channel, r in results.items()}
    for channel, means in PUBLISHED.items():
        expected = [mean / flow - 1 for mean, flow in zip(means, REFERENCES, strict=True)]
        assert errors[channel] == pytest.approx(expected, abs=4e-4)
    assert errors["122"] == pytest.approx([0, 0], abs=0.03)
    # It counted 8 l, in logs of 121 s and 48 s.
    assert errors["203"] == pytest.approx(
        [8 * 3600 / 121 / REFERENCES[0] - 1, 8 * 3600 / 48 / REFERENCES[1] - 1], abs=1e-4
    )
    assert results["121"]["verdict"] == "fail"

    tab.context.clear_cookies()
    tab.goto(document["issue"]["address"])
    tab.set_input_files("[name=file]", files["203"])
    submit(tab, "Check")
    expect(tab.locator("main")).to_contain_text("exactly as it was signed")
    picture(tab, "public")
    root, elsewhere = download(tab, "trust root"), Server(tmp_path / "elsewhere")
    verified = elsewhere.cli("verify", files["121"], "--trust", root)
    assert (verified.returncode, "VERIFIED" in verified.stdout) == (0, True), verified.stderr
    assert not elsewhere.folder.exists()
