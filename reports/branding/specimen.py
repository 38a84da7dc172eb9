"""A certificate of a simulated meter, which shows the lab's choices before any real one exists."""

from typing import Any

from django.utils import timezone

from calibrations.meters.results import METHOD
from flowlab.calc import calculate
from flowlab.metrology.core.spec import JsonObject
from reports import numbering, render, snapshot
from reports.branding import services, style
from reports.branding.models import Branding
from reports.certificates.contents import CALCULATION
from reports.certificates.options import over, usual_for_lab

_ERRORS_BY_FLOW = {2.0: -0.009, 4.0: -0.002, 10.0: 0.003, 20.0: 0.005, 40.0: 0.004}
"""Flows are in m³/h."""
_NET_KG, _VOLUME_M3 = 498.58, 0.5
_SIMULATED = "Simulated"


def pdf(branding: Branding, options: JsonObject | None = None) -> bytes:
    """Return it as a marked draft. `branding` and its mark need not have been saved."""
    services.check(branding)
    given = _input()
    result = calculate(METHOD, given)
    for run in result["runs"]:
        # The simulated rig has only a scale, and its findings would say nothing of the lab's.
        run["rig_findings"] = []
    document = snapshot.frame("certificate", "A simulated meter", "")
    document["demonstration"], document["facts"] = True, _facts(len(given["runs"]))
    document["calculations"] = {CALCULATION: {"method": METHOD, "input": given, "result": result}}
    document["style"] = style.frozen(branding, over(usual_for_lab(branding), options or {}))
    document["specimen_number"] = numbering.next_by(
        services.pattern_of(branding), timezone.now()
    ).text
    return render.pdf(document, pictures=[branding.mark] if branding.mark else [])


def _input() -> JsonObject:
    flows = {"from_m3_s": 1 / 3600, "to_m3_s": 50 / 3600}
    loads = [{"reading_kg": kg, "mean_error_kg": 0, "std_kg": 0.02, "n": 10} for kg in (0, 1000)]
    rig = {
        "min_flow_m3_s": flows["from_m3_s"],
        "max_flow_m3_s": flows["to_m3_s"],
        "min_temperature_c": 15,
        "max_temperature_c": 25,
        "min_gauge_pressure_pa": 0,
        "max_gauge_pressure_pa": 2e5,
        "capacity_kg": 1000,
        "min_mass_kg": 200,
        "min_fill_time_s": 30,
        "checks": {"weighing_device": {"table": loads}},
    }
    runs = [
        _run(flow, error + scatter)
        for flow, error in _ERRORS_BY_FLOW.items()
        for scatter in (-3e-4, 1e-4, 2e-4)
    ]
    return {
        "meter": {"measures": "volume", "output": "total", "resolution": 5e-5},
        "rigs": [rig],
        "runs": [run | {"name": f"Run {number}"} for number, run in enumerate(runs, 1)],
        "capabilities": [flows | {"expanded_rel": 0.0005}],
        "limits": [flows | {"tolerance_rel": 0.02}],
        "start_stop": "flying",
        "rule": "simple",
        "judged_with": "single",
    }


def _run(flow_m3_h: float, error: float) -> JsonObject:
    time_s = 3600 * _VOLUME_M3 / flow_m3_h
    return {
        "rig": 0,
        "run": {"tare_kg": 50, "gross_kg": 50 + _NET_KG, "time_s": time_s, "temperature_c": 20},
        "reading": {"start": 0, "end": _VOLUME_M3 * (1 + error)},
        "planned_m3_s": flow_m3_h / 3600,
        "stage": "as-found",
        "excluded": False,
    }


def _facts(runs: int) -> dict[str, Any]:
    now, today = timezone.now().isoformat(), timezone.localdate().isoformat()
    paper = {"number": "SIM-1", "issuer": _SIMULATED, "due_on": today}
    standards = [
        {"kind": kind, "code": code, "description": _SIMULATED, "serial": "", "certificate": paper}
        for kind, code in (("weights", "M-1"), ("thermometer", "TH-1"))
    ]
    verified = {"number": "SIM-2", "conclusion": "conforms"}
    run = {"measured_at": now, "by": "Simulated operator", "exclusion": "", "rig_changed": False}
    return {
        "customer": {"name": "Simulated customer", "address": "No address", "contact": ""},
        "meter": {"maker": _SIMULATED, "model": "W50", "serial": "0001", "description": "DN 50"},
        "calibration": {
            "unit": "l",
            "received_on": today,
            "condition": _SIMULATED,
            "adjustment": "",
            "specification": "A simulated data sheet",
        },
        "job": {
            "procedure": "",
            "conditions": "",
            "flow_unit": "m³/h",
            "plan": [],
            "ambient_temperature_c": 21,
            "ambient_humidity_rel": 0.45,
        },
        "installation": {"code": "SIM", "name": _SIMULATED, "location": "", "liquid": "Water"},
        "runs": [run | {"id": number} for number in range(1, runs + 1)],
        "bases": [{"verification": verified, "checks": [], "instruments": standards}],
    }
