import csv
import html
import io
import re

import pytest
from django.urls import reverse
from openpyxl import load_workbook

from flowlab.jobs.runner import drain
from flowlab.tables import Column, Layout, Table, read_table
from flowlab.units import MASS, TIME
from flowlab.web import exports
from flowlab.web.lists import ListPage
from flowlab.web.sheets import readings_sheet
from tests.platform.test_routes import routes
from tests.support import RUN
from tests.tables.support import content

FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)"]


def log(api, rig, **more):
    made = api("operator").post("/api/v1/runs/", RUN | {"installation": rig.pk} | more).json()
    drain()
    return api("operator").get(f"/api/v1/runs/{made['id']}/").json()


def test_text_stays_text(rig, api, pages):
    for note in FORMULAS:
        log(api, rig, note=note)
    text = content(pages("auditor").get("/runs/?export=csv&sort=pk")).decode("utf-8-sig")
    assert [row["Note"] for row in csv.DictReader(io.StringIO(text))] == [f"'{f}" for f in FORMULAS]
    book = load_workbook(io.BytesIO(content(pages("auditor").get("/runs/?export=xlsx&sort=pk"))))
    notes = next(column for column in book.active.columns if column[0].value == "Note")[1:]
    assert [(cell.value, cell.data_type) for cell in notes] == [(f, "s") for f in FORMULAS]


def test_a_result_is_exported_unrounded(rig, api):
    run = log(api, rig)
    data = content(api("auditor").get(f"/api/v1/exports/runs/{run['id']}/?export=xlsx"))
    values = dict(load_workbook(io.BytesIO(data))["Result in full"].values)
    assert values["volume_flow_m3_s"] == run["result"]["volume_flow_m3_s"]


def test_a_list_keeps_its_filters(rig, api):
    log(api, rig)
    client = api("auditor")
    assert content(client.get("/api/v1/exports/runs/?status=failed")).count(b"\n") == 1
    assert client.get("/api/v1/exports/runs/?status=nonsense").status_code == 400


@pytest.mark.parametrize(
    ("page", "status"), [("nowhere", 404), ("imports/new", 404), ("login", 404), ("runs/new", 403)]
)
def test_the_api_exports_only_pages_that_one_may_open(api, page, status):
    assert api("auditor").get(f"/api/v1/exports/{page}/").status_code == status


def test_a_check_s_readings_come_back_from_its_page(rig, pages):
    client = pages("auditor")
    for check in rig.checks.all():
        page = client.get(reverse("check", args=[check.pk])).text
        links = re.findall(r'href="([^"]*table=[^"]*)"', page)
        files = [client.get(html.unescape(link)) for link in links]
        files = [file for file in files if "readings" in file.filename]
        files.append(client.get(f"{check.get_absolute_url()}?export=xlsx"))
        tables = [read_table(content(file), check.spec.layouts) for file in files]
        assert [table.rows for table in tables] == [check.rows] * 3


def test_a_record_exports_by_its_buttons_and_only_its_readings_have_links(rig, pages):
    client = pages("auditor")
    page = client.get(rig.get_absolute_url()).text
    assert ("Export CSV" in page, "Export:" in page) == (True, False)
    assert client.get(rig.checks.first().get_absolute_url()).text.count("Export:") == 1
    assert "Export:" in client.get("/due/").text
    assert "Export:" not in client.get("/").text


@pytest.mark.parametrize("origin", ["", "23:59:00", "2026-03-14T09:30:00.250000+01:00"])
def test_long_readings_keep_their_clock_and_every_digit(origin):
    layout = Layout(
        "x", "", (Column("time_s", "Time", TIME, clock=True), Column("m_kg", "Mass", MASS))
    )
    rows = [{"time_s": n / 4, "m_kg": n / 7} for n in range(600)]
    sheet = readings_sheet(Table(layout, rows, units={"m_kg": "lb"}, origin=origin))
    table = read_table(content(exports.download([sheet], "", "csv")), [layout])
    assert (table.rows, table.origin) == (rows, origin)


def test_every_list_exports(rig, pages):
    clients = [pages(role) for role in ("operator", "admin")]
    lists = [
        url
        for url, view in routes()
        if issubclass(getattr(view, "view_class", object), ListPage) and "/1/" not in url
    ]
    assert {"/runs/", "/imports/"} <= set(lists)
    for url in lists:
        answers = (client.get(url, {"export": "xlsx"}) for client in clients)
        answer = next(each for each in answers if each.status_code != 403)
        if answer.status_code != 302:
            assert load_workbook(io.BytesIO(content(answer))).active["A1"].value, url
