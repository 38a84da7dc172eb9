"""A calibration takes itself: simulated instruments, a real server and a browser."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from flowlab.capture.simulation.rig import SimulatedRig
from tests.live import lab
from tests.support import PASSWORD
from tests.system.fixtures import follow, log_in, picture, submit

pytestmark = pytest.mark.slow


def take_one_run_by_the_key(tab):
    scale = tab.locator("[data-channel=scale]")
    expect(scale).to_contain_text("At rest")
    tab.keyboard.press("F2")
    expect(tab.locator("[name=tare_kg]")).to_have_class(re.compile("captured"))
    tab.get_by_role("button", name="Simulate one filling").click()
    expect(tab.locator("[data-status]")).to_have_text("Filling")
    tab.keyboard.press("F2")
    expect(tab.locator("[data-message]")).to_contain_text("is not at rest")
    expect(tab.locator("[name=gross_kg]")).to_have_value("")
    expect(tab.get_by_role("button", name="Use it", exact=True)).to_be_visible()
    tab.keyboard.press("F2")
    expect(tab.locator("[name=m1-pulses]")).to_have_class(re.compile("captured"))
    picture(tab, "live-bench")
    assert [each["id"] for each in Axe().run(tab).response["violations"]] == []
    with tab.expect_navigation():
        tab.keyboard.press("Enter")


def test_a_meter_reaches_a_signed_certificate_with_no_reading_typed(server, tab):
    _token, auditor = lab.make_for(server)
    server.serve("--demo")
    log_in(tab, server, "operator")
    tab.set_viewport_size({"width": 1024, "height": 768})
    tab.goto(re.search(r"press Hands-free at (\S+)", server.log)[1])
    take_one_run_by_the_key(tab)
    expect(tab.locator("#next")).to_contain_text("run 2 of 3")
    tab.get_by_role("button", name="Hands-free").click()
    ended = "Hands-free has ended, because every flow point has all its runs."
    expect(tab.locator("[data-message]")).to_have_text(ended, timeout=300_000)

    tab.goto(f"{server.url}/runs/9/")
    expect(tab.locator("#origins tbody .tag")).to_have_text(["Captured"] * 6)
    expect(tab.locator("#origins")).to_contain_text("serial number SIM-W-2")
    picture(tab, "captured-run")
    tab.goto(f"{server.url}/meter-calibrations/1/")
    follow(tab, "Draft the calibration certificate")
    submit(tab, "Make the draft")
    draft = tab.url
    log_in(tab, server, "supervisor")
    tab.goto(draft)
    expect(tab.locator("#captured-runs")).to_contain_text("9 of 9 runs")
    for answer in tab.locator("#sign [name^=answer-], #sign [name=deviation]").all():
        answer.fill("The rig is simulated.")
    submit(tab, "Sign", password=PASSWORD)

    (report,) = auditor.get("reports/", params={"status": "signed"}).json()["results"]
    assert auditor.get(f"reports/{report['id']}/pdf/").content.startswith(b"%PDF")
    # The signed records are locked, so this is the result that the certificate states.
    (stage,) = auditor.get("meter-calibrations/1/result/").json()["stages"]
    assert [point["n"] for point in stage["points"]] == [3, 3, 3]
    for point in stage["points"]:
        truth = SimulatedRig.true_error(point["planned_m3_s"])
        assert abs(point["error_rel"] - truth) <= point["combined_mean_rel"] < 1e-3
    assert len(auditor.get("runs/").json()["results"]) == 9
    assert "Traceback" not in server.log
