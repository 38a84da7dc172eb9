"""The demo on a 390 px phone: the menu is one button, nothing is cut off, and charts answer."""

import re

import pytest
from playwright.sync_api import Error, expect

from tests.system.fixtures import log_in, picture

pytestmark = pytest.mark.slow

PHONE, DESKTOP = {"width": 390, "height": 800}, {"width": 1360, "height": 900}
LINKS = "[...document.links].filter(a => a.origin == location.origin).map(a => a.pathname)"
# Files, the manual, and forms that look like the others.
LEFT_OUT = re.compile(r"/(pdf|label|api|help|files|zip|dcc|void|edit)/|^/history/.|\.\w+$")
TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
FAULTS = """async () => {
  await document.fonts.ready;
  const width = document.documentElement.clientWidth;
  const faults = document.documentElement.scrollWidth > width ? ["wider than the phone"] : [];
  for (const table of document.querySelectorAll("main table")) {
    const right = Math.min(table.parentNode.getBoundingClientRect().right, width) + 1;
    const cut = [...table.querySelectorAll("th, td")].find(
      (c) => c.getBoundingClientRect().right > right || c.scrollWidth > c.clientWidth + 2
    );
    if (cut) faults.push(`a table is cut off at "${cut.innerText}"`);
  }
  for (const chart of document.querySelectorAll(".chart svg")) {
    const scale = chart.getScreenCTM();
    if (chart.checkVisibility() && (scale.a < 0.95 || Math.abs(scale.a - scale.d) > 0.01)) {
      faults.push(`the text of "${chart.ariaLabel}" is tiny or distorted`);
    }
  }
  return faults;
}"""


def faults_of_every_kind_of_page(tab, url):
    faults, seen, queue = [], set(), ["/", "/history/runs.run/1/"]
    for path in queue:
        kind = re.sub(r"\d+|(?<=^/d/).*|(?<=/new/).*", "", path)
        if kind in seen:
            continue
        seen.add(kind)
        try:
            tab.goto(url + path)
        except Error as error:
            if "Download is starting" in str(error):
                continue
            raise
        faults += [f"{path}: {fault}" for fault in tab.evaluate(FAULTS)]
        queue += [link for link in tab.evaluate(LINKS) if not LEFT_OUT.search(link)]
    assert len(seen) > 50
    return faults


def use_the_menu(tab):
    menu = tab.get_by_role("navigation", name="Main")
    expect(menu).to_be_hidden()
    expect(tab.get_by_role("link", name="Help")).to_be_visible()
    assert tab.locator("header.side").bounding_box()["height"] < 0.08 * PHONE["height"]
    tab.get_by_role("button", name="Menu").click()
    picture(tab, "phone-menu")
    menu.get_by_role("link", name="More").click()
    tab.get_by_role("link", name="Control charts").click()


def read_the_control_chart(tab):
    tab.locator("main table tbody a").first.click()
    chart, tip = tab.locator(".chart svg"), tab.locator(".chart-tip")
    newest = tab.locator("main table tbody a").first.inner_text()
    for screen in (DESKTOP, PHONE):
        tab.set_viewport_size(screen)
        tab.evaluate(TWO_FRAMES)
        assert chart.evaluate("svg => svg.getScreenCTM().a") == pytest.approx(12 / 11, abs=0.01)
        assert chart.bounding_box()["width"] > 0.85 * tab.locator(".panel").bounding_box()["width"]
        chart.locator("circle").first.hover(force=True)
        expect(tip).to_contain_text(tab.locator("main table tbody a").last.inner_text())
    tab.mouse.move(0, 0)
    expect(tip).to_be_empty()
    chart.press("End")
    expect(tip).to_contain_text(newest)
    chart.press("Escape")
    box = chart.locator("circle").first.bounding_box()
    touch = {"type": "touchStart", "touchPoints": [{"x": box["x"], "y": box["y"]}]}
    screen = tab.context.new_cdp_session(tab)
    screen.send("Input.dispatchTouchEvent", touch)
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(tip).to_contain_text(tab.locator("main table tbody a").last.inner_text())


def test_the_demo_on_a_phone(server, tab):
    log_in(tab, server.serve("--demo"), "supervisor")
    tab.set_viewport_size(PHONE)
    use_the_menu(tab)
    read_the_control_chart(tab)
    assert faults_of_every_kind_of_page(tab, server.url) == []
