import pytest

from calibrations.runs.models import Run
from flowlab.jobs.runner import drain
from tests.support import RUN

PATH = "/api/v1/runs/bulk/"


@pytest.fixture
def row(rig):
    return RUN | {"installation": rig.pk}


def test_each_run_is_stored_in_order_with_its_history_and_computed(api, row):
    client, times = api("operator"), [40, 50, 80]
    body = {"runs": [row | {"time_s": time} for time in times]}
    first, again = (client.post(PATH, body, HTTP_IDEMPOTENCY_KEY="k").json() for _ in range(2))
    assert (first, Run.objects.count()) == (again, 3)
    drain()
    for pk, time in zip(first["ids"], times, strict=True):
        # ISO 9368-1, A.3: 5386.81 kg; water at 20 °C: 998.2067 kg/m3, buoyancy 1.0010622.
        flow = client.get(f"/api/v1/runs/{pk}/").json()["result"]["volume_flow_m3_s"]
        assert flow == pytest.approx(5386.81 * 1.0010622 / time / 998.2067, rel=1e-6)
        [entry] = client.get(f"/api/v1/runs/{pk}/history/").json()
        assert (entry["user"], entry["action"]) == ("operator", "entered")
        assert {"field": "time_s", "old": None, "new": time} in entry["changes"]


@pytest.mark.parametrize(
    "fault",
    [
        {"time_s": "40"},
        {"time_s": -1},
        {"gross_kg": 99999},
        {"installation": 999},
        {"tank": 0},
        {"tara": 1},
    ],
)
def test_one_bad_run_is_named_and_nothing_is_stored(api, row, fault):
    answer = api("operator").post(PATH, {"runs": [row, row | fault, row]})
    assert answer.status_code == 400
    assert {index: list(fields) for index, fields in answer.json()["runs"].items()} == {
        "1": list(fault)
    }
    assert not Run.objects.exists()


@pytest.mark.parametrize(
    "body",
    ["null", "[]", "{}", '{"runs": []}', '{"runs": [null]}', '{"runs": 1}', '{"runs": null}'],
)
def test_a_body_of_the_wrong_shape_is_refused(api, body):
    for path in (PATH, "/api/v1/runs/"):
        answer = api("operator").post(path, body, content_type="application/json")
        assert (answer.status_code, type(answer.json())) == (400, dict)
