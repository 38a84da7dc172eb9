"""The tutorial in Chromium. The browser itself decides which fields are shown."""

import re

import pytest
from playwright.sync_api import expect

from tests.setup import small_rig as rig
from tests.setup.small_rig import NEXT
from tests.support import PASSWORD, ROOT
from tests.system.fixtures import picture

pytestmark = pytest.mark.slow

SHOWN_FIELDS = """() => [...document.querySelectorAll("main :is(input, select, textarea)")]
    .filter((each) => each.checkVisibility({ opacityProperty: true }))
    .filter((each) => !each.closest("[data-table], .bench-page") || each.name == "layout")
    .map((each) => each.name)"""


class Walk:
    def __init__(self, tab):
        self.tab, self.fields = tab, 0

    def step(self, name, answers, button=NEXT, radio="", rows=()):
        tab = self.tab
        shown = set(tab.evaluate(SHOWN_FIELDS))
        for label, answer in answers.items():
            self._fill(label, str(answer))
        if radio:
            tab.get_by_label(radio).check()
        if rows:
            tab.locator("[data-grid] input:visible").first.click()
            tab.keyboard.type("".join(f"{cell}\n" for row in rows for cell in row))
        self.fields += len(shown | set(tab.evaluate(SHOWN_FIELDS)))
        tab.evaluate("scrollTo(0, 0)")
        picture(tab, f"tutorial-{name}")
        with tab.expect_navigation():
            tab.get_by_role("button", name=button, exact=True).click()
        assert "Nothing was saved" not in tab.inner_text("main")

    def _fill(self, label, answer):
        by_name = self.tab.locator(f'main [name="{label}"], main [name$="-{label}"]')
        control = (
            by_name.or_(
                self.tab.get_by_label(re.compile(rf"^\s*{re.escape(label)}(\s+optional)?\s*$"))
            )
            .locator("visible=true")
            .first
        )
        if control.evaluate("each => each.tagName") == "SELECT":
            options = control.locator("option").all_inner_texts()
            control.select_option(index=[each.startswith(answer) for each in options].index(True))
        else:
            control.fill(answer)


def test_the_tutorial(server, tab):
    tab.set_viewport_size({"width": 1100, "height": 600})
    tab.goto(server.serve().url)
    walk = Walk(tab)
    walk.step("lab", rig.LAB, "Create the lab", "I work alone")
    walk.step("kind", {"Unit of flow": "m³/h"}, "Continue", "Weighing with a diverter")
    walk.step("rig", rig.RIG)
    walk.step("scale", rig.SCALE, rows=rig.SCALE_ROWS)
    walk.step("timer", rig.TIMER)
    walk.step("thermometer", rig.THERMOMETER, rows=rig.THERMOMETER_ROWS)
    tab.get_by_label("Paste", exact=True).check()
    pasted = (ROOT / "docs" / "tutorial.md").read_text().split("```text\n")[1].split("```")[0]
    walk.step("diverter", {"trigger": "From A to C", "pasted": pasted})
    walk.step("meter", rig.METER, "Save and go to the bench")
    for run in rig.runs():
        walk.step("run", run, "Save the run")
    walk.step("bench", {}, "Draft the certificate")
    walk.step("sign", {"deviation": rig.REASON, "password": PASSWORD}, "Sign")
    expect(tab.get_by_role("status")).to_contain_text("Signed as CC-")
    assert walk.fields < 50

    with tab.expect_download() as download:
        tab.get_by_role("link", name="Download the PDF").click()
    download.value.save_as(pdf := server.folder / "certificate.pdf")
    assert server.cli("verify", pdf).returncode == 0
