"""A bad run is seen, excluded and repeated without the mouse."""

import re
from datetime import date, timedelta

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.meters.conftest import VOLUME_M3
from tests.system.fixtures import log_in, picture

pytestmark = pytest.mark.slow


def plan(operator):
    rig = operator.get("installations/").json()["results"][0]["id"]
    customer = operator.create("customers/", name="C", address="A")["id"]
    points = [{"flow_m3_s": 0.135, "repeats": 2}, {"flow_m3_s": 0.0675, "repeats": 1}]
    job = operator.create("calibration-jobs/", installation=rig, plan=points)["id"]
    received = str(date.today() - timedelta(days=2))  # noqa: DTZ011
    outputs = ({"output": "volume-total", "resolution_m3": 1e-4}, {"output": "volume-pulses"})
    for serial, own in enumerate(outputs):
        meter = operator.create("meters/", customer=customer, maker="M", model="X", serial=serial)
        known = {"job": job, "meter": meter["id"], "received_on": received, "condition": "Clean"}
        operator.create("meter-calibrations/", **known | own)
    return job


def test_a_bad_run_is_repeated(server, tab):
    operator = server.small_lab()["operator"]
    server.serve()
    log_in(tab, server, "operator")
    tab.goto(f"{server.url}/calibration-jobs/{plan(operator)}/bench/")

    def run(error):
        expect(tab.locator("[name=tare_kg]")).to_be_focused()
        with tab.expect_navigation():
            tab.keyboard.type(
                f"3235\n8620\n40\n20\n0\n{1000 * VOLUME_M3 * (1 + error):.2f}\n54022\n"
            )

    run(0.0123)
    expect(tab.locator("#last")).to_contain_text("1.23 %")
    expect(tab.locator("#last")).to_contain_text(re.compile(r"9\.999\s9\d\spulses/l"))
    run(0.5)
    expect(tab.locator("#last")).to_contain_text("Check the reading and its unit")
    picture(tab, "bench")
    assert [each["id"] for each in Axe().run(tab).response["violations"]] == []
    tab.keyboard.press("Alt+x")
    with tab.expect_navigation():
        tab.keyboard.type("Misread\n")
    expect(tab.locator("#last")).to_contain_text("Excluded: Misread")
    expect(tab.locator("#next")).to_contain_text("486 m³/h, run 2 of 2")
    run(0.0143)
    # Two errors 0.2 % apart have a standard deviation of 0.2 % over the root of 2.
    expect(tab.locator("#last")).to_contain_text("0.14 %")
    expect(tab.locator("#next")).to_contain_text("243 m³/h, run 1 of 1")
