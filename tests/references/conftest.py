"""A small lab of known truth: EX-1 weighs, and a portable kit has masters or a volumetric tank."""

from datetime import timedelta

import pytest
from django.utils import timezone

from tests.meters.conftest import Work, post, work  # noqa: F401
from tests.reports.conftest import blank_pages  # noqa: F401

PAPER = {
    "number": "P-1",
    "issuer": "Outside",
    "calibrated_on": "2020-01-01",
    "due_on": "2099-01-01",
}
FLOW_M3_S = 0.05


def curve(error, flows=(0.02, 0.04, 0.08)):
    return [{"reading": flow, "error": error, "expanded": 0.001, "k": 2} for flow in flows]


class Kit(Work):
    """A job on an installation that does not weigh."""

    def __init__(self, api, reference, code="KIT"):
        self.api, self.client = api, api("operator")
        self.installation = self.create(
            "installations",
            code=code,
            name="Portable",
            min_flow_m3_s=0.001,
            max_flow_m3_s=0.2,
            tanks=[reference],
        )
        thermometer = self.instrument("thermometer", "TH-9", resolution_k=0.1)
        self.paper(thermometer, expanded_k=0.1, coverage_factor=2)
        self.customer = self.create("customers", name=f"Dairy {code}", address="2 Lane")
        plan = [{"flow_m3_s": FLOW_M3_S, "repeats": 2}]
        self.job = self.create("calibration-jobs", installation=self.installation, plan=plan)
        self.serials = (f"{code}-{number}" for number in range(1, 99))

    def instrument(self, kind, code, **figures):
        return self.create(
            "instruments", installation=self.installation, kind=kind, code=code, **figures
        )

    def paper(self, instrument, **figures):
        return self.create("instrument-certificates", instrument=instrument, **PAPER | figures)

    def master(self, code, **figures):
        usual = {"resolution_m3": 1e-5, "drift_rel": 0.0005}
        return self.instrument("volume-master", code, **usual | figures)

    def try_run(self, meter, shown_m3, days_ago=1, **reference):
        measured = (timezone.now() - timedelta(days=days_ago)).isoformat()
        readings = [{"calibration": meter, "values": {"start_m3": 0, "end_m3": shown_m3}}]
        run = {"time_s": 100, "temperature_c": 20, "measured_at": measured} | reference
        body = {"job": self.job, "planned_m3_s": FLOW_M3_S, "weighing": run, "readings": readings}
        return self.client.post("/api/v1/bench-runs/", body)

    def runs(self, meter, shown_m3, **reference):
        for _ in range(2):
            answer = self.try_run(meter, shown_m3, **reference)
            assert answer.status_code == 201, answer.text

    def point(self, meter):
        return self.result(meter)["stages"][0]["points"][0]

    def departures(self, meter):
        return " ".join(self.client.get(self.draft(meter)).json()["departures"])


def total(master, volume_m3):
    return {"master": master, "start_m3": 7.0, "end_m3": 7.0 + volume_m3}


@pytest.fixture
def kit(api):
    return Kit(api, {"label": "Masters", "weighing": "master"})


@pytest.fixture
def tank_kit(api):
    return Kit(api, {"label": "Prover", "weighing": "volumetric", "hand_timing_s": 0.5}, "VAN")
