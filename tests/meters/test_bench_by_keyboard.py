"""The bench in Chromium: ten meters on a tablet, without the mouse and without scrolling."""

import re
from datetime import date, timedelta

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.meters.conftest import VOLUME_M3
from tests.system.fixtures import log_in, picture

pytestmark = pytest.mark.slow

TABLETS = {"landscape": (1024, 768), "portrait": (768, 1024)}
LIVE_STRIP_PX = 110
"""The room that a rig with captured readings needs for their values."""
FLOWS = (0.135, 0.0675, 0.034)


def plan(operator):
    """Nine water meters and a turbine, with a standing start."""
    rig = operator.get("installations/").json()["results"][0]["id"]
    customer = operator.create("customers/", name="Simulated", address="Nowhere")["id"]
    points = [{"flow_m3_s": flow, "repeats": 2} for flow in FLOWS]
    job = operator.create("calibration-jobs/", installation=rig, plan=points, start_stop="standing")
    received = str(date.today() - timedelta(days=2))  # noqa: DTZ011
    limits = [{"from_m3_s": 0.01, "to_m3_s": 0.2, "tolerance_rel": 0.02}]
    water = {"output": "volume-total", "resolution_m3": 1e-4, "limits": limits}
    water["specification"] = "Simulated"
    for number, own in enumerate([water] * 9 + [{"output": "volume-pulses"}]):
        named = {"maker": "Simulated", "model": "W 200", "serial": f"26-1048{number}7"}
        meter = operator.create("meters/", customer=customer, **named)["id"]
        known = {"job": job["id"], "meter": meter, "received_on": received, "condition": "Clean"}
        operator.create("meter-calibrations/", **known | own)
    return job["id"]


def assert_nothing_scrolls(tab, name):
    for way, (width, height) in TABLETS.items():
        tab.set_viewport_size({"width": width, "height": height})
        picture(tab, f"{name}-{way}")
        page = tab.evaluate(
            "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
        )
        assert page == [width, height]
        assert tab.evaluate("grid.parentNode.scrollWidth <= grid.parentNode.clientWidth")
        entry, side = (tab.locator(part).bounding_box() for part in ("form.bench", ".bench-side"))
        assert (entry["y"], entry["x"]) < (side["y"], side["x"])
        lowest = entry if way == "landscape" else side
        assert lowest["y"] + lowest["height"] + LIVE_STRIP_PX <= height


def test_ten_meters_are_measured_adjusted_and_measured_again(server, tab):
    operator = server.small_lab()["operator"]
    server.serve()
    log_in(tab, server, "operator")
    tab.goto(f"{server.url}/calibration-jobs/{plan(operator)}/bench/")
    totals, errors = [104_000.0 + 7000 * n for n in range(9)], [0.003 * n for n in range(9)]
    errors[0] = 0.0123

    def column(values):
        return "".join(f"{value:.1f}\n" for value in values)

    def run(before="", time=40, slip=0.0, after=""):
        for place, error in enumerate(errors):
            totals[place] += round(1000 * VOLUME_M3 * (1 + error), 1)
        ends = column([totals[0] + slip, *totals[1:]])
        expect(tab.locator("[name=tare_kg]")).to_be_focused()
        with tab.expect_navigation():
            tab.keyboard.type(f"3235\n8620\n{time}\n20\n{before}{ends}54022\n{after}")

    first_row = tab.locator("#grid tbody tr").first
    run(column(totals))
    expect(first_row).to_contain_text("1.23 %")
    expect(tab.locator("#grid")).to_contain_text(re.compile(r"9\.999\s9\d\s+pulses/l"))

    # Enter passes over the starts, which are the last ends. One end is misread.
    run(slip=-2000)
    expect(tab.locator("#last")).to_contain_text("26-104807. The error is unusually large")
    assert_nothing_scrolls(tab, "bench-slip")
    assert [each["id"] for each in Axe().run(tab).response["violations"]] == []
    tab.keyboard.press("Alt+x")
    with tab.expect_navigation():
        tab.keyboard.type("Misread\n")
    expect(tab.locator("#last")).to_contain_text("All meters. Excluded: Misread")
    expect(tab.locator("#next")).to_contain_text("486 m³/h, run 2 of 2")
    errors[0] = 0.0143
    run(column(totals))
    # Two errors 0.2 % apart have a standard deviation of 0.2 % over the root of 2.
    expect(first_row).to_contain_text("0.14 %")

    # At a new flow, Enter stops at each start, and then at the box that confirms them.
    expect(tab.locator("#next")).to_contain_text("243 m³/h, run 1 of 2")
    errors = [error - 0.004 for error in errors]
    run("\n" * 9, time=80, after=" \n")
    expect(tab.locator("#next")).to_contain_text("243 m³/h, run 2 of 2")
    expect(tab.locator("#curve [data-series] circle")).to_have_count(20)
    assert_nothing_scrolls(tab, "bench")

    tab.select_option("[name=planned_m3_s]", str(FLOWS[0]))
    tab.select_option("[name=stage]", "as-left")
    expect(tab.locator("#chosen")).to_have_text("Next: 486 m³/h, as left")
    expect(first_row.locator("[data-start] [type=text]")).to_have_value("")
    assert_nothing_scrolls(tab, "bench-adjusted")
    tab.get_by_label("26-104887: Adjustment or repair").focus()
    with tab.expect_navigation():
        tab.keyboard.type(f"Vane set back\n\n3235\n8620\n40\n20\n0\n{1001 * VOLUME_M3:.1f}\n")
    expect(tab.locator("#grid tbody tr").nth(8)).to_contain_text("0.10 %")
    expect(tab.locator("#next")).to_contain_text("486 m³/h, run 2 of 2, as left")
    assert_nothing_scrolls(tab, "bench-as-left")
    assert "Traceback" not in server.log
