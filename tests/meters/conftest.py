from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from tests.reports.conftest import blank_pages  # noqa: F401
from tests.support import PASSWORD, RUN, words

NET_KG = 5385 + 2.722 - 0.912
"""Of `RUN`: the indicated net mass, and the errors of ISO 9368-1, A.3, at tare and gross."""
VOLUME_M3 = NET_KG * 1.00106 / 998.2067
FLOWS = {40: 0.135, 80: 0.0675, 160: 0.034}
"""The planned flow for each filling time of that weighing."""
WHY = {"reason": "A slip of the pen"}


class Work:
    """A job on EX-1, driven through the API."""

    def __init__(self, api, rig):
        self.api, self.rig, self.client = api, rig, api("operator")
        self.customer = self.create("customers", name="Waterworks <b>", address="1 Well & Weir")
        plan = [{"flow_m3_s": flow, "repeats": 2} for flow in FLOWS.values()]
        self.job = self.create("calibration-jobs", installation=rig.pk, plan=plan)
        self.serials = iter(range(1, 999))

    def create(self, path, **body):
        answer = self.client.post(f"/api/v1/{path}/", body)
        assert answer.status_code == 201, answer.text
        return answer.json()["id"]

    def plan(self, points):
        answer = self.client.patch(f"/api/v1/calibration-jobs/{self.job}/", WHY | {"plan": points})
        assert answer.status_code == 200, answer.text

    def meter(self, tolerance=None, **more):
        serial = f"S-{next(self.serials)}"
        meter = self.create("meters", customer=self.customer, maker="M", model="X", serial=serial)
        given = {} if "output" in more else {"output": "volume-total", "resolution_m3": 1e-4}
        if tolerance:
            zone = {"from_m3_s": 0.01, "to_m3_s": 0.2, "tolerance_rel": tolerance}
            given |= {"limits": [zone], "specification": "The data sheet"}
        received = str(timezone.localdate() - timedelta(days=9))
        known = {"job": self.job, "meter": meter, "received_on": received, "condition": "Clean"}
        return self.create("meter-calibrations", **known | given | more)

    def body(self, errors, time=40, **more):
        """`errors` has each calibration's error, or its values."""
        readings = [
            {"calibration": pk, "values": each if isinstance(each, dict) else totals(each)}
            for pk, each in errors.items()
        ]
        measured = (timezone.now() - timedelta(days=5)).isoformat()
        weighing = RUN | {"time_s": time, "measured_at": measured}
        given = {"job": self.job, "planned_m3_s": FLOWS[time], "weighing": weighing}
        return given | {"readings": readings} | more

    def post(self, errors, time=40, **more):
        return self.client.post("/api/v1/bench-runs/", self.body(errors, time, **more))

    def run(self, errors, time=40, **more):
        answer = self.post(errors, time, **more)
        assert answer.status_code == 201, answer.text
        return answer.json()

    def result(self, calibration):
        return self.client.get(f"/api/v1/meter-calibrations/{calibration}/result/").json()

    def draft(self, calibration, **more):
        pk = self.create("reports", kind="certificate", calibration=calibration, **more)
        return f"/api/v1/reports/{pk}/"

    def sign(self, report, deviation="The customer agrees."):
        body = {"password": PASSWORD, "deviation": deviation}
        return self.api("supervisor").post(f"{report}sign/", body)

    def certify(self, calibration, **more):
        report = self.draft(calibration, **more)
        answer = self.sign(report)
        assert answer.status_code == 200, answer.text
        return SimpleNamespace(path=report, **answer.json())


def totals(error):
    return {"start_m3": 100.0, "end_m3": 100 + VOLUME_M3 * (1 + error)}


@pytest.fixture
def work(api, rig):
    return Work(api, rig)


@pytest.fixture
def post(pages):
    def saved(path, data):
        answer = pages("operator").post(path, data, follow=True)
        assert answer.redirect_chain, words(answer)
        return answer

    return saved
