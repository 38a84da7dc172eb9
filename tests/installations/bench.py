"""A simulated water-meter bench with a faultless scale, built through the API."""

from datetime import timedelta

from django.utils import timezone

from flowlab.jobs.runner import drain
from flowlab.metrology.checks.inspection import ITEMS

DRIPS_KG = [0.002, 0.004] * 5
VALVE = {"leaked_kg": 0.001, "travel_s": 1.0}
FILLING = {"tare_kg": 10, "gross_kg": 110, "time_s": 200, "temperature_c": 20}


def days_ago(days):
    return timezone.now() - timedelta(days=days)


class Bench:
    def __init__(self, client, **more):
        self.client = client
        tank = {"capacity_kg": 110, "min_mass_kg": 50, "min_fill_time_s": 60}
        rig = {"code": "B-1", "name": "Simulated", "min_flow_m3_s": 1e-5, "max_flow_m3_s": 8e-4}
        rig["tanks"] = [tank | {"weighing": "standing", "hand_timing_s": 0.3}]
        made = self.post("installations", **rig | more)
        self.own, self.tank = {"installation": made["id"]}, made["tanks"][0]["id"]
        self.scale = self.post(
            "instruments", **self.own, kind="scale", code="W", resolution_kg=1e-3
        )
        self.thermometer = self.post(
            "instruments", **self.own, kind="thermometer", code="TH", resolution_k=0.01
        )
        self.certify(400, expanded_k=0.1, coverage_factor=2)

    def post(self, route, **body):
        answer = self.client.post(f"/api/v1/{route}/", body)
        assert answer.status_code == 201, answer.text
        return answer.json()

    def certify(self, age, **figures):
        dates = {"calibrated_on": days_ago(age).date(), "due_on": days_ago(-300).date()}
        named = {"instrument": self.thermometer["id"], "number": "C", "issuer": "Simulated"}
        self.post("instrument-certificates", **named, **dates, **figures)

    def check(self, kind, age=10, **body):
        return self.post("checks", **self.own, kind=kind, performed_at=days_ago(age), **body)

    def calibrate(self, age=10, span_error=0.0):
        rows = [
            {"load_kg": load, "error_kg": span_error * load, "expanded_kg": 0.002, "k": 2}
            for load in range(0, 130, 10)
        ]
        options = {"source": "Simulated", "repeatability_kg": 0.001, "n": 10}
        return self.check("scale-certificate", age, rows=rows, options=options)

    def inspect(self, age=10):
        rows = [{"item": key, "met": True} for key, item in ITEMS.items() if not item.part]
        self.check("inspection", age, rows=rows, options={"supply_flow_m3_s": 1e-3})

    def test_valve(self):
        self.check("valve-test", rows=[{"drip_kg": drip} for drip in DRIPS_KG], options=VALVE)

    def verification(self):
        return self.client.get(f"/api/v1/tanks/{self.tank}/verification/").json()

    def run(self, **readings):
        made = self.post("runs", **self.own, **FILLING | readings)
        drain()
        return self.client.get(f"/api/v1/runs/{made['id']}/").json()


def budget_row(run, key):
    return next((row for row in run["result"]["budget"] if row["key"] == key), None)
