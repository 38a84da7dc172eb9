"""A checklist, an outlier, a logged record and the planner, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.system.fixtures import follow, log_in, picture, submit

pytestmark = pytest.mark.slow


def open_rig(tab):
    follow(tab, "Rigs")
    follow(tab, "EX-1")


def paste(tab, text):
    tab.get_by_label("Paste", exact=True).check()
    tab.fill("[name=pasted]", text)


def inspect(tab, folder):
    follow(tab, "Add check: Inspection of the rig")
    tab.get_by_label("The circuit does not leak", exact=True).select_option("No")
    tab.get_by_label("Remark: The circuit does not leak").fill("A flange <b>drips</b>.")
    tab.select_option("[name=documents]", "Yes")
    for name in ("flange.txt", "drawing.txt"):
        (folder / name).write_text(name)
    tab.set_input_files("[name=attach]", [folder / "flange.txt", folder / "drawing.txt"])
    picture(tab, "checklist")
    submit(tab, supply_flow_m3_s="900 m3/h")
    expect(tab.locator(".findings")).to_contain_text("The circuit leaks. A flange <b>drips</b>.")
    # 9000 kg of water in 40 s is less than the supply gives.
    expect(tab.locator(".figures")).to_contain_text("0.2254")
    follow(tab, "Edit")
    expect(tab.locator("[name=circuit-tight]")).to_have_value("no")
    tab.get_by_label("drawing.txt").check()
    submit(tab, reason="It is another rig's drawing.")
    expect(tab.get_by_role("link", name="flange.txt")).to_be_visible()
    expect(tab.get_by_role("link", name="drawing.txt")).to_have_count(0)


def exclude_an_outlier(tab):
    tab.get_by_text("Optional checks", exact=True).click()
    follow(tab, "Add check: Flow stability between runs")
    flows = (77.1, 77.2, 77.1, 77.3, 79.9, 77.2, 77.3, 77.1, 77.2, 77.2, 77.1)
    paste(tab, "Flow (l/s)\n" + "\n".join(map(str, flows)))
    submit(tab)
    follow(tab, "Review row 5")
    tab.get_by_label("Exclude").check()
    submit(tab, reason="A valve moved.")
    expect(tab.get_by_role("row", name="A valve moved.").first).to_contain_text("Excluded")
    expect(tab.locator(".findings")).not_to_contain_text("outlier")
    picture(tab, "outlier")


def log_a_record(tab):
    follow(tab, "Log a run")
    follow(tab, "Use a mass-time record")
    lines = [f"{t};{2200 + 100 * t + 50 * (t < 5)}" for t in range(70)]
    paste(tab, "Time (s);Mass (kg)\n" + "\n".join(lines))
    picture(tab, "record-form")
    submit(tab, "Save and compute", temperature_c=20, start_s=5)
    expect(tab.locator("main")).to_contain_text("100.000")
    expect(tab.locator("main")).to_contain_text("Slope of the logged record")
    picture(tab, "record-run")
    follow(tab, "Edit")
    submit(tab, "Save and compute", end_s=60, reason="The tank was nearly full.")
    expect(tab.locator("main")).to_contain_text("From 56 readings")


def plan(tab):
    follow(tab, "Capability and planner")
    expect(tab.get_by_role("img", name="Expanded uncertainty, U")).to_be_visible()
    submit(tab, "Plan", flow_m3_s="1", target_expanded_rel="0.2")
    expect(tab.locator(".field-error")).to_contain_text("outside the tank's range")
    submit(tab, "Plan", flow_m3_s="180 m3/h")
    expect(tab.locator("#plan")).to_contain_text("collect", ignore_case=True)
    picture(tab, "planner")


def test_an_operator_verifies_and_plans(server, tab):
    server.small_lab()
    log_in(tab, server.serve(), "operator")
    for step in (lambda tab: inspect(tab, server.folder), exclude_an_outlier, log_a_record, plan):
        open_rig(tab)
        step(tab)
    assert "Traceback" not in server.log
