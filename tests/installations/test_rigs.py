from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from flowlab.history.models import NotAllowed
from installations.models import Installation
from installations.timeline import Timeline
from tests.support import words

RIG = {"code": "R", "name": "R", "min_flow_m3_s": 0.1, "max_flow_m3_s": 1}
TANK = {"capacity_kg": 100, "min_mass_kg": 50}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"max_flow_m3_s": 0.01}, "max_flow_m3_s"),
        ({"max_temperature_c": 298.15}, "max_temperature_c"),
        ({"liquid": "other"}, "liquid_density_kg_m3"),
        ({"liquid": "other"}, "density_expanded_kg_m3"),
        ({"display_units": {"mass": "furlong"}}, "display_units"),
        ({"tanks": [TANK | {"min_mass_kg": 101}]}, "min_mass_kg"),
        ({"tanks": []}, "tanks"),
    ],
)
def test_a_faulty_rig_is_not_half_saved(api, change, field):
    answer = api("operator").post("/api/v1/installations/", RIG | {"tanks": [TANK]} | change)
    assert field in answer.json()
    assert not Installation.objects.exists()


def test_the_second_of_two_editors_is_told(api, rig):
    path, body = f"/api/v1/installations/{rig.pk}/", {"reason": "x", "version": 1}
    assert api("operator").patch(path, body | {"name": "One"}).status_code == 200
    assert api("supervisor").patch(path, body | {"name": "Two"}).status_code == 409
    assert Installation.objects.get().name == "One"


def test_nothing_gets_round_the_history(rig):
    for write in (rig.delete, Installation.objects.all().delete, Installation.objects.update):
        with pytest.raises(NotAllowed):
            write()


def test_a_replaced_scale_needs_its_own_calibration(api, rig):
    client, old, now = api("operator"), rig.instruments.get(kind="scale"), timezone.now()
    new = {"installation": rig.pk, "kind": "scale", "code": "W-2", "resolution_kg": 1}
    assert client.post("/api/v1/instruments/", new).status_code == 400
    client.patch(f"/api/v1/instruments/{old.pk}/", {"retired_on": now.date(), "reason": "Broken"})
    assert client.post("/api/v1/instruments/", new).status_code == 201
    timeline = Timeline.of(old.tank_id)
    assert "weighing_device" not in timeline.at(now).rig["checks"]
    assert "weighing_device" in timeline.at(now - timedelta(days=2)).rig["checks"]


def test_what_is_overdue_depends_on_the_day(rig):
    timeline, now = Timeline.of(rig.tanks.get().pk), timezone.now()
    assert timeline.at(now).rig["overdue"] == []
    assert any(
        "Timer T-1" in each for each in timeline.at(now + timedelta(days=700)).rig["overdue"]
    )


def test_a_filter_does_not_guess_the_order_of_a_date(api):
    client, path = api("auditor"), "/api/v1/instrument-certificates/?due_before="
    assert client.get(f"{path}03/04/2026").status_code == 400
    assert client.get(f"{path}2026-04-03").status_code == 200


def test_a_probability_is_not_taken_for_a_coverage_factor(api, rig):
    certificate = rig.instruments.get(kind="timer").certificates.get()
    path = f"/api/v1/instrument-certificates/{certificate.pk}/"
    answer = api("operator").patch(path, {"coverage_factor": 95, "reason": "Typed again"})
    assert answer.json() == {"coverage_factor": ["The value must be at most 20."]}


def test_no_count_is_stored_that_postgresql_could_not_hold(api, rig):
    path = f"/api/v1/instruments/{rig.instruments.filter(kind='weights')[0].pk}/"
    answer = api("operator").patch(path, {"count": 40_000, "reason": "Counted again"})
    assert (answer.status_code, "32767" in answer.json()["count"][0]) == (400, True)


def test_the_history_names_its_records(pages, rig):
    assert f"Rig {rig.pk}, EX-1" in words(
        pages("auditor").get(reverse("changes", args=["installations.installation"]))
    )


def test_a_checks_form_starts_in_the_display_units_of_its_rig(api, pages, rig):
    change = {"display_units": {"volume flow": "m³/h"}, "reason": "The lab's custom"}
    assert api("operator").patch(f"/api/v1/installations/{rig.pk}/", change).status_code == 200
    page = pages("operator").get(reverse("check-new", args=[rig.pk, "flow-profile"]))
    fields = [form.fields for form in page.context["forms"] if "flow_m3_s" in form.fields]
    assert [each["flow_m3_s"].widget.unit for each in fields] == ["m³/h"]
