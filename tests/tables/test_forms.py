"""The mapping step that every table has, on a check's page and through the API."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import QueryDict
from django.urls import reverse

from flowlab.table_entry.forms import TableForm
from flowlab.tables import Column, Layout, Table, catalogue, examine
from flowlab.units import MASS
from installations.models import Check
from tests.support import RUN, words
from tests.tables.support import content

ODD = "Hin;Her\n31,2;27,1\n32,3;26,6\n"
ANSWERS = {
    "map-column-to_tank_s": 1,
    "map-column-to_bypass_s": 2,
    "map-unit-to_tank_s": "ms",
    "map-unit-to_bypass_s": "ms",
}
ROWS = [{"to_tank_s": 0.0312, "to_bypass_s": 0.0271}, {"to_tank_s": 0.0323, "to_bypass_s": 0.0266}]
MASSES = [Layout("m", "Masses", (Column("mass_kg", "Mass", MASS),))]


def hidden(page):
    return dict(re.findall(r'type="hidden" name="(held|map-for)" value="(.*?)"', page.text))


@pytest.fixture
def send(rig, pages):
    client, url = pages("operator"), reverse("check-new", args=[rig.pk, "diverter-switching"])

    def post(text=None, **fields):
        upload = {"upload": SimpleUploadedFile("times.dat", text.encode())} if text else {}
        return client.post(url, {"way": "upload", "trigger": "same-edges", **upload, **fields})

    return post


def test_questions_then_a_mapping_that_is_remembered(send):
    asked = send(ODD)
    assert "No column was recognised as “To tank”" in words(asked)
    assert send(**hidden(asked), **ANSWERS).status_code == 302
    check = Check.objects.latest("pk")
    assert (check.rows, check.original.name, check.original.data) == (
        ROWS,
        "times.dat",
        ODD.encode(),
    )

    again = send(ODD.replace("31,2", "31,4"))
    assert "were last used" in words(again)
    assert "2 rows can be read" in words(again)
    assert Check.objects.latest("pk") == check


def test_a_preview_saves_nothing(send):
    before = Check.objects.count()
    page = send("t1 (ms),t2 (ms)\n31.2,27.1\n32.3,26.6", table_preview=1)
    assert ("2 rows can be read" in words(page), Check.objects.count()) == (True, before)


def test_a_mapping_is_not_applied_to_another_header(send):
    page = send("Her;Hin\n1;2\n3;4", **hidden(send(ODD)), **ANSWERS)
    assert "No column was recognised" in words(page)


def test_the_api_maps_and_recalls_only_when_asked(rig, api):
    def post(**mapping):
        body = {"installation": rig.pk, "kind": "diverter-switching", "text": ODD}
        return api("operator").post("/api/v1/checks/", body | {"mapping": mapping})

    units = {"to_tank_s": "ms", "to_bypass_s": "ms"}
    assert post(columns={"to_tank_s": "hin", "to_bypass_s": 2}, units=units).json()["rows"] == ROWS
    assert post().status_code == 400
    assert post(remembered=True).json()["rows"] == ROWS


def test_the_api_s_preview(api):
    url = "/api/v1/table-kinds/runs/preview/"
    seen = api("operator").post(url, {"text": "Net;Time (s)\n5;40"}).json()
    assert seen["columns"] == {"net_kg": 1, "time_s": 2}
    assert [(q["hint"], q["key"]) for q in seen["questions"]] == [("units", "net_kg")]


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_every_template_is_recognised(api, form):
    client = api("auditor")
    for kind, layouts in catalogue.KINDS.items():
        for layout in layouts:
            url = f"/api/v1/table-kinds/{kind}/template/?layout={layout.name}&export={form}"
            found = examine(content(client.get(url)), [layout]).found
            places = {key: heading.index for key, heading in found.match.places.items()}
            offered = [column.key for column in layout.columns if column.in_template]
            assert places == {key: index for index, key in enumerate(offered)}, url


def typed(query, **options):
    form = TableForm(QueryDict(query), layouts=MASSES, **options)
    return form.table if form.is_valid() else form.errors.as_text()


def test_two_tables_on_a_page(db):
    query = "a-m-mass_kg=1&b-pasted=Mass (g)%0A2"
    tables = [typed(query, prefix=prefix, required=False) for prefix in "abc"]
    assert [table and table.rows for table in tables] == [
        [{"mass_kg": 1}],
        [{"mass_kg": 0.002}],
        None,
    ]


def test_typed_numbers_follow_the_locale(rig, pages):
    assert typed("m-mass_kg=1.234").rows == [{"mass_kg": 1.234}]
    assert "Write 1,2340 or 1234" in typed("m-mass_kg=1,234")
    client, german = pages("operator"), {"Accept-Language": "de"}
    cells = {"times-to_tank_s": ["1.234", "1"], "times-to_bypass_s": ["1", "1"]}
    url = reverse("check-new", args=[rig.pk, "diverter-switching"])
    assert "“1.234” may mean" in words(client.post(url, cells, headers=german))
    url = reverse("run-new", args=[rig.pk])
    assert "Write 3,2350 or 3235" in words(client.post(url, {"tare_kg": "3.235"}, headers=german))
    client.post(url, RUN | {"time_s": "40,1250"}, headers=german)
    url = reverse("run-edit", args=[rig.runs.get().pk])
    assert 'value="40,1250"' in client.get(url, headers=german).text


def test_a_correction_keeps_untouched_cells_exact():
    stored = Table(MASSES[0], [{"mass_kg": 1 / 3}, {"mass_kg": 1.0}], units={"mass_kg": "lb"})
    (first,), _ = TableForm(layouts=MASSES, stored=stored).grids()[0].cells()
    table = typed(f"m-mass_kg={first}&m-mass_kg=2", stored=stored)
    assert table.rows == [{"mass_kg": 1 / 3}, {"mass_kg": 0.90718474}]
