"""A simulated bench and meters of known error. The physics here uses nothing of the engine."""

import random

from tests.installations.bench import Bench, days_ago
from tests.meters.conftest import Work

FLOWS = (2e-5, 5e-5, 1.2e-4, 3e-4, 7e-4)
"""In m³/s."""
LINE_PRESSURE_PA = 3e5
COMPRESSIBILITY_PER_PA = 4.59e-10


def density(celsius, gauge_pa=0.0):
    """Of water, by Kell (1975)."""
    powers = (999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12)
    at_rest = sum(a * celsius**n for n, a in enumerate(powers)) / (1 + 16.879850e-3 * celsius)
    return at_rest * (1 + COMPRESSIBILITY_PER_PA * gauge_pa)


def on_the_scale(mass_kg):
    """What a faultless scale shows for water at 20 °C: the air lifts it more than the weights."""
    return mass_kg * (1 - 1.21 / density(20)) / (1 - 1.21 / 8000)


class Lab(Work):
    """A job on a verified bench that collects about 100 kg in each run."""

    def __init__(self, api, plan=None, tank=None, **job):
        self.api, self.client, self.serials = api, api("operator"), iter(range(1, 999))
        self.noise, self.total_m3 = random.Random(4185), 12.0
        rig = {"min_gauge_pressure_pa": 2e5, "max_gauge_pressure_pa": 4e5}
        rig |= {"min_temperature_c": 10, "max_temperature_c": 30}
        if tank:
            rig["tanks"] = [{"capacity_kg": 110, "min_mass_kg": 50, "min_fill_time_s": 60} | tank]
        self.bench = Bench(self.client, **rig)
        self.rig_id = self.bench.own["installation"]
        self.bench.calibrate()
        self.bench.inspect()
        if not tank:
            self.bench.test_valve()
        self.sign(
            f"/api/v1/reports/{self.create('reports', kind='verification', **self.bench.own)}/"
        )
        self.customer = self.create("customers", name="Simulated waterworks", address="Nowhere")
        plan = plan or [{"flow_m3_s": flow, "repeats": 3} for flow in FLOWS]
        self.job = self.create("calibration-jobs", installation=self.rig_id, plan=plan, **job)

    def water_meter(self, **more):
        """Its limit is 2 % at all flows."""
        limits = [{"from_m3_s": 2e-5, "to_m3_s": 8e-4, "tolerance_rel": 0.02}]
        own = {"output": "volume-total", "resolution_m3": 1e-5}
        return self.meter(**own | {"limits": limits, "specification": "The data sheet"} | more)

    def instrument(self, kind, due_in_days=100, **figures):
        own = {name: figures.pop(name) for name in list(figures) if name.startswith("resolution")}
        made = self.create("instruments", **self.bench.own, kind=kind, code=kind[:2].upper(), **own)
        if figures:
            self.create(
                "instrument-certificates",
                instrument=made,
                number=f"C-{kind}",
                issuer="Simulated",
                calibrated_on=days_ago(300).date(),
                due_on=days_ago(-due_in_days).date(),
                **figures,
            )
        return made

    def filling(self, flow, celsius=20.0, gauge_pa=LINE_PRESSURE_PA):
        """Return a run's weighing, and the volume that passed a meter in those conditions."""
        mass = self.noise.uniform(95, 99)
        volume = mass / density(celsius, gauge_pa)
        weighing = {
            "tare_kg": 10.0,
            "gross_kg": round(10 + on_the_scale(mass), 3),
            "time_s": round(volume / flow, 1),
            "temperature_c": 20.0,
            "measured_at": days_ago(5).isoformat(),
        }
        return weighing, volume

    def register(self, volume, error):
        """Return the total before and after a run, with a little scatter."""
        start = self.total_m3
        self.total_m3 = round(start + volume * (1 + error) * self.noise.gauss(1, 1e-4), 5)
        return {"start_m3": start, "end_m3": self.total_m3}

    def record(self, flow, weighing, *readings, **more):
        body = {"planned_m3_s": flow, "weighing": weighing, "readings": list(readings)}
        return self.create("bench-runs", job=self.job, **body | more)

    def measure(self, meter, error, flows=FLOWS, repeats=3, **more):
        """`error` is the meter's true error, or a function that gives it for a flow."""
        for flow in (flow for flow in flows for _ in range(repeats)):
            weighing, volume = self.filling(flow)
            values = self.register(volume, error(flow) if callable(error) else error)
            self.record(flow, weighing, {"calibration": meter, "values": values}, **more)

    def points(self, meter):
        return self.result(meter)["stages"][-1]["points"]

    def questions(self, meter):
        """Return the lines of each question that the signer of a new draft is asked."""
        asked = self.client.get(self.draft(meter)).json()["questions"]
        return {each["key"]: plain(" ".join(each["lines"])) for each in asked}


def plain(text):
    return " ".join(text.split())
