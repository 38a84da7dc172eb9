"""How many steps a delivery and a returning meter take in a browser, from the overview."""

from datetime import UTC, datetime, timedelta

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.meters.conftest import totals
from tests.procedures.conftest import SIZE
from tests.support import RUN
from tests.system.fixtures import log_in, picture

pytestmark = pytest.mark.slow

SERIALS = [f"00{number}" for number in range(701, 711)]


class Operator:
    """Counts every click, field and paste, and the pages that the browser loads."""

    def __init__(self, tab):
        self.tab, self.clicks, self.fields, self.pastes, self.pages = tab, 0, 0, 0, 1
        tab.on("load", self.loaded)

    def loaded(self, _page):
        self.pages += 1

    def click(self, role, name):
        self.clicks += 1
        with self.tab.expect_navigation():
            self.tab.get_by_role(role, name=name).first.click()

    def choose(self, label, option):
        self.fields += 1
        self.tab.get_by_label(label, exact=True).select_option(label=option)

    def fill(self, label, text):
        self.fields += 1
        self.tab.get_by_label(label).fill(text)

    def paste(self, label, text):
        self.pastes += 1
        self.tab.get_by_label(label).focus()
        self.tab.keyboard.insert_text(text)

    def search(self, text):
        self.clicks += 1
        self.tab.get_by_role("searchbox").click()
        with self.tab.expect_navigation():
            self.tab.keyboard.type(f"{text}\n")


def store_procedure(api):
    api.create("customers/", name="Waterworks", address="1 Weir")
    read = {"output": "volume-total", "resolution_m3": 1e-4}
    model = api.create("meter-models/", maker="Acme", model="W500", **read)["id"]
    api.create("procedures/", name="WM", meter_model=model, oiml_r49=SIZE | {"accuracy_class": 2})


def measure_the_first(api):
    [job] = api.get("calibration-jobs/").json()["results"]
    first = api.get("items/").json()["results"][0]["id"]
    weighing = RUN | {"measured_at": (datetime.now(UTC) - timedelta(seconds=1)).isoformat()}
    readings = [{"calibration": first, "values": totals(0.0)}]
    planned = job["plan"][0]["flow_m3_s"]
    api.create(
        "bench-runs/", job=job["id"], planned_m3_s=planned, weighing=weighing, readings=readings
    )


def test_ten_meters_and_a_returning_one_reach_the_bench(server, tab):
    api = server.small_lab()["operator"]
    server.serve()
    store_procedure(api)
    log_in(tab, server, "operator")
    tab.wait_for_load_state()

    operator = Operator(tab)
    operator.click("link", "Receive meters")
    operator.choose("Customer", "Waterworks")
    operator.choose("Procedure", "WM, version 1 (Acme W500)")
    operator.fill("Order number", "PO-7")
    operator.fill("Condition on receipt", "Clean, seals intact")
    operator.paste("Serial numbers", "\n".join(SERIALS))
    expect(tab.locator("#serial-count")).to_contain_text("10")
    picture(tab, "receive")
    assert [each["id"] for each in Axe().run(tab).response["violations"]] == []
    operator.click("button", "Receive and go to the bench")
    assert tab.url.endswith("/calibration-jobs/1/bench/")
    for serial in SERIALS:
        expect(tab.locator("main")).to_contain_text(serial)
    assert operator.pages <= 4
    assert operator.fields <= 5
    assert operator.pastes == 1

    measure_the_first(api)
    tab.goto(server.url)
    operator = Operator(tab)
    operator.search(SERIALS[0])
    operator.click("link", SERIALS[0])
    operator.click("button", "Repeat the last calibration")
    assert tab.url.endswith("/calibration-jobs/2/bench/")
    expect(tab.locator("main")).to_contain_text(SERIALS[0])
    assert operator.clicks <= 3
