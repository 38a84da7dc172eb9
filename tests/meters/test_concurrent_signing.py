"""Two servers on one database, and every draft signed twice at once."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import pytest

from tests.meters.conftest import totals
from tests.support import PASSWORD, RUN
from tests.system.server import Rest, Server

pytestmark = pytest.mark.slow
COUNT = 3


def drafts(operator):
    rig = operator.get("installations/").json()["results"][0]["id"]
    customer = operator.create("customers/", name="C", address="A")["id"]
    plan = [{"flow_m3_s": 0.135, "repeats": 1}]
    job = operator.create("calibration-jobs/", installation=rig, plan=plan)["id"]
    received = str(date.today() - timedelta(days=2))  # noqa: DTZ011
    own = {"job": job, "received_on": received, "condition": "Clean", "resolution_m3": 0.001}
    meters = []
    for serial in range(COUNT):
        meter = operator.create("meters/", customer=customer, maker="M", model="X", serial=serial)
        made = operator.create(
            "meter-calibrations/", meter=meter["id"], output="volume-total", **own
        )
        meters.append(made["id"])
    readings = [{"calibration": pk, "values": totals(0.01)} for pk in meters]
    operator.create("bench-runs/", job=job, planned_m3_s=0.135, weighing=RUN, readings=readings)
    return [operator.create("reports/", kind="certificate", calibration=pk)["id"] for pk in meters]


def test_numbers_are_unique_and_gapless(tmp_path, postgres_url):
    url = {"DATABASE_URL": postgres_url}
    with Server(tmp_path, **url) as first, Server(tmp_path, **url) as second:
        clients = first.small_lab()
        token = clients["supervisor"].headers["Authorization"].split()[1]
        first.serve(), second.serve()
        ids = drafts(clients["operator"])

        def sign(server, pk):
            body = {"password": PASSWORD, "deviation": "A test."}
            return Rest(server.url, token).post(f"reports/{pk}/sign/", json=body)

        with ThreadPoolExecutor(4) as pool:
            order = [pk for pair in zip(ids, ids[::-1], strict=True) for pk in pair]
            answers = list(pool.map(sign, [first, second] * COUNT, order))
        assert sorted(a.status_code for a in answers) == [200] * COUNT + [409] * COUNT
        signed = [answer.json() for answer in answers if answer.ok]
        assert sorted(int(each["number"][-4:]) for each in signed) == list(range(1, COUNT + 1))
        for each in signed:
            dcc = clients["auditor"].get(f"reports/{each['id']}/dcc/").text
            assert f">{each['number']}</dcc:uniqueIdentifier>" in dcc
