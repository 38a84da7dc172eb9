"""Two simulated meters in series on SIM-1. One has its certificate, and the other awaits it."""

from datetime import timedelta

import numpy as np
from django.utils import timezone

from calibrations.meters import models, services
from calibrations.runs.models import Run
from flowlab.accounts.models import User
from flowlab.history import services as history
from installations.models import Installation
from reports import services as documents
from reports.demo._bench import Measured, store_runs
from reports.demo.simulated_rig import TRUTH
from reports.models import Report

ORDER = 30

FLOWS_M3_H = (9.0, 20.0, 50.0, 100.0)
REPEATS = 3
K_PER_M3 = 25_000.0
COMPRESSIBILITY_PER_PA = 4.6e-10


def water_meter_error(flow_m3_h: float, stage: str) -> float:
    """The truth: it reads low at small flows, and 2.1 % too high until it is adjusted."""
    return 0.004 - 0.11 / flow_m3_h + 0.021 * (stage == "as-found")


def load(users: dict[str, User]) -> None:
    operator, rig = users["operator"], Installation.objects.get(code="SIM-1")
    cmc = models.Capability(installation=rig, from_m3_s=0.002, to_m3_s=0.03, expanded_rel=0.0005)
    history.create(cmc, operator)
    job = models.CalibrationJob(
        installation=rig,
        order="Simulated 1",
        ambient_temperature_c=21.0,
        ambient_humidity_rel=0.45,
        conditions="Simulated: horizontal, with ten diameters of straight pipe before each meter.",
        plan=[{"flow_m3_s": flow / 3600, "repeats": REPEATS} for flow in FLOWS_M3_H],
    )
    water, turbine = _meters(history.create(job, operator), operator)
    _measure(job, water, turbine, operator)


def make_documents(users: dict[str, User]) -> None:
    water = models.MeterCalibration.objects.get(meter__serial="SIM-W100-1")
    draft = documents.draft(Report(kind="certificate", subject_id=water.pk), users["operator"])
    documents.issue(draft, users["supervisor"])


def _meters(job: models.CalibrationJob, operator: User) -> list[models.MeterCalibration]:
    customer = models.Customer(name="Simulated waterworks", address="This customer does not exist")
    history.create(customer, operator)
    preset = {"accuracy_class": 2, "q3_m3_s": 100 / 3600, "ratio": 12.5}
    specification, limits = services.water_meter_preset(preset, job.flow_unit)
    water = {
        "output": "volume-total",
        "resolution_m3": 0.0005,
        "adjustment": "Simulated: the regulating vane was set for 2.1 % less.",
        "specification": specification,
        "limits": limits,
        "rule": "non-binary",
    }
    turbine = {"output": "volume-pulses", "nominal_k_per_m3": K_PER_M3}
    made = []
    for model, description, own in (("W100", "Water meter", water), ("T100", "Turbine", turbine)):
        meter = models.Meter(
            customer=customer,
            maker="Simulated",
            model=model,
            serial=f"SIM-{model}-1",
            description=f"{description}, DN 100",
        )
        calibration = models.MeterCalibration(
            job=job,
            meter=history.create(meter, operator),
            received_on=timezone.localdate() - timedelta(days=4),
            condition="Simulated: clean, seals intact",
            pressure_gauge=job.installation.instruments.get(code="P-2"),
            **own,
        )
        made.append(history.create(calibration, operator))
    return made


def _measure(
    job: models.CalibrationJob,
    water: models.MeterCalibration,
    turbine: models.MeterCalibration,
    operator: User,
) -> None:
    rng, at, litres = np.random.default_rng(5168), timezone.now() - timedelta(days=1), 48_213.0
    plan = [(s, q) for s in ("as-found", "as-left") for q in FLOWS_M3_H for _ in range(REPEATS)]
    measured: list[Measured] = []
    for index, (stage, planned) in enumerate(plan):
        flow, celsius = planned / 3600 * rng.normal(1, 0.002), 19.6 + 0.03 * index
        time = 1.5 / flow + rng.uniform(0, 0.1)
        weighed = TRUTH.fill(flow, time, rng, 1, celsius, 1.2)
        weighed["temperature_c"] = round(celsius + TRUTH.thermometer_error_k, 2)
        pressure = round(2.6e5 - 1000 * planned + rng.normal(0, 500), -2)
        volume = flow * weighed["time_s"] * (1 - COMPRESSIBILITY_PER_PA * pressure)
        error = water_meter_error(planned, stage) + rng.normal(0, 3e-4)
        start, litres = litres, litres + round(2000 * volume * (1 + error)) / 2
        totals = {"start_m3": start / 1000, "end_m3": litres / 1000}
        readings = [models.MeterReading(calibration=water, values=totals)]
        if stage == "as-found":
            pulses = K_PER_M3 * volume * (1.001 + 0.03 / planned + rng.normal(0, 1e-4))
            readings.append(
                models.MeterReading(calibration=turbine, values={"pulses": round(pulses)})
            )
        run = Run(installation=job.installation, note="Simulated.", **weighed)
        run.measured_at = at + timedelta(minutes=15 * index)
        bench = models.BenchRun(job=job, planned_m3_s=planned / 3600, stage=stage)
        bench.meter_gauge_pressure_pa = pressure
        measured.append((bench, run, readings))
        litres += 150
    store_runs(measured, operator)
