"""EX-1: the worked examples of ISO 9368-1 on one rig, with simulated instruments and runs."""

from datetime import timedelta

from django.utils import timezone

from calibrations.runs.models import Run
from calibrations.runs.services import log_runs
from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.tables import read_table
from installations import services
from installations.models import Certificate, Check, Installation, Instrument, Tank
from reports.demo import sample

ORDER = 10

_INSTRUMENTS: tuple[tuple[str, str, dict, dict], ...] = (
    ("scale", "W-1", {"resolution_kg": 1.0}, {}),
    ("timer", "T-1", {"resolution_s": 0.0001}, {"expanded_s": 0.0001, "coverage_factor": 2.0}),
    ("thermometer", "TH-1", {"resolution_k": 0.01}, {"expanded_k": 0.05, "coverage_factor": 2.0}),
    ("weights", "M-1", {"nominal_kg": 1000.0, "count": 10}, {"mpe_kg": 0.016}),
)
_CHECKS = (
    ("weighing-device", "iso-weighing-table.csv", "The figures of ISO 9368-1, A.3."),
    ("diverter-switching", "iso-diverter-switching.csv", "The figures of ISO 9368-1, B.3."),
)
_RUNS = ((2150, 10980, 412.337, 19.8), (2210, 10850, 96.412, 19.9), (3235, 8620, 40.0, 20.0))


def load(users: dict[str, User]) -> None:
    rig = build_rig(users["operator"])
    start = timezone.now() - timedelta(days=1)
    runs = [
        Run(
            installation=rig,
            measured_at=start + timedelta(minutes=20 * index),
            note="Simulated.",
            **dict(zip(("tare_kg", "gross_kg", "time_s", "temperature_c"), values, strict=True)),
        )
        for index, values in enumerate(_RUNS)
    ]
    log_runs(runs, users["operator"])


def build_rig(operator: User) -> Installation:
    rig = Installation(
        code="EX-1",
        name="The standard's worked examples",
        location="Demonstration",
        description="The scale of ISO 9368-1, A.3, and the diverter of B.3. The rest is simulated.",
        min_flow_m3_s=0.01,
        max_flow_m3_s=0.2,
    )
    tank = Tank(capacity_kg=9000.0, min_mass_kg=5000.0, min_fill_time_s=40.0)
    services.register_installation(rig, [tank], operator)
    today = timezone.localdate()
    for kind, code, own, certified in _INSTRUMENTS:
        instrument = Instrument(
            installation=rig, kind=kind, code=code, description="Simulated", **own
        )
        history.create(instrument, operator)
        certificate = Certificate(
            instrument=instrument,
            number=f"SIM-{code}",
            issuer="Simulated",
            calibrated_on=today - timedelta(days=60),
            due_on=today + timedelta(days=670),
            **certified,
        )
        history.create(certificate, operator)
    for kind, name, note in _CHECKS:
        check = Check(installation=rig, kind=kind, note=note, due_on=today + timedelta(days=335))
        check.performed_at = timezone.now() - timedelta(days=30)
        check.standards = services.usual_weights(rig) if check.spec.uses_weights else []
        file = sample(name)
        services.save_check(check, operator, read_table(file.data, check.spec.layouts), file)
    return rig
