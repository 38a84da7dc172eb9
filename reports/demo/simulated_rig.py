"""SIM-1: a simulated rig of known truth, with every check and three years of history."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np
from django.utils import timezone
from numpy.random import Generator

from calibrations.runs.models import Run
from calibrations.runs.services import log_runs
from flowlab.accounts.models import User
from flowlab.files.models import StoredFile
from flowlab.history import services as history
from flowlab.metrology.checks.inspection import ITEMS, SEALED
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.rigs import simulation as sim
from flowlab.tables.layout import table_from_rows
from installations import services
from installations.kinds.base import NO_READINGS
from installations.models import Certificate, Check, Installation, Instrument, Tank
from reports import services as documents
from reports.models import Report

ORDER = 20

TRUTH = sim.TrueRig(
    span_error_rel=1.8e-4,
    bow_kg=0.08,
    scale_std_kg=0.04,
    weights_error_rel=1e-6,
    bias_s=(0.006, 0.009),
    jitter_s=0.0008,
    leak_kg_s=2e-6,
    timer_error_rel=3e-6,
    thermometer_error_k=0.01,
    impurity_kg_m3=0.12,
    weights_density_kg_m3=7950.0,
)
"""As it is today. The scale's span has grown by 6e-5 a year, and the diverter slowed a little."""

_LINE_THERMOMETER = [
    {"reading": reading, "error": error, "expanded": 0.04, "k": 2.0}
    for reading, error in ((5.0, -0.01), (20.0, 0.0), (40.0, 0.02))
]
_INSTRUMENTS: tuple[tuple[str, str, JsonObject, JsonObject | None], ...] = (
    ("scale", "W-2", {"resolution_kg": sim.SCALE_DIGIT_KG}, None),
    ("timer", "T-2", {"resolution_s": sim.TIMER_DIGIT_S}, None),
    ("thermometer", "TH-2", {"resolution_k": 0.01}, {"expanded_k": 0.05, "coverage_factor": 2.0}),
    ("weights", "M-2", {"nominal_kg": 200.0, "count": 10}, {"mpe_kg": 0.003}),
    ("line-thermometer", "TL-2", {"resolution_k": 0.01}, {"points": _LINE_THERMOMETER}),
    (
        "pressure-gauge",
        "P-2",
        {"resolution_pa": 100.0},
        {"expanded_pa": 500.0, "expanded_rel": 0.002, "coverage_factor": 2.0},
    ),
)
_SOURCE = {"source": "Simulated"}
Made = tuple[str, list[JsonObject], JsonObject]


def load(users: dict[str, User]) -> None:
    rig, rng = build_rig(users["operator"]), np.random.default_rng(4185)
    start = timezone.now() - timedelta(days=2)
    readings = [TRUTH.run(flow, 1500.0, rng) for flow in (0.004, 0.012, 0.025)] + [_logged(rng)]
    flows = (0.004, 0.012, 0.025, 0.01)
    runs = [
        Run(
            installation=rig,
            measured_at=start + timedelta(minutes=20 * index),
            note=f"Simulated. The true flow is {flow} m³/s.",
            **each,
        )
        for index, (flow, each) in enumerate(zip(flows, readings, strict=True))
    ]
    log_runs(runs, users["operator"])


def make_documents(users: dict[str, User]) -> None:
    rig = Installation.objects.get(code="SIM-1")
    report = documents.draft(Report(kind="verification", subject_id=rig.pk), users["operator"])
    documents.issue(report, users["supervisor"])


def build_rig(operator: User) -> Installation:
    rig = Installation(
        code="SIM-1",
        name="A simulated rig, fully verified",
        location="Demonstration",
        description="Every reading is simulated, from a rig whose true errors are known.",
        min_flow_m3_s=sim.FLOWS_M3_S[0],
        max_flow_m3_s=sim.FLOWS_M3_S[-1],
        min_gauge_pressure_pa=50e3,
        max_gauge_pressure_pa=300e3,
    )
    tank = Tank(capacity_kg=sim.CAPACITY_KG, min_mass_kg=sim.MIN_MASS_KG)
    services.register_installation(rig, [tank], operator)
    _equip(rig, operator)
    weights, rng = services.usual_weights(rig), np.random.default_rng(9368)
    for age in (3, 2, 1, 0):
        at = timezone.now() - timedelta(days=20 + 365 * age)
        for kind, rows, options in _checks(age, rng):
            check = Check(installation=rig, kind=kind, options=options, note="Simulated.")
            check.performed_at, check.due_on = at, timezone.localdate(at) + timedelta(days=365)
            check.standards = weights if check.spec.uses_weights else []
            walk_round = StoredFile.of("walk-round.txt", b"Simulated notes.\n")
            notes = [walk_round] if kind == "inspection" else []
            table = table_from_rows(check.spec.layouts, rows) if rows else NO_READINGS
            services.save_check(check, operator, table, attach=notes)
    return rig


def _equip(rig: Installation, operator: User) -> None:
    today = timezone.localdate()
    for kind, code, own, certified in _INSTRUMENTS:
        instrument = Instrument(
            installation=rig, kind=kind, code=code, description="Simulated", **own
        )
        instrument.serial = f"SIM-{code}"
        history.create(instrument, operator)
        for number, days in enumerate((1150, 420) if certified else (), 1):
            certificate = Certificate(
                instrument=instrument,
                number=f"SIM-{code}-{number}",
                issuer="Simulated",
                calibrated_on=today - timedelta(days=days),
                due_on=today + timedelta(days=1095 - days),
                **certified or {},
            )
            history.create(certificate, operator)


def _checks(age: int, rng: Generator) -> Iterator[Made]:
    """One year's verification. Over the years the lab has tried every route."""
    truth = replace(
        TRUTH,
        span_error_rel=TRUTH.span_error_rel - 6e-5 * age,
        bias_s=(TRUTH.bias_s[0] - 6e-4 * age, TRUTH.bias_s[1] - 6e-4 * age),
        leak_kg_s=TRUTH.leak_kg_s * (1 - 0.15 * age),
    )
    answers = [{"item": key, "met": True} for key, item in ITEMS.items() if item.part != "dynamic"]
    seals = {"met": False, "remark": "A few drops pass."}
    measured = {"nozzle_drop_pa": 12e3, "viscosity_m2_s": 1e-6}
    yield (
        "inspection",
        [row | seals if row["item"] == SEALED else row for row in answers],
        measured | {"supply_flow_m3_s": (0.036, 0.0363, 0.0364, 0.0367)[age]},
    )
    yield _scale(truth, age, rng)
    yield from _diverter(truth, age, rng)
    times = (30.0, 60.0, 120.0, 300.0, 600.0, 900.0)
    shown = [round(t * (1 + truth.timer_error_rel) + rng.normal(0, 3e-4), 3) for t in times]
    intervals = [{"reference_s": t, "indicated_s": s} for t, s in zip(times, shown, strict=True)]
    yield "timer-check", intervals, _SOURCE | {"reference_expanded_rel": 1e-7}
    samples = [
        {"temperature_c": t, "density_kg_m3": round(truth.density(t) + rng.normal(0, 0.005), 3)}
        for t in (16.0, 18.0, 20.0, 22.0, 24.0)
    ]
    yield "density-samples", samples, _SOURCE | {"expanded_kg_m3": 0.02}
    yield from _flow(age, rng)
    if not age:
        storage = {"name": "Storage in the pipe", "size_kg": 0.01, "kind": "random"}
        yield "own-components", [storage | {"distribution": "rectangular"}], {}
        # The simulated tank loses nothing, as a covered tank of cold water hardly does.
        effects = {"evaporation_kg_s": 0.0, "evaporation_expanded_kg_s": 2e-5}
        yield "known-effects", [], effects | {"line_temperature_half_width_k": 0.1}


def _scale(truth: sim.TrueRig, age: int, rng: Generator) -> Made:
    if age == 3:
        certificate = truth.certificate(rng)
        return "scale-certificate", certificate.pop("rows"), certificate | _SOURCE
    if age == 2:
        fill = truth.apparent(0.1 * truth.density(20.0), truth.density(20.0))
        rows = [
            {"fills": n, "reading_kg": truth.read(n * fill, rng), "temperature_c": 20.0}
            for n in [*range(22)] * 3
        ]
        tank = {"volume_m3": 0.1, "expanded_m3": 1e-5, "expansion_per_k": 48e-6}
        return "scale-volumetric", rows, tank | _SOURCE | {"density_expanded_rel": 3e-5}
    if age == 1:
        return "scale-substitution", truth.substitutions(rng), {}
    return "weighing-device", truth.loadings(rng), {"fit": "polynomial"}


def _diverter(truth: sim.TrueRig, age: int, rng: Generator) -> Iterator[Made]:
    times = [
        {"to_tank_s": there, "to_bypass_s": back, "flow_m3_s": series["flow_m3_s"]}
        for series in truth.switchings(rng)
        for there, back in zip(series["to_tank_s"], series["to_bypass_s"], strict=True)
    ]
    yield "diverter-switching", times, {}
    yield "diverter-leakage", truth.leaks(rng), {}
    if age > 1:
        rows = [
            {"test": number, "count": 1} | run
            for number, test in enumerate(truth.bursts(rng), 1)
            for run in (test["standard_runs"][0], test["bursts"], test["standard_runs"][1])
        ]
        yield "diverter-bursts", rows, {}
    else:
        yield "diverter-slope", _numbered("test", truth.slopes(rng)), {}
    yield "diverter-repeatability", _numbered("series", truth.repeats(rng)), {}


def _numbered(key: str, groups: list[JsonObject]) -> list[JsonObject]:
    return [{key: n} | run for n, group in enumerate(groups, 1) for run in group["runs"]]


def _flow(age: int, rng: Generator) -> Iterator[Made]:
    def steady(count: int, std: float) -> list[float]:
        """Bounded noise, so that the only outlier is the one put there."""
        return [1 + std * each for each in rng.uniform(-1.7, 1.7, count).tolist()]

    signal = [
        {"signal": round(2e4 * flow * level, 3), "nominal_m3_s": flow}
        for flow in sim.FLOWS_M3_S
        for level in steady(60, 8e-4)
    ]
    yield "stability-within", signal, {"duration_s": 30.0}
    periods: list[JsonObject] = [
        {"flow_m3_s": round(flow * level, 8), "nominal_m3_s": flow}
        for flow in (0.002, 0.009, 0.016, 0.023, 0.03)
        for level in steady(12, 3e-4)
    ]
    if not age:
        periods[17] |= {"flow_m3_s": 0.00897, "excluded": "A second pump started."}
    yield "stability-between", periods, {}
    stations = [
        {
            "position_m": round(0.05 * r, 4),
            "velocity_m_s": round(2.3 * (1 - abs(r)) ** (1 / 8) * (1 + 0.008 * r) * level, 3),
            "swirl_deg": round(0.7 * r + rng.normal(0, 0.1), 1),
            "traverse": name,
        }
        for name in ("Horizontal", "Vertical")
        for r, level in zip(np.linspace(-0.9, 0.9, 11).tolist(), steady(11, 0.003), strict=True)
    ]
    yield "flow-profile", stations, {"diameter_m": 0.1, "flow_m3_s": 0.015}


def _logged(rng: Generator) -> JsonObject:
    """A dynamic weighing at 0.01 m3/s, whose first seconds the jet's impact disturbs."""
    times, density = np.arange(0, 160, 0.5).tolist(), TRUTH.density(20.0)
    masses = [
        TRUTH.read(TRUTH.apparent(0.01 * density * t, density) + 25 * (1 - 0.5**t) + 5, rng)
        for t in times
    ]
    return {
        "temperature_c": 20.01,
        "record": {"times_s": times, "masses_kg": masses, "start_s": 15.0},
    }
