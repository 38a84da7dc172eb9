"""A simulated standing-start bench, from its form to a signed report, in Chromium."""

from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.support import PASSWORD
from tests.system.fixtures import follow, log_in, picture, submit
from tests.system.test_rig_pages import paste

pytestmark = pytest.mark.slow

TODAY = date.today()  # noqa: DTZ011
CERTIFICATE = {
    "number": "C-1",
    "issuer": "Simulated",
    "calibrated_on": TODAY - timedelta(days=9),
    "due_on": TODAY + timedelta(days=300),
}
OIL = "Temperature (°C);Density (g/cm³)\n10;0,8452\n20;0,8382\n30;0,8312\n40;0,8241"
POINTS = "Reading (°C),Correction (K),U (K),k\n5,0.02,0.04,2\n20,-0.01,0.04,2\n40,-0.05,0.05,2"


def register_the_bench(tab, oil):
    follow(tab, "Rigs")
    follow(tab, "Add a rig with the full form")
    expect(tab.get_by_label("Paste", exact=True)).to_be_hidden()
    if oil:
        tab.select_option("[name=liquid]", "table")
        tab.fill("[name=liquid_name]", "Simulated oil")
        tab.fill("[name=density_expanded_kg_m3]", "0.1")
        paste(tab, OIL)
    tab.select_option("[name=weighing]", "standing")
    tab.select_option("[name=unit_volume]", "l")
    tab.select_option("[name=unit_volume_flow]", "l/h")
    picture(tab, "bench-form")
    ranges = {"min_flow_m3_s": "25 l/h", "max_flow_m3_s": "3 m3/h"}
    ranges |= {"min_gauge_pressure_pa": "1 bar", "max_gauge_pressure_pa": "4 bar"}
    tank = {"capacity_kg": 110, "min_mass_kg": 20, "min_fill_time_s": 60, "hand_timing_s": 0.3}
    submit(tab, code="B-1", name="Simulated bench", **ranges, **tank)


def register_the_instruments(tab):
    follow(tab, "Add the scale")
    submit(tab, code="W-5", resolution_kg="1 g")
    follow(tab, "Add the thermometer")
    tab.select_option("[name=stated_as]", "table")
    paste(tab, POINTS)
    picture(tab, "points-form")
    submit(tab, code="TH-5", resolution_k=0.01, **CERTIFICATE)
    tab.get_by_text("Add another instrument").click()
    follow(tab, "Pressure gauge")
    submit(
        tab,
        code="P-5",
        resolution_pa="0.01 bar",
        expanded_pa="2 kPa",
        expanded_rel=0.5,
        **CERTIFICATE,
    )
    expect(tab.locator("main")).to_contain_text("3 points over 5 °C – 40 °C")


def add_the_checks(tab):
    follow(tab, "Add check: Inspection of the rig")
    for answer in tab.locator("table select").all():
        answer.select_option("Yes")
    submit(tab, supply_flow_m3_s="4 m3/h")
    follow(tab, "B-1")
    follow(tab, "Add check: Scale calibration from an outside certificate")
    rows = [f"{load},{load / 20},{2 + load / 50},2" for load in range(0, 130, 10)]
    paste(tab, "\n".join(["Load (kg),Error (g),U (g),k", *rows]))
    submit(tab, source="C-2, simulated", repeatability_kg="1 g", n=10)
    follow(tab, "B-1")
    follow(tab, "Add check: Valve test")
    paste(tab, "Drip (g)\n" + "\n".join("2312234213"))
    submit(tab, leaked_kg=0, travel_s=0.8, due_on=CERTIFICATE["due_on"])
    picture(tab, "valve")
    follow(tab, "B-1")
    tab.get_by_text("Optional checks", exact=True).click()
    follow(tab, "Add check: Known effects")
    submit(tab, immersed_area_rel="0.2 %", pipe_volume_m3="3 l")
    expect(tab.get_by_role("alert").first).to_contain_text("also fill in")
    picture(tab, "effects-form")
    pipe = {"pipe_expansion_per_k": "48 ppm/K", "pipe_warming_half_width_k": 0.2}
    submit(tab, immersed_expanded_rel="0.005 %", **pipe)
    picture(tab, "effects")


def sign_a_report(tab, server, oil):
    log_in(tab, server, "operator")
    for step in (
        lambda tab: register_the_bench(tab, oil),
        register_the_instruments,
        add_the_checks,
    ):
        step(tab)
    follow(tab, "B-1")
    picture(tab, "bench-rig")
    follow(tab, "Log a run")
    submit(tab, "Save and compute", tare_kg=10, gross_kg=110, time_s=240, temperature_c=20)
    expect(tab.locator("#result")).to_contain_text("Volume collected")
    picture(tab, "bench-run")
    follow(tab, "B-1")
    follow(tab, "Draft the verification report")
    submit(tab, "Make the draft")
    expect(tab.locator(".document")).to_contain_text("The rig conforms")
    draft = tab.url
    log_in(tab, server, "supervisor")
    tab.goto(draft)
    submit(tab, "Sign", password=PASSWORD)
    expect(tab.get_by_role("status")).to_contain_text("Signed as VR-")


def test_a_bench_with_a_valve_is_verified(server, tab):
    server.small_lab()
    sign_a_report(tab, server.serve(), oil=True)
    assert "Traceback" not in server.log
