"""An import in Chromium: the preview, its questions, the mapping, and the export."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.system.fixtures import follow, log_in, picture, submit
from tests.tables.support import runs

pytestmark = pytest.mark.slow

FILE = "Bench 2\n\nBucket;Dauer;Wassertemp. (°C)\n5,385;40;20\n6,000;50;21\n"


def test_a_file_is_mapped_imported_and_exported(server, tab):
    server.serve("--demo")
    log_in(tab, server, "operator")
    follow(tab, "More")
    follow(tab, "Imports")
    follow(tab, "Import runs")

    def choose_file():
        tab.get_by_label("Rig", exact=True).select_option(label="EX-1")
        file = {"name": "bench.txt", "mimeType": "text/plain", "buffer": FILE.encode("cp1252")}
        tab.set_input_files("[name=upload]", file)

    def answer(label, option=None, text=None):
        with tab.expect_response(lambda response: response.request.method == "POST"):
            control = tab.get_by_label(label, exact=True)
            if text:
                control.fill(text)
                control.press("Enter")
            else:
                control.select_option(label=option)
        expect(tab.locator("[data-preview][aria-busy=true]")).to_have_count(0)

    def give_tare():
        answer("Column for Tare", "One value for all rows")
        answer("Tare, for all rows", text="3235 kg")

    choose_file()
    expect(tab.get_by_text("Please answer these questions")).to_be_visible()
    picture(tab, "import-questions")
    answer("Layout", "Net mass")
    answer("Column for Net mass", "A: Bucket")
    answer("Unit of Net mass", "t")
    answer("Unit of Filling time", "s")
    answer("Decimal mark", "Comma: 1.234,5")
    give_tare()
    expect(tab.get_by_text("2 rows can be read")).to_be_visible()
    picture(tab, "import-preview")
    assert Axe().run(tab).violations_count == 0
    submit(tab, "Import")
    expect(tab.get_by_text("Runs imported")).to_be_visible()
    picture(tab, "import-done")
    with tab.expect_download() as download:
        tab.get_by_role("link", name="Export XLSX").click()
    exported = runs(download.value.path().read_bytes())
    assert [(run["gross_kg"], run["time_s"]) for run in exported] == [(8620, 40), (9235, 50)]

    follow(tab, "Import runs")
    choose_file()
    expect(tab.get_by_text("were last used")).to_be_visible()
    give_tare()
    submit(tab, "Import")
    expect(tab.get_by_role("alert")).to_contain_text("imported before")
    tab.get_by_label("Import even if").check()
    submit(tab, "Import")
    expect(tab.get_by_text("Runs imported")).to_be_visible()
