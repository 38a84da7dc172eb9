from datetime import timedelta

import pytest
from django.utils import timezone

from tests.meters.conftest import VOLUME_M3, totals
from tests.reports.conftest import blank_pages  # noqa: F401
from tests.support import PASSWORD, RUN

SIZE = {"q3_m3_s": 500 / 3600, "ratio": 10}
"""So Q1 is 50 m³/h and Q2 is 80 m³/h. EX-1 can test such a meter."""
WHY = {"reason": "The customer asks for it"}


class Lab:
    """A lab with a procedure for water meters on EX-1, driven through the API."""

    def __init__(self, api, rig):
        self.api, self.rig, self.client = api, rig, api("operator")
        self.customer = self.create("customers", name="Waterworks <b>", address="1 Well & Weir")
        read = {"output": "volume-total", "resolution_m3": 1e-4}
        self.model = self.create("meter-models", maker="Acme", model="W500", **read, **SIZE)
        preset = SIZE | {"accuracy_class": 2, "repeats": 1}
        self.procedure = self.create(
            "procedures", name="WM <500>", meter_model=self.model, oiml_r49=preset
        )

    def get(self, path, **query):
        answer = self.client.get(f"/api/v1/{path}/", query)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def post(self, path, **body):
        return self.client.post(f"/api/v1/{path}/", body)

    def made(self, path, **body):
        answer = self.post(path, **body)
        assert answer.status_code == 201, answer.text
        return answer.json()

    def create(self, path, **body):
        return self.made(path, **body)["id"]

    def edit(self, path, **body):
        answer = self.client.patch(f"/api/v1/{path}/", WHY | body)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def delivery(self, *serials, **more):
        received = str(timezone.localdate() - timedelta(days=9))
        given = {"customer": self.customer, "procedure": self.procedure, "condition": "Clean"}
        return given | {"serials": serials, "received_on": received} | more

    def receive(self, *serials, **more):
        return self.made("receiving", **self.delivery(*serials, **more))

    def run(self, job, point, errors, times_planned=1.0):
        """One run at a row of the plan. `errors` has each calibration's true error."""
        planned = self.get(f"calibration-jobs/{job}")["plan"][point]["flow_m3_s"]
        measured = (timezone.now() - timedelta(days=5)).isoformat()
        weighing = RUN | {"time_s": VOLUME_M3 / planned / times_planned, "measured_at": measured}
        readings = [{"calibration": pk, "values": totals(error)} for pk, error in errors.items()]
        self.made("bench-runs", job=job, planned_m3_s=planned, weighing=weighing, readings=readings)

    def measure(self, job, errors):
        """`errors` has each calibration's errors at Q3, Q2 and Q1."""
        for point in range(3):
            self.run(job, point, {pk: own[point] for pk, own in errors.items()})

    def draft(self, calibration):
        return self.create("reports", kind="certificate", calibration=calibration)

    def sign(self, report):
        body = {"password": PASSWORD, "deviation": "The customer agrees."}
        answer = self.api("supervisor").post(f"/api/v1/reports/{report}/sign/", body)
        assert answer.status_code == 200, answer.text
        return answer.json()


@pytest.fixture
def lab(api, rig):
    return Lab(api, rig)
