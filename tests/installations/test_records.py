"""A mass-time record that reaches the API as a table."""

import base64

import pytest

from calibrations.runs.display import record_display

LOG = "Clock;Mass (t)\n" + "".join(f"10:00:{s:02d};{3 + s / 10:.1f}\n" for s in range(0, 60, 5))
LOG = LOG.replace(".", ",").replace("Clock", "Time")
FILE = {"name": "log.csv", "base64": base64.b64encode(LOG.encode("utf-16")).decode()}


@pytest.mark.parametrize("table", [{"text": LOG}, {"file": FILE}])
def test_a_record_comes_as_text_or_file_and_its_window_can_move_alone(api, rig, table):
    client, body = api("operator"), {"installation": rig.pk, "temperature_c": 20}
    made = client.post("/api/v1/runs/", body | {"record": table | {"end_s": 50}}).json()
    assert (made["tare_kg"], made["gross_kg"], made["time_s"]) == (3000, 8000, 50)
    assert client.get(f"/api/v1/files/{made['original']}/").status_code == 200
    change = {"record": {"start_s": 10}, "reason": "The jet was settling"}
    moved = client.patch(f"/api/v1/runs/{made['id']}/", change).json()
    assert (moved["tare_kg"], moved["time_s"], moved["original"]) == (4000, 40, made["original"])


def test_a_fault_in_a_record_is_named_and_nothing_is_stored(api, rig):
    client, body = api("operator"), {"installation": rig.pk, "temperature_c": 20}
    before = client.get("/api/v1/runs/").json()
    for record, said in (
        ({"text": LOG.replace("4,5", "over")}, "over"),
        ({"text": LOG, "start": 5}, "no such field"),
        ({"start_s": 5}, "exactly one"),
    ):
        assert said in str(client.post("/api/v1/runs/", body | {"record": record}).json()["record"])
    runs = [body | {"record": {"text": text}} for text in (LOG, "Time (s)\n1\n")]
    assert list(client.post("/api/v1/runs/bulk/", {"runs": runs}).json()["runs"]) == ["1"]
    assert client.get("/api/v1/runs/").json() == before


def test_a_falling_record_is_drawn_with_its_own_line():
    record = {"times_s": [0, 10, 20, 30, 40], "masses_kg": [900, 800, 700, 600, 500]}
    shown = record_display(record)
    assert (shown.figures[0].label, shown.figures[0].text[:4]) == (
        "Loss of weight, as indicated",
        "10.0",
    )
    assert shown.charts[0].series[1].y == pytest.approx([900, 500])
