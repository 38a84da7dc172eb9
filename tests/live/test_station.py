"""A station's token, its live values, and fillings that arrive exactly once."""

import json
import time

from calibrations.capture.models import Capture, Station
from tests.platform.test_routes import PUBLIC, routes
from tests.support import words

OWN = ("/api/v1/capture/live/", "/api/v1/capture/fillings/")


def test_the_token_can_do_nothing_else_and_ends_with_its_station(bench, api):
    for url, _view in routes():
        if url.startswith("/api/") and url not in {*PUBLIC, *OWN}:
            assert bench.client.get(url).status_code == 401, url
    assert bench.client.get("/runs/")["Location"].startswith("/login/?")
    operator = api("operator")
    assert operator.post(OWN[1], bench.filling()).status_code == 403
    assert bench.token not in operator.get(f"/api/v1/stations/{bench.id}/history/").text
    second = {"installation": bench.rig.pk, "name": "Another"}
    assert "Void that station first" in operator.post("/api/v1/stations/", second).text
    operator.post(f"/api/v1/stations/{bench.id}/void/", {"reason": "Its token was lost"})
    assert bench.send(bench.filling()).status_code == 401
    assert not Station.objects.get().restorable
    assert operator.post("/api/v1/stations/", second).status_code == 201


def test_the_token_is_shown_once_with_the_start_of_a_configuration(rig, pages):
    page = pages("operator").post(f"/stations/new/{rig.pk}/", {"name": "PC <b>"})
    station = Station.objects.get()
    assert f'token = "<span id="token">{station.prefix}' in page.text
    assert page["Cache-Control"] == "no-store"
    assert "PC &lt;b&gt;" in pages("auditor").get(station.get_absolute_url()).text


def test_a_filling_is_stored_once_whatever_its_frames_hold(bench, pages):
    frame = {"value": 1.0, "at": time.time(), "raw": "\x02\x00<b>\xff\r\n"}
    filling = bench.filling(changes={"signal": {"during": [frame]}})
    body = json.dumps(filling)
    answers = [bench.client.post(OWN[1], body, content_type="application/json") for _ in range(2)]
    assert [(each.status_code, each.json()["id"]) for each in answers] == [
        (201, filling["id"]),
        (200, filling["id"]),
    ]
    assert bench.send(bench.filling(41.0, id=filling["id"])).status_code == 409
    assert bench.send(bench.filling(9.91e37)).status_code == 400
    assert bench.send(bench.filling(ended_at=1.0)).status_code == 400
    page = pages("auditor").get(Capture.objects.get().get_absolute_url())
    assert r"\x02\x00&lt;b&gt;ÿ\r\n" in page.text
    assert "Not used" in words(pages("auditor").get(f"/stations/{bench.id}/captures/"))


def test_only_a_fresh_value_of_the_registered_scale_is_a_number(bench, pages, api):
    page, operator = pages("operator"), api("operator")

    def scale():
        shown = page.get(f"/installations/{bench.rig.pk}/live/").json()["channels"][0]
        taken = operator.post(f"/api/v1/stations/{bench.id}/take/", {"channel": "scale"})
        return shown["state"], shown["value"], taken.status_code == 201

    assert bench.show()["watched"] is False
    assert scale() == ("at-rest", 3235.0, True)
    assert bench.show(at_rest=False)["watched"] is True
    assert scale() == ("moving", 3235.0, False)
    bench.show(state="filling")
    assert scale() == ("at-rest", 3235.0, False)
    for seconds in (-4, 60):
        bench.show(at=time.time() + seconds)
        assert scale() == ("stale", None, False)
    bench.show(error="Overload.")
    assert scale() == ("error", None, False)
    assert "serial number B-2, but Scale" in bench.show(serial="B-2")["refused"]["scale"]
    assert scale() == ("refused", None, False)
    assert "no instrument X-9 in service" in bench.show(instrument="X-9")["refused"]["scale"]
    assert scale() == ("refused", None, False)
    bench.show()
    too_old = {"channel": "scale", "after": time.time()}
    assert "no new value" in operator.post(f"/api/v1/stations/{bench.id}/take/", too_old).text


def test_live_values_cost_few_queries_and_leave_no_rows(
    bench, pages, django_assert_max_num_queries
):
    page, entries = pages("operator"), Station.history.count()
    page.get(f"/installations/{bench.rig.pk}/live/")
    with django_assert_max_num_queries(4):
        bench.show()
    with django_assert_max_num_queries(4) as polled:
        page.get(f"/installations/{bench.rig.pk}/live/")
    assert all(query["sql"].startswith("SELECT") for query in polled)
    assert (Station.history.count(), Capture.objects.count()) == (entries, 0)
