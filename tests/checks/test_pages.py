"""The pages of checks: how to perform one, its verdict, and the rig's display units."""

import re

import pytest
from django.contrib.staticfiles import finders

from flowlab.history import services as history
from installations import kinds
from installations.models import Check
from installations.views.checks import _in_todays_words
from reports.demo.simulated_rig import build_rig
from tests.support import words

UNITS = {"volume flow": "m³/h", "mass flow": "t/h", "mass": "lb", "temperature": "°F"}


def in_units(rig, users):
    rig.display_units = UNITS
    return history.correct(rig, users["operator"], "Other units")


@pytest.fixture
def new(pages, rig, users):
    """`new(kind)` is the entry page, and `new(kind, fields)` posts it. The rig shows m³/h."""
    client, address = pages("operator"), f"/installations/{in_units(rig, users).pk}/checks/new/"

    def open_page(kind, fields=None):
        url = f"{address}{kind}/"
        return client.post(url, fields, follow=True) if fields else client.get(url)

    return open_page


def test_every_kind_says_how_to_perform_it(new):
    for slug, kind in kinds.by_slug().items():
        text, drawing = words(new(slug)), kind.guide.drawing
        assert all(str(each) in text for each in (kind.guide.needs, *kind.guide.steps)), slug
        assert not re.search(r"[Ff]igure [A-Z0-9]", text)
        assert drawing is None or finders.find(drawing.path)


def test_the_verdict_and_its_explanation_come_first(pages, rig):
    text = words(pages("auditor").get(rig.checks.get(kind="weighing-device").get_absolute_url()))
    order = ["This check fails", "How this value arose", "To meet the limit", "Method", "Result"]
    assert sorted(order, key=text.index) == order


def test_a_check_that_was_stored_without_its_numbers_is_explained_too(rig):
    check = rig.checks.get(kind="weighing-device")
    for row in check.result["criteria"]:
        for key in ("numbers", "code", "parameters"):
            row.pop(key, None)
    assert any("numbers" in row for row in _in_todays_words(check))
    check.result["criteria"][0]["value"] += 1
    assert _in_todays_words(check) == check.result["criteria"]


def test_a_bare_flow_is_read_in_the_display_unit(new):
    new("diverter-leakage", {"leaks-flow_m3_s": ["36"], "leaks-leaked_kg": ["1"]})
    new("inspection", {"documents": "yes", "supply_flow_m3_s": "36"})
    leakage, inspection = Check.objects.order_by("pk").reverse()[:2][::-1]
    assert leakage.rows == [{"flow_m3_s": pytest.approx(0.01), "leaked_kg": 0.45359237}]
    assert inspection.options == {"supply_flow_m3_s": pytest.approx(0.01)}


def test_a_pasted_flow_without_a_unit_is_not_guessed(new):
    before = Check.objects.count()
    page = new("diverter-leakage", {"pasted": "Flow\tLeaked mass (kg)\n35\t0.1\n"})
    assert "Unit of Flow" in page.text
    assert Check.objects.count() == before


FLOW_COLUMNS = [
    (kind.slug, column.key, column in kind.options)
    for kind in kinds.by_slug().values()
    for column in (*kind.options, *(c for layout in kind.layouts for c in layout.columns))
    if column.key.endswith("_m3_s")
]


def filled(columns):
    values = {"number": 1.0, "integer": 1, "text": "documents"}
    return {column.key: values[column.type] for column in columns if column.needed}


def test_a_flow_far_outside_the_range_is_refused_wherever_it_is_entered(api, rig):
    client, before = api("operator"), Check.objects.count()
    assert len(FLOW_COLUMNS) >= 10
    for slug, key, is_option in FLOW_COLUMNS:
        kind = kinds.by_slug()[slug]
        row, options = filled(kind.layouts[0].columns), filled(kind.options)
        (options if is_option else row)[key] = 35.0
        body = {"installation": rig.pk, "kind": slug, "rows": [row], "options": options}
        answer = client.post("/api/v1/checks/", body)
        assert answer.status_code == 400
        assert re.search(r"is 35\sm³/s, which is far outside", answer.text), (slug, key)
    assert Check.objects.count() == before


@pytest.mark.parametrize("flow", [1e-7, 1.0])
def test_a_program_for_the_first_release_may_post_what_a_page_refuses(api, new, rig, flow):
    flows = [flow, 1.01 * flow, flow, 1.01 * flow]
    pasted = "\n".join(["Flow (m3/s)", *map(str, flows)])
    page = new("stability-between", {"pasted": pasted, "significance": "5"})
    assert "which is far outside" in words(page)
    rows = [{"flow_m3_s": each} for each in flows]
    body = {"installation": rig.pk, "kind": "stability-between", "rows": rows}
    assert api("operator").post("/api/v1/checks/", body).status_code == 201


def test_the_refusal_names_the_row_and_links_to_the_range(new, rig):
    page = new("diverter-leakage", {"pasted": "Flow (m3/s)\tLeaked mass (kg)\n35\t0.1\n"})
    assert "Row 2: the flow in column “Flow” is 126 000 m³/h, which is far outside" in words(page)
    assert f'href="/installations/{rig.pk}/edit/"' in page.text


@pytest.mark.parametrize(
    "stated", [{"error_kg": 0.5}, {"correction_kg": -0.5}, {"indication_kg": 1000.5}]
)
def test_a_scale_certificate_may_state_its_errors_in_three_ways(api, rig, stated):
    shared = {"expanded_kg": 0.1, "k": 2}
    rows = [shared | {"load_kg": 0} | dict.fromkeys(stated, 0), shared | {"load_kg": 1000} | stated]
    options = {"source": "Simulated", "repeatability_kg": 0.1, "n": 10}
    body = {"installation": rig.pk, "kind": "scale-certificate", "rows": rows, "options": options}
    result = api("operator").post("/api/v1/checks/", body).json()["result"]
    assert [row["mean_error_kg"] for row in result["table"]] == [0, 0.5]


def test_no_result_is_shown_in_an_si_unit_that_the_rig_has_replaced(pages, users):
    rig, client = in_units(build_rig(users["operator"]), users), pages("auditor")
    latest = {check.kind: check for check in rig.checks.order_by("performed_at")}
    planner = f"/installations/tanks/{rig.tanks.get().pk}/capability/"
    planner += "?flow_m3_s=%s&target_expanded_rel=0.1"
    urls = [*(check.get_absolute_url() for check in latest.values()), planner % 35, planner % 999]
    for url in urls:
        page = client.get(url)
        assert page.status_code == 200
        page.content = re.sub(rb"(?s)<select.*?</select>", b"", page.content)
        assert re.findall(r".{40}[ (](?:m³/s|kg/s|kg|°C)[ ).,]", words(page)) == [], url
