"""Ten simulated water meters on SIM-1, received by a procedure and measured. One of them fails."""

from datetime import timedelta

import numpy as np
from django.utils import timezone

from calibrations.meters import models
from calibrations.procedures import receiving, serials
from calibrations.procedures import services as procedures
from calibrations.procedures.models import MeterModel, Procedure
from calibrations.runs.models import Run
from flowlab.accounts.models import User
from flowlab.history import services as history
from installations.models import Installation
from reports.demo._bench import Measured, store_runs
from reports.demo.meter_certificate import COMPRESSIBILITY_PER_PA
from reports.demo.simulated_rig import TRUTH

ORDER = 35

SIZE = {"q3_m3_s": 100 / 3600, "ratio": 12.5}
"""The widest range of flow that SIM-1 can test."""
SERIALS = [f"00{number}" for number in range(4101, 4111)]
WORN = "004107"
OFFSETS_REL = (0.003, -0.002, 0.006, 0.001, 0.005, -0.001, 0.002, 0.007, 0.0, 0.004)


def true_error(serial: str, flow_m3_h: float) -> float:
    """All read low at small flows. The worn one is 3.4 % low at Q2, where the limit is 2 %."""
    friction_m3_h = 0.48 if serial == WORN else 0.07
    return OFFSETS_REL[SERIALS.index(serial)] - friction_m3_h / flow_m3_h


def load(users: dict[str, User]) -> None:
    operator = users["operator"]
    customer = models.Customer(
        name="Simulated water company",
        address="This customer does not exist",
        email="meters@example.org",
        wants_reminders=True,
    )
    delivery = receiving.Delivery(
        customer=history.create(customer, operator),
        procedure=_procedure(operator),
        serials=serials.from_list(SERIALS),
        condition="Simulated: clean, seals intact",
        order="Simulated 2",
        received_on=timezone.localdate() - timedelta(days=2),
        interval_months=60,
    )
    received = receiving.receive(delivery, operator)
    received.job.ambient_temperature_c, received.job.ambient_humidity_rel = 21.0, 0.45
    history.save(received.job, operator, "Simulated: the room's conditions")
    _measure(received, operator)


def _procedure(operator: User) -> Procedure:
    rig = Installation.objects.get(code="SIM-1")
    model = MeterModel(
        maker="Simulated",
        model="WP100",
        description="Water meter, DN 100",
        output="volume-total",
        resolution_m3=0.0005,
        **SIZE,
    )
    procedure = Procedure(
        installation=rig,
        meter_model=history.create(model, operator),
        pressure_gauge=rig.instruments.get(code="P-2"),
        conditions="Simulated: horizontal, with ten diameters of straight pipe before each meter.",
    )
    procedures.fill_for_water_meters(procedure, SIZE | {"accuracy_class": 2}, "m³/h")
    return history.create(procedure, operator)


def _measure(received: receiving.Received, operator: User) -> None:
    job, meters = received.job, received.calibrations
    rng, start = np.random.default_rng(49), timezone.now() - timedelta(hours=5)
    litres = {meter: float(rng.integers(1000, 900_000)) for meter in meters}
    plan = [row["flow_m3_s"] for row in job.plan for _ in range(row["repeats"])]
    measured: list[Measured] = []
    for index, planned in enumerate(plan):
        flow, celsius = planned * rng.normal(1, 0.002), 19.8 + 0.03 * index
        weighed = TRUTH.fill(flow, 1.5 / flow + rng.uniform(0, 0.1), rng, 1, celsius, 1.2)
        weighed["temperature_c"] = round(celsius + TRUTH.thermometer_error_k, 2)
        pressure = round(2.6e5 - 3.6e6 * planned + rng.normal(0, 500), -2)
        volume = flow * weighed["time_s"] * (1 - COMPRESSIBILITY_PER_PA * pressure)
        run = Run(installation=job.installation, note="Simulated.", **weighed)
        run.measured_at = start + timedelta(minutes=15 * index)
        bench = models.BenchRun(job=job, planned_m3_s=planned, meter_gauge_pressure_pa=pressure)
        readings = []
        for meter in meters:
            error = true_error(meter.meter.serial, 3600 * flow) + rng.normal(0, 3e-4)
            first, last = litres[meter], litres[meter] + round(2000 * volume * (1 + error)) / 2
            totals = {"start_m3": first / 1000, "end_m3": last / 1000}
            readings.append(models.MeterReading(calibration=meter, values=totals))
            litres[meter] = last + 150
        measured.append((bench, run, readings))
    store_runs(measured, operator)
