"""A turbine meter is calibrated on SIM-1, and then serves as the master for work on site."""

import math
from datetime import timedelta

import numpy as np
from django.utils import timezone

from calibrations.meters import models
from calibrations.runs.models import Run
from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.metrology.core.spec import JsonObject
from installations.models import Certificate, Installation, Instrument, Tank
from installations.services import register_installation
from reports import services as documents
from reports.demo._bench import Measured, store_runs
from reports.demo.meter_certificate import COMPRESSIBILITY_PER_PA
from reports.demo.simulated_rig import TRUTH
from reports.models import Report
from reports.references.services import register_master

ORDER = 60

MASTER_FLOWS_M3_H, SITE_FLOWS_M3_H = (9.0, 16.0, 30.0, 55.0, 100.0), (12.0, 40.0, 80.0)
REPEATS = 3
PRESSURE_PA = 2e5
_KIT_INSTRUMENTS = (
    ("thermometer", "TH-9", {"resolution_k": 0.1}, {"expanded_k": 0.1}),
    ("timer", "T-9", {"resolution_s": 0.01}, {"expanded_s": 0.01}),
)


def master_k_per_m3(flow_m3_h: float) -> float:
    """The truth: friction slows the rotor at small flows."""
    return 2000.0 * (1.002 - 0.025 / flow_m3_h)


def customer_error(flow_m3_h: float) -> float:
    """The truth for the meter on site."""
    return 0.0045 - 0.03 / flow_m3_h


def load(users: dict[str, User]) -> None:
    _calibrate_master(users["operator"])
    _portable_kit(users["operator"])


def make_documents(users: dict[str, User]) -> None:
    """The work on site comes here, because it needs the master meter's signed certificate."""
    operator, kit = users["operator"], Installation.objects.get(code="KIT-1")
    report = _certify(models.MeterCalibration.objects.get(meter__serial="SIM-M80-1"), users)
    master = Instrument(installation=kit, code="MM-1", drift_rel=0.0005, installation_rel=0.0003)
    register_master(master, report, operator)
    _certify(_calibrate_on_site(kit, master, operator), users)


def _certify(calibration: models.MeterCalibration, users: dict[str, User]) -> Report:
    report = Report(kind="certificate", subject_id=calibration.pk, options={"layout": "short"})
    documents.issue(documents.draft(report, users["operator"]), users["supervisor"])
    return Report.objects.get(pk=report.pk)


def _start(
    job: models.CalibrationJob,
    flows: tuple[float, ...],
    meter: models.Meter,
    operator: User,
    settings: JsonObject,
) -> models.MeterCalibration:
    job.plan = [{"flow_m3_s": flow / 3600, "repeats": REPEATS} for flow in flows]
    job.ambient_temperature_c, job.ambient_humidity_rel = 20.5, 0.5
    calibration = models.MeterCalibration(
        job=history.create(job, operator),
        meter=history.create(meter, operator),
        received_on=timezone.localdate() - timedelta(days=12),
        condition="Simulated: clean",
        **settings,
    )
    return history.create(calibration, operator)


def _calibrate_master(operator: User) -> models.MeterCalibration:
    rig, rng = Installation.objects.get(code="SIM-1"), np.random.default_rng(7278)
    owner = models.Customer(name="The laboratory itself", address="This laboratory does not exist")
    meter = models.Meter(
        customer=history.create(owner, operator),
        maker="Simulated",
        model="M80",
        serial="SIM-M80-1",
        description="Turbine master meter, DN 80",
    )
    settings = {
        "output": "volume-pulses",
        "nominal_k_per_m3": 2000.0,
        "pulse_timer_expanded_s": 2e-5,
        "bore_m": 0.08,
        "body_expansion_per_k": 17e-6,
        "pressure_gauge": rig.instruments.get(code="P-2"),
    }
    job = models.CalibrationJob(installation=rig, order="Simulated master")
    calibration = _start(job, MASTER_FLOWS_M3_H, meter, operator, settings)
    start = timezone.now() - timedelta(days=10)
    measured: list[Measured] = []
    for index, planned in enumerate(flow for flow in MASTER_FLOWS_M3_H for _ in range(REPEATS)):
        flow = planned / 3600 * rng.normal(1, 0.002)
        weighed = TRUTH.fill(flow, 1.5 / flow + rng.uniform(0, 0.1), rng, 1, 20.0, 1.2)
        weighed["temperature_c"] = round(20.0 + TRUTH.thermometer_error_k, 2)
        pressed = flow * (1 - COMPRESSIBILITY_PER_PA * PRESSURE_PA)
        frequency = master_k_per_m3(3600 * pressed) * pressed * rng.normal(1, 6e-5)
        pulses = math.floor(frequency * weighed["time_s"] + rng.uniform())
        values = {"pulses": pulses, "pulses_s": round(pulses / frequency, 5)}
        run = Run(installation=rig, note="Simulated.", **weighed)
        run.measured_at = start + timedelta(minutes=15 * index)
        bench = models.BenchRun(job=job, planned_m3_s=planned / 3600)
        bench.meter_gauge_pressure_pa = PRESSURE_PA
        reading = models.MeterReading(calibration=calibration, values=values)
        measured.append((bench, run, [reading]))
    store_runs(measured, operator)
    return calibration


def _portable_kit(operator: User) -> Installation:
    kit = Installation(
        code="KIT-1",
        name="A simulated portable master meter",
        location="Demonstration",
        description="Its master meter was calibrated by weighing, on SIM-1.",
        min_flow_m3_s=10 / 3600,
        max_flow_m3_s=95 / 3600,
        min_temperature_c=10.0,
        min_gauge_pressure_pa=1.5e5,
        max_gauge_pressure_pa=2.5e5,
        display_units={"volume flow": "m³/h"},
    )
    register_installation(kit, [Tank(label="Master meters", weighing="master")], operator)
    today = timezone.localdate()
    for kind, code, own, certified in _KIT_INSTRUMENTS:
        instrument = Instrument(
            installation=kit, kind=kind, code=code, description="Simulated", **own
        )
        certificate = Certificate(
            instrument=history.create(instrument, operator),
            number=f"SIM-{code}-1",
            issuer="Simulated",
            calibrated_on=today - timedelta(days=90),
            due_on=today + timedelta(days=640),
            coverage_factor=2.0,
            **certified,
        )
        history.create(certificate, operator)
    return kit


def _calibrate_on_site(
    kit: Installation, master: Instrument, operator: User
) -> models.MeterCalibration:
    customer = models.Customer(name="Simulated dairy", address="This customer does not exist")
    meter = models.Meter(
        customer=history.create(customer, operator),
        maker="Simulated",
        model="E80",
        serial="SIM-E80-1",
        description="Electromagnetic meter, DN 80",
    )
    job = models.CalibrationJob(
        installation=kit,
        order="Simulated on site",
        site="Simulated dairy, pump house",
        site_findings="Simulated: one bend, eight diameters before the meter. No pulsation.",
        installation_effect_rel=0.0005,
    )
    settings = {
        "output": "volume-total",
        "resolution_m3": 0.0001,
        "specification": "The customer's limit",
        "limits": [{"from_m3_s": 10 / 3600, "to_m3_s": 100 / 3600, "tolerance_rel": 0.005}],
    }
    calibration = _start(job, SITE_FLOWS_M3_H, meter, operator, settings)
    rng, start, total = np.random.default_rng(8316), timezone.now() - timedelta(days=3), 5210.0
    measured: list[Measured] = []
    for index, planned in enumerate(flow for flow in SITE_FLOWS_M3_H for _ in range(REPEATS)):
        flow, time = planned * rng.normal(1, 0.003), round(4 * 3600 / planned)
        volume = flow / 3600 * time
        pulses = round(master_k_per_m3(flow) * volume * rng.normal(1, 6e-5))
        shown = volume * (1 + customer_error(flow) + rng.normal(0, 1e-4))
        values = {"start_m3": total, "end_m3": round(total + shown, 4)}
        run = Run(installation=kit, time_s=time, temperature_c=17.4, note="Simulated.")
        run.masters = [{"master": master.pk, "pulses": pulses}]
        run.measured_at = start + timedelta(minutes=25 * index)
        bench = models.BenchRun(job=job, planned_m3_s=planned / 3600)
        reading = models.MeterReading(calibration=calibration, values=values)
        measured.append((bench, run, [reading]))
        total = round(values["end_m3"] + 0.35, 4)
    store_runs(measured, operator)
    return calibration
