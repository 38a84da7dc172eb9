"""Two real logger files, from an empty section to a verified report, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.support import PASSWORD, shared
from tests.system.fixtures import follow, log_in, picture, submit

pytestmark = pytest.mark.slow


def drag(tab, grip, pixels):
    box = tab.locator(grip).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    tab.mouse.move(x, y)
    tab.mouse.down()
    tab.mouse.move(x + pixels, y, steps=4)
    tab.mouse.up()


def test_the_field_loggers_give_peaks_112_s_apart(tab, server):
    files = {
        side: shared(f"samples/field/tracer-{side}.csv") for side in ("upstream", "downstream")
    }
    log_in(tab, server.serve("--demo"), "operator")
    follow(tab, "More")
    follow(tab, "Tracer")
    follow(tab, "The example of clause 8")
    expect(tab.locator("#result")).to_contain_text("7.59")
    picture(tab, "tracer-example")
    follow(tab, "More")
    follow(tab, "Tracer")
    follow(tab, "Plan a measurement")
    submit(
        tab,
        "Calculate",
        diameter_m=2,
        first_detector_m=72,
        detector_spacing_m=100,
        flow_m3_s=7.6,
        activity_bq="10 mCi",
        limit_bq_m3="0.002 µCi/cm³",
    )
    expect(tab.locator("#result")).to_contain_text("1.56")
    picture(tab, "tracer-plan")

    follow(tab, "More")
    follow(tab, "Tracer")
    follow(tab, "Sections")
    follow(tab, "Add a section")
    picture(tab, "tracer-section-form")
    submit(tab, name="Stream, with a made-up volume", volume_m3=10, volume_expanded_m3=1)
    follow(tab, "Start a measurement")
    submit(tab, title="Salt pulse", timer_rel="0.01")
    follow(tab, "Add injections")
    follow(tab, "A file for each cross-section")
    for side, path in files.items():
        tab.set_input_files(f"[name={side}-upload]", path)
    picture(tab, "tracer-files")
    submit(tab, "Save and compute")
    peak = tab.locator("#result .figures > div", has_text="Peak").locator(".value")
    expect(peak).to_have_text("112 s")
    for clock in ("13:26:17", "13:28:09"):
        expect(tab.get_by_role("cell", name=clock)).to_be_visible()
    picture(tab, "tracer-injection")

    follow(tab, "Move the windows")
    end, start = (tab.locator(f"[name=detector0-{name}_s]") for name in ("end", "start"))
    found = [float(field.get_attribute("placeholder")) for field in (start, end)]
    drag(tab, "[data-window=detector0] [data-edge=end]", -100)
    moved = float(end.input_value())
    assert found[1] - 150 < moved < found[1] - 50
    grip = tab.locator("[data-window=detector0] [data-edge=start]")
    before = grip.bounding_box()["x"]
    start.press("Shift+ArrowDown")
    assert float(start.input_value()) == found[0] - 10
    assert grip.bounding_box()["x"] < before
    picture(tab, "tracer-windows")
    submit(tab, "Save and compute", reason="The tail holds a second hump")
    expect(tab.get_by_role("row", name="Upstream")).to_contain_text(f"{moved:.1f}")
    expect(peak).to_have_text("112 s")

    follow(tab, "Salt pulse")
    follow(tab, "Draft the flow measurement report")
    with tab.expect_navigation():
        tab.locator("main .submit button").click()
    report = tab.url
    log_in(tab, server, "supervisor")
    tab.goto(report)
    picture(tab, "tracer-draft")
    tab.goto(f"{report}sign/")
    tab.fill("main [name=deviation]", "A trial in an open stream.")
    tab.fill("main [name=password]", PASSWORD)
    with tab.expect_navigation():
        tab.locator("main .submit button").click()
    pdf = server.folder / "report.pdf"
    pdf.write_bytes(tab.request.get(f"{report}pdf/").body())
    verified = server.cli("verify", pdf)
    assert verified.returncode == 0, verified.stdout + verified.stderr
