"""Rigs, tanks and instruments that leave service."""

from datetime import timedelta

import pytest
from django.utils import timezone

from calibrations.runs.changes import rig_has_changed
from calibrations.runs.models import Run
from installations.models import Installation, Instrument, Tank
from tests.support import RUN, words

LEAK = {"kind": "diverter-leakage", "rows": [{"flow_m3_s": 0.1, "leaked_kg": 0.01}]}


def days_ago(days):
    return timezone.now() - timedelta(days=days)


def retire(client, route, record, days=0):
    day = None if days is None else timezone.localdate(days_ago(days))
    body = {"retired_on": day, "reason": "Sold"}
    return client.post(f"/api/v1/{route}/{record.pk}/retire/", body)


def test_a_retired_rig_keeps_its_past_and_takes_nothing_new(api, rig):
    client, own = api("operator"), {"installation": rig.pk}
    client.post("/api/v1/runs/", own | RUN | {"measured_at": days_ago(5)})
    assert retire(client, "installations", rig, days=2).status_code == 200
    for route, body in (("runs", RUN), ("checks", LEAK)):
        assert "EX-1 is retired" in client.post(f"/api/v1/{route}/", own | body).text
    late = own | RUN | {"measured_at": days_ago(4)}
    assert client.post("/api/v1/runs/", late).status_code == 201
    assert not any(rig_has_changed(run) for run in Run.objects.all())
    assert not any(model.objects.in_service() for model in (Installation, Tank, Instrument))

    assert retire(client, "installations", rig, days=None).json()["retired_on"] is None
    assert client.post("/api/v1/runs/", own | RUN).status_code == 201
    assert Instrument.objects.in_service().count() == 4


@pytest.mark.parametrize("kind", ["rig", "scale", "thermometer"])
def test_nothing_is_retired_from_a_day_on_which_it_was_used(api, rig, kind):
    client = api("operator")
    client.post("/api/v1/runs/", RUN | {"installation": rig.pk})
    named = ("installations", rig)
    if kind != "rig":
        named = ("instruments", rig.instruments.get(kind=kind))
    assert "was still used on" in retire(client, *named).json()["retired_on"][0]
    assert retire(client, *named, days=-1).status_code == 200
    assert not rig_has_changed(Run.objects.get())


def test_retired_weights_serve_only_earlier_checks(api, rig):
    client, weights = api("operator"), rig.instruments.get(kind="weights")
    assert retire(client, "instruments", weights, days=40).status_code == 400
    assert retire(client, "instruments", weights, days=10).status_code == 200
    rows = rig.checks.get(kind="weighing-device").rows
    body = {"installation": rig.pk, "kind": "weighing-device", "rows": rows}
    body["standards"] = [weights.pk]
    assert "M-1 is retired" in client.post("/api/v1/checks/", body).json()["standards"][0]
    assert client.post("/api/v1/checks/", body | {"performed_at": days_ago(12)}).status_code == 201


def test_a_tank_hands_over_to_its_successor(api, pages, rig):
    client, old = api("operator"), rig.tanks.get()
    assert "last tank" in retire(client, "tanks", old).text
    new = {"installation": rig.pk, "label": "New", "capacity_kg": 100, "min_mass_kg": 50}
    made = client.post("/api/v1/tanks/", new).json()
    assert retire(client, "tanks", old).status_code == 200
    assert (
        client.post("/api/v1/checks/", LEAK | {"installation": rig.pk}).json()["tank"] == made["id"]
    )
    run = RUN | {"installation": rig.pk, "tank": old.pk}
    assert "Tank 1 is retired" in client.post("/api/v1/runs/", run).text
    assert "Tank 1 is retired from" in words(pages("auditor").get(rig.get_absolute_url()))


def test_the_page_offers_the_first_free_day(api, pages, rig):
    api("operator").post("/api/v1/runs/", RUN | {"installation": rig.pk})
    client, tomorrow = pages("operator"), timezone.localdate(days_ago(-1))
    assert rig.retire_url in client.get(rig.get_absolute_url()).text
    assert f'value="{tomorrow}"' in client.get(rig.retire_url).text
    page = client.post(rig.retire_url, {"retired_on": tomorrow, "reason": "Sold"}, follow=True)
    assert f"is retired from {tomorrow}" in words(page)
    assert pages("auditor").get(rig.retire_url).status_code == 403
